"""Keeps the runs of postings in the file. Each write adds one, and small ones merge into larger."""

import secrets
import sqlite3
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from stdsearch.stores.embedded.damage import LostError, whole_rows
from stdsearch.stores.embedded.postings import GONE, Directory, Run
from stdsearch.support.arrays import Ints
from stdsearch.support.compression import compress, decompress

ROW = 250
"""Postings in a row of the table, after which comes their checksum. Eight rows fill a page."""
_ROW_BITS = 20  # A row's id is its run's, and then its number.
_FULL = 1 << 22  # The weight from which a run merges no further. Twice that still fits a posting's fields.
_LARGEST_NEW = 1 << 18  # postings
_MOST_GONE = 0.3


def add(connection: sqlite3.Connection, language: str, segments: Iterable[tuple[int, Ints]]) -> None:
    """Each segment is its slot and its windows."""
    for run in runs_of(segments):
        select = "SELECT id, weight FROM runs WHERE language = ? AND weight < ? ORDER BY weight"
        chosen, waiting, total = list[int](), list[int](), _weight(run.directory)
        # A run merges once those below it weigh as much, so a posting is rewritten only a few times.
        for number, weight in connection.execute(select, (language, _FULL)).fetchall():
            waiting.append(number)
            if weight <= total:
                chosen, waiting = chosen + waiting, []
            total += weight
        _write(
            connection,
            language,
            Run.merged([*(_taken(connection, it) for it in chosen), run]) if chosen else run,
        )


def runs_of(segments: Iterable[tuple[int, Ints]]) -> Iterator[Run]:
    slots, windows, size = [], [], 0
    for slot, own in segments:
        slots.append(slot)
        windows.append(own)
        if (size := size + max(len(own), 16)) >= _LARGEST_NEW:
            yield Run.of(np.array(slots, np.int64), windows)
            slots, windows, size = [], [], 0
    if slots:
        yield Run.of(np.array(slots, np.int64), windows)


def remove(connection: sqlite3.Connection, slots: Ints) -> None:
    """Their postings stay, unread, until the run is next written."""
    if not len(slots):
        return
    select = "SELECT id, language, slots FROM runs WHERE last_slot >= ? AND first_slot <= ?"
    for number, language, packed in connection.execute(
        select, (int(slots.min()), int(slots.max()))
    ).fetchall():
        own = _unpack(packed)
        if (is_removed := np.isin(own, slots)).any():
            own[is_removed] = GONE
            update = "UPDATE runs SET slots = ?, stamp = ? WHERE id = ?"
            connection.execute(update, (_pack(own), _new_stamp(), number))
            if np.mean(own == GONE) > _MOST_GONE:
                _write(connection, language, Run.merged([_taken(connection, number)]))


def erase_removed(connection: sqlite3.Connection) -> None:
    for number, language, packed in connection.execute("SELECT id, language, slots FROM runs").fetchall():
        if GONE in _unpack(packed):
            _write(connection, language, Run.merged([_taken(connection, number)]))


def stamps(connection: sqlite3.Connection) -> list[tuple[int, str, int]]:
    """Each run's number, language, and a stamp that changes whenever the run does."""
    found = whole_rows(connection.execute("SELECT id, language, stamp FROM runs ORDER BY id"), "a run")
    if found != sorted(
        connection.execute("SELECT id, language, stamp FROM runs INDEXED BY runs_by_stamp ORDER BY stamp")
    ):
        raise LostError("a run cannot be read")
    return found


def directory(connection: sqlite3.Connection, number: int) -> Directory:
    found = connection.execute("SELECT sounds, counts, slots FROM runs WHERE id = ?", (number,))
    return Directory(*map(_unpack, whole_rows(found, "a run", 1)[0]))


def row_ids(number: int | Ints, rows: Ints) -> Ints:
    return number << _ROW_BITS | rows


def read_rows(connection: sqlite3.Connection, ids: Ints) -> Ints:
    """(N, ROW + 1), for ascending `row_ids`."""
    select = "SELECT data FROM json_each(?) CROSS JOIN postings ON postings.id = value"
    data = b"".join([row or b"" for (row,) in connection.execute(select, (str(ids.tolist()),))])
    if len(data) != 8 * (ROW + 1) * len(ids):
        raise LostError("some postings cannot be read")
    rows = np.frombuffer(data, "<i8").reshape(-1, ROW + 1)
    if (rows.sum(axis=1) != _sums(ids)).any():
        raise LostError("some postings fail their checksum")
    return rows


def as_rows(postings: Ints) -> Ints:
    """(N, ROW + 1), without checksums."""
    return np.pad(np.pad(postings, (0, -len(postings) % ROW)).reshape(-1, ROW), ((0, 0), (0, 1)))


def check(connection: sqlite3.Connection) -> None:
    slots = [_read(connection, number).directory.slots for number, _, _ in stamps(connection)]
    (count,) = connection.execute("SELECT count(*) FROM segments").fetchone()
    if sum(np.count_nonzero(own != GONE) for own in slots) != count:
        raise LostError("some segments have no postings")


def _read(connection: sqlite3.Connection, number: int) -> Run:
    own = directory(connection, number)
    count = int(own.counts.sum())
    rows = read_rows(connection, row_ids(number, np.arange(-(-count // ROW))))
    return Run(own, rows[:, :ROW].flatten()[:count])


def _taken(connection: sqlite3.Connection, number: int) -> Run:
    run = _read(connection, number)
    connection.execute("DELETE FROM runs WHERE id = ?", (number,))
    connection.execute(
        "DELETE FROM postings WHERE id >= ? AND id < ?", (number << _ROW_BITS, number + 1 << _ROW_BITS)
    )
    return run


def _write(connection: sqlite3.Connection, language: str, run: Run) -> None:
    own = run.directory
    if not len(own.slots):
        return
    sizes = _weight(own), int(own.slots.min()), int(own.slots.max())
    blobs: Sequence[bytes] = [_pack(it) for it in (own.sounds, own.counts, own.slots)]
    insert = "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)"
    number = connection.execute(insert, (language, _new_stamp(), *sizes, *blobs)).lastrowid or 0
    rows = as_rows(run.postings).astype("<i8", copy=False)
    ids = row_ids(number, np.arange(len(rows)))
    rows[:, ROW] = _sums(ids) - rows.sum(axis=1)
    connection.executemany(
        "INSERT INTO postings VALUES (?, ?)", zip(ids.tolist(), map(bytes, rows), strict=True)
    )


def _weight(own: Directory) -> int:
    return max(int(own.counts.sum()), 64 * len(own.slots), 16 * len(own.sounds))


def _sums(ids: Ints) -> Ints:
    """What each row adds up to. A row of zeros, or one in another's place, does not."""
    return ids * 0x1E3779B97F4A7C15


def _new_stamp() -> int:
    return secrets.randbits(62)


def _pack(values: Ints) -> bytes:
    """Differences, byte plane by byte plane, compress well."""
    return compress(np.diff(values, prepend=0).astype("<i8").view(np.uint8).reshape(-1, 8).T.tobytes())


def _unpack(packed: bytes) -> Ints:
    return np.frombuffer(decompress(packed), np.uint8).reshape(8, -1).T.copy().view("<i8").cumsum()
