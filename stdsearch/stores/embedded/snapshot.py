"""Searches the file within one read transaction."""

import json
import sqlite3
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.stores.embedded import rows
from stdsearch.stores.embedded.candidates import Nearest
from stdsearch.stores.embedded.damage import whole_rows
from stdsearch.stores.embedded.sounds import Sounds
from stdsearch.stores.embedded.written import written_slots
from stdsearch.stores.protocol import Candidates, Entry
from stdsearch.stores.settings import Settings
from stdsearch.support.arrays import Ints
from stdsearch.transcript import Metadata

# Batches grow, since a search for a common word may be over after the first.
_FIRST_BATCH, _LARGEST_BATCH = 32, 4000
_QUICKER_THAN_A_WALK = 200  # segments
_LARGEST_STRIDE = 4000  # segments, of a walk through the recordings


class EmbeddedSnapshot:
    def __init__(
        self, connection: sqlite3.Connection, settings: Settings, sounds: Mapping[str, Sounds]
    ) -> None:
        self._connection, self._sounds, self.settings = connection, sounds, settings
        self.sizes: Mapping[str, int] = {code: own.size for code, own in sounds.items()}
        self._known: dict[tuple[str, ...], Ints] = {}

    def candidates(self, queries: Sequence[Query], count: int) -> list[Candidates]:
        return [self._cursor(query, count) for query in queries]

    def is_written_more_than(self, query: Query, count: int) -> bool:
        return len(self._written(query)) > count

    def segments(
        self, language: str, filters: Filters, written: Query | None = None
    ) -> Iterator[SegmentBatch]:
        # The text index holds hashes, so it knows nothing of how a word begins.
        wanted = None if written is None or written.is_prefix else self._written(written)
        if wanted is not None and not filters and len(wanted) <= _QUICKER_THAN_A_WALK:
            yield rows.read_segments(self._connection, wanted)
            return
        chosen, size = np.zeros(0, np.int64), _FIRST_BATCH
        for slots in self._slots(language, filters):
            chosen = np.append(chosen, slots if wanted is None else _among(slots, wanted))
            if len(chosen) >= size:
                yield rows.read_segments(self._connection, chosen)
                chosen, size = chosen[:0], min(2 * size, _LARGEST_BATCH)
        yield rows.read_segments(self._connection, chosen)

    def entries(self, filters: Filters) -> Iterator[Entry]:
        where, parameters = rows.condition(self._connection, filters)
        select = f"SELECT entry FROM recordings WHERE {where} ORDER BY id"
        return (Entry.from_json(text or "") for (text,) in self._connection.execute(select, parameters))

    def metadata(self, recordings: Collection[str], filters: Filters) -> dict[str, Metadata]:
        named = replace(filters, speakers=None) & Filters(recordings=tuple(recordings))
        where, parameters = rows.condition(self._connection, named)
        found = self._connection.execute(f"SELECT id, entry FROM recordings WHERE {where}", parameters)
        return {
            name: json.loads(entry)["metadata"]
            for name, entry in whole_rows(found, "a recording", None if filters else len(set(recordings)))
        }

    def _written(self, query: Query) -> Ints:
        if (key := (query.language.code, *query.spellings)) not in self._known:
            self._known[key] = written_slots(self._connection, query)
        return self._known[key]

    def _cursor(self, query: Query, count: int) -> Candidates:
        if query.language.code not in self._sounds:
            return Candidates(SegmentBatch([]), False, lambda _: SegmentBatch([]))
        written = self._written(query)
        nearest = Nearest(self._connection, self._sounds[query.language.code], query, written)

        def further(count: int) -> SegmentBatch:
            return rows.read_segments(self._connection, nearest.take(count)).flagged(False)

        slots = np.union1d(written[:count], nearest.take(count))
        first = rows.read_segments(self._connection, slots).flagged(np.isin(slots, written[:count]))
        return Candidates(first, len(written) > count, further)

    def _slots(self, language: str, filters: Filters) -> Iterator[Ints]:
        """Those of a few whole recordings at a time."""
        where, parameters = rows.condition(self._connection, filters)
        select = f"SELECT slots, language FROM recordings WHERE {where} AND language IN (?, ?) ORDER BY id"
        waiting, stride = b"", _FIRST_BATCH
        for slots, spoken in self._connection.execute(select, [*parameters, language, rows.MIXED]):
            if spoken == rows.MIXED:
                every = rows.slots_in([slots])
                slots = (
                    every[self._sounds[language].places_of(every) >= 0].tobytes()
                    if language in self._sounds
                    else b""
                )
            waiting += slots
            if len(waiting) >= 8 * stride:
                yield rows.slots_in([waiting])
                waiting, stride = b"", min(2 * stride, _LARGEST_STRIDE)
        yield rows.slots_in([waiting])


def _among(slots: Ints, ordered: Ints) -> Ints:
    return slots[np.searchsorted(ordered, slots) < np.searchsorted(ordered, slots, side="right")]
