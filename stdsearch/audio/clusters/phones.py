"""Hidden Markov models of a language's phonemes, and their file."""

import os
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from stdsearch.audio.clusters.features import DIMENSIONS
from stdsearch.audio.clusters.mixtures import Mixture
from stdsearch.audio.spectra import FRAME_RATE
from stdsearch.errors import InputError, UsageError
from stdsearch.formats.files import printable
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import PHONEME_MASK, Language, Sounds
from stdsearch.support.arrays import Floats, Ints

PHONES_FORMAT = 1
STATES = 3
SILENCE = 0
"""The first unit. Each phoneme is the unit of its number in `Sounds`."""

_ARRAYS = ("weights", "means", "variances", "stays", "frames")


def units_of(sounds: Sounds) -> list[int]:
    return [byte & PHONEME_MASK for byte in sounds]


@dataclass(frozen=True, eq=False)
class PhoneModels:
    """S states, STATES to a unit from left to right, each a mixture of M diagonal Gaussians.

    `weights` is (S, M), and `means` and `variances` are (S, M, DIMENSIONS). `stays` (S,) are the
    probabilities of the self-loops, and `frames` (S,) one more than the frames that each was trained on.
    """

    language: Language
    weights: Floats
    means: Floats
    variances: Floats
    stays: Floats
    frames: Floats

    @property
    def seconds(self) -> float:
        """Of the sound that it was trained on."""
        return float((self.frames - 1).sum()) / FRAME_RATE

    @property
    def unheard(self) -> list[str]:
        """The phonemes that training never met."""
        frames = self.frames.reshape(-1, STATES)[1:, 0]
        return [name for name, count in zip(self.language.phonemes, frames, strict=True) if count <= 1]

    @cached_property
    def mixtures(self) -> list[Mixture]:
        return list(map(Mixture, self.weights, self.means, self.variances))

    def states_of(self, units: list[int]) -> Ints:
        """(units, STATES)."""
        return np.arange(len(self.stays)).reshape(-1, STATES)[units]

    def save(self, path: Path) -> None:
        arrays = {name: getattr(self, name).astype(np.float32) for name in _ARRAYS}
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        with draft.open("wb") as file:
            np.savez(file, allow_pickle=False, format=PHONES_FORMAT, language=self.language.code, **arrays)
        draft.replace(path)

    @classmethod
    def load(cls, path: Path) -> "PhoneModels":
        name = printable(path)
        damaged = InputError(name, "not phoneme models, or damaged; `stdsearch clusters train` makes them")
        try:
            with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
                if int(arrays["format"]) > PHONES_FORMAT:
                    raise InputError(name, "was made by a newer stdsearch; upgrade stdsearch")
                models = cls(
                    language_for(str(arrays["language"])), *(arrays[it].astype(float) for it in _ARRAYS)
                )
        except OSError as error:
            raise InputError(name, f"cannot be read ({error.strerror})") from None
        except (KeyError, ValueError, TypeError, EOFError, UsageError, zipfile.BadZipFile, zlib.error):
            raise damaged from None
        if not models._is_whole():
            raise damaged
        return models

    def _is_whole(self) -> bool:
        states = STATES * (len(self.language.phonemes) + 1)
        positive = (self.weights, self.variances, self.stays, 1 - self.stays, self.frames)
        return (
            self.stays.shape == self.frames.shape == self.weights.shape[:-1] == (states,)
            and self.means.shape == self.variances.shape == (*self.weights.shape, DIMENSIONS)
            and all(it.size and (it > 0).all() for it in positive)
            and all(np.isfinite(getattr(self, it)).all() for it in _ARRAYS)
        )
