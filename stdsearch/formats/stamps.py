"""Times written into plain text, in the layouts that exporters and typists use."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from stdsearch.formats.cues import CLOCK, seconds
from stdsearch.formats.names import is_name, is_role

_DATE = r"(?:\d{4}[-/]\d\d?[-/]\d\d?[ T])"
_TIME = rf"(?P<time>{_DATE}?(?:\d\d?:\d\d:\d\d[:;]\d\d(?!\d)|{CLOCK})(?: ?[AaPp][Mm]\b)?)"
_UNTIL = r" ?(?:-{1,2}>|[-–—~〜～→]) ?"
_SECONDS = rf"(?:{CLOCK}|\d{{1,6}}\.\d{{1,9}}s?|\d{{1,6}}s)"
_NAME = r"\**(?P<name>[^\s:：*\[(][^:：*]{0,60}?)\**"
_REST = r"(?P<text>.*)"

_RANGE = re.compile(rf"[\[(] ?(?P<time>{_SECONDS}){_UNTIL}(?P<end>{_SECONDS}) ?[\])]:?{_REST}")
_MARKED = (
    _RANGE,
    re.compile(rf"\**[\[［【] ?{_TIME} ?[\]］】]\**(?: ?[-–:|] )?{_REST}"),
    re.compile(rf"\[(?P<name>[^\[\]]{{1,80}})\] (?P<of_day>){_TIME}(?P<text>)"),  # Zoom
    re.compile(rf"{_NAME} ?[\[(（]{_TIME}[\])）]\**(?:[:：]\**|$){_REST}"),  # Rev
    re.compile(rf"{_NAME}(?:[ 　]{{2,12}}|\t){_TIME}(?P<text>)"),  # Otter and Teams
)
# Speech can look like these, so several lines must agree.
_BARE = (
    re.compile(rf"[(（]?{_TIME}(?:{_UNTIL}(?P<end>{CLOCK}))?[)）]?(?P<text>)"),
    re.compile(rf"[(（]?{_TIME}(?:{_UNTIL}(?P<end>{CLOCK}))?(?:[)）]:?|:?\s)\s*(?:[-–|] )?{_REST}"),
    re.compile(rf"{_NAME}(?:[:：]\s*|[ 　](?:[-–|•] )?){_TIME}:?(?P<text>)"),
    re.compile(rf"{_NAME}(?:[:：]\s*\(?|[ 　]{{1,12}}){_TIME}\)?:?\s{_REST}"),
)
_WITHIN = re.compile(rf"[\[［]({CLOCK})[\]］]|[(（#](\d\d?:\d\d:\d\d)(?:-\d)?[)）#]")
_HALF_DAY = 43_200


@dataclass(frozen=True, slots=True)
class Line:
    """A line's text, and the time and name that opened it."""

    number: int
    text: str
    time: str | None = None
    end: str | None = None
    name: str | None = None
    is_time_of_day: bool = False

    @property
    def start(self) -> float:
        return clock_seconds(self.time or "0")


def clock_seconds(written: str) -> float:
    """Frames are dropped, and so is a date."""
    clock = re.sub(rf"^{_DATE}|(?<=:\d\d:\d\d)[:;]\d\d$|s$", "", written).lower()
    if not clock.endswith("m"):
        return seconds(clock)
    time = seconds(clock[:-2].strip()) * (60 if clock.count(":") == 1 else 1)
    return time % _HALF_DAY + _HALF_DAY * clock.endswith("pm")


def stamped_lines(lines: list[tuple[int, str]]) -> list[Line]:
    """The lines, with their times apart from their text. A time within a line begins another."""
    found = [
        next(filter(None, (_parsed(layout, number, text) for layout in _MARKED)), None) or Line(number, text)
        for number, text in lines
    ]
    for layout in _BARE:
        marked = sum(bool(line.time) for line in found)
        stamps = [
            (index, line)
            for index, it in enumerate(found)
            if not it.time and (line := _parsed(layout, it.number, it.text))
        ]
        # Among marked times, a bare one must fall in with them.
        others = [(index, it) for index, it in enumerate(found) if it.time]
        ordered = _without_strays(sorted([*stamps, *others], key=lambda stamp: stamp[0]))
        is_alone = layout is _BARE[0]
        if (is_alone or len(stamps) > marked) and _keep_time([it for _, it in ordered], len(found), is_alone):
            for index, line in ordered:
                found[index] = line
    return [part for line in found for part in _cut_at_times(line)]


def _parsed(layout: re.Pattern[str], number: int, text: str) -> Line | None:
    if not (found := layout.fullmatch(text.strip())):
        return None
    parts = found.groupdict()
    name, is_zoom = (parts.get("name") or "").strip(), "of_day" in parts
    is_handle = layout is _MARKED[-1] and len(name.split()) <= 2 and found["time"].startswith("0")
    if name and not (is_zoom or is_handle or is_name(name)):
        return None
    of_day = is_zoom or bool(re.match(rf"{_DATE}|.*[Mm]$", found["time"]))
    return Line(number, found["text"], found["time"], parts.get("end"), name or None, of_day)


def _without_strays(stamps: list[tuple[int, Line]]) -> list[tuple[int, Line]]:
    """A time that does not lie between its neighbours was spoken."""
    times = [line.start for _, line in stamps]
    strays = {
        place
        for place in range(1, len(times) - 1)
        if times[place - 1] <= times[place + 1] and not times[place - 1] <= times[place] <= times[place + 1]
    }
    return [stamp for place, stamp in enumerate(stamps) if place not in strays]


def _keep_time(stamps: list[Line], lines: int, are_alone: bool) -> bool:
    """Whether times run through the text as a clock does, unlike those that people mention."""
    if not stamps:
        return False
    steps = [(after.start - line.start) for line, after in pairwise(stamps)]
    if sum(-_HALF_DAY < step < 0 for step in steps) > len(steps) / 5:
        return False
    first = stamps[0]
    if re.match(r"0?0:", first.time or "") or (first.name and is_role(first.name)):
        return len(stamps) > 1 or are_alone or lines <= 2
    if all((line.time or "").count(":") > 1 for line in stamps):
        return len(stamps) > 1
    # People meet at half past or ten past, and a clock shows any number.
    are_round = all(re.search(r":\d[05](?!\d)", line.time or "") for line in stamps)
    are_named = all(line.name for line in stamps)
    if are_round and not (are_alone or are_named):
        return len(stamps) >= max(4, lines * 0.9)
    return len(stamps) >= max(3 if are_round else 2, lines / (20 if are_alone or are_named else 3))


def _cut_at_times(line: Line) -> Iterator[Line]:
    first, *rest = _WITHIN.split(line.text)
    yield replace(line, text=first) if rest else line
    for square, other, text in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        yield Line(line.number, text, square or other)
