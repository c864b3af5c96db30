"""Making cues of the lines of plain text, which say at most when they begin."""

import re
from dataclasses import replace
from itertools import accumulate, pairwise

from stdsearch.formats.boilerplate import is_notice, title_block
from stdsearch.formats.cues import Cue
from stdsearch.formats.document import Document
from stdsearch.formats.names import JAPANESE, is_name, is_role
from stdsearch.formats.stamps import Line, clock_seconds, spells_out, stamped_lines

_LETTER, _JAPANESE_CHARACTER = 0.065, 0.16  # seconds, at a usual pace
_SLOWEST = 3  # times as long as usual; beyond that, a pause follows the words
_LATEST_START = 3 * 3600  # A first time after this is a time of day.
_DAY = 86_400
_LABELLED = re.compile(r"[^:：]{1,40}(?:\D: |：)")
_CUE_MARKUP = re.compile(r"\\(?=[Nhn])")


def text_cues(document: Document) -> list[Cue]:
    """A cue for each line that holds speech."""
    lines = [(number, text) for number, line in document.prose_lines() if (text := line.rstrip())]
    stamped = _with_names(_without_boilerplate(document, stamped_lines(lines)))
    if any(line.end for line in stamped):
        stamped = _with_word_spaces(stamped)
    cues, speaker = [], None
    for line in stamped:
        if line.time:
            document.left_out("times", line.time)
        if line.name:
            document.left_out("speaker labels", line.name)
        speaker = line.name or speaker
        text = _CUE_MARKUP.sub(lambda mark: f"&#{ord(mark[0])};", line.text)
        cues.append(Cue(0, 0, line.number, [text], speaker, is_timed=False))
    _give_times(document, stamped, cues)
    return cues


def _without_boilerplate(document: Document, lines: list[Line]) -> list[Line]:
    turn = next((index for index, line in enumerate(lines) if line.time or _LABELLED.match(line.text)), 0)
    title = title_block([line.text.replace("**", "").strip(" #") for line in lines[:turn]])
    kept: list[Line] = []
    for index, line in enumerate(lines):
        if index < title or (not line.time and (is_notice(line.text) or _spells_out(line.text, kept[-1:]))):
            document.left_out("boilerplate", line.text)
        else:
            kept.append(line)
    return kept


def _spells_out(text: str, before: list[Line]) -> bool:
    return any(line.time and not line.text and spells_out(text, line.time) for line in before)


def _with_names(lines: list[Line]) -> list[Line]:
    """Take the names that stand alone beside, below or above nearly every time."""
    stamps = [index for index, line in enumerate(lines) if line.time and not line.name]
    for offset in (0, 1, -1):
        named = {
            index: name
            for index in stamps
            if index + offset >= 0
            and (speech := index + max(offset, 0) + 1) < len(lines)
            and not lines[speech].time
            and not (offset and (lines[index].text.strip() or lines[index + offset].time))
            and is_name(name := lines[index + offset].text.strip(" :*"))
            and not name.endswith(".")
        }
        names = set(named.values())
        are_speakers = len(names) < len(named) or all(is_role(name) or " " in name for name in names)
        if named and len(named) >= 0.8 * len(stamps) and are_speakers:
            for index, name in named.items():
                lines[index + offset] = replace(lines[index + offset], text="")
                lines[index] = replace(lines[index], name=name)
            break
    return lines


def _with_word_spaces(lines: list[Line]) -> list[Line]:
    """whisper.cpp puts two spaces after the times, so only a third one belongs to the text."""
    if all(line.text.startswith("  ") for line in lines if line.end and line.text):
        return [replace(line, text=line.text.removeprefix("  ")) for line in lines]
    return lines


def _give_times(document: Document, lines: list[Line], cues: list[Cue]) -> None:
    """Share the time from each stamp to the next among the lines between them."""
    stamps = [index for index, line in enumerate(lines) if line.time]
    if not stamps:
        return
    lengths = [_usual_seconds(line.text) for line in lines]
    starts = _starts(document, [lines[index] for index in stamps], sum(lengths[stamps[0] : stamps[-1]]))
    # Lines with the same time follow one another.
    stretches = [
        (index, start)
        for place, (index, start) in enumerate(zip(stamps, starts, strict=True))
        if not place or lines[index].end or start != starts[place - 1]
    ]
    for (first, start), (stop, following) in pairwise([*stretches, (len(lines), -1.0)]):
        usual = sum(lengths[first:stop])
        if end := lines[first].end:
            duration = clock_seconds(end) - lines[first].start
        else:
            duration = following - start if 0 < following - start <= _SLOWEST * usual + 2 else usual
        edges = accumulate(lengths[first:stop], initial=0.0)
        times = [round(start + duration * edge / (usual or 1), 6) for edge in edges]
        for cue, (begins, ends) in zip(cues[first:stop], pairwise(times), strict=True):
            cue.start, cue.end, cue.is_timed = begins, ends, True


def _starts(document: Document, stamps: list[Line], speech: float) -> list[float]:
    """Seconds into the recording. `speech` is how long the words between the stamps take to say."""
    starts = [line.start for line in stamps]
    first = stamps[0]
    if first.end and not first.is_time_of_day:
        return starts
    are_minutes = (
        all((line.time or "").count(":") == 1 and line.start < 24 * 60 for line in stamps)
        and starts[0] >= 6 * 60
        and speech > 5 * (starts[-1] - starts[0] + 1)
    )
    if are_minutes:
        starts = [start * 60 for start in starts]
    if first.is_time_of_day or starts[0] >= _LATEST_START:
        document.repaired("counted times of day from the first, as if the recording began then", first.number)
        return [
            max(start - starts[0], 0.0) if start > starts[0] - 3600 else start + _DAY - starts[0]
            for start in starts
        ]
    return starts


def _usual_seconds(text: str) -> float:
    japanese = 0 if text.isascii() else len(JAPANESE.findall(text))
    return japanese * _JAPANESE_CHARACTER + (len(text.strip()) - japanese) * _LETTER
