"""The models of male speech, female speech, music and silence."""

import os
import zipfile
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import expit, log_softmax

from stdsearch.audio.segmentation.features import SOUND_FEATURES, VOICE_FEATURES, Features
from stdsearch.audio.spectra import Frames
from stdsearch.errors import InputError

SOUNDS_FORMAT = 1
SHIPPED = Path(__file__).with_name("sounds.npz")
# Speech gets a start: what is lost can never be found, while extra sound only costs the recognisers time.
_OVER_MUSIC, _OVER_SILENCE = 0.7, 2.5
_VOICE_WEIGHT = 0.4  # Neighbouring ticks are not independent evidence.


@dataclass(frozen=True, slots=True, eq=False)
class Network:
    """Layers of rectified units. Each is (inputs + 1, outputs), with the biases as its last row."""

    layers: tuple[Frames, ...]

    def __call__(self, values: Frames) -> Frames:
        for number, layer in enumerate(self.layers):
            values = (values.clip(0) if number else values) @ layer[:-1] + layer[-1]
        return values

    def fits(self, inputs: int, outputs: int) -> bool:
        for layer in self.layers:
            if layer.ndim != 2 or len(layer) != inputs + 1 or not np.isfinite(layer).all():
                return False
            inputs = layer.shape[1]
        return inputs == outputs


@dataclass(frozen=True, slots=True, eq=False)
class SoundModel:
    """`sound` scores silence, music and speech, and `voice` gives the log odds of a female voice."""

    sound: Network
    voice: Network

    def scores(self, features: Features) -> Frames:
        """(ticks, 4) log scores, in the order of `Sound`."""
        silence, music, speech = log_softmax(self.sound(features.sound), axis=1).T
        # Nothing is steadier than digital silence, which the network would take for a held chord.
        silence, music = np.where(features.is_mute, 0, silence), np.where(features.is_mute, -5, music)
        speech = speech + _OVER_MUSIC + (_OVER_SILENCE - _OVER_MUSIC) * expit(silence - music)
        femaleness = _VOICE_WEIGHT * self.voice(features.voice)[:, 0].clip(-3, 3) * features.voicing
        male, female = speech - femaleness.clip(0), speech + femaleness.clip(max=0)
        return np.column_stack([silence, music, male, female])

    def save(self, path: Path) -> None:
        arrays = {
            f"{name}{number}": layer.astype(np.float32)
            for name, network in (("sound", self.sound), ("voice", self.voice))
            for number, layer in enumerate(network.layers)
        }
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        with draft.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, format=SOUNDS_FORMAT, **arrays)
        draft.replace(path)

    @classmethod
    def load(cls, path: Path) -> "SoundModel":
        damaged = InputError(str(path), "not a sound model, or damaged; `stdsearch sounds train` makes one")
        try:
            with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
                if int(arrays["format"]) > SOUNDS_FORMAT:
                    raise InputError(str(path), "was made by a newer stdsearch; upgrade stdsearch")
                sound, voice = (
                    Network(tuple(arrays[key].astype(np.float32) for key in arrays if key.startswith(name)))
                    for name in ("sound", "voice")
                )
        except OSError as error:
            raise InputError(str(path), f"cannot be read ({error.strerror})") from None
        except (KeyError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise damaged from None
        if not (sound.fits(SOUND_FEATURES, 3) and voice.fits(VOICE_FEATURES, 1)):
            raise damaged
        return cls(sound, voice)


@cache
def shipped_sounds() -> SoundModel:
    return SoundModel.load(SHIPPED)
