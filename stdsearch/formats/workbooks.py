"""Excel workbooks, turned into the text that the readers of tables take."""

import csv
import io
import re
import warnings
import zipfile
from contextlib import closing
from datetime import datetime, time
from typing import Any

from stdsearch.errors import InputError
from stdsearch.formats.decoding import clean
from stdsearch.formats.zips import ZIP, unzip

MAX_UNPACKED_BYTES = 64 * 2**20
MAX_CELLS = 5_000_000
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "save it as .xlsx without a password, or as CSV (UTF-8)"


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes, file: str) -> dict[str, str]:
    """Each visible sheet that holds anything, by name, as quoted cells between tabs. A row is a line."""
    import openpyxl

    if content.startswith(_COMPOUND_FILE):
        raise InputError(file, f"an old or encrypted Office file; {_SAVE_AS}")
    try:
        unpacked = _stored(unzip(content, file, bool, MAX_UNPACKED_BYTES))
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which are not needed.
            book = openpyxl.load_workbook(unpacked, read_only=True, data_only=True)
            with closing(book):
                sheets = {it.title: _text(it, file) for it in book.worksheets if it.sheet_state == "visible"}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(file, f"not an Excel workbook, or a damaged one; {_SAVE_AS}") from error
    return {name: text for name, text in sheets.items() if text}


def _stored(parts: dict[str, bytes]) -> io.BytesIO:
    """A zip that leaves openpyxl, which sets no limits, nothing to inflate."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream


def _text(sheet: Any, file: str) -> str:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the sheet short.
    rows, count = [], 0
    for row in sheet.iter_rows():
        if (count := count + len(row) + 1) > MAX_CELLS:
            raise InputError(file, f'sheet "{sheet.title}" has more than {MAX_CELLS:,} cells; save it as CSV')
        rows.append([_shown(cell) for cell in row])
    filled = {column for row in rows for column, cell in enumerate(row) if cell}
    if not filled:
        return ""
    first, last = min(filled), max(filled)
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = row[first : last + 1]
        # One tab on every row is enough to show the separator.
        writer.writerow([*cells, ""] if any(cells) else [])
    return out.getvalue()


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(timespec="seconds")
    if type(value) in (int, float) and value % 1 == 0:
        if abs(value) >= 1e15:  # Excel keeps 15 digits.
            return f"{value:.5E}"
        # The id 0412 is often the number 412 in the format 0000.
        zeros = re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(zeros[0]) if zeros else 0)
    return " ".join(clean(str(value)).split())
