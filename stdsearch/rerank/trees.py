"""Boosted trees, which learn the exceptions that a smooth kernel misses."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stdsearch.support.arrays import Floats, Ints

DEPTH = 4
NODES, LEAVES = 2**DEPTH - 1, 2**DEPTH


@dataclass(frozen=True, slots=True)
class Trees:
    """T full trees, whose `leaves` (T, LEAVES) add up to log-odds.

    Node n goes on to 2n + 2 if feature `columns[t, n]` exceeds `limits[t, n]`, and otherwise to 2n + 1.
    """

    columns: Ints
    limits: Floats
    leaves: Floats

    @classmethod
    def none(cls) -> "Trees":
        return cls(np.zeros((0, NODES), np.int64), np.zeros((0, NODES)), np.zeros((0, LEAVES)))

    def log_odds(self, features: Floats) -> Floats:
        roots = np.arange(len(self.leaves))
        rows, nodes = (
            np.arange(len(features))[:, None] * features.shape[1],
            np.zeros((1, len(roots)), np.int64),
        )
        for _ in range(DEPTH):
            at = roots * NODES + nodes
            nodes = 2 * nodes + 1 + (features.take(rows + self.columns.take(at)) > self.limits.take(at))
        return self.leaves.take(roots * LEAVES + nodes - NODES).sum(axis=1)

    def times(self, factor: float) -> "Trees":
        return replace(self, leaves=self.leaves * factor)

    def to_json(self) -> dict[str, Any]:
        limits, leaves = self.limits.round(5).tolist(), self.leaves.round(4).tolist()
        return {"columns": self.columns.tolist(), "limits": limits, "leaves": leaves}

    @classmethod
    def from_json(cls, stored: dict[str, Any], width: int) -> "Trees":
        """For `width` features."""
        columns = np.array(stored["columns"], np.int64).reshape(-1, NODES)
        limits = np.array(stored["limits"], float).reshape(columns.shape)
        leaves = np.array(stored["leaves"], float).reshape(len(columns), LEAVES)
        if not ((columns >= 0).all() and (columns < width).all() and np.isfinite(leaves).all()):
            raise ValueError("the trees are damaged")
        return cls(columns, limits, leaves)
