"""The documents of an answer: a term's hits, or a query's recordings, best first."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from stdsearch.archive import Archive
from stdsearch.query.filters import Filters
from stdsearch.questions.matches import Match
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.options import Options
from stdsearch.service.dsl.clauses import Spoken, SpokenQuery, SpokenTerm
from stdsearch.service.dsl.parsing import Json
from stdsearch.transcript import Term

WINDOW = 1000


@dataclass(frozen=True, slots=True)
class Document:
    """`cursor` is what goes on after it, together with its score."""

    id: str
    score: float
    cursor: str
    source: Json
    hits: Sequence[Hit]


@dataclass(frozen=True, slots=True)
class Found:
    """There are `total` documents, or at least so many if it `is_cut`."""

    documents: list[Document]
    total: int
    is_cut: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Wanted:
    """The first `size` documents `after` a score and cursor, and their number up to `counted`."""

    spoken: Spoken
    filters: Filters
    size: int
    counted: int
    min_score: float = 0
    after: tuple[float, str] | None = None

    def find(self, archive: Archive) -> Found:
        spoken = self.spoken
        return (
            self._recordings(archive, spoken)
            if isinstance(spoken, SpokenQuery)
            else self._hits(archive, spoken)
        )

    def _recordings(self, archive: Archive, spoken: SpokenQuery) -> Found:
        stream = archive.stream_query(spoken.query, filters=self.filters, options=Options(spoken.method))
        total, page = 0, list[Document]()
        for document in map(_recording, stream):
            if document.score >= self.min_score:
                total += 1
                if not self.after or _rank(document) > (-self.after[0], self.after[1]):
                    page.append(document)
                page = heapq.nsmallest(self.size, page, _rank) if len(page) > 2 * WINDOW else page
        return Found(heapq.nsmallest(self.size, page, _rank), total, False, stream.warnings)

    def _hits(self, archive: Archive, spoken: SpokenTerm) -> Found:
        typed = Term.parse(spoken.term)
        term = Term(typed.text, spoken.pronunciation or typed.pronunciation)
        how: dict[str, Any] = {"method": spoken.method, "all": spoken.all}

        def window(**more: Any) -> Hits:
            """Every hit that a page can show, and one more to tell whether there are others."""
            return archive.search(term, filters=self.filters, limit=WINDOW + 1, **how, **more)

        first = window(total=self.counted > WINDOW and self.min_score <= 0)
        total = sum(hit.score >= self.min_score for hit in first)
        # With `all`, matches come first whatever their score, so a later hit may score higher.
        is_cut = len(first) > WINDOW and (spoken.all or first[-1].score >= self.min_score)
        if is_cut and self.counted > WINDOW:
            total, is_cut = first.total or 0, False
            if self.min_score > 0:  # The library's `min_score` also adds hits that are no matches.
                hits = archive.stream(term, filters=self.filters, options=Options(limit=None, **how))
                total = sum(hit.score >= self.min_score for hit in hits)
        page, documents = window(after=self.after[1]) if self.after else first, list[Document]()
        while True:
            pairs = zip(page, page.cursors, strict=True)
            documents += (_hit(hit, cursor) for hit, cursor in pairs if hit.score >= self.min_score)
            if len(documents) >= self.size or not (page.truncated and spoken.all):
                return Found(documents[: self.size], total, is_cut, first.warnings)
            page = window(after=page.next)


def _hit(hit: Hit, cursor: str) -> Document:
    return Document(f"{hit.recording}#{hit.id}", hit.score, cursor, hit.to_json(), [hit])


def _recording(match: Match) -> Document:
    score = max((hit.score for hit in match.hits), default=1.0)
    return Document(match.recording, score, match.recording, match.to_json(), match.hits)


def _rank(document: Document) -> tuple[float, str]:
    return -document.score, document.cursor
