"""The routes that an OpenSearch client calls."""

import json
from collections.abc import Callable, Collection
from importlib.metadata import version
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from starlette.datastructures import Headers
from starlette.routing import Match
from starlette.types import Scope

from stdsearch.archive import Archive
from stdsearch.errors import StdsearchError, StoreError, UnavailableError
from stdsearch.service.dsl.bodies import read_json
from stdsearch.service.dsl.parsing import ILLEGAL_ARGUMENT, Json, RefusalError, flag
from stdsearch.service.dsl.searching import PARAMETERS, Search, count_of
from stdsearch.service.lanes import Lane
from stdsearch.service.parameters import add_warning_headers

_Work = Callable[[Any, dict[str, str], Archive], Json]
_EXAMPLE = {"query": {"spoken_term": {"term": "Affimed"}}}
_BODY = {
    "requestBody": {"content": {"application/json": {"schema": {"type": "object"}, "example": _EXAMPLE}}}
}


class _ClientRoute(APIRoute):
    """Leaves a path to the page unless an API client asks: it names JSON, and a browser does not."""

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        headers = Headers(scope=scope)
        wanted = headers.get("accept", "") + headers.get("content-type", "")
        return super().matches(scope) if "json" in wanted and "html" not in wanted else (Match.NONE, {})


def router(archive: Archive, name: str, reads: Lane) -> APIRouter:
    """`archive`, served as the index `name`."""
    routes = APIRouter(tags=["OpenSearch API"])

    def info() -> Json:
        # Clients choose their dialect by `number`, so it is that of the API and not our own.
        numbers = {"distribution": "opensearch", "number": "2.19.0", "stdsearch": version("stdsearch")}
        return {"name": "stdsearch", "cluster_name": name, "version": numbers}

    routes.add_api_route("/", info, include_in_schema=False, route_class_override=_ClientRoute)

    @routes.head("/", include_in_schema=False)
    def ping() -> Response:
        return Response()

    async def answered(index: str, request: Request, takes: Collection[str], work: _Work) -> Response:
        try:
            body = await read_json(request)
            _check_index(index, name)
            parameters = _parameters(request, takes)
            is_pretty = flag(parameters.get("pretty", False), "pretty")
            answer = await reads.run(lambda: work(body, parameters, archive))
        except StdsearchError as error:
            refusal = _refusal(error)
            return _response(refusal.to_json(), refusal.status)
        response = _response(answer, 200, is_pretty)
        add_warning_headers(response, answer.get("warnings", ()))
        return response

    @routes.get("/{index}/_search", include_in_schema=False)
    @routes.post("/{index}/_search", openapi_extra=_BODY)
    async def search(index: str, request: Request) -> Response:
        """Search with a `spoken_term` or a `spoken_query`, alone or in a `bool` with filters."""
        return await answered(
            index,
            request,
            PARAMETERS,
            lambda body, given, archive: Search.parse(body, given).answer(archive, name),
        )

    @routes.get("/{index}/_count", include_in_schema=False)
    @routes.post("/{index}/_count", openapi_extra=_BODY)
    async def count(index: str, request: Request) -> Response:
        """The number of a `spoken_term`'s hits, or of a `spoken_query`'s recordings."""
        return await answered(index, request, ("min_score",), count_of)

    return routes


def _check_index(index: str, name: str) -> None:
    if index != name:
        details = {
            "index": index,
            "resource.id": index,
            "resource.type": "index_or_alias",
            "index_uuid": "_na_",
        }
        raise RefusalError(f"no such index [{index}]", "index_not_found_exception", 404, details)


def _parameters(request: Request, takes: Collection[str]) -> dict[str, str]:
    for key in request.query_params:
        if key not in (*takes, "pretty"):
            raise RefusalError(
                f"request [{request.url.path}] contains unrecognized parameter: [{key}]", ILLEGAL_ARGUMENT
            )
        if len(request.query_params.getlist(key)) > 1:
            raise RefusalError(f"parameter [{key}] is given more than once", ILLEGAL_ARGUMENT)
    return dict(request.query_params)


def _refusal(error: StdsearchError) -> RefusalError:
    if isinstance(error, RefusalError):
        return error
    if isinstance(error, StoreError):
        status = 503 if isinstance(error, UnavailableError) else 500
        return RefusalError(str(error), "search_phase_execution_exception", status)
    return RefusalError(str(error), ILLEGAL_ARGUMENT)


def _response(body: Json, status: int, is_pretty: bool = False) -> Response:
    content = json.dumps(body, ensure_ascii=False, indent=2 if is_pretty else None)
    return Response(content, status, media_type="application/json")
