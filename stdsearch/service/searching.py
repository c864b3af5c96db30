"""The routes that search, and that correct a pronunciation."""

from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from stdsearch.archive import Archive
from stdsearch.query.spoken import MAX_TERM_LENGTH
from stdsearch.search.export import write_csv, write_sheet
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.options import DEFAULT_LIMIT, Method, Options
from stdsearch.service.downloads import download
from stdsearch.service.lanes import Lanes
from stdsearch.service.media import MediaFolders
from stdsearch.service.parameters import Filtered, Limit, WarningRoute, add_warning_headers, wants_all
from stdsearch.transcript import Term

_Text = Annotated[str, Field(max_length=MAX_TERM_LENGTH, pattern=r"\S")]


class Correction(BaseModel):
    text: _Text
    pronunciation: _Text


def router(archive: Archive, media: MediaFolders, lanes: Lanes) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["search"], route_class=WarningRoute)

    @routes.get("/search")
    @lanes.reads
    def search(
        q: Annotated[str, Query(max_length=MAX_TERM_LENGTH, description="TERM or TERM|PRONUNCIATION")],
        filters: Filtered,
        pronunciation: Annotated[str, Query(max_length=MAX_TERM_LENGTH)] = "",
        limit: Limit = DEFAULT_LIMIT,
        all: bool = False,
        method: Method = Method.RERANKED,
        min_score: Annotated[float | None, Query(ge=0, le=1)] = None,
        total: bool = False,
        after: str = "",
        format: Literal["json", "csv"] = "json",
    ) -> Response:
        """Where a term was said, best first. Each `where` is KEY=VALUE."""
        typed = Term.parse(q)
        term = Term(typed.text, pronunciation.strip() or typed.pronunciation)
        if wants_all(limit, format):
            options = Options(method, None, all, min_score=min_score, after=after or None)
            rows = (hit.to_json() for hit in archive.stream(term, filters=filters, options=options))
            response = download(partial(write_sheet, rows), f"hits {term.text}")
            add_warning_headers(response, archive.warnings(filters))
            return response
        hits = archive.search(
            term,
            limit=limit,
            all=all,
            method=method,
            filters=filters,
            min_score=min_score,
            total=total,
            after=after or None,
        )
        if format == "csv":
            return _download(hits)
        fields = {hit.recording: hit.metadata for hit in hits}
        links = {name: media.link(name, metadata) for name, metadata in fields.items()}
        listed = [shown(hit) | links[hit.recording] for hit in hits]
        paging = {"truncated": hits.truncated, "total": hits.total, "next": hits.next}
        said = {"pronunciations": _pronunciations(archive, term), "warnings": hits.warnings}
        return JSONResponse({"hits": listed, **paging, **said})

    @routes.put("/lexicon")
    @lanes.writes
    def correct_pronunciation(correction: Correction) -> Correction:
        """Keep a pronunciation in the store, in place of any that it had for the same text."""
        archive.add_pronunciations({correction.text.strip(): correction.pronunciation.strip()})
        return correction

    return routes


def _pronunciations(archive: Archive, term: Term) -> list[dict[str, Any]]:
    return [{"language": code, "spelled": ways} for code, ways in archive.pronounce(term).items()]


def _download(hits: Hits) -> Response:
    response = download(partial(write_csv, hits), "hits")
    response.headers["X-Truncated"] = str(hits.truncated).lower()
    add_warning_headers(response, hits.warnings)
    return response


def shown(hit: Hit) -> dict[str, Any]:
    """With what a player needs, its media aside."""
    return hit.to_json() | {"before": hit.before, "after": hit.after, "recognized": dict(hit.recognized)}
