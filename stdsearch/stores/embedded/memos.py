"""The file's memos. The first one makes their table."""

from collections.abc import Mapping

from stdsearch.stores.embedded.database import Database


def read_memo(database: Database, key: str) -> str | None:
    with database.reading() as connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'memos'").fetchone():
            return None
        found = connection.execute("SELECT text FROM memos WHERE key = ?", [key]).fetchone()
    return found[0] if found else None


def write_memos(database: Database, memos: Mapping[str, str | None]) -> None:
    with database.writing() as connection:
        connection.execute("CREATE TABLE IF NOT EXISTS memos (key TEXT PRIMARY KEY, text TEXT)")
        connection.executemany("DELETE FROM memos WHERE key = ?", [(key,) for key in memos])
        kept = [(key, text) for key, text in memos.items() if text is not None]
        connection.executemany("INSERT INTO memos VALUES (?, ?)", kept)
