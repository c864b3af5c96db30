"""What the index by sound holds of a segment: each word's sound, with the word on either side.

A sound is one integer, six bits a phoneme, so that sounds sort by length. A longer word counts as several.
"""

import numpy as np

from stdsearch.network.hypothesis import WORD_START
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.support.arrays import Bytes, Ints
from stdsearch.support.compiled import kernel

LONGEST_SOUND = 10  # phonemes
PHONEME_BITS = 6
BEFORE, SOUND, AFTER, BIN = range(4)


@kernel
def windows_of(cells: Bytes) -> Ints:
    """(W, 4): the sounds BEFORE, of and AFTER a word, and its first BIN. Sound 0 is no word.

    Where several rows agree on all three words, they have one window.
    """
    rows, bins = cells.shape
    windows, count = np.empty((rows * bins, 4), np.int64), 0
    sounds, firsts = np.empty(bins + 2, np.int64), np.empty(bins + 2, np.int64)
    latest = np.empty(bins, np.int64)
    for bin_ in range(bins):
        latest[bin_] = -1
    earlier = np.empty(rows * bins, np.int64)  # Each window's forerunner in its bin.
    for row in range(rows):
        words = room = sounds[0] = 0
        for bin_ in range(bins):
            if not cells[row, bin_]:
                continue
            if cells[row, bin_] >= WORD_START or not room:
                left = 1
                for later in range(bin_ + 1, bins):
                    if cells[row, later] >= WORD_START:
                        break
                    left += cells[row, later] > 0
                room = left // -(-left // LONGEST_SOUND)  # Equal parts.
                words += 1
                sounds[words], firsts[words] = 0, bin_
            sounds[words] = sounds[words] << PHONEME_BITS | cells[row, bin_] & PHONEME_MASK
            room -= 1
        sounds[words + 1] = 0
        for word in range(1, words + 1):
            before, sound, after, first = sounds[word - 1], sounds[word], sounds[word + 1], firsts[word]
            same = latest[first]
            while same >= 0 and (windows[same, 0], windows[same, 1], windows[same, 2]) != (
                before,
                sound,
                after,
            ):
                same = earlier[same]
            if same < 0:
                windows[count, BEFORE], windows[count, SOUND] = before, sound
                windows[count, AFTER], windows[count, BIN] = after, first
                earlier[count], latest[first] = latest[first], count
                count += 1
    return windows[:count].copy()
