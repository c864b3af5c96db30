"""Conditions on the order of a metadata field's numbers or dates."""

import operator
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from stdsearch.errors import UsageError
from stdsearch.formats import parse_date

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
INCOMPARABLE = "?"
"""In place of a comparison: selects the values that are of another kind than the bound."""

_NUMBER = re.compile(r"[-+]?(?:(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?")
_CLOCK = re.compile(r"\d{1,6}(?::[0-5]\d){1,2}(?:\.\d+)?")
_YEAR = re.compile(r"[12]\d{3}")


@dataclass(frozen=True, slots=True)
class Range:
    """The values of `key` that lie on one side of `bound`: a number, a length as H:MM:SS, or a date.

    A date names its whole period, so that "<= 2024-03" includes all of March.
    """

    key: str
    comparison: str
    bound: str

    def __post_init__(self) -> None:
        if _number(self.bound) is None:
            try:
                parse_date(self.bound)
            except ValueError as error:
                raise UsageError(f"{self}: only a number or a date has an order, and {error}.") from None

    def __str__(self) -> str:
        return f"{self.key}{self.comparison}{self.bound}"

    @property
    def prefix(self) -> str:
        """What the labels of this field begin with."""
        return unicodedata.normalize("NFC", f"{self.key}=").casefold()

    def admits(self, label: str) -> bool:
        value = label.removeprefix(self.prefix)
        if value in (label, "", "null"):
            return False
        pair = _number(value), _number(self.bound)
        if pair[0] is None and (pair[1] is None or _YEAR.fullmatch(self.bound)):
            pair = _moment(value, False), _moment(self.bound, self.comparison in ("<=", ">"))
        if None in pair:
            return self.comparison == INCOMPARABLE
        return self.comparison != INCOMPARABLE and COMPARISONS[self.comparison](pair[0] or 0, pair[1] or 0)


@lru_cache(maxsize=1024)
def _number(text: str) -> float | None:
    text = unicodedata.normalize("NFKC", text).strip().lower()
    if _CLOCK.fullmatch(text):
        return sum(float(part) * 60**place for place, part in enumerate(reversed(text.split(":"))))
    return float(text.replace(",", "")) if _NUMBER.fullmatch(text) else None


@lru_cache(maxsize=1024)
def _moment(text: str, end_of_period: bool) -> float | None:
    try:
        return parse_date(text, end_of_period=end_of_period).timestamp()
    except ValueError:
        return None
