"""Picks the segments worth verifying, from the scan's distances."""

import sqlite3
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from stdsearch.query.spoken import Query, phonemes_of
from stdsearch.stores.embedded.blocks import UNUSED, Scanner
from stdsearch.stores.embedded.lanes import LANES
from stdsearch.stores.embedded.scan import LONGEST_PATTERN
from stdsearch.support.arrays import Bytes, Ints


class Nearest:
    """Hands out each slot once, the nearest first. `distances` has a row for each of a term's patterns."""

    def __init__(self, blocks: Ints, distances: Bytes) -> None:
        self._blocks, self._distances = blocks, distances

    def take(self, count: int) -> Ints:
        """`count` by the first pattern, and half as many by each other."""
        near = [_nearest(row, count // 2 if rank else count) for rank, row in enumerate(self._distances)]
        lanes = np.unique(np.concatenate([np.zeros(0, np.int64), *near]))
        self._distances[:, lanes] = UNUSED
        return self._blocks[lanes // LANES] * LANES + lanes % LANES

    def leave_out(self, slots: Ints) -> None:
        slots = slots[np.isin(slots // LANES, self._blocks)]  # The text index holds hashes, which may clash.
        self._distances[:, np.searchsorted(self._blocks, slots // LANES) * LANES + slots % LANES] = UNUSED


def scan_for(connection: sqlite3.Connection, scanner: Scanner, queries: Sequence[Query]) -> list[Nearest]:
    patterns = [
        [piece for sounds in query.distinct_variants() for piece in _pieces(phonemes_of(sounds))]
        for query in queries
    ]
    blocks, distances = scanner.distances(connection, [pattern for own in patterns for pattern in own])
    bounds = pairwise([0, *accumulate(map(len, patterns))])
    return [Nearest(blocks, distances[first:stop]) for first, stop in bounds]


def _pieces(phonemes: Bytes) -> list[Bytes]:
    """A long term is scanned piece by piece, which also finds each segment that it runs through."""
    if len(phonemes) <= LONGEST_PATTERN:
        return [phonemes]
    last = len(phonemes) - LONGEST_PATTERN
    firsts = np.linspace(0, last, min(2 + last // 128, 6)).astype(int)
    return [phonemes[first : first + LONGEST_PATTERN] for first in firsts]


def _nearest(distances: Bytes, count: int) -> Ints:
    level = int(distances.min(initial=UNUSED))
    while level < LONGEST_PATTERN and np.count_nonzero(distances <= level) < count:
        level += 1
    near = np.flatnonzero(distances <= min(level, LONGEST_PATTERN))
    return near[np.argsort(distances[near], kind="stable")[:count]]
