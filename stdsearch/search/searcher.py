"""The search pipeline: a snapshot, then for each term its candidates, verdicts and collector."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TypeAlias, TypeVar

import numpy as np

from stdsearch.errors import UsageError
from stdsearch.phonetics import check_pronunciation, language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.query.tree import Written
from stdsearch.search.certain import certain_hits, may_be_settled
from stdsearch.search.collecting import Collector, Page, Stream
from stdsearch.search.describing import describe, speaker_of
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.literal import LiteralDetector
from stdsearch.search.marked import widened
from stdsearch.search.methods import Scoring, detector_for
from stdsearch.search.options import Options
from stdsearch.search.scanning import scan
from stdsearch.search.verdicts import Inquiry, Verdicts, first_count
from stdsearch.search.wordings import Wording, WordingTally
from stdsearch.stores.protocol import Readable, Snapshot
from stdsearch.stores.settings import Settings
from stdsearch.stores.unmet import unmet_in
from stdsearch.support.retrying import READ_PATIENCE, retrying
from stdsearch.transcript import Term

TERMS_A_SCAN = 128  # An exhaustive search reads the archive once for so many.
_TERMS_AT_ONCE = 16
_Spoken: TypeAlias = list[Query]  # A term, in each of a snapshot's languages.
_Collector = TypeVar("_Collector", bound=Collector)
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Request:
    """`lexicon` has pronunciations for this search, besides the store's."""

    filters: Filters
    options: Options
    lexicon: Sequence[Term] = ()


@dataclass(frozen=True, slots=True)
class Searcher:
    store: Readable
    model_for: Callable[[Settings, str], Scoring]

    def pages(self, terms: Sequence[Term], request: Request) -> Iterator[Hits]:
        warnings = unmet_in(self.store, request.filters)
        for page in self._collected(terms, request, self._pages):
            hits = page.hits()
            hits.warnings = warnings
            yield hits

    def streams(self, terms: Sequence[Term], request: Request) -> Iterator[Iterator[Hit]]:
        """Each term's hits up to the limit, without holding them in memory."""
        streams = self._collected(terms, request, partial(self._filled, Stream))
        return (islice(stream.hits(), request.options.limit) for stream in streams)

    def wordings(self, term: Term, request: Request, possible: int | None) -> list[Wording]:
        """Over all hits, whatever the request's limit and cursor."""
        if possible is not None and possible < 0:
            raise UsageError("The number of possible wordings must be 0 or more, or None for all.")
        unmet_in(self.store, request.filters)
        whole = replace(request, options=replace(request.options, all=True))
        (tally,) = self._collected([term], whole, partial(self._filled, WordingTally))
        return tally.wordings(self.store.settings().marks.of(term.text), possible)

    def collect(
        self, snapshot: Snapshot, terms: Sequence[Term], request: Request, collectors: Sequence[Collector]
    ) -> None:
        self._inquire(snapshot, _spoken(snapshot, terms, request), request, collectors)

    def _collected(
        self,
        terms: Sequence[Term],
        request: Request,
        fill: Callable[[Snapshot, Sequence[_Spoken], Request], list[_Collector]],
    ) -> Iterator[_Collector]:
        """Several terms share a snapshot and a pass. It is closed before a slow caller sees any hit."""

        def attempt(group: Sequence[Term]) -> list[_Collector]:
            with self.store.snapshot() as snapshot:
                return fill(snapshot, _spoken(snapshot, group, request), request)

        size = TERMS_A_SCAN if request.options.exhaustive else _TERMS_AT_ONCE
        for first in range(0, len(terms), size):
            yield from retrying(partial(attempt, terms[first : first + size]), READ_PATIENCE)

    def _filled(
        self,
        kind: Callable[[Options], _Collector],
        snapshot: Snapshot,
        terms: Sequence[_Spoken],
        request: Request,
    ) -> list[_Collector]:
        collectors = [kind(request.options) for _ in terms]
        self._inquire(snapshot, terms, request, collectors)
        return collectors

    def _pages(self, snapshot: Snapshot, terms: Sequence[_Spoken], request: Request) -> list[Page]:
        settled = [self._settled(snapshot, queries, request) for queries in terms]
        others = [queries for queries, page in zip(terms, settled, strict=True) if not page]
        filled = iter(self._filled(Page, snapshot, others, request))
        return [page or next(filled) for page in settled]

    def _settled(self, snapshot: Snapshot, queries: _Spoken, request: Request) -> Page | None:
        """The page, if there are enough certain hits to fill it."""
        page, limit = Page(request.options), request.options.limit
        if not (limit and may_be_settled(queries, request.options, snapshot.settings.marks)):
            return None
        if not any(snapshot.is_written_more_than(query, limit) for query in queries):
            return None
        for query in queries:
            costs = self.model_for(snapshot.settings, query.language.code).costs
            for verdicts in certain_hits(snapshot, query, costs, request.filters, limit + 1):
                _collect(snapshot, verdicts, request, page)
                if page.ends_within(verdicts.places.batch):
                    break
        return page if page.closed_if_full() else None

    def _inquire(
        self, snapshot: Snapshot, terms: Sequence[_Spoken], request: Request, collectors: Sequence[Collector]
    ) -> None:
        marks, filters = snapshot.settings.marks, request.filters
        for queries, (code, size) in zip(zip(*terms, strict=True), snapshot.sizes.items(), strict=False):
            detector = detector_for(request.options, self.model_for(snapshot.settings, code), size)
            cursors = zip(queries, snapshot.candidates(queries, first_count(size)), strict=True)
            inquiries = [
                Inquiry(snapshot, query, detector, cursor, marks.of(query.text)) for query, cursor in cursors
            ]
            for inquiry, collector in zip(inquiries, collectors, strict=True):
                for verdicts in inquiry.marked_hits(filters):
                    _collect(snapshot, verdicts, request, collector)
            if request.options.exhaustive:
                for number, verdicts in scan(detector, inquiries, snapshot.segments(code, filters), filters):
                    _collect(snapshot, verdicts, request, collectors[number])
                continue
            for inquiry, collector in zip(inquiries, collectors, strict=True):
                for verdicts in inquiry.verdicts(filters, until=collector.needs_none_from):
                    _collect(snapshot, verdicts, request, collector)


def _spoken(snapshot: Snapshot, terms: Sequence[Term], request: Request) -> list[_Spoken]:
    lexicon, marks = snapshot.settings.lexicon, snapshot.settings.marks
    lexicon = lexicon.overlaid(request.lexicon) if request.lexicon else lexicon
    typed = (queries_for(term, snapshot.sizes, lexicon) for term in terms)
    return [[widened(query, marks.of(query.text), lexicon) for query in queries] for queries in typed]


def collect_written(snapshot: Snapshot, written: Written, filters: Filters, collector: Collector) -> None:
    request, detector = Request(filters, Options(limit=None)), LiteralDetector()
    for code, size in snapshot.sizes.items():
        query = Query.of(Term(written.text), language_for(code), snapshot.settings.lexicon)
        query = replace(query, notations=(), is_prefix=written.is_prefix)
        if written.is_prefix:
            found = (detector.detect(query, batch) for batch in snapshot.segments(code, filters, query))
            parts: Iterator[Verdicts] = (Verdicts(places, *detector.judge(places)) for places in found)
        else:  # Its sound leads to where a long phrase runs over the end of a segment.
            (cursor,) = snapshot.candidates([query], first_count(size))
            parts = Inquiry(snapshot, query, detector, cursor, ()).verdicts(
                filters, until=collector.needs_none_from
            )
        for verdicts in parts:
            _collect(snapshot, verdicts, request, collector)


def _collect(snapshot: Snapshot, verdicts: Verdicts, request: Request, collector: Collector) -> None:
    options, filters = request.options, request.filters
    if options.min_score is not None:
        verdicts = verdicts.only(verdicts.scores >= options.min_score)
    elif not options.all:
        verdicts = verdicts.only(verdicts.is_match)
    if filters.names_speakers:
        speakers = (speaker_of(verdicts.places, index) for index in range(len(verdicts)))
        verdicts = verdicts.only(np.fromiter(map(filters.admits_speaker, speakers), bool))
    collector.add(verdicts, partial(describe, snapshot))


def queries_for(term: Term, languages: Iterable[str], lexicon: Lexicon) -> list[Query]:
    """The term as each of the store's languages would say it."""
    if not term.text.strip():
        raise UsageError("The term is empty.")
    check_pronunciation(term)
    queries = [Query.of(term, language_for(code), lexicon) for code in languages]
    if queries and not any(query.variants for query in queries):
        _log.warning(
            'This store\'s languages cannot pronounce "%s", so it is found only where it is written. '
            "Give its sound as TERM|PRONUNCIATION.",
            term.text,
        )
    return queries
