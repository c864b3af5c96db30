"""The `Watches` protocol over the store's own file."""

import json
import sqlite3
from collections.abc import Collection, Generator, Sequence
from dataclasses import astuple

from stdsearch.stores.embedded.damage import whole_rows
from stdsearch.stores.embedded.database import Database
from stdsearch.stores.embedded.rows import ANY_OF, as_list
from stdsearch.stores.watches import Detection, Finding, Pending, Watchlist


class EmbeddedWatches:
    def __init__(self, database: Database) -> None:
        self._database = database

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
            names = as_list({finding.detection.recording for finding in findings} | set(recordings))
            versions = dict(connection.execute("SELECT name, version FROM watchlists"))
            entries = connection.execute(f"SELECT id, entry FROM recordings WHERE id {ANY_OF}", [names])
            editions = {recording: json.loads(entry).get("edition", "") for recording, entry in entries}
            connection.executemany(
                "REPLACE INTO detections VALUES (?, ?, ?, ?, ?, ?)",
                (
                    _row(finding)
                    for finding in findings
                    if finding.version == versions.get(finding.detection.list)
                    and finding.edition == editions.get(finding.detection.recording)
                ),
            )
            # Those of other editions went when the recording was written.
            connection.execute(
                "DELETE FROM detections WHERE list = ? AND version IS NOT ?", (name, versions.get(name))
            )

    def detections(self, name: str | None) -> Generator[Detection, None, None]:
        where, parameters = ("", []) if name is None else ("WHERE list = ?", [name])
        select = f"SELECT document FROM detections {where} ORDER BY timestamp DESC, id"
        with self._database.reading() as connection:
            for (document,) in connection.execute(select, parameters):
                yield Detection(**json.loads(document or ""))

    def counts(self) -> dict[str, int]:
        with self._database.reading() as connection:
            return dict(connection.execute("SELECT list, count(*) FROM detections GROUP BY list"))

    def pending(self, recordings: Collection[str] | None) -> list[Pending]:
        with self._database.reading() as connection:
            found = [Pending(*row) for row in connection.execute("SELECT * FROM pending")]
        return [item for item in found if recordings is None or item.recording in recordings]

    def mark(self, pending: Collection[Pending]) -> None:
        with self._database.writing() as connection:
            connection.executemany("REPLACE INTO pending VALUES (?, ?, ?)", map(astuple, pending))

    def unmark(self, pending: Collection[Pending]) -> None:
        editions = as_list(item.edition for item in pending)
        with self._database.writing() as connection:
            connection.execute(f"DELETE FROM pending WHERE edition {ANY_OF}", [editions])


def drop_detections(connection: sqlite3.Connection, recordings: Collection[str]) -> None:
    connection.execute(f"DELETE FROM detections WHERE recording {ANY_OF}", [as_list(recordings)])


def drop_pending(connection: sqlite3.Connection, recordings: Collection[str]) -> None:
    connection.execute(f"DELETE FROM pending WHERE recording {ANY_OF}", [as_list(recordings)])


def _row(finding: Finding) -> tuple[str, ...]:
    found = finding.detection
    document = json.dumps(found.to_json(), ensure_ascii=False)
    return finding.id, found.list, finding.version, found.recording, found.timestamp, document
