"""Which of the source's documents a store has taken in, kept in its memos.

Recordings are noted as pending before the store is touched, and their rows only afterwards. So a follower
that is killed leaves nothing that the next would take for done.
"""

import json
import time
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from stdsearch.indexing.following.survey import Page, Row, Rows, Tally
from stdsearch.indexing.source_index import Handle
from stdsearch.stores.followed import Followed
from stdsearch.stores.protocol import Store
from stdsearch.support.compression import compress, decompress

Wanted: TypeAlias = dict[str, set[Handle]]
"""Recordings, and how to find their documents."""

_ROOT, _LAG = "follow", "follow-lag"


@dataclass(frozen=True, slots=True)
class Lag:
    """The store has all that could be searched at the source `seconds` ago, but for `failed` recordings.

    `synced_at` is when the last whole round began, in seconds from 1970. Before there is one, `seconds`
    count from when following began. `error` is what stopped the latest round, if anything did.
    `changed_at` is when the last round began that indexed or removed a recording.
    """

    seconds: float
    synced_at: float | None = None
    failed: int = 0
    error: str | None = None
    changed_at: float | None = None


def lag_of(store: Store) -> Lag | None:
    if not (followed := store.settings().followed):
        return None
    lag = Lag(0.0, **_read(store, _LAG) or {})
    return replace(lag, seconds=max(time.time() - (lag.synced_at or followed.since), 0.0))


def note_lag(store: Store, **changes: Any) -> None:
    store.keep_memos({_LAG: _packed((_read(store, _LAG) or {}) | changes)}, store.settings())


def forget(store: Store) -> None:
    pages = [_key(Page(*page)) for page, _ in (_read(store, _ROOT) or {}).get("tallies", ())]
    store.keep_memos(dict.fromkeys([_ROOT, _LAG, *pages]), store.settings())


class Checkpoint:
    """`is_swept` once the store's recordings that have no rows have been looked for.

    `arrived` counts the recordings that are new since the last whole round that had work, which ended at
    `settled_at`, in milliseconds from 1970.
    """

    def __init__(self, store: Store, followed: Followed) -> None:
        self._store, self._settings = store, store.settings()
        # A rebuild may drop the memos, and one that does so midway must not leave half of them in force.
        reading = replace(followed, deleted=frozenset(), turn=0, since=0.0).to_json()
        self._subject = json.dumps([reading, self._settings.generation])
        root = _read(store, _ROOT) or {}
        self.tallies = {Page(*page): Tally(*tally) for page, tally in root.get("tallies", ())}
        self.pending, self.failed = _wanted(root.get("pending", {})), _wanted(root.get("failed", {}))
        self.is_swept: bool = root.get("is_swept", False)
        self.arrived: int = root.get("arrived", 0)
        self.settled_at: int | None = root.get("settled_at")
        if root.get("subject") != self._subject or not followed.changed:
            old, self.tallies, self.pending, self.failed, self.is_swept = self.tallies, {}, {}, {}, False
            self.save()
            store.keep_memos(dict.fromkeys(map(_key, old)), self._settings)

    def rows(self, page: Page) -> Rows:
        listed = _read(self._store, _key(page)) if page in self.tallies else None
        return {number: Row(name, tuple(handle), changed) for number, name, handle, changed in listed or ()}

    def all_rows(self) -> Iterator[Row]:
        for page in self.tallies:
            yield from self.rows(page).values()

    def save(self, gone: Mapping[Page, Rows] | None = None, new: Mapping[Page, Rows] | None = None) -> None:
        gone, new = gone or {}, new or {}
        for page in {*gone, *new}:
            before = self.rows(page)
            rows = {number: row for number, row in before.items() if number not in gone.get(page, ())}
            rows |= new.get(page, {})
            if rows != before:
                listed = _packed([[number, *row] for number, row in rows.items()]) if rows else None
                self._store.keep_memos({_key(page): listed}, self._settings)
            if rows:
                self.tallies[page] = Tally.of(rows)
            else:
                self.tallies.pop(page, None)
        root = {
            "subject": self._subject,
            "tallies": [*self.tallies.items()],
            "pending": {name: [*handles] for name, handles in self.pending.items()},
            "failed": {name: [*handles] for name, handles in self.failed.items()},
            "is_swept": self.is_swept,
            "arrived": self.arrived,
            "settled_at": self.settled_at,
        }
        self._store.keep_memos({_ROOT: _packed(root)}, self._settings)


def _wanted(listed: Mapping[str, list[list[Any]]]) -> Wanted:
    return {name: {(field, value) for field, value in handles} for name, handles in listed.items()}


def _key(page: Page) -> str:
    return f"{_ROOT}/{page.index_name}/{page.shard}/{page.first}"


def _packed(value: Any) -> str:
    return b64encode(compress(json.dumps(value).encode())).decode()


def _read(store: Store, key: str) -> Any:
    text = store.memo(key)
    return None if text is None else json.loads(decompress(b64decode(text)))
