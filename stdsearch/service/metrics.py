"""Request counts and durations, and the follower's lag, for Prometheus."""

import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, values
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stdsearch.indexing.following.checkpoint import Lag
from stdsearch.service.shared import Shared

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}


def count_in(folder: Path) -> None:
    """Have this process's forks keep their counts in files, where each can add them all up."""
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(folder)
    values.ValueClass = values.get_value_class()


def registry_of(shared: Shared) -> CollectorRegistry:
    registry = CollectorRegistry()
    if shared.metrics_folder:
        MultiProcessCollector(registry, str(shared.metrics_folder))
        registry.register(_Workers(shared))
    else:
        ProcessCollector(registry=registry)
    return registry


class _Workers:
    """The `process_` metrics of every worker, whichever of them is asked."""

    def __init__(self, shared: Shared) -> None:
        pids = (partial(shared.pids.__getitem__, number) for number in range(len(shared.pids)))
        self._collectors = [ProcessCollector(pid=pid, registry=None) for pid in pids]

    def collect(self) -> Iterator[Metric]:
        merged: dict[str, Metric] = {}
        for number, collector in enumerate(self._collectors):
            for it in collector.collect():
                family = merged.setdefault(it.name, Metric(it.name, it.documentation, it.type))
                family.samples += [sample._replace(labels={"worker": str(number)}) for sample in it.samples]
        yield from merged.values()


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

    def __init__(self, app: ASGIApp, registry: CollectorRegistry | None) -> None:
        self._app = app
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
