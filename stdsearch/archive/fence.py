"""What a bound key may read of a store, and what it may write."""

import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from stdsearch.errors import NotAllowedError
from stdsearch.indexing.indexer import Writer
from stdsearch.query.filters import Filters, metadata_labels
from stdsearch.stores.protocol import Entry, Readable, Stored, Update
from stdsearch.stores.settings import Settings
from stdsearch.transcript import Metadata


class Fence:
    """Encloses the recordings that meet conditions of the form KEY=VALUE."""

    def __init__(self, where: Sequence[str]) -> None:
        self.where, self.filters = where, Filters.of(where=where)
        self._values: dict[str, list[str]] = {}
        for key, _, value in (condition.partition("=") for condition in where):
            self._values.setdefault(key.strip(), []).append(value.strip())

    def encloses(self, entry: Entry) -> bool:
        labels = set(entry.labels)
        return all(labels.intersection(group) for group in self.filters.labels)

    def with_own_fields(self, metadata: Metadata) -> Metadata:
        """For a new recording: each field that it lacks, and that can have only one value."""
        given = set(map(_folded, metadata))
        own = {key: it[0] for key, it in self._values.items() if len(it) == 1 and _folded(key) not in given}
        return {**own, **metadata}

    def check(self, new: Entry, old: Entry | None) -> None:
        if old and not self.encloses(old):
            raise NotAllowedError(f'The id "{new.id}" is taken by a recording that this key cannot reach.')
        before = old.metadata if old else {}
        if not self.encloses(new) or self._foreign(new.metadata) != self._foreign(before):
            raise NotAllowedError(
                f"This key's recordings must have {', '.join(self.where)}, and it cannot give or take away "
                "other values of those fields."
            )
        if new.metadata.get("media") != before.get("media"):
            raise NotAllowedError("This key cannot set `media`, which could name another recording's file.")

    def _foreign(self, metadata: Metadata) -> set[str]:
        """The labels by which other keys on the same fields would reach a recording."""
        bound = set(map(_folded, self._values))
        fields = {key: value for key, value in metadata.items() if _folded(key).partition("=")[0] in bound}
        return set(metadata_labels(fields)).difference(*self.filters.labels)


@dataclass(frozen=True, slots=True)
class FencedStore:
    """Knows only the recordings within. Its snapshots are whole, since verdicts rest on the whole archive."""

    store: Readable
    fence: Fence

    def catalog(self, filters: Filters, **paging: Any) -> Iterator[Entry]:
        return self.store.catalog(filters & self.fence.filters, **paging)

    def entries(self, recordings: Collection[str]) -> dict[str, Entry]:
        return {name: it for name, it in self.store.entries(recordings).items() if self.fence.encloses(it)}

    def read(self, recordings: Collection[str]) -> dict[str, Stored]:
        return {name: it for name, it in self.store.read(recordings).items() if self.fence.encloses(it.entry)}

    def __getattr__(self, name: str) -> Any:
        if name in ("address", "settings", "snapshot"):
            return getattr(self.store, name)
        raise AttributeError(name)


@dataclass(frozen=True, slots=True)
class FencedWriter:
    """An update takes effect only over the revision that was checked, so no other writer can come between."""

    writer: Writer
    fence: Fence

    def write(self, updates: Sequence[Update], settings: Settings, before: Mapping[str, Stored]) -> set[str]:
        for entry in (update.stored.entry for update in updates):
            self.fence.check(entry, before[entry.id].entry if entry.id in before else None)
        return self.writer.write(updates, settings, before)

    def catch_up(self, recordings: Collection[str]) -> None:
        self.writer.catch_up(recordings)


def _folded(key: str) -> str:
    return unicodedata.normalize("NFC", key).casefold()
