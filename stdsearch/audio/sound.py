"""What a recording sounds like: the types that the audio package speaks."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

RATE = 16_000
Samples: TypeAlias = NDArray[np.float32]
"""One channel at RATE, between -1 and 1."""


class Sound(StrEnum):
    """Speech over music is speech, singing is music, and noise is silence."""

    SILENCE = "silence"
    MUSIC = "music"
    MALE = "male"
    FEMALE = "female"

    @property
    def is_speech(self) -> bool:
        return self in (Sound.MALE, Sound.FEMALE)


@dataclass(frozen=True, slots=True)
class Stretch:
    """One kind of sound. Times are seconds from the recording's beginning."""

    start: float
    end: float
    sound: Sound


@dataclass(frozen=True, slots=True, eq=False)
class Passage:
    """Up to 30 seconds of speech with its pauses: what a recogniser hears at once.

    `speech` holds its male and female stretches in order, and is never empty.
    """

    start: float
    samples: Samples
    speech: tuple[Stretch, ...]

    @property
    def end(self) -> float:
        return self.start + len(self.samples) / RATE

    def between(self, start: float, end: float) -> Samples:
        first, stop = (max(round((time - self.start) * RATE), 0) for time in (start, end))
        return self.samples[first:stop]


@dataclass(frozen=True, slots=True)
class Turn:
    """One speaker's speech. Times are seconds from the recording's beginning."""

    start: float
    end: float
    speaker: str
