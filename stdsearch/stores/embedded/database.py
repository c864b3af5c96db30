"""The SQLite file: its tables, its transactions and its errors."""

import logging
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stdsearch.errors import DamagedError, StoreError, UnavailableError
from stdsearch.phonetics import LANGUAGES
from stdsearch.stores.embedded import rows, runs
from stdsearch.stores.embedded.damage import UNREADABLE, Connection
from stdsearch.stores.settings import check_format

APPLICATION_ID = int.from_bytes(b"STDS")
WRITER_PATIENCE = 600  # seconds
_log = logging.getLogger(__name__)

# What both formats have. `slots` columns are little-endian int64 arrays.
_SCHEMA = (
    "CREATE TABLE settings (lexicon TEXT NOT NULL, generation INTEGER NOT NULL, changes INTEGER NOT NULL)",
    "INSERT INTO settings VALUES ('[]', 1, 0)",
    "CREATE TABLE recordings (id TEXT PRIMARY KEY, language TEXT, date INTEGER, entry TEXT, slots BLOB)",
    "CREATE INDEX recordings_by_date ON recordings (date)",
    "CREATE TABLE transcripts (recording TEXT PRIMARY KEY, data BLOB)",
    "CREATE TABLE labels (label TEXT, recording TEXT, PRIMARY KEY (label, recording)) WITHOUT ROWID",
    "CREATE TABLE speakers (speaker TEXT, recording TEXT, slots BLOB, PRIMARY KEY (speaker, recording))",
    "CREATE TABLE segments (slot INTEGER PRIMARY KEY, data BLOB)",
    "CREATE VIRTUAL TABLE written USING fts5 (tokens, content='', columnsize=0, tokenize=ascii)",
    "CREATE TABLE watchlists (name TEXT PRIMARY KEY, version TEXT, definition TEXT)",
    "CREATE TABLE detections "
    "(id TEXT PRIMARY KEY, list TEXT, version TEXT, recording TEXT, timestamp TEXT, document TEXT)",
    "CREATE INDEX detections_by_list ON detections (list, timestamp)",
    "CREATE INDEX detections_by_recording ON detections (recording)",
    "CREATE TABLE pending (recording TEXT, edition TEXT PRIMARY KEY, replaces TEXT)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    "PRAGMA user_version = 1",
)
# Apart from `settings`, whose row is rewritten by every transaction.
_TO_FORMAT_2 = (
    "CREATE TABLE kept (version INTEGER NOT NULL, settings TEXT NOT NULL)",
    "INSERT INTO kept SELECT changes, json_object('format', 2, 'lexicon', lexicon, 'models', json_object()) "
    "FROM settings",
    "UPDATE settings SET lexicon = ''",
    "DROP TABLE IF EXISTS blocks",
    "DROP TABLE IF EXISTS bitmaps",
    "CREATE TABLE runs (id INTEGER PRIMARY KEY, language TEXT, stamp INTEGER, weight INTEGER, "
    "first_slot INTEGER, last_slot INTEGER, sounds BLOB, counts BLOB, slots BLOB)",
    "CREATE INDEX runs_by_stamp ON runs (stamp, language)",
    "CREATE TABLE postings (id INTEGER PRIMARY KEY, data BLOB)",
    "PRAGMA user_version = 2",
)


class Database:
    """Lends a connection for each transaction. Readers see a snapshot and never wait for a writer."""

    def __init__(self, path: Path, *, create: bool) -> None:
        self.path = path
        self._idle: list[sqlite3.Connection] = []
        if path.is_dir():
            raise StoreError(f"{path} is a folder. A store is one file, or http(s)://host:port/name.")
        if not create and not (path.exists() and path.stat().st_size):
            raise StoreError(
                f"There is no store at {path}. Make one with `stdsearch index`, or pass --store."
            )
        if not path.parent.is_dir():
            raise StoreError(f"Cannot make a store at {path}: there is no folder {path.parent}.")
        try:
            if self._is_blank():
                self._create()
        except StoreError:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._connection() as connection:
            connection.execute("BEGIN")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        with self._connection() as connection:
            _when_free(connection, "BEGIN IMMEDIATE")
            if format_of(connection, self.path) == 1:
                for statement in _TO_FORMAT_2:
                    connection.execute(statement)
                for language in LANGUAGES:
                    runs.add(connection, language, rows.stored_windows(connection, language))
            connection.execute("UPDATE settings SET changes = changes + 1")
            yield connection
            connection.execute("COMMIT")

    def vacuum(self) -> None:
        """Write the file anew. Even with secure_delete, pages keep stray copies of rows that have moved."""
        with self._connection() as connection:
            _when_free(connection, "VACUUM")

    def flush_log(self) -> None:
        """Empty the write-ahead log, which holds copies of deleted pages."""
        with self._connection() as connection:
            is_busy, *_ = connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        if is_busy:
            _log.warning("%s is in use, so old data stays on disk until its last user closes it.", self.path)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _is_blank(self) -> bool:
        with self.reading() as connection:
            (application,) = connection.execute("PRAGMA application_id").fetchone()
            if application == APPLICATION_ID:
                format_of(connection, self.path)
                return False
            if application or connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise StoreError(
                    f"{self.path} is a database, but not a stdsearch store. Pass another --store."
                )
            return True

    def _create(self) -> None:
        with self._connection() as connection:
            connection.execute("PRAGMA page_size = 16384")
            _when_free(connection, "PRAGMA journal_mode = WAL")
            _when_free(connection, "BEGIN IMMEDIATE")
            if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():  # Unless we lost a race.
                for statement in _SCHEMA + _TO_FORMAT_2:
                    connection.execute(statement)
            connection.execute("COMMIT")

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            connection = self._borrow()
            try:
                yield connection
            finally:
                connection.rollback()
                self._idle.append(connection)
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except sqlite3.DatabaseError as error:
            raise self._explain(error) from None
        except UNREADABLE as error:
            raise DamagedError.of(self.path, error) from None

    def _borrow(self) -> sqlite3.Connection:
        try:
            return self._idle.pop()
        except IndexError:
            pass
        address = self.path.resolve().as_uri()
        if (
            self.path.exists()
            and not os.access(self.path.parent, os.W_OK)
            and not Path(f"{self.path}-shm").exists()
        ):
            address += "?immutable=1"  # A reader could not make the log's index here.
        connection = sqlite3.connect(
            address, uri=True, timeout=5, isolation_level=None, check_same_thread=False, factory=Connection
        )
        connection.execute("PRAGMA secure_delete = ON")
        connection.execute("PRAGMA cell_size_check = ON")
        return connection

    def _explain(self, error: sqlite3.DatabaseError) -> StoreError:
        # Python reports text that is not UTF-8 without a code.
        match getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF:
            case sqlite3.SQLITE_NOTADB:
                return StoreError(
                    f"{self.path} is not a stdsearch store, or its start is damaged. Pass another --store."
                )
            case sqlite3.SQLITE_FULL:
                return StoreError(
                    f"The disk that holds {self.path} is full. Free some space and run this again."
                )
            case sqlite3.SQLITE_BUSY:
                return UnavailableError(
                    f"Another process is writing to {self.path}. Try again when it is done."
                )
            case sqlite3.SQLITE_CORRUPT:
                return DamagedError.of(self.path, error)
            case sqlite3.SQLITE_IOERR:
                return StoreError(
                    f"Cannot use {self.path} ({error}). The disk may be full or over its quota."
                )
            case sqlite3.SQLITE_ERROR if "fts5 file format" in str(error):
                return DamagedError.of(self.path, "the text index cannot be read")
        return StoreError(f"Cannot use {self.path} ({error}). Check its permissions.")


def format_of(connection: sqlite3.Connection, path: Path) -> int:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    check_format(version, str(path))
    return version


def _when_free(connection: sqlite3.Connection, statement: str) -> None:
    """Wait for other writers in short spells, so that Ctrl-C is heard."""
    deadline = time.monotonic() + WRITER_PATIENCE
    while True:
        try:
            connection.execute(statement)
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
