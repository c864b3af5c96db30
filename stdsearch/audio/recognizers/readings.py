"""Giving a decoder's words the phonemes that its dictionary has for them."""

from dataclasses import replace
from typing import Any

from stdsearch.audio.recognizers.sphinx import decoded, headword
from stdsearch.audio.sound import Passage
from stdsearch.phonetics import language_for
from stdsearch.phonetics.english.phonemes import from_arpabet, unmarked
from stdsearch.phonetics.language import Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Alternative, Word, is_subword


class ReadingDecoder:
    """An English pocketsphinx decoder whose words the index pronounces exactly as they were heard."""

    def __init__(self, decoder: Any) -> None:
        self._decoder, self._english = decoder, language_for("en")
        self._readings: dict[str, str | None] = {}

    def recognize(self, passage: Passage) -> list[Word]:
        words = decoded(self._decoder, passage, self._reading)
        return [replace(it, alternatives=tuple(map(self._with_reading, it.alternatives))) for it in words]

    def _with_reading(self, rival: Alternative) -> Alternative:
        """The lattice's slots do not tell a word's pronunciations apart, so a rival has its first."""
        pieces = rival.text.split()
        if not any(map(self._reading, pieces)):
            return rival
        return replace(rival, reading=" ".join(self._reading(it) or self._spelt_out(it) for it in pieces))

    def _reading(self, entry: str) -> str | None:
        """None for a whole word that needs none, so that the user's lexicon still applies to it."""
        if entry not in self._readings:
            text = headword(entry)
            guess = [] if is_subword(text) else self._english.read([Word(text)], Lexicon()).sounds
            is_guessed = unmarked(b"".join(guess)) == unmarked(self._sounds(entry))
            self._readings[entry] = None if is_guessed else self._spelt_out(entry)
        return self._readings[entry]

    def _spelt_out(self, entry: str) -> str:
        return self._english.spell_out(self._sounds(entry))

    def _sounds(self, entry: str) -> Sounds:
        return from_arpabet(self._decoder.lookup_word(entry) or "")
