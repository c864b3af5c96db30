"""What the engines share: their common settings, their input and their failures."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from stdsearch.audio.recognizers.protocol import Recognizer
from stdsearch.audio.sound import Samples
from stdsearch.errors import LanguageError, StdsearchError, UsageError
from stdsearch.phonetics import PROFILES
from stdsearch.transcript import Kind

LANGUAGES = frozenset(PROFILES)


class RecognizerError(StdsearchError):
    """A recogniser could not load its model, or failed on a passage."""


def kind_from(text: str) -> Kind:
    try:
        return Kind(text)
    except ValueError:
        raise UsageError(f"kind={text} is not one of {', '.join(Kind)}.") from None


def languages_from(text: str) -> frozenset[str]:
    if text not in LANGUAGES:
        raise UsageError(f"language={text} is neither en nor ja.")
    return frozenset({text})


def pcm(samples: Samples) -> bytes:
    """Signed 16 bits, low byte first."""
    return np.round(np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes()


@contextmanager
def running(recognizer: Recognizer, language: str | None = None) -> Iterator[None]:
    """Check the language, and turn whatever an engine's library raises into an error for the user."""
    if language and language not in recognizer.languages:
        known = " and ".join(sorted(recognizer.languages))
        raise LanguageError(f'{recognizer.name} transcribes {known}, not "{language}".')
    try:
        yield
    except StdsearchError:
        raise
    except ModuleNotFoundError as error:
        raise UsageError(f"{recognizer.name} needs {error.name}: pip install 'stdsearch[audio]'") from error
    except Exception as error:
        raise RecognizerError(f"{recognizer.name} failed: {str(error) or type(error).__name__}") from error
