"""Answers a query from one snapshot, a page of recordings at a time."""

import logging
import pickle
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, islice
from operator import itemgetter
from typing import Protocol, TypeVar

from stdsearch.query.filters import Filters
from stdsearch.query.tokens import operator_hint
from stdsearch.query.tree import Expression, Near, Said, Written
from stdsearch.questions.combining import Mentions, unscoped
from stdsearch.search.collecting import Describe
from stdsearch.search.hits import Hit
from stdsearch.search.identity import letters_before
from stdsearch.search.searcher import Request, Searcher, collect_written
from stdsearch.search.verdicts import Verdicts
from stdsearch.stores.protocol import Entry, Snapshot
from stdsearch.stores.unmet import unmet_in
from stdsearch.support.retrying import READ_PATIENCE, retrying
from stdsearch.support.spool import Spool

_RECORDINGS_AT_ONCE = 100
_TERMS_AT_ONCE = 16
_log = logging.getLogger(__name__)
_Leaf = Said | Written
_Found = tuple[Entry, list[tuple[int, Hit]]]


class Gatherer(Protocol):
    """Is told of recordings in order of id."""

    sees_all: bool
    """Whether it must also hear of those that do not match."""

    def add(self, entry: Entry, hits: Sequence[Hit] | None) -> None:
        """`hits` is None for a recording that does not match."""


_Gatherer = TypeVar("_Gatherer", bound=Gatherer)


def answer(
    searcher: Searcher,
    query: Expression,
    request: Request,
    gatherer: Callable[[], _Gatherer],
    *,
    warns: bool = True,
) -> tuple[_Gatherer, tuple[str, ...]]:
    """What was gathered, and warnings. It `warns` of conditions and bare phrases that nothing meets."""
    leaves = [it for it in query.nodes() if isinstance(it, Said | Written)]
    speakers = tuple(dict.fromkeys(it.scope.speaker for it in leaves if it.scope.speaker))
    conditions = (request.filters, Filters(speakers=speakers or None)) if warns else ()
    warnings = [warning for it in conditions for warning in unmet_in(searcher.store, it)]
    request = replace(request, options=replace(request.options, all=False))

    def attempt() -> tuple[_Gatherer, tuple[str, ...]]:
        gathered, undecided, matched = gatherer(), Counter[str](), set[_Leaf]()
        with mentions_of(searcher, query, request, sees_all=gathered.sees_all) as recordings:
            for mentions in recordings:
                matched.update(mentions.of_term)
                outcome = mentions.decide(query)
                if outcome.holds is None:
                    undecided[outcome.lacks] += 1
                else:
                    hits = (mentions.hits[number] for span in outcome.spans for number in span)
                    gathered.add(mentions.entry, in_order(hits) if outcome.holds else None)
        notes = [_left_out(*item) for item in sorted(undecided.items())]
        missed = dict.fromkeys(
            it.text for it in leaves if warns and it.is_bare and unscoped(it) not in matched
        )
        notes += filter(None, map(operator_hint, missed))
        for note in notes:
            _log.warning("%s", note)
        return gathered, (*warnings, *notes)

    return retrying(attempt, READ_PATIENCE)


@contextmanager
def mentions_of(
    searcher: Searcher, query: Expression, request: Request, *, sees_all: bool = False
) -> Iterator[Iterator[Mentions]]:
    """For each recording that could match, or for all, in order of id and from one snapshot."""
    nodes = query.nodes()
    terms = [*dict.fromkeys(unscoped(it) for it in nodes if isinstance(it, Said | Written))]
    counts_words = any(isinstance(it, Near) and it.unit == "words" for it in nodes)
    with searcher.store.snapshot() as snapshot, closing(Spool()) as spool:
        _find(searcher, snapshot, terms, request, spool)
        # Without a hit, every recording fares alike.
        nothing = Mentions(Entry("", "", "", False, {}, (), (), 0, 0, 0), (), {}, {})
        needs_all = sees_all or bool(nothing.decide(query).holds)
        found = (_all if needs_all else _with_hits)(snapshot, request.filters, _by_recording(spool))
        yield _mentions(snapshot, found, terms, counts_words)


@dataclass(frozen=True, slots=True)
class _Spooling:
    """Collects one term's hits among all the others', by recording."""

    spool: Spool
    number: int

    def add(self, verdicts: Verdicts, describe: Describe) -> None:
        hits = describe(verdicts, list(range(len(verdicts))))
        self.spool.add((hit.recording.encode(), pickle.dumps((self.number, hit))) for hit in hits)

    def needs_none_from(self, recording: str) -> bool:
        return False


def _find(
    searcher: Searcher, snapshot: Snapshot, terms: Sequence[_Leaf], request: Request, spool: Spool
) -> None:
    said = iter(
        [(it.term, _Spooling(spool, number)) for number, it in enumerate(terms) if isinstance(it, Said)]
    )
    while group := list(islice(said, _TERMS_AT_ONCE)):
        searcher.collect(snapshot, [term for term, _ in group], request, [own for _, own in group])
    for number, term in enumerate(terms):
        if isinstance(term, Written):
            collect_written(snapshot, term, request.filters, _Spooling(spool, number))


def _by_recording(spool: Spool) -> Iterator[tuple[str, list[tuple[int, Hit]]]]:
    for name, items in groupby(spool, key=itemgetter(0)):
        yield name.decode(), [pickle.loads(item) for _, item in items]


def _all(
    snapshot: Snapshot, filters: Filters, hits: Iterator[tuple[str, list[tuple[int, Hit]]]]
) -> Iterator[_Found]:
    name, own = next(hits, (None, []))
    for entry in snapshot.entries(filters):
        while name is not None and name < entry.id:
            name, own = next(hits, (None, []))
        yield entry, own if name == entry.id else []


def _with_hits(
    snapshot: Snapshot, filters: Filters, hits: Iterator[tuple[str, list[tuple[int, Hit]]]]
) -> Iterator[_Found]:
    """The hits have passed the filters already."""
    while page := dict(islice(hits, _RECORDINGS_AT_ONCE)):
        yield from ((entry, page[entry.id]) for entry in snapshot.entries(Filters(recordings=tuple(page))))


def _mentions(
    snapshot: Snapshot, found: Iterator[_Found], terms: Sequence[_Leaf], counts_words: bool
) -> Iterator[Mentions]:
    while page := list(islice(found, _RECORDINGS_AT_ONCE)):
        starts = _word_starts(snapshot, [entry.id for entry, hits in page if hits and counts_words])
        for entry, hits in page:
            of_term: defaultdict[_Leaf, list[int]] = defaultdict(list)
            for place, (number, _) in enumerate(hits):
                of_term[terms[number]].append(place)
            yield Mentions(entry, [hit for _, hit in hits], of_term, starts.get(entry.id, {}))


def _word_starts(snapshot: Snapshot, names: Sequence[str]) -> dict[str, dict[str | None, list[int]]]:
    """For each recording and channel, the letters ahead of each word, counted as for a hit's position."""
    starts: defaultdict[str, defaultdict[str | None, set[int]]] = defaultdict(lambda: defaultdict(set))
    for code in snapshot.sizes if names else ():
        for batch in snapshot.segments(code, Filters(recordings=tuple(names))):
            segments = [batch[index] for index in range(len(batch))]
            for segment, before in zip(segments, letters_before(snapshot, segments), strict=True):
                lengths = [len("".join(word.split())) for word in segment.words[segment.anchor]]
                own = starts[segment.track.recording][segment.track.channel]
                own.update(accumulate(lengths[:-1], initial=before))
    return {name: {channel: sorted(it) for channel, it in own.items()} for name, own in starts.items()}


def in_order(hits: Iterator[Hit]) -> list[Hit]:
    """Each once, as they were said."""

    def place(hit: Hit) -> tuple[float, str, int, str]:
        return hit.start or 0, hit.channel or "", hit.position.letters if hit.position else 0, hit.id

    return sorted({hit.id: hit for hit in sorted(hits, key=lambda hit: hit.score)}.values(), key=place)


def _left_out(lacks: str, count: int) -> str:
    subject = "1 recording has" if count == 1 else f"{count:,} recordings have"
    return f"{subject} no {lacks}, so a condition cannot apply there. The answer leaves that out."
