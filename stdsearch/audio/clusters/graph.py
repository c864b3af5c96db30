"""The networks of HMMs that the decoder searches."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stdsearch.support.arrays import Floats, Ints

NONE = -1
START, FINAL = 0, 1


class Graph(NamedTuple):
    """N nodes, each the HMM of one of `units` (N,), or with NONE a junction that takes no time.

    A path reports the `labels` (N,) of the nodes that it leaves, NONE aside. Node n's arcs are those from
    `firsts[n]` to `firsts[n + 1]`, with `targets` and log `weights`, heaviest first. Junctions form no cycle.
    """

    units: Ints
    labels: Ints
    firsts: Ints
    targets: Ints
    weights: Floats


class GraphBuilder:
    """Begins with the junctions START and FINAL. Arguments broadcast against each other."""

    def __init__(self) -> None:
        self._size = 0
        self._nodes: list[list[np.ndarray]] = []
        self._arcs: list[list[np.ndarray]] = []
        self.add([NONE, NONE])

    def add(self, units: ArrayLike, labels: ArrayLike = NONE) -> Ints:
        """The new nodes, in the shape of the arguments."""
        columns = np.broadcast_arrays(units, labels)
        self._nodes.append([column.ravel() for column in columns])
        self._size += columns[0].size
        return np.arange(self._size - columns[0].size, self._size).reshape(columns[0].shape)

    def connect(self, sources: ArrayLike, targets: ArrayLike, weights: ArrayLike = 0.0) -> None:
        """An arc whose weight is minus infinity is left out."""
        columns = np.broadcast_arrays(sources, targets, weights)
        self._arcs.append([column[columns[2] > -np.inf] for column in columns])

    def build(self) -> Graph:
        units, labels = (np.concatenate(it).astype(np.int64) for it in zip(*self._nodes, strict=True))
        sources, targets, weights = map(np.concatenate, zip(*self._arcs, strict=True))
        ranks = np.lexsort((-weights, sources))
        firsts = np.searchsorted(sources[ranks], np.arange(self._size + 1))
        return Graph(units, labels, firsts, targets[ranks].astype(np.int64), weights[ranks].astype(float))
