"""The trained classifier: features in, probabilities out."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from stdsearch.support.arrays import Floats
from stdsearch.support.compiled import kernel

_DIGITS = 5


@dataclass(frozen=True)
class Kernel:
    """An RBF kernel over F features scaled by `means` and `scales` (F,), with S `support` vectors (S, F)."""

    means: Floats
    scales: Floats
    support: Floats
    gamma: float

    @cached_property
    def support_by_feature(self) -> Floats:
        return np.ascontiguousarray(self.support.T)

    def scaled(self, features: Floats) -> Floats:
        # What lies far outside the training data must not run away with the linear term.
        return ((features - self.means) / self.scales).clip(-6, 6)

    def similarities(self, scaled: Floats) -> Floats:
        """(D, S)"""
        squares = (scaled**2).sum(axis=1)[:, None] + (self.support**2).sum(axis=1)
        return np.exp(-self.gamma * (squares - 2 * scaled @ self.support.T))


@dataclass(frozen=True, slots=True)
class Svm:
    """Log-odds are `weights` (S,) on the kernel, plus `slopes` (F,) on the scaled features, plus `bias`."""

    kernel: Kernel
    weights: Floats
    slopes: Floats
    bias: float

    def log_odds(self, features: Floats) -> Floats:
        scaled = self.kernel.scaled(features)
        squares = _squared_distances(np.ascontiguousarray(scaled), self.kernel.support_by_feature)
        curved = np.einsum("ds,s", np.exp(-self.kernel.gamma * squares), self.weights)
        return curved + np.einsum("df,f", scaled, self.slopes) + self.bias

    def to_json(self) -> dict[str, Any]:
        parts = [(self.kernel, field.name) for field in fields(Kernel)]
        parts += [(self, field.name) for field in fields(Svm)[1:]]  # type: ignore[misc]
        return {name: np.round(getattr(owner, name), _DIGITS).tolist() for owner, name in parts}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Svm":
        means, scales, support, weights, slopes = (
            np.array(stored[name], float) for name in ("means", "scales", "support", "weights", "slopes")
        )
        svm = cls(
            Kernel(means, scales, support, float(stored["gamma"])), weights, slopes, float(stored["bias"])
        )
        if not np.isfinite(svm.log_odds(means[None, :])).all():
            raise ValueError("the numbers are not finite")
        return svm


@kernel
def _squared_distances(points: Floats, support: Floats) -> Floats:
    """BLAS would wake its threads for so small a product, and they would spin against other searches."""
    squares = np.empty((len(points), support.shape[1]))
    for point in range(len(points)):
        own = squares[point]
        for vector in range(len(own)):
            own[vector] = 0.0
        for feature in range(len(support)):
            value, others = points[point, feature], support[feature]
            for vector in range(len(own)):
                own[vector] += (value - others[vector]) ** 2
    return squares
