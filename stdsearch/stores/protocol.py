"""What every store does, and the values that pass in and out of one."""

import json
import secrets
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from typing import Protocol

from stdsearch.errors import StoreError
from stdsearch.network.encoding import SegmentBatch
from stdsearch.network.segment import Segment
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters, metadata_labels, milliseconds
from stdsearch.query.spoken import Query
from stdsearch.stores.packing import unpack
from stdsearch.stores.watches import Watches
from stdsearch.transcript import DOCUMENTS, Metadata, Recording

FORMAT_VERSION = 1
REVISION_LENGTH = 16


def new_revision() -> str:
    return secrets.token_hex(REVISION_LENGTH // 2)


def check_format(version: int, address: str) -> None:
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{address} was written by a newer stdsearch (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade stdsearch."
        )


@dataclass(frozen=True, slots=True)
class Origin:
    """The file that a transcript came from, by its path below the recogniser's folder.

    By the `fingerprint`, a later run skips the file unread. A file that holds other recordings has none.
    `kind` is the recogniser's `Kind` where the user chose it, which then overrides the file's own.
    """

    recognizer: str
    file: str
    fingerprint: str | None
    kind: str | None = None


@dataclass(frozen=True, slots=True)
class Entry:
    """What a store knows about a recording without opening its transcripts.

    `revision` is new with every write. `origins` has one item for each transcript, in their order.
    `copied_from` is the revision in another store of which this is a copy, so that copying can resume.
    `edition` and `indexed_at`, in milliseconds from 1970, are new with every write but a rebuild's.
    A `compact` recording's segments hold only selected arcs and units.
    """

    id: str
    revision: str
    language: str
    language_was_chosen: bool
    metadata: Metadata
    origins: Sequence[Origin]
    speakers: Sequence[str]
    seconds: float
    segments: int
    arcs: int
    copied_from: str | None = None
    edition: str = ""
    indexed_at: int = 0
    compact: bool = False

    @property
    def recognizers(self) -> list[str]:
        return sorted({origin.recognizer for origin in self.origins})

    @property
    def date(self) -> int | None:
        return milliseconds(self.metadata.get("date"))

    @property
    def labels(self) -> list[str]:
        return metadata_labels({key: value for key, value in self.metadata.items() if key != DOCUMENTS})

    def to_json(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Entry":
        fields = json.loads(text)
        return cls(**fields | {"origins": [Origin(**origin) for origin in fields["origins"]]})


@dataclass(frozen=True, slots=True)
class Stored:
    """A recording as a store keeps it, with its transcripts still packed."""

    entry: Entry
    transcripts: bytes

    def recording(self) -> Recording:
        entry = self.entry
        language = entry.language if entry.language_was_chosen else None
        return Recording(entry.id, unpack(entry.id, self.transcripts), entry.metadata, language)


@dataclass(frozen=True, slots=True)
class Update:
    """A recording's new form. It takes effect only while the stored revision is `replaces` (None: absent)."""

    stored: Stored
    segments: Sequence[Segment]
    replaces: str | None


@dataclass(frozen=True, slots=True)
class Settings:
    """What segments are built with. `generation` changes when the store is rebuilt."""

    lexicon: Lexicon
    generation: str


@dataclass(frozen=True, slots=True)
class Status:
    """A store's contents. `languages` and `recognizers` count recordings."""

    recordings: int
    hours: float
    segments: int
    arcs: int
    bytes: int
    languages: Mapping[str, int]
    recognizers: Mapping[str, int]


class Store(Protocol):
    """Safe to share between threads. A reader sees each recording in its old or its new form, whole."""

    address: str
    """For messages: it holds no password."""

    watches: Watches

    def settings(self) -> Settings: ...

    def save_lexicon(self, lexicon: Lexicon) -> None: ...

    def languages(self) -> Mapping[str, int]:
        """The languages that the recordings are in, each with its number of segments."""

    def entries(self, recordings: Collection[str]) -> dict[str, Entry]:
        """Those of the recordings that are stored."""

    def metadata(self, recordings: Collection[str]) -> dict[str, Metadata]:
        """Their fields, as searches see them."""

    def read(self, recordings: Collection[str]) -> dict[str, Stored]: ...

    def catalog(self, filters: Filters) -> Iterator[Entry]:
        """Every recording that passes the filters, in order of id."""

    def write(self, updates: Sequence[Update], settings: Settings) -> set[str]:
        """Apply updates built with `settings`. Returns the recordings that someone else changed meanwhile."""

    def delete(self, recordings: Collection[str]) -> int:
        """Remove recordings, and say how many there were."""

    def purge(self, *, rewrite: bool = False) -> None:
        """Erase what is left of deleted recordings. Without `rewrite`, only as far as that is quick."""

    def publish(self) -> None:
        """Return once searches see all that was written."""

    def candidates(self, query: Query, filters: Filters, count: int) -> SegmentBatch:
        """About `count` segments, the likeliest first: those where the term is written, then by sound."""

    def candidates_of_many(
        self, queries: Sequence[Query], filters: Filters, count: int
    ) -> list[SegmentBatch]:
        """The same for several queries in one language, in one pass or one request."""

    def segments(self, language: str, filters: Filters) -> Iterator[SegmentBatch]:
        """Every segment, in batches that never split a recording."""

    def draft(self) -> str | None:
        """The address of the unfinished rebuild of this store, if there is one."""

    def begin_draft(self, lexicon: Lexicon) -> str:
        """Make an empty store to rebuild this one in, or resume one that has the same lexicon."""

    def replaced_by_draft(self) -> AbstractContextManager[None]:
        """Holds writers off. On leaving, the draft takes this store's place in one step."""

    def status(self) -> Status: ...

    def close(self) -> None: ...
