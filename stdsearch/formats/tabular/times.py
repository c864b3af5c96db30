"""A table's times in seconds. Where no unit is stated, the pace of the speech must leave only one.

The same three headings, `start end text`, are written over milliseconds by Whisper and over seconds
by many programs built on it.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import cycle, pairwise
from statistics import median

from stdsearch.formats.cues import CLOCK, seconds
from stdsearch.formats.document import Document
from stdsearch.formats.tables import Row
from stdsearch.formats.tabular.columns import Columns, TimeColumn

Times = list[tuple[float | None, float | None]]

_CLOCK = re.compile(CLOCK)
_NUMBER = re.compile(r"(-?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d{1,2})?) ?(ms|s|秒)?", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[,. ']\d{3})+(?:[.,]0{1,2})?")
_MISSING = {"", "-", "na", "n/a", "nan", "null", "none"}
# Seconds a letter. Speech takes about 0.07. The ranges leave out centiseconds, frames and samples.
_PACES = {1.0: (0.008, 1.2), 0.001: (0.02, 0.4)}
_USUAL_PACE = 0.07
_WHISPER_WINDOW = 30_000


def times_of(document: Document, columns: Columns, rows: Sequence[Row]) -> Times:
    """Each row's start and end."""
    if columns.start is None:
        return [(None, None)] * len(rows)
    timed = [it for it in (columns.start, columns.end or columns.duration) if it]
    cells = [_cell(row, column) for column in timed for row in rows]
    stated = next((it.unit for it in timed if it.unit), 1.0 if "audiofilepath" in columns.names else None)
    bare = [
        cell for cell in cells if (found := _NUMBER.fullmatch(cell)) and not found[2] and cell.strip("0.,")
    ]
    is_grouped = any(map(_GROUPED.fullmatch, cells))
    if not bare and not is_grouped:
        times = _read(document, columns, rows, 1.0, grouped=False)
        _check_clocks(document, columns, rows, times)
        return _ended(columns, rows, times)
    # 3,500 is a fraction or a number of thousands, and only whole numbers can be the latter.
    may_group = is_grouped and all(_GROUPED.fullmatch(cell) or cell.isdigit() for cell in bare)
    must_group = any(_GROUPED.fullmatch(cell) and not _NUMBER.fullmatch(cell) for cell in cells)
    groupings = [True] if must_group else [False, True] if may_group else [False]
    readings = [
        (unit, _read(document, columns, rows, unit, grouped=grouped))
        for unit in ([stated] if stated else _PACES)
        for grouped in groupings
    ]
    is_whisper = _is_whisper(columns, cells, readings[-1][1])
    if len(readings) > 1:
        has_marks = not all(cell.isdigit() for cell in bare)
        plausible = [
            (unit, times)
            for (unit, times), grouped in zip(readings, cycle(groupings))
            if _is_plausible(_pace(columns, rows, times), unit, has_marks and not grouped)
        ]
        readings = plausible or (readings[-1:] if is_whisper else [])
    if not readings:
        name = columns.start.name
        cause = f'cannot tell the unit of "{name}" from the pace of the speech; call it start_s or start_ms'
        raise document.error(cause, rows[0].line)
    unit, times = min(readings, key=lambda reading: _backward_steps(reading[1]))
    if unit != 1 and not stated and not is_whisper:
        document.repaired("read the times as milliseconds, by the pace of the speech; start_ms would say so")
    return _ended(columns, rows, times)


def _cell(row: Row, column: TimeColumn) -> str:
    return unicodedata.normalize("NFKC", row.cell(column.index)[:80]).strip("[] ")


def _read(document: Document, columns: Columns, rows: Sequence[Row], unit: float, *, grouped: bool) -> Times:
    def value(row: Row, column: TimeColumn | None) -> float | None:
        if column is None or (cell := _cell(row, column)).lower() in _MISSING:
            return None
        if _CLOCK.fullmatch(cell):
            return seconds(cell)
        if grouped and _GROUPED.fullmatch(cell):
            cell = re.sub(r"[.,]0{1,2}$|\D", "", cell)
        if not (found := _NUMBER.fullmatch(cell)):
            cause = f'{column.name} "{cell[:40]}" is not a time in the recording, such as 62.5 or 0:01:02.5'
            raise document.error(cause, row.line)
        own = (0.001 if found[2].lower() == "ms" else 1.0) if found[2] else column.unit
        return round(float(found[1].replace(",", ".")) * (own or unit), 6)

    times: Times = []
    for row in rows:
        start, end = value(row, columns.start), value(row, columns.end)
        if start is not None and not columns.end and (length := value(row, columns.duration)) is not None:
            end = round(start + length, 6)
        times.append((start, end))
    return times


def _letters(text: str) -> float:
    """A kana or a kanji takes as long to say as two or three letters."""
    return sum(2.5 if character >= "\u3000" else 1 for character in text)


def _pace(columns: Columns, rows: Sequence[Row], times: Times) -> float | None:
    following = [start for start, _ in times[1:]] + [None]
    paces = [
        (until - start) / _letters(row.cell(columns.text))
        for row, (start, end), after in zip(rows, times, following, strict=True)
        if start is not None and (until := after if end is None else end) is not None and until > start
    ]
    return median(paces) if paces else None


def _is_plausible(pace: float | None, unit: float, is_fraction: bool) -> bool:
    if pace is None:
        return is_fraction and unit == 1
    least, most = _PACES.get(unit, _PACES[1.0])
    # Counts of frames and centiseconds are whole, so fractions may be seconds of sparser speech.
    return least <= pace <= (3 * most if is_fraction and unit == 1 else most)


def _is_whisper(columns: Columns, cells: list[str], times: Times) -> bool:
    """Its headings, over milliseconds in steps of ten, in segments that fit its window."""
    lengths = [((end or 0) - (start or 0)) * 1000 for start, end in times]
    return (
        [name for name in columns.names if name != "speaker"] == ["start", "end", "text"]
        and all(cell.isdigit() and cell.endswith("0") for cell in cells)
        and 200 <= max(lengths) <= _WHISPER_WINDOW + 1
    )


def _backward_steps(times: Times) -> int:
    return sum(
        after < before for before, after in pairwise(at for span in times for at in span if at is not None)
    )


def _check_clocks(document: Document, columns: Columns, rows: Sequence[Row], times: Times) -> None:
    starts = [start for start, _ in times if start is not None]
    if len(starts) > 1 and not any(start % 60 for start in starts) and (_pace(columns, rows, times) or 0) > 2:
        cause = "every time is a whole minute, as when a spreadsheet takes 1:12 for 1:12:00; write 0:01:12"
        raise document.error(cause, rows[0].line)
    if starts and min(starts) >= 3600:
        document.repaired("the first time is after an hour; if it is a time of day, shift the times to 0")


def _ended(columns: Columns, rows: Sequence[Row], times: Times) -> Times:
    """A row without an end lasts until the next, or as long as slow speech would take."""
    ended: Times = []
    for row, (start, end), (after, _) in zip(rows, times, [*times[1:], (None, None)], strict=False):
        if start is not None and end is None:
            usual = _letters(row.cell(columns.text)) * _USUAL_PACE
            end = min(after, start + 2 * usual) if after is not None and after > start else start + usual
        ended.append((start, end))
    return ended
