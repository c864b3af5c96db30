"""The methods that answer compound queries."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from stdsearch.archive.opened import Opened
from stdsearch.arguments import request_from
from stdsearch.errors import UsageError
from stdsearch.query.filters import Filters
from stdsearch.query.parsing import parse_query
from stdsearch.query.tree import Expression
from stdsearch.questions.answering import Gatherer, answer
from stdsearch.questions.counting import Counting, Counts
from stdsearch.questions.documents import Holdings, holdings_of
from stdsearch.questions.matches import Matches, MatchStream
from stdsearch.search.options import DEFAULT_LIMIT, Options

_Gatherer = TypeVar("_Gatherer", bound=Gatherer)
_log = logging.getLogger(__name__)


class Asking(Opened):
    """Each method also takes the `conditions` of `search`: `recording`, `speaker`, `since`, `until` and
    `where`. Of `options`, those that say how a term is found apply."""

    def query(
        self,
        query: str | Expression,
        *,
        limit: int | None = DEFAULT_LIMIT,
        after: str | None = None,
        filters: Filters | None = None,
        options: Options | None = None,
        **conditions: Any,
    ) -> Matches:
        """The recordings that match, each with its hits, and the number of all."""
        if limit is not None and limit < 0:
            raise UsageError("The limit must be at least 1, or 0 or None for no limit.")
        page, warnings = self._answer(
            query, partial(Matches, limit or None, after), filters, options, conditions
        )
        page.warnings = warnings
        return page

    def stream_query(
        self,
        query: str | Expression,
        *,
        filters: Filters | None = None,
        options: Options | None = None,
        **conditions: Any,
    ) -> MatchStream:
        """All of them, in bounded memory."""
        stream, warnings = self._answer(query, MatchStream, filters, options, conditions)
        stream.warnings = warnings
        return stream

    def count(
        self,
        query: str | Expression,
        *by: str,
        filters: Filters | None = None,
        options: Options | None = None,
        **conditions: Any,
    ) -> Counts:
        """All matches, `by` day, week, month, year, speaker, term, a field, or "*" for every field."""
        counting, warnings = self._answer(query, partial(Counting, by), filters, options, conditions)
        counts = counting.counts(warnings)
        for warning in counts.warnings[len(warnings) :]:
            _log.warning("%s", warning)
        return counts

    def documents(self, query: str | Expression, *, most: int, options: Options | None = None) -> Holdings:
        """The documents of the followed index that may match. Over `most` of them is a `UsageError`."""
        parsed = parse_query(query) if isinstance(query, str) else query
        return holdings_of(self._searcher, parsed, request_from(None, options, None), most)

    def _answer(
        self,
        query: str | Expression,
        gatherer: Callable[[], _Gatherer],
        filters: Filters | None,
        options: Options | None,
        conditions: dict[str, Any],
    ) -> tuple[_Gatherer, tuple[str, ...]]:
        request = request_from(Filters.of(**conditions) & (filters or Filters()), options, None)
        return answer(
            self._searcher, parse_query(query) if isinstance(query, str) else query, request, gatherer
        )
