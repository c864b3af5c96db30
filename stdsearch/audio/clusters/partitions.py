"""Ways to divide the phonemes into clusters (Sakamoto and Matsunaga, section 4), and the clusters' models."""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from stdsearch.arrays import Floats, Ints
from stdsearch.audio.clusters.phones import STATES, PhoneModels
from stdsearch.audio.spectra import Frames
from stdsearch.errors import UsageError
from stdsearch.phonetics.language import Language

Partition = list[list[int]]
"""Each cluster's units."""

# Five vowels, three kinds of consonant with a place of their own in a syllable, and then all the others.
_BY_SYLLABLE = {
    "ja": "a / i / u / e / o / y ky gy ty dy ny hy by py my ry / cl / N",
    "en": "AA AH AW AY / IH IY / UH UW ER / AE EH EY / AO OW OY / L R W Y / S Z SH ZH / M N NG",
}
_SCHEME = re.compile(r"syllable|one|phonemes|acoustic-[1-9]\d?", re.ASCII)


def check_scheme(scheme: str) -> None:
    if not _SCHEME.fullmatch(scheme):
        raise UsageError(f"clusters={scheme} is not one of syllable, one, acoustic-N and phonemes.")


def partition(scheme: str, models: PhoneModels) -> Partition:
    """The paper's A-9 is `syllable`, B-1 `one`, C-n `acoustic-n` and D-25 `phonemes`."""
    check_scheme(scheme)
    units = {name: unit for unit, name in enumerate(models.language.phonemes, 1)}
    if scheme == "syllable":
        named = [
            [units.pop(it) for it in names.split()] for names in _BY_SYLLABLE[models.language.code].split("/")
        ]
        return [*named, list(units.values())]
    if scheme == "one":
        return [list(units.values())]
    alone = [[unit] for unit in units.values()]
    return alone if scheme == "phonemes" else _by_acoustics(alone, int(scheme.partition("-")[2]), models)


def nuclei(language: Language) -> Ints:
    """1 for each phoneme that makes a syllable, or in Japanese a mora; otherwise 0."""
    counted = language.vowels | ({"N", "cl"} if language.code == "ja" else set())
    return np.array([name in counted for name in language.phonemes], np.int64)


def _by_acoustics(clusters: Partition, size: int, models: PhoneModels) -> Partition:
    """Join the pair that loses the least likelihood. The paper splits by that criterion, from the top."""
    shares = (models.frames[:, None] * models.weights)[..., None]
    sums, squares = (shares * models.means).sum(1), (shares * (models.variances + models.means**2)).sum(1)

    def cost(units: list[int]) -> float:
        states = models.states_of(units)
        frames = models.frames[states].sum(axis=0)[:, None]
        variances = squares[states].sum(axis=0) / frames - (sums[states].sum(axis=0) / frames) ** 2
        return float((frames * np.log(variances)).sum())

    while len(clusters) > size:
        own = {it[0]: cost(it) for it in clusters}
        one, other = min(
            combinations(clusters, 2), key=lambda it: cost(it[0] + it[1]) - own[it[0][0]] - own[it[1][0]]
        )
        clusters = sorted([sorted(one + other), *(it for it in clusters if it not in (one, other))])
    return clusters


@dataclass(frozen=True, slots=True, eq=False)
class ClusterModels:
    """A cluster's state pools the Gaussians of that state in all its phonemes, so it needs no training.

    `shares` is (phonemes' states, clusters' states), and `stays` (clusters, STATES).
    """

    shares: Floats
    stays: Floats

    @classmethod
    def pooled(cls, clusters: Partition, models: PhoneModels) -> "ClusterModels":
        shares = np.zeros((len(models.stays), len(clusters) * STATES))
        for own, units in zip(np.arange(shares.shape[1]).reshape(-1, STATES), clusters, strict=True):
            shares[models.states_of(units), own] = models.frames[models.states_of(units)]
        shares /= shares.sum(axis=0)
        return cls(shares, (models.stays @ shares).reshape(-1, STATES))

    def log_likelihoods(self, of_phonemes: Frames) -> Frames:
        best = of_phonemes.max(axis=1, keepdims=True)
        likelihoods = np.exp((of_phonemes - best).clip(-60)) @ self.shares.astype(np.float32)
        return best + np.log(likelihoods)
