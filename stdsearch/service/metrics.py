"""Request counts and durations, and the follower's lag, for Prometheus."""

import time
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stdsearch.indexing.following.checkpoint import Lag

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}


class LagGauges:
    """There are none without a `lag`, so that a store that cannot be read never looks up to date."""

    def __init__(self, lag: Lag | None) -> None:
        self._lag = lag

    def collect(self) -> Iterator[GaugeMetricFamily]:
        if lag := self._lag:
            for name, meaning, value in (
                ("lag_seconds", "Since the last whole round began.", lag.seconds),
                ("failed_recordings", "Those that cannot be indexed.", lag.failed),
                ("round_failed", "1 if the latest round broke off.", bool(lag.error)),
            ):
                yield GaugeMetricFamily(f"stdsearch_follow_{name}", meaning, value)


class Metrics:
    """Labels hold a route's pattern, never its path, so they stay few and name no recording."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "stdsearch_requests", "Requests answered.", ["method", "route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "stdsearch_request_seconds", "Time to answer.", ["method", "route"], registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status = time.perf_counter(), 500

        async def send_noted(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
            await send(message)

        try:
            await self._app(scope, receive, send_noted)
        finally:
            method = scope["method"] if scope["method"] in _METHODS else "other"
            route = getattr(scope.get("route"), "path", "other")
            self._requests.labels(method, route, status).inc()
            self._seconds.labels(method, route).observe(time.perf_counter() - began)
