"""The recordings that a query finds."""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from stdsearch.search.hits import Hit
from stdsearch.stores.protocol import Entry
from stdsearch.support.spool import Spool
from stdsearch.transcript import DOCUMENTS, Metadata


@dataclass(frozen=True, slots=True)
class Match:
    """A recording, with the hits that make it one, in the order said. A bare NOT gives none."""

    recording: str
    metadata: Metadata
    hits: Sequence[Hit]

    @classmethod
    def of(cls, entry: Entry, hits: Sequence[Hit]) -> "Match":
        return cls(entry.id, {key: value for key, value in entry.metadata.items() if key != DOCUMENTS}, hits)

    def to_json(self) -> dict[str, Any]:
        hits = [hit.to_json() for hit in self.hits]
        return {"recording": self.recording, "metadata": dict(self.metadata), "hits": hits}

    def rows(self) -> list[dict[str, Any]]:
        """For a table: one for each hit, or one for the recording if it has none."""
        return [hit.to_json() for hit in self.hits] or [self.to_json()]


class Matches(list[Match]):
    """A page of recordings, in order of id. `total` and `total_hits` count over all pages.

    `next` is the `after` of the following page, if there is one.
    """

    sees_all = False

    def __init__(self, limit: int | None = None, after: str | None = None) -> None:
        super().__init__()
        self._limit, self._after = limit, after or ""
        self.total = self.total_hits = 0
        self.next: str | None = None
        self.warnings: tuple[str, ...] = ()

    def add(self, entry: Entry, hits: Sequence[Hit] | None) -> None:
        if hits is None:
            return
        self.total, self.total_hits = self.total + 1, self.total_hits + len(hits)
        if entry.id > self._after:
            if len(self) == self._limit:
                self.next = self[-1].recording
            else:
                self.append(Match.of(entry, hits))


class MatchStream:
    """Every match in bounded memory, to be read once."""

    sees_all = False

    def __init__(self) -> None:
        self._spool = Spool()
        self.total = self.total_hits = 0
        self.warnings: tuple[str, ...] = ()

    def add(self, entry: Entry, hits: Sequence[Hit] | None) -> None:
        if hits is not None:
            self.total, self.total_hits = self.total + 1, self.total_hits + len(hits)
            self._spool.add([(entry.id.encode(), pickle.dumps(Match.of(entry, hits)))])

    def __iter__(self) -> Iterator[Match]:
        with closing(self._spool):
            yield from (pickle.loads(match) for _, match in self._spool)
