"""A run: the windows of some segments, in order of their sound.

A posting is one integer: from the top, the numbers of the sounds before and after, the bin, and the segment.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stdsearch.stores.embedded.windows import AFTER, BEFORE, BIN, SOUND
from stdsearch.support.arrays import Ints
from stdsearch.support.compiled import kernel

SEGMENT_BITS, BIN_BITS, SOUND_BITS = 18, 6, 20
SEGMENT_MASK, BIN_MASK, SOUND_MASK = (1 << SEGMENT_BITS) - 1, (1 << BIN_BITS) - 1, (1 << SOUND_BITS) - 1
AFTER_SHIFT = SEGMENT_BITS + BIN_BITS
BEFORE_SHIFT = AFTER_SHIFT + SOUND_BITS
BINS_A_STEP = 5
GONE = -1


@dataclass(frozen=True, slots=True)
class Directory:
    """A run's V `sounds`, ascending from 0, with the `counts` (V,) of their postings.

    `slots` has each segment's slot, or GONE for one that was removed.
    """

    sounds: Ints
    counts: Ints
    slots: Ints


@dataclass(frozen=True, slots=True)
class Run:
    directory: Directory
    postings: Ints

    @classmethod
    def of(cls, slots: Ints, windows: Sequence[Ints]) -> "Run":
        every = np.concatenate(windows)
        sounds, numbers = np.unique(np.append(every[:, [BEFORE, SOUND, AFTER]], 0), return_inverse=True)
        before, own, after = numbers[:-1].reshape(-1, 3).T
        segments = np.repeat(np.arange(len(slots)), [len(it) for it in windows])
        steps = np.minimum(every[:, BIN] // BINS_A_STEP, BIN_MASK)
        postings = before << BEFORE_SHIFT | after << AFTER_SHIFT | steps << SEGMENT_BITS | segments
        counts = np.bincount(own, minlength=len(sounds))
        return cls(Directory(sounds, counts, slots), postings[np.argsort(own, kind="stable")])

    @classmethod
    def merged(cls, runs: Sequence["Run"]) -> "Run":
        """Without a trace of the segments that are gone."""
        parts = [(run.postings, run.directory) for run in runs]
        counts = [_living(postings, it.counts, it.slots) for postings, it in parts]
        sounds = np.unique(
            np.concatenate([[0], *(it.sounds[own > 0] for (_, it), own in zip(parts, counts, strict=True))])
        )
        totals = np.zeros(len(sounds), np.int64)
        # A sound that only removed segments had is no living posting's neighbour either.
        numbers = [np.searchsorted(sounds, it.sounds).clip(max=len(sounds) - 1) for _, it in parts]
        for own, count in zip(numbers, counts, strict=True):
            totals[own[count > 0]] += count[count > 0]
        joined, free, first = np.empty(totals.sum(), np.int64), np.cumsum(totals) - totals, 0
        for (postings, it), own in zip(parts, numbers, strict=True):
            is_kept = it.slots != GONE
            _move(
                postings,
                it.counts,
                own,
                np.where(is_kept, first + np.cumsum(is_kept) - 1, GONE),
                joined,
                free,
            )
            first += int(is_kept.sum())
        slots = np.concatenate([it.slots[it.slots != GONE] for _, it in parts])
        return cls(Directory(sounds, totals, slots), joined)


@kernel
def _living(postings: Ints, counts: Ints, slots: Ints) -> Ints:
    living, at = np.zeros(len(counts), np.int64), 0
    for sound in range(len(counts)):
        for _ in range(counts[sound]):
            living[sound] += slots[postings[at] & SEGMENT_MASK] != GONE
            at += 1
    return living


@kernel
def _move(postings: Ints, counts: Ints, sounds: Ints, segments: Ints, joined: Ints, free: Ints) -> None:
    """With the new numbers of their `sounds` and `segments`, each to the next place that is `free`."""
    at = 0
    for sound in range(len(counts)):
        for _ in range(counts[sound]):
            posting, at = postings[at], at + 1
            segment = segments[posting & SEGMENT_MASK]
            if segment != GONE:
                before, after = posting >> BEFORE_SHIFT & SOUND_MASK, posting >> AFTER_SHIFT & SOUND_MASK
                rest = posting & BIN_MASK << SEGMENT_BITS | segment
                joined[free[sounds[sound]]] = (
                    sounds[before] << BEFORE_SHIFT | sounds[after] << AFTER_SHIFT | rest
                )
                free[sounds[sound]] += 1
