"""What a run was asked to do, and the models that it takes."""

import json
from dataclasses import dataclass
from pathlib import Path

from stdsearch.audio.given_turns import GivenTurns
from stdsearch.audio.recognizers import recognizers_from
from stdsearch.audio.recognizers.protocol import Recognizer
from stdsearch.audio.recognizers.specs import single_specs
from stdsearch.audio.rosters import load_roster
from stdsearch.audio.segmentation import SoundModel
from stdsearch.audio.sound import Turn
from stdsearch.audio.speakers import Diarizer, Roster
from stdsearch.audio.specs import name_of
from stdsearch.audio.state import digest
from stdsearch.errors import UsageError
from stdsearch.phonetics import LANGUAGES


@dataclass(frozen=True, slots=True)
class Settings:
    """`recognizers` are specs, and `language` is None to identify it for each recording.

    `speakers` is a roster, `rttm` holds turns to take in place of finding them, and `sounds` is a SoundModel.
    """

    out: Path
    recognizers: tuple[str, ...] = ()
    language: str | None = None
    speakers: Path | None = None
    rttm: Path | None = None
    sounds: Path | None = None


class Setup:
    """Checks every setting at once, so that a wrong one fails before any recording is begun."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.recognizers = recognizers_from(settings.recognizers)
        self._names = {spec: name_of(spec).casefold() for spec in single_specs(settings.recognizers)}
        if settings.language not in (None, *LANGUAGES):
            raise UsageError(f'"{settings.language}" is not a language. Choose from: {", ".join(LANGUAGES)}.')
        if settings.language and not self.speaking(settings.language):
            names = ", ".join(it.name for it in self.recognizers)
            raise UsageError(f'None of the recognisers ({names}) knows the language "{settings.language}".')
        self.sounds = SoundModel.load(settings.sounds) if settings.sounds else None
        self._sounds_digest = settings.sounds and digest(settings.sounds)
        self._turns = GivenTurns(settings.rttm) if settings.rttm else None
        if settings.speakers:
            load_roster(settings.speakers)

    def speaking(self, language: str) -> list[Recognizer]:
        return [it for it in self.recognizers if language in it.languages]

    def recipe(self, recognizer: Recognizer, language: str) -> str:
        """All that decides its words, besides the media."""
        specs = sorted(spec for spec, name in self._names.items() if name == recognizer.name.casefold())
        return json.dumps([specs, language, self._sounds_digest])

    def diarizer(self) -> Diarizer:
        """With the roster as it is now."""
        return Diarizer(load_roster(self.settings.speakers) if self.settings.speakers else Roster())

    def given_turns(self, recording: str) -> list[Turn] | None:
        return self._turns.of(recording) if self._turns else None
