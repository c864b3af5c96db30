"""The speakers and metadata values worth offering as filters."""

import json
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import islice
from typing import Any

from stdsearch.archive import Archive
from stdsearch.errors import UnavailableError
from stdsearch.query.filters import Filters
from stdsearch.service.callers import caller
from stdsearch.service.shared import Shared
from stdsearch.stores.protocol import Entry
from stdsearch.support.retrying import READ_PATIENCE
from stdsearch.transcript import DOCUMENTS

MOST_RECORDINGS = 10_000
MOST_SPEAKERS = 200
MOST_FIELDS = 30
MOST_VALUES = 50
_LONGEST_VALUE = 200
_FRESH_SECONDS = 30
_NOT_FACETS = {"date", "media", DOCUMENTS}


class Facets:
    """Counted by one request at a time, and remembered for a while."""

    def __init__(self, archive: Archive, shared: Shared) -> None:
        self._archive, self._shared = archive, shared
        self._lock = threading.Lock()
        self._known: dict[str, Any] = {}
        self._expires = 0.0
        self._counted_at = shared.last_write

    def get(self, filters: Filters) -> dict[str, Any]:
        if filters or caller().is_bound:  # What is remembered is of the whole archive.
            return self._counted(filters)
        # Or requests to a store that is down would each wait for all those before to fail.
        if not self._lock.acquire(timeout=READ_PATIENCE):
            raise UnavailableError("The facets are still being counted.")
        try:
            writes = self._shared.last_write
            if time.monotonic() >= self._expires or writes != self._counted_at:
                self._known = self._counted(filters)
                self._expires, self._counted_at = time.monotonic() + _FRESH_SECONDS, writes
            return self._known
        finally:
            self._lock.release()

    def forget(self) -> None:
        self._shared.note_write()

    def _counted(self, filters: Filters) -> dict[str, Any]:
        return _count(islice(self._archive.recordings(filters=filters), MOST_RECORDINGS))


def _count(entries: Iterable[Entry]) -> dict[str, Any]:
    speakers: Counter[str] = Counter()
    fields: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for entry in entries:
        speakers.update(entry.speakers)
        for key, value in entry.metadata.items():
            for item in value if isinstance(value, list) else [value]:
                text = item if isinstance(item, str) else json.dumps(item)
                is_plain = isinstance(item, str | int | float) and 0 < len(text) <= _LONGEST_VALUE
                if is_plain and key not in _NOT_FACETS:
                    fields[key][text] += 1
    keys = sorted(fields, key=lambda key: (-fields[key].total(), key))[:MOST_FIELDS]
    return {
        "speakers": _commonest(speakers, MOST_SPEAKERS),
        "fields": {key: _commonest(fields[key], MOST_VALUES) for key in keys},
    }


def _commonest(counts: Counter[str], most: int) -> list[str]:
    return sorted(counts, key=lambda value: (-counts[value], value))[:most]
