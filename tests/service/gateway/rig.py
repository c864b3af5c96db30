"""A followed index of calls, and a gateway for it on a thread of the test's own process."""

import asyncio
import json
import threading
from contextlib import contextmanager

import requests

from stdsearch import Archive, IndexSource
from stdsearch.service.gateway.app import serving
from stdsearch.service.gateway.finding import MOST_DOCUMENTS, Finder
from stdsearch.service.gateway.upstream import trust_in
from stdsearch.service.running import bind
from tests.services.server import HOST

NAME = {"spoken_term": {"term": "Liechtenstein"}}
NDJSON = {"Content-Type": "application/x-ndjson"}
MAPPING = {
    **{name: {"type": "keyword"} for name in ("call", "team", "who")},
    "at": {"type": "long"},
    "text": {"type": "text"},
    "date": {"type": "date"},
}
# The call "moved" was transferred from one team to the other, and back.
_TURNS = {
    "plain-1": ("red", "agent", 0, "2026-03-02", "our office in Liechtenstein opens on monday"),
    "plain-2": ("red", "caller", 10, "2026-03-02", "then please send me the refund"),
    "moved-1": ("red", "agent", 0, "2026-03-04", "you asked about lichten stein and the supply"),
    "moved-2": ("blue", "caller", 10, "2026-03-04", "chain is confidential so I want a refund"),
    "moved-3": ("red", "agent", 20, "2026-03-04", "Liechtenstein it is then goodbye"),
    "secret-1": ("blue", "agent", 0, "2026-03-17", "the merger in lichten stein is confidential"),
    "other-1": ("red", "caller", 0, "2026-03-18", "nothing but the weather today"),
}
TURNS = {
    id: dict(zip(("team", "who", "at", "date", "text"), values, strict=True), call=id.partition("-")[0])
    for id, values in _TURNS.items()
}
NAMED = {"plain-1", "moved-1", "moved-3", "secret-1"}


def ndjson(*lines):
    return "".join(f"{json.dumps(line)}\n" for line in lines)


def write(url, documents, **options):
    lines = [line for id, fields in documents.items() for line in ({"index": {"_id": id}}, fields)]
    reply = requests.post(f"{url}/_bulk?refresh=true", ndjson(*lines), headers=NDJSON, **options)
    assert not reply.json()["errors"]


def create(url, documents=TURNS, **options):
    settings = {"number_of_shards": 2, "number_of_replicas": 0}
    body = {"settings": settings, "mappings": {"properties": MAPPING}}
    requests.put(url, json=body, **options).raise_for_status()
    write(url, documents, **options)


class CountingArchive(Archive):
    searches = 0

    def documents(self, *arguments, **options):
        self.searches += 1
        return super().documents(*arguments, **options)


def following(url, path, **options):
    archive = CountingArchive(path, **options)
    source = IndexSource(url, "text", id="call", start="at", speaker="who", keep=["team"])
    assert not archive.follow(source, once=True, processes=1).failures
    return archive


@contextmanager
def gateway(archive, cluster=None, *, ca_file=None, most=MOST_DOCUMENTS):
    """Gives its URL."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    with bind(HOST, 0) as listener:
        served = serving(
            Finder(archive, most), cluster or archive.followed().cluster, trust_in(ca_file), listener
        )
        try:
            asyncio.run_coroutine_threadsafe(served.__aenter__(), loop).result()
            yield f"http://{HOST}:{listener.getsockname()[1]}"
        finally:
            asyncio.run_coroutine_threadsafe(served.__aexit__(None, None, None), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()


def spoken(reply):
    """By document id."""
    return {hit["_id"]: hit["spoken"] for hit in reply["hits"]["hits"]}


def asking(query):
    return {"spoken_query": {"query": query}}
