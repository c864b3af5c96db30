"""Joining neighbouring syllables into fragments (Kanda, Itoyama and Okuno, 2014, section 2)."""

import heapq
import math
from collections.abc import Iterable

import numpy as np

from stdsearch.lm.ngrams import BREAK
from stdsearch.support.arrays import Ints

Pair = tuple[int, int]


class Merger:
    """A stream of `size` kinds of token, with BREAK after each sentence. The n-th merge makes size + n."""

    def __init__(self, stream: Ints, size: int) -> None:
        self.merges: list[Pair] = []
        self._size, self._tokens = size, stream.copy()
        self._lengths = [1] * size
        self._is_kept = np.ones(len(stream), bool)
        self._next, self._previous = np.arange(1, len(stream) + 1), np.arange(-1, len(stream) - 1)
        # A pair only ever loses places, so both of these may be stale and are checked when it comes up.
        self._places: dict[Pair, Ints] = {}
        self._queue: list[tuple[int, Pair]] = []
        self._note(np.flatnonzero(stream != BREAK))

    @property
    def stream(self) -> Ints:
        return self._tokens[self._is_kept]

    def shorten_to(self, length: int, longest: float = math.inf) -> None:
        """Merge the most frequent pair until at most `length` tokens are left, or no pair is.

        No merge makes a token of more than `longest` of the first ones.
        """
        left = np.count_nonzero(self.stream != BREAK)
        while left > length and self._queue:
            negated, pair = heapq.heappop(self._queue)
            if self._lengths[pair[0]] + self._lengths[pair[1]] > longest:
                continue
            places = self._places_of(pair)
            if len(places) == -negated:
                self._merge(pair, places)
                left -= len(places)
            elif len(places):
                heapq.heappush(self._queue, (-len(places), pair))

    def repeat(self, merges: Iterable[Pair]) -> None:
        """Make the merges that were learnt from another text."""
        for pair in merges:
            self._merge(pair, self._places_of(pair))

    def _places_of(self, pair: Pair) -> Ints:
        places = self._places.get(pair, np.zeros(0, np.int64))
        places = places[self._is_kept[places] & (self._tokens[places] == pair[0])]
        self._places[pair] = places = places[self._tokens[self._next[places]] == pair[1]]
        if pair[0] != pair[1] or len(places) < 2:
            return places
        # In a run of one token, every other pair overlaps the one before it.
        ranks = np.arange(len(places))
        begins_run = np.append(True, self._next[places[:-1]] != places[1:])
        return places[(ranks - np.maximum.accumulate(ranks * begins_run)) % 2 == 0]

    def _merge(self, pair: Pair, places: Ints) -> None:
        self._tokens[places] = self._size + len(self.merges)
        self.merges.append(pair)
        self._lengths.append(self._lengths[pair[0]] + self._lengths[pair[1]])
        self._is_kept[self._next[places]] = False
        self._next[places] = self._next[self._next[places]]
        self._previous[self._next[places]] = places
        del self._places[pair]
        self._note(np.union1d(self._previous[places], places))

    def _note(self, places: Ints) -> None:
        """Queue the pairs that begin at these places."""
        places = places[self._tokens[places] != BREAK]
        places = places[self._tokens[self._next[places]] != BREAK]
        size = self._size + len(self.merges)
        codes = self._tokens[places] * size + self._tokens[self._next[places]]
        ranks = np.argsort(codes, kind="stable")
        codes, firsts = np.unique(codes[ranks], return_index=True)
        for code, own in zip(codes.tolist(), np.split(places[ranks], firsts)[1:], strict=True):
            self._places[divmod(code, size)] = own
            heapq.heappush(self._queue, (-len(own), divmod(code, size)))
