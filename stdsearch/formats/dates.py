"""Dates as people write them."""

import calendar
import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

_MONTHS = "january february march april may june july august september october november december"
_YEAR_FIRST = re.compile(r"(\d{4})(?:(?:[-/.]|年 ?)(\d\d?)(?:(?:[-/.]|月 ?)(\d\d?)日?|月)?|年)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_NUMBERS = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)")
_DAY_MONTH = re.compile(
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-]?(?P<month>[a-z]{3,9})[.,]?[ /-]?(?P<year>\d{4}|\d\d(?![\d:]))"
)
_MONTH_DAY = re.compile(
    r"(?P<month>[a-z]{3,9})\.?[ -](?:(?P<day>\d\d?)(?:st|nd|rd|th)?,?[ -])?"
    r"(?P<year>\d{4}|(?(day)\d\d(?![\d:])|(?!)))"
)
_WEEKDAY = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | ?\([月火水木金土日]\)| ?[月火水木金土日]曜日?"
)
_ERA = re.compile(r"(令和|平成|昭和|[rhs])(\d\d?|元)(?=[年./])")
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
# Days as spreadsheets count them, from 1954 to 2064.
_SERIAL = re.compile(r"([2-5]\d)[, ]?(\d{3})(?:[.,](\d+))?")
_SERIAL_ZERO = datetime(1899, 12, 30)
ORDERS = ("mdy", "dmy", "ymd")
_CLOCK = re.compile(
    r"(?:t|,? )(\d\d?)(?::?(\d\d)(?::?(\d\d)([.,]\d+)?)?)? ?([ap]m)? ?(z|utc|gmt|jst|[-+]\d\d(?::?\d\d)?)?"
)
_ZONES = {"z": "+00:00", "utc": "+00:00", "gmt": "+00:00", "jst": "+09:00"}
_MILLISECOND = timedelta(milliseconds=1)


class AmbiguousDateError(ValueError):
    """The numbers make a date in more than one order."""


@dataclass(frozen=True, slots=True)
class _Period:
    """The year, month, day, minute or second that a date names."""

    start: datetime
    length: timedelta
    has_time: bool = False


def parse_date(text: str, *, end_of_period: bool = False) -> datetime:
    """The first instant of what `text` names, or its last millisecond. UTC unless it gives a zone.

    Raises ValueError with a message for the user.
    """
    period = _period(text, ORDERS)
    start = period.start if period.start.tzinfo else period.start.replace(tzinfo=UTC)
    return start + (period.length - _MILLISECOND) if end_of_period else start


def iso_date(text: str, orders: Collection[str] = ORDERS) -> str:
    """A cell as an ISO 8601 date, or a date and time. A year or a month becomes its first day."""
    if serial := _SERIAL.fullmatch(_tidy(text)):
        seconds = round(86400 * float(f"0.{serial[3] or 0}"))
        moment = _SERIAL_ZERO + timedelta(int(serial[1] + serial[2]), seconds)
        period = _Period(moment, timedelta(), has_time=bool(seconds))
    else:
        period = _period(text, orders)
    return period.start.isoformat() if period.has_time else period.start.date().isoformat()


def orders_of(column: Iterable[str]) -> set[str]:
    """The orders of day, month and year that fit every date such as 25/12/2024 in a column."""
    fitting = [set(_readings(found)) for text in column if (found := _NUMBERS.match(_tidy(text)))]
    return set(ORDERS).intersection(*filter(None, fitting))


def _readings(found: re.Match[str]) -> dict[str, str]:
    """The date that the numbers make in each order in which they make one."""
    readings = {}
    for order in ORDERS:
        parts = dict(zip(order, found.groups(), strict=True))
        if len(parts["y"]) > 1 and len(parts["d"]) < 3:
            with suppress(ValueError):
                readings[order] = date(_year(parts["y"]), int(parts["m"]), int(parts["d"])).isoformat()
    return readings


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) > 2 else 2000 if int(digits) < 50 else 1900)


def _tidy(text: str) -> str:
    tidy = _WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", text).lower().split())).removeprefix("'")
    if era := _ERA.match(tidy):
        return f"{_ERAS[era[1]] + int(era[2].replace('元', '1'))}{tidy[era.end() :]}"
    return tidy


def _period(text: str, orders: Collection[str]) -> _Period:
    tidy = _tidy(text)
    if (found := _NUMBERS.match(tidy)) and (readings := _readings(found)):
        days = sorted({day for order, day in readings.items() if order in orders} or {*readings.values()})
        if len(days) > 1:
            raise AmbiguousDateError(f'"{text}" is ambiguous; write it as {" or ".join(days)}')
        tidy = days[0] + tidy[found.end() :]
    elif found := _DAY_MONTH.match(tidy) or _MONTH_DAY.match(tidy):
        year = f"{_year(found['year']):04}"
        for month, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(found["month"]):
                tidy = "-".join(filter(None, (year, str(month), found["day"]))) + tidy[found.end() :]
    try:
        return _year_first(tidy)
    except (ValueError, OverflowError):
        raise ValueError(
            f'"{text[:60]}" is not a date; write it like 2024-03-05 or 2024-03-05T14:30'
        ) from None


def _year_first(text: str) -> _Period:
    found = _COMPACT.match(text) or _YEAR_FIRST.match(text)
    if not found:
        raise ValueError(text)
    year, month, day = found.groups()
    start = datetime(int(year), int(month or 1), int(day or 1))
    if rest := text[found.end() :]:
        if not day:
            raise ValueError(text)
        return _with_time(start, rest)
    if day:
        return _Period(start, timedelta(days=1))
    days = calendar.monthrange(start.year, start.month)[1] if month else 365 + calendar.isleap(start.year)
    return _Period(start, timedelta(days=days))


def _with_time(day: datetime, text: str) -> _Period:
    found = _CLOCK.fullmatch(text)
    if not found or (found[5] and int(found[1]) > 12):
        raise ValueError(text)
    hour, minute, second, fraction, half, zone = found.groups("")
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    clock = time.fromisoformat(
        f"{hours:02}:{minute or '00'}:{second or '00'}{fraction}{_ZONES.get(zone, zone)}"
    )
    length = _MILLISECOND if fraction else timedelta(seconds=1 if second else 60 if minute else 3600)
    return _Period(datetime.combine(day, clock), length, has_time=True)
