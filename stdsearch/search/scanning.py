"""An exhaustive search: several terms in one pass over every segment."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing

import numpy as np

from stdsearch.matching.screening import least_costs
from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.filters import Filters
from stdsearch.search.detector import Detector, Opening
from stdsearch.search.verdicts import Inquiry, Verdicts
from stdsearch.support.arrays import Flags
from stdsearch.support.spool import Spool
from stdsearch.support.threads import on_every_core


def scan(
    detector: Detector, inquiries: Sequence[Inquiry], batches: Iterator[SegmentBatch], filters: Filters
) -> Iterator[tuple[int, Verdicts]]:
    """Each with the number of its term.

    What passes the screen is set aside and judged together, since a few places take as long as hundreds.
    """
    screened = {number: it.opening for number, it in enumerate(inquiries) if it.opening.screen}
    others = {number: it.opening for number, it in enumerate(inquiries) if not it.opening.screen}

    def look(batch: SegmentBatch) -> tuple[SegmentBatch, list[Flags], list[Verdicts]]:
        found = zip(others, detector.go_on([*others.values()], batch), strict=True)
        verdicts = [inquiries[number].verdicts_on(places) for number, places in found]
        return batch, _within_reach(detector, [*screened.values()], batch), verdicts

    with ExitStack() as stack:
        spools = {number: stack.enter_context(closing(Spool())) for number in screened}
        for batch, near, verdicts in on_every_core(look, batches):
            yield from zip(others, verdicts, strict=True)
            for spool, is_near in zip(spools.values(), near, strict=True):
                spool.add(batch.named(np.flatnonzero(is_near)))
        for number, spool in spools.items():
            yield from ((number, it) for it in inquiries[number].verdicts_among(spool, filters))


def _within_reach(detector: Detector, begun: Sequence[Opening], batch: SegmentBatch) -> list[Flags]:
    if not (begun and (costs := begun[0].screen)):
        return []
    least = least_costs([it.first.query for it in begun], batch, costs)
    near = [own <= it.reach for own, it in zip(least, begun, strict=True)]
    if batch.by_syllable.any():  # The screen lets all of those pass.
        found = detector.go_on(begun, batch)
        near = [own & np.isin(batch.tracks, places.tracks) for own, places in zip(near, found, strict=True)]
    return near
