"""Marks as a table, to read and to write."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from stdsearch.errors import InputError
from stdsearch.formats.files import printable
from stdsearch.formats.tables import Row, heading, read_table, separators, split_rows
from stdsearch.search.export import safe_cell
from stdsearch.stores.marks import MARK_FIELDS, MAX_MARKS, Mark, Position

_NEEDED = ("term", "heard", "verdict")
_ALIASES = {"wording": "heard", "mark": "verdict", "用語": "term", "表記": "heard", "判定": "verdict"}
_RIGHT = ("right", "correct", "yes", "y", "true", "1", "正", "○", "◯", "〇", "✓")
_WRONG = ("wrong", "incorrect", "no", "n", "false", "0", "誤", "×", "✕", "✗")
_VERDICTS = dict.fromkeys(_RIGHT, True) | dict.fromkeys(_WRONG, False)
_ID = re.compile("[0-9a-f]{20}")
_POSITION = re.compile(r"p(\d{1,12})_(-?\d{1,6})_(\d{1,6})")
_TITLE_ROWS = 10


def write_marks(marks: Iterable[Mark], out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(MARK_FIELDS)
    writer.writerows([*map(safe_cell, mark.to_json().values())] for mark in marks)


def read_marks(path: Path) -> list[tuple[int, Mark]]:
    """With their lines. Rows without a verdict are left out. A hit's mark may lack all but its id."""
    text, file = read_table(path, lambda row: bool(_header([row]))).text, printable(path)
    separator = max(separators(text), key=lambda it: _fit(split_rows(text, it, file, strict=False)))
    rows = split_rows(text, separator, file)
    header = _header(rows)
    if header is None and not _fit(rows):
        raise InputError(file, 'expected a table with the columns "term", "heard" and "verdict"')
    names = _names(header) if header else list(_NEEDED)
    if header and (twice := [name for name in MARK_FIELDS if names.count(name) > 1]):
        raise InputError(file, f'there are two columns "{twice[0]}"', f"line {header.line}")
    marks, lines = [], text.split("\n")
    for row in rows:
        # Tables that were joined repeat their header.
        if (header and row.line <= header.line) or _names(row) == names:
            continue
        try:
            if len(row.cells) > len(names):
                raise ValueError(
                    f'{len(row.cells)} columns, not {len(names)}; quote a cell that holds "{separator}"'
                )
            cells = {name: _unguarded(row.cell(column)) for column, name in enumerate(names)}
            if cells["verdict"]:
                marks.append((row.line, _mark(cells)))
            elif (
                lines[row.line - 1].count(separator) < len(_NEEDED) - 1
                and heading(row.cells[-1]) in _VERDICTS
            ):
                raise ValueError("a cell is missing")
        except ValueError as error:
            raise InputError(file, str(error), f"line {row.line}") from None
        if len(marks) > MAX_MARKS:
            raise InputError(file, f"a store keeps at most {MAX_MARKS:,} marks")
    return marks


def _names(row: Row) -> list[str]:
    """A column's own name comes before another's alias."""
    names = [*map(heading, row.cells)]
    return [name if _ALIASES.get(name, name) in names else _ALIASES[name] for name in names]


def _header(rows: list[Row]) -> Row | None:
    return next((row for row in rows[:_TITLE_ROWS] if set(_NEEDED) <= set(_names(row))), None)


def _fit(rows: list[Row]) -> int:
    return 2 if _header(rows) else bool(rows and heading(rows[0].cell(2)) in _VERDICTS)


def _unguarded(cell: str) -> str:
    """Without the apostrophe that kept a spreadsheet from running it."""
    return cell[1:] if safe_cell(cell[1:]) == cell else cell


def _mark(cells: dict[str, str]) -> Mark:
    right = _VERDICTS.get(heading(cells["verdict"]))
    if right is None:
        raise ValueError(f'the verdict is "{cells["verdict"][:40]}", and must be "right" or "wrong"')
    term, heard = cells["term"], cells["heard"]
    id, recording, position = (cells.get(name, "") for name in ("id", "recording", "position"))
    if not _ID.fullmatch(id):
        if recording:  # Otherwise an id is the table's own numbering.
            raise ValueError(
                "a row with a recording needs its hit's id; clear the recording to mark the wording"
            )
        return Mark(term, heard, right)
    if not recording or not (counts := _POSITION.fullmatch(position)):
        return Mark(term, heard, right, id, recording or None)
    start = cells.get("start", "").replace(",", ".")
    if start and not re.fullmatch(r"-?\d{1,9}(\.\d+)?", start):
        raise ValueError(f'the start "{start[:40]}" is not a number')
    channel, at = cells.get("channel") or None, Position(*map(int, counts.groups()))
    return Mark(term, heard, right, id, recording, channel, float(start) if start else None, at)
