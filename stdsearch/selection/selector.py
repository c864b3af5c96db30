"""What is learned for choosing arcs and units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stdsearch.phonetics.language import Language
from stdsearch.selection.crf import LABELS, Crf
from stdsearch.selection.evidence import NAMES, evidence
from stdsearch.selection.slots import Slots
from stdsearch.support.arrays import Flags, Floats

_CLUES = 5


@dataclass(frozen=True, slots=True)
class Selector:
    """A slot is probably misrecognised from a score of `unknown_from` up.

    `helpfulness` weighs the `clues` to whether a row's arcs help, and they stay from `keep_from` up. A
    segment is kept in syllables if all its slots score under `phonemes_from`.
    """

    crf: Crf
    helpfulness: Floats
    unknown_from: float
    keep_from: float
    phonemes_from: float

    def scores(self, slots: Slots, language: Language, is_subword: Flags) -> Floats:
        """(S,): the probability that each slot lies in an unknown word."""
        return self.crf.scores(evidence(slots, language, is_subword))

    def worth(self, slots: Slots, scores: Floats) -> Floats:
        """(R, S): the log-odds that a row has a rare word's sounds better than the slot's best row."""
        return np.einsum("rsc,c", clues(slots, scores), self.helpfulness)

    def to_json(self) -> dict[str, Any]:
        fields = {
            "states": self.crf.states,
            "transitions": self.crf.transitions,
            "helpfulness": self.helpfulness,
            "thresholds": np.array([self.unknown_from, self.keep_from, self.phonemes_from]),
        }
        return {name: values.round(5).tolist() for name, values in fields.items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Selector":
        def read(name: str, *shape: int) -> Floats:
            values = np.array(stored[name], float)
            if values.shape != shape or not np.isfinite(values).all():
                raise ValueError(f"{name} are damaged")
            return values

        crf = Crf(read("states", len(NAMES), len(LABELS)), read("transitions", len(LABELS), len(LABELS)))
        return cls(crf, read("helpfulness", _CLUES), *read("thresholds", 3).tolist())


def clues(slots: Slots, scores: Floats) -> Floats:
    """(R, S, 5). A recogniser is known by its vote, not its name, so that what is learned carries over."""
    best = slots.support[slots.best_rows, np.arange(len(slots))]
    log_odds = np.log(scores.clip(1e-6) / (1 - scores).clip(1e-6))
    columns = (
        1.0,
        log_odds,
        slots.votes / slots.votes.max(axis=0).clip(1e-9),
        best - slots.support,
        slots.phonemes == 0,
    )
    return np.stack(np.broadcast_arrays(*columns), axis=2).astype(float)
