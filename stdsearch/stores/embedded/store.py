"""The `Store` protocol over one SQLite file."""

import sqlite3
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from stdsearch.errors import StoreError
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters
from stdsearch.stores.embedded import drafts, memos, rows, runs, salvage
from stdsearch.stores.embedded.damage import whole_rows
from stdsearch.stores.embedded.database import Database
from stdsearch.stores.embedded.rows import ANY_OF, Prepared, as_list
from stdsearch.stores.embedded.settings import KeptSettings
from stdsearch.stores.embedded.snapshot import EmbeddedSnapshot
from stdsearch.stores.embedded.sounds import KeptSounds
from stdsearch.stores.embedded.watches import EmbeddedWatches, drop_detections, drop_pending
from stdsearch.stores.protocol import Entry, Lost, Snapshot, Status, Stored, Update
from stdsearch.stores.settings import Settings
from stdsearch.stores.watches import Watches
from stdsearch.support.compression import decompress

QUICK_TO_REWRITE = 32_000_000  # bytes


class EmbeddedStore:
    def __init__(self, path: Path, *, create: bool = True) -> None:
        self.address = str(path)
        self._database = Database(path, create=create)
        self.watches: Watches = EmbeddedWatches(self._database)
        self._settings = KeptSettings(path)
        self._sounds = KeptSounds()

    @contextmanager
    def snapshot(self) -> Iterator[Snapshot]:
        with self._database.reading() as connection:
            yield EmbeddedSnapshot(connection, self._settings.read(connection), self._sounds.read(connection))

    def settings(self) -> Settings:
        with self._database.reading() as connection:
            return self._settings.read(connection)

    def change_settings(self, change: Callable[[Settings], Settings]) -> None:
        with self._database.writing() as connection:
            self._settings.write(connection, change(self._settings.read(connection)))

    def entries(self, recordings: Collection[str]) -> dict[str, Entry]:
        with self._database.reading() as connection:
            return _entries(connection, recordings)

    def read(self, recordings: Collection[str]) -> dict[str, Stored]:
        select = (
            f"SELECT id, entry, data FROM recordings JOIN transcripts ON id = recording WHERE id {ANY_OF}"
        )
        with self._database.reading() as connection:
            found = connection.execute(select, [as_list(recordings)])
            kept = whole_rows(found, "a transcript", len(_entries(connection, recordings)))
            for _, _, data in kept:
                decompress(data)  # Here, where a failure can name the store.
            return {name: Stored(Entry.from_json(entry), data) for name, entry, data in kept}

    def catalog(self, filters: Filters, *, after: str = "", at_once: int = 500) -> Iterator[Entry]:
        while True:  # Page by page, so that a slow caller holds no snapshot open.
            with self._database.reading() as connection:
                where, parameters = rows.condition(connection, filters)
                select = (
                    f"SELECT entry FROM recordings WHERE {where} AND id > ? ORDER BY id LIMIT {at_once:d}"
                )
                found = whole_rows(connection.execute(select, [*parameters, after]), "a recording")
                page = [Entry.from_json(text) for (text,) in found]
            if not page:
                return
            yield from page
            after = page[-1].id

    def write(self, updates: Sequence[Update], settings: Settings) -> set[str]:
        prepared = {update.stored.entry.id: Prepared.of(update) for update in updates}
        with self._database.writing() as connection:
            if self._settings.read(connection).generation != settings.generation:
                return set(prepared)
            current = {name: entry.revision for name, entry in _entries(connection, prepared).items()}
            accepted = {
                name: item for name, item in prepared.items() if current.get(name) == item.update.replaces
            }
            rows.remove(connection, accepted)
            rows.insert(connection, list(accepted.values()))
        return prepared.keys() - accepted.keys()

    def delete(self, recordings: Collection[str]) -> int:
        with self._database.writing() as connection:
            drop_detections(connection, recordings)
            drop_pending(connection, recordings)
            return rows.remove(connection, recordings)

    def purge(self, *, rewrite: bool = False) -> None:
        try:
            with self._database.writing() as connection:
                runs.erase_removed(connection)
            if rewrite or self._database.path.stat().st_size <= QUICK_TO_REWRITE:
                with self._database.writing() as connection:
                    connection.execute("INSERT INTO written (written) VALUES ('optimize')")
                self._database.vacuum()
        except StoreError as error:
            raise StoreError(
                f"The recordings are deleted, but not yet erased from the disk. {error}"
            ) from None
        self._database.flush_log()

    def publish(self) -> None:
        """A write is visible as soon as it commits."""

    def faults(self) -> list[str]:
        return salvage.faults(self._database)

    def salvage(self) -> Iterator[Stored | Lost]:
        return salvage.recordings(self._database)

    def memo(self, key: str) -> str | None:
        return memos.read_memo(self._database, key)

    def keep_memos(self, texts: Mapping[str, str | None], settings: Settings) -> None:
        memos.write_memos(self._database, texts)

    def draft(self) -> str | None:
        path = drafts.draft_path(self._database.path)
        return str(path) if path.exists() else None

    def begin_draft(self, lexicon: Lexicon) -> str:
        path = drafts.draft_path(self._database.path)
        with self._database.writing():  # Not while another rebuild is adopting the draft.
            if path.exists():
                with closing(EmbeddedStore(path)) as draft:
                    if draft.settings().lexicon.to_json() == lexicon.to_json():
                        return str(path)
            drafts.remove_draft(self._database.path)
            path.touch(self._database.path.stat().st_mode & 0o777)  # As private as the store.
            with closing(EmbeddedStore(path)) as draft:
                draft.change_settings(lambda settings: replace(settings, lexicon=lexicon))
        return str(path)

    @contextmanager
    def replaced_by_draft(self) -> Iterator[None]:
        with self._database.writing() as connection:
            yield
            with (
                closing(Database(drafts.draft_path(self._database.path), create=False)) as draft,
                draft.writing() as source,  # Which converts a draft of format 1.
            ):
                lexicon = KeptSettings(draft.path).read(source).lexicon
                self._settings.write(connection, replace(self._settings.read(connection), lexicon=lexicon))
                drafts.adopt(connection, source)
        drafts.remove_draft(self._database.path)
        self._database.flush_log()

    def status(self) -> Status:
        with self._database.reading() as connection:
            (size,) = connection.execute(
                "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            ).fetchone()
        return Status.of(self.catalog(Filters()), size)

    def close(self) -> None:
        self._database.close()


def _entries(connection: sqlite3.Connection, recordings: Collection[str]) -> dict[str, Entry]:
    found = connection.execute(f"SELECT id, entry FROM recordings WHERE id {ANY_OF}", [as_list(recordings)])
    return {name: Entry.from_json(entry) for name, entry in whole_rows(found, "a recording")}
