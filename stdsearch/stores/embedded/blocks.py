"""The scan's bitmaps, stored exactly as the scan reads them, in blocks of 512 segments."""

import math
import sqlite3
import threading
from collections.abc import Sequence

import numpy as np

from stdsearch.stores.embedded.damage import sealed, unsealed, whole_rows
from stdsearch.stores.embedded.lanes import LANES
from stdsearch.stores.embedded.scan import BITMAPS, BLOCK_SHAPE, SKIPPABLE, scan, set_lane
from stdsearch.support.arrays import Bits, Bytes, Flags, Ints

UNUSED = 255
"""The distance of a lane that holds no segment."""
_USED_BYTES = LANES // 8


def add_lanes(connection: sqlite3.Connection, language: str, columns: Sequence[Bits]) -> Ints:
    """Give each segment a lane, reusing freed ones first, and return the slots."""
    slots: list[int] = []
    while len(slots) < len(columns):
        row = connection.execute(
            "SELECT id FROM blocks WHERE language = ? AND substr(used, 1, ?) != ? LIMIT 1",
            (language, _USED_BYTES, b"\xff" * _USED_BYTES),
        ).fetchone()
        block = row[0] if row else _new_block(connection, language)
        bitmaps, used = _read_block(connection, block)
        for lane in np.flatnonzero(~used)[: len(columns) - len(slots)].tolist():
            set_lane(bitmaps, lane, columns[len(slots)])
            used[lane] = True
            slots.append(block * LANES + lane)
        _write_block(connection, block, bitmaps, used)
    return np.array(slots, np.int64)


def clear_lanes(connection: sqlite3.Connection, slots: Ints) -> None:
    for block in np.unique(slots // LANES).tolist():
        bitmaps, used = _read_block(connection, block)
        used[slots[slots // LANES == block] % LANES] = False
        _write_block(connection, block, bitmaps & _pack(used).view(np.uint64), used)


def blocks_of(connection: sqlite3.Connection, language: str) -> Ints:
    found = connection.execute("SELECT id FROM blocks WHERE language = ?", (language,))
    return np.array([block for (block,) in found], np.int64)


def _new_block(connection: sqlite3.Connection, language: str) -> int:
    insert = "INSERT INTO blocks (language, used) VALUES (?, zeroblob(?))"
    return connection.execute(insert, (language, _USED_BYTES)).lastrowid or 0


def _read_block(connection: sqlite3.Connection, block: int) -> tuple[Bits, Flags]:
    ((stored,),) = whole_rows(
        connection.execute("SELECT used FROM blocks WHERE id = ?", (block,)), "a block", 1
    )
    (used, present), bitmaps = _directory(stored), np.zeros((BITMAPS, *BLOCK_SHAPE), np.uint64)
    for phoneme in range(BITMAPS):
        if (bitmap := _read_bitmap(connection, block, phoneme, present)) is not None:
            bitmaps[phoneme] = bitmap
    return bitmaps, _unpack(used)


def check_blocks(connection: sqlite3.Connection) -> None:
    for (block,) in connection.execute("SELECT id FROM blocks").fetchall():
        _read_block(connection, block)


def _write_block(connection: sqlite3.Connection, block: int, bitmaps: Bits, used: Flags) -> None:
    connection.execute("DELETE FROM bitmaps WHERE block = ?", (block,))
    if not used.any():
        connection.execute("DELETE FROM blocks WHERE id = ?", (block,))
        return
    rows = [(block, phoneme, sealed(it.tobytes())) for phoneme, it in enumerate(bitmaps) if it.any()]
    connection.executemany("INSERT INTO bitmaps VALUES (?, ?, ?)", rows)
    present = sum(1 << phoneme for _, phoneme, _ in rows).to_bytes(BITMAPS // 8)
    connection.execute(
        "UPDATE blocks SET used = ?, has_skips = ?, version = (SELECT changes FROM settings) WHERE id = ?",
        (sealed(_pack(used).tobytes() + present), bool(bitmaps[SKIPPABLE].any()), block),
    )


def _directory(stored: bytes) -> tuple[bytes, int]:
    """A bit for each lane in use and, from format 2, one for each bitmap that must be there."""
    data = unsealed(stored, _USED_BYTES, "a block")
    return data[:_USED_BYTES], int.from_bytes(data[_USED_BYTES:])


def _read_bitmap(connection: sqlite3.Connection, block: int, phoneme: int, present: int) -> Bits | None:
    select = "SELECT data FROM bitmaps WHERE block = ? AND phoneme = ?"
    row = connection.execute(select, (block, phoneme)).fetchone()
    if not row and not present >> phoneme & 1:
        return None
    data = unsealed(row and row[0], 8 * math.prod(BLOCK_SHAPE), "a bitmap")
    return np.frombuffer(data, np.uint64).reshape(BLOCK_SHAPE)


def _pack(used: Flags) -> Bytes:
    return np.packbits(used, bitorder="little")


def _unpack(packed: bytes) -> Flags:
    return np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little").astype(bool)


class Scanner:
    """One language's bitmaps in memory. A phoneme's are read when a term first needs them, and after a
    write only the blocks that changed are read again."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._lock = threading.Lock()
        self._changes = -1
        self._reserve(0)

    def distances(self, connection: sqlite3.Connection, patterns: Sequence[Bytes]) -> tuple[Ints, Bytes]:
        """The blocks' numbers, and for each pattern every lane's distance, in the connection's snapshot."""
        with self._lock:
            self._read_directory(connection)
            self._read_bitmaps(connection, {SKIPPABLE}.union(*(it.tolist() for it in patterns)))
            found = scan(self._bitmaps, self._has_skips, patterns)
            found |= self._vacancies
            return self._blocks, found

    def size(self, connection: sqlite3.Connection) -> int:
        """How many segments there are."""
        with self._lock:
            self._read_directory(connection)
            return self._size

    def _reserve(self, blocks: int) -> None:
        # Pages of zeros take no memory until they are written.
        self._bitmaps = np.zeros((BITMAPS, blocks, *BLOCK_SHAPE), np.uint64)
        self._loaded = np.zeros((BITMAPS, blocks), np.int64)

    def _read_directory(self, connection: sqlite3.Connection) -> None:
        ((changes,),) = whole_rows(connection.execute("SELECT changes FROM settings"), "the settings", 1)
        if changes == self._changes:
            return
        select = "SELECT id, version, has_skips, used, language FROM blocks ORDER BY id"
        rows = [row for row in whole_rows(connection.execute(select), "a block") if row[4] == self._language]
        self._directories = [_directory(row[3]) for row in rows]
        self._blocks, versions, has_skips = np.array([row[:3] for row in rows], np.int64).reshape(-1, 3).T
        self._stamps = versions << 24 | self._blocks
        self._has_skips = has_skips == 1
        self._vacancies = np.where(
            _unpack(b"".join(used for used, _ in self._directories)), 0, UNUSED
        ).astype(np.uint8)
        self._size = int(np.count_nonzero(self._vacancies == 0))
        self._current: set[int] = set()
        self._changes = changes
        if len(rows) > self._bitmaps.shape[1]:
            self._reserve(len(rows) + len(rows) // 8 + 1)

    def _read_bitmaps(self, connection: sqlite3.Connection, phonemes: set[int]) -> None:
        for phoneme in phonemes - self._current:
            loaded = self._loaded[phoneme, : len(self._blocks)]
            for place in np.flatnonzero(loaded != self._stamps).tolist():
                bitmap = _read_bitmap(
                    connection, int(self._blocks[place]), phoneme, self._directories[place][1]
                )
                if bitmap is not None or loaded[place]:
                    self._bitmaps[phoneme, place] = 0 if bitmap is None else bitmap
                loaded[place] = self._stamps[place]
            self._current.add(phoneme)
