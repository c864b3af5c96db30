"""Features of a detection among the term's others."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.support.arrays import Floats

_NEAR = 0.05
_FAR = 0.3  # A gap tells no more beyond this, and in a few seconds of audio every gap is wide.
_MANY = 20


class Crowd(NamedTuple):
    """All (D,). A recogniser that can write the term seldom misspells it; a name recurs in its recording;
    and a term that resembles many different words is likely to be matched by chance.
    """

    written_elsewhere: Floats
    written_in_recording: Floats
    behind_best: Floats
    ahead_of_next: Floats
    lookalikes: Floats
    repeats: Floats
    other_recordings: Floats
    best_in_recording: Floats


def crowd(detections: Places, heard: list[str]) -> Crowd:
    """`heard` is what was written at each detection. They come cheapest first."""
    table = detections.table
    costs, tracks, written = table["cost"], detections.batch.tracks[table["segment"]], table["written"]
    _, track_numbers = np.unique(tracks, return_inverse=True)
    _, firsts, spellings, repeats = np.unique(
        heard, return_index=True, return_inverse=True, return_counts=True
    )
    recordings = Counter(
        spelling for spelling, _ in set(zip(spellings.tolist(), tracks.tolist(), strict=True))
    )
    distinct = np.append(np.sort(costs[firsts]), np.inf)
    rank = np.argsort(np.argsort(firsts))[spellings]
    return Crowd(
        written_elsewhere=_few(written.sum() - written),
        written_in_recording=_few(np.bincount(track_numbers, written)[track_numbers] - written),
        behind_best=(costs - costs[0]).clip(0, _FAR),
        ahead_of_next=(distinct[rank + 1] - costs).clip(0, _FAR),
        lookalikes=_few(np.searchsorted(distinct, costs + _NEAR, side="right") - 1),
        repeats=_few(repeats[spellings] - 1),
        other_recordings=_few(np.array([recordings[spelling] - 1 for spelling in spellings.tolist()])),
        best_in_recording=_best_other(costs, track_numbers.tolist(), spellings.tolist()),
    )


def _few(counts: np.ndarray) -> Floats:
    return np.log1p(counts.clip(0, _MANY))


def _best_other(costs: Floats, tracks: list[int], spellings: list[int]) -> Floats:
    """The least cost of another spelling in the same recording."""
    leaders: dict[int, dict[int, float]] = {}
    for cost, track, spelling in zip(costs.tolist(), tracks, spellings, strict=True):
        if len(leading := leaders.setdefault(track, {})) < 2:
            leading.setdefault(spelling, cost)
    return np.array(
        [
            min([_FAR, *(cost for other, cost in leaders[track].items() if other != spelling)])
            for track, spelling in zip(tracks, spellings, strict=True)
        ]
    )
