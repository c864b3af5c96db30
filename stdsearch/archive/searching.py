"""The methods that search."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from stdsearch.archive.reading import Reading
from stdsearch.arguments import (
    Location,
    Pronunciations,
    request_from,
    term_from,
)
from stdsearch.network.encoding import SegmentBatch
from stdsearch.phonetics import language_for
from stdsearch.query.filters import Day, Filters, OneOrMore, Where
from stdsearch.query.spoken import Query
from stdsearch.query.tokens import hints_for
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.options import DEFAULT_LIMIT, Method, Options
from stdsearch.search.verdicts import first_count
from stdsearch.search.wordings import POSSIBLE_WORDINGS, Wording
from stdsearch.transcript import Term


class Searching(Reading):
    def search(
        self,
        term: str | Term,
        *,
        pronunciation: str | None = None,
        lexicon: Pronunciations | None = None,
        limit: int | None = DEFAULT_LIMIT,
        all: bool = False,
        method: Method | str = Method.RERANKED,
        exhaustive: bool = False,
        unit_costs: bool = False,
        syllables: bool = False,
        distances: Location | None = None,
        min_posterior: float | None = None,
        recording: OneOrMore = None,
        speaker: OneOrMore = None,
        since: Day = None,
        until: Day = None,
        where: Where = None,
        filters: Filters | None = None,
        min_score: float | None = None,
        total: bool = False,
        after: str | None = None,
    ) -> Hits:
        """Where `term` was said, best first. See `Options` for how, and `Filters` for where, to look.

        Ready-made `filters`, which can also exclude, hold together with the other conditions.
        """
        term = term_from(term)
        folder = None if distances is None else Path(distances)
        how = (Method.named(method), limit, all, exhaustive, unit_costs, syllables, folder, min_posterior)
        found = self.search_many(
            [Term(term.text, pronunciation or term.pronunciation)],
            lexicon=lexicon,
            filters=Filters.of(recording, speaker, since, until, where) & (filters or Filters()),
            options=Options(*how, min_score, total, after),
        )
        hits = next(found)
        hits.warnings += hints_for(term.text, "`query`")
        return hits

    def search_many(
        self,
        terms: Iterable[str | Term],
        *,
        lexicon: Pronunciations | None = None,
        filters: Filters | None = None,
        options: Options | None = None,
    ) -> Iterator[Hits]:
        """Each term's hits in turn, as from `search`, but sooner: terms share a pass or a request."""
        return self._searcher.pages([*map(term_from, terms)], request_from(filters, options, lexicon))

    def stream(
        self,
        term: str | Term,
        *,
        lexicon: Pronunciations | None = None,
        filters: Filters | None = None,
        options: Options | None = None,
    ) -> Iterator[Hit]:
        """The hits of `search` in bounded memory; without `options`, every match."""
        request = request_from(filters, options or Options(limit=None), lexicon)
        self.warnings(request.filters)
        return next(self._searcher.streams([term_from(term)], request))

    def wordings(
        self,
        term: str | Term,
        *,
        possible: int | None = POSSIBLE_WORDINGS,
        lexicon: Pronunciations | None = None,
        filters: Filters | None = None,
        options: Options | None = None,
    ) -> list[Wording]:
        """How the term's matches are written, with counts, and the best `possible` other wordings."""
        return self._searcher.wordings(term_from(term), request_from(filters, options, lexicon), possible)

    def candidates(self, query: Query) -> SegmentBatch:
        """The segments that a search verifies first, and judges all others against."""
        with self.store.snapshot() as snapshot:
            size = snapshot.sizes.get(query.language.code, 0)
            return snapshot.candidates([query], first_count(size))[0].first

    def pronounce(self, term: Term) -> dict[str, list[str]]:
        """The ways in which a search says the term, by language, likeliest first."""
        queries = (Query.of(term, language_for(code), self.lexicon()) for code in self.languages())
        return {it.language.code: [*map(it.language.spell_out, it.variants)] for it in queries if it.variants}
