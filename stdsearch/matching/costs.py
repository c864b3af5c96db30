"""What each edit costs in the DP."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stdsearch.network.transition import Network
from stdsearch.phonetics.language import PHONEME_MASK, Language
from stdsearch.support.arrays import Floats

_SYMBOLS = PHONEME_MASK + 1
# Recognisers mostly disagree on common words, and names go wrong more freely than those do. So the costs
# are drawn towards 1, and a phoneme of the term that nobody heard costs more than an extra one.
_CONTRAST, _DELETION = 0.3, 1.3
_LONGEST_SLIP = 3  # A longer run of one-sided bins is a dropped word, which says nothing about sounds.


@dataclass(frozen=True, slots=True)
class Costs:
    """`edits[q, a]` is the cost of hearing phoneme a where the term has q. Number 0 is no phoneme, so row
    0 holds the insertions and column 0 the deletions.

    An arc with a share v of the votes adds `few_votes` * (1 - v)², and the empty arc `few_empty_votes` *
    (1 - v)². A match that begins or ends inside a word adds `inside_word` for each such edge.
    """

    edits: Floats
    few_votes: float = 0.0
    few_empty_votes: float = 0.0
    inside_word: float = 0.0

    @classmethod
    def unit(cls) -> "Costs":
        """The costs of Kanda, Itoyama and Okuno (2014): 1 an edit, and empty arcs are free."""
        return cls(1 - np.eye(_SYMBOLS))

    @property
    def is_unit(self) -> bool:
        return bool((self.edits == self.edits.round()).all())

    def to_json(self, language: Language) -> dict[str, Any]:
        size = len(language.phonemes) + 1
        return {
            "edits": self.edits[:size, :size].round(3).tolist(),
            "few_votes": self.few_votes,
            "few_empty_votes": self.few_empty_votes,
            "inside_word": self.inside_word,
        }

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Costs":
        edits, size = cls.unit().edits, len(fields["edits"])
        edits[:size, :size] = fields["edits"]
        return cls(edits, fields["few_votes"], fields["few_empty_votes"], fields["inside_word"])


def count_confusions(networks: Iterable[Network]) -> Floats:
    """How often one row has phoneme q (or none) where another has a, in stretches where they mostly agree."""
    counts = np.zeros(_SYMBOLS * _SYMBOLS)
    for network in networks:
        paths = [
            cells & PHONEME_MASK
            for cells, row in zip(network.cells, network.rows, strict=True)
            if not row.rank
        ]
        for index, left in enumerate(paths):
            for right in paths[:index]:
                pairs = np.stack([left, right]).astype(np.int64)[:, (left | right) != 0]
                differing = np.convolve(pairs[0] != pairs[1], np.ones(9))[4 : 4 + pairs.shape[1]]
                pairs = pairs[:, differing <= _LONGEST_SLIP + 1]
                counts += np.bincount(pairs[0] * _SYMBOLS + pairs[1], minlength=len(counts))
    table = counts.reshape(_SYMBOLS, _SYMBOLS)
    return table + table.T


def learn_edits(confusions: Floats) -> Floats:
    """Edit costs from where recognisers disagree with each other, which takes no labels.

    The cost of a pair is how much rarer it is than the two phonemes' agreement, on a log scale, with the
    average substitution at 1.
    """
    totals = confusions.sum(axis=1) + 1
    chance = np.outer(totals, totals) / totals.sum()
    disagreement = (confusions.sum() - np.trace(confusions) + 1) / totals.sum()
    # A pair that was never seen counts as a tenth as likely as chance among disagreements.
    smoothed = (
        confusions + 0.1 * disagreement * chance + 0.1 * np.sqrt(np.outer(totals, totals) / totals.max() ** 2)
    )
    agreement = np.diag(confusions) + 20
    agreement[0] = np.average(agreement[1:], weights=totals[1:])
    edits = -np.log(smoothed / np.sqrt(np.outer(agreement, agreement)))
    edits[0, :] = edits[:, 0] = -np.log(smoothed[0] / agreement)
    np.fill_diagonal(edits, 0)
    substitutions = (chance * (1 - np.eye(_SYMBOLS)))[1:, 1:]
    edits = (edits / np.average(edits[1:, 1:], weights=substitutions)).clip(0.15, 1.3) ** _CONTRAST
    edits[:, 0] *= _DELETION
    np.fill_diagonal(edits, 0)
    return edits
