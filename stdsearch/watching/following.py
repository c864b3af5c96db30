"""Runs the lists over recordings as they are written.

A recording and its detections are two writes. A mark is left before the first and taken away after the
second, so whoever finds a mark can finish the work of a writer that died. What webhooks are owed is
stored before the mark goes, too.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from stdsearch.query.filters import Filters
from stdsearch.search.hits import Hit
from stdsearch.stores.protocol import Entry, Stored, Update, Writable
from stdsearch.stores.settings import Settings
from stdsearch.stores.watches import Detection, Finding, Pending, Watchlist
from stdsearch.watching.findings import findings, watched_hits
from stdsearch.watching.news import known_before, news_among


@dataclass(frozen=True, slots=True)
class WatchedWriter:
    store: Writable

    def write(self, updates: Sequence[Update], settings: Settings, before: Mapping[str, Stored]) -> set[str]:
        """`store.write`, with the detections of what it wrote. `before` has what the updates replace."""
        watches, entries, marks = self.store.watches, [update.stored.entry for update in updates], []
        if watches.lists():
            editions = {name: stored.entry.edition for name, stored in before.items()}
            known = known_before(watches, [it.stored for it in updates], before) if settings.webhooks else {}
            marks = [Pending(it.id, it.edition, editions.get(it.id), known.get(it.id)) for it in entries]
            watches.mark(marks)
        conflicts = self.store.write(updates, settings)
        self._watch([entry for entry in entries if entry.id not in conflicts], marks)
        if marks:
            watches.unmark(marks)
        return conflicts

    def catch_up(self, recordings: Collection[str] | None = None) -> None:
        """Store the detections that dead writers owe. Harmless while they are in fact alive."""
        marks = self.store.watches.pending(recordings)
        entries = self.store.entries({mark.recording for mark in marks})
        editions = {name: entry.edition for name, entry in entries.items()}
        # While a recording is still what a mark replaces, that mark's write may yet come.
        if due := [mark for mark in marks if editions.get(mark.recording) != mark.replaces]:
            # A later edition has its own writer, but that one does not know what webhooks are owed.
            names = {
                it.recording for it in due if editions.get(it.recording) == it.edition or it.known is not None
            }
            self._watch([entry for name, entry in entries.items() if name in names], due)
            self.store.watches.record([], recordings={mark.recording for mark in due})
            self.store.watches.unmark(due)

    def _watch(self, fresh: Sequence[Entry], marks: Sequence[Pending]) -> None:
        # Read after the write: a list that is saved later than this finds the recordings by itself.
        if fresh and (lists := self.store.watches.lists()):
            self.store.publish()
            found = [finding for watchlist in lists for finding in self._find(watchlist, fresh)]
            self.store.watches.record(found, recordings=[entry.id for entry in fresh])
            self._owe(found, [mark for mark in marks if mark.known is not None])

    def _owe(self, found: Sequence[Finding], marks: Sequence[Pending]) -> None:
        hooked = self.store.settings().webhooks if found and marks else {}
        within: defaultdict[str, list[Detection]] = defaultdict(list)
        for detection in (it.detection for it in found if it.detection.list in hooked):
            within[detection.recording].append(detection)
        if owed := [it for mark in marks for it in news_among(within[mark.recording], mark.known or ())]:
            self.store.watches.outbox.add(owed)

    def _find(self, watchlist: Watchlist, fresh: Sequence[Entry]) -> Iterator[Finding]:
        hits: defaultdict[str, list[Hit]] = defaultdict(list)
        for hit in watched_hits(self.store, watchlist, Filters(recordings=tuple(it.id for it in fresh))):
            hits[hit.recording].append(hit)
        for entry in fresh:
            yield from findings(watchlist, entry, hits[entry.id])
