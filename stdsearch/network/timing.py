"""Gives every bin a time and a speaker, borrowed from whichever recogniser has one."""

from collections.abc import Sequence

import numpy as np

from stdsearch.network.alignment import FREE_DRIFT
from stdsearch.network.hypothesis import WORD_START, Hypothesis
from stdsearch.support.arrays import Bytes, Flags, Floats
from stdsearch.support.compiled import kernel

_SLOWEST_PHONEME = 0.12  # seconds
_FEWEST_SHARED = 30  # bins that it takes to tell a shifted clock


def bin_times(cells: Bytes, rows: Sequence[Hypothesis]) -> Floats:
    """Start and end (B, 2) of each bin; all NaN if no row has times. Earlier rows count first."""
    times = np.full((cells.shape[1], 2), np.nan)
    lags = []
    for index in sorted(range(len(rows)), key=lambda index: rows[index].cue_times):
        places = np.flatnonzero(cells[index])
        lag = _lag(rows[index].times[:, 0] - times[places, 0])
        if rows[index].is_timed and not rows[index].rank:
            lags.append(lag)
        offered = rows[index].times - lag
        wanted = np.isnan(times[places, 0]) & ~np.isnan(offered[:, 0])
        # Rough or shifted times must not reach outside the room that better ones leave.
        earliest = _carry_forward(times[:, 1])[places[wanted]]
        latest = _carry_forward(times[::-1, 0])[::-1][places[wanted]]
        times[places[wanted]] = np.fmin(np.fmax(offered[wanted], earliest[:, None]), latest[:, None])
    # The clock that most recognisers keep is taken for the recording's.
    times += max(lags, key=lambda lag: sum(abs(lag - other) <= FREE_DRIFT for other in lags), default=0.0)
    times = times.clip(0)
    _interpolate(times, cells.max(axis=0) >= WORD_START)
    return times


def bin_speakers(cells: Bytes, rows: Sequence[Hypothesis]) -> list[str | None]:
    """Who speaks in each bin, by the first row that tells speakers apart. Labels of two rows never mix."""
    for row_cells, row in zip(cells, rows, strict=True):
        if any(row.speakers):
            words = (np.cumsum(row_cells >= WORD_START) - 1).clip(0)
            return [row.speakers[word] for word in words.tolist()]
    return [None] * cells.shape[1]


def _lag(differences: Floats) -> float:
    """How far a row's clock runs ahead of the others', if it does so clearly and steadily; else 0."""
    differences = differences[~np.isnan(differences)]
    if len(differences) < _FEWEST_SHARED:
        return 0.0
    lag = float(np.median(differences))
    return lag if abs(lag) > FREE_DRIFT > np.median(np.abs(differences - lag)) else 0.0


def _carry_forward(values: Floats) -> Floats:
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]


@kernel
def _interpolate(times: Floats, opens_word: Flags) -> None:
    """Spread each untimed run between its neighbours; across a silence, next to the word it belongs to."""
    first = 0
    for stop in range(len(times) + 1):
        if stop < len(times) and np.isnan(times[stop, 0]):
            continue
        count = stop - first
        if 0 < count < len(times):
            longest = count * _SLOWEST_PHONEME
            begin = times[first - 1, 1] if first else max(times[stop, 0] - longest, 0.0)
            end = max(times[stop, 0], begin) if stop < len(times) else begin + longest
            if end - begin > longest:
                begin, end = (end - longest, end) if opens_word[first] else (begin, begin + longest)
            for offset in range(count):
                times[first + offset, 0] = begin + (end - begin) * offset / count
                times[first + offset, 1] = begin + (end - begin) * (offset + 1) / count
        first = stop + 1
