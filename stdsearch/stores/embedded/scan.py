"""The bit-sliced scan: the unit-cost distance from a term to every segment, 512 segments at a time.

Each phoneme has a bitmap `[block][bin][word]` with one bit a segment, set where the bin has an arc for
it. Myers' (1999) cell then takes a few boolean operations for a whole block, and a term reads only its
own phonemes' bitmaps. Bitmap 0 marks the bins that may be skipped for free.
"""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import accumulate, pairwise

import numpy as np

from stdsearch.network.segment import SEGMENT_BINS, Segment
from stdsearch.network.votes import cell_votes
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.stores.embedded.lanes import LANES, WORDS, load, store, zeros
from stdsearch.support.arrays import Bits, Bytes, Flags, Ints
from stdsearch.support.compiled import kernel

SKIPPABLE = 0
BITMAPS = PHONEME_MASK + 1
BLOCK_SHAPE = (SEGMENT_BINS, WORDS)
LONGEST_PATTERN = 31  # The counters have five bits.

_BLOCKS_PER_THREAD = 16
_SKIPPABLE_VOTES = 0.4
_LONGEST_SKIP = 4


def columns_of(segment: Segment) -> Bits:
    """For each bin, a bit for each phoneme on its arcs, and bit SKIPPABLE."""
    return _columns(segment.cells, cell_votes(segment.ranks, segment.weights, segment.cells, segment.shares))


@kernel
def _columns(cells: Bytes, votes: np.ndarray) -> Bits:
    """An empty arc is free only with many votes and in a short run: any term would match in a long one."""
    columns = np.zeros(cells.shape[1], np.uint64)
    run = 0
    for bin_ in range(cells.shape[1] + 1):
        if bin_ < cells.shape[1]:
            for row in range(cells.shape[0]):
                if votes[row, bin_]:
                    columns[bin_] |= np.uint64(1) << np.uint64(cells[row, bin_] & PHONEME_MASK)
            if 1 - votes[:, bin_].sum() >= _SKIPPABLE_VOTES:
                run += 1
                continue
        if run <= _LONGEST_SKIP:
            columns[bin_ - run : bin_] |= np.uint64(1 << SKIPPABLE)
        run = 0
    return columns


@kernel
def set_lane(block: Bits, lane: int, columns: Bits) -> None:
    """Write a segment into an empty lane of a block, which is (BITMAPS, *BLOCK_SHAPE)."""
    bit = np.uint64(1) << np.uint64(lane % 64)
    for bin_, column in enumerate(columns):
        bitmap = 0
        while column:
            if column & np.uint64(1):
                block[bitmap, bin_, lane // 64] |= bit
            column >>= np.uint64(1)
            bitmap += 1


def scan(bitmaps: Bits, has_skips: Flags, patterns: Sequence[Bytes]) -> Bytes:
    """(patterns, lanes): the fewest edits that put each pattern in each lane of the blocks of `has_skips`.

    `bitmaps` is (BITMAPS, blocks or more, *BLOCK_SHAPE), and a pattern at most LONGEST_PATTERN phonemes.
    """
    phonemes = np.concatenate([np.zeros(0, np.int64), *patterns])
    # The kernel checks no bounds, and its counters would wrap in silence.
    if max(map(len, patterns), default=0) > LONGEST_PATTERN or phonemes.max(initial=0) >= len(bitmaps):
        raise ValueError(f"A pattern is at most {LONGEST_PATTERN} phoneme numbers, without flags.")
    blocks = len(has_skips)
    distances = np.empty((len(patterns), blocks * LANES), np.uint8)
    offsets = phonemes * (bitmaps.shape[1] * SEGMENT_BINS)
    bounds = np.array([0, *accumulate(map(len, patterns))])
    threads = max(1, min(_cores(), blocks * len(patterns) // _BLOCKS_PER_THREAD))
    work = partial(_scan_blocks, bitmaps, has_skips, offsets, bounds, distances)
    shares = list(pairwise(blocks * part // threads for part in range(threads + 1)))
    others = [_pool(os.getpid()).submit(work, *share) for share in shares[1:]]
    work(*shares[0])
    for other in others:
        other.result()
    return distances


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process: threads do not survive a fork."""
    return ThreadPoolExecutor(_cores(), thread_name_prefix="scan")


@kernel
def _scan_blocks(
    bitmaps: Bits, has_skips: Flags, offsets: Ints, bounds: Ints, distances: Bytes, first: int, stop: int
) -> None:
    """Memory sets the pace, so every pattern takes its turn at a block while that is in the cache."""
    for block in range(first, stop):
        for pattern in range(len(distances)):
            lanes = distances[pattern, block * LANES : (block + 1) * LANES]
            _scan(bitmaps, has_skips, offsets[bounds[pattern] : bounds[pattern + 1]], block, lanes)


@kernel
def _scan(bitmaps: Bits, has_skips: Flags, offsets: Ints, block: int, distances: Bytes) -> None:
    """`rises` and `falls` are Myers' vertical deltas, down the term; `up` and `down` the horizontal ones."""
    length = len(offsets)
    rises, falls = np.empty((length, WORDS), np.uint64), np.empty((length, WORDS), np.uint64)
    gains = np.empty((5, WORDS), np.uint64)
    rises[:], falls[:] = ~np.uint64(0), 0
    # Two five-bit counters a lane: how far the distance stands above its lowest so far (e), and how
    # far that lowest has come down from the term's length (g).
    e0 = e1 = e2 = e3 = e4 = g0 = g1 = g2 = g3 = g4 = zeros()
    for bin_ in range(block * SEGMENT_BINS, (block + 1) * SEGMENT_BINS):
        up = down = zeros()
        if has_skips[block]:
            skip = load(bitmaps, bin_)
            for place in range(length):
                rise, fall = load(rises, place), load(falls, place)
                level = load(bitmaps, offsets[place] + bin_) | fall | down | skip & ~rise
                drop = skip & fall
                store(rises, place, (down | ~(level | up)) & ~drop)
                store(falls, place, up & level | drop & ~down)
                up, down = (fall | ~(level | rise)) & ~skip, rise & level
        else:
            for place in range(length):
                rise, fall = load(rises, place), load(falls, place)
                level = load(bitmaps, offsets[place] + bin_) | fall | down
                store(rises, place, down | ~(level | up))
                store(falls, place, up & level)
                up, down = fall | ~(level | rise), rise & level

        carry = down & ~(e0 | e1 | e2 | e3 | e4)
        step = up | down ^ carry
        g0, carry = g0 ^ carry, g0 & carry
        g1, carry = g1 ^ carry, g1 & carry
        g2, carry = g2 ^ carry, g2 & carry
        g3, g4 = g3 ^ carry, g4 ^ g3 & carry
        e0, step = e0 ^ step, step & (e0 ^ down)
        e1, step = e1 ^ step, step & (e1 ^ down)
        e2, step = e2 ^ step, step & (e2 ^ down)
        e3, e4 = e3 ^ step, e4 ^ step & (e3 ^ down)

    store(gains, 0, g0)
    store(gains, 1, g1)
    store(gains, 2, g2)
    store(gains, 3, g3)
    store(gains, 4, g4)
    _spread(gains, length, distances)


@kernel
def _spread(gains: Bits, length: int, distances: Bytes) -> None:
    """Turn bit planes into a byte a lane, eight lanes at a time."""
    ones = np.uint64(0x0101010101010101)
    planes, eights = gains.view(np.uint8), distances.view(np.uint64)
    for group in range(LANES // 8):
        total = np.uint64(length) * ones
        for plane in range(len(planes)):
            singled = np.uint64(planes[plane, group]) * ones & np.uint64(0x8040201008040201)
            total -= (singled + np.uint64(0x7F7F7F7F7F7F7F7F) >> np.uint64(7) & ones) << np.uint64(plane)
        eights[group] = total
