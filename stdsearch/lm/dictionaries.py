"""Pronunciation dictionaries as pocketsphinx (English) and Julius (Japanese) read them."""

import logging
from collections.abc import Iterator
from pathlib import Path

from stdsearch.lm.ngrams import BEGIN, END
from stdsearch.lm.units import Dictionary
from stdsearch.phonetics.language import PHONEME_MASK, Language, Sounds
from stdsearch.transcript import is_subword

# Where the acoustic models of Julius's dictation kit name a phoneme otherwise, or lack it.
_JULIUS_NAMES = {"cl": "q", "ty": "ch"}
JULIUS_WORDS = 65_535
"""Unless Julius was built with --enable-words-int, a dictionary or a model may list no more."""

_log = logging.getLogger(__name__)


def write_dictionary(dictionary: Dictionary, language: Language, path: Path) -> None:
    is_for_julius = language.profile.decoder == "julius"
    lines = list((_julius_lines if is_for_julius else _sphinx_lines)(dictionary, language))
    if is_for_julius and len(lines) >= JULIUS_WORDS:  # The model has UNKNOWN besides.
        _log.warning(
            "%s has %s entries. Julius loads so many only if it was built with --enable-words-int.",
            path.name,
            f"{len(lines):,}",
        )
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8", newline="\n")


def phoneme_names(sounds: Sounds, language: Language) -> list[str]:
    return [language.phonemes[(byte & PHONEME_MASK) - 1] for byte in sounds]


def _sphinx_lines(dictionary: Dictionary, language: Language) -> Iterator[str]:
    for token, ways in sorted(dictionary.items()):
        for number, phones in enumerate(
            dict.fromkeys(" ".join(phoneme_names(it, language)) for it in ways), 1
        ):
            yield f"{token}({number}) {phones}" if number > 1 else f"{token} {phones}"


def _julius_lines(dictionary: Dictionary, language: Language) -> Iterator[str]:
    yield from (f"{BEGIN}\t[]\tsilB", f"{END}\t[]\tsilE")
    for token, ways in sorted(dictionary.items()):
        output = token.removesuffix("-") if is_subword(token) else token
        for phones in dict.fromkeys(_julius_phones(it, language) for it in ways):
            yield f"{token}\t[{output}]\t{phones}"


def _julius_phones(sounds: Sounds, language: Language) -> str:
    phones: list[str] = []
    for name in phoneme_names(sounds, language):
        if name in language.vowels and phones[-1:] == [name]:
            phones[-1] += ":"
        else:
            phones.append(_JULIUS_NAMES.get(name, name))
    return " ".join(phones)
