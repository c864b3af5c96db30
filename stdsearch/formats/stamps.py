"""Times written into plain text, in the layouts that exporters and typists use."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from unicodedata import normalize

from stdsearch.formats.cues import CLOCK, seconds
from stdsearch.formats.names import is_name, is_role

_DATE = r"(?:\d{4}[-/]\d\d?[-/]\d\d?[ T])"
_CLOCK = rf"(?:\d\d?:\d\d:\d\d[:;]\d\d(?!\d)|{CLOCK})"
_TIME = rf"(?P<time>{_DATE}?(?:午[前後] ?)?{_CLOCK}(?: ?[AaPp][Mm]\b)?)"
_UNTIL = r" ?(?:-{1,2}>|[-–—~〜～→]) ?"
_SECONDS = rf"(?:{_CLOCK}|\d{{1,6}}\.\d{{1,9}}s?|\d{{1,6}}s)"
_NAME = r"(?P<name>[^\s:：*\[(][^:：*]{0,60}?)"
_REST = r"(?P<text>.*)"

_RANGE = rf"[\[(] ?(?P<time>{_SECONDS}){_UNTIL}(?P<end>{_SECONDS}) ?[\])]"
_MARKED = (
    re.compile(rf"{_RANGE}:?{_REST}"),
    re.compile(rf"{_NAME} ?{_RANGE}(?:[:：]|$){_REST}"),
    re.compile(rf"[\[［【] ?{_TIME} ?[\]］】](?: ?[-–:|] )?{_REST}"),
    re.compile(rf"\[(?P<name>[^\[\]]{{1,80}})\] (?P<of_day>){_TIME}(?P<text>)"),  # Zoom
    re.compile(rf"{_NAME} ?[\[(（]{_TIME}[\])）](?:[:：]|$){_REST}"),  # Rev
    re.compile(rf"{_NAME}(?:[ 　]{{2,12}}|\t){_TIME}(?P<text>)"),  # Otter and Teams
)
# Speech can look like these, so several lines must agree.
_GLUED = re.compile(rf"(?P<time>{CLOCK})(?=[^\W\d]){_REST}")
_BARE = (
    re.compile(rf"[(（]?{_TIME}(?:{_UNTIL}(?P<end>{_CLOCK}))?[)）]?(?P<text>)"),
    re.compile(rf"[(（]?{_TIME}(?:{_UNTIL}(?P<end>{_CLOCK}))?(?:[)）]:?|:?\s)\s*(?:[-–—|] )?{_REST}"),
    re.compile(rf"(?P<time>\d{{1,6}}\.\d{{1,9}}s?){_UNTIL}(?P<end>{_SECONDS})(?::|\s|$){_REST}"),
    re.compile(rf"\[ ?(?P<time>\d{{1,6}}(?:\.\d{{1,9}}s?|s))\]:?{_REST}"),
    _GLUED,
    re.compile(rf"{_NAME}(?:[:：]\s*|[ 　](?:[-–|•] )?){_TIME}:?(?P<text>)"),
    re.compile(rf"{_NAME}(?:[:：]\s*\(?|[ 　]{{1,12}}){_TIME}\)?:?\s{_REST}"),
)
_WITHIN = re.compile(rf"[\[［]({CLOCK})[\]］]|[(（#](\d\d?:\d\d:\d\d)(?:-\d)?[)）#]")
_MARKDOWN = re.compile(r"^#{1,6} |\*\*|\\$")
_WIDE_CLOCK = re.compile(r"[０-９]{1,2}(?:：[０-９]{2}){1,2}")
# A page that is copied whole brings "1 minute, 5 seconds" for screen readers after its 1:05.
_IN_WORDS = r"(?:\d{1,2} ?(?:hours?|minutes?|seconds?|時間|分|秒),? ?){1,3}"
_TIME_TWICE = re.compile(rf"((?:\d\d?:)?\d\d?:\d\d)({_IN_WORDS})")
_ADDRESS = re.compile(r"\S+@\S+|\+?\d[\d ()*-]{6,20}")
_YEAR = re.compile(r"\b20\d\d\b")
_DIGIT = re.compile(r"\d")
_LONGEST_STAMP = 100  # characters, with the name ahead of it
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
    if clock.startswith("午"):
        clock = clock[2:] + ("pm" if clock[1] == "後" else "am")
    if not clock.endswith("m"):
        return seconds(clock)
    time = seconds(clock[:-2].strip()) * (60 if clock.count(":") == 1 else 1)
    return time % _HALF_DAY + _HALF_DAY * clock.endswith("pm")


def spells_out(text: str, time: str) -> bool:
    """Whether the text is that time in words."""
    stated, spelled = ([int(it) for it in re.findall(r"\d{1,9}", part) if int(it)] for part in (time, text))
    return stated == spelled and bool(re.fullmatch(_IN_WORDS, text))


def stamped_lines(lines: list[tuple[int, str]]) -> list[Line]:
    """The lines, with their times apart from their text. A time within a line begins another."""
    plain = {number: _undecorated(text) for number, text in lines if _DIGIT.search(text[:_LONGEST_STAMP])}
    found = [
        next(filter(None, (_parsed(it, number, plain[number]) for it in _MARKED if number in plain)), None)
        or Line(number, text)
        for number, text in lines
    ]
    for layout in _BARE:
        marked = sum(bool(line.time) for line in found)
        stamps = [
            (index, line)
            for index, it in enumerate(found)
            if not it.time and it.number in plain and (line := _parsed(layout, it.number, plain[it.number]))
        ]
        # Japanese sets no space after a time that is spoken, either.
        if layout is _GLUED and stamps and stamps[0][1].start >= 60:
            continue
        # Among marked times, a bare one must fall in with them.
        others = [(index, it) for index, it in enumerate(found) if it.time]
        ordered = _without_strays(sorted([*stamps, *others], key=lambda stamp: stamp[0]))
        is_alone = layout is _BARE[0]
        if (is_alone or len(stamps) > marked) and _keep_time([it for _, it in ordered], len(found), is_alone):
            for index, line in ordered:
                found[index] = line
    return [part for line in found for part in _cut_at_times(line)]


def _undecorated(text: str) -> str:
    text = _WIDE_CLOCK.sub(lambda clock: normalize("NFKC", clock[0]), _MARKDOWN.sub("", text).strip(), 1)
    if (twice := _TIME_TWICE.match(text)) and spells_out(twice[2], twice[1]):
        return f"{twice[1]} {text[twice.end() :]}"
    return text


def _parsed(layout: re.Pattern[str], number: int, text: str) -> Line | None:
    if not (found := layout.fullmatch(text.strip())):
        return None
    parts = found.groupdict()
    name, is_zoom = (parts.get("name") or "").strip(), "of_day" in parts
    is_handle = layout is _MARKED[-1] and (
        _ADDRESS.fullmatch(name) or (len(name.split()) <= 2 and found["time"].startswith("0"))
    )
    if name and not (is_zoom or is_handle or (is_name(name) and not _YEAR.search(name))):
        return None
    of_day = is_zoom or bool(re.match(rf"{_DATE}|午|.*[Mm]$", found["time"]))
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
    if ":" not in (first.time or ""):
        # Prices and measures open lines too, but seldom all of them, rising from near nothing.
        return len(stamps) >= max(2, lines / 3) and first.start < 60 and min(steps) >= 0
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
