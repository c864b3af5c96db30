"""Errors as responses."""

import logging
from collections.abc import Mapping

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from stdsearch.errors import NotAllowedError, StdsearchError, StoreError, UnavailableError, UsageError
from stdsearch.query.tokens import QuerySyntaxError

_NATIVE = {"", "api", "media", "static", "docs", "openapi.json", "health", "metrics", "favicon.ico"}
TRY_AGAIN = {"Retry-After": "5"}
_OPENSEARCH_TYPES = {
    401: "security_exception",
    403: "security_exception",
    429: "rejected_execution_exception",
    500: "exception",
    503: "exception",
}
_log = logging.getLogger(__name__)


def is_native(path: str) -> bool:
    """Every other path belongs to the OpenSearch-style API, as does a search of a store called "media"."""
    first, _, rest = path.removeprefix("/").partition("/")
    return first in _NATIVE and rest not in ("_search", "_count", "_msearch")


def refusal(path: str, status: int, message: str, headers: Mapping[str, str] | None = None) -> JSONResponse:
    """In the shape that the clients of `path` expect."""
    message = message.encode(errors="backslashreplace").decode()
    if is_native(path):
        return JSONResponse({"error": message}, status, headers)
    cause = {"type": _OPENSEARCH_TYPES.get(status, "illegal_argument_exception"), "reason": message}
    return JSONResponse({"error": {"root_cause": [cause], **cause}, "status": status}, status, headers)


def answer_errors(app: FastAPI) -> None:
    for kind in (HTTPException, RequestValidationError, StdsearchError, Exception):
        app.add_exception_handler(kind, answer)


async def answer(request: Request, error: Exception) -> JSONResponse:
    path = request.scope["path"]
    match error:
        case HTTPException():
            return refusal(path, error.status_code, error.detail, error.headers)
        case RequestValidationError():
            problems = (f"{_place(item['loc'])}: {item['msg']}" for item in error.errors()[:5])
            return refusal(path, 400, "; ".join(problems))
        case StoreError():
            # The cause names the store's address, which is the operator's business.
            _log.error("%s", error)
            if isinstance(error, UnavailableError):
                return refusal(path, 503, "The store is down or busy. Try again.", TRY_AGAIN)
            return refusal(path, 500, "The store cannot be used. The service's log says why.")
        case QuerySyntaxError() if is_native(path):
            return JSONResponse({"error": str(error), "position": error.position, "cause": error.cause}, 400)
        case NotAllowedError():
            return refusal(path, 403, str(error))
        case StdsearchError():
            return refusal(path, 400 if isinstance(error, UsageError) else 422, str(error))
    return refusal(path, 500, "The service failed. Its log says why.")


def _place(location: tuple[str | int, ...]) -> str:
    return next(part for part in reversed(location) if isinstance(part, str))
