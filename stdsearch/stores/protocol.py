"""What every store does, and the values that pass in and out of one."""

import json
import secrets
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field
from typing import Literal, Protocol

from stdsearch.network.encoding import SegmentBatch
from stdsearch.network.segment import Segment
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.provenance import differing_fields, without_documents
from stdsearch.query.filters import Filters, metadata_labels, milliseconds
from stdsearch.query.spoken import Query
from stdsearch.stores.packing import unpack
from stdsearch.stores.settings import Settings
from stdsearch.stores.watches import Watches
from stdsearch.transcript import Metadata, Recording

REVISION_LENGTH = 16


def new_revision() -> str:
    return secrets.token_hex(REVISION_LENGTH // 2)


@dataclass(frozen=True, slots=True)
class Origin:
    """The file that a transcript came from, by its path below the recogniser's folder.

    By the `fingerprint`, a later run skips the file unread. A file that holds other recordings has none.
    `kind` is the recogniser's `Kind` where the user chose it, which then overrides the file's own.
    `folder` tells a corrected file from another of the same name.
    """

    recognizer: str
    file: str
    fingerprint: str | None
    kind: str | None = None
    folder: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Entry:
    """What a store knows about a recording without opening its transcripts.

    `revision` is new with every write. `origins` has one item for each transcript, in their order.
    `copied_from` is the revision in another store of which this is a copy, so that copying can resume.
    `edition` and `indexed_at`, in milliseconds from 1970, are new with every write but a rebuild's.
    A `compact` recording's segments hold only selected arcs and units.
    `switched` counts those of its `segments` that are not in its own `language`, by theirs.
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
    switched: Mapping[str, int] = field(default_factory=dict)

    @property
    def recognizers(self) -> list[str]:
        return sorted({origin.recognizer for origin in self.origins})

    @property
    def date(self) -> int | None:
        return milliseconds(self.metadata.get("date"))

    @property
    def labels(self) -> list[str]:
        """A transferred call is found by each of its agents."""
        fields = (without_documents(self.metadata), *differing_fields(self.metadata))
        return sorted({label for some in fields for label in metadata_labels(some)})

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
class Lost:
    """The `part` of a recording that damage has taken."""

    recording: str
    part: Literal["fields", "transcripts"]


@dataclass(frozen=True, slots=True)
class Update:
    """A recording's new form. It takes effect only while the stored revision is `replaces` (None: absent)."""

    stored: Stored
    segments: Sequence[Segment]
    replaces: str | None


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

    @classmethod
    def of(cls, entries: Iterable[Entry], size: int) -> "Status":
        languages: Counter[str] = Counter()
        recognizers: Counter[str] = Counter()
        seconds, segments, arcs = 0.0, 0, 0
        for entry in entries:
            languages[entry.language] += 1
            recognizers.update(entry.recognizers)
            seconds, segments, arcs = seconds + entry.seconds, segments + entry.segments, arcs + entry.arcs
        return cls(
            languages.total(), seconds / 3600, segments, arcs, size, dict(languages), dict(recognizers)
        )


@dataclass(frozen=True, slots=True)
class Candidates:
    """A cursor over the segments where a term may have been said. It knows of no filter.

    The `first` page has some where the term is written, and of the others the nearest by sound.
    `further(count)` goes on through the others, and `Snapshot.segments` has all the written ones.
    """

    first: SegmentBatch
    has_more_written: bool
    further: Callable[[int], SegmentBatch]


class Snapshot(Protocol):
    """One state of a store, for one search. `sizes` has each language's number of segments."""

    settings: Settings
    sizes: Mapping[str, int]

    def candidates(self, queries: Sequence[Query], count: int) -> list[Candidates]:
        """For queries in one language, with about `count` segments of each kind on the first page."""

    def is_written_more_than(self, query: Query, count: int) -> bool:
        """Whether the text index has the term in more than so many segments."""

    def segments(
        self, language: str, filters: Filters, written: Query | None = None
    ) -> Iterator[SegmentBatch]:
        """Every segment of the recordings that pass, or only those where a term may be `written`.

        A batch never splits a recording, and its recordings' ids come after those of the one before.
        """

    def entries(self, filters: Filters) -> Iterator[Entry]:
        """The recordings that pass, in order of id."""

    def metadata(self, recordings: Collection[str], filters: Filters) -> dict[str, Metadata]:
        """The fields of those of the recordings that pass."""


class Readable(Protocol):
    """Safe to share between threads. A reader sees each recording in its old or its new form, whole."""

    address: str
    """For messages: it holds no password."""

    def snapshot(self) -> AbstractContextManager[Snapshot]: ...

    def settings(self) -> Settings:
        """As they are this instant."""

    def entries(self, recordings: Collection[str]) -> dict[str, Entry]:
        """Those of the recordings that are stored."""

    def read(self, recordings: Collection[str]) -> dict[str, Stored]: ...

    def catalog(self, filters: Filters, *, after: str = "", at_once: int = 500) -> Iterator[Entry]:
        """The recordings that pass the filters, in order of id from `after` on, read `at_once` at a time."""

    def status(self) -> Status: ...


class Writable(Readable, Protocol):
    watches: Watches

    def change_settings(self, change: Callable[[Settings], Settings]) -> None:
        """Loses no other writer's change: where one came first, `change` is applied to its result."""

    def write(self, updates: Sequence[Update], settings: Settings) -> set[str]:
        """Apply updates built with `settings`. Returns the recordings that someone else changed meanwhile."""

    def delete(self, recordings: Collection[str]) -> int:
        """Remove recordings, and say how many there were."""

    def purge(self, *, rewrite: bool = False) -> None:
        """Erase what is left of deleted recordings. Without `rewrite`, only as far as that is quick."""

    def publish(self) -> None:
        """Return once searches see all that was written."""


class Store(Writable, Protocol):
    """One that can also be rebuilt."""

    def faults(self) -> list[str]:
        """What is wrong with all that was derived from the transcripts. It reads the whole store."""

    def salvage(self) -> Iterator[Stored | Lost]:
        """Every recording, as far as it can still be read."""

    def memo(self, key: str) -> str | None:
        """A kept text, as it is this instant. Searches never read these, and a rebuild may drop them."""

    def keep_memos(self, texts: Mapping[str, str | None], settings: Settings) -> None:
        """In the generation of `settings`, one by one. None removes one."""

    def draft(self) -> str | None:
        """The address of the unfinished rebuild of this store, if there is one."""

    def begin_draft(self, lexicon: Lexicon) -> str:
        """Make an empty store to rebuild this one in, or resume one that has the same lexicon."""

    def replaced_by_draft(self) -> AbstractContextManager[None]:
        """Holds writers off. On leaving, the draft's recordings and lexicon take over in one step."""

    def close(self) -> None: ...
