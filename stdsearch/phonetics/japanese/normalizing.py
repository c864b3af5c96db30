"""Text as the analyser should see it, with the way back to what was written."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stdsearch.phonetics.japanese.libraries import usual_kanji

KANJI = "\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"

_VOICING = str.maketrans("゛゜ﾞﾟ", "\u3099\u309a\u3099\u309a")
_UNUSUAL = re.compile(r"[ぁ-ヺｦ-ﾝ][\u3099-\u309cﾞﾟ]|\s+|[^!-}、。「」々〇ぁ-ゖァ-ー\u4e00-\u9fff]")
_OLD_BUT_COMMON = "亙冨埜嶋峯曾瀧燈龍薗渕舘檜條"
_KANA = re.compile("[ぁ-ヾｦ-ﾟ〜～~]")


class Normalized(NamedTuple):
    """`origins` (len(text) + 1,) has each character's place in the written text, then its length."""

    text: str
    origins: NDArray[np.int64]


def normalize(written: str) -> Normalized:
    """Fold widths, accents and rare kanji forms; drop invisible characters and spaces inside Japanese."""
    lengths = np.ones(len(written) + 1, np.int64)

    def replace(match: re.Match[str]) -> str:
        start, end = match.span()
        before, after = written[max(start - 1, 0) : start], written[end : end + 1]
        if match[0].isspace():
            plain = " " if _needs_space(before) and _needs_space(after) else ""
        elif match[0] in "〜～~":
            plain = "ー" if _KANA.match(before) and not after.isdigit() else "、"
        else:
            plain = _plain(match[0])
        if len(plain) != 1 or end - start != 1:
            lengths[start:end] = 0
            lengths[start] = len(plain)
        return plain

    text = _UNUSUAL.sub(replace, written)
    if forms := {ord(kanji): usual for kanji in set(text) if (usual := _jis_form(kanji)) != kanji}:
        text = text.translate(forms)
    return Normalized(text, np.repeat(np.arange(len(lengths)), lengths))


def is_common_kanji(kanji: str) -> bool:
    """The second level of JIS X 0208, and all outside it, are kanji that newspapers avoid."""
    return b"\x88" < kanji.encode("shift_jis", "ignore") < b"\x98\x9f"


def modern_kanji(text: str) -> str:
    """With old forms in today's: 學校 gives 学校."""
    return "".join(map(_modern_form, text))


@lru_cache(maxsize=1 << 14)
def _modern_form(kanji: str) -> str:
    """The table of variants also pairs distinct kanji, such as 切 and 功, so a common one stays as it is."""
    usual = usual_kanji(kanji)
    is_old = kanji in _OLD_BUT_COMMON or not is_common_kanji(kanji)
    return usual if is_old and len(usual) == 1 and usual.encode("shift_jis", "ignore") else kanji


@cache
def old_kanji() -> dict[str, str]:
    """For a kanji of today, the old forms that a Japanese keyboard offers."""
    every = "".join(map(chr, range(0x4E00, 0xA000))).encode("cp932", "ignore").decode("cp932")
    forms: dict[str, str] = {}
    for old, usual in zip(every, usual_kanji(every), strict=True):
        if old != usual and _modern_form(old) == usual:
            forms[usual] = forms.get(usual, "") + old
    return forms


def _needs_space(neighbor: str) -> bool:
    """Latin words and digits run together without one. Japanese is read better without."""
    return "!" <= neighbor < "\u2000" or "！" <= neighbor <= "ｚ"


@lru_cache(maxsize=1 << 14)
def _plain(written: str) -> str:
    letters = unicodedata.normalize("NFKD", written.translate(_VOICING))
    letters = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    letters = "".join(letter for letter in letters if unicodedata.category(letter)[0] not in "CMZ")
    return "".join(_jis_form(letter) for letter in letters).replace("’", "'")


@lru_cache(maxsize=1 << 14)
def _jis_form(character: str) -> str:
    """The dictionary has old forms that names use, such as 澤, but few from outside JIS X 0208."""
    if character.encode("shift_jis", "ignore") or not re.match(f"[{KANJI}]", character):
        return character
    usual = usual_kanji(character)
    return usual if len(usual) == 1 else character
