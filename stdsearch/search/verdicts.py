"""Candidates from a cursor, verified and judged: all that is decided about a term in one language.

Which segments are looked at, and against what they are judged, never depends on the request. Filters
only spare the work on recordings that they would remove.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.rerank.rulings import count_holding
from stdsearch.search.detector import Detector
from stdsearch.search.marked import MarkedHits, MarkedWordings, with_vouched_sounds
from stdsearch.stores.marks import Mark
from stdsearch.stores.protocol import Candidates, Snapshot
from stdsearch.support.arrays import Flags, Floats
from stdsearch.support.spool import Spool

FIRST_CANDIDATES = 128
_CANDIDATES_PER_MATCH = 64  # The cursor goes on while its last page held matches this densely.
_LARGEST_PAGE = 2000
_MOST_LOOKALIKES = 1000  # Segments. A very short term's sounds are in nearly all.


@dataclass(frozen=True, slots=True)
class Verdicts:
    """P places, with their `scores` and `is_match` (P,)."""

    places: Places
    scores: Floats
    is_match: Flags

    def __len__(self) -> int:
        return len(self.places)

    def only(self, chosen: Flags) -> "Verdicts":
        return Verdicts(self.places.only(chosen), self.scores[chosen], self.is_match[chosen])


def first_count(segments: int) -> int:
    """Lookalikes multiply with the archive, and crowd a misspelled name out of a fixed number."""
    return max(FIRST_CANDIDATES, round(math.sqrt(segments) / 3.6))


class Inquiry:
    """One term in one language's segments."""

    def __init__(
        self,
        snapshot: Snapshot,
        query: Query,
        detector: Detector,
        candidates: Candidates,
        marks: Sequence[Mark],
    ) -> None:
        self._snapshot, self._query, self._detector, self._candidates = snapshot, query, detector, candidates
        self._first = detector.detect(query, candidates.first)
        self._judge = detector.judge_among(self._first)
        on_hits = [mark for mark in marks if mark.id]
        self._wordings = MarkedWordings(marks)
        self._hits = MarkedHits(snapshot, query, on_hits) if on_hits else None

    def marked_hits(self, filters: Filters) -> Iterator[Verdicts]:
        """Be they among the candidates or not. The other verdicts leave their places out."""
        if self._hits:
            places, right = self._hits.places, self._hits.right
            yield self._passing(Verdicts(places, right.astype(float), right), filters)

    def verdicts_in(self, batch: SegmentBatch) -> Verdicts:
        return self._overruled(self._judged(self._detector.detect(self._query, batch)))

    def verdicts(self, filters: Filters, until: Callable[[str], bool]) -> Iterator[Verdicts]:
        """For the recordings that pass, in parts by order of id, `until` one is said to be too late."""
        first, page = self._judged(self._first), self._candidates.first
        if not self._candidates.has_more_written and not _is_fruitful(first, page, 0):
            yield self._overruled(self._passing(first, filters))
            return
        with closing(Spool()) as near:
            for batch in self._pages_by_sound(first):
                wanted = np.flatnonzero(~batch.may_be_written & self._admitted(batch, filters)).tolist()
                near.add((batch.recording_of(index).encode(), batch.laid_out(index)) for index in wanted)
            written = self._snapshot.segments(self._query.language.code, filters, self._query)
            for batch in filter(len, _by_recording(written, near)):
                if until(batch.recording_of(0)):
                    return
                yield self.verdicts_in(batch)

    def _judged(self, places: Places) -> Verdicts:
        scores, is_match = with_vouched_sounds(places, *self._judge(places))
        return Verdicts(places, scores.round(6), is_match)

    def _overruled(self, verdicts: Verdicts) -> Verdicts:
        if self._hits:
            verdicts = verdicts.only(~self._hits.cover(verdicts.places))
        places = verdicts.places
        return Verdicts(places, *self._wordings.overrule(places, verdicts.scores, verdicts.is_match))

    def _passing(self, verdicts: Verdicts, filters: Filters) -> Verdicts:
        if not filters:
            return verdicts
        return verdicts.only(self._admitted(verdicts.places.batch, filters)[verdicts.places.table["segment"]])

    def _pages_by_sound(self, verdicts: Verdicts) -> Iterator[SegmentBatch]:
        """By the method's own verdicts, so that a wrong wording does not hide the matches behind it."""
        page, taken = self._candidates.first, 0
        yield page
        while _is_fruitful(verdicts, page, taken):
            taken += int(np.count_nonzero(~page.may_be_written))
            page = self._candidates.further(min(taken, _LARGEST_PAGE))
            verdicts = self._judged(self._detector.detect(self._query, page))
            yield page

    def _admitted(self, batch: SegmentBatch, filters: Filters) -> Flags:
        if not filters:
            return np.ones(len(batch), bool)
        names = [batch.recording_of(index) for index in range(len(batch))]
        passed = self._snapshot.metadata(set(names), filters)
        return np.array([name in passed for name in names], bool)


def _is_fruitful(verdicts: Verdicts, page: SegmentBatch, taken: int) -> bool:
    """Whether the next page may hold matches, after this one and the `taken` before it.

    It may if many of the segments that were taken by sound hold one. It also may if most hold the term's
    very sounds, as inside a longer word: the store cannot tell those from a homophone.
    """
    by_sound, table = ~page.may_be_written, verdicts.places.table
    is_by_sound, size = by_sound[table["segment"]], max(int(by_sound.sum()), FIRST_CANDIDATES)
    if np.count_nonzero(is_by_sound & verdicts.is_match) * _CANDIDATES_PER_MATCH >= size:
        return True
    return taken < _MOST_LOOKALIKES and 2 * count_holding(verdicts.places.only(is_by_sound)) >= size


def _by_recording(written: Iterable[SegmentBatch], near: Spool) -> Iterator[SegmentBatch]:
    """Both kinds of candidate together, since two segments that overlap may hold the same place."""
    merged = heapq.merge(
        ((name, laid_out, False) for name, laid_out in near),
        (item for batch in written for item in sorted(_named(batch))),
        key=itemgetter(0),
    )
    waiting: list[tuple[bytes, bytes, bool]] = []
    size = FIRST_CANDIDATES
    for _, recording in groupby(merged, key=itemgetter(0)):
        waiting += recording
        if len(waiting) >= size:
            yield _batch_of(waiting)
            waiting, size = [], min(2 * size, _LARGEST_PAGE)
    yield _batch_of(waiting)


def _named(batch: SegmentBatch) -> Iterator[tuple[bytes, bytes, bool]]:
    return ((batch.recording_of(index).encode(), batch.laid_out(index), True) for index in range(len(batch)))


def _batch_of(items: list[tuple[bytes, bytes, bool]]) -> SegmentBatch:
    return SegmentBatch([item[1] for item in items]).flagged(np.array([item[2] for item in items], bool))
