"""Each tick among its neighbours: what the sound models see."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from stdsearch.audio.segmentation import measures
from stdsearch.audio.segmentation.streaming import with_margins
from stdsearch.audio.spectra import Frames
from stdsearch.support.arrays import Flags

SOUND_FEATURES, VOICE_FEATURES = 176, 49
_MUTE = -9.5  # The loudness of digital silence, or little more.
_REACH = 96
_MARGIN = _REACH + 20  # What a window takes in has neighbours too.
# Past and future apart, so that a change of sound shows where it happens.
_WINDOWS = ((-1, 1), (-8, 0), (0, 8), (-32, 0), (0, 32), (-_REACH, 0), (0, _REACH))
_PITCH_BANDS = np.linspace(-0.5, 2, 11, dtype=np.float32)


@dataclass(frozen=True, slots=True)
class Features:
    """A row for each tick. `voicing` says, from 0 to 1, how much it tells about the voice."""

    sound: Frames
    voice: Frames
    voicing: Frames
    is_mute: Flags


def features_of(measured: Iterable[Frames]) -> Iterator[Features]:
    for ticks, piece in with_margins(measured, measures.PIECE, _MARGIN):
        loudness = ticks[:, measures.LOUDNESS]
        prominence = (loudness - maximum_filter1d(loudness, 33)).clip(-12)
        voicing = (ticks[:, measures.PERIODICITY] * 4 - 0.8).clip(0, 1) * np.exp(prominence / 4)
        sound, voice = _sound(ticks, prominence, voicing), _voice(ticks, prominence, voicing)
        yield Features(sound[piece], voice[piece], voicing[piece], loudness[piece] < _MUTE)


def _sound(ticks: Frames, prominence: Frames, voicing: Frames) -> Frames:
    """Nothing here tells the channel or the instrument, which training could not cover."""
    speechlikeness, cepstra = ticks[:, measures.SPEECHLIKENESS], ticks[:, measures.CEPSTRA]
    glide = np.abs(_change(ticks[:, measures.PITCH]))
    is_held = (glide < 0.012) & (np.abs(_change(ticks[:, measures.PITCH], 3)) < 0.03)
    traits = np.column_stack(
        [
            speechlikeness / 4,
            speechlikeness > 0,
            prominence / 3,
            prominence < -4,
            np.abs(_change(ticks[:, measures.LOUDNESS])).clip(0, 4),
            np.linalg.norm(_change(cepstra[:, :4], 2), axis=1) / 4,
            np.linalg.norm(_change(cepstra[:, 4:], 2), axis=1) / 3,
            ticks[:, [measures.PERIODICITY, measures.PEAKINESS]],
            ticks[:, measures.STEADINESS],
            voicing,
            voicing * is_held,
            voicing * ((glide > 0.025) & (glide < 0.2)),
            voicing * (ticks[:, measures.PITCH] > 1.7),
        ]
    )
    loudness = ticks[:, [measures.LOUDNESS]]
    around = [_mean(traits, *window) for window in _WINDOWS]
    relative = [(loudness - _mean(loudness, *window)).clip(-10, 10) for window in _WINDOWS]
    return np.column_stack([traits, loudness.clip(-8, 0), *around, *relative]).astype(np.float32)


def _voice(ticks: Frames, prominence: Frames, voicing: Frames) -> Frames:
    bands = (1 - np.abs(ticks[:, [measures.PITCH]] - _PITCH_BANDS) * 4).clip(0)
    weights = voicing[:, None] + 1e-4
    nearby = _mean(bands * weights, -6, 6) / _mean(weights, -6, 6)
    own = ticks[:, [measures.PITCH, measures.PERIODICITY]]
    return np.column_stack([own, prominence, bands, nearby, ticks[:, measures.FORMANTS]]).astype(np.float32)


def _change(values: Frames, lag: int = 1) -> Frames:
    return values - values[(np.arange(len(values)) - lag).clip(0)]


def _mean(values: Frames, first: int, last: int) -> Frames:
    """Over the ticks from `first` to `last` after each, as far as there are any."""
    sums = np.cumsum(np.pad(values, ((1, 0), (0, 0))), axis=0, dtype=np.float64)
    ticks = np.arange(len(values))
    starts, stops = (ticks + first).clip(0), (ticks + last + 1).clip(max=len(values))
    return ((sums[stops] - sums[starts]) / (stops - starts)[:, None]).astype(np.float32)
