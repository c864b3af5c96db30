"""Ways to divide the phonemes into clusters (Sakamoto and Matsunaga, section 4), and the clusters' models."""

import re
from itertools import combinations

import numpy as np

from stdsearch.audio.clusters.mixtures import Mixture
from stdsearch.audio.clusters.phones import STATES, PhoneModels
from stdsearch.audio.clusters.viterbi import Hmms
from stdsearch.errors import UsageError
from stdsearch.phonetics.language import Language
from stdsearch.support.arrays import Ints

GAUSSIANS = 8
"""For each state of a cluster of several phonemes."""

Partition = list[list[int]]
"""Each cluster's units."""

_SCHEME = re.compile(r"syllable|one|phonemes|acoustic-[1-9]\d?", re.ASCII)


def check_scheme(scheme: str) -> None:
    if not _SCHEME.fullmatch(scheme):
        raise UsageError(f"clusters={scheme} is not one of syllable, one, acoustic-N and phonemes.")


def partition(scheme: str, models: PhoneModels) -> Partition:
    """The paper's A-9 is `syllable`, B-1 `one`, C-n `acoustic-n` and D-25 `phonemes`."""
    check_scheme(scheme)
    units = {name: unit for unit, name in enumerate(models.language.phonemes, 1)}
    if scheme == "syllable":
        classes = models.language.profile.phoneme_classes.split("/")
        named = [[units.pop(it) for it in names.split()] for names in classes]
        return [*named, list(units.values())]
    if scheme == "one":
        return [list(units.values())]
    alone = [[unit] for unit in units.values()]
    return alone if scheme == "phonemes" else _by_acoustics(alone, int(scheme.partition("-")[2]), models)


def nuclei(language: Language) -> Ints:
    """1 for each phoneme that makes a syllable, or in Japanese a mora; otherwise 0."""
    counted = language.vowels | language.profile.moraic_consonants
    return np.array([name in counted for name in language.phonemes], np.int64)


def _by_acoustics(clusters: Partition, size: int, models: PhoneModels) -> Partition:
    """Join the pair that loses the least likelihood. The paper splits by that criterion, from the top."""
    sums = models.frames[:, None] * np.array([mixture.sums.sum(axis=0) for mixture in models.mixtures])

    def cost(units: list[int]) -> float:
        together = sums[models.states_of(units)].sum(axis=0)
        return float(together[:, -1] @ np.log(Mixture.of(together).variances).sum(axis=1))

    while len(clusters) > size:
        own = {it[0]: cost(it) for it in clusters}
        one, other = min(
            combinations(clusters, 2), key=lambda it: cost(it[0] + it[1]) - own[it[0][0]] - own[it[1][0]]
        )
        clusters = sorted([sorted(one + other), *(it for it in clusters if it not in (one, other))])
    return clusters


def with_clusters(models: PhoneModels, clusters: Partition, scale: float) -> Hmms:
    """The phonemes' HMMs, and after them the clusters', whose log likelihoods are multiplied by `scale`.

    A cluster's state is fitted to that state in all its phonemes, so it needs no training of its own.
    """
    shared, stays = list(models.mixtures), list(models.stays)
    mixtures = list(range(len(shared)))
    for states in (states for units in clusters for states in models.states_of(units).T):
        stays.append(np.average(models.stays[states], weights=models.frames[states]))
        mixtures.append(states[0] if len(states) == 1 else len(shared))
        if len(states) > 1:
            shared.append(_pooled(models, states).reduced(GAUSSIANS))
    scales = np.repeat([1.0, scale], [len(models.stays) // STATES, len(clusters)])
    return Hmms.of(shared, np.reshape(mixtures, (-1, STATES)), np.reshape(stays, (-1, STATES)), scales)


def _pooled(models: PhoneModels, states: Ints) -> Mixture:
    return Mixture.of(np.vstack([models.frames[it] * models.mixtures[it].sums for it in states]))
