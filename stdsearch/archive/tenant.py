"""An archive as a bound key sees it. Whatever is not named here is refused."""

from collections import Counter
from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any, TextIO, cast

from stdsearch.archive import Archive
from stdsearch.archive.fence import Fence, FencedStore, FencedWriter
from stdsearch.errors import NotAllowedError, UsageError
from stdsearch.indexing.batches import Input
from stdsearch.indexing.report import Report
from stdsearch.marking.marks import no_hit
from stdsearch.marking.tables import write_marks
from stdsearch.query.filters import Filters
from stdsearch.search.hits import Hit
from stdsearch.stores.marks import Mark
from stdsearch.stores.protocol import Status, Store
from stdsearch.stores.watches import Detection, Watchlist
from stdsearch.transcript import Term
from stdsearch.watching.polling import Polled, poll

_FILTERED = {"search", "search_many", "stream", "wordings", "query", "stream_query", "count"}
# These reach recordings only through the fenced store, or not at all.
_AS_THEY_ARE = {"recordings", "recording", "entries", "stored", "warnings", "doubts", "pronounce"}
_SHARED = {"lexicon", "kept_models", "publish"}


class Closed:
    """Refuses all that it does not have."""

    def __getattr__(self, name: str) -> Any:
        raise NotAllowedError("This concerns the whole store, and the key is bound to a part of it.")


class Tenant(Closed):
    """Has those of `Archive`'s methods that can keep to the recordings that meet `where`."""

    def __init__(self, archive: Archive, where: Sequence[str]) -> None:
        self._whole, self._fence = archive, Fence(where)
        self._store = FencedStore(archive.store, self._fence)
        self._view = view = copy(archive)
        view.store = cast(Store, self._store)
        view._searcher = replace(archive._searcher, store=view.store)
        view._indexer = replace(archive._indexer, writer=FencedWriter(archive._writer, self._fence))
        self.marks = _Marks(archive, self._store)
        self.watchlists = _Watchlists(archive, self._store)
        self.pronunciations = _Pronunciations(archive)

    def __getattr__(self, name: str) -> Any:
        if name in _FILTERED:
            method, own = getattr(self._view, name), self._fence.filters
            return lambda *given, filters=None, **named: method(
                *given, filters=own & (filters or Filters()), **named
            )
        if name in _AS_THEY_ARE:
            return getattr(self._view, name)
        return getattr(self._whole, name) if name in _SHARED else super().__getattr__(name)

    def status(self) -> Status:
        """Without `bytes`, which a store knows only of itself as a whole."""
        return Status.of(self._store.catalog(Filters()), 0)

    def index_batch(self, batch: Sequence[Input]) -> Report:
        """To fields alone, a recording beyond the fence is missing. To a transcript, its id is taken."""
        stored, inputs = self._whole.entries([item.name for item in batch]), []
        for item in batch:
            entry = stored.get(item.name)
            if entry is None:
                fields = self._fence.with_own_fields(item.metadata.get(item.name, {}))
                inputs.append(replace(item, metadata={item.name: fields}))
            elif item.files or self._fence.encloses(entry):
                self._fence.check(entry, entry)  # Or an upload that changes nothing would confirm a guess.
                inputs.append(item)
        return self._view.index_batch(inputs)

    def delete(self, recordings: Collection[str]) -> int:
        own = list(self._store.entries(recordings))
        return self._whole.delete(own, where=self._fence.where) if own else 0


class _Marks(Closed):
    """Those on the tenant's hits. One on a wording holds for everybody, and quotes anybody's recording."""

    def __init__(self, archive: Archive, store: FencedStore) -> None:
        self._marks, self._store = archive.marks, store

    def __iter__(self) -> Iterator[Mark]:
        return iter(self._own(list(self._marks)))

    def of(self, term: str) -> list[Mark]:
        return self._own(self._marks.of(term))

    def export(self, out: TextIO, term: str | None = None) -> None:
        write_marks(self if term is None else self.of(term), out)

    def find_hit(self, term: str, id: str, *, recording: str | None = None) -> Hit:
        if recording is None or self._store.entries([recording]):
            with suppress(UsageError):
                hit = self._marks.find_hit(term, id, recording=recording)
                if self._store.entries([hit.recording]):
                    return hit
        raise UsageError(no_hit(Term.parse(term).text, id))

    def add_hit(self, hit: Hit, *, right: bool) -> Mark:
        if not self._store.entries([hit.recording]):
            raise UsageError(no_hit(hit.term, hit.id))
        return self._marks.add_hit(hit, right=right)

    def remove(self, term: str, heard: str | None = None, *, id: str | None = None) -> list[Mark]:
        if heard is not None:
            raise NotAllowedError(
                "A mark on a wording holds for the whole store, and the key is bound to a part."
            )
        own = [mark for mark in self.of(term) if id in (None, mark.id)]
        if not own:
            raise UsageError(f'"{term}" has no such mark.')
        return [undone for mark in own for undone in self._marks.remove(term, id=mark.id)]

    def _own(self, marks: Sequence[Mark]) -> list[Mark]:
        own = self._store.entries({mark.recording for mark in marks if mark.recording})
        return [mark for mark in marks if mark.recording in own]


class _Watchlists(Closed):
    """The lists without their terms, which may be other tenants' business, and the tenant's detections."""

    def __init__(self, archive: Archive, store: FencedStore) -> None:
        self._lists, self._watches, self._store = archive.watchlists, archive.store.watches, store

    def __iter__(self) -> Iterator[Watchlist]:
        return (replace(it, terms=()) for it in self._lists)

    def find(self, name: str) -> Watchlist | None:
        return (found := self._lists.find(name)) and replace(found, terms=())

    def hits(self, name: str | None = None) -> Generator[Detection, None, None]:
        return self._watches.detections(name, [entry.id for entry in self._store.catalog(Filters())])

    def counts(self) -> dict[str, int]:
        return Counter(detection.list for detection in self.hits())

    def poll(self, name: str | None, *, after: str, limit: int) -> Polled:
        def own(detections: list[Detection]) -> list[Detection]:
            entries = self._store.entries({it.recording for it in detections})
            return [it for it in detections if it.recording in entries]

        return poll(self._watches, name, after, limit, own)


class _Pronunciations(Closed):
    """Of one term at a time, as a search for it shows them too."""

    def __init__(self, archive: Archive) -> None:
        self.of = archive.pronunciations.of

    def __iter__(self) -> Iterator[Term]:
        raise NotAllowedError("A bound key cannot list the whole lexicon. Name a `text`.")
