"""Aligns one more recogniser's phonemes to a network's bins, in near-linear time.

Runs of phonemes that occur once on each side pin the two together, as in patience diff. Only the
gaps between those anchors need dynamic programming.
"""

from dataclasses import dataclass

import numpy as np

from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.support.arrays import Bits, Bytes, Flags, Floats, Ints
from stdsearch.support.compiled import kernel

UNALIGNED = -1

# Affine gaps keep a few stray phonemes together instead of scattering them over a dropped passage.
GAP_OPEN, GAP_EXTEND, OPTIONAL_BIN = 0.7, 0.6, 0.3
SAME_CLASS, OTHER_CLASS, OTHER_EDGE = 1.0, 1.7, 0.1
# Caption times are rough, so a few seconds' difference only tips the balance; half a minute forbids.
FREE_DRIFT, DRIFT_COST, MAX_DRIFT = 2.0, 0.3, 30.0

_ANCHOR_LENGTHS = (10, 6)
_RECURRENCE, _REPETITIVE = 2000, 0.25  # A share of runs that recur within so many phonemes.
_CHANCE_AGREEMENT = 0.5
_WINDOW = 600
_MAX_CELLS = _WINDOW * _WINDOW
_NEVER = 1e18


@dataclass(frozen=True, slots=True)
class Side:
    """N bins, or N phonemes: a `cells` value that stands for each, its time or NaN, and its `arcs`,
    where bit p is set for phoneme p and bit 0 for the empty arc."""

    cells: Bytes
    times: Floats
    arcs: Bits

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, part: slice) -> "Side":
        return Side(self.cells[part], self.times[part], self.arcs[part])


def align(bins: Side, phonemes: Side, is_vowel: Flags) -> Ints:
    """For each phoneme, its bin or UNALIGNED. The bins rise strictly. Both sides are on one clock."""
    partners = np.full(len(phonemes), UNALIGNED)
    gaps = [(0, len(bins), 0, len(phonemes))]
    while gaps:
        low, high, first, last = gaps.pop()
        left, right = bins[low:high], phonemes[first:last]
        found = np.full(len(right), UNALIGNED)
        if len(left) * len(right) > _MAX_CELLS:
            pinned_bins, pinned_phonemes = _anchors(left, right)
            if not len(pinned_bins) and (cut := _cut_by_time(left, right)):
                gaps += [
                    (low, low + cut[0], first, first + cut[1]),
                    (low + cut[0], high, first + cut[1], last),
                ]
                continue
            found[pinned_phonemes] = pinned_bins
        sides = (left.cells, left.times, left.arcs), (right.cells, right.times)
        wide = _fill_gaps(*sides, is_vowel, found)
        partners[first:last] = np.where(found == UNALIGNED, UNALIGNED, found + low)
        gaps += [(low + a, low + b, first + c, first + d) for a, b, c, d in wide]
    return partners


def without_chance_pairs(bins: Side, phonemes: Side, partners: Ints) -> Ints:
    """Part stretches that agree in neither sound nor time: passages that only one side has, side by side."""
    places = np.flatnonzero(partners != UNALIGNED)
    paired = partners[places]
    drift = np.abs(bins.times[paired] - phonemes.times[places])
    agrees = bins.arcs[paired] & phonemes.arcs[places] != 0
    # Gaps let half of any two passages agree, but seldom twice in a row.
    continues = agrees & np.roll(agrees, 1) & (np.diff(places, prepend=0) == 1)
    is_off = drift > FREE_DRIFT
    stretches = np.cumsum(~is_off)
    agreement = np.bincount(stretches, continues & is_off) / np.bincount(stretches, is_off).clip(1)
    is_far = np.bincount(stretches, drift > 2 * FREE_DRIFT) > 0
    partners = partners.copy()
    partners[places[is_off & (is_far & (agreement < _CHANCE_AGREEMENT))[stretches]]] = UNALIGNED
    return partners


def _share_nearby(flags: Flags, reach: int) -> Floats:
    """The share of true flags within `reach` places of each."""
    totals, places = np.append(0, np.cumsum(flags)), np.arange(len(flags))
    first, stop = (places - reach).clip(0), (places + reach + 1).clip(max=len(flags))
    return (totals[stop] - totals[first]) / (stop - first)


def _is_repetitive(side: Side) -> Flags:
    """Where the speech says again what it said, or is about to say, nearby."""
    codes = phoneme_runs(side.cells, _ANCHOR_LENGTHS[0])
    order = np.argsort(codes, kind="stable")
    is_echo = (np.diff(codes[order]) == 0) & (np.diff(order) < _RECURRENCE)
    recurs = np.zeros(len(side), bool)
    recurs[order[1:][is_echo]] = recurs[order[:-1][is_echo]] = True
    return _share_nearby(recurs, 200) > _REPETITIVE


def on_the_same_clock(bins: Side, phonemes: Side) -> Side:
    """Shift the phonemes' times where a recogniser heard a trimmed copy; drop them if they make no sense."""
    here, there = _shared_runs(bins, phonemes, _ANCHOR_LENGTHS[0])
    drift = bins.times[here] - phonemes.times[there]
    drift = drift[~np.isnan(drift)]
    if not len(drift):
        return phonemes
    offset = float(np.median(drift))
    if np.mean(np.abs(drift - offset) > MAX_DRIFT) > 0.25:
        offset = np.nan
    return Side(phonemes.cells, phonemes.times + offset, phonemes.arcs)


def phoneme_runs(cells: Bytes, length: int) -> Ints:
    """A number for each run of `length` phonemes, ten at most."""
    count = max(len(cells) - length + 1, 0)
    codes = np.zeros(count, np.int64)
    for offset in range(length):
        codes = codes << 6 | cells[offset : offset + count] & PHONEME_MASK
    return codes


def _shared_runs(left: Side, right: Side, length: int) -> tuple[Ints, Ints]:
    """The middles of the runs that each side holds exactly once, in the left side's order."""
    singles = []
    for side in (left, right):
        codes, places, counts = np.unique(phoneme_runs(side.cells, length), True, return_counts=True)
        singles.append((codes[counts == 1], places[counts == 1] + length // 2))
    _, here, there = np.intersect1d(singles[0][0], singles[1][0], assume_unique=True, return_indices=True)
    here, there = singles[0][1][here], singles[1][1][there]
    if len(here):
        # In repetitive speech only slips are unique, and the same slip may be made in different places.
        is_telling = ~(_is_repetitive(left)[here] & _is_repetitive(right)[there])
        here, there = here[is_telling], there[is_telling]
    order = np.argsort(here)
    return here[order], there[order]


def _anchors(left: Side, right: Side) -> tuple[Ints, Ints]:
    for length in _ANCHOR_LENGTHS:
        here, there = _shared_runs(left, right, length)
        timely = ~(np.abs(left.times[here] - right.times[there]) > MAX_DRIFT)
        here, there = here[timely], there[timely]
        if len(here):
            break
    chain = _longest_rising(there)
    return here[chain], there[chain]


def _cut_by_time(left: Side, right: Side) -> tuple[int, int] | None:
    """Where both sides pass the longer one's middle moment, if that makes the problem much smaller."""
    longer = max(left, right, key=len)
    moment = longer.times[len(longer) // 2]
    if np.isnan(moment) or np.isnan(left.times).all() or np.isnan(right.times).all():
        return None
    here, there = (
        int(np.searchsorted(np.fmax.accumulate(np.nan_to_num(s.times)), moment)) for s in (left, right)
    )
    return (here, there) if 0.1 < (here + there) / (len(left) + len(right)) < 0.9 else None


@kernel
def _longest_rising(values: Ints) -> Ints:
    """The places of a longest strictly rising subsequence."""
    tails = np.empty(len(values), np.int64)
    before = np.empty(len(values), np.int64)
    length = 0
    for place in range(len(values)):
        low, high = 0, length
        while low < high:
            middle = (low + high) // 2
            if values[tails[middle]] < values[place]:
                low = middle + 1
            else:
                high = middle
        before[place] = tails[low - 1] if low else -1
        tails[low] = place
        length = max(length, low + 1)
    for rank in range(length - 1, 0, -1):
        tails[rank - 1] = before[tails[rank]]
    return tails[:length]


@kernel
def _fill_gaps(
    bins: tuple[Bytes, Floats, Bits], phonemes: tuple[Bytes, Floats], is_vowel: Flags, partners: Ints
) -> list[tuple[int, int, int, int]]:
    """Align between the anchors in `partners`, and return the gaps that need anchors of their own."""
    wide = []
    low, first = 0, 0
    for last in range(len(partners) + 1):
        if last < len(partners) and partners[last] == UNALIGNED:
            continue
        high = partners[last] if last < len(partners) else len(bins[0])
        is_whole = last - first == len(partners)
        if (high - low) * (last - first) > _MAX_CELLS and not is_whole:
            wide.append((low, high, first, last))
        else:
            _march(bins, phonemes, is_vowel, partners, low, high, first, last)
        low, first = high + 1, last + 1
    return wide


@kernel
def _march(
    bins: tuple[Bytes, Floats, Bits],
    phonemes: tuple[Bytes, Floats],
    is_vowel: Flags,
    partners: Ints,
    low: int,
    high: int,
    first: int,
    last: int,
) -> None:
    """Align a gap exactly. One too large for that goes window by window, keeping each one's first half."""
    while low < high and first < last:
        is_final = (high - low) * (last - first) <= _MAX_CELLS
        bin_stop = high if is_final else min(high, low + _WINDOW)
        stop = last if is_final else min(last, first + _WINDOW)
        _gotoh(bins, phonemes, is_vowel, partners, low, bin_stop, first, stop)
        if is_final:
            return
        bin_limit, limit = low + _WINDOW // 2, min(first + _WINDOW // 2, stop)
        next_low, next_first = low, first
        for place in range(first, stop):
            if place >= limit or partners[place] >= bin_limit:
                partners[place] = UNALIGNED
            elif partners[place] != UNALIGNED:
                next_low, next_first = partners[place] + 1, place + 1
        if next_low - low + next_first - first < _WINDOW // 4:
            # Next to nothing aligned: pass over part of the side that has more left.
            if high - low > last - first:
                next_low = bin_limit
            else:
                next_first = limit
        low, first = next_low, next_first


@kernel
def pair_cost(cell: int, arcs: int, other: int, drift: float, is_vowel: Flags) -> float:
    """What it costs to put phoneme `other` in a bin, `drift` seconds away or NaN."""
    if drift > MAX_DRIFT:
        return _NEVER
    cost = DRIFT_COST if drift > FREE_DRIFT else 0.0
    if (cell ^ other) >> 7:
        cost += OTHER_EDGE
    if np.int64(arcs) >> (other & PHONEME_MASK) & 1:
        return cost
    return cost + (
        SAME_CLASS if is_vowel[cell & PHONEME_MASK] == is_vowel[other & PHONEME_MASK] else OTHER_CLASS
    )


@kernel
def _gotoh(
    bins: tuple[Bytes, Floats, Bits],
    phonemes: tuple[Bytes, Floats],
    is_vowel: Flags,
    partners: Ints,
    low: int,
    high: int,
    first: int,
    last: int,
) -> None:
    """Global alignment with affine gaps (Gotoh, 1982). Writes `partners[first:last]`."""
    (cells, times, arcs), (others, other_times) = bins, phonemes
    paired, passed, added, still_passing, still_adding = 0, 1, 2, 4, 8
    width = last - first
    moves = np.empty((high - low + 1, width + 1), np.uint8)
    best, passing = np.empty(width + 1), np.empty(width + 1)
    for column in range(width + 1):
        best[column] = GAP_OPEN + GAP_EXTEND * column if column else 0.0
        passing[column] = _NEVER
    for row in range(1, high - low + 1):
        here = low + row - 1
        extend = OPTIONAL_BIN if arcs[here] & np.uint64(1) else GAP_EXTEND
        diagonal, adding = best[0], _NEVER
        passing[0] = best[0] = min(passing[0], best[0] + GAP_OPEN) + extend
        for column in range(1, width + 1):
            there = first + column - 1
            runs = still_passing if passing[column] <= best[column] + GAP_OPEN else 0
            runs |= still_adding if adding <= best[column - 1] + GAP_OPEN else 0
            passing[column] = min(passing[column], best[column] + GAP_OPEN) + extend
            adding = min(adding, best[column - 1] + GAP_OPEN) + GAP_EXTEND
            drift = abs(times[here] - other_times[there])
            cost, move = diagonal + pair_cost(cells[here], arcs[here], others[there], drift, is_vowel), paired
            if passing[column] < cost:
                cost, move = passing[column], passed
            if adding < cost:
                cost, move = adding, added
            diagonal, best[column] = best[column], cost
            moves[row, column] = move | runs

    row, column, gap = high - low, width, paired
    while row and column:
        step = moves[row, column]
        move = gap if gap else step & 3
        if move == paired:
            row, column = row - 1, column - 1
            partners[first + column] = low + row
        elif move == passed:
            row, gap = row - 1, passed if step & still_passing else paired
        else:
            column, gap = column - 1, added if step & still_adding else paired
