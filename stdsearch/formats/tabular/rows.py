"""Finding the rows of speech in delimited text or JSON, and the recording of each."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import PurePosixPath
from statistics import median

from stdsearch.formats import fields
from stdsearch.formats.decoding import clean
from stdsearch.formats.document import Document, Format
from stdsearch.formats.files import NotATranscriptError
from stdsearch.formats.jsondata import Json
from stdsearch.formats.segments import Segment, segment_transcripts
from stdsearch.formats.tables import Row, read_sheet, separators, split_rows
from stdsearch.formats.tabular.columns import Columns, TimeColumn, columns_of
from stdsearch.formats.tabular.times import times_of
from stdsearch.transcript import Transcript

_EXTENSIONS = (".csv", ".tsv", ".xlsx")
_MOST_TITLE_ROWS = 10
_MOST_KEYS = 200
_SHORTEST_SPEECH = 24  # bytes, as a median; a column of shorter texts is a list of terms
_WHISPER_HEADER = re.compile(r"start\tend\t(?:speaker\t)?text\n")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_BACKSLASHED = re.compile(r'^(\d+,\d+,(?:[^,"\n]*,)?")((?:[^"\\\n]|\\["\\])*+)"$', re.MULTILINE)


def sheet_text(content: bytes, name: str) -> str:
    """The sheet of a workbook that holds the speech, as delimited text."""
    return read_sheet(content, name, lambda row: columns_of(row.cells) is not None).text


def _is_named_table(document: Document) -> bool:
    return document.file.name.lower().removesuffix(".gz").endswith(_EXTENSIONS)


def _records(document: Document) -> list[Json]:
    is_array = len(document.values) == 1 and isinstance(document.json.value, list)
    return list(document.json) if is_array else document.values


def _keys(document: Document) -> list[str]:
    """Those whose values could be cells. Lists and objects are some service's own."""
    records = [record.value for record in _records(document)[:1000] if record.has()]
    keys = (key for record in records for key, value in record.items() if not isinstance(value, dict | list))
    return list(dict.fromkeys(keys))[:_MOST_KEYS]


def _header(document: Document) -> tuple[Columns, str, Row] | None:
    """The columns, the separator and the row that names them."""
    is_named = _is_named_table(document)
    found = [
        (columns, separator, row)
        for separator in separators(document.head)
        for row in split_rows(document.head, separator, "", strict=False)[
            : _MOST_TITLE_ROWS if is_named else 1
        ]
        if (columns := columns_of(row.cells)) and (is_named or columns.has_context)
    ]
    # A title above the table may be "Transcript".
    best = max(found, key=lambda it: (it[0].has_context, len(it[2].cells), -it[2].line), default=None)
    if best and len(best[2].cells) == 1:
        rows = split_rows(document.head, best[1], "", strict=False)
        if rows[0] != best[2]:
            return None  # One term of a list may be "text".
    return best


def _matches(document: Document) -> bool:
    if not document.values:
        return _header(document) is not None
    columns = columns_of(_keys(document))
    return bool(columns and columns.has_context)


def _is_manifest(document: Document) -> bool:
    return document.json.has("audio_filepath") and _matches(document)


def _json_row(record: Json, keys: list[str]) -> Row:
    cells = ["" if (value := record[key].value) is None else clean(str(value)) for key in keys]
    spaced = tuple(at for at, cell in enumerate(cells) if cell[:1] == " ")
    return Row(record.line or 1, [cell.strip() for cell in cells], spaced)


def _table(document: Document) -> tuple[Columns, list[Row]]:
    if document.values and (columns := columns_of(keys := _keys(document))):
        rows = [_json_row(record, keys) for record in _records(document)]
        for record in _records(document):
            if isinstance((said := record[keys[columns.text]]).value, dict | list):
                said.text()  # Raises, naming the place.
        return columns, rows
    if (header := _header(document)) is None:
        cause = 'a table without a column of speech; if it has one, head it "text", beside "start" and "end"'
        raise NotATranscriptError(document.file.name, cause)
    columns, separator, names = header
    rows = [row for row in _split(document, separator) if row.line > names.line and row.cells != names.cells]
    width = len(names.cells)
    for index, row in enumerate(rows):
        if len(row.cells) > width:
            if columns.text != width - 1:
                raise document.error(
                    f"{len(row.cells)} cells under {width} headings; quote the text", row.line
                )
            rows[index] = Row(
                row.line, [*row.cells[: width - 1], f"{separator} ".join(row.cells[width - 1 :])]
            )
    return columns, rows


def _split(document: Document, separator: str) -> list[Row]:
    lines = document.prose_lines()
    if separator == "\t":
        rows = [Row(number, [cell.strip() for cell in line.rstrip().split("\t")]) for number, line in lines]
        quoted = [cell for row in rows for cell in row.cells if cell.startswith('"')]
        # Whisper and Common Voice quote nothing, so a quotation may open in one row and close in another.
        is_raw = (
            _WHISPER_HEADER.match(document.head)
            or len({len(row.cells) for row in rows if any(row.cells)}) == 1
        )
        if is_raw and not all(map(_QUOTED.fullmatch, quoted)):
            return rows
    # whisper.cpp used to write a quote as \".
    text = _BACKSLASHED.sub(
        lambda row: row[1] + row[2].replace("\\\\", " ").replace('\\"', '""') + '"', document.text
    )
    return split_rows(text, separator, document.file.name)


def _read(document: Document) -> list[Transcript]:
    columns, rows = _table(document)
    rows = [row for row in rows if row.cell(columns.text)]
    _refuse_unless_speech(document, columns, rows)
    if not rows:
        document.repaired("no row has text; read as a recording without speech")
    if columns.unread_time:
        document.repaired(
            f'"{columns.unread_time[:40]}" is not read; call a column of times start_s or start_ms'
        )
    recordings = _recordings(document, columns, rows)
    if "audiofilepath" in columns.names and columns.duration:
        columns, rows = _from_zero(columns, rows, recordings)
    groups: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for row, recording, (start, end) in zip(rows, recordings, times_of(document, columns, rows), strict=True):
        speaker = " ".join(row.cell(columns.speaker).split()).strip("?") or None
        text = " " * (columns.text in row.spaced) + row.cell(columns.text)
        segment = Segment(text, start, end, row.line, speaker, _confidence(document, columns, row))
        groups[recording, row.cell(columns.channel)].append(segment)
    return [
        replace(
            transcript,
            recording=recording,
            channel=":".join(filter(None, (channel, transcript.channel))) or None,
        )
        for (recording, channel), segments in groups.items()
        for transcript in segment_transcripts(document, segments)
    ] or [document.transcript(())]


def _refuse_unless_speech(document: Document, columns: Columns, rows: list[Row]) -> None:
    texts = [row.cell(columns.text) for row in rows]
    cause = None
    if columns.doubt:
        cause = f'its column "{columns.doubt[:40]}" makes this a table of terms or metadata, not of speech'
    elif (
        texts
        and all(
            re.fullmatch(r"\S+\.(?:txt|json|srt|vtt|docx|pdf)|https?://\S+|yes|no|true|false", it, re.I)
            for it in texts
        )
        and not columns.start
    ):
        cause = "a table that lists transcripts, and holds no speech itself"
    elif not (columns.has_context or columns.is_named_speech) and (
        not texts or median(len(text.encode()) for text in texts) < _SHORTEST_SPEECH
    ):
        cause = 'a table of short texts, such as terms; if they are speech, head them "transcript"'
    if cause:
        raise NotATranscriptError(document.file.name, cause)


def _confidence(document: Document, columns: Columns, row: Row) -> float | None:
    written = row.cell(columns.confidence)
    if not re.fullmatch(r"-?\d{1,9}(?:[.,]\d+)?", written):
        return None
    return fields.number(written, "confidence", document.file.name, f"line {row.line}")


def _from_zero(columns: Columns, rows: list[Row], recordings: list[str]) -> tuple[Columns, list[Row]]:
    """In a manifest, a file's only row begins at 0 unless it has an offset."""
    start = columns.start or TimeColumn(len(columns.names), "offset", 1.0)
    counts = Counter(recordings)
    filled = [
        Row(row.line, [*row.cells[: start.index], "0", *row.cells[start.index + 1 :]])
        if counts[recording] == 1 and not row.cell(start.index) and len(row.cells) >= start.index
        else row
        for row, recording in zip(rows, recordings, strict=True)
    ]
    return replace(columns, start=start), filled


def _recordings(document: Document, columns: Columns, rows: list[Row]) -> list[str]:
    """Each row's recording. An empty cell means the one above, as merged cells are saved."""
    from stdsearch.formats.discovery import MEDIA_EXTENSIONS  # It imports the readers.

    column = columns.file if columns.recording is None else columns.recording
    if column is None and not columns.has_context and "id" in columns.names:
        # Numbers count a recording's rows; other ids name clips.
        index = columns.names.index("id")
        column = None if all(row.cell(index).isdigit() for row in rows) else index
    last = ""
    written = [last := " ".join(row.cell(column).split()) or last for row in rows]
    ids = {}
    for name in set(written) - {""}:
        path = name.replace("\\", "/")
        suffix = PurePosixPath(path).suffix
        ids[name] = path.removesuffix(suffix) if suffix.lower() in MEDIA_EXTENSIONS else path
    stems = {name: path.rpartition("/")[2] for name, path in ids.items()}
    if columns.recording is None and len(set(stems.values())) == len(set(ids.values())):
        ids = stems
    return [ids.get(name, "").lstrip("/") or document.file.recording for name in written]


# A manifest's rows look like several services' replies, so it is tried before them.
MANIFEST = Format("NeMo manifest", (), _is_manifest, _read)
FORMAT = Format("table", _EXTENSIONS, _matches, _read)
# Whatever else such a file holds, it is not plain text.
OTHER_TABLE = Format("table", (), _is_named_table, _read)
