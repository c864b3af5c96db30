"""The linear-chain CRF over slots. CRFsuite trains it; its weights are all that indexing needs."""

from dataclasses import dataclass

import numpy as np

from stdsearch.support.arrays import Floats
from stdsearch.support.compiled import kernel

LABELS = ("IV", "B-OOV", "I-OOV")


@dataclass(frozen=True, slots=True)
class Crf:
    """`states` (F, 3) weighs each feature for each label; `transitions` (3, 3) go from row to column."""

    states: Floats
    transitions: Floats

    def scores(self, evidence: Floats) -> Floats:
        """(S,): 1 - P(IV)."""
        potentials = np.einsum("sf,fl->sl", evidence, self.states)
        likelihoods = np.exp(potentials - potentials.max(axis=1, keepdims=True))
        marginals = _forward(likelihoods, np.exp(self.transitions))
        backward = _forward(likelihoods[::-1].copy(), np.exp(self.transitions).T.copy())[::-1]
        marginals *= likelihoods * backward
        return 1 - marginals[:, 0] / marginals.sum(axis=1)


@kernel
def _forward(likelihoods: Floats, transitions: Floats) -> Floats:
    """The weight of each label at each slot, given the slots before it, up to a factor."""
    weights = np.zeros(likelihoods.shape)
    weights[:1] = 1.0
    for slot in range(1, len(weights)):
        total = 0.0
        for before in range(len(LABELS)):
            for label in range(len(LABELS)):
                step = weights[slot - 1, before] * likelihoods[slot - 1, before] * transitions[before, label]
                weights[slot, label] += step
                total += step
        for label in range(len(LABELS)):
            weights[slot, label] /= total
    return weights
