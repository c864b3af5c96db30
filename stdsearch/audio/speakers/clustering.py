"""Gives each piece of speech a speaker: change points, then clustering and resegmenting in turn."""

from collections.abc import Sequence

import numpy as np

from stdsearch.audio.speakers.pieces import Piece
from stdsearch.audio.speakers.statistics import (
    COUNT,
    SIZE,
    Criterion,
    Statistics,
    delta_bic,
    log_likelihoods,
    pooled,
)
from stdsearch.support.arrays import Flags, Floats, Ints

# A false change is mended by clustering and a missed one is not, so this criterion is the keener.
CHANGE = Criterion(alpha=0.1, frames=300)
# Strict at first, so that resegmenting can purify the clusters before the closer calls are made.
FIRST_MERGE = Criterion(alpha=0.36, frames=350)
MERGE = Criterion(alpha=0.48, frames=350)
# In loud frames: how much is compared on each side of a candidate, and the least between two changes.
REACH, APART = 130, 80
PAUSE, LONG_PAUSE = 0.25, 2.0
PAUSE_BONUS = 30.0
# What a change of speaker costs in log likelihood.
SWITCH, SWITCH_AT_PAUSE = 150.0, 60.0
# What each such change says for joining its two speakers. Without it, a speaker's vowels may be
# sorted into several clusters that take turns in mid-sentence.
BOND, BOND_AT_PAUSE = 100.0, 30.0


def cluster(pieces: Sequence[Piece], known: Statistics) -> tuple[Ints, Ints]:
    """Labels for the known speakers, two of whom may prove to be one, and for the pieces.

    A label below `len(known)` is the row of the first known speaker that has it.
    """
    parts = np.array([piece.statistics for piece in pieces])
    pauses = np.array([piece.start for piece in pieces]) - [-np.inf, *(piece.end for piece in pieces[:-1])]
    owners, labels = np.arange(len(known)), len(known) - 1 + np.cumsum(changes(parts, pauses))
    count = labels[-1] + 1
    switches = np.where(pauses >= PAUSE, SWITCH_AT_PAUSE, SWITCH)
    bonds = np.where(pauses >= PAUSE, BOND_AT_PAUSE, BOND) * (pauses < LONG_PAUSE)
    for criterion in (FIRST_MERGE, MERGE, MERGE):
        speakers = pooled(known, owners, count) + pooled(parts, labels, count)
        priors = np.zeros((count, count))
        np.add.at(priors, (labels[:-1], labels[1:]), bonds[1:])
        targets = merged(
            speakers, priors + priors.T, np.union1d(owners, labels), np.unique(labels), criterion
        )
        owners, labels = targets[owners], targets[labels]
        present = np.union1d(owners, labels)
        scores = log_likelihoods(parts, pooled(speakers, targets, count)[present])
        labels = present[best_path(scores, switches)]
    return owners, labels


def changes(parts: Statistics, pauses: Floats) -> Flags:
    """Which parts begin a segment: those at a peak of delta-BIC between the speech on either side."""
    totals = np.vstack([np.zeros(SIZE), parts.cumsum(axis=0)])
    places = totals[:-1, COUNT]
    first = (np.searchsorted(places, places - REACH, "right") - 1).clip(0)
    stop = np.searchsorted(places, places + REACH)
    scores = delta_bic(totals[:-1] - totals[first], totals[stop] - totals[:-1], CHANGE)
    scores += PAUSE_BONUS * (pauses >= PAUSE)
    begins = pauses >= LONG_PAUSE
    for index in np.argsort(-scores, kind="stable")[: np.count_nonzero(scores > 0)]:
        begins[index] |= np.abs(places[begins] - places[index]).min() >= APART
    return begins


def merged(speakers: Statistics, priors: Floats, present: Ints, changed: Ints, criterion: Criterion) -> Ints:
    """For each row, the lowest row that it joins, when the closest pair is joined until none is alike.

    Only `present` rows take part, and two are compared only if one of them has `changed`.
    """
    speakers, priors, targets = speakers.copy(), priors.copy(), np.arange(len(speakers))
    scores = np.full((len(speakers), len(speakers)), np.inf)

    def compare(row: int, others: Ints) -> None:
        found = delta_bic(speakers[row], speakers[others], criterion, priors[row, others])
        scores[row, others] = scores[others, row] = found

    for row in changed:
        compare(row, present[(present != row) & np.isinf(scores[row, present])])
    while scores.min() < 0:
        kept, gone = sorted(divmod(int(scores.argmin()), len(scores)))
        speakers[kept] += speakers[gone]
        priors[kept] = priors[:, kept] = priors[kept] + priors[gone]
        targets[targets == gone] = kept
        scores[gone] = scores[:, gone] = np.inf
        present = present[present != gone]
        compare(kept, present[present != kept])
    return targets


def best_path(scores: Floats, switches: Floats) -> Ints:
    """Viterbi over (parts, speakers), where changing speaker before part i costs `switches[i]`."""
    totals = scores.copy()
    for index in range(1, len(scores)):
        totals[index] += np.maximum(totals[index - 1], totals[index - 1].max() - switches[index])
    path = totals.argmax(axis=1)
    for index in range(len(scores) - 1, 0, -1):
        if totals[index - 1, path[index]] >= totals[index - 1, path[index - 1]] - switches[index]:
            path[index - 1] = path[index]
    return path
