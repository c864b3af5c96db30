"""The routes that list, read, add and delete recordings, and play their media."""

import unicodedata
from dataclasses import asdict
from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import FileResponse, JSONResponse

from stdsearch.archive import Archive
from stdsearch.formats import TranscriptFile
from stdsearch.formats.files import unpacks_beyond
from stdsearch.query.filters import Filters
from stdsearch.service import uploads
from stdsearch.service.callers import caller
from stdsearch.service.doubts import Doubts
from stdsearch.service.facets import Facets
from stdsearch.service.lanes import Lanes
from stdsearch.service.media import MediaFolders
from stdsearch.service.parameters import Filtered, WarningRoute
from stdsearch.service.settings import Settings
from stdsearch.service.shared import Shared
from stdsearch.service.transcripts import playable
from stdsearch.stores.protocol import Entry
from stdsearch.transcript import DOCUMENTS

MAX_PAGE = 1000


async def _id(id: str) -> str:
    return unicodedata.normalize("NFC", id)


async def _body(request: Request) -> bytes:
    return await request.body()


def _takes(content_type: str, **schema: str) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {content_type: {"schema": schema}}}}


_Id = Annotated[str, Depends(_id)]
_Body = Annotated[bytes, Depends(_body)]
_ONE = "/api/recordings/{id:path}"


def router(
    archive: Archive, settings: Settings, media: MediaFolders, lanes: Lanes, shared: Shared
) -> APIRouter:
    routes = APIRouter(tags=["recordings"], route_class=WarningRoute)
    facets, doubts = Facets(archive, shared), Doubts(archive)

    def warnings_of(filters: Filters) -> dict[str, Any]:
        warnings = archive.warnings(filters)
        return {"warnings": warnings} if warnings else {}

    def entry_of(name: str) -> Entry:
        if entry := archive.entries([name]).get(name):
            return entry
        raise _missing(name)

    @routes.get("/api/status")
    @lanes.reads
    def status() -> dict[str, Any]:
        """The store's totals."""
        return asdict(archive.status()) | {"writable": not caller().read_only, "bound": caller().is_bound}

    @routes.get("/api/facets")
    @lanes.reads
    def list_facets(filters: Filtered) -> dict[str, Any]:
        """The commonest speakers and metadata values of the recordings that pass the filters."""
        return facets.get(filters) | warnings_of(filters)

    @routes.get("/api/recordings")
    @lanes.reads
    def list_recordings(
        filters: Filtered, limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 100, after: str = ""
    ) -> dict[str, Any]:
        """In order of id. Pass `next` as `after` for the following page."""
        page = list(islice(archive.recordings(filters=filters, after=after), limit + 1))
        return {
            "recordings": [_summary(entry) for entry in page[:limit]],
            "next": page[limit - 1].id if len(page) > limit else None,
            **warnings_of(filters),
        }

    @routes.get(_ONE)
    @lanes.reads
    def read_recording(name: _Id, doubtful: bool = True) -> Response:
        """A recording with every recogniser's words, and the stretches that were probably misrecognised."""
        stored = archive.stored([name]).get(name)
        if not stored:
            raise _missing(name)
        described = _summary(stored.entry) | media.link(name, stored.entry.metadata)
        if doubtful:
            described["doubtful"] = doubts.of(stored)
        return JSONResponse(described | {"transcripts": playable(stored.recording().transcripts)})

    @routes.put(_ONE, openapi_extra=_takes("application/octet-stream", type="string", format="binary"))
    @lanes.writes
    def add_transcript(
        name: _Id,
        content: _Body,
        request: Request,
        recognizer: Annotated[str, Query(max_length=100)] = "",
        language: str = "auto",
        metadata: Annotated[str, Query(description="A JSON object of fields.")] = "",
    ) -> Response:
        """Add or replace one recogniser's transcript. The body is the file, in any supported format."""
        if not content:
            raise HTTPException(400, "The body is empty. Send the transcript file as the body.")
        content_type = request.headers.get("content-type", "").lower()
        if content_type.startswith("multipart/"):
            raise HTTPException(415, "Send the file itself as the body, not a form.")
        # The extension keeps damaged JSON from being read as prose.
        label = "body.json" if "json" in content_type else "body"
        file = TranscriptFile(label, unicodedata.normalize("NFC", recognizer) or "upload", name, content)
        fields = uploads.parse_fields(metadata or "{}")
        if unpacks_beyond(content, settings.max_transcript_bytes):
            raise HTTPException(413, f"The body unpacks to over {settings.max_transcript_bytes:,} bytes.")
        is_new = not archive.entries([name])
        report = uploads.add_transcript(archive, file, language, fields)
        facets.forget()
        outcome = {"changed": bool(report.indexed), "warnings": report.warnings}
        return JSONResponse(_summary(entry_of(name)) | outcome, 201 if is_new else 200)

    @routes.patch(_ONE, openapi_extra=_takes("application/json", type="object"))
    @lanes.writes
    def set_metadata(name: _Id, content: _Body) -> dict[str, Any]:
        """Overwrite the fields in the body, and keep the others."""
        uploads.set_fields(archive, name, uploads.parse_fields(content))
        facets.forget()
        return _summary(entry_of(name))

    @routes.delete(_ONE)
    @lanes.writes
    def delete_recording(name: _Id) -> dict[str, Any]:
        """Remove a recording with all its transcripts. Its media file stays."""
        if not archive.delete([name]):
            raise _missing(name)
        facets.forget()
        return {"deleted": name}

    @routes.head("/media/{id:path}", include_in_schema=False)
    @routes.get("/media/{id:path}", response_class=FileResponse)
    @lanes.reads
    def play(name: _Id) -> Response:
        """A recording's audio or video. Takes range requests."""
        found = media.find(name, entry_of(name).metadata)
        if not found:
            raise HTTPException(404, f'"{name}" has no audio or video in the folders given with --media.')
        return FileResponse(found.path, media_type=found.content_type)

    return routes


def _missing(name: str) -> HTTPException:
    return HTTPException(404, f'There is no recording "{name}".')


def _summary(entry: Entry) -> dict[str, Any]:
    fields = {name: getattr(entry, name) for name in ("id", "language", "seconds", "speakers", "recognizers")}
    return fields | {"metadata": {key: value for key, value in entry.metadata.items() if key != DOCUMENTS}}
