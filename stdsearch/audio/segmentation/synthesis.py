"""Made-up sounds and rooms, for what a training set is unlikely to hold."""

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from stdsearch.audio.sound import RATE, Samples
from stdsearch.support.arrays import Floats

_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


def at_level(samples: Samples | Floats, decibels: float = 0) -> Samples:
    level = np.sqrt(np.mean(np.square(samples))) + 1e-9
    return (samples * (10 ** (decibels / 20) / level)).astype(np.float32)


def equalized(samples: Samples | Floats, random: Generator, decibels: float, top: float = RATE) -> Samples:
    """Through a random smooth filter. A low `top` makes it a telephone line."""
    size = fft.next_fast_len(len(samples), real=True)
    hertz = np.fft.rfftfreq(size, 1 / RATE)
    curve = np.interp(hertz, [0, 150, 400, 1000, 2000, 4000, 8000], random.normal(0, decibels, 7))
    bottom = random.uniform(100, 300) if top < 4000 else 30
    gains = 10 ** (curve / 20) / (1 + (hertz / top) ** 40) / (1 + (bottom / (hertz + 1)) ** 4)
    return fft.irfft(fft.rfft(samples.astype(np.float32), size) * gains.astype(np.float32), size)[
        : len(samples)
    ]


def in_room(samples: Samples, random: Generator, longest: float) -> Samples:
    length = int(random.uniform(0.15, longest) * RATE)
    echoes = random.normal(size=length) * 10 ** (-3 * np.arange(length) / length)
    echoes *= 10 ** (random.uniform(-15, 2) / 20) / np.linalg.norm(echoes)
    echoes[0] = 1
    return signal.oaconvolve(samples, echoes.astype(np.float32))[: len(samples)]


def noise(length: int, random: Generator) -> Samples:
    """Hiss or rumble, steady or not, perhaps with hum and knocks."""
    sound = at_level(equalized(random.normal(size=length), random, 12))
    if random.random() < 0.4:
        sound *= 10 ** (_wander(length, random.uniform(0.5, 6), random) * random.uniform(1, 6) / 20)
    if random.random() < 0.25:
        phase = 2 * np.pi * random.choice([50, 60, 100, 120]) * np.arange(length) / RATE
        sound += sum(random.exponential(0.5) * np.sin(number * phase) for number in range(1, 6))
    if random.random() < 0.4:
        knocks = (random.random(length) < random.uniform(0.3, 6) / RATE) * random.exponential(12, length)
        decay = np.exp(-1 / (random.uniform(0.005, 0.08) * RATE))
        sound *= 1 + signal.lfilter([1], [1, -decay], knocks)
    return at_level(sound)


def solo(length: int, random: Generator) -> Samples:
    """One instrument, blown or struck, with rests."""
    lengths = random.choice([1, 1, 2, 2, 3, 4, 6], length // 1000 + 1) * int(random.uniform(0.1, 0.3) * RATE)
    notes = np.repeat(np.arange(len(lengths)), lengths)[:length]
    age = (np.arange(length) - (np.cumsum(lengths) - lengths)[notes]) / RATE
    hertz = _melody(notes, random.uniform(110, 700), random, unsteadiness=random.uniform(0, 0.1))
    is_played = (random.random(len(lengths)) > 0.15)[notes] & (
        age < lengths[notes] / RATE * random.uniform(0.7, 1.1)
    )
    envelope = _smoothed(is_played * np.exp(-age * random.choice([0.3, 3, 9])), random.uniform(0.003, 0.03))
    tone = equalized(_buzz(hertz, slope=random.uniform(0.3, 3)) * envelope, random, 8)
    return in_room(tone, random, 2)


def sung(speech: Samples, lowest: float, random: Generator) -> Samples:
    """The words of `speech` on a tune, by a vocoder that draws out the vowels."""
    transform = signal.ShortTimeFFT(signal.windows.hann(512, sym=False), 128, RATE)
    spectra = np.abs(transform.stft(speech))
    shapes = np.exp(_envelopes(spectra))
    low, high = spectra[6:48].sum(axis=0), spectra[112:].sum(axis=0)
    is_vowel = (low > 0.25 * np.percentile(low, 90)) & (low > high)
    syllables = np.cumsum(np.diff(is_vowel, prepend=False) & is_vowel)
    stretch = random.uniform(1, random.uniform(2, 5), syllables[-1] + 1)[syllables]
    durations = np.cumsum(np.where(is_vowel, stretch, np.where(low > 0.05 * low.max(), 1, 0.5)))
    frames = np.searchsorted(durations, np.arange(int(durations[-1])))
    length = len(frames) * 128
    # A long vowel moves on to another note.
    notes = np.repeat(syllables[frames] + np.cumsum(random.random(len(frames)) < 0.008), 128)
    hertz = _melody(notes, lowest, random, unsteadiness=random.uniform(0.05, 0.3))
    is_voiced = np.repeat((low > 0.6 * high)[frames], 128)
    source = np.where(is_voiced, at_level(_buzz(hertz, slope=0)), 0) + random.normal(size=length) * np.where(
        is_voiced, 0.15, 1
    )
    excitation = transform.stft(source)
    shaped = excitation * shapes[:, frames[np.arange(excitation.shape[1]).clip(max=len(frames) - 1)]]
    return at_level(transform.istft(shaped, k1=length))


def repitched(speech: Samples, twentieths: int) -> Samples:
    """The same vocal tract at `twentieths` / 20 of the pitch."""
    faster = signal.resample_poly(np.pad(speech, 512), 20, twentieths)
    spectra = signal.stft(faster, nperseg=512, noverlap=384)[2]
    envelopes = _envelopes(np.abs(spectra))
    wanted = envelopes[np.round(np.arange(257) * twentieths / 20).astype(int).clip(max=256)]
    return signal.istft(spectra * np.exp((wanted - envelopes).clip(-3, 3)), nperseg=512, noverlap=384)[1]


def _envelopes(magnitudes: Floats) -> Floats:
    """(bins, frames) log spectra without their harmonics."""
    cepstra = fft.irfft(np.log(magnitudes + 1e-5), axis=0)
    cepstra[28:-27] = 0
    return fft.rfft(cepstra, axis=0).real


def _melody(notes: np.ndarray, lowest: float, random: Generator, unsteadiness: float) -> Floats:
    """The frequency at each sample, given the number of its note."""
    steps = np.abs(np.cumsum(random.integers(-2, 3, notes.max() + 1)) % 14 - 7)
    semitones = _smoothed(
        (12 * (steps // 7) + _SCALE[steps % 7])[notes].astype(float), unsteadiness / 8 + 0.001
    )
    vibrato = np.sin(2 * np.pi * random.uniform(4.5, 7) * np.arange(len(notes)) / RATE) * random.uniform(0, 2)
    return lowest * 2 ** ((semitones + unsteadiness * (vibrato + _wander(len(notes), 12, random))) / 12)


def _buzz(hertz: Floats, slope: float) -> Floats:
    phase = (2 * np.pi * (np.cumsum(hertz) / RATE % 1)).astype(np.float32)
    numbers = range(1, min(int(RATE / 2 / hertz.max()), 30) + 1)
    return np.sum([np.sin(number * phase) / number**slope for number in numbers], axis=0)


def _wander(length: int, turns_a_second: float, random: Generator) -> Floats:
    points = random.normal(size=int(length / RATE * turns_a_second) + 2)
    return np.interp(np.linspace(0, len(points) - 1, length), np.arange(len(points)), points)


def _smoothed(values: Floats, seconds: float) -> Floats:
    kept = np.exp(-1 / (seconds * RATE))
    return signal.lfilter([1 - kept], [1, -kept], values, zi=[kept * values[0]])[0]
