"""Makes the OpenAPI document say what the routes really answer, which FastAPI cannot see."""

from dataclasses import dataclass
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from stdsearch.service import answers
from stdsearch.service.refusals import is_native

_Json = dict[str, Any]
_SCHEMAS = "#/components/schemas/"
_CSV, _LINES = "text/csv", "application/x-ndjson"


@dataclass(frozen=True, slots=True)
class Outcomes:
    """A route's JSON `shape`, the types of `files` that it sends, and its statuses beyond the common ones."""

    shape: type[BaseModel] | None
    statuses: tuple[int, ...] = ()
    files: tuple[str, ...] = ()


OUTCOMES = {
    "GET /health": Outcomes(answers.Health),
    "GET /metrics": Outcomes(None, files=("text/plain",)),
    "GET /api/search": Outcomes(answers.Hits, files=(_CSV,)),
    "GET /api/query": Outcomes(answers.Matches, files=(_CSV, _LINES)),
    "GET /api/count": Outcomes(answers.Counts),
    "GET /api/parse": Outcomes(answers.Parsed),
    "GET /api/wordings": Outcomes(answers.Wordings),
    "GET /api/marks": Outcomes(answers.Marks, files=(_CSV,)),
    "PUT /api/marks": Outcomes(answers.Mark),
    "DELETE /api/marks": Outcomes(answers.Marks),
    "GET /api/lexicon": Outcomes(answers.Lexicon),
    "PUT /api/lexicon": Outcomes(answers.KeptTerm),
    "POST /api/lexicon": Outcomes(answers.Lexicon),
    "DELETE /api/lexicon": Outcomes(answers.Lexicon),
    "GET /api/watchlists": Outcomes(answers.Watchlists),
    "PUT /api/watchlists/{name}": Outcomes(answers.Watchlist, (201,)),
    "POST /api/watchlists/{name}/terms": Outcomes(answers.Watchlist, (201,)),
    "DELETE /api/watchlists/{name}": Outcomes(answers.Deleted, (404,)),
    "GET /api/watchlists/{name}/detections": Outcomes(answers.Detections, (404,), (_CSV,)),
    "GET /api/detections": Outcomes(answers.Polled, (404,)),
    "GET /api/webhooks": Outcomes(answers.Webhooks),
    "PUT /api/webhooks/{name}": Outcomes(answers.WebhookSecret, (404,)),
    "DELETE /api/webhooks/{name}": Outcomes(answers.Deleted, (404,)),
    "GET /api/status": Outcomes(answers.Status),
    "GET /api/facets": Outcomes(answers.Facets),
    "GET /api/recordings": Outcomes(answers.Recordings),
    "GET /api/recordings/{id}": Outcomes(answers.Recording, (404,)),
    "PUT /api/recordings/{id}": Outcomes(answers.Added, (201, 415, 422)),
    "PATCH /api/recordings/{id}": Outcomes(answers.Summary, (404,)),
    "DELETE /api/recordings/{id}": Outcomes(answers.Deleted, (404,)),
    "GET /media/{id}": Outcomes(None, (206, 404), ("audio/*", "video/*")),
    "POST /{index}/_search": Outcomes(answers.OpenSearchHits, (404,)),
    "POST /{index}/_count": Outcomes(answers.OpenSearchCount, (404,)),
}
_MEANINGS = {
    200: "Done.",
    201: "Made, since it did not exist.",
    206: "The range that was asked for.",
    400: "A bad argument, or a fault in a query.",
    401: "The service has a key, and it was not given.",
    403: "A refused host or write, or something that the key does not reach.",
    404: "There is no such thing.",
    413: "The body is too large.",
    415: "The body is a form, not the file itself.",
    422: "The transcript cannot be read.",
    429: "Too many requests are waiting. Nothing was begun; see Retry-After.",
    500: "The service failed, or cannot use its store. Its log says why.",
    503: "The store is down or busy; see Retry-After.",
}
_PARAMETERS = {
    "speaker": "Only this speaker. May be repeated.",
    "recording": "Only this recording. May be repeated.",
    "since": "The first year, month, day or moment, such as 2024-03.",
    "until": "The last one, which is included.",
    "where": "KEY=VALUE in the metadata. For = may stand !=, <, <=, > or >=. May be repeated.",
    "after": "The `next` of the page before.",
    "min_score": "The least score that counts as a match.",
    "pronunciation": "A respelling such as shuh-VAWN, or kana.",
}


def describe(app: FastAPI) -> None:
    generate = app.openapi

    def document() -> _Json:
        if not app.openapi_schema:
            app.openapi_schema = _for_version_3_0(_completed(generate()))
        return app.openapi_schema

    app.openapi = document  # type: ignore[method-assign]


def _completed(document: _Json) -> _Json:
    shapes = [it.shape for it in OUTCOMES.values() if it.shape]
    shapes += [answers.Refusal, answers.OpenSearchRefusal]
    _, own = models_json_schema([(it, "validation") for it in shapes], ref_template=_SCHEMAS + "{model}")
    components = document["components"]
    given = {name: it for name, it in components["schemas"].items() if not name.endswith("ValidationError")}
    components["schemas"] = given | own["$defs"]
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{}, {"key": []}]  # Whether one is needed depends on how the service was started.
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            operation["responses"] = _responses(method.upper(), path, operation)
            for parameter in operation.get("parameters", ()):
                if parameter["name"] in _PARAMETERS:
                    parameter.setdefault("description", _PARAMETERS[parameter["name"]])
    return document


def _responses(method: str, path: str, operation: _Json) -> _Json:
    """In place of FastAPI's 422, since a bad argument gets 400."""
    responses = {status: it for status, it in operation["responses"].items() if status != "422"}
    statuses = {403, 429, 500, 503} | ({401} if path != "/health" else set())
    if "parameters" in operation or "requestBody" in operation:
        statuses |= {400, 413} if "requestBody" in operation else {400}
    success: _Json = {}
    if outcomes := OUTCOMES.get(f"{method} {path}"):
        statuses |= {200, *outcomes.statuses}
        success = _json(outcomes.shape) if outcomes.shape else {}
        success |= {kind: {"schema": {"type": "string", "format": "binary"}} for kind in outcomes.files}
    failure = _json(answers.Refusal if is_native(path) else answers.OpenSearchRefusal)
    for status in statuses:
        content = success if status < 400 else failure
        responses[str(status)] = {"description": _MEANINGS[status], "content": content}
    return dict(sorted(responses.items()))


def _json(shape: type[BaseModel]) -> _Json:
    return {"application/json": {"schema": {"$ref": _SCHEMAS + shape.__name__}}}


def _for_version_3_0(node: Any) -> Any:
    """Pydantic writes the schemas of OpenAPI 3.1. In 3.0, null is no type but a flag."""
    if isinstance(node, list):
        return [*map(_for_version_3_0, node)]
    if not isinstance(node, dict):
        return node
    node = {key: _for_version_3_0(value) for key, value in node.items()}
    if "const" in node:
        node["enum"] = [node.pop("const")]
    for side in ("Minimum", "Maximum"):
        if f"exclusive{side}" in node:
            node[side.lower()], node[f"exclusive{side}"] = node[f"exclusive{side}"], True
    if {"type": "null"} in node.get("anyOf", ()):
        others = [it for it in node.pop("anyOf") if it != {"type": "null"}]
        is_plain = len(others) == 1 and "$ref" not in others[0]
        node |= (others[0] if is_plain else {"anyOf": others}) | {"nullable": True}
        if "enum" in node:
            node["enum"] = [*node["enum"], None]
    return node
