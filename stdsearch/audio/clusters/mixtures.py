"""Mixtures of diagonal Gaussians."""

from typing import NamedTuple

import numpy as np

from stdsearch.audio.spectra import Frames
from stdsearch.support.arrays import Floats


class Mixture(NamedTuple):
    """`weights` is (M,), and `means` and `variances` are (M, dimensions)."""

    weights: Floats
    means: Floats
    variances: Floats

    @classmethod
    def of(cls, sums: Floats) -> "Mixture":
        """From each Gaussian's sum of `powers_of` its frames."""
        means, squares = np.hsplit(sums[:, :-2] / sums[:, -1:], 2)
        return cls(sums[:, -1] / sums[:, -1].sum(), means, squares - means**2)

    @property
    def sums(self) -> Floats:
        """What `of` takes, for one frame in all."""
        ones = np.ones((len(self.weights), 2))
        return self.weights[:, None] * np.hstack([self.means, self.variances + self.means**2, ones])

    @property
    def coefficients(self) -> Frames:
        """A row for each Gaussian, whose product with `powers_of` a frame is its weighted log density."""
        spread = (self.means**2 / self.variances + np.log(2 * np.pi * self.variances)).sum(axis=1)
        columns = [self.means / self.variances, -0.5 / self.variances, -spread / 2, np.log(self.weights)]
        return np.column_stack(columns).astype(np.float32)

    def split(self, size: int) -> "Mixture":
        """Up to twice as many: each of the heaviest Gaussians becomes two, a little apart."""
        heavy = np.argsort(-self.weights)[: size - len(self.weights)]
        shifts, halved = np.zeros_like(self.means), self.weights.copy()
        shifts[heavy] = 0.2 * np.sqrt(self.variances[heavy])
        halved[heavy] /= 2
        return Mixture(
            np.append(halved, halved[heavy]),
            np.vstack([self.means + shifts, (self.means - shifts)[heavy]]),
            np.vstack([self.variances, self.variances[heavy]]),
        )

    def shares(self, powers: Frames | Floats) -> Floats:
        """(frames, M): how much of each frame is each Gaussian's."""
        logs = powers @ self.coefficients.T
        shares = np.exp((logs - logs.max(axis=1, keepdims=True)).clip(-30))
        return shares / shares.sum(axis=1, keepdims=True)

    def reduced(self, size: int) -> "Mixture":
        """Fitted to this one as if each of its Gaussians were a frame."""
        if size >= len(self.weights):
            return self
        sums = self.sums
        fewer = Mixture.of(sums.sum(axis=0, keepdims=True))
        while len(fewer.weights) < size:
            fewer = fewer.split(size)
            for _ in range(8):
                fewer = Mixture.of(fewer.shares(sums / sums[:, -1:]).T @ sums)
        return fewer


def powers_of(features: Frames) -> Frames:
    return np.hstack([features, features**2, np.ones((len(features), 2), np.float32)])
