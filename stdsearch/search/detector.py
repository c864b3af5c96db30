"""What every method does."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Protocol, TypeAlias

from stdsearch.matching.verification import Places
from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.spoken import Query
from stdsearch.rerank.rulings import without_miswritten
from stdsearch.support.arrays import Flags, Floats

Judge: TypeAlias = Callable[[Places], tuple[Floats, Flags]]
"""Gives each place's score from 0 to 1, and whether it is a match. No place bears on another's."""


class Detector(Protocol):
    def detect(self, query: Query, batch: SegmentBatch) -> Places: ...

    def judge_among(self, first: Places) -> Judge:
        """What judges a term's places, given those in its `first` candidates."""


class Unsurveyed(ABC):
    """A method that judges a place by itself alone."""

    @abstractmethod
    def judge(self, detections: Places) -> tuple[Floats, Flags]: ...

    def judge_among(self, first: Places) -> Judge:
        return partial(without_miswritten, self.judge)
