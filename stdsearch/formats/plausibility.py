"""Telling a few words of Japanese from another country's text that has valid Japanese bytes.

Byte statistics cannot: 東京 in EUC-JP is also two common Chinese characters. A dictionary can.
"""

import re
from functools import cache
from typing import Any

_SAMPLE = 2000
_NOT_ASCII = re.compile("[^\x00-\x7f]+")
_LETTER = re.compile("[ぁ-ヺー一-鿿ｦ-ﾟ\ue000-\uf8ff]")
_KANA = re.compile("[ぁ-ヺー]")
# Each rival, with the narrower code that holds its everyday characters, and those characters' bytes there.
_RIVALS = (
    ("gbk", "gb2312", re.compile(b"[\xa1\xa3\xb0-\xf7].")),
    ("cp949", "euc_kr", re.compile(b"[\xa1\xa4\xb0-\xc8].")),
    ("cp950", "big5", re.compile(b"[\xa1\xa4-\xc6].")),
    ("cp1251", "cp1251", re.compile(b"[\xc0-\xff\xa8\xb8\xaa\xba\xaf\xbf\xb2\xb3\xab\xbb\x85\x96\x97]")),
)


def may_be_foreign(content: bytes, reading: str) -> bool:
    """Whether `reading` is poor Japanese, while the bytes are ordinary Chinese, Korean or Cyrillic."""
    sample = " ".join(_NOT_ASCII.findall(reading))[:_SAMPLE]
    letters = len(_LETTER.findall(sample))
    # Korean chat's ㅋㅋ and ㅠㅠ read as one kana repeated.
    kana = len(_KANA.findall(re.sub(r"(.)\1+", "", sample)))
    if 4 * kana >= letters or not any(_is_ordinary(content, *rival) for rival in _RIVALS):
        return False
    words = (word.surface() for word in _dictionary().tokenizer().tokenize(sample) if not word.is_oov())
    # Nearly any kanji is a word by itself, and so is nearly any pair of half-width kana.
    known = sum(len(_LETTER.findall(word)) for word in words if len(word) > (2 if word >= "｡" else 1))
    return known + kana <= 0.55 * letters


def _is_ordinary(content: bytes, encoding: str, narrower: str, everyday: re.Pattern[bytes]) -> bool:
    try:
        characters = "".join(_NOT_ASCII.findall(content.decode(encoding)))[:_SAMPLE]
    except UnicodeDecodeError:
        return False
    common = sum(bool(everyday.fullmatch(it.encode(narrower, "ignore"))) for it in characters)
    return common >= 0.75 * len(characters)


@cache
def _dictionary() -> Any:
    import sudachipy

    return sudachipy.Dictionary()
