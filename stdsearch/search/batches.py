"""Regroups candidates so that a recording's segments, which may hold the same place twice, stay together."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

import numpy as np

from stdsearch.network.encoding import SegmentBatch

LARGEST_BATCH = 2000


def by_recording(
    written: Iterable[SegmentBatch], near: Iterable[tuple[bytes, bytes]], size: int
) -> Iterator[SegmentBatch]:
    """In order of id, in batches that grow from `size`. `near` has each segment's recording and layout."""
    merged = heapq.merge(
        ((name, laid_out, False) for name, laid_out in near),
        (item for batch in written for item in sorted(_named(batch), key=itemgetter(0))),
        key=itemgetter(0),
    )
    waiting: list[tuple[bytes, bytes, bool]] = []
    for _, recording in groupby(merged, key=itemgetter(0)):
        waiting += recording
        if len(waiting) >= size:
            yield _batch_of(waiting)
            waiting, size = [], min(2 * size, LARGEST_BATCH)
    if waiting:
        yield _batch_of(waiting)


def _named(batch: SegmentBatch) -> Iterator[tuple[bytes, bytes, bool]]:
    return ((batch.recording_of(index).encode(), batch.laid_out(index), True) for index in range(len(batch)))


def _batch_of(items: list[tuple[bytes, bytes, bool]]) -> SegmentBatch:
    return SegmentBatch([item[1] for item in items]).flagged(np.array([item[2] for item in items], bool))
