"""Aligns a term with every distinct sound of an archive, many sounds to an instruction.

An alignment gains for each phoneme of the term that it explains, and loses for each edit.
"""

from typing import NamedTuple

import numpy as np

from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.stores.embedded.windows import LONGEST_SOUND, PHONEME_BITS
from stdsearch.support.arrays import Bytes, Flags, Ints
from stdsearch.support.compiled import kernel

LONGEST_PATTERN = 32  # phonemes: all gains then fit a byte
MATCH = 3
AKIN, UNLIKE = -1, -3  # One vowel or consonant for another; one for the other kind.
DELETION, INSERTION = -3, -3
OVERHANG = -2  # For a word that goes on past an end of the term.
VOWEL = 0x40
_TILE = 512  # sounds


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
        self._marked = (np.arange(PHONEME_MASK + 1) | VOWEL * is_vowel[: PHONEME_MASK + 1]).astype(np.int8)
        self._stops = np.searchsorted(sounds, 1 << PHONEME_BITS * np.arange(LONGEST_SOUND + 1))
        self._phonemes = np.stack(
            [self._marked[sounds >> PHONEME_BITS * it & PHONEME_MASK] for it in range(LONGEST_SOUND)]
        )

    def gains(self, pattern: Bytes) -> Gains:
        marked, shape = self._marked[pattern], (len(pattern) + 1, len(self.sounds))
        gains = Gains(np.empty(shape, np.int8), np.empty(shape, np.int8), np.zeros(shape[1], np.int8))
        gains.ending[:, 0] = gains.beginning[:, 0] = 0
        _align(self._phonemes, self._stops, marked, gains.ending, gains.best, False)
        _align(self._phonemes, self._stops, marked, gains.beginning, gains.best, True)
        return gains


@kernel
def _align(
    phonemes: np.ndarray, stops: Ints, term: np.ndarray, table: np.ndarray, best: np.ndarray, backwards: bool
) -> None:
    """`phonemes[k]` has each sound's k-th from its end. `stops[n]` ends the sounds of n phonemes."""
    size = len(term)
    old, new = np.empty((size + 1, _TILE), np.int8), np.empty((size + 1, _TILE), np.int8)
    for length in range(1, len(stops)):
        for first in range(stops[length - 1], stops[length], _TILE):
            stop = min(first + _TILE, stops[length])
            own = best[first:stop]
            old.fill(0)
            for step in range(length):
                heard = phonemes[step if backwards else length - 1 - step, first:stop]
                new[0].fill(OVERHANG)
                for place in range(size):
                    said = term[size - 1 - place if backwards else place]
                    _advance(heard, said, old[place], old[place + 1], new[place], new[place + 1])
                old, new = new, old
                _raise(own, old[size], np.int8(OVERHANG))
            for place in range(size + 1):
                _raise(own, old[place], np.int8(0))
                column, found = table[size - place if backwards else place, first:stop], old[place]
                for sound in range(len(column)):
                    column[sound] = found[sound]


@kernel
def _advance(
    heard: np.ndarray,
    said: np.int8,
    diagonal: np.ndarray,
    left: np.ndarray,
    above: np.ndarray,
    cells: np.ndarray,
) -> None:
    """Every step is cast back to a byte, or the loop would not be vectorised in bytes."""
    for sound in range(len(heard)):
        difference = np.int8(heard[sound] ^ said)
        step = np.int8(AKIN) if difference < np.int8(VOWEL) else np.int8(UNLIKE)
        step = np.int8(MATCH) if difference == np.int8(0) else step
        gap = max(np.int8(left[sound] + INSERTION), np.int8(above[sound] + DELETION))
        cells[sound] = max(np.int8(diagonal[sound] + step), gap)


@kernel
def _raise(best: np.ndarray, gains: np.ndarray, extra: np.int8) -> None:
    for sound in range(len(best)):
        best[sound] = max(best[sound], np.int8(gains[sound] + extra))
