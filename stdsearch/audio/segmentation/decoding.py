"""Decodes the sound models in parallel, without end (Kobayashi et al., section 2.2)."""

from collections.abc import Iterable, Iterator

import numpy as np

from stdsearch.audio.sound import Sound
from stdsearch.audio.spectra import Frames
from stdsearch.support.arrays import Floats, Ints

SOUNDS = tuple(Sound)
MAX_DELAY = 96
"""Ticks after which the best path so far is taken, though others survive."""

# A pause remembers the voice before it, so that one short word need not prove its voice alone.
_STATES = np.array([SOUNDS.index(Sound(name)) for name in ("silence", "silence", "music", "male", "female")])
_EDGE, _TUNE, _VOICE_IN_PAUSE, _VOICE_IN_SPEECH = 2.5, 14.0, 7.0, 12.0
_SWITCH_COSTS = np.array(
    [
        [0, _VOICE_IN_PAUSE, _TUNE, _EDGE, _EDGE + _VOICE_IN_PAUSE],
        [_VOICE_IN_PAUSE, 0, _TUNE, _EDGE + _VOICE_IN_PAUSE, _EDGE],
        [_TUNE, _TUNE, 0, _TUNE, _TUNE],
        [_EDGE, _EDGE + _VOICE_IN_PAUSE, _TUNE, 0, _VOICE_IN_SPEECH],
        [_EDGE + _VOICE_IN_PAUSE, _EDGE, _TUNE, _VOICE_IN_SPEECH, 0],
    ]
)


def decode(scores: Iterable[Frames]) -> Iterator[Ints]:
    """Each tick's place in SOUNDS, as soon as all surviving paths agree on it."""
    by_state = (piece[:, _STATES].astype(float) for piece in scores)
    return (_STATES[path] for path in best_path(by_state, _SWITCH_COSTS))


def best_path(scores: Iterable[Floats], switch_costs: Floats, max_delay: int = MAX_DELAY) -> Iterator[Ints]:
    """Viterbi decoding of (ticks, states) pieces. `switch_costs` is indexed [from, to]."""
    states = np.arange(len(switch_costs))
    totals = np.zeros(len(states))
    origins: list[Ints] = []
    for piece in scores:
        for row in piece:
            arrivals = totals[:, None] - switch_costs
            origins.append(arrivals.argmax(axis=0))
            totals = arrivals[origins[-1], states] + row
        totals -= totals.max()
        paths = _trace(origins, states)
        agreed = int((paths == paths[:, :1]).all(axis=1).sum())
        if settled := max(agreed, len(origins) - max_delay):
            yield paths[:settled, totals.argmax()]
            del origins[:settled]
    if origins:
        yield _trace(origins, states)[:, totals.argmax()]


def _trace(origins: list[Ints], states: Ints) -> Ints:
    """(ticks, states): the best path to each state."""
    paths = np.empty((len(origins), len(states)), np.int64)
    for tick in reversed(range(len(origins))):
        paths[tick], states = states, origins[tick][states]
    return paths
