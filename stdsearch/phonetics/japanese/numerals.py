"""Numbers in digits, in kanji or in both, and the ways to write one."""

import re
from decimal import Decimal

_KANJI_DIGITS = "〇一二三四五六七八九"
_TO_DIGITS = str.maketrans(_KANJI_DIGITS + "零壱弐", "0123456789012", ",")
_TO_KANJI = str.maketrans("0123456789.", _KANJI_DIGITS + "点")
_SMALL = {"千": 1000, "百": 100, "十": 10}
_LARGE = {"兆": 10**12, "億": 10**8, "万": 10**4}
_MOST_DIGITS = 16

_KANJI_DIGIT = f"(?:(?!四半[期世])[{_KANJI_DIGITS}零壱弐])"  # 第三四半期 is the third quarter.
_FIGURES = (
    r"(?:[0-9]{1,3}(?:,[0-9]{3}){1,5}(?![0-9])|[0-9]{1,24})(?:\.[0-9]{1,24})?"
    f"|{_KANJI_DIGIT}{{1,24}}(?:[.点・]{_KANJI_DIGIT}{{1,12}}(?![十百千]))?"
)
_FRACTION = f"(?:(?<=[十百千])[.点・]{_KANJI_DIGIT}{{1,12}}(?![十百千]))?"
_STARTS = f"(?=[0-9十百千]|{_KANJI_DIGIT})"
_GROUP = _STARTS + "".join(f"(?:(?:{_FIGURES})?{name})?" for name in _SMALL) + f"(?:{_FIGURES})?{_FRACTION}"
NUMBER = re.compile(_STARTS + "".join(f"(?:{_GROUP}{name})?" for name in [*_LARGE, ""]))
_PARTS = re.compile("[0-9.]+|.")
_ENGLISH = "ゼロ ワン ツー スリー フォー ファイブ シックス セブン エイト ナイン テン イレブン"
IN_ENGLISH = _ENGLISH.split()
_ROMAN = {"I": 1, "V": 5, "X": 10}


def in_digits(number: str) -> str:
    """What NUMBER matched, in plain digits. Leading zeros stay, since 007 is not said as 7."""
    number = re.sub("[点・]", ".", number.translate(_TO_DIGITS))
    if number.isdigit():
        return number
    total = group = figures = Decimal(0)
    for part in _PARTS.findall(number):
        if part in _SMALL:
            group, figures = group + (figures or 1) * _SMALL[part], Decimal(0)
        elif part in _LARGE:
            total, group, figures = total + (group + figures) * _LARGE[part], Decimal(0), Decimal(0)
        else:
            figures = Decimal(".".join(part.split(".")[:2]))
    return f"{(total + group + figures).normalize():f}"


def writings(digits: str) -> list[str]:
    """Always six: 12000, 一万二千, 1万2000, 1万2千, 一二〇〇〇 and 1.2万."""
    whole, point, fraction = digits.partition(".")
    one_by_one = digits.translate(_TO_KANJI)
    if len(whole) > _MOST_DIGITS or (whole.startswith("0") and len(whole) > 1):
        return [digits, one_by_one] * 3
    groups = [(int(whole) // size % 10**4, name) for name, size in [*_LARGE.items(), ("", 1)]]
    groups = [(count, name) for count, name in groups if count or (fraction and not name)] or [(0, "")]
    tail, largest = point + fraction, groups[0][1]
    kanji = "".join(_in_kanji(count) + name for count, name in groups) + tail.translate(_TO_KANJI)
    mixed = "".join(f"{count}{name}" for count, name in groups) + tail
    thousands = re.sub(r"(?<![0-9.])([1-9])000(?!\.)", r"\1千", mixed)
    scaled = f"{(Decimal(digits) / _LARGE[largest]).normalize():f}{largest}" if largest else digits
    # 一千万 and 千万 are both usual.
    other = "一" + kanji if kanji.startswith("千") and len(groups) == 1 and digits.endswith("00") else ""
    return [digits, kanji, mixed, thousands, other or one_by_one, scaled]


def _in_kanji(count: int) -> str:
    digits = zip(f"{count:04}".translate(_TO_KANJI), [*_SMALL, ""], strict=True)
    said = (name if digit == "一" and name else digit + name for digit, name in digits if digit != "〇")
    return "".join(said) or "零"


def from_roman(numeral: str) -> int:
    values = [_ROMAN[letter] for letter in numeral]
    return sum(-it if it < after else it for it, after in zip(values, [*values[1:], 0], strict=True))


def to_roman(digits: str) -> str:
    """Up to 39. Any other number stays as it is."""
    if not re.fullmatch("[1-3]?[0-9]", digits) or digits == "0":
        return digits
    tens, ones = divmod(int(digits), 10)
    return "X" * tens + ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"][ones]
