"""Finds the few stretches of a segment that are worth the DP, by a bit-parallel distance (Myers 1999)."""

import numpy as np

from stdsearch.network.encoding import SegmentBatch
from stdsearch.network.hypothesis import WORD_START
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.query.spoken import Query, unflagged
from stdsearch.support.arrays import Bytes, Ints
from stdsearch.support.compiled import kernel

CLOSE = 0.4
"""Every place within so many edits a phoneme is kept, and each segment's best in any case."""
_LONGEST = 63  # phonemes
_MARGIN = 3  # phonemes


def likely_spans(query: Query, batch: SegmentBatch, chosen: Ints) -> Ints:
    """(S, 3): each one's segment, and its first and stop bin. They end between words."""
    patterns = [unflagged(sounds) for sounds in query.distinct_variants(len(query.variants), apart=0.13)]
    if max(map(len, patterns), default=0) > _LONGEST:
        return batch.whole_spans(chosen)
    masks = [[0] * (PHONEME_MASK + 2) for _ in patterns]
    for own, pattern in zip(masks, patterns, strict=True):
        own[-1] = len(pattern)
        for place, phoneme in enumerate(pattern):
            own[phoneme] |= 1 << place
    return _spans(batch.data, batch.layout, chosen, np.array(masks, np.int64).reshape(-1, PHONEME_MASK + 2))


@kernel
def _spans(data: Bytes, layout: Ints, chosen: Ints, masks: Ints) -> Ints:
    """A row of `masks` has a pattern's places of each phoneme, and then its length."""
    widest = total = 0
    for segment in chosen:
        widest, total = max(widest, layout[segment, 2]), total + layout[segment, 2]
    spans, count = np.empty((total // 2 + len(chosen), 3), np.int64), 0
    equal, filled, distances = (
        np.empty(widest, np.int64),
        np.empty(widest, np.int64),
        np.empty(widest, np.int64),
    )
    is_wanted = np.empty(widest + 1, np.bool_)
    for segment in chosen:
        rows, bins = layout[segment, 1], layout[segment, 2]
        at = layout[segment, 0] + 2 * rows
        cells = data[at : at + rows * bins].reshape((rows, bins))
        is_wanted.fill(False)
        for mask in masks:
            equal.fill(0)
            for row in range(rows):
                for bin_ in range(bins):
                    equal[bin_] |= mask[cells[row, bin_] & PHONEME_MASK]
            for row in range(rows):
                _mark(cells[row], equal, mask[-1], filled, distances, is_wanted)
        bin_ = 0
        while bin_ < bins:
            if is_wanted[bin_]:
                spans[count, 0], spans[count, 1] = segment, bin_
                while bin_ < bins and (is_wanted[bin_] or not _is_between_words(cells, bin_)):
                    bin_ += 1
                spans[count, 2] = bin_
                count += 1
            bin_ += 1
    return spans[:count]


@kernel
def _mark(
    cells: Bytes, equal: Ints, length: int, filled: Ints, distances: Ints, is_wanted: np.ndarray
) -> None:
    """The row says which bins there are, and any row's phoneme may stand in each."""
    rises, falls, distance, least, count = -1, 0, length, length - 1, 0
    for bin_ in range(len(cells)):
        if cells[bin_]:
            level = ((equal[bin_] & rises) + rises ^ rises) | equal[bin_] | falls
            up, down = falls | ~(level | rises), rises & level
            distance += (up >> length - 1 & 1) - (down >> length - 1 & 1)
            rises, falls = down << 1 | ~(level | up << 1), up << 1 & level
            filled[count], distances[count], least = bin_, distance, min(least, distance)
            count += 1
    limit = max(least, int(CLOSE * length))
    for end in range(count):
        if distances[end] <= limit:
            first = filled[max(end - length - distances[end] - _MARGIN, 0)]
            for bin_ in range(first, filled[min(end + _MARGIN, count - 1)] + 1):
                is_wanted[bin_] = True


@kernel
def _is_between_words(cells: Bytes, bin_: int) -> bool:
    for row in range(len(cells)):
        ahead = bin_
        while ahead < cells.shape[1] and not cells[row, ahead]:
            ahead += 1
        if ahead < cells.shape[1] and cells[row, ahead] < WORD_START:
            return False
    return True
