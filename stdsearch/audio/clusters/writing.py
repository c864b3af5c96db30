"""What the decoder heard as a transcript's words."""

from collections.abc import Iterable

from stdsearch.audio.clusters.decoder import Heard
from stdsearch.audio.spectra import FRAME_RATE
from stdsearch.phonetics.english.phonemes import syllabify
from stdsearch.phonetics.language import SYLLABLE_START, Language, Sounds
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
                    reading=language.spell_out(it.sounds) if language.code == "ja" else None,
                )
            )
        elif reading := language.spell_out(_in_syllables(it.sounds, language)):
            words.append(Word(reading, start, end, reading=reading))
    return words


def _in_syllables(phonemes: bytes, language: Language) -> Sounds:
    if language.code == "en":
        return syllabify(phonemes)
    marked, is_open = bytearray(), False
    for number in phonemes:
        name = language.phonemes[number - 1]
        marked.append(number if is_open and name in language.vowels else number | SYLLABLE_START)
        is_open = name not in {*language.vowels, "N", "cl"}
    return bytes(marked)
