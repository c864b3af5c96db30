"""Plain DP and edlib, over speech that was decoded beforehand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import edlib
import numba
import numpy as np

from benchmarks.speed.figures import Timing, spread
from stdsearch.network.encoding import SegmentBatch
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query, phonemes_of, unflagged
from stdsearch.stores.protocol import Store
from stdsearch.support.arrays import Bits, Bytes
from stdsearch.transcript import Term

_PATTERNS = 21


@dataclass(frozen=True, slots=True)
class Speech:
    """A whole archive. `bins` and `paths` leave out the overlap of segments, which a plain scan needs not.

    `bins` has a bit for each arc, bit 0 for the empty one. `paths` has the phonemes of every recogniser's
    best path, and `passages` its words, segment by segment.
    """

    bins: Bits
    paths: bytes
    passages: list[str]

    @classmethod
    def of(cls, store: Store, language: str) -> "Speech":
        separator = language_for(language).separator
        bins, passages = [], []
        paths: dict[str, list[bytes]] = {}
        for batch in stored_segments(store, language, Filters()):
            track, reached = None, 0
            for index in np.lexsort((batch.first_bins, batch.tracks)).tolist():
                segment = batch[index]
                cells = segment.cells[:, reached - segment.first_bin if segment.track == track else 0 :]
                track, reached = segment.track, segment.stop_bin
                bins.append(np.bitwise_or.reduce(np.uint64(1) << (cells & PHONEME_MASK), axis=0))
                for row in np.flatnonzero(segment.ranks == 0).tolist():
                    path = unflagged(cells[row].tobytes()).replace(b"\0", b"")
                    paths.setdefault(segment.recognizers[row], []).append(path)
                    passages.append(separator.join(segment.words[row]))
        return cls(np.concatenate(bins), b"".join(map(b"".join, paths.values())), passages)

    def time_dp(self, patterns: Sequence[Bytes]) -> Timing:
        plain_dp(self.bins[:1], patterns[0])
        return Timing.of(lambda pattern: plain_dp(self.bins, pattern), patterns)

    def time_edlib(self, patterns: Sequence[Bytes]) -> Timing:
        return Timing.of(lambda pattern: edlib.align(pattern.tobytes(), self.paths, mode="HW"), patterns)


def patterns_for(terms: Sequence[str], language: str) -> list[Bytes]:
    """First pronunciations, evenly spaced by length.

    A scan's time follows the pattern's length, so these few have the median and 95th percentile of all.
    """
    queries = [Query.of(Term(term), language_for(language), Lexicon()) for term in terms]
    return spread(sorted((phonemes_of(it.variants[0]) for it in queries if it.variants), key=len), _PATTERNS)


@numba.njit
def plain_dp(bins: Bits, pattern: Bytes) -> int:
    """The fewest edits that put the pattern anywhere. Empty arcs are free (Kanda, Itoyama and Okuno 2014)."""
    wanted = np.uint64(1) << pattern.astype(np.uint64)
    column = np.arange(1, len(pattern) + 1)
    best = len(pattern)
    for arcs in bins:
        insertion = 0 if arcs & np.uint64(1) else 1
        diagonal = cost = 0
        for place in range(len(wanted)):
            left = column[place]
            cost = min(min(diagonal + ((arcs & wanted[place]) == 0), left + insertion), cost + 1)
            column[place], diagonal = cost, left
        best = min(best, cost)
    return best


def stored_segments(store: Store, language: str, filters: Filters) -> Iterator[SegmentBatch]:
    with store.snapshot() as snapshot:
        yield from snapshot.segments(language, filters)
