"""Puts the service together."""

import asyncio
from importlib.metadata import version

from fastapi import Depends, FastAPI, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from stdsearch.archive import Archive
from stdsearch.errors import StoreError, UnavailableError
from stdsearch.service import alerts, asking, dsl, marking, recordings, searching, watchlists
from stdsearch.service.access import check_route
from stdsearch.service.callers import CALLERS_ARCHIVE, Doorkeeper
from stdsearch.service.guard import Guard
from stdsearch.service.lanes import Lanes
from stdsearch.service.media import MediaFolders
from stdsearch.service.metrics import LagGauges, Metrics, registry_of
from stdsearch.service.pages import add_pages
from stdsearch.service.reference import describe
from stdsearch.service.refusals import answer_errors
from stdsearch.service.settings import Settings
from stdsearch.service.shared import Shared

HEALTH_SECONDS = 3.0


def create_app(archive: Archive, settings: Settings, shared: Shared | None = None) -> FastAPI:
    """The service over an open archive, which the caller closes."""
    app = FastAPI(
        title="stdsearch",
        version=version("stdsearch"),
        docs_url=None,
        redoc_url=None,
        dependencies=[Depends(check_route)],
    )
    app.openapi_version = "3.0.3"  # The bundled Swagger UI refuses 3.1.
    shared = shared or Shared()
    registry, media = registry_of(shared), MediaFolders(settings.media)
    lanes = app.state.lanes = Lanes()

    @app.get("/health", tags=["operations"])
    async def health() -> dict[str, str]:
        """Whether the store answers. Needs no key."""
        try:
            await asyncio.wait_for(lanes.health.run(lambda: archive.entries(["health"])), HEALTH_SECONDS)
        except TimeoutError:
            raise UnavailableError(f"The store did not answer within {HEALTH_SECONDS:g} seconds.") from None
        return {"status": "ok"}

    @app.get("/metrics", tags=["operations"])
    async def metrics() -> Response:
        """For Prometheus."""
        try:
            lag = await asyncio.wait_for(lanes.health.run(archive.lag), HEALTH_SECONDS)
        except (TimeoutError, StoreError):
            lag = None
        return Response(
            generate_latest(registry) + generate_latest(LagGauges(lag)), media_type=CONTENT_TYPE_LATEST
        )

    app.include_router(searching.router(CALLERS_ARCHIVE, media, lanes))
    app.include_router(asking.router(CALLERS_ARCHIVE, media, lanes))
    app.include_router(marking.router(CALLERS_ARCHIVE, lanes))
    app.include_router(alerts.router(CALLERS_ARCHIVE, lanes))
    app.include_router(watchlists.router(CALLERS_ARCHIVE, lanes))
    app.include_router(recordings.router(CALLERS_ARCHIVE, settings, media, lanes, shared))
    app.include_router(dsl.router(CALLERS_ARCHIVE, index_name(archive), lanes.reads))
    add_pages(app)
    answer_errors(app)
    describe(app)
    app.add_middleware(Guard, settings=settings, doorkeeper=Doorkeeper(archive, settings, lanes.keys))
    app.add_middleware(Metrics, registry=None if shared.metrics_folder else registry)
    return app


def index_name(archive: Archive) -> str:
    """What OpenSearch clients call the archive: its name in the cluster, or its file's without extension."""
    return archive.address.name
