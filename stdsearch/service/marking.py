"""The routes for wordings, marks and kept pronunciations."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from stdsearch.archive import Archive
from stdsearch.errors import UsageError
from stdsearch.query.spoken import MAX_TERM_LENGTH
from stdsearch.search.options import Method, Options
from stdsearch.search.wordings import POSSIBLE_WORDINGS
from stdsearch.service.downloads import download
from stdsearch.service.lanes import Lanes
from stdsearch.service.parameters import Filtered, WarningRoute
from stdsearch.service.searching import Correction
from stdsearch.service.settings import MAX_HITS
from stdsearch.transcript import Term

_Text = Annotated[str, Query(max_length=MAX_TERM_LENGTH)]
_Optional = Annotated[str | None, Query(max_length=MAX_TERM_LENGTH)]
_Field = Annotated[str, Field(max_length=2 * MAX_TERM_LENGTH + 1)]


class NewMark(BaseModel):
    """On the wording `heard`, or on the hit with this `id` in its `recording`."""

    model_config = ConfigDict(extra="forbid")  # A misspelled `id` would mark the wording everywhere.

    term: _Field
    verdict: Literal["right", "wrong"]
    heard: _Field | None = None
    id: _Field | None = None
    recording: _Field | None = None


def router(archive: Archive, lanes: Lanes) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["marks"], route_class=WarningRoute)

    @routes.get("/wordings")
    @lanes.reads
    def wordings(
        q: _Text,
        filters: Filtered,
        pronunciation: _Text = "",
        possible: Annotated[int, Query(ge=0, le=MAX_HITS)] = POSSIBLE_WORDINGS,
        method: Method = Method.RERANKED,
    ) -> Response:
        """How a term's matches are written, with counts, and the best `possible` other wordings."""
        typed = Term.parse(q)
        term = Term(typed.text, pronunciation.strip() or typed.pronunciation)
        found = archive.wordings(term, possible=possible, filters=filters, options=Options(method))
        return JSONResponse(
            {"wordings": [it.to_json() for it in found], "warnings": archive.warnings(filters)}
        )

    @routes.get("/marks")
    @lanes.reads
    def list_marks(term: _Optional = None, format: Literal["json", "csv"] = "json") -> Response:
        """All marks, or one term's, the oldest first."""
        if format == "csv":
            return download(lambda out: archive.marks.export(out, term), "marks")
        found = archive.marks if term is None else archive.marks.of(term)
        return JSONResponse({"marks": [it.to_json() for it in found]})

    @routes.put("/marks")
    @lanes.writes
    def put_mark(mark: NewMark) -> Response:
        """Say whether a wording, or one hit, is the term. It replaces an earlier mark on the same."""
        right = mark.verdict == "right"
        if mark.id is not None:
            hit = archive.marks.find_hit(mark.term, mark.id, recording=mark.recording)
            return JSONResponse(archive.marks.add_hit(hit, right=right).to_json())
        if mark.heard is None or mark.recording is not None:
            raise UsageError("Give `heard` for a wording, or `id` and `recording` for one hit.")
        return JSONResponse(archive.marks.add(mark.term, mark.heard, right=right).to_json())

    @routes.delete("/marks")
    @lanes.writes
    def undo_marks(term: _Text, heard: _Optional = None, id: _Optional = None, all: bool = False) -> Response:
        """Undo the mark on a wording or on a hit, or `all` of the term's."""
        if sum([heard is not None, id is not None, all]) != 1:
            raise UsageError("Give one of `heard`, `id` and `all=true`.")
        return JSONResponse({"marks": [it.to_json() for it in archive.marks.remove(term, heard, id=id)]})

    def kept(text: str | None) -> Response:
        own = archive.pronunciations
        entries = own if text is None else [Term(text, it) for it in own.of(text)]
        return JSONResponse(
            {"lexicon": [{"text": it.text, "pronunciation": it.pronunciation} for it in entries]}
        )

    @routes.get("/lexicon")
    @lanes.reads
    def list_pronunciations(text: _Optional = None) -> Response:
        """The pronunciations that the store keeps: all, or those of one text."""
        return kept(text)

    @routes.post("/lexicon")
    @lanes.writes
    def add_pronunciation(correction: Correction) -> Response:
        """Keep a pronunciation beside those that the text has, and list them."""
        archive.pronunciations.add(correction.text, correction.pronunciation)
        return kept(correction.text)

    @routes.delete("/lexicon")
    @lanes.writes
    def remove_pronunciation(text: _Text, pronunciation: _Text) -> Response:
        """Remove one, and list those that are left."""
        archive.pronunciations.remove(text, pronunciation)
        return kept(text)

    return routes
