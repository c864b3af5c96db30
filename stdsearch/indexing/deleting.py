"""Takes recordings out of a store, and out of the copies that an unfinished rebuild holds."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from operator import methodcaller

from stdsearch.errors import StoreError, UsageError
from stdsearch.indexing.batches import pages
from stdsearch.query.filters import Filters
from stdsearch.stores import open_store
from stdsearch.stores.connection import Connection
from stdsearch.stores.protocol import Store
from stdsearch.stores.unmet import unmet_in


def delete(
    store: Store, connection: Connection | None, filters: Filters, *, erase: bool, for_good: bool = True
) -> int:
    """What is deleted `for_good` is not brought back by a follower."""

    def in_draft(action: Callable[[Store], object]) -> None:
        if address := store.draft():
            try:
                with closing(open_store(address, connection, create=False)) as draft:
                    action(draft)
            except StoreError:
                if store.draft() == address:  # Otherwise the rebuild has just ended.
                    raise

    def settle(changed: Store) -> None:
        changed.publish()
        changed.purge(rewrite=erase)

    if not filters:
        raise UsageError("Name the recordings to delete, or give a filter.")
    store.publish()
    unmet_in(store, replace(filters, recordings=None))  # To delete an id again is no mistake.
    names: Iterable[str] = (entry.id for entry in store.catalog(filters))
    if filters == Filters(recordings=filters.recordings):
        names = filters.recordings or ()  # This also reaches what a killed writer left of them.
    removed = 0
    for page in pages(names, 200):
        if for_good:
            _keep_out(store, page)
        removed += store.delete(page)
        in_draft(methodcaller("delete", page))  # By id, since the fields of the copies may be out of date.
    _drop_orphaned_marks(store)
    in_draft(settle)
    settle(store)
    return removed


def _keep_out(store: Store, names: list[str]) -> None:
    if followed := store.settings().followed:
        own = {name for name, entry in store.entries(names).items() if followed.name in entry.recognizers}
        if own - followed.deleted:
            store.change_settings(lambda old: old.with_deleted(lambda deleted: deleted | own))


def _drop_orphaned_marks(store: Store) -> None:
    """A mark on a hit quotes its recording. This also reaches those that an interrupted deletion left."""
    names = {mark.recording for mark in store.settings().marks if mark.recording}
    if gone := names - store.entries(names).keys():
        store.change_settings(
            lambda old: replace(old, marks=old.marks.without(lambda it: it.recording in gone))
        )
