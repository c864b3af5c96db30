"""What the decoder heard as a transcript's words."""

from collections.abc import Iterable

from stdsearch.audio.clusters.decoder import Heard
from stdsearch.audio.spectra import FRAME_RATE
from stdsearch.phonetics.language import Language
from stdsearch.transcript import Word


def written(heard: Iterable[Heard], language: Language) -> list[Word]:
    """An unknown word is written as it sounds, and that is its reading too."""
    words = []
    for it in heard:
        start, end = it.start / FRAME_RATE, it.end / FRAME_RATE
        if it.word:
            # Japanese words are read by their neighbours, which may be unknown here.
            words.append(
                Word(
                    it.word,
                    start,
                    end,
                    reading=None if language.profile.is_spaced else language.spell_out(it.sounds),
                )
            )
        elif reading := language.spell_out(language.syllabify(it.sounds)):
            words.append(Word(reading, start, end, reading=reading))
    return words
