"""Static linear interpolation of back-off models."""

from collections.abc import Sequence

import numpy as np

from stdsearch.lm.ngrams import BEGIN, NEVER, Level, NGrams
from stdsearch.support.arrays import Floats, Ints

# Less probability than this is the rounding of an ARPA file.
_NOTHING = 1e-7


def mix(models: Sequence[NGrams], weights: Sequence[float]) -> NGrams:
    """Every n-gram of any model gets the weighted sum of what the models give it, backing off or not.

    A model gives nothing to a word that it lacks. The back-off weights then make each history sum to one.
    The models' tokens need not be sorted.
    """
    tokens = tuple(sorted({token for model in models for token in model.tokens}))
    inward = [np.array([model.places.get(token, -1) for token in tokens]) for model in models]

    def weighted(grams: Ints) -> Floats:
        total = np.zeros(len(grams))
        for model, weight, places in zip(models, weights, inward, strict=True):
            total += weight * 10 ** model.log_probabilities(places[grams])
        return total

    keys = np.arange(len(tokens))
    unigrams = weighted(keys[:, None]) * (np.array(tokens, object) != BEGIN)
    mixed = NGrams(tokens, (Level(keys, _log(unigrams / unigrams.sum()), np.zeros(len(keys))),))
    outward = [np.array([mixed.places[token] for token in model.tokens]) for model in models]
    for length in range(2, max(len(model.levels) for model in models) + 1):
        listed = zip(models, outward, strict=True)
        grams = np.concatenate(
            [places[it.grams(length)] for it, places in listed if len(it.levels) >= length]
        )
        keys, firsts = np.unique(mixed.find(grams[:, :-1]) * len(tokens) + grams[:, -1], return_index=True)
        grams = grams[firsts]
        mixed = _extended(mixed, keys, weighted(grams), 10 ** mixed.log_probabilities(grams[:, 1:]))
    return mixed


def _extended(model: NGrams, keys: Ints, probabilities: Floats, shorter: Floats) -> NGrams:
    """With one more level. `shorter` is what each of its n-grams gets without its first token."""
    top, histories = model.levels[-1], keys // len(model.tokens)
    taken = np.bincount(histories, probabilities, len(top.keys))
    unlisted = 1 - np.bincount(histories, shorter, len(top.keys))
    # Where no word or no probability is left to back off with, the listed words must sum to one alone.
    is_closed = (unlisted < _NOTHING) | (taken > 1 - _NOTHING)
    scales = np.where(is_closed, taken, 1)[histories]
    backoffs = _log(np.where(is_closed, _NOTHING, (1 - taken) / unlisted.clip(_NOTHING)))
    longest = Level(keys, _log(probabilities / scales), np.zeros(len(keys)))
    return NGrams(model.tokens, (*model.levels[:-1], Level(top.keys, top.logs, backoffs), longest))


def _log(probabilities: Floats) -> Floats:
    return np.log10(probabilities.clip(10**NEVER))
