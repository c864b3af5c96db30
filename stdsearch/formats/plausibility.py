"""Telling a few words of Japanese from another country's text that has valid Japanese bytes.

Byte statistics cannot: 東京 in EUC-JP is also two common Chinese characters. A dictionary can.
"""

import re
from functools import cache
from itertools import islice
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
    sample = _sample(reading)
    if 4 * _count_kana(sample) >= len(_LETTER.findall(sample)):
        return False
    return any(_is_ordinary(content, *rival) for rival in _RIVALS) and not is_japanese(sample)


def is_japanese(reading: str) -> bool:
    """Whether most of its letters, ASCII aside, are kana or in words of the dictionary."""
    sample, dictionary = _sample(reading), _dictionary()
    tokenizer = (getattr(dictionary, "tokenizer", None) or dictionary.create)()
    words = (word.surface() for word in tokenizer.tokenize(sample) if not word.is_oov())
    # Nearly any kanji is a word by itself, and so is nearly any pair of half-width kana.
    known = sum(len(_LETTER.findall(word)) for word in words if len(word) > (2 if word >= "｡" else 1))
    return known + _count_kana(sample) > 0.55 * len(_LETTER.findall(sample))


def _sample(reading: str) -> str:
    return " ".join(run[0] for run in islice(_NOT_ASCII.finditer(reading), _SAMPLE))[:_SAMPLE]


def _count_kana(text: str) -> int:
    # Korean chat's ㅋㅋ and ㅠㅠ read as one kana repeated.
    return len(_KANA.findall(re.sub(r"(.)\1+", "", text)))


def _is_ordinary(content: bytes, encoding: str, narrower: str, everyday: re.Pattern[bytes]) -> bool:
    try:
        characters = _sample(content.decode(encoding)).replace(" ", "")
    except UnicodeDecodeError:
        return False
    common = sum(bool(everyday.fullmatch(it.encode(narrower, "ignore"))) for it in characters)
    return common >= 0.75 * len(characters)


@cache
def _dictionary() -> Any:
    import sudachipy

    return sudachipy.Dictionary()
