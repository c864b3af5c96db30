"""What every method does."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol, TypeAlias

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import CEILING, Places
from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.spoken import Query
from stdsearch.rerank.rulings import without_miswritten
from stdsearch.support.arrays import Flags, Floats

Judge: TypeAlias = Callable[[Places], tuple[Floats, Flags]]
"""Gives each place's score from 0 to 1, and whether it is a match. No place bears on another's."""


@dataclass(frozen=True, slots=True)
class Opening:
    """What a term's `first` candidates settle for all others: their `judge`, and the `reach` of the DP.

    `screen` has the costs to screen by, if only places within reach are wanted and each lies in one segment.
    """

    first: Places
    judge: Judge
    reach: float = CEILING
    screen: Costs | None = None


class Detector(Protocol):
    def begin(self, query: Query, first: SegmentBatch) -> Opening: ...

    def go_on(self, begun: Sequence[Opening], batch: SegmentBatch) -> list[Places]:
        """Each term's places in further segments."""


class Unsurveyed(ABC):
    """A method that finds and judges a place by itself alone."""

    @abstractmethod
    def detect(self, query: Query, batch: SegmentBatch) -> Places: ...

    @abstractmethod
    def judge(self, detections: Places) -> tuple[Floats, Flags]: ...

    def begin(self, query: Query, first: SegmentBatch) -> Opening:
        return Opening(self.detect(query, first), partial(without_miswritten, self.judge))

    def go_on(self, begun: Sequence[Opening], batch: SegmentBatch) -> list[Places]:
        return [self.detect(it.first.query, batch) for it in begun]
