"""The routes that poll for detections, and that set webhooks."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict

from stdsearch.archive import Archive
from stdsearch.service.lanes import Lanes
from stdsearch.service.parameters import WarningRoute
from stdsearch.service.settings import MAX_HITS

_ONE = "/webhooks/{name:path}"


class NewWebhook(BaseModel):
    """Without a `secret`, one is made."""

    model_config = ConfigDict(extra="forbid")

    url: str
    secret: str | None = None


def router(archive: Archive, lanes: Lanes) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["watchlists"], route_class=WarningRoute)

    def existing(name: str) -> str:
        if found := archive.watchlists.find(name):
            return found.name
        raise HTTPException(404, f'There is no watchlist "{name}".')

    @routes.get("/detections")
    @lanes.reads
    def poll_detections(
        name: Annotated[str, Query(alias="list", description="A watchlist. By default, all.")] = "",
        after: Annotated[str, Query(description="The `cursor` of the last poll, or `now`.")] = "",
        limit: Annotated[int, Query(ge=1, le=MAX_HITS)] = 100,
    ) -> Response:
        """Detections in the order in which they were stored. Poll again with `cursor` as `after`."""
        page = archive.watchlists.poll(existing(name) if name else None, after=after, limit=limit)
        return JSONResponse(
            {"detections": [it.to_json() for it in page], "cursor": page.cursor, "more": page.more}
        )

    @routes.get("/webhooks")
    @lanes.reads
    def list_webhooks() -> Response:
        """Each webhook's list and origin, what it is owed, and why its last attempt failed."""
        return JSONResponse({"webhooks": [*map(asdict, archive.webhooks)]})

    @routes.put(_ONE)
    @lanes.writes
    def set_webhook(name: str, given: NewWebhook) -> Response:
        """Post a list's new detections to `url`. Only this answer shows the secret."""
        name = existing(name)
        secret = archive.webhooks.set(name, given.url, secret=given.secret)
        return JSONResponse({"list": name, "secret": secret}, headers={"Cache-Control": "no-store"})

    @routes.delete(_ONE)
    @lanes.writes
    def remove_webhook(name: str) -> Response:
        """Stop posting for a list, and drop what is owed."""
        archive.webhooks.remove(existing(name))
        return JSONResponse({"deleted": name})

    return routes
