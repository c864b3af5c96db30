"""SQLite has no checksums, and reads a lost page as zeros, empty rows or no rows. These notice that."""

import json
import sqlite3
import zlib
from typing import Any

import zstandard

_SEAL_BYTES = 4


class LostError(Exception):
    """Something that must be in the file is not."""


UNREADABLE = (LostError, zstandard.ZstdError, json.JSONDecodeError, UnicodeDecodeError)


class Connection(sqlite3.Connection):
    sound_tables: frozenset[str] = frozenset()


def check_table(connection: sqlite3.Connection, table: str) -> None:
    """Once for each connection: a lookup in a damaged table would just find less."""
    if isinstance(connection, Connection) and table not in connection.sound_tables:
        if connection.execute(f"PRAGMA quick_check({table})").fetchone() != ("ok",):
            raise LostError(f"the {table} cannot be read")
        connection.sound_tables |= {table}


def sealed(data: bytes) -> bytes:
    return data + zlib.crc32(data).to_bytes(_SEAL_BYTES)


def unsealed(stored: bytes | None, size: int, what: str) -> bytes:
    """Format 1 stored the `size` bytes alone."""
    if not stored or (len(stored) != size and stored != sealed(stored[:-_SEAL_BYTES])):
        raise LostError(f"{what} fails its checksum")
    return stored if len(stored) == size else stored[:-_SEAL_BYTES]


def whole_rows(cursor: sqlite3.Cursor, what: str, count: int | None = None) -> list[Any]:
    """Rows that have no empty column, and of which there are `count`."""
    found = cursor.fetchall()
    if count not in (None, len(found)) or any(None in row for row in found):
        raise LostError(f"{what} cannot be read")
    return found
