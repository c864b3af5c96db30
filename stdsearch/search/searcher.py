"""The search pipeline."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stdsearch.errors import UsageError
from stdsearch.matching.verification import Places
from stdsearch.models import Model
from stdsearch.phonetics import check_pronunciation, language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.search.describing import describe, speaker_of
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.methods import Detector, detector_for
from stdsearch.search.options import Options
from stdsearch.stores.protocol import Store
from stdsearch.transcript import Term

FIRST_CANDIDATES = 48
_GROWTH = 4
_UNLIMITED_AS = 100
_TERMS_AT_ONCE = 16
_CANDIDATES_AT_ONCE = 8000
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Searcher:
    store: Store
    model_for: Callable[[str], Model]

    def search(self, term: Term, lexicon: Lexicon, filters: Filters, options: Options) -> Hits:
        return next(self.search_many([term], lexicon, filters, options))

    def search_many(
        self, terms: Sequence[Term], lexicon: Lexicon, filters: Filters, options: Options
    ) -> Iterator[Hits]:
        """Each term's hits. The store finds candidates for several terms at once."""
        sizes = self.store.languages()
        # Lookalikes multiply with the archive, and crowd a misspelled name out of a fixed number.
        by_size = round(math.sqrt(max(sizes.values(), default=0)) / 3.6)
        count = max(FIRST_CANDIDATES, by_size, 2 * (options.limit or _UNLIMITED_AS))
        # A store cannot drop a speaker's segments, since one may hold the words of others as well.
        in_store = replace(filters, excluded_speakers=())
        step = max(1, min(_TERMS_AT_ONCE, _CANDIDATES_AT_ONCE // count))
        for first in range(0, len(terms), step):
            queries = [queries_for(term, sizes, lexicon) for term in terms[first : first + step]]
            hits: list[list[Hit]] = [[] for _ in queries]
            for code, own in zip(sizes, zip(*queries, strict=True), strict=True):
                detector = detector_for(options, self.model_for(code), sizes[code])
                detect = partial(self._detect, detector, in_store, options.exhaustive)
                for found, detections in zip(hits, detect(own, count), strict=True):
                    found += _hits(detections, count, detect, detector, filters, options)
            yield from (self._ranked(found, options.limit) for found in hits)

    def _detect(
        self, detector: Detector, filters: Filters, exhaustive: bool, queries: Sequence[Query], count: int
    ) -> list[Places]:
        if not exhaustive:
            batches = self.store.candidates_of_many(queries, filters, count)
            return [detector.detect(*pair).best(count) for pair in zip(queries, batches, strict=True)]
        best = [Places.none(query) for query in queries]
        for batch in self.store.segments(queries[0].language.code, filters):
            best = [it.merged(detector.detect(it.query, batch).best(count)).best(count) for it in best]
        return best

    def _ranked(self, hits: list[Hit], limit: int | None) -> Hits:
        hits.sort(
            key=lambda hit: (not hit.match, -hit.score, hit.recording, hit.start or 0, hit.channel or "")
        )
        shown = hits[:limit]
        metadata = self.store.metadata({hit.recording for hit in shown})
        return Hits(
            (hit.with_metadata(metadata.get(hit.recording, {})) for hit in shown),
            truncated=any(hit.match for hit in hits[len(shown) :]),
        )


def _hits(
    detections: Places,
    count: int,
    detect: Callable[[Sequence[Query], int], list[Places]],
    detector: Detector,
    filters: Filters,
    options: Options,
) -> Iterator[Hit]:
    """One more hit than the limit, to tell whether it cut any off."""
    while True:
        scores, is_match = detector.judge(detections)
        wanted = np.lexsort((-scores, ~is_match))[: None if options.all else is_match.sum()].tolist()
        if filters.names_speakers:
            wanted = [index for index in wanted if filters.admits_speaker(speaker_of(detections, index))]
        has_enough = options.limit is not None and is_match[wanted].sum() > options.limit
        # While many of the candidates hold a match, the next ones are likely to as well.
        if has_enough or is_match.sum() < count // _GROWTH:
            break
        count *= _GROWTH
        (detections,) = detect([detections.query], count)
    for index in wanted[: options.limit and options.limit + 1]:
        yield describe(detections, index, float(scores[index]), bool(is_match[index]))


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
