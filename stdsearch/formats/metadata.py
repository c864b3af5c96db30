"""Per-recording fields, from a table or JSON Lines."""

import logging
import math
import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from stdsearch.errors import InputError
from stdsearch.formats.dates import AmbiguousDateError, iso_date, orders_of
from stdsearch.formats.decoding import clean
from stdsearch.formats.discovery import MEDIA_EXTENSIONS
from stdsearch.formats.files import printable
from stdsearch.formats.jsondata import Json, looks_like_json, parse_json
from stdsearch.formats.reading import EXTENSIONS
from stdsearch.formats.tables import Row, heading, read_table, separators, split_rows

# In order of preference.
_KEYS = (
    *("recording", "recording_id", "id", "file", "filename", "file_name", "call_id", "recording_name"),
    *("audio_file", "audio_filename", "file_path", "path", "録音", "録音id", "ファイル", "ファイル名"),
)
_OLDEST_KEYS = _KEYS[:6]
_KNOWN = {*_OLDEST_KEYS, "title", "date", "media"}
_NO_KEY = 'no "recording" column (or "id", "file" or "filename")'
_ABSOLUTE = re.compile(r"[a-z][a-z0-9+.-]*:[/\\]|\\\\", re.IGNORECASE)
_EVENT = "call|recording|record|meeting|interview|episode|session|event|broadcast|air|publish|upload|start"
_RECORDING_DATE = re.compile(
    rf"((({_EVENT})_?)?(date(_?/?_?time)?|timestamp)|date_of_({_EVENT})|(date_)?(recorded|published)(_(on|at|date))?"
    r"|日付|日時|年月日|(録音|収録|通話|開催|放送|配信|公開|会議)(日|日時|日付))(_?\(.*\))?"
)
_SOME_DATE = re.compile(r"(^|_)date($|_)|日[付時]?$")
_NO_VALUE = re.compile(
    r"#?n/a|#(value!|ref!|name\?|div/0!|num!|null!)|[-–—―?]+|null|none|tbd|なし|不明", re.IGNORECASE
)
_JAPANESE = re.compile("[ぁ-ヺ一-鿿]")
_MAX_WARNINGS = 20
_log = logging.getLogger(__name__)


def read_metadata(path: Path | str, warn: Callable[[str], None] = _log.warning) -> dict[str, dict[str, Any]]:
    """Each recording's fields, by its id. A cell that cannot be read is left out, and `warn` is told."""
    path = Path(path)
    file, text = printable(path), read_table(path, _names_recordings).text
    records = _json_records(text, file) if looks_like_json(text) else _table_records(text, file)
    problems: list[InputError] = []
    dates = _dates(records, problems, is_japanese=bool(_JAPANESE.search(text)))
    table: dict[str, dict[str, Any]] = {}
    for record, date in zip(records, dates, strict=True):
        key = _key(record)
        if (recording := _recording(record, key, problems)) is None:
            continue
        given = {**record.mapping(), "date": date}
        fields = {name: value for name, value in given.items() if name != key and value is not None}
        if "title" in fields:
            fields["title"] = str(fields["title"])
        if (media := fields.pop("media", None)) is not None:
            if isinstance(media, str) and not _NO_VALUE.fullmatch(media):
                fields["media"] = _media(media, path)
            else:
                problems.append(record.error(f'media "{media}" is not a path or a URL (cell left out)'))
        if table.setdefault(recording, fields) != fields:
            raise record.error(f'recording "{recording}" is listed twice, with different fields')
    if problems and not table:
        raise problems[-1]
    for problem in problems[:_MAX_WARNINGS]:
        warn(str(problem))
    if len(problems) > _MAX_WARNINGS:
        warn(f"{file}: {len(problems) - _MAX_WARNINGS:,} more cells or rows were left out")
    return table


def file_stem(name: str) -> str:
    """A path without its extension. Only a known one: the dot in "call.2024" is part of the id."""
    return _without_extension(name.replace("\\", "/").removeprefix("./"))


def _without_extension(name: str) -> str:
    unpacked = re.sub(r"(?i)\.gz$", "", name)
    extension = PurePosixPath(unpacked).suffix
    is_known = extension.lower() in EXTENSIONS or extension.lower() in MEDIA_EXTENSIONS
    return unpacked.removesuffix(extension) if is_known else name


def _names_recordings(row: Row) -> bool:
    return any(heading(cell) in _KEYS for cell in row.cells)


def _key(record: Json) -> str:
    names = {heading(name): name for name in record.mapping()}
    key = next((names[key] for key in _KEYS if key in names), None)
    if key is None:
        raise record.error(_NO_KEY)
    return key


def _recording(record: Json, key: str, problems: list[InputError]) -> str | None:
    recording = record[key].label()
    if recording is None or recording.upper() in ("N/A", "#N/A"):
        cause = f'"{key}" is empty'
    elif re.fullmatch(r"\d[.,]\d+E\+\d+", recording):
        cause = f'a spreadsheet rounded the id to "{recording}"; format the column as text'
    elif key.startswith("recording"):
        return recording
    else:
        return _without_extension(recording) if key == "id" else file_stem(recording)
    problems.append(record.error(f"{cause} (row left out)"))
    return None


def _date_column(records: list[Json], problems: list[InputError]) -> str:
    names = list(dict.fromkeys(name for record in records for name in record.mapping()))
    if "date" in names:
        return "date"
    sure = [name for name in names if _RECORDING_DATE.fullmatch(heading(name))]
    if len(sure) == 1:
        return sure[0]
    if possible := sure or [name for name in names if _SOME_DATE.search(heading(name))]:
        listed = " or ".join(f'"{name}"' for name in possible[:5])
        cause = f'no column is taken for the date; to filter by {listed}, call it "date"'
        problems.append(InputError(records[0].file, cause))
    return "date"


def _dates(records: list[Json], problems: list[InputError], *, is_japanese: bool) -> list[str | None]:
    """Each record's date. The column as a whole settles the order of day, month and year."""
    column = _date_column(records, problems)
    cells = ["" if (value := record[column].value) is None else str(value) for record in records]
    orders = orders_of(cells)
    # Outside Japan a two-digit year is hardly ever written first.
    if orders == {"dmy", "ymd"} and not is_japanese:
        orders = {"dmy"}
        cause = "dates are read as day/month/year; if the year is first, write it in four digits"
        problems.append(InputError(records[0].file, cause))
    dates: list[str | None] = []
    ambiguous = []
    for record, cell in zip(records, cells, strict=True):
        try:
            dates.append(iso_date(cell, orders) if cell else None)
        except ValueError as error:
            dates.append(None)
            problems.append(record.error(f"{column} {error} (cell left out)"))
            if isinstance(error, AmbiguousDateError):
                ambiguous.append(record.error(f"date {error}"))
    # Then the fault is not a cell's but the column's.
    if column == "date" and len(ambiguous) > sum(map(bool, dates)):
        raise ambiguous[0]
    return dates


def _media(media: str, table: Path) -> str:
    return media if _ABSOLUTE.match(media) else str(table.absolute().parent / media.replace("\\", "/"))


def _field_name(name: str) -> str:
    return heading(name) if heading(name) in _KNOWN else name.strip()


def _json_records(text: str, file: str) -> list[Json]:
    values = parse_json(text, file)
    records = list(values[0]) if len(values) == 1 and isinstance(values[0].value, list) else values
    for record in records:
        fields = _cleaned(record.mapping())
        record.value = {_field_name(name): None if value == "" else value for name, value in fields.items()}
    return records


def _cleaned(value: Any) -> Any:
    """Strings as a table would give them, at any depth. NaN, which no store accepts, becomes null."""
    if isinstance(value, dict):
        return {clean(key): _cleaned(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_cleaned, value))
    if isinstance(value, str):
        return clean(value).strip()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _table_records(text: str, file: str) -> list[Json]:
    separator, header = _find_header(text, file)
    names = [_field_name(" ".join(cell.lower().split())) for cell in header.cells]
    if repeated := next((name for name in names if name and names.count(name) > 1), None):
        raise InputError(file, f'two columns are called "{repeated}"', f"line {header.line}")
    records = []
    for row in split_rows(text, separator, file):
        if row.line <= header.line or row.cells == header.cells:
            continue
        if len(row.cells) > len(names):
            cause = f"{len(row.cells)} cells under {len(names)} headings; quote cells that hold {separator!r}"
            raise InputError(file, cause, f"line {row.line}")
        fields = {name: row.cell(column) or None for column, name in enumerate(names) if name}
        records.append(Json(fields, file, row.line))
    return records


def _find_header(text: str, file: str) -> tuple[str, Row]:
    """The separator and the row that give the most known headings."""
    candidates = [
        (separator, row)
        for separator in separators(text)
        for row in split_rows(text[: 2**16], separator, file, strict=False)[:20]
        if _names_recordings(row)
    ]
    if not candidates:
        raise InputError(file, _NO_KEY)
    return max(
        candidates,
        key=lambda found: (
            len({*_KNOWN, *_KEYS} & set(map(heading, found[1].cells))),
            len(found[1].cells) > 1,
            -found[1].line,
        ),
    )
