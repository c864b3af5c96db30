"""The distances of the trigram method: equations 2 to 5 of the paper that `trigrams` cites."""

from dataclasses import dataclass

import numpy as np

from stdsearch.matching.syllables import syllable_distance, syllable_distances
from stdsearch.matching.trigrams import Lattice
from stdsearch.network.arcs import Arcs
from stdsearch.phonetics.language import PHONEME_MASK, Language
from stdsearch.support.arrays import Floats, Ints
from stdsearch.support.compiled import kernel

N_BEST = 5


@dataclass(frozen=True, slots=True)
class Weights:
    """The paper's parameters, for distances where the average substitution of a phoneme is 1."""

    substitution: float = 1.0  # Alpha in equation 1.
    insertion: float = 0.7  # Beta.
    deletion: float = 1.0  # Gamma.
    dummy: float = 1.0  # Lambda in equation 2.
    dummy_penalty: float = 0.1  # Delta S.
    listed: float = 0.1  # Eta in equation 3.
    insertion_penalty: float = 0.3  # Delta I in equation 4.
    deletion_penalty: float = 0.3  # Delta D in equation 5.
    dummies: int = 2  # The most that one trigram may hold.


@dataclass(frozen=True, slots=True)
class Distances:
    """Weighted distances between syllables, from a table of phoneme `edits` laid out as in `Costs`."""

    language: Language
    edits: Floats
    weights: Weights

    def lattice(self, term: Ints, arcs: Arcs) -> Lattice:
        """A position's candidates are its five arcs with the most votes; the earlier row wins a tie."""
        weights, size = self.weights, len(arcs.empty)
        counts = np.diff(arcs.bins)
        positions = np.repeat(np.arange(size), counts)
        symbols = arcs.symbols[np.lexsort((-arcs.votes, positions))]
        ranks = np.arange(len(symbols)) - arcs.bins[positions]
        best = np.zeros(size, np.int64)
        best[positions[ranks == 0]] = symbols[ranks == 0]

        listed = np.zeros((len(term), size), np.bool_)
        places, found = np.nonzero((term[:, None] == symbols) & (ranks < N_BEST))
        listed[places, positions[found]] = True
        heard, numbers = np.unique(best, return_inverse=True)
        apart = syllable_distances(term, heard, self.edits).take(numbers, axis=1)
        substitutions = np.where(
            listed, apart * weights.listed, apart * weights.dummy + weights.dummy_penalty
        )

        context = _from_context(best, self._vowels(heard)[numbers], arcs.segments, self.edits)
        # The paper's lattice has no empty arcs. Those who voted for one heard no insertion.
        insertions = (context + weights.insertion_penalty) * (1 - arcs.empty)
        return Lattice(
            arcs.segments, listed, weights.substitution * substitutions, weights.insertion * insertions
        )

    def deletions(self, term: Ints) -> Floats:
        context = _from_context(term, self._vowels(term), np.array([0, len(term)]), self.edits)
        return self.weights.deletion * (context + self.weights.deletion_penalty)

    def _vowels(self, syllables: Ints) -> Ints:
        """Each syllable's vowel, or the syllable itself where it has none (ん)."""
        is_vowel = np.zeros(PHONEME_MASK + 1, np.bool_)
        is_vowel[[self.language.phonemes.index(name) + 1 for name in self.language.vowels]] = True
        vowels = syllables
        for shift in range(0, 60, 6):
            phonemes = syllables >> shift & PHONEME_MASK
            vowels = np.where(is_vowel[phonemes], phonemes, vowels)
        return vowels


@kernel
def _from_context(syllables: Ints, vowels: Ints, runs: Ints, edits: Floats) -> Floats:
    """Equations 4 and 5: the least distance to the syllable before, to its vowel, and to the one after."""
    distances = np.empty(len(syllables))
    for run in range(len(runs) - 1):
        for place in range(runs[run], runs[run + 1]):
            syllable, least = syllables[place], np.inf
            if place > runs[run]:
                least = min(
                    syllable_distance(syllable, syllables[place - 1], edits),
                    syllable_distance(syllable, vowels[place - 1], edits),
                )
            if place + 1 < runs[run + 1]:
                least = min(least, syllable_distance(syllable, syllables[place + 1], edits))
            distances[place] = least if least < np.inf else 1.0
    return distances
