"""The `Outbox` protocol over the store's own file."""

import json
import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import astuple

from stdsearch.stores.embedded.damage import whole_rows
from stdsearch.stores.embedded.database import Database
from stdsearch.stores.embedded.rows import ANY_OF, as_list
from stdsearch.stores.outbox import Turn
from stdsearch.stores.watches import Detection

_FOR_ALERTS = (
    "CREATE TABLE outbox (id TEXT PRIMARY KEY, list TEXT, recording TEXT, document TEXT)",
    "CREATE INDEX outbox_by_list ON outbox (list)",
    "CREATE TABLE turns (list TEXT PRIMARY KEY, due REAL, failures INTEGER, error TEXT)",
    "ALTER TABLE pending ADD COLUMN known TEXT",
    "ALTER TABLE detections ADD COLUMN edition TEXT",
    "ALTER TABLE detections ADD COLUMN number INTEGER NOT NULL DEFAULT 0",
    "UPDATE detections SET edition = (SELECT coalesce(json_extract(entry, '$.edition'), '') "
    "FROM recordings WHERE recordings.id = detections.recording)",
    "CREATE INDEX detections_by_number ON detections (number, id)",
)


def has_alerts(connection: sqlite3.Connection) -> bool:
    return bool(connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'outbox'").fetchone())


def prepare_alerts(connection: sqlite3.Connection) -> None:
    """The first write for a watchlist adds what alerts need, to a file of any age."""
    for statement in () if has_alerts(connection) else _FOR_ALERTS:
        connection.execute(statement)


class EmbeddedOutbox:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, detections: Sequence[Detection]) -> None:
        insert = "REPLACE INTO outbox SELECT ?, ?, id, ? FROM recordings WHERE id = ?"
        rows = ((it.id, it.list, json.dumps(it.to_json()), it.recording) for it in detections)
        with self._database.writing() as connection:
            prepare_alerts(connection)
            connection.executemany(insert, rows)

    def first(self, name: str, count: int) -> list[Detection]:
        select = "SELECT document FROM outbox WHERE list = ? ORDER BY rowid LIMIT ?"
        with self._database.reading() as connection:
            if not has_alerts(connection):
                return []
            found = whole_rows(connection.execute(select, (name, count)), "a detection")
            return [Detection(**json.loads(document)) for (document,) in found]

    def count(self, name: str) -> int:
        with self._database.reading() as connection:
            select = "SELECT count(*) FROM outbox WHERE list = ?"
            return connection.execute(select, (name,)).fetchone()[0] if has_alerts(connection) else 0

    def remove(self, ids: Collection[str]) -> None:
        with self._database.writing() as connection:
            connection.execute(f"DELETE FROM outbox WHERE id {ANY_OF}", [as_list(ids)])

    def clear(self, name: str) -> None:
        with self._database.writing() as connection:
            for table in ("outbox", "turns") if has_alerts(connection) else ():
                connection.execute(f"DELETE FROM {table} WHERE list = ?", (name,))

    def turn(self, name: str) -> Turn:
        with self._database.reading() as connection:
            return _turn(connection, name) if has_alerts(connection) else Turn()

    def swap_turn(self, name: str, old: Turn, new: Turn) -> bool:
        with self._database.writing() as connection:
            prepare_alerts(connection)
            if _turn(connection, name) != old:
                return False
            connection.execute("REPLACE INTO turns VALUES (?, ?, ?, ?)", (name, *astuple(new)))
        return True


def _turn(connection: sqlite3.Connection, name: str) -> Turn:
    row = connection.execute("SELECT due, failures, error FROM turns WHERE list = ?", (name,)).fetchone()
    return Turn(*row or ())
