"""The filters in a query string, and warnings of the parameters that had no effect."""

import json
from collections.abc import Callable, Coroutine, Iterator, Sequence
from typing import Annotated, Any, get_origin

from fastapi import Depends, Query, Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute

from stdsearch.errors import UsageError
from stdsearch.query.filters import Filters
from stdsearch.service.settings import MAX_FILTER_VALUES, MAX_HITS

_Several = Annotated[tuple[str, ...], Query(max_length=MAX_FILTER_VALUES)]
_MOST_WARNINGS = 10
_LONGEST_HEADER = 300


async def _filters(
    speaker: _Several = (), recording: _Several = (), since: str = "", until: str = "", where: _Several = ()
) -> Filters:
    return Filters.of(_given(recording), _given(speaker), since or None, until or None, _given(where))


Filtered = Annotated[Filters, Depends(_filters)]
Limit = Annotated[int, Query(ge=0, le=MAX_HITS, description="0 for all, in a download.")]


def wants_all(limit: int, kind: str) -> bool:
    if not limit and kind == "json":
        raise UsageError("limit: 0 is for downloads. Add format=csv, or page with `after`.")
    return not limit


class WarningRoute(APIRoute):
    """Names the parameters that it ignored, in headers and among a JSON answer's `warnings`."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, known = super().get_route_handler(), dict(_parameters(self.dependant))

        async def handle_and_warn(request: Request) -> Response:
            response = await handle(request)
            if warnings := list(_ignored(request, known))[:_MOST_WARNINGS]:
                add_warning_headers(response, warnings)
                if response.media_type == "application/json":
                    answer = json.loads(bytes(response.body))
                    answer["warnings"] = [*answer.get("warnings", ()), *warnings]
                    response.body = json.dumps(answer, ensure_ascii=False).encode()
                    response.headers["Content-Length"] = str(len(response.body))
            return response

        return handle_and_warn


def add_warning_headers(response: Response, warnings: Sequence[str]) -> None:
    """In the form that OpenSearch's clients pass on to their callers."""
    for warning in warnings[:_MOST_WARNINGS]:
        warning = warning.replace('"', "'").replace("\x7f", "?")  # They cut at an escaped quote too.
        while len(quoted := json.dumps(warning)) > _LONGEST_HEADER:
            warning = warning[: len(warning) * 3 // 4]
        response.headers.append("Warning", f"299 stdsearch {quoted}")


def _parameters(dependant: Dependant) -> Iterator[tuple[str, bool]]:
    """Each one's name, and whether it may be repeated."""
    for field in dependant.query_params:
        yield field.alias, get_origin(field.field_info.annotation) is tuple
    for inner in dependant.dependencies:
        yield from _parameters(inner)


def _ignored(request: Request, known: dict[str, bool]) -> Iterator[str]:
    for name in request.query_params:
        if name not in known:
            takes = ", ".join(known) or "none"
            yield f'The parameter "{name[:100]}" is unknown and was ignored. This route takes {takes}.'
        elif not known[name] and len(set(request.query_params.getlist(name))) > 1:
            yield f'The parameter "{name}" has several values, and only the last was used.'


def _given(values: Sequence[str]) -> list[str] | None:
    """A form sends its empty fields too."""
    return [value for value in values if value] or None
