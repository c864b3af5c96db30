"""From the sound of a name to its kanji, which a transcript may have read in another way."""

import re
from functools import cache

from stdsearch.phonetics.japanese.kana import count_morae, sounds_of, spell_out
from stdsearch.phonetics.japanese.libraries import dictionary_names
from stdsearch.phonetics.japanese.normalizing import KANJI
from stdsearch.phonetics.language import Sounds

_MORAE = range(2, 8)
_IS_KANJI = re.compile(f"[{KANJI}][{KANJI}々ヶノ]*").fullmatch
_FOLDED = str.maketrans("ヂヅヲ", "ジズオ", "ー’・ウオイ")


def _heading(kana: str) -> str:
    """The same for every spelling of a long vowel, and quicker to make than sounds."""
    return kana.translate(_FOLDED)


@cache
def _by_heading() -> dict[str, list[tuple[str, str]]]:
    names: dict[str, list[tuple[str, str]]] = {}
    for name in dictionary_names():
        names.setdefault(_heading(name[1]), []).append(name)
    return names


def names_near(sounds: Sounds) -> list[tuple[str, Sounds]]:
    """Names of people and places in kanji, among them all that differ only in vowel length."""
    if count_morae(sounds) not in _MORAE:
        return []
    found = _by_heading().get(_heading(spell_out(sounds)), [])
    return [(name, sounds_of(kana)) for name, kana in dict.fromkeys(found) if _IS_KANJI(name)]
