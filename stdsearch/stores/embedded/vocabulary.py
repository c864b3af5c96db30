"""Aligns a term with every distinct sound of an archive, many sounds to an instruction.

An alignment gains for each phoneme of the term that it explains, and loses for each edit.
"""

from typing import NamedTuple

import numpy as np

from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.stores.embedded.windows import LONGEST_SOUND, PHONEME_BITS
from stdsearch.support.arrays import Bytes, Flags, Ints
from stdsearch.support.compiled import kernel
from stdsearch.support.vectors import WIDTH, add, filled, if_less, larger, load, store, xor

LONGEST_PATTERN = 32  # phonemes: a place's gain then fits a byte
MATCH = 6
AKIN, UNLIKE = 1, -1  # One vowel or consonant for another; one for the other kind.
DELETION, INSERTION = -1, -4
OVERHANG = -4  # For a word that goes on past an end of the term.
VOWEL = 0x40


class Gains(NamedTuple):
    """For a term of M phonemes and V sounds. `ending[j]` is the gain of a word that ends just before the
    term's phoneme j, and `beginning[i]` that of one that begins at phoneme i; both are (M + 1, V).
    `best` (V,) is its gain anywhere."""

    ending: np.ndarray
    beginning: np.ndarray
    best: np.ndarray


class Vocabulary:
    """`sounds` are ascending, and so grouped by length."""

    def __init__(self, sounds: Ints, is_vowel: Flags) -> None:
        self.sounds = sounds
        self._marked = (np.arange(PHONEME_MASK + 1) | VOWEL * is_vowel).astype(np.int8)
        self._stops = np.searchsorted(sounds, 1 << PHONEME_BITS * np.arange(LONGEST_SOUND + 1))
        self.lengths = np.repeat(np.arange(LONGEST_SOUND + 1, dtype=np.int8), np.diff(self._stops, prepend=0))
        padded = np.pad(sounds, (0, WIDTH))
        self._phonemes = self._marked[
            padded >> PHONEME_BITS * np.arange(LONGEST_SOUND)[:, None] & PHONEME_MASK
        ]

    def gains(self, pattern: Bytes) -> Gains:
        """The arrays go on for WIDTH meaningless sounds."""
        tables = np.empty((2, len(pattern) + 1, self._phonemes.shape[1]), np.int8)
        tables[:, :, 0] = 0
        best = np.zeros(self._phonemes.shape[1], np.int8)
        _align(self._phonemes, self._stops, self._marked[pattern], tables, best)
        return Gains(tables[0], tables[1], best)


@kernel
def _align(phonemes: np.ndarray, stops: Ints, term: np.ndarray, tables: np.ndarray, best: np.ndarray) -> None:
    """`phonemes[k]` has each sound's k-th from its end, and `stops[n]` ends the sounds of n phonemes.

    A vector that runs past the sounds of its length leaves rubbish, which the next length overwrites.
    """
    size, stride = len(term), phonemes.shape[1]
    column = np.empty((size + 1) * WIDTH, np.int8)
    for length in range(1, len(stops)):
        for first in range(stops[length - 1], stops[length], WIDTH):
            highest = filled(0)
            for backwards in range(2):
                for place in range(size + 1):
                    store(column, place * WIDTH, filled(0))
                for step in range(length):
                    heard = load(phonemes, (step if backwards else length - 1 - step) * stride + first)
                    diagonal, above = load(column, 0), filled(OVERHANG)
                    store(column, 0, above)
                    for place in range(1, size + 1):
                        difference = xor(heard, filled(term[size - place if backwards else place - 1]))
                        gain = if_less(difference, filled(VOWEL), filled(AKIN), filled(UNLIKE))
                        gain = if_less(difference, filled(1), filled(MATCH), gain)
                        left = load(column, place * WIDTH)
                        through = larger(add(diagonal, gain), add(left, filled(INSERTION)))
                        diagonal, above = left, larger(through, add(above, filled(DELETION)))
                        store(column, place * WIDTH, above)
                    highest = larger(highest, add(above, filled(OVERHANG)))
                for place in range(size + 1):
                    row = 2 * size + 1 - place if backwards else place
                    store(tables, row * stride + first, load(column, place * WIDTH))
                    highest = larger(highest, load(column, place * WIDTH))
            store(best, first, highest)
