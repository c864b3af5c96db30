"""Builds segments anew from the transcripts that a store keeps, in its place or in another store."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace

from stdsearch.errors import StoreError, UsageError
from stdsearch.indexing.batches import BATCH_INPUTS, Copy, Input, Work, in_batches, pages
from stdsearch.indexing.report import Report
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters
from stdsearch.stores import open_store
from stdsearch.stores.address import parse_address
from stdsearch.stores.connection import Connection
from stdsearch.stores.protocol import Store

Run = Callable[[Work, str], Report]
"""Indexes the work into the store at an address."""


def copy(source: Store, target: Store, address: str, lexicon: Lexicon | None, run: Run) -> Report:
    """Add every recording to another store, joining any that it already has. Its own models stay."""
    if parse_address(target.address).is_same(parse_address(source.address)):
        raise UsageError(f"{target.address} is the store itself. To rebuild it, leave out --to.")
    theirs = source.settings()
    words = theirs.lexicon if lexicon is None else lexicon
    target.change_settings(
        lambda own: replace(own, lexicon=own.lexicon.overlaid(words), models={**theirs.models, **own.models})
    )
    if followed := theirs.followed:
        target.change_settings(lambda own: replace(own, followed=own.followed or followed))
    return run(in_batches(_copies(source, target, overwrites=False), target), address)


def rebuild(
    store: Store, connection: Connection | None, lexicon: Lexicon | None, run: Run, run_here: Run
) -> Report:
    """Fill a draft while the store stays in use, then put it in the store's place.

    Writers wait only for the last pass, which brings over what they wrote during the first. That pass
    runs here, since the workers may be the very writers who wait.
    """
    before = store.settings()
    lexicon = before.lexicon if lexicon is None else lexicon
    address = store.begin_draft(lexicon)
    with closing(open_store(address, connection, create=False)) as draft:
        report = _catch_up(store, draft, address, run)
    # Opened anew, since another rebuild may have put its own draft at this address.
    with store.replaced_by_draft(), closing(open_store(address, connection, create=False)) as draft:
        if (
            store.settings().generation != before.generation
            or draft.settings().lexicon.to_json() != lexicon.to_json()
        ):
            raise StoreError("Another reindex began meanwhile, so this one left the store as it was.")
        late = _catch_up(store, draft, address, run_here)
        if store.settings().lexicon.to_json() != before.lexicon.to_json():
            raise StoreError(
                "The lexicon changed meanwhile, so the store was left as it was. Run this again."
            )
    return report + Report(indexed=late.indexed, seconds=late.seconds)


def _catch_up(store: Store, draft: Store, address: str, run: Run) -> Report:
    report = run(in_batches(_copies(store, draft, overwrites=True), draft), address)
    if report.failures:
        raise StoreError(f"The store was left as it was. {report.failures[0].message}")
    draft.publish()
    for page in pages((entry.id for entry in draft.catalog(Filters())), BATCH_INPUTS):
        if deleted := set(page) - store.entries(page).keys():
            draft.delete(deleted)
    draft.publish()
    return report


def _copies(source: Store, target: Store, *, overwrites: bool) -> Iterator[Input | Report]:
    source.publish()
    for page in pages(source.catalog(Filters()), BATCH_INPUTS):
        copied = {entry.copied_from for entry in target.entries([entry.id for entry in page]).values()}
        left = [entry.id for entry in page if entry.revision not in copied]
        yield Report(unchanged=len(page) - len(left), inputs=len(page) - len(left))
        for name, stored in source.read(left).items():
            yield Input(name, (), copy=Copy(stored, overwrites))
