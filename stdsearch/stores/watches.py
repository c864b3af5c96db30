"""Watchlists and their detections, and what a store does to keep them."""

import json
from collections.abc import Collection, Generator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple, Protocol

from stdsearch.stores.outbox import Outbox
from stdsearch.transcript import Metadata, Term


@dataclass(frozen=True, slots=True)
class WatchedTerm:
    """`threshold` is the least score that counts, in place of the list's. The text may be a whole query."""

    text: str
    pronunciation: str | None = None
    threshold: float | None = None
    is_query: bool = False

    @property
    def term(self) -> Term:
        return Term(self.text, self.pronunciation)


@dataclass(frozen=True, slots=True)
class Watchlist:
    """Without a threshold, search's own decision counts. `version` is new with every save."""

    name: str
    terms: tuple[WatchedTerm, ...]
    threshold: float | None
    player: str
    version: str

    def threshold_of(self, term: WatchedTerm) -> float | None:
        return self.threshold if term.threshold is None else term.threshold

    def to_json(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str) -> "Watchlist":
        stored = json.loads(text)
        return cls(**stored | {"terms": tuple(WatchedTerm(**term) for term in stored["terms"])})


class Mention(NamedTuple):
    """What was detected in a recording, and where."""

    list: str
    term: str
    channel: str | None
    offset: float | None


@dataclass(frozen=True, slots=True)
class Detection:
    """One mention of a watched term. `timestamp` is ISO 8601 in UTC, and `offset` is in seconds.

    Finding the mention again changes neither `id` nor `detected_at`, which the earliest stores lack.
    """

    timestamp: str
    list: str
    term: str
    recording: str
    offset: float | None
    speaker: str | None
    channel: str | None
    score: float
    heard: str
    context: str
    metadata: Metadata
    link: str
    id: str = ""
    detected_at: str | None = None

    @property
    def mention(self) -> Mention:
        return Mention(self.list, self.term, self.channel, self.offset)

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in DETECTION_FIELDS}


DETECTION_FIELDS = tuple(field.name for field in fields(Detection))


@dataclass(frozen=True, slots=True)
class Finding:
    """A detection, which holds while its recording's `edition` and its list's `version` do."""

    edition: str
    version: str
    detection: Detection


class Numbered(NamedTuple):
    """Detections that are stored later have higher numbers. Several may share one."""

    number: int
    detection: Detection

    @property
    def position(self) -> tuple[int, str]:
        return self.number, self.detection.id


@dataclass(frozen=True, slots=True)
class Pending:
    """Left before an edition is written over the one it `replaces`, until its detections are stored.

    Webhooks are owed those that are not `known`, or none if that is None.
    """

    recording: str
    edition: str
    replaces: str | None
    known: tuple[Mention, ...] | None = None

    def to_row(self) -> tuple[str | None, ...]:
        return self.recording, self.edition, self.replaces, json.dumps(self.known)

    @classmethod
    def from_row(
        cls, recording: str, edition: str, replaces: str | None, known: str | None = None
    ) -> "Pending":
        mentions = json.loads(known or "null")
        return cls(
            recording, edition, replaces, None if mentions is None else tuple(map(Mention._make, mentions))
        )


class Watches(Protocol):
    """A store's watchlists. Deleting a recording from the store also deletes its detections."""

    outbox: Outbox

    def lists(self) -> list[Watchlist]:
        """In order of name."""

    def save(self, watchlist: Watchlist, *, replaces: str | None = None) -> bool:
        """Takes the place of the list of that name, whose detections go with the next `record`.

        With `replaces`, only while that is the stored list's version. Says whether it was saved.
        """

    def remove(self, name: str) -> None:
        """The list and its detections."""

    def record(
        self, findings: Sequence[Finding], *, recordings: Collection[str] = (), name: str | None = None
    ) -> None:
        """Add findings, and drop all that no longer hold of these recordings, or else of the list `name`.

        A finding takes the place of the one with its id, and keeps that one's number and `detected_at`.
        """

    def detections(
        self, name: str | None, recordings: Collection[str] | None = None
    ) -> Generator[Detection, None, None]:
        """Of one list or of all, the latest first."""

    def last_number(self) -> int:
        """No detection that is not yet visible will get a number up to this."""

    def following(self, name: str | None, after: tuple[int, str], last: int, count: int) -> list[Numbered]:
        """The first `count` in order of position, with numbers up to `last`."""

    def counts(self) -> dict[str, int]:
        """The number of detections, for each list that has any."""

    def pending(self, recordings: Collection[str] | None) -> list[Pending]: ...

    def mark(self, pending: Collection[Pending]) -> None: ...

    def unmark(self, pending: Collection[Pending]) -> None: ...
