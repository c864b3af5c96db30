"""A draft is a second file beside the store, whose contents then replace the store's in one transaction."""

import sqlite3
from pathlib import Path

import numpy as np

from stdsearch.stores.embedded.rows import read_segments
from stdsearch.stores.embedded.written import written_tokens

_TABLES = ("recordings", "transcripts", "labels", "speakers", "segments", "runs", "postings")


def draft_path(store: Path) -> Path:
    return Path(f"{store.resolve()}.draft")


def remove_draft(store: Path) -> None:
    for suffix in ("", "-wal", "-shm"):
        Path(f"{draft_path(store)}{suffix}").unlink(missing_ok=True)


def adopt(connection: sqlite3.Connection, draft: sqlite3.Connection) -> None:
    for table in _TABLES:
        connection.execute(f"DELETE FROM {table}")
        rows = draft.execute(f"SELECT * FROM {table}")
        connection.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows.description))})", rows)
    connection.execute("UPDATE settings SET generation = generation + 1")

    # The text index cannot be read back, so it is made again.
    connection.execute("INSERT INTO written (written) VALUES ('delete-all')")
    slots = draft.execute("SELECT slot FROM segments ORDER BY slot")
    while page := [slot for (slot,) in slots.fetchmany(1000)]:
        batch = read_segments(draft, np.array(page))
        tokens = [(slot, written_tokens(batch[index])) for index, slot in enumerate(page)]
        connection.executemany("INSERT INTO written (rowid, tokens) VALUES (?, ?)", tokens)
