"""Sorts more than should be held in memory."""

import sqlite3
from collections.abc import Iterable, Iterator

from stdsearch.errors import StdsearchError


class Spool:
    """Values in the order of their keys. Past a few megabytes they go to a nameless temporary file."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.execute("CREATE TABLE items (key BLOB, value BLOB)")
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, items: Iterable[tuple[bytes, bytes]]) -> None:
        self._count += self._run("INSERT INTO items VALUES (?, ?)", items).rowcount

    def __iter__(self) -> Iterator[tuple[bytes, bytes]]:
        return self._run("SELECT key, value FROM items ORDER BY key")

    def close(self) -> None:
        self._database.close()

    def _run(self, statement: str, rows: Iterable[tuple[bytes, bytes]] | None = None) -> sqlite3.Cursor:
        try:
            if rows is None:
                return self._database.execute(statement)
            return self._database.executemany(statement, rows)
        except sqlite3.OperationalError as error:
            raise StdsearchError(
                f"Cannot sort in the temporary folder ({error}). Free some space there, or set TMPDIR."
            ) from None
