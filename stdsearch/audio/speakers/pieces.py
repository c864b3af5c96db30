"""Cuts a passage at every point where the speaker may change, and keeps each piece's statistics."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft, ndimage

from stdsearch.audio.sound import RATE, Passage, Samples
from stdsearch.audio.speakers.statistics import CEPSTRA, PITCHES, Statistics, gathered
from stdsearch.audio.spectra import FRAME_RATE, HOP, Frames, cepstra, mel_filters, power_spectra
from stdsearch.support.arrays import Flags
from stdsearch.transcript import Word

# In frames. A piece longer than a long word is cut again, where its spectrum changes most.
SHORTEST, LONGEST = 12, 70
# Quiet frames tell of the room or the music, so only those near the loudest around them are kept.
LOUDNESS_RANGE_DB, LOUDNESS_FRAMES = 12, 101
# What is this far below them is a pause, but for a few frames beside the speech.
AUDIBLE_DB, SLACK = 30, 6
LOWEST_PITCH, HIGHEST_PITCH, VOICED = 60, 400, 0.4
_WIDTH, _SIZE = 640, 1024


@dataclass(frozen=True, slots=True, eq=False)
class Piece:
    """About a word of speech, taken to be one speaker's."""

    start: float
    end: float
    statistics: Statistics


def cut(passage: Passage, words: Sequence[Word] = ()) -> list[Piece]:
    if len(passage.samples) < HOP:
        return []
    powers = power_spectra(passage.samples) @ mel_filters(40, 60, 7600)
    loudness = powers.mean(axis=1)
    # The floor follows the loudness, so that gain changes nothing even in bands that are empty.
    shapes = cepstra(np.log(powers + 1e-6 * loudness[:, None] + 1e-20), CEPSTRA + 1)[:, 1:]
    peaks = ndimage.maximum_filter1d(loudness, LOUDNESS_FRAMES)
    loud, audible = (loudness > peaks / 10 ** (depth / 10) for depth in (LOUDNESS_RANGE_DB, AUDIBLE_DB))
    pitches, novelty = _pitches(passage.samples, loud), _novelty(shapes)

    def frame(time: float) -> int:
        return min(max(round((time - passage.start) * FRAME_RATE), 0), len(shapes))

    edges = sorted(frame(time) for word in words for time in (word.start, word.end) if time is not None)
    pieces = []
    for stretch in passage.speech:
        for span in _spoken(audible, frame(stretch.start), frame(stretch.end)):
            for first, stop in pairwise(_boundaries(*span, edges, novelty)):
                start, end = (passage.start + it / FRAME_RATE for it in (first, stop))
                kept = first + np.flatnonzero(loud[first:stop])
                pieces.append(Piece(start, end, gathered(end - start, shapes[kept], pitches[kept])))
    return pieces


def _spoken(audible: Flags, first: int, stop: int) -> list[tuple[int, int]]:
    """The segmentation keeps some silence rather than lose speech. A turn is better without it."""
    near = ndimage.maximum_filter1d(audible[first:stop], 2 * SLACK + 1)
    edges = first + np.flatnonzero(np.diff(near, prepend=False, append=False))
    return [(start, end) for start, end in edges.reshape(-1, 2).tolist()]


def _boundaries(first: int, stop: int, edges: list[int], novelty: Frames) -> list[int]:
    coarse = [first]
    for edge in edges:
        if coarse[-1] + SHORTEST <= edge <= stop - SHORTEST:
            coarse.append(edge)
    found, waiting = [first], [stop, *coarse[:0:-1]]
    while waiting:
        if waiting[-1] - found[-1] <= LONGEST:
            found.append(waiting.pop())
        else:
            earliest = found[-1] + SHORTEST
            waiting.append(earliest + int(novelty[earliest : waiting[-1] - SHORTEST].argmax()))
    return found


def _novelty(shapes: Frames) -> Frames:
    """How much the 50 ms after each frame differ from those before: it peaks between phonemes."""
    return np.square(ndimage.correlate1d(shapes, [-1] * 5 + [1] * 5, axis=0)).sum(axis=1)


def _pitches(samples: Samples, wanted: Flags) -> Frames:
    """(frames, PITCHES), by autocorrelation below 2 kHz. Unvoiced frames have no share in any bin."""
    # Magnitudes, not powers, so that a strong formant does not pass for the pitch.
    spectra = np.sqrt(power_spectra(samples, _WIDTH, _SIZE)[wanted, : _SIZE // 8])
    spectra[:, :4] = 0
    rate = RATE // 2
    lags = np.arange(rate // HIGHEST_PITCH, rate // LOWEST_PITCH)
    correlations = fft.irfft(spectra, _SIZE // 2)
    window = np.hanning(_WIDTH // 2)
    taper = np.correlate(window, window, "full")[len(window) - 1 + lags] / (window @ window)
    peaks = correlations[:, lags] / np.sqrt(taper)
    voiced = peaks.max(axis=1) > VOICED * correlations[:, 0]
    places = np.log(rate / lags / LOWEST_PITCH) / np.log(HIGHEST_PITCH / LOWEST_PITCH) * (PITCHES - 1)
    # Intonation moves the pitch, so a frame is spread over the bins around its own.
    shares = np.exp(-np.square(places[:, None] - np.arange(PITCHES)) / 2)
    shares /= shares.sum(axis=1, keepdims=True)
    pitches = np.zeros((len(wanted), PITCHES), np.float32)
    pitches[wanted] = shares[peaks.argmax(axis=1)] * voiced[:, None]
    return pitches
