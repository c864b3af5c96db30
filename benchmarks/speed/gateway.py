"""What the gateway adds to a request without a spoken clause, and how long a common term takes."""

import json
import statistics
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit

import click

from benchmarks.speed.report import markdown
from stdsearch import Archive, IndexSource
from stdsearch.indexing.batches import pages
from tests.service.gateway.rig import NAME, create, write
from tests.services.gateway import GatewayProcess
from tests.services.server import HOST

DOCUMENTS, ROUNDS = 20_000, 1000
TURNS_PER_CALL = 50
TEXTS = ("we fly to Liechtenstein today", "is Liechtenstein open")
PLAIN = {
    "search": ("POST", "/turns/_search", {"query": {"match": {"text": "open"}}}),
    "get": ("GET", f"/turns/_doc/{0:020}", None),
}


def timed(connection: HTTPConnection, method: str, path: str, body: Any) -> tuple[float, bytes]:
    """In milliseconds."""
    data, began = body and json.dumps(body).encode(), time.perf_counter()
    connection.request(method, path, data, {"Content-Type": "application/json"})
    reply = connection.getresponse()
    answer = reply.read()
    if reply.status != 200:
        raise click.ClickException(f"{path}: {answer[:500]!r}")
    return 1000 * (time.perf_counter() - began), answer


def fill(url: str, count: int) -> None:
    """Every document says the name. Its id is as long as one that the cluster makes."""
    create(url, {"unrelated": {"call": "unrelated", "at": 0, "text": "good morning"}})
    for numbers in pages(range(count), 10_000):
        turns = {
            f"{it:020}": {
                "call": str(it // TURNS_PER_CALL),
                "at": it % TURNS_PER_CALL * 5,
                "text": TEXTS[it % 2],
            }
            for it in numbers
        }
        write(url, turns)


def added_latency(direct: HTTPConnection, through: HTTPConnection) -> str:
    """The two ways take turns, and the first half of the rounds only warms them up."""
    rows = []
    for name, request in PLAIN.items():
        pairs = [[timed(way, *request)[0] for way in (direct, through)] for _ in range(2 * ROUNDS)][ROUNDS:]
        alone, proxied = map(statistics.median, zip(*pairs, strict=True))
        added = statistics.quantiles([second - first for first, second in pairs], n=20)
        rows.append([name, *(f"{it:.2f}" for it in (alone, proxied, added[9], added[18], proxied / alone))])
    headings = (
        "Request",
        "Direct, ms",
        "Through the gateway",
        "Added, median",
        "Added, 95th percentile",
        "Ratio",
    )
    return markdown(headings, rows)


def common_term(through: HTTPConnection) -> str:
    rows = []
    for name in "The first request", "The same again, without a search of the store":
        took, answer = timed(through, "POST", "/turns/_search", {"query": NAME, "track_total_hits": True})
        rows.append([name, f"{json.loads(answer)['hits']['total']['value']:,}", f"{took:,.0f}"])
    return markdown(["`spoken_term`", "Documents", "ms"], rows)


def tables(node: str) -> str:
    """It makes the index `turns` on the node, and deletes it."""
    url = f"{node}/turns"
    with TemporaryDirectory() as folder, closing(HTTPConnection(urlsplit(node).netloc)) as direct:
        fill(url, DOCUMENTS)
        with Archive(store := Path(folder) / "calls.db") as archive:
            archive.follow(IndexSource(url, "text", id="call", start="at"), once=True)
        with (
            GatewayProcess(Path(folder) / "gateway", "gateway", "--store", store) as gateway,
            closing(HTTPConnection(HOST, gateway.port)) as through,
        ):
            found = f"{added_latency(direct, through)}\n\n{common_term(through)}"
        timed(direct, "DELETE", "/turns", None)
    return found
