"""What formats of captions share: timed blocks of marked-up text."""

import html
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from stdsearch.formats.decoding import clean
from stdsearch.formats.document import Document
from stdsearch.formats.words import make_words
from stdsearch.transcript import Word

# Three digits after a last colon can only be milliseconds. Two might be frames.
CLOCK = r"(?:\d{1,6}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,9}|:\d{3}(?!\d))?"
TIMING = re.compile(rf"(-?{CLOCK})[ \t]*(?:-{{1,3}}|[–—])>[ \t]*(-?{CLOCK})(?!\S)")
_CLOCK_OR_SECONDS = rf"{CLOCK}|\d{{1,2}},\d{{3}}|\d{{1,6}}(?:\.\d{{1,9}})?"
_SETTINGS = r"(?:[ \t]+[A-Za-z]\w*:\S+)*"
# Two whole numbers may as well be milliseconds or frames.
_UNITLESS_TIMING = re.compile(r"\d+[ \t]*-->[ \t]*\d+(?!\S)")
_BARE_TIMING = re.compile(
    rf"(?!{_UNITLESS_TIMING.pattern})"
    rf"({_CLOCK_OR_SECONDS})[ \t]*-->[ \t]*({_CLOCK_OR_SECONDS})(?={_SETTINGS}$)"
)
_SBV_TIMING = re.compile(r"(\d{1,3}:\d\d:\d\d\.\d{3}),(\d{1,3}:\d\d:\d\d\.\d{3})$")
INLINE_TIME = re.compile(rf"<({CLOCK})>")

_BROKEN_TIMING = re.compile(r"-?\d+:\S*\s*-->|[^>]{0,40}-->\s*\d+:\d")
_CUT_TIMING = re.compile(r"\d+:\d\d[:.][\d:,. -]*")
_SEGMENT_CLOCK = re.compile(rf"X-TIMESTAMP-MAP=(?=.*MPEGTS:(\d{{1,12}}))(?=.*LOCAL:({CLOCK}))")
_MPEG_TICKS, _MPEG_WRAP = 90_000, 2**33
VOICE = re.compile(r"<v(?:\.[^\s<>]*)?[ \t]([^<>]{1,200})>|</v>")
_RUBY_TEXT = re.compile(r"<(r[tp])>[^<]*(?:</\1>)?")
_RUBY = re.compile(r"<ruby[^<>]{0,200}>(.{1,1000}?)(?:</ruby>|$)", re.DOTALL | re.IGNORECASE)
_RUBY_PAIR = re.compile(r"(.*?)<rt[^<>]*>([^<]*)(?:</rt>)?", re.DOTALL)
STYLE = re.compile(
    r"</?(?:[bcisu]|font|span|em|strong|mark)(?:[.\s][^<>]{0,200})?>|\{\\[^{}]{0,200}\}", re.IGNORECASE
)
_BREAK = re.compile(r"<br ?/?>|\\[Nh]", re.IGNORECASE)
_TAG = re.compile(rf"{STYLE.pattern}|</?(?:v|lang|ruby|rb)(?:[.\s][^<>]{{0,200}})?>", re.IGNORECASE)
# Without its semicolon, the "&not" of "Q&notes" would be read as an entity.
_ENTITY = re.compile(r"&#?\w{1,10};")
_UNIT = re.compile(
    "|".join(it.pattern for it in (_RUBY_TEXT, _TAG, INLINE_TIME, _BREAK, _ENTITY)) + "|.", re.IGNORECASE
)


@dataclass(slots=True)
class Cue:
    """A caption as written. `line` is the number of its timing line.

    A line that a space opens begins a word, in files that cut words into pieces.
    """

    start: float
    end: float
    line: int
    lines: list[str] = field(default_factory=list)
    speaker: str | None = None
    is_timed: bool = True

    @property
    def text(self) -> str:
        return plain_text(" ".join(self.lines))


def seconds(clock: str) -> float:
    total = 0.0
    for part in re.sub(r",|(?<=:\d\d):(?=\d{3}$)|(?<=:\d):(?=\d{3}$)", ".", clock.lstrip("-")).split(":"):
        total = total * 60 + float(part)
    return round(-total if clock.startswith("-") else total, 6)


def timing_of(line: str) -> re.Match[str] | None:
    return TIMING.match(line) or _SBV_TIMING.match(line) or _BARE_TIMING.match(line)


def read_cues(document: Document, *, comments: re.Pattern[str] | None = None) -> list[Cue]:
    """The cues in time order. Blocks that begin with `comments` are skipped.

    Timing lines divide the cues, because real files both drop and double the blank lines.
    """
    lines = [(number, text) for number, line in document.prose_lines() if (text := line.strip())]
    indented = {number for number, line in document.prose_lines() if line.startswith(" ")}
    cues: list[Cue] = []
    skipping = False
    origins: list[float] = []
    for index, (number, line) in enumerate(lines):
        if timing := timing_of(line):
            shift = _segment_shift(origins)
            start, end = (round(seconds(clock) + shift, 3 if shift else 6) for clock in timing.groups())
            text = re.sub(f"^{_SETTINGS}", "", line[timing.end() :]).strip()
            cues.append(Cue(start, end, number, [text] if text else []))
            skipping = False
            continue
        if segment := _SEGMENT_CLOCK.match(line):
            origins.append(int(segment[1]) / _MPEG_TICKS - seconds(segment[2]))
        opens_block = index == 0 or lines[index - 1][0] < number - 1
        is_last = index == len(lines) - 1
        if comments and (opens_block or line == "WEBVTT") and comments.match(line):
            skipping = True
        if (_BROKEN_TIMING.match(line) or (opens_block and _UNITLESS_TIMING.fullmatch(line))) and not is_last:
            raise document.error(f'cannot read the times in "{line[:60]}"', number)
        # Without a blank line before it, a number is speech unless it is the one that is due.
        is_due = line == str(len(cues) + 1) and (opens_block or bool(cues and cues[-1].lines))
        next_number, following = (0, "") if is_last else lines[index + 1]
        is_name = _is_timing(following) and (is_due or (opens_block and next_number == number + 1))
        if skipping or is_name:
            continue
        if is_last and (_is_timing(line) or (is_due and opens_block)):
            document.repaired("dropped a last cue that was cut short", number)
        elif cues:
            cues[-1].lines.append(" " * (number in indented) + line)
        else:
            document.repaired("skipped text before the first cue", number)
    ordered = sorted(cues, key=lambda cue: cue.start)
    if ordered != cues:
        document.repaired("sorted cues that were out of time order")
    return ordered


def _segment_shift(origins: list[float]) -> float:
    """How far the last HLS segment's clock is from the first one's. The MPEG clock wraps round."""
    turn = _MPEG_WRAP / _MPEG_TICKS
    return round((origins[-1] - origins[0] + 60) % turn - 60, 3) if origins else 0.0


def _is_timing(line: str) -> bool:
    """Whether a line is a cue's times, even damaged ones."""
    return bool(
        TIMING.match(line)
        or _BARE_TIMING.match(line)
        or _BROKEN_TIMING.match(line)
        or _CUT_TIMING.fullmatch(line)
    )


def cue_words(document: Document, cues: Iterable[Cue]) -> Iterator[Word]:
    """Each cue's words, spread between its times and any that are written inside it."""
    for cue in cues:
        parts = INLINE_TIME.split(_RUBY.sub(_with_reading, "\n".join(cue.lines)))
        times = [cue.start, *map(seconds, parts[1::2])]
        ends = [*times[1:], max(cue.end, times[-1]) if len(times) > 1 else cue.end]
        speaker = cue.speaker
        for part, start, end in zip(parts[::2], times, ends, strict=True):
            pieces = VOICE.split(part)
            voices = [speaker, *(name and " ".join(plain_text(name).split()) for name in pieces[1::2])]
            texts = [plain_text(piece) for piece in pieces[::2]]
            rate, offset = (end - start) / max(1, sum(map(len, texts))), 0
            for speaker, text in zip(voices, texts, strict=True):
                begins, ends_at = (round(start + at * rate, 6) for at in (offset, offset + len(text)))
                offset += len(text)
                since, until = (begins, ends_at) if cue.is_timed else (None, None)
                yield from make_words(document, text, since, until, cue.line, speaker=speaker or None)


def _with_reading(ruby: re.Match[str]) -> str:
    """Ruby as plain text writes it, ｜月見里《やまなし》."""
    markup = re.sub(r"<rp>[^<]*(?:</rp>)?", "", ruby[1])
    pairs = _RUBY_PAIR.findall(markup) if "<rt" in markup else []
    base, reading = (plain_text("".join(pair[side] for pair in pairs)) for side in (0, 1))
    if not 0 < len(base) <= 40 or len(reading) > 80:
        return markup
    return f"｜{base}《{reading}》" + markup[max(it.end() for it in _RUBY_PAIR.finditer(markup)) :]


def without_opening(markup: str, opening: str) -> str:
    """A line without the plain text that opens it, but with the styles and times set there."""
    left, kept = len("".join(opening.split())), ""
    for unit in _UNIT.finditer(markup):
        if left <= 0:
            return kept + markup[unit.start() :]
        left -= len(plain_text(unit[0]))
        if STYLE.match(unit[0]) or INLINE_TIME.match(unit[0]):
            kept += unit[0]
    return kept


def plain_text(markup: str) -> str:
    if "<" not in markup and "&" not in markup and "\\" not in markup:
        return clean(markup).strip()
    text = _TAG.sub("", _BREAK.sub(" ", _RUBY_TEXT.sub("", INLINE_TIME.sub("", markup))))
    return clean(_ENTITY.sub(lambda entity: html.unescape(entity[0]), text)).strip()
