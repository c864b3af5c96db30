"""Tables as spreadsheets save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.formats.decoding import decode_list
from stdsearch.formats.files import printable, read_bytes
from stdsearch.formats.workbooks import is_workbook, read_sheets

SEPARATORS = "\t,;|"
_DECLARATION = re.compile(r'"?sep=(.)"?[ \t]*\n', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    """Trimmed cells, without the empty ones at the end, and the line on which they begin.

    `spaced` are the columns whose quoted text opened with a space.
    """

    line: int
    cells: list[str]
    spaced: tuple[int, ...] = ()

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True, slots=True)
class Table:
    """A file's text. That of a workbook's sheet has tabs between its cells."""

    text: str
    is_sheet: bool = False


def read_table(path: Path, is_header: Callable[[Row], bool] = lambda row: False) -> Table:
    """A text file or a workbook."""
    content, file = read_bytes(path), printable(path)
    return read_sheet(content, file, is_header) if is_workbook(content) else Table(decode_list(content, file))


def read_sheet(content: bytes, file: str, is_header: Callable[[Row], bool]) -> Table:
    """A workbook's only sheet, or the one with the wanted header."""
    sheets = read_sheets(content, file)
    wanted = [
        name
        for name, text in sheets.items()
        if any(map(is_header, split_rows(text[: 2**16], "\t", file, strict=False)[:20]))
    ] or list(sheets)
    if len(wanted) > 1:
        cause = f'sheets "{wanted[0]}" and "{wanted[1]}" could both be meant; hide all but one'
        raise InputError(file, cause)
    return Table(sheets[wanted[0]] if wanted else "", is_sheet=True)


def separators(text: str) -> str:
    """The separators worth trying: the one that Excel's `sep=` line declares, or the usual ones."""
    declared = _DECLARATION.match(text)
    return declared[1] if declared else SEPARATORS


def split_rows(text: str, separator: str, file: str, *, strict: bool = True) -> list[Row]:
    """The rows that hold anything. Without `strict`, a guess at the separator cannot fail on quotes."""
    # Spaces after a closing quote are harmless, but a quote left open would swallow rows.
    text = re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    rows, line = [], 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (line == 1 and _DECLARATION.match(text)):
                rows.append(Row(line, cells, tuple(at for at, cell in enumerate(raw) if cell[:1] == " ")))
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        if strict:
            raise InputError(file, f"a quote is unclosed or misplaced ({error})", f"line {line}") from error
    return rows


def heading(cell: str) -> str:
    """A column's name, whatever its case, width and spacing."""
    return "_".join(unicodedata.normalize("NFKC", cell).lower().replace("-", " ").split())
