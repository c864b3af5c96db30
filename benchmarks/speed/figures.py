"""What is measured. Times are seconds, sizes are bytes, and rates are hours of speech a second."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import TypeVar

import numpy as np

STORES = {"embedded": "Embedded", "opensearch": "OpenSearch", "elasticsearch": "Elasticsearch"}
STAGES = ("pronouncing", "candidates", "DP", "reranking", "describing", "other")
_Item = TypeVar("_Item")


@dataclass(frozen=True, slots=True)
class Timing:
    median: float
    p95: float

    @classmethod
    def of(cls, action: Callable[[_Item], object], items: Iterable[_Item]) -> "Timing":
        """Each item is timed once."""
        seconds = []
        for item in items:
            began = perf_counter()
            action(item)
            seconds.append(perf_counter() - began)
        return cls(*np.percentile(seconds, [50, 95]).tolist())


@dataclass(frozen=True, slots=True)
class Cost:
    seconds: float
    peak: int


@dataclass(frozen=True, slots=True)
class Searching:
    """`stages` are means, so that they add up. `resident` is the private memory after the timed terms.

    `filter_gain` is for 1% of the recordings. A common word's `matches` took `counting` seconds to count.
    """

    timing: Timing
    stages: dict[str, float]
    resident: int
    shortest: Cost
    longest: Cost
    filter_gain: float
    matches: int
    counting: float


@dataclass(frozen=True, slots=True)
class Kept:
    """The mean share of an exhaustive search's matches, over the `terms` that have any."""

    share: float
    terms: int


@dataclass(frozen=True, slots=True)
class Peers:
    """What a store is compared with. The node is its own, or for the embedded store OpenSearch."""

    dp: Timing
    edlib: Timing
    fuzzy: Timing
    text_rate: float
    document_rate: float
    reading_rate: float


@dataclass(frozen=True, slots=True)
class Cell:
    """One archive in one store. `hours` were asked for, and `speech` is the hours that it holds.

    `requests` are the service's in a second, from one client and from many.
    The last three are measured on a tiny store.
    """

    column: str
    hours: int
    store: str
    speech: float
    terms: int
    indexing: Cost
    disk: int
    searching: Searching
    kept: Kept
    inexact_kept: Kept
    requests: tuple[float, float]
    peers: Peers
    tiny_resident: int
    command: float
    import_numba: float


def spread(items: Sequence[_Item], count: int) -> list[_Item]:
    """The middle item of each of `count` equal parts."""
    count = min(count, len(items))
    return [items[(2 * number + 1) * len(items) // (2 * count)] for number in range(count)]
