"""Features of a detection among the term's others."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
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
    repeats_in_recording: Floats


def crowd(places: Places, heard: list[str], others: "Others") -> Crowd:
    """`heard` is what was written at each place. Its others are the survey's, never the rest of `places`."""
    columns = places.table["cost"].tolist(), places.tracks.tolist(), places.first_bins.tolist(), heard
    raw = Crowd._make(np.array([others.around(*place) for place in zip(*columns, strict=True)]).T)
    gaps = {"behind_best", "ahead_of_next", "best_in_recording"}
    return Crowd._make(
        values.clip(0, _FAR) if name in gaps else np.log1p(values.clip(0, _MANY))
        for name, values in raw._asdict().items()
    )


class Others:
    """The survey's places, which come cheapest first, by track and by spelling."""

    def __init__(self, places: Places, heard: list[str]) -> None:
        tracks = places.tracks.tolist()
        written = places.table["written"].tolist()
        keys = zip(tracks, places.first_bins.tolist(), strict=True)
        self._own = dict(zip(keys, zip(written, heard, strict=True), strict=True))
        self._written, self._repeats = sum(written), Counter(heard)
        self._repeats_in = Counter(zip(tracks, heard, strict=True))
        self._written_in: defaultdict[int, float] = defaultdict(float)
        self._least_in: defaultdict[int, dict[str, float]] = defaultdict(dict)
        self._tracks_of: defaultdict[str, set[int]] = defaultdict(set)
        least: dict[str, float] = {}
        costs = places.table["cost"].tolist()
        for cost, track, share, spelling in zip(costs, tracks, written, heard, strict=True):
            self._written_in[track] += share
            self._least_in[track].setdefault(spelling, cost)
            self._tracks_of[spelling].add(track)
            least.setdefault(spelling, cost)
        self._ranks = {spelling: rank for rank, spelling in enumerate(least)}
        self._costs = [*least.values(), math.inf]

    def around(self, cost: float, track: int, first_bin: int, spelling: str) -> tuple[float, ...]:
        """In the order of `Crowd`."""
        own_share, own_spelling = self._own.get((track, first_bin), (0.0, None))
        rank, tracks = self._ranks.get(spelling), self._tracks_of[spelling]
        following = bisect_right(self._costs, cost) if rank is None else rank + 1
        return (
            self._written - own_share,
            self._written_in[track] - own_share,
            cost - self._costs[0],
            self._costs[following] - cost,
            bisect_right(self._costs, cost + _NEAR) - (rank is not None),
            self._repeats[spelling] - (own_spelling == spelling),
            len(tracks) - (track in tracks),
            next((least for other, least in self._least_in[track].items() if other != spelling), _FAR),
            self._repeats_in[track, spelling] - (own_spelling == spelling),
        )
