"""Readings written beside a word: 真壁(まかべ), ｜真壁《まかべ》 and Siobhan (shiv-AWN)."""

import re
from collections.abc import Iterator
from unicodedata import normalize

_KANJI = "一-鿿㐀-䶿々〆ヶ"
_KANA = "ぁ-ゖァ-ヺーｦ-ﾟ"
_ANNOTATED = re.compile(
    r"｜(?P<base>[^｜《》]{1,40})《(?P<ruby>[^《》]{0,80})》"
    rf"|[(（《](?P<kana>[{_KANA}][{_KANA}・ 　]{{0,30}})[)）》]"
    r"| \((?P<respelling>(?=[A-Za-z-]{0,30}[A-Z]{2})(?=[A-Za-z-]{0,30}[a-z])"
    r"(?:[a-z]{1,6}|[A-Z]{2,6})(?:-(?:[a-z]{1,6}|[A-Z]{2,6})){1,5})\)"
)
_LATIN_WORD = re.compile(r"[A-Za-zＡ-Ｚａ-ｚ][A-Za-zＡ-Ｚａ-ｚ\d]*$")
_NAME = re.compile(r"\b[A-ZÀ-Þ][^\W\dA-Z]+$")
_PREFIXED = re.compile(r"(?:non|ex|anti|pre|post|pro|mid|sub)-|.*-(?:based|led|only|made|style|like|wide)$")
_KATAKANA = re.compile("[ァ-ヺー・ 　]+")
_LOANWORD = re.compile("[ーァィゥェォヴ]|ン.*ン$")
_ASIDE = re.compile(
    "たぶん|おそらく|もちろん|つまり|ただし|たとえば|やっぱり|ちなみに|ほぼ|まだ|もう|はい|いいえ|うん|ええ|えー.*|あのー?"
    "|など|とか|のみ|だけ|まで|から|なし|あり|.*(?:です|ます|ません|ました|でした|けど|だよ|だね|よね|かな|かも|らしい|ください)[ねよが]?"
)
_KANA_A_KANJI = 1.7
_LONGEST_BASE = 40


def with_readings(text: str) -> Iterator[tuple[str, str | None]]:
    """The text in parts, each with the reading that was written beside it, if any."""
    done = 0
    for found in _ANNOTATED.finditer(text):
        before = text[done : found.start()]
        if found["base"]:
            base, reading = found["base"], found["ruby"]
        else:
            near, reading = before[-_LONGEST_BASE:], normalize("NFKC", found["kana"] or found["respelling"])
            base = _read_as(near, reading) if found["kana"] else _respelled_as(near, reading)
            if not base:
                continue
            before = before.removesuffix(base)
        yield before, None
        # Ruby also sets dots of emphasis.
        yield base, re.sub("[・　]", "", reading).strip() if any(map(str.isalpha, reading)) else None
        done = found.end()
    yield text[done:], None


def _respelled_as(before: str, respelling: str) -> str:
    name = _NAME.search(before)
    return name[0] if name and not _PREFIXED.match(respelling) else ""


def _read_as(before: str, kana: str) -> str:
    """The end of `before` that the kana can be the reading of. Empty if they are speech."""
    is_katakana = _KATAKANA.fullmatch(kana)
    if is_katakana and (latin := _LATIN_WORD.search(before)):
        return latin[0]
    if _ASIDE.fullmatch(kana) or (is_katakana and _LOANWORD.search(kana)):
        return ""
    spaces = len(kana.split()) - 1
    found = re.search(rf"((?:[{_KANJI}]+[ 　]){{0,{spaces}}}[{_KANJI}]+)([ぁ-ゖ]{{0,4}})$", before)
    if not found or not kana.endswith(found[2]):
        return ""
    kanji, length = found[1], len(kana) - len(found[2])
    if not 0 < length <= 4 * len(kanji) + 1:
        return ""
    # Nothing marks where the word begins in 担当真壁(まかべ), but so few kana cannot spell it all.
    if len(kanji) > 3 and length < 1.4 * len(kanji) and not spaces:
        kanji = kanji[-max(1, round(length / _KANA_A_KANJI)) :]
    return kanji + found[2]
