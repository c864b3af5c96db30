"""Finds damage in a store, and builds a new one from what is left."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from stdsearch.errors import DamagedError, UsageError
from stdsearch.indexing.batches import Copy, Input, in_batches
from stdsearch.indexing.rebuilding import Run
from stdsearch.indexing.report import Failure, Report
from stdsearch.stores.protocol import Lost, Store


def faults(store: Store) -> list[str]:
    found = [*store.faults(), *(_told(item) for item in store.salvage() if isinstance(item, Lost))]
    readers: dict[str, Callable[[], object]] = {
        "lexicon, marks, models, keys and webhooks": store.settings,
        "watchlists": store.watches.lists,
        "detections": lambda: sum(1 for _ in store.watches.detections(None)),
    }
    for part, read in readers.items():
        try:
            read()
        except DamagedError:
            found.append(f"The {part} cannot be read")
    return found


def salvage(source: Store, target: Store, address: str, run: Run) -> Report:
    """Fill another store. The source is only read."""
    if target.status().recordings:
        raise UsageError(f"{target.address} already holds recordings. Name a new store.")
    report = Report()
    try:
        kept = source.settings()
        target.change_settings(lambda own: replace(kept, generation=own.generation))
    except DamagedError:
        report = Report(failures=(Failure("", "The lexicon, marks, models, keys and webhooks are lost"),))
    return report + run(in_batches(_inputs(source), target), address)


def _inputs(source: Store) -> Iterator[Input | Report]:
    for item in source.salvage():
        if isinstance(item, Lost):
            yield Report(failures=(Failure(item.recording, _told(item)),))
        else:
            yield Input(item.entry.id, (), copy=Copy(item, overwrites=False))


def _told(lost: Lost) -> str:
    return f'Recording "{lost.recording}": its {lost.part} are lost'
