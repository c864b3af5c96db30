"""Distances between phonemes, from the Gaussians of an acoustic model."""

from pathlib import Path

import numpy as np

from stdsearch.errors import InputError
from stdsearch.phonetics.language import PHONEME_MASK, Language
from stdsearch.phonetics.sphinx import Gaussians, read_acoustic_model
from stdsearch.support.arrays import Floats

# Raw distances span two orders of magnitude. The root brings them to the range of the learned costs,
# so that the same weights and threshold serve both.
_CONTRAST = 0.3


def bhattacharyya(left: Gaussians, right: Gaussians) -> float:
    """The distance between two phonemes' diagonal Gaussians, averaged over their states."""
    pooled = (left.variances + right.variances) / 2
    apart = (left.means - right.means) ** 2 / (8 * pooled)
    spread = np.log(pooled / np.sqrt(left.variances * right.variances)) / 2
    return max(float((apart + spread).sum(axis=1).mean()), 0.0)


def acoustic_edits(folder: Path, language: Language) -> Floats:
    """A table like `Costs.edits` from a CMU Sphinx model. Adding or losing a phoneme costs 1."""
    model = read_acoustic_model(folder)
    if lacking := [name for name in language.phonemes if name not in model]:
        raise InputError(
            str(folder),
            f"this acoustic model lacks {len(lacking)} of the {len(language.phonemes)} phonemes of the "
            f'language "{language.code}": {" ".join(lacking)}. Give a model of that language, or none.',
        )
    phonemes = [model[name] for name in language.phonemes]
    distances = np.array([[bhattacharyya(left, right) for right in phonemes] for left in phonemes])
    average = distances.sum() / (len(phonemes) * (len(phonemes) - 1))
    if not average > 0:
        raise InputError(str(folder), "all phonemes of this acoustic model are alike. Give a trained model.")
    edits = 1 - np.eye(PHONEME_MASK + 1)
    edits[1 : len(phonemes) + 1, 1 : len(phonemes) + 1] = (distances / average) ** _CONTRAST
    return edits
