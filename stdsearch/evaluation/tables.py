"""Tables of true occurrences and of term classes."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.evaluation.truth import Occurrence
from stdsearch.formats.fields import seconds
from stdsearch.formats.files import printable
from stdsearch.formats.tables import heading, read_table, separators, split_rows

_HEADINGS = {
    "term": ("term", "keyword", "用語", "検索語", "キーワード"),
    "recording": ("recording", "recording_id", "file", "録音", "ファイル"),
    "start": ("start", "start_time", "begin", "tbeg", "開始"),
    "end": ("end", "end_time", "終了"),
    "class": ("class", "分類"),
}
_IS_KNOWN = {"iv": True, "known": True, "oov": False, "unknown": False, "absent": None, "": None}
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d?(?:[.,]\d+)?)")


@dataclass(frozen=True, slots=True)
class TruthTable:
    """`recordings` are all that the table names, with or without an occurrence."""

    occurrences: Mapping[str, list[Occurrence]]
    recordings: frozenset[str]


def read_truth(path: Path) -> TruthTable:
    file, recordings = printable(path), set()
    occurrences: dict[str, list[Occurrence]] = {}
    for place, (term, recording, begins, ends) in _rows(path, ("term", "recording", "start"), ("end",)):
        if not recording:
            raise InputError(file, "the recording is missing", place)
        recordings.add(recording)
        if not (term or begins or ends):
            continue
        if not term:
            raise InputError(file, "the term is missing", place)
        start, end = _time(begins, "start time", file, place), _time(ends or begins, "end time", file, place)
        if end < start:
            raise InputError(file, f"the end ({ends}) is before the start ({begins})", place)
        occurrences.setdefault(term, []).append(Occurrence(recording, start, end))
    if not occurrences:
        raise InputError(file, "lists no occurrences")
    return TruthTable(occurrences, frozenset(recordings))


def read_classes(path: Path) -> dict[str, bool | None]:
    """Whether each term is known to the recognisers; None for one that is neither known nor unknown."""
    classes = {}
    for place, (term, kind) in _rows(path, ("term", "class")):
        if kind.lower() not in _IS_KNOWN:
            cause = f'class "{kind}" is none of known (or iv), unknown (or oov) and absent'
            raise InputError(printable(path), cause, place)
        classes[term] = _IS_KNOWN[kind.lower()]
    return classes


def _rows(
    path: Path, required: tuple[str, ...], optional: tuple[str, ...] = ()
) -> Iterator[tuple[str, list[str]]]:
    """Each row's place and its cells in the named columns. Titles may stand above the header."""
    file, text = printable(path), read_table(path).text
    for separator in separators(text):
        for header in split_rows(text, separator, file, strict=False)[:10]:
            names = list(map(heading, header.cells))
            columns = [
                next((names.index(name) for name in _HEADINGS[column] if name in names), None)
                for column in (*required, *optional)
            ]
            if None in columns[: len(required)]:
                continue
            for row in split_rows(text, separator, file):
                if row.line <= header.line:
                    continue
                if len(row.cells) > len(names):
                    cause = f'more cells than the header has; quote those that hold a "{separator}"'
                    raise InputError(file, cause, f"line {row.line}")
                yield f"line {row.line}", [row.cell(column) for column in columns]
            return
    raise InputError(file, f"expected a header row with the columns {', '.join((*required, *optional))}")


def _time(cell: str, name: str, file: str, place: str) -> float:
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + seconds(clock[3], name, file, place)
    return seconds(cell, name, file, place)
