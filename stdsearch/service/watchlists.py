"""The routes for watchlists and their detections."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict
from functools import partial
from itertools import groupby, islice
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from stdsearch.archive import Archive
from stdsearch.errors import UsageError
from stdsearch.query.tokens import LONGEST_QUERY
from stdsearch.search.options import DEFAULT_LIMIT
from stdsearch.service.downloads import download
from stdsearch.service.lanes import Lanes
from stdsearch.service.parameters import Limit, WarningRoute, wants_all
from stdsearch.stores.watches import DETECTION_FIELDS, Detection, WatchedTerm, Watchlist
from stdsearch.watching.export import write_csv

MOST_TERMS = 10_000
_ONE = "/{name:path}"
_CURSOR = re.compile(r"(\d{4}-[\d:.T-]+Z)_(\d{1,9})")


class NewTerm(BaseModel):
    """With `is_query`, the text is a whole query."""

    model_config = ConfigDict(extra="forbid")  # A misspelled `is_query` would watch for nothing.

    text: Annotated[str, Field(max_length=LONGEST_QUERY)]
    pronunciation: str | None = None
    threshold: float | None = None
    is_query: bool = False


class NewTerms(BaseModel):
    """A string is TERM or TERM|PRONUNCIATION."""

    model_config = ConfigDict(extra="forbid")

    terms: Annotated[list[NewTerm | str], Field(max_length=MOST_TERMS)]

    def watched(self) -> list[WatchedTerm | str]:
        return [it if isinstance(it, str) else WatchedTerm(**it.model_dump()) for it in self.terms]


class NewWatchlist(NewTerms):
    """`player` is the address for links, by default the one that this request came to."""

    threshold: float | None = None
    player: str | None = None


def router(archive: Archive, lanes: Lanes) -> APIRouter:
    routes = APIRouter(prefix="/api/watchlists", tags=["watchlists"], route_class=WarningRoute)

    def existing(name: str) -> Watchlist:
        if found := archive.watchlists.find(name):
            return found
        raise HTTPException(404, f'There is no watchlist "{name}".')

    @routes.get("")
    @lanes.reads
    def list_watchlists() -> Response:
        """All lists in order of name, each with its terms and its number of detections."""
        counts = archive.watchlists.counts()
        return JSONResponse({"watchlists": [_shown(it, counts.get(it.name, 0)) for it in archive.watchlists]})

    @routes.put(_ONE)
    @lanes.writes
    def save_watchlist(name: str, given: NewWatchlist, request: Request) -> Response:
        """Make or replace a list. The answer comes once it has run over the archive."""
        status = 200 if archive.watchlists.find(name) else 201
        player = given.player or str(request.base_url)
        count = archive.watchlists.save(name, given.watched(), threshold=given.threshold, player=player)
        return JSONResponse(_shown(existing(name), count), status)

    @routes.post(f"{_ONE}/terms")
    @lanes.writes
    def add_terms(name: str, given: NewTerms, request: Request) -> Response:
        """Add to a list, which is made if it is missing and otherwise keeps its terms and settings."""
        status = 200 if archive.watchlists.find(name) else 201
        count = archive.watchlists.add(name, given.watched(), player=str(request.base_url))
        return JSONResponse(_shown(existing(name), count), status)

    @routes.delete(_ONE)
    @lanes.writes
    def remove_watchlist(name: str) -> Response:
        """Remove a list and its detections."""
        archive.watchlists.remove(existing(name).name)
        return JSONResponse({"deleted": name})

    @routes.get(f"{_ONE}/detections")
    @lanes.reads
    def list_detections(
        name: str, limit: Limit = DEFAULT_LIMIT, after: str = "", format: Literal["json", "csv"] = "json"
    ) -> Response:
        """The latest first. Pass `next` as `after` for the following page."""
        name, most = existing(name).name, None if wants_all(limit, format) else limit
        with closing(archive.watchlists.hits(name)) as found:
            rest = _following(found, after)
            if format == "csv":
                rows = (_without_media(it).values() for _, it in islice(rest, most))
                return download(partial(write_csv, DETECTION_FIELDS, rows), f"detections {name}")
            page = list(islice(rest, limit + 1))
        listed = [it.to_json() for _, it in page[:limit]]
        return JSONResponse({"detections": listed, "next": page[limit - 1][0] if len(page) > limit else None})

    return routes


def _shown(watchlist: Watchlist, detections: int) -> dict[str, Any]:
    own = {name: getattr(watchlist, name) for name in ("name", "threshold", "player")}
    return own | {"terms": [*map(asdict, watchlist.terms)], "detections": detections}


def _without_media(detection: Detection) -> dict[str, Any]:
    """A file that is passed around should not carry the server's paths."""
    return detection.to_json() | {"metadata": {k: v for k, v in detection.metadata.items() if k != "media"}}


def _following(found: Iterable[Detection], after: str) -> Iterator[tuple[str, Detection]]:
    """Each with its cursor: a time and a rank within it, so that newer detections do not shift a page."""
    cursor = _CURSOR.fullmatch(after)
    if after and not cursor:
        raise UsageError("after: this is not the `next` of a page of detections.")
    for timestamp, together in groupby(found, key=lambda it: it.timestamp):
        for rank, detection in enumerate(together):
            if not cursor or (timestamp, -rank) < (cursor[1], -int(cursor[2])):
                yield f"{timestamp}_{rank}", detection
