"""Watchlists and their detections, and what a store does to keep them."""

import json
from collections.abc import Collection, Generator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, Protocol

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


@dataclass(frozen=True, slots=True)
class Detection:
    """One mention of a watched term. `timestamp` is ISO 8601 in UTC, and `offset` is in seconds."""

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

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in DETECTION_FIELDS}


DETECTION_FIELDS = tuple(field.name for field in fields(Detection))


@dataclass(frozen=True, slots=True)
class Finding:
    """A detection, which holds while its recording's `edition` and its list's `version` do.

    Whoever finds the same mention gives it the same `id`.
    """

    id: str
    edition: str
    version: str
    detection: Detection


@dataclass(frozen=True, slots=True)
class Pending:
    """Left before an edition is written over the one it `replaces`, until its detections are stored."""

    recording: str
    edition: str
    replaces: str | None


class Watches(Protocol):
    """A store's watchlists. Deleting a recording from the store also deletes its detections."""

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
        """Add findings, and drop all that no longer hold of these recordings, or else of the list `name`."""

    def detections(self, name: str | None) -> Generator[Detection, None, None]:
        """Of one list or of all, the latest first."""

    def counts(self) -> dict[str, int]:
        """The number of detections, for each list that has any."""

    def pending(self, recordings: Collection[str] | None) -> list[Pending]: ...

    def mark(self, pending: Collection[Pending]) -> None: ...

    def unmark(self, pending: Collection[Pending]) -> None: ...
