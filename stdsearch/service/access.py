"""The routes that a bound key may use. Any other, a new one too, refuses it."""

from fastapi import HTTPException, Request

from stdsearch.service.callers import caller

FOR_BOUND_KEYS = {
    "/": {"GET", "HEAD"},
    "/docs": {"GET"},
    "/docs/start.js": {"GET"},
    "/health": {"GET"},
    "/api/count": {"GET"},
    "/api/detections": {"GET"},
    "/api/facets": {"GET"},
    "/api/lexicon": {"GET"},
    "/api/marks": {"GET", "PUT", "DELETE"},
    "/api/parse": {"GET"},
    "/api/query": {"GET"},
    "/api/recordings": {"GET"},
    "/api/recordings/{id:path}": {"GET", "PUT", "PATCH", "DELETE"},
    "/api/search": {"GET"},
    "/api/status": {"GET"},
    "/api/watchlists": {"GET"},
    "/api/watchlists/{name:path}/detections": {"GET"},
    "/api/wordings": {"GET"},
    "/media/{id:path}": {"GET", "HEAD"},
    "/{index}/_count": {"GET", "POST"},
    "/{index}/_search": {"GET", "POST"},
}


async def check_route(request: Request) -> None:
    if caller().is_bound and request.method not in FOR_BOUND_KEYS.get(request.scope["route"].path, ()):
        raise HTTPException(403, "This concerns the whole store, and the key is bound to a part of it.")
