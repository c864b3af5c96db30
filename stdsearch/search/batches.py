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
    """In order of id, in batches that grow from `size`. `near` has segments as `SegmentBatch.named`."""
    named = (it for batch in written for it in sorted(batch.named(np.arange(len(batch))), key=itemgetter(0)))
    merged = heapq.merge(((*it, False) for it in near), ((*it, True) for it in named), key=itemgetter(0))
    waiting: dict[bytes, bool] = {}  # A segment may come both ways, and then as written last.
    for _, recording in groupby(merged, key=itemgetter(0)):
        waiting.update(item[1:] for item in recording)
        if len(waiting) >= size:
            yield _batch_of(waiting)
            waiting, size = {}, min(2 * size, LARGEST_BATCH)
    if waiting:
        yield _batch_of(waiting)


def _batch_of(is_written: dict[bytes, bool]) -> SegmentBatch:
    return SegmentBatch([*is_written]).flagged(np.array([*is_written.values()], bool))
