import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stdsearch.network.segment import SEGMENT_BINS
from stdsearch.stores.embedded import scan as scanning
from stdsearch.stores.embedded.lanes import LANES
from stdsearch.stores.embedded.scan import (
    BITMAPS,
    BLOCK_SHAPE,
    LONGEST_PATTERN,
    SKIPPABLE,
    columns_of,
    scan,
    set_lane,
)
from tests.network.speech import PHONEMES, plain_votes, segment_from, small_segments

SKIP = np.uint64(1 << SKIPPABLE)


def plain_scan(columns, pattern):
    """The textbook DP, for each row of `columns` (lanes, bins)."""
    previous = np.repeat(np.arange(len(pattern) + 1)[:, None], len(columns), axis=1)
    best = previous[-1]
    for column in columns.T.astype(np.int64):
        insertion = 1 - (column >> SKIPPABLE & 1)
        current = np.zeros_like(previous)
        for j, phoneme in enumerate(pattern, 1):
            substituted = previous[j - 1] + 1 - (column >> phoneme & 1)
            current[j] = np.minimum(np.minimum(substituted, previous[j] + insertion), current[j - 1] + 1)
        previous, best = current, np.minimum(best, current[-1])
    return best


def assert_scan_is_exact(pattern, skips, seed):
    """`skips` gives each block's share of skippable bins."""
    chance = np.random.default_rng(seed)
    bitmaps = np.zeros((BITMAPS, len(skips) + 1, *BLOCK_SHAPE), np.uint64)
    columns = np.zeros((len(skips), 12, SEGMENT_BINS), np.uint64)
    lanes = []
    for number, share in enumerate(skips):
        block = np.zeros((BITMAPS, *BLOCK_SHAPE), np.uint64)
        chosen = [0, LANES - 1, *chance.choice(np.arange(1, LANES - 1), 10, replace=False)]
        for row, lane in zip(columns[number], chosen, strict=True):
            length = chance.choice([3, 40, SEGMENT_BINS])
            heard = chance.choice([*PHONEMES, *range(4, chance.integers(4, 60))], (2, length))
            if length > len(pattern) and chance.random() < 0.5:
                first = chance.choice([0, length - len(pattern)])
                heard[0, first : first + len(pattern)] = np.where(
                    chance.random(len(pattern)) < 0.9, pattern, 5
                )
            row[:length] = 1 << heard[0] | 1 << heard[1] | (chance.random(length) < share) << SKIPPABLE
            set_lane(block, lane, row[:length])
            lanes.append(number * LANES + lane)
        bitmaps[:, number] = block
    expected = np.full(len(skips) * LANES, len(pattern))
    expected[lanes] = plain_scan(columns.reshape(-1, SEGMENT_BINS), pattern)
    np.testing.assert_array_equal(
        scan(bitmaps, np.array(skips) > 0, [np.array(pattern[::-1], np.uint8), np.array(pattern, np.uint8)])[
            1
        ],
        expected,
    )


@settings(max_examples=40)
@given(
    st.sampled_from([1, 2, 5, 9, 16, 17, LONGEST_PATTERN]),
    st.lists(st.sampled_from([0, 0.1, 0.6]), min_size=1, max_size=3),
    st.integers(0, 9999),
)
def test_scan_agrees_with_the_plain_dp(length, skips, seed):
    assert_scan_is_exact(np.random.default_rng(seed).choice(PHONEMES, length).tolist(), skips, seed)


def test_threads_share_the_blocks_and_give_the_same_distances(monkeypatch):
    kernel, threads = scanning._scan_blocks, set()

    def watched(*arguments):
        threads.add(threading.get_ident())
        kernel(*arguments)

    monkeypatch.setattr(scanning, "_cores", lambda: 3)
    monkeypatch.setattr(scanning, "_scan_blocks", watched)
    assert_scan_is_exact([1, 2, 3, 62, 2, 2, 1], [0, 0.2] * 25, seed=0)
    assert len(threads) > 1


@pytest.mark.parametrize("pattern", [[1] * (LONGEST_PATTERN + 1), [BITMAPS]])
def test_pattern_that_the_kernel_cannot_hold_is_refused(pattern):
    bitmaps = np.zeros((BITMAPS, 1, *BLOCK_SHAPE), np.uint64)
    with pytest.raises(ValueError, match="pattern"):
        scan(bitmaps, np.zeros(1, bool), [np.array(pattern, np.uint8)])


@given(small_segments())
def test_columns_hold_the_phonemes_that_have_votes(segment):
    expected = [sum({1 << phoneme for phoneme, vote in column if vote}) for column in plain_votes(segment)]
    assert (columns_of(segment) & ~SKIP).tolist() == expected


@pytest.mark.parametrize("tail", [[], [3]])
@pytest.mark.parametrize(("run", "hearers", "is_free"), [(2, 1, True), (2, 3, False), (12, 1, False)])
def test_only_a_short_run_that_many_left_empty_is_skippable(run, hearers, is_free, tail):
    rows = [[1, *[2 if row < hearers else 0] * run, *tail] for row in range(4)]
    assert (columns_of(segment_from(rows)) & SKIP).tolist() == [0, *[is_free] * run, *[0] * len(tail)]
