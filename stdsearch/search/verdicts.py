"""Candidates from a cursor, verified and judged: all that is decided about a term in one language.

Which segments are looked at, and against what they are judged, never depends on the request. Filters
only spare the work on recordings that they would remove.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from stdsearch.matching.verification import Places, is_long
from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query, unflagged
from stdsearch.search.batches import LARGEST_BATCH, by_recording
from stdsearch.search.detector import Detector
from stdsearch.search.marked import MarkedHits, MarkedWordings, with_vouched_sounds
from stdsearch.stores.marks import Mark
from stdsearch.stores.protocol import Candidates, Snapshot
from stdsearch.support.arrays import Flags, Floats, Ints
from stdsearch.support.spool import Spool

FIRST_CANDIDATES = 128
_CANDIDATES_PER_MATCH = 64  # The cursor goes on while its last page held matches this densely.
_SAMPLE_STEP = 4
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
    return max(FIRST_CANDIDATES, round(math.sqrt(segments) / 5))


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
        self.opening = detector.begin(query, candidates.first)
        on_hits = [mark for mark in marks if mark.id]
        self._wordings = MarkedWordings(marks)
        self._hits = MarkedHits(snapshot, query, on_hits) if on_hits else None

    def marked_hits(self, filters: Filters) -> Iterator[Verdicts]:
        """Be they among the candidates or not. The other verdicts leave their places out."""
        if self._hits:
            places, right = self._hits.places, self._hits.right
            yield self._passing(Verdicts(places, right.astype(float), right), filters)

    def verdicts_on(self, places: Places) -> Verdicts:
        return self._overruled(self._judged(places))

    def verdicts(self, filters: Filters, until: Callable[[str], bool]) -> Iterator[Verdicts]:
        """For the recordings that pass, in parts by order of id, `until` one is said to be too late."""
        places, page, has_more = self.opening.first, self._candidates.first, self._candidates.has_more_written
        first = self._judged(places.only(_is_by_sound(places, page)) if has_more else places)
        if not has_more and not _is_fruitful(first, page, 0):
            yield self._overruled(self._passing(first, filters))
            return
        with closing(Spool()) as near:
            for batch, tracks in self._pages_by_sound(first):
                # A long term may run through a segment and leave no place in it.
                is_wanted = ~batch.may_be_written & (np.isin(batch.tracks, tracks) | is_long(self._query))
                near.add(batch.named(self._admitted(batch, np.flatnonzero(is_wanted), filters)))
            yield from self.verdicts_among(near, filters, until)

    def verdicts_among(
        self, near: Spool, filters: Filters, until: Callable[[str], bool] = lambda _: False
    ) -> Iterator[Verdicts]:
        """In the segments that are `near` by sound, and in all where the term is written."""
        written = self._snapshot.segments(self._query.language.code, filters, self._query)
        for batch in by_recording(written, near, FIRST_CANDIDATES):
            if until(batch.recording_of(0)):
                return
            yield self.verdicts_on(self._places_in(batch))

    def _places_in(self, batch: SegmentBatch) -> Places:
        return self._detector.go_on([self.opening], batch)[0]

    def _judged(self, places: Places) -> Verdicts:
        scores, is_match = with_vouched_sounds(places, *self.opening.judge(places))
        return Verdicts(places, scores.round(6), is_match)

    def _overruled(self, verdicts: Verdicts) -> Verdicts:
        if self._hits:
            verdicts = verdicts.only(~self._hits.cover(verdicts.places))
        places = verdicts.places
        return Verdicts(places, *self._wordings.overrule(places, verdicts.scores, verdicts.is_match))

    def _passing(self, verdicts: Verdicts, filters: Filters) -> Verdicts:
        if not filters:
            return verdicts
        batch, segments = verdicts.places.batch, verdicts.places.table["segment"]
        return verdicts.only(np.isin(segments, self._admitted(batch, np.unique(segments), filters)))

    def _pages_by_sound(self, verdicts: Verdicts) -> Iterator[tuple[SegmentBatch, Ints]]:
        """Each with the tracks of its places.

        They go by the method's own verdicts, so that a wrong wording does not hide the matches behind it.
        """
        page, taken = self._candidates.first, 0
        yield page, self.opening.first.tracks
        while _is_fruitful(verdicts, page, taken):
            taken += int(np.count_nonzero(~page.may_be_written))
            page = self._candidates.further(min(taken, LARGEST_BATCH))
            verdicts = self._judged(self._places_in(page))
            yield page, verdicts.places.tracks

    def _admitted(self, batch: SegmentBatch, chosen: Ints, filters: Filters) -> Ints:
        """Those of some segments whose recordings pass."""
        if not filters:
            return chosen
        names = [batch.recording_of(index) for index in chosen.tolist()]
        passed = self._snapshot.metadata(set(names), filters)
        return chosen[np.array([name in passed for name in names], bool)]


def _is_fruitful(verdicts: Verdicts, page: SegmentBatch, taken: int) -> bool:
    """Whether the next page may hold matches, after this one and the `taken` before it.

    It may if many of the segments that were taken by sound hold one. It also may if most hold the term's
    very sounds, as inside a longer word: the store cannot tell those from a homophone.
    """
    by_sound = np.flatnonzero(~page.may_be_written).tolist()
    is_by_sound, size = _is_by_sound(verdicts.places, page), max(len(by_sound), FIRST_CANDIDATES)
    if np.count_nonzero(is_by_sound & verdicts.is_match) * _CANDIDATES_PER_MATCH >= size:
        return True
    sounds = [*map(unflagged, verdicts.places.query.variants)]
    sample = (page.holds(index, sounds) for index in by_sound[::_SAMPLE_STEP])
    return taken < _MOST_LOOKALIKES and 2 * _SAMPLE_STEP * sum(sample) >= size


def _is_by_sound(places: Places, page: SegmentBatch) -> Flags:
    return ~page.may_be_written[places.table["segment"]]
