"""The routes that answer compound queries."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from functools import partial
from typing import Annotated, Literal, TextIO

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from stdsearch.archive import Archive
from stdsearch.query.parsing import parse_query
from stdsearch.query.tokens import LONGEST_QUERY, reads_as_query
from stdsearch.query.tree import Said, Scope
from stdsearch.questions.matches import Match
from stdsearch.search.export import write_sheet
from stdsearch.search.options import DEFAULT_LIMIT, Method, Options
from stdsearch.service.downloads import download
from stdsearch.service.lanes import Lanes
from stdsearch.service.media import MediaFolders
from stdsearch.service.parameters import Filtered, Limit, WarningRoute, add_warning_headers, wants_all
from stdsearch.service.searching import shown

MOST_KEYS = 20
_Query = Annotated[str, Query(max_length=LONGEST_QUERY, description='Such as Affimed NEAR/10s "cancel"')]
_Score = Annotated[float | None, Query(ge=0, le=1)]


def router(archive: Archive, media: MediaFolders, lanes: Lanes) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["search"], route_class=WarningRoute)

    @routes.get("/query")
    @lanes.reads
    def query(
        q: _Query,
        filters: Filtered,
        limit: Limit = DEFAULT_LIMIT,
        after: str = "",
        method: Method = Method.RERANKED,
        min_score: _Score = None,
        format: Literal["json", "jsonl", "csv"] = "json",
    ) -> Response:
        """The recordings that meet a query, in order of id, each with its hits."""
        options = Options(method, min_score=min_score)
        if wants_all(limit, format):
            stream = archive.stream_query(q, filters=filters, options=options)
            return _download((it for it in stream if it.recording > after), stream.warnings, q, format)
        page = archive.query(q, limit=limit, after=after, filters=filters, options=options)
        if format != "json":
            response = _download(page, page.warnings, q, format)
            response.headers["X-Truncated"] = str(page.next is not None).lower()
            return response
        listed = [
            it.to_json() | {"hits": [*map(shown, it.hits)]} | media.link(it.recording, it.metadata)
            for it in page
        ]
        paging = {"total": page.total, "total_hits": page.total_hits, "next": page.next}
        return JSONResponse({"recordings": listed, **paging, "warnings": page.warnings})

    @routes.get("/count")
    @lanes.reads
    def count(
        q: _Query,
        filters: Filtered,
        by: Annotated[tuple[str, ...], Query(max_length=MOST_KEYS)] = (),
        method: Method = Method.RERANKED,
        min_score: _Score = None,
    ) -> Response:
        """All matches, `by` day, week, month, year, speaker, term, a field, or * for every field."""
        options = Options(method, min_score=min_score)
        return JSONResponse(asdict(archive.count(q, *filter(None, by), filters=filters, options=options)))

    @routes.get("/parse")
    @lanes.reads
    def parse(q: _Query, pronunciation: Annotated[str, Query(max_length=LONGEST_QUERY)] = "") -> Response:
        """Whether what someone typed is one `term` or more. Either way, `query` says it as a query."""
        found = parse_query(q) if reads_as_query(q) else Said(q)
        if isinstance(found, Said) and found.scope == Scope():
            found = Said(found.term.text, pronunciation.strip() or found.term.pronunciation)
            answer = {"query": str(found), "term": found.text, "pronunciation": found.pronunciation}
        else:
            answer = {"query": q, "term": None, "pronunciation": None}
        terms = dict.fromkeys((it.text, it.pronunciation) for it in found.nodes() if isinstance(it, Said))
        return JSONResponse(answer | {"terms": [{"text": text, "pronunciation": it} for text, it in terms]})

    return routes


def _download(matches: Iterable[Match], warnings: tuple[str, ...], query: str, kind: str) -> Response:
    def write_lines(out: TextIO) -> None:
        out.writelines(json.dumps(it.to_json(), ensure_ascii=False) + "\n" for it in matches)

    rows = (row for it in matches for row in it.rows())
    response = download(partial(write_sheet, rows) if kind == "csv" else write_lines, f"hits {query}", kind)
    add_warning_headers(response, warnings)
    return response
