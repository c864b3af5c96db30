"""Looks a file over for damage, and reads what is left of one that has some."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from stdsearch.errors import DamagedError
from stdsearch.stores.embedded import runs
from stdsearch.stores.embedded.damage import UNREADABLE, LostError, whole_rows
from stdsearch.stores.embedded.database import Database
from stdsearch.stores.embedded.rows import read_segments, slots_in
from stdsearch.stores.embedded.written import check_written
from stdsearch.stores.packing import unpack
from stdsearch.stores.protocol import Entry, Lost, Origin, Stored, new_revision

_FAILURES = (*UNREADABLE, sqlite3.DatabaseError, ValueError, TypeError, KeyError)
_LONGEST_GAP = 10_000  # Unreadable rows in a row, after which a table is given up.


def faults(database: Database) -> list[str]:
    """In the file's pages and in what was derived from the transcripts."""
    checks: dict[str, Callable[[sqlite3.Connection], None]] = {
        "The file's pages": _check_pages,
        "The index by sound": _check_runs,
        "The segments and their text index": _check_segments,
    }
    found = []
    for part, check in checks.items():
        with database.reading() as connection:
            try:
                check(connection)
            except _FAILURES as error:
                found.append(f"{part}: {error}")
    return found


def recordings(database: Database) -> Iterator[Stored | Lost]:
    """Row by row, without the indices, so that one bad page costs only what is on it."""
    entries: dict[str, Entry] = {}
    for (text,) in _rows(database, "recordings", "entry"):
        with suppress(*_FAILURES):
            entry = Entry.from_json(text)
            entries[entry.id] = entry
    for name, data in _rows(database, "transcripts", "recording, data"):
        try:
            transcripts = unpack(name, data)
        except _FAILURES:
            continue
        if name not in entries:
            yield Lost(name, "fields")
        origins = [Origin(it.recognizer, name, None) for it in transcripts]
        bare = Entry(name, new_revision(), "", False, {}, origins, (), 0, 0, 0)
        yield Stored(entries.pop(name, bare), data)
    yield from (Lost(name, "transcripts") for name in entries)


def _rows(database: Database, table: str, columns: str) -> Iterator[Any]:
    """Of the one state that the file is in at the start."""
    last, gap = 0, 0
    with suppress(DamagedError), database.reading() as connection:
        while gap < _LONGEST_GAP:
            try:
                select = f"SELECT rowid, {columns} FROM {table} WHERE rowid >= ? ORDER BY rowid LIMIT 1"
                # Python steps one row ahead, which LIMIT keeps off the next page.
                row = connection.execute(select, (last + 1,)).fetchone()
            except sqlite3.DatabaseError:
                row = (last,)
            if row is None:
                return
            last, gap = max(last + 1, row[0]), 0 if row[0] > last else gap + 1
            if not gap:
                yield row[1:]


def _check_pages(connection: sqlite3.Connection) -> None:
    (verdict,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        raise LostError(verdict.splitlines()[-1])


def _check_runs(connection: sqlite3.Connection) -> None:
    if connection.execute("PRAGMA user_version").fetchone() != (1,):
        runs.check(connection)


def _check_segments(connection: sqlite3.Connection) -> None:
    for (name,) in connection.execute("SELECT id FROM recordings").fetchall():
        found = connection.execute("SELECT slots FROM recordings WHERE id = ?", (name,))
        slots = slots_in(whole_rows(found, f'"{name}"', 1)[0])
        read_segments(connection, slots)
    check_written(connection)
