"""Arc selection (section 3.1.1).

A row whose arcs are dropped in a slot takes the path of one that stays. It keeps its words, laid over
that path, so a term that it wrote exactly is still found, and no bin is left without an arc.
"""

from dataclasses import replace

import numpy as np

from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.transition import Network
from stdsearch.selection.slots import Slots
from stdsearch.support.arrays import Bytes, Flags, Floats, Ints

_LONGEST_SLOT = 40  # bins: in a longer one, words laid over another path would be far from their times


def kept_by_kind(is_subword: Flags, scores: Floats, unknown_from: float) -> Flags:
    """(R, S): subword arcs in likely unknown regions, and word arcs elsewhere."""
    return is_subword[:, None] == (scores >= unknown_from)


def kept_by_worth(slots: Slots, worth: Floats, keep_from: float) -> Flags:
    """(R, S): each slot's best row, and the others that are worth enough."""
    is_kept = worth >= keep_from
    is_kept[slots.best_rows, np.arange(len(slots))] = True
    return is_kept


def with_arcs(slots: Slots, is_kept: Flags) -> tuple[Network, Flags]:
    """The network with only the arcs of the rows that are kept (R, S), and which of its bins are left."""
    network, cells = slots.network, slots.network.cells.copy()
    # Where no row is kept, the best one is.
    standing = np.where(slots.phonemes > 0, slots.support + 1e-6 * slots.votes + 2 * is_kept, -1)
    leaders = standing.argmax(axis=0)
    words, lengths = np.diff(slots.first_words), slots.phonemes[leaders, np.arange(len(slots))]
    # A silent row has no word of its own there, so its last one is drawn out.
    follows_a_word = np.pad(slots.phonemes[:, :-1] > 0, ((0, 0), (1, 0)))
    can_follow = np.where(words > 0, words <= lengths, follows_a_word) & (
        np.diff(slots.edges) <= _LONGEST_SLOT
    )
    differs = slots.support < 1 - 1e-9
    for row, slot in np.argwhere(~is_kept & can_follow & differs).tolist():
        if row != leaders[slot]:
            bins = slice(slots.edges[slot], slots.edges[slot + 1])
            cells[row, bins] = _in_words(network.cells[leaders[slot], bins], words[row, slot])
    is_left = cells.max(axis=0) > 0
    speakers = [name for name, stays in zip(network.speakers, is_left.tolist(), strict=True) if stays]
    return replace(
        network, cells=cells.compress(is_left, axis=1), times=network.times[is_left], speakers=speakers
    ), is_left


def _in_words(path: Bytes, count: int) -> Bytes:
    """The path cut into `count` words: where it is cut already, and then from its end."""
    starts: Ints = np.append(
        np.flatnonzero(path >= WORD_START), np.flatnonzero((path > 0) & (path < WORD_START))[::-1]
    )
    cut = path & np.uint8(WORD_START - 1)
    cut[starts[:count]] |= WORD_START
    return cut
