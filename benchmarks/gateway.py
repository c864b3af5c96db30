"""What the gateway adds to a request without a spoken clause, and how long a common term takes.

python -m benchmarks.gateway [--documents 250000]
"""

import json
import statistics
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from stdsearch import Archive, IndexSource
from stdsearch.indexing.batches import pages
from tests.service.gateway.rig import NAME, create, write
from tests.services.gateway import GatewayProcess
from tests.services.opensearch_node import OpenSearchNode
from tests.services.server import HOST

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


def added_latency(direct: HTTPConnection, through: HTTPConnection, rounds: int) -> None:
    """The two ways take turns, and the first half of the rounds only warms them up."""
    click.echo(
        "| Request | Direct, ms | Through the gateway | Added, median | Added, 95th percentile | Ratio |"
    )
    click.echo("|---|---|---|---|---|---|")
    for name, request in PLAIN.items():
        pairs = [[timed(way, *request)[0] for way in (direct, through)] for _ in range(2 * rounds)][rounds:]
        alone, proxied = map(statistics.median, zip(*pairs, strict=True))
        added = statistics.quantiles([second - first for first, second in pairs], n=20)
        figures = (alone, proxied, added[9], added[18], proxied / alone)
        click.echo(f"| {name} | {' | '.join(f'{it:.2f}' for it in figures)} |")


def common_term(through: HTTPConnection) -> None:
    for name in ("first", "repeated"):
        took, answer = timed(through, "POST", "/turns/_search", {"query": NAME, "track_total_hits": True})
        total = json.loads(answer)["hits"]["total"]["value"]
        click.echo(f"spoken_term, {name}: {total:,} documents in {took:,.0f} ms")


@click.command()
@click.option("--documents", default=1000, show_default=True, help="How many say the term.")
@click.option("--rounds", default=1000, show_default=True, help="Timed requests of each kind.")
def main(documents: int, rounds: int) -> None:
    with TemporaryDirectory() as folder, OpenSearchNode(Path(folder) / "node", java_options="") as node:
        url, store = f"{node.url}/turns", Path(folder) / "calls.db"
        fill(url, documents)
        with Archive(store) as archive:
            archive.follow(IndexSource(url, "text", id="call", start="at"), once=True)
        with (
            GatewayProcess(Path(folder) / "gateway", "gateway", "--store", store) as gateway,
            closing(HTTPConnection(HOST, node.port)) as direct,
            closing(HTTPConnection(HOST, gateway.port)) as through,
        ):
            added_latency(direct, through, rounds)
            common_term(through)


if __name__ == "__main__":
    main()
