"""One round: every recording that has changed at the source is read again whole, or removed."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from stdsearch.errors import StdsearchError, StoreError
from stdsearch.indexing.batches import BATCH_INPUTS, Input, pages
from stdsearch.indexing.bridge import IndexSource, by_recording
from stdsearch.indexing.following.checkpoint import Checkpoint, Wanted
from stdsearch.indexing.following.survey import Page, Row, Rows, Survey
from stdsearch.indexing.report import Report
from stdsearch.indexing.source_index import SourceIndex
from stdsearch.provenance import withdrawal
from stdsearch.query.filters import Filters
from stdsearch.stores.followed import Followed
from stdsearch.stores.protocol import Entry, Store
from stdsearch.transcript import DOCUMENTS

RECORDINGS_PER_STEP = 2000
"""A kill costs at most the reading of so many."""
_FEW = 10  # Recordings, whose removal is not suspect whatever their share.


class SupersededError(StdsearchError):
    """Another follower has taken its turn."""


@dataclass(frozen=True, slots=True)
class Target:
    """A store, with its archive's ways to index and to delete."""

    store: Store
    add: Callable[[Iterable[Input | Report]], Report]
    delete: Callable[[Collection[str]], int]


class Round:
    def __init__(self, target: Target, source: IndexSource, index: SourceIndex, followed: Followed) -> None:
        self._target, self._store = target, target.store
        self._source, self._index, self._followed = source, index, followed
        self.checkpoint = Checkpoint(target.store, followed)
        self._report = Report()
        self._gone: set[str] = set()

    def run(self, *, allow_mass_deletion: bool) -> Report:
        checkpoint, before = self.checkpoint, dict(self.checkpoint.tallies)
        is_unfinished = bool(checkpoint.pending or checkpoint.arrived) or not checkpoint.is_swept
        self._catch_up(dict(checkpoint.pending))
        if not checkpoint.is_swept:
            self._catch_up({})  # A document that was edited meanwhile has no row yet.
            present = {row.recording for row in checkpoint.all_rows()}
            stored = (entry.id for entry in self._store.catalog(Filters()) if self._is_ours(entry))
            self._gone |= {name for name in stored if name not in present}
        if self._gone:
            self._remove(allow_mass_deletion)
        if is_unfinished or checkpoint.tallies != before or checkpoint.pending:
            self._current()
            checkpoint.pending, checkpoint.is_swept, checkpoint.arrived = {}, True, 0
            checkpoint.settled_at = math.ceil(1000 * time.time())
            checkpoint.save()
        return self._report

    def _catch_up(self, wanted: Wanted) -> None:
        survey, checkpoint = Survey(self._index), self.checkpoint
        vanished: dict[Page, Rows] = {}
        for page in sorted({*survey.tallies, *checkpoint.tallies}):
            if survey.tallies.get(page) != checkpoint.tallies.get(page):
                vanished[page], new = survey.differences(page, checkpoint.rows(page))
                for row in (*vanished[page].values(), *new.values()):
                    wanted.setdefault(row.recording, set()).add(row.handle)
                if len(wanted) >= RECORDINGS_PER_STEP:
                    self._step(survey, wanted, vanished)
                    wanted, vanished = {}, {}
        if wanted or vanished:
            self._step(survey, wanted, vanished)

    def _step(self, survey: Survey, wanted: Wanted, vanished: dict[Page, Rows]) -> None:
        """Rows come from what was read, not from the survey, so that they tell what the store holds."""
        checkpoint = self.checkpoint
        deleted = self._current().deleted
        unseen = wanted.keys() - checkpoint.pending.keys() - deleted
        checkpoint.pending |= wanted
        checkpoint.arrived += sum(len(some) - len(self._store.entries(some)) for some in pages(unseen, 500))
        checkpoint.save()
        read: defaultdict[Page, Rows] = defaultdict(dict)
        kept: set[str] = set()
        report = self._target.add(self._inputs(survey, wanted, deleted, read, kept))
        self._report += report
        kept -= self._current().deleted  # Someone may have deleted one while it was being written.
        self._gone = (self._gone | wanted.keys()) - kept
        failed = {failure.recording for failure in report.failures}
        checkpoint.failed = {name: it for name, it in checkpoint.failed.items() if name not in wanted}
        checkpoint.failed |= {name: it for name, it in wanted.items() if name in failed}
        checkpoint.pending = {name: it for name, it in checkpoint.pending.items() if name not in kept}
        checkpoint.save(vanished, read)

    def _inputs(
        self, survey: Survey, wanted: Wanted, deleted: Collection[str], read: dict[Page, Rows], kept: set[str]
    ) -> Iterator[Input | Report]:
        """Fills `read`, and `kept` with the recordings that belong in the store."""
        followed = self._followed
        for names in map(set, pages(wanted, BATCH_INPUTS)):
            documents = []
            for page, document in survey.read([handle for name in names for handle in wanted[name]]):
                if document.recording in names:
                    read[page][document.sequence] = Row.of(document)
                    documents.append(document)
            for name, own in by_recording(documents).items():
                for item in () if name in deleted else self._source.inputs(name, own):
                    if isinstance(item, Input):
                        kept.add(name)
                        yield replace(
                            item, language=followed.language, compact=followed.compact, turn=followed.turn
                        )
                    else:
                        kept.update(failure.recording for failure in item.failures)
                        yield item

    def _remove(self, allow_mass_deletion: bool) -> None:
        """A recording that other recognisers wrote too loses only what the index gave it."""
        name, settled_at, deleted = self._followed.name, self.checkpoint.settled_at, self._current().deleted
        alone, shared, lost, settled = list[str](), list[str](), 0, 0
        for some in pages(sorted(self._gone), 500):
            for entry in filter(self._is_ours, self._store.entries(some).values()):
                (alone if entry.recognizers == [name] else shared).append(entry.id)
                if entry.id not in deleted:
                    lost, settled = lost + 1, settled + (entry.indexed_at <= (settled_at or entry.indexed_at))
        if not allow_mass_deletion:
            self._refuse_if_suspect(lost, settled)
        turn = self._current().turn
        if alone:
            self._target.delete(alone)
        if shared:
            withdrawn = self._target.add(Input(it, (), {it: withdrawal(name)}, turn=turn) for it in shared)
            self._report += Report(failures=withdrawn.failures)
        self._report += Report(removed=len(alone) + len(shared))

    def _refuse_if_suspect(self, count: int, settled: int) -> None:
        """What has arrived since the last whole round counts on neither side: it may be a wrong index's."""
        if count and not self.checkpoint.tallies:
            cause = "has no documents"
        elif settled > _FEW and 2 * settled > self._stored_before():
            cause = "lacks most of the store's recordings"
        else:
            return
        raise StoreError(
            f"{self._index.address.shown} {cause}, so {count:,} would be removed. They were kept. "
            "If they are meant to go, run `stdsearch follow --once --allow-mass-deletion`."
        )

    def _stored_before(self) -> int:
        return self._store.status().recognizers.get(self._followed.name, 0) - self.checkpoint.arrived

    def _is_ours(self, entry: Entry) -> bool:
        return self._followed.name in entry.recognizers and DOCUMENTS in entry.metadata

    def _current(self) -> Followed:
        return still_followed(self._store, self._followed.turn)


def still_followed(store: Store, turn: int) -> Followed:
    followed = store.settings().followed
    if not followed or followed.turn != turn:
        raise SupersededError(
            f"Another `stdsearch follow` has taken over {store.address}, so this one stops."
        )
    return followed
