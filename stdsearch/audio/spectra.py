"""Short-time spectra, and the mel cepstra made from them."""

from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from stdsearch.audio.sound import RATE, Samples

FRAME_RATE = 100
HOP = RATE // FRAME_RATE
Frames: TypeAlias = NDArray[np.float32]
"""(frames, values), FRAME_RATE frames a second unless said otherwise."""

# About the noise of 16-bit samples, so that digital silence is no outlier.
POWER_FLOOR = 1e-7


def power_spectra(samples: Samples, width: int = 400, size: int = 512, hop: int = HOP) -> Frames:
    """Frame t is centred on the middle of hop t, so there are `len(samples) // hop` of them."""
    padded = np.pad(samples, ((width - hop) // 2, width))
    frames = sliding_window_view(padded, width)[::hop][: len(samples) // hop]
    spectra = fft.rfft(frames * np.hanning(width).astype(np.float32), size)
    return spectra.real**2 + spectra.imag**2


@cache
def mel_filters(count: int, low: float, high: float, size: int = 512) -> Frames:
    """(bins, count) triangles between two frequencies."""
    edges = 700 * np.expm1(np.linspace(np.log1p(low / 700), np.log1p(high / 700), count + 2))
    hertz = np.fft.rfftfreq(size, 1 / RATE)[:, None]
    rising = (hertz - edges[:-2]) / (edges[1:-1] - edges[:-2])
    falling = (edges[2:] - hertz) / (edges[2:] - edges[1:-1])
    return np.minimum(rising, falling).clip(0).astype(np.float32)


def log_mels(samples: Samples, count: int = 40, low: float = 60, high: float = 7600) -> Frames:
    return np.log(power_spectra(samples) @ mel_filters(count, low, high) + POWER_FLOOR)


def cepstra(mels: Frames, count: int) -> Frames:
    """The first is the loudness."""
    return fft.dct(mels, norm="ortho")[:, :count]
