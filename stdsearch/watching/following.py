"""Runs the lists over recordings as they are written.

A recording and its detections are two writes. A mark is left before the first and taken away after the
second, so whoever finds a mark can finish the work of a writer that died.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from stdsearch.models import shipped_model
from stdsearch.network.building import build_segments
from stdsearch.network.encoding import SegmentBatch, lay_out
from stdsearch.network.segment import Segment
from stdsearch.phonetics import language_for
from stdsearch.query.spoken import Query
from stdsearch.search.describing import describe
from stdsearch.search.methods import detector_for
from stdsearch.search.options import Options
from stdsearch.selection.compacting import build_compact_segments
from stdsearch.stores.protocol import Entry, Settings, Store, Stored, Update
from stdsearch.stores.watches import Finding, Pending, Watchlist
from stdsearch.watching.findings import counts, findings

_Fresh = Sequence[tuple[Entry, Sequence[Segment]]]


def write_watched(
    store: Store, updates: Sequence[Update], settings: Settings, before: Mapping[str, Stored]
) -> set[str]:
    """`store.write`, with the detections of what it wrote. `before` has what the updates replace."""
    marks = []
    if store.watches.lists():
        for entry in (update.stored.entry for update in updates):
            old = before.get(entry.id)
            marks.append(Pending(entry.id, entry.edition, old.entry.edition if old else None))
        store.watches.mark(marks)
    conflicts = store.write(updates, settings)
    _watch(store, [(it.stored.entry, it.segments) for it in updates if it.stored.entry.id not in conflicts])
    if marks:
        store.watches.unmark(marks)
    return conflicts


def catch_up(store: Store, recordings: Collection[str] | None = None) -> None:
    """Store the detections that dead writers owe. Harmless while they are in fact alive."""
    for mark in store.watches.pending(recordings):
        stored = store.read([mark.recording]).get(mark.recording)
        edition = stored.entry.edition if stored else None
        if edition == mark.replaces:  # Its write may yet come.
            continue
        if stored and edition == mark.edition:
            _watch(store, [(stored.entry, _rebuilt(stored, store.settings()))])
        else:
            store.watches.record([], recordings=[mark.recording])
        store.watches.unmark([mark])


def _rebuilt(stored: Stored, settings: Settings) -> list[Segment]:
    recording, language = stored.recording(), language_for(stored.entry.language)
    if not stored.entry.compact:
        return build_segments(recording, language, settings.lexicon)
    return build_compact_segments(
        recording, language, settings.lexicon, shipped_model(language.code).selector
    )


def _watch(store: Store, fresh: _Fresh) -> None:
    # Read after the write: a list that is saved later than this finds the recordings by itself.
    if fresh and (lists := store.watches.lists()):
        found = list(_find(store, lists, fresh))
        store.watches.record(found, recordings=[entry.id for entry, _ in fresh])


def _find(store: Store, lists: Sequence[Watchlist], fresh: _Fresh) -> Iterator[Finding]:
    """Each recording is judged alone, so that its scores do not depend on what else was in the batch."""
    lexicon, sizes = store.settings().lexicon, store.languages()
    for code in {entry.language for entry, _ in fresh}:
        batches = [
            (entry, SegmentBatch([lay_out(segment) for segment in segments]))
            for entry, segments in fresh
            if entry.language == code and segments
        ]
        size = max(sizes.get(code, 0), sum(len(batch) for _, batch in batches))
        detector = detector_for(Options(), shipped_model(code), size)
        for watchlist in lists:
            for term in watchlist.terms:
                query = Query.of(term.term, language_for(code), lexicon)
                threshold = watchlist.threshold_of(term)
                for entry, batch in batches:
                    detections = detector.detect(query, batch)
                    scores, matches = detector.judge(detections)
                    hits = (
                        describe(detections, index, score, True)
                        for index, score in enumerate(scores.tolist())
                        if counts(score, matches[index], threshold)
                    )
                    yield from findings(watchlist, entry, hits)
