"""Collectors: from verdicts to the hits that were asked for. Only those become a `Hit`."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import groupby
from operator import itemgetter
from typing import Protocol, TypeAlias

import numpy as np

from stdsearch.network.encoding import SegmentBatch
from stdsearch.search import order
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.options import Options
from stdsearch.search.verdicts import Verdicts
from stdsearch.support.spool import Spool

Describe: TypeAlias = Callable[[Verdicts, Sequence[int]], list[Hit]]


class Collector(Protocol):
    def add(self, verdicts: Verdicts, describe: Describe) -> None: ...

    def needs_none_from(self, recording: str) -> bool:
        """Whether hits in recordings from this id on could change nothing."""


class Page:
    """The first hits after a cursor, and the number of all."""

    def __init__(self, options: Options) -> None:
        self._limit, self._must_count = options.limit, options.total
        self._after = _after(options)
        # One more than the limit, to tell what it cuts off.
        self._kept: list[tuple[bytes, Hit]] = []
        self._total: int | None = 0

    def add(self, verdicts: Verdicts, describe: Describe) -> None:
        if self._total is not None:
            self._total += len(verdicts)
        room = None if self._limit is None else self._limit + 1
        ranked = _ranked(verdicts, self._after, room, self._last())
        hits = describe(verdicts, [index for _, index in ranked])
        self._kept += zip((rank for rank, _ in ranked), hits, strict=True)
        if room:
            self._kept = sorted(self._kept, key=itemgetter(0))[:room]

    def needs_none_from(self, recording: str) -> bool:
        last = self._last()
        if self._must_count or last is None or last >= order.best_rank_in(recording):
            return False
        self._total = None
        return True

    def ends_within(self, batch: SegmentBatch) -> bool:
        """Whether it is full, and no hit in a recording after the batch's last could come sooner."""
        last = self._last()
        return last is not None and last < order.best_rank_after(batch.recording_of(len(batch) - 1))

    def closed_if_full(self) -> bool:
        """If so, it takes no more hits, and its total stays unknown."""
        if self._last():
            self._total = None
        return self._total is None

    def hits(self) -> Hits:
        kept = sorted(self._kept, key=itemgetter(0))
        shown = kept[: self._limit]
        cut = kept[len(shown) :]
        return Hits(
            (hit for _, hit in shown),
            truncated=any(hit.match for _, hit in cut),
            total=self._total,
            next=order.to_cursor(shown[-1][0]) if cut else None,
            cursors=(order.to_cursor(rank) for rank, _ in shown),
        )

    def _last(self) -> bytes | None:
        return self._kept[-1][0] if self._limit and len(self._kept) > self._limit else None


class Stream:
    """Every hit after a cursor, in bounded memory."""

    def __init__(self, options: Options) -> None:
        self._after, self._spool = _after(options), Spool()

    def add(self, verdicts: Verdicts, describe: Describe) -> None:
        ranked = _ranked(verdicts, self._after, None, None)
        hits = describe(verdicts, [index for _, index in ranked])
        self._spool.add((rank, pickle.dumps(hit)) for (rank, _), hit in zip(ranked, hits, strict=True))

    def needs_none_from(self, recording: str) -> bool:
        return False

    def hits(self) -> Iterator[Hit]:
        with closing(self._spool):
            yield from (pickle.loads(hit) for _, hit in self._spool)


def _after(options: Options) -> bytes | None:
    return None if options.after is None else order.from_cursor(options.after)


def _ranked(
    verdicts: Verdicts, after: bytes | None, count: int | None, before: bytes | None
) -> list[tuple[bytes, int]]:
    """The first `count` ranks between two, with their places. Grades and heads rule most out, cheaply."""
    grades = order.grades(verdicts)
    best = -1 if after is None else order.grade_in(after)
    worst = np.inf if before is None else order.grade_in(before)
    if count and len(later := grades[grades > best]) > count:
        worst = min(worst, np.partition(later, count - 1)[count - 1])
    chosen = np.flatnonzero((grades >= best) & (grades <= worst))
    heads = sorted(zip(order.heads_of(verdicts, chosen, grades[chosen]), chosen.tolist(), strict=True))
    ranked: list[tuple[bytes, int]] = []
    after = after or b""
    for head, group in groupby(heads, key=itemgetter(0)):
        if (count and len(ranked) >= count) or (before and head > before):
            break
        if head >= after[: len(head)]:
            ranks = sorted((head + order.tail_of(verdicts, index), index) for _, index in group)
            ranked += (it for it in ranks if it[0] > after and (before is None or it[0] < before))
    return ranked[:count]
