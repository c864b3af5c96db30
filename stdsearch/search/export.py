"""Hits for spreadsheets."""

import csv
import json
from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import Any, TextIO

from stdsearch.search.hits import HIT_FIELDS, Hit
from stdsearch.support.spool import Spool

_FORMULA_MARKS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_rows(columns: Iterable[str], rows: Iterable[Iterable[object]], out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(safe_cell, row) for row in rows)


def write_csv(hits: Iterable[Hit], out: TextIO) -> None:
    write_rows(HIT_FIELDS, (hit.to_json().values() for hit in hits), out)


def write_sheet(rows: Iterable[Mapping[str, Any]], out: TextIO) -> None:
    """From `Hit.to_json`s, with a column for each metadata field but the path of the media."""
    columns = [name for name in HIT_FIELDS if name != "metadata"]
    fields: dict[str, str] = {}
    with closing(Spool()) as spool:  # The header depends on the last row too.
        for number, row in enumerate(rows):
            fields |= {key.casefold(): key for key in row["metadata"] if key.casefold() not in fields}
            spool.add([(number.to_bytes(8), json.dumps(row).encode())])
        fields.pop("media", None)
        writer = csv.writer(out, lineterminator="\n")
        names = (f"metadata.{name}" if key in HIT_FIELDS else name for key, name in fields.items())
        writer.writerow(map(safe_cell, [*columns, *names]))
        for _, text in spool:
            row = json.loads(text)
            own = {key.casefold(): value for key, value in row["metadata"].items()}
            writer.writerow(map(safe_cell, [*map(row.get, columns), *map(own.get, fields)]))


def safe_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_MARKS) else value
    return json.dumps(value, ensure_ascii=False) if isinstance(value, bool | dict | list) else value
