"""Puts the service together."""

from importlib.metadata import version

from fastapi import FastAPI, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from stdsearch.archive import Archive
from stdsearch.service import dsl, recordings, searching
from stdsearch.service.guard import Guard
from stdsearch.service.media import MediaFolders
from stdsearch.service.metrics import Metrics
from stdsearch.service.pages import add_pages
from stdsearch.service.refusals import answer_errors
from stdsearch.service.settings import Settings


def create_app(archive: Archive, settings: Settings) -> FastAPI:
    """The service over an open archive, which the caller closes."""
    app = FastAPI(title="stdsearch", version=version("stdsearch"), docs_url=None, redoc_url=None)
    app.openapi_version = "3.0.3"  # The bundled Swagger UI refuses 3.1.
    registry, media = CollectorRegistry(), MediaFolders(settings.media)

    @app.get("/health", tags=["operations"])
    def health() -> dict[str, str]:
        """Whether the store answers. Needs no key."""
        archive.entries(["health"])
        return {"status": "ok"}

    @app.get("/metrics", tags=["operations"])
    async def metrics() -> Response:
        """For Prometheus."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    app.include_router(searching.router(archive, media))
    app.include_router(recordings.router(archive, settings, media))
    app.include_router(dsl.router(archive, index_name(archive)))
    add_pages(app)
    answer_errors(app)
    app.add_middleware(Guard, settings=settings)
    app.add_middleware(Metrics, registry=registry)
    return app


def index_name(archive: Archive) -> str:
    """What OpenSearch clients call the archive: its name in the cluster, or its file's without extension."""
    return archive.address.name
