"""Picks the segments worth verifying, from the scan's distances."""

import sqlite3
from collections.abc import Iterator, Sequence

import numpy as np

from stdsearch.query.spoken import Query, phonemes_of
from stdsearch.stores.embedded.blocks import UNUSED, Scanner
from stdsearch.stores.embedded.lanes import LANES
from stdsearch.stores.embedded.scan import LONGEST_PATTERN
from stdsearch.stores.embedded.written import written_slots
from stdsearch.support.arrays import Bytes, Flags, Ints


def candidate_slots(
    connection: sqlite3.Connection,
    scanner: Scanner,
    queries: Sequence[Query],
    allowed: Ints | None,
    count: int,
) -> Iterator[tuple[Ints, Flags]]:
    """For each query, up to `count` slots where it is written and those nearest to it by sound, in order.

    The flags are false for those where it is surely not written.
    """
    patterns = [
        [piece for sounds in query.distinct_variants() for piece in _pieces(phonemes_of(sounds))]
        for query in queries
    ]
    blocks, distances = scanner.distances(connection, [pattern for own in patterns for pattern in own])
    if allowed is not None:
        distances[:, ~np.isin(blocks[:, None] * LANES + np.arange(LANES), allowed).ravel()] = UNUSED
    rows = iter(distances)
    for query, own in zip(queries, patterns, strict=True):
        written = written_slots(connection, query, count if allowed is None else None)
        if allowed is not None:
            written = np.intersect1d(written, allowed)[:count]
        near = [_nearest(next(rows), count // 2 if rank else count) for rank in range(len(own))]
        slots = np.unique(
            np.concatenate([written, *(blocks[it // LANES] * LANES + it % LANES for it in near)])
        )
        is_written = np.full(len(slots), len(written) == count)
        is_written[np.searchsorted(slots, written)] = True
        yield slots, is_written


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
