"""The `Watches` protocol over the store's own file."""

import json
import sqlite3
from collections.abc import Collection, Generator, Sequence
from dataclasses import replace

from stdsearch.stores.embedded.damage import whole_rows
from stdsearch.stores.embedded.database import Database
from stdsearch.stores.embedded.outbox import EmbeddedOutbox, has_alerts, prepare_alerts
from stdsearch.stores.embedded.rows import ANY_OF, as_list
from stdsearch.stores.outbox import Outbox
from stdsearch.stores.watches import Detection, Finding, Numbered, Pending, Watchlist


class EmbeddedWatches:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.outbox: Outbox = EmbeddedOutbox(database)

    def lists(self) -> list[Watchlist]:
        with self._database.reading() as connection:
            found = connection.execute("SELECT definition FROM watchlists ORDER BY name")
            return [Watchlist.from_json(text) for (text,) in whole_rows(found, "a watchlist")]

    def save(self, watchlist: Watchlist, *, replaces: str | None = None) -> bool:
        row = (watchlist.name, watchlist.version, watchlist.to_json())
        with self._database.writing() as connection:
            old = connection.execute("SELECT version FROM watchlists WHERE name = ?", row[:1]).fetchone()
            if replaces is not None and (not old or old[0] != replaces):
                return False
            connection.execute("REPLACE INTO watchlists VALUES (?, ?, ?)", row)
        return True

    def remove(self, name: str) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM watchlists WHERE name = ?", (name,))
            connection.execute("DELETE FROM detections WHERE list = ?", (name,))

    def record(
        self, findings: Sequence[Finding], *, recordings: Collection[str] = (), name: str | None = None
    ) -> None:
        with self._database.writing() as connection:
            prepare_alerts(connection)
            names = as_list({finding.detection.recording for finding in findings} | set(recordings))
            versions = dict(connection.execute("SELECT name, version FROM watchlists"))
            entries = connection.execute(f"SELECT id, entry FROM recordings WHERE id {ANY_OF}", [names])
            editions = {recording: json.loads(entry).get("edition", "") for recording, entry in entries}
            number = _last_number(connection)
            for finding in findings:
                found = finding.detection
                if (finding.version, finding.edition) == (
                    versions.get(found.list),
                    editions.get(found.recording),
                ):
                    _put(connection, finding, number)
            connection.executemany(
                "DELETE FROM detections WHERE recording = ? AND edition IS NOT ?",
                ((recording, editions.get(recording)) for recording in recordings),
            )
            connection.execute(
                "DELETE FROM detections WHERE list = ? AND version IS NOT ?", (name, versions.get(name))
            )

    def detections(
        self, name: str | None, recordings: Collection[str] | None = None
    ) -> Generator[Detection, None, None]:
        conditions = {
            "list = ?": name,
            f"recording {ANY_OF}": None if recordings is None else as_list(recordings),
        }
        given = {condition: value for condition, value in conditions.items() if value is not None}
        where = " AND ".join(given) or "1"
        select = f"SELECT id, document FROM detections WHERE {where} ORDER BY timestamp DESC, id"
        with self._database.reading() as connection:
            for key, document in connection.execute(select, [*given.values()]):
                yield _detection(key, document)

    def last_number(self) -> int:
        with self._database.reading() as connection:
            return _last_number(connection)

    def following(self, name: str | None, after: tuple[int, str], last: int, count: int) -> list[Numbered]:
        with self._database.reading() as connection:
            number = "number" if has_alerts(connection) else "0"
            select = (
                f"SELECT {number}, id, document FROM detections WHERE ({number}, id) > (?, ?) "
                f"AND {number} <= ? AND list = coalesce(?, list) ORDER BY 1, 2 LIMIT ?"
            )
            rows = connection.execute(select, (*after, last, name, count))
            return [Numbered(number, _detection(key, document)) for number, key, document in rows]

    def counts(self) -> dict[str, int]:
        with self._database.reading() as connection:
            return dict(connection.execute("SELECT list, count(*) FROM detections GROUP BY list"))

    def pending(self, recordings: Collection[str] | None) -> list[Pending]:
        with self._database.reading() as connection:
            found = [Pending.from_row(*row) for row in connection.execute("SELECT * FROM pending")]
        return [item for item in found if recordings is None or item.recording in recordings]

    def mark(self, pending: Collection[Pending]) -> None:
        with self._database.writing() as connection:
            prepare_alerts(connection)
            connection.executemany("REPLACE INTO pending VALUES (?, ?, ?, ?)", map(Pending.to_row, pending))

    def unmark(self, pending: Collection[Pending]) -> None:
        editions = as_list(item.edition for item in pending)
        with self._database.writing() as connection:
            connection.execute(f"DELETE FROM pending WHERE edition {ANY_OF}", [editions])


def drop_detections(connection: sqlite3.Connection, recordings: Collection[str]) -> None:
    for table in ("detections", "outbox") if has_alerts(connection) else ("detections",):
        connection.execute(f"DELETE FROM {table} WHERE recording {ANY_OF}", [as_list(recordings)])


def drop_pending(connection: sqlite3.Connection, recordings: Collection[str]) -> None:
    connection.execute(f"DELETE FROM pending WHERE recording {ANY_OF}", [as_list(recordings)])


def _last_number(connection: sqlite3.Connection) -> int:
    """That of the latest transaction. They commit one at a time, in this order."""
    return whole_rows(connection.execute("SELECT changes FROM settings"), "the settings", 1)[0][0]


def _put(connection: sqlite3.Connection, finding: Finding, number: int) -> None:
    found = finding.detection
    if old := connection.execute(
        "SELECT number, document FROM detections WHERE id = ?", (found.id,)
    ).fetchone():
        number, found = old[0], replace(found, detected_at=_detection(found.id, old[1]).detected_at)
    document = json.dumps(found.to_json(), ensure_ascii=False)
    row = found.id, found.list, finding.version, found.recording, found.timestamp, document, finding.edition
    connection.execute("REPLACE INTO detections VALUES (?, ?, ?, ?, ?, ?, ?, ?)", (*row, number))


def _detection(key: str, document: str | None) -> Detection:
    return Detection(**{"id": key, **json.loads(document or "")})
