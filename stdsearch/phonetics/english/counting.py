"""Finds the numbers among words, be they in digits, in words or in both: the reverse of `numerals`."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from stdsearch.phonetics.english.numerals import CURRENCIES, SCALES, SHORT_SCALES


class Number(NamedTuple):
    """Words `first` to `stop` in digits, with "th" after any ordinal and "s" after a decade."""

    text: str
    first: int
    stop: int


_VALUES = [*range(20), *range(20, 100, 10)]
_CARDINALS = [
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven"),
    *("twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
    *("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"),
]
_ORDINALS = ["zeroth", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
_ORDINALS += ["tenth", "eleventh", "twelfth", *(re.sub("y$", "ie", word) + "th" for word in _CARDINALS[13:])]
_SMALL = (
    {word: (value, "") for word, value in zip(_CARDINALS, _VALUES, strict=True)}
    | {word: (value, "th") for word, value in zip(_ORDINALS, _VALUES, strict=True)}
    | {f"{word[:-1]}ies": (value, "s") for word, value in zip(_CARDINALS[20:], _VALUES[20:], strict=True)}
)
_DIGITS = {word: str(value) for value, word in enumerate(_CARDINALS[:10])} | {"oh": "0", "o": "0"}
_REPEATS = {"double": 2, "triple": 3}
CURRENCY_MARKS = frozenset({*CURRENCIES, "usd", "eur", "gbp", "jpy", "inr"})
POWERS = {scale: 1000 ** (place + 1) for place, scale in enumerate(SCALES)}
VOCABULARY = frozenset(
    {*_SMALL, *_REPEATS, *POWERS, *CURRENCY_MARKS, "hundred", "hundreds", "hundredth", "and", "half", "point"}
)
_WRITTEN = re.compile(r"((?:[0-9]+|\.[0-9]+)(?:[.:][0-9]+)*)(st|nd|rd|th|s)?")
_QUANTITY = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,9})?")
_ROMAN_TENS = ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx")
_ROMAN_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
ROMAN = {_ROMAN_TENS[value // 10] + _ROMAN_ONES[value % 10]: value for value in range(1, 90)}


def in_digits(value: Decimal) -> str:
    return f"{value.normalize():f}"


def is_thousands(text: str) -> bool:
    """Unlike "401k", "4k" and "10k", which are names."""
    return bool(re.fullmatch(r"(?:[2-9]|\d\d)0k", text))


def are_digits(words: Sequence[str]) -> bool:
    """As "eight zero three", which is said just so within a longer run of digits."""
    return len(words) > 2 and all(word in _DIGITS for word in words)


def find_numbers(words: Sequence[str], pauses: Collection[int]) -> list[Number]:
    """The longest numbers in lower-cased words. None goes on over a word whose place is among `pauses`."""
    edges = sorted({0, len(words), *pauses})
    return [
        Number(number.text, first + number.first, first + number.stop)
        for first, stop in pairwise(edges)
        for number in _Clause(words[first:stop]).numbers()
    ]


class _Clause:
    def __init__(self, words: Sequence[str]) -> None:
        self._length = len(words)
        self._words = [*words, "", "", "", ""]  # Looking ahead, or behind the first, finds nothing.

    def numbers(self) -> list[Number]:
        found: list[Number] = []
        place = 0
        while place < self._length:
            number = self._digit_by_digit(place) or self._scaled(place)
            found += [number] if number else []
            place = number.stop if number else place + 1
        return self._paired(self._paired(found, years=True), years=False)

    def _digit_by_digit(self, first: int) -> Number | None:
        """As in "four oh one". Two digits alone are more often a range, or a code and a count."""
        words, digits, stop = self._words, "", first
        while words[stop] in _DIGITS or (words[stop] in _REPEATS and words[stop + 1] in _DIGITS):
            is_repeat = words[stop] in _REPEATS
            digits += _DIGITS[words[stop + is_repeat]] * _REPEATS.get(words[stop], 1)
            stop += 1 + is_repeat
        if len(digits) < 3 or words[first] in ("o", "oh") or words[stop] in POWERS:
            return None
        return Number(digits, first, stop)

    def _digits(self, place: int) -> str:
        stop = place
        while self._words[stop] in _DIGITS:
            stop += 1
        return "".join(_DIGITS[word] for word in self._words[place:stop])

    def _scaled(self, first: int) -> Number | None:
        words, group = self._words, self._group(first)
        if not group:
            return None
        is_money = words[first - 1] in CURRENCY_MARKS
        total, last, stop = Decimal(0), 10**15, first
        while group and _QUANTITY.fullmatch(group.text):
            scale = words[group.stop]
            if (is_money and stop == first) or scale in ("bn", "mn") or is_thousands(group.text + scale):
                scale = SHORT_SCALES.get(scale, scale)
            if scale not in POWERS:
                break
            if POWERS[scale] >= last:
                group = None
                break
            last, stop = POWERS[scale], group.stop + 1
            total += Decimal(group.text) * last
            place = stop + (words[stop] == "and")
            group = self._group(place) if words[place] in _SMALL and words[first].isalpha() else None
        if stop == first:
            return group
        if group and last == 1000 and (rest := re.fullmatch(r"(\d{1,3}(?:\.\d+)?)(th|s)?", group.text)):
            return Number(in_digits(total + Decimal(rest[1])) + (rest[2] or ""), first, group.stop)
        return Number(in_digits(total), first, stop)

    def _group(self, first: int) -> Number | None:
        """What can stand before "thousand"."""
        words = self._words
        if words[first : first + 2] == ["half", "a"] and words[first + 2] in POWERS:
            return Number("0.5", first, first + 2)
        number = self._small(first) or self._written(first)
        if words[first] == "a" and (words[first + 1] == "hundred" or words[first + 1] in POWERS):
            number = Number("1", first, first + 1)
        if words[first] in ("hundred", "hundredth") and words[first + 1]:
            number = Number("1", first, first)
        if not number or not number.text.isdigit():
            return number
        text, stop = number.text, number.stop
        if len(text) <= 2 and words[stop] in ("hundred", "hundredth", "hundreds"):
            suffix = words[stop].removeprefix("hundred")
            rest = None if suffix else self._small(stop + 1 + (words[stop + 1] == "and"))
            # "Eight hundred five five five" is a telephone number.
            if rest and words[rest.stop] != "hundred" and not self._digit_by_digit(rest.first):
                text, stop = text + _two_digits(rest.text), rest.stop
            else:
                text, stop = f"{text}00{suffix}", stop + 1
        if text.isdigit() and words[stop : stop + 3] == ["and", "a", "half"]:
            return Number(f"{text}.5", first, stop + 3)
        while text[-1].isdigit() and words[stop] == "point" and (decimals := self._decimals(stop + 1)):
            text, stop = f"{text}.{decimals.text}", decimals.stop
        return Number(text, first, stop)

    def _decimals(self, first: int) -> Number | None:
        if digits := self._digits(first):
            return Number(digits, first, first + len(digits))
        number = self._small(first) or self._written(first)
        return number if number and number.text.isdigit() else None

    def _small(self, first: int) -> Number | None:
        if self._words[first] not in _SMALL:
            return None
        value, suffix = _SMALL[self._words[first]]
        ones, ending = _SMALL.get(self._words[first + 1], (0, ""))
        if value >= 20 and not suffix and 0 < ones < 10:
            return Number(f"{value + ones}{ending}", first, first + 2)
        return Number(f"{value}{suffix}", first, first + 1)

    def _written(self, first: int) -> Number | None:
        if not (found := _WRITTEN.fullmatch(self._words[first])):
            return None
        suffix = {None: "", "s": "s"}.get(found[2], "th")
        return Number("0" * found[1].startswith(".") + found[1] + suffix, first, first + 1)

    def _paired(self, numbers: list[Number], *, years: bool) -> list[Number]:
        """As in "nineteen ninety" and "three thirty". Years go first: "Q three twenty ten"."""
        joined: list[Number] = []
        for number in numbers:
            if joined and (low := self._second_half(joined[-1], number, years=years)):
                high = joined.pop()
                number = Number(high.text + low, high.first, number.stop)
            joined.append(number)
        return joined

    def _second_half(self, high: Number, low: Number, *, years: bool) -> str:
        words = self._words
        if words[high.first] not in _SMALL or words[low.first] not in _SMALL or words[low.stop] == "percent":
            return ""
        before = words[high.first - 1]
        is_code = len(before) == len(high.text) == 1 and before not in "ai"
        if not re.fullmatch("1[5-9]|20" if years else r"[1-9]\d?", high.text) or is_code:
            return ""
        if words[high.stop : low.first] in (["oh"], ["o"]) and re.fullmatch(r"\d", low.text):
            return f"0{low.text}"
        return low.text if high.stop == low.first and re.fullmatch(r"\d\ds?", low.text) else ""


def _two_digits(text: str) -> str:
    return text if text[1:2].isdigit() else f"0{text}"
