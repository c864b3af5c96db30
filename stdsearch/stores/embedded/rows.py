"""Puts recordings into the tables, takes them out, and selects them."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stdsearch.network.encoding import SegmentBatch, encode, open_segment
from stdsearch.phonetics import LANGUAGES
from stdsearch.query.filters import Filters
from stdsearch.query.ranges import Range
from stdsearch.stores.embedded import runs
from stdsearch.stores.embedded.damage import check_table, whole_rows
from stdsearch.stores.embedded.windows import windows_of
from stdsearch.stores.embedded.written import written_tokens
from stdsearch.stores.protocol import Entry, Update
from stdsearch.support.arrays import Bytes, Ints

ANY_OF = "IN (SELECT value FROM json_each(?))"
_SEGMENTS_AT_ONCE = 2000
MIXED = "mixed"
"""In place of the language of a recording whose slots lie in runs of several."""


@dataclass(frozen=True, slots=True)
class Prepared:
    """An update with its segments encoded, which is done before taking the write lock."""

    update: Update
    blobs: list[bytes]
    windows: list[Ints]
    tokens: list[str]

    @classmethod
    def of(cls, update: Update) -> "Prepared":
        segments = update.segments
        # Where every word is probably right, the most trusted row leads to the segment as well as all do.
        windows = [_windows(it.cells[:1] if it.by_syllable else it.cells) for it in segments]
        blobs = [encode(segment, update.stored.entry.compact) for segment in segments]
        return cls(update, blobs, windows, [*map(written_tokens, segments)])


def _windows(cells: Bytes) -> Ints:
    return windows_of(np.array(cells, order="C"))  # A read-only array would compile the kernel again.


def insert(connection: sqlite3.Connection, recordings: Sequence[Prepared]) -> None:
    languages = [it.track.language for prepared in recordings for it in prepared.update.segments]
    windows = [own for prepared in recordings for own in prepared.windows]
    (last,) = connection.execute("SELECT coalesce(max(slot), 0) FROM segments").fetchone()
    slots = last + 1 + np.arange(len(windows))
    for language in LANGUAGES:
        every = zip(languages, slots.tolist(), windows, strict=True)
        runs.add(connection, language, ((slot, own) for code, slot, own in every if code == language))
    for prepared in recordings:
        _insert(connection, prepared, slots[: len(prepared.blobs)])
        slots = slots[len(prepared.blobs) :]


def _insert(connection: sqlite3.Connection, prepared: Prepared, slots: Ints) -> None:
    stored, segments = prepared.update.stored, prepared.update.segments
    entry = stored.entry
    row = (
        entry.id,
        MIXED if entry.switched else entry.language,
        entry.date,
        entry.to_json(),
        slots.tobytes(),
    )
    connection.execute("INSERT INTO recordings VALUES (?, ?, ?, ?, ?)", row)
    connection.execute("INSERT INTO transcripts VALUES (?, ?)", (entry.id, stored.transcripts))
    connection.executemany("INSERT INTO labels VALUES (?, ?)", [(label, entry.id) for label in entry.labels])
    for speaker in entry.speakers:
        theirs = slots[[speaker in segment.speakers for segment in segments]]
        connection.execute("INSERT INTO speakers VALUES (?, ?, ?)", (speaker, entry.id, theirs.tobytes()))
    connection.executemany(
        "INSERT INTO segments VALUES (?, ?)", zip(slots.tolist(), prepared.blobs, strict=True)
    )
    connection.executemany(
        "INSERT INTO written (rowid, tokens) VALUES (?, ?)", zip(slots.tolist(), prepared.tokens, strict=True)
    )


def remove(connection: sqlite3.Connection, recordings: Collection[str]) -> int:
    rows = connection.execute(
        f"SELECT entry, slots FROM recordings WHERE id {ANY_OF}", [as_list(recordings)]
    ).fetchall()
    for text, packed in rows:
        entry, slots = Entry.from_json(text), np.sort(slots_in([packed]))
        # The text index keeps no copy of a row, so it must be told what the row held.
        batch = read_segments(connection, slots)
        held = [(slot, written_tokens(batch[index])) for index, slot in enumerate(slots.tolist())]
        connection.executemany("INSERT INTO written (written, rowid, tokens) VALUES ('delete', ?, ?)", held)
        connection.execute(f"DELETE FROM segments WHERE slot {ANY_OF}", [as_list(slots.tolist())])
        connection.execute(
            f"DELETE FROM labels WHERE label {ANY_OF} AND recording = ?", (as_list(entry.labels), entry.id)
        )
        connection.execute(
            f"DELETE FROM speakers WHERE speaker {ANY_OF} AND recording = ?",
            (as_list(entry.speakers), entry.id),
        )
        connection.execute("DELETE FROM transcripts WHERE recording = ?", (entry.id,))
        connection.execute("DELETE FROM recordings WHERE id = ?", (entry.id,))
    runs.remove(connection, slots_in(packed for _, packed in rows))
    return len(rows)


def read_segments(connection: sqlite3.Connection, slots: Ints) -> SegmentBatch:
    """In order of slot."""
    rows = connection.execute(
        f"SELECT data FROM segments WHERE slot {ANY_OF} ORDER BY slot", [as_list(slots.tolist())]
    )
    return SegmentBatch.decode([data for (data,) in whole_rows(rows, "a segment", len(slots))])


def stored_windows(connection: sqlite3.Connection, language: str) -> Iterator[tuple[int, Ints]]:
    """Each slot with its windows, for a store of format 1, where a recording has one language."""
    found = whole_rows(connection.execute("SELECT language, slots FROM recordings"), "a recording")
    slots = np.sort(slots_in(packed for code, packed in found if code == language))
    for first in range(0, len(slots), _SEGMENTS_AT_ONCE):
        batch = read_segments(connection, page := slots[first : first + _SEGMENTS_AT_ONCE])
        for slot, layout in zip(page.tolist(), batch.layout, strict=True):
            yield slot, _windows(open_segment(batch.data, layout)[2])


def condition(connection: sqlite3.Connection, filters: Filters) -> tuple[str, list[object]]:
    """The filters as SQL over the recordings table, with its parameters."""
    is_dated = (filters.since, filters.until) != (None, None)
    for table, is_used in (
        ("labels", filters.labels or filters.ranges),
        ("speakers", filters.speakers),
        ("recordings", is_dated),
    ):
        if is_used:
            check_table(connection, table)
    tests: list[tuple[str, object]] = [("?", True)]
    if filters.recordings is not None:
        tests.append((f"id {ANY_OF}", as_list(filters.recordings)))
    if filters.speakers is not None:
        tests.append(
            (f"id IN (SELECT recording FROM speakers WHERE speaker {ANY_OF})", as_list(filters.speakers))
        )
    if filters.since is not None:
        tests.append(("date >= ?", filters.since))
    if filters.until is not None:
        tests.append(("date <= ?", filters.until))
    tests += [
        (f"id IN (SELECT recording FROM labels WHERE label {ANY_OF})", as_list(group))
        for group in (*filters.labels, *(_labels_in(connection, span) for span in filters.ranges))
    ]
    where, parameters = " AND ".join(test for test, _ in tests), [parameter for _, parameter in tests]
    for excluded, its_parameters in (condition(connection, part) for part in filters.excluded):
        # A test of a missing date is NULL, and a plain NOT would drop that recording too.
        where += f" AND ({excluded}) IS NOT 1"
        parameters += its_parameters
    return where, parameters


def _labels_in(connection: sqlite3.Connection, span: Range) -> list[str]:
    select = "SELECT DISTINCT label FROM labels WHERE label BETWEEN ?1 AND ?1 || char(1114111)"
    return [label for (label,) in connection.execute(select, [span.prefix]) if span.admits(label)]


def slots_in(packed: Iterable[bytes | bytearray]) -> Ints:
    return np.frombuffer(b"".join(packed), np.int64)


def as_list(values: Iterable[str | int]) -> str:
    """The parameter for ANY_OF."""
    return json.dumps(list(values))
