"""Syllables as numbers, and the distances between them."""

import numpy as np

from stdsearch.phonetics.language import PHONEME_MASK, SYLLABLE_START, Sounds
from stdsearch.support.arrays import Floats, Ints
from stdsearch.support.compiled import kernel


def syllables_of(sounds: Sounds) -> Ints:
    """Each syllable's first ten phonemes, six bits each, as in `Arcs`."""
    syllables: list[int] = []
    for cell in sounds:
        if cell & SYLLABLE_START or not syllables:
            syllables.append(0)
        if not syllables[-1] >> 54:
            syllables[-1] = syllables[-1] << 6 | cell & PHONEME_MASK
    return np.array(syllables, np.int64)


@kernel
def syllable_distance(said: int, heard: int, edits: Floats) -> float:
    """The cost of the phoneme edits between two syllables, per phoneme of the longer. 0 is no syllable."""
    column = np.zeros(11)
    length = heard_length = 0
    while said >> 6 * length:
        column[length + 1] = column[length] + edits[said >> 6 * length & PHONEME_MASK, 0]
        length += 1
    while heard:
        other = heard & PHONEME_MASK
        diagonal = column[0]
        column[0] += edits[0, other]
        for place in range(length):
            phoneme = said >> 6 * place & PHONEME_MASK
            indel = min(column[place + 1] + edits[0, other], column[place] + edits[phoneme, 0])
            diagonal, column[place + 1] = column[place + 1], min(diagonal + edits[phoneme, other], indel)
        heard >>= 6
        heard_length += 1
    return column[length] / max(length, heard_length, 1)


@kernel
def syllable_distances(said: Ints, heard: Ints, edits: Floats) -> Floats:
    """Every distance between two lists of syllables."""
    table = np.empty((len(said), len(heard)))
    for row in range(len(said)):
        for column in range(len(heard)):
            table[row, column] = syllable_distance(said[row], heard[column], edits)
    return table
