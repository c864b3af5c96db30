"""What can be measured of each tick, a slice of 32 ms."""

from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from stdsearch.audio.segmentation.streaming import with_margins
from stdsearch.audio.sound import RATE, Samples
from stdsearch.audio.spectra import POWER_FLOOR, Frames, cepstra, mel_filters, power_spectra
from stdsearch.errors import StdsearchError

TICK = 512
TICK_SECONDS = TICK / RATE
PIECE = 128
"""Ticks that are worked on together."""

_WIDTH, _SIZE = 1024, 2048
_LAGS = (1, 2, 4, 8)
_TONAL_BINS = slice(100 * _SIZE // RATE, 3400 * _SIZE // RATE)
_SHORTEST_PERIOD, _LONGEST_PERIOD = RATE // 700, RATE // 60

# The columns of a measured tick.
SPEECHLIKENESS, LOUDNESS, PITCH, PERIODICITY, PEAKINESS = range(5)
STEADINESS = slice(5, 5 + 2 * len(_LAGS))
CEPSTRA = slice(STEADINESS.stop, STEADINESS.stop + 12)
FORMANTS = slice(CEPSTRA.stop, CEPSTRA.stop + 24)


def measure(blocks: Iterable[Samples]) -> Iterator[Frames]:
    """A row for each whole tick."""
    detector = _SpeechDetector()
    for samples, piece in with_margins(blocks, PIECE * TICK, (max(_LAGS) + 1) * TICK):
        ticks = slice(piece.start // TICK, piece.stop // TICK)
        if ticks.stop > ticks.start:
            speechlikeness = detector.log_odds(samples[ticks.start * TICK : ticks.stop * TICK])
            yield np.column_stack([speechlikeness, _spectral(samples)[ticks]]).astype(np.float32)


def _spectral(samples: Samples) -> Frames:
    power = power_spectra(samples, _WIDTH, _SIZE, TICK) + POWER_FLOOR
    mels = power @ mel_filters(32, 80, 7000, _SIZE)
    tonal = power[:, _TONAL_BINS]
    levels = np.log(tonal)
    # Partials stand out from their surroundings. In music they stay put, and in speech they glide.
    partials = levels - uniform_filter1d(levels, 31, axis=1)
    strong_partials = partials.clip(0) * tonal**0.25
    return np.column_stack(
        [
            np.log(tonal.sum(axis=1)),
            *_pitch(power),
            partials.std(axis=1),
            *_likeness_to_earlier(partials),
            *_likeness_to_earlier(strong_partials),
            cepstra(np.log(mels), 13)[:, 1:],
            _formants(samples),
        ]
    )


def _formants(samples: Samples) -> Frames:
    """Finer cepstra of the band that tells the vocal tract's length, deaf to the deepest valleys."""
    mels = np.log(power_spectra(samples, TICK, TICK, TICK) @ mel_filters(40, 200, 5500) + POWER_FLOOR)
    return cepstra(np.maximum(mels, mels.max(axis=1, keepdims=True) - 12), 25)[:, 1:]


def _pitch(power: Frames) -> tuple[Frames, Frames]:
    """Octaves above 100 Hz, and how periodic the sound is, from the autocorrelation."""
    # The root keeps one strong formant from passing for the period.
    flattened = np.sqrt(power)
    flattened[:, : 50 * _SIZE // RATE] = 0
    flattened *= np.clip((3000 - np.fft.rfftfreq(_SIZE, 1 / RATE)) / 2000, 0, 1).astype(np.float32)
    correlation = fft.irfft(flattened)[:, : _LONGEST_PERIOD + 2]
    correlation /= correlation[:, :1]
    periods = correlation[:, _SHORTEST_PERIOD - 1 :]
    before, middle, after = periods[:, :-2], periods[:, 1:-1], periods[:, 2:]
    best = np.where((middle > before) & (middle >= after), middle, -1).argmax(axis=1)
    left, peak, right = (values[np.arange(len(best)), best] for values in (before, middle, after))
    offset = (0.5 * (left - right) / np.minimum(left - 2 * peak + right, -1e-6)).clip(-0.5, 0.5)
    return np.log2(RATE / 100 / (_SHORTEST_PERIOD + best + offset)), peak.clip(0)


def _likeness_to_earlier(spectra: Frames) -> list[Frames]:
    unit = spectra / (np.linalg.norm(spectra, axis=1, keepdims=True) + 1e-3)
    ticks = np.arange(len(unit))
    return [np.einsum("tb,tb->t", unit, unit[(ticks - lag).clip(0)]) for lag in _LAGS]


class _SpeechDetector:
    """Silero VAD. It has heard far more kinds of speech than our models, but takes singing for speech."""

    _OVERLAP = 64

    def __init__(self) -> None:
        self._hidden = self._cell = np.zeros((1, 1, 128), np.float32)
        self._tail = np.zeros(self._OVERLAP, np.float32)

    def log_odds(self, samples: Samples) -> Frames:
        joined = np.concatenate([self._tail, samples])
        windows = np.lib.stride_tricks.sliding_window_view(joined, self._OVERLAP + TICK)[::TICK]
        given = {"input": np.ascontiguousarray(windows), "h": self._hidden, "c": self._cell}
        probabilities, self._hidden, self._cell = _silero().run(None, given)
        self._tail = joined[-self._OVERLAP :]
        bounded = probabilities.ravel().clip(1e-3, 1 - 1e-4)
        return np.log(bounded / (1 - bounded))


@cache
def _silero() -> Any:
    import onnxruntime

    # Found without importing faster-whisper, which is slow to load.
    package = find_spec("faster_whisper")
    file = Path(package.origin or "").parent / "assets/silero_vad_v6.onnx" if package else Path()
    if not file.is_file():
        raise StdsearchError("The speech detector is missing. Run: pip install 'stdsearch[audio]'")
    options = onnxruntime.SessionOptions()
    options.inter_op_num_threads = options.intra_op_num_threads = 1
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(str(file), options, providers=["CPUExecutionProvider"])
