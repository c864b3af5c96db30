"""What waits for a cluster that is away, and what does not."""

import json
import threading
from uuid import uuid4

import pytest
from opensearchpy import OpenSearch

from stdsearch import Archive
from stdsearch.errors import StoreError, UnavailableError
from stdsearch.stores.cluster import client
from stdsearch.support import retrying
from tests.samples import CORRECT, places, write_words
from tests.services.faulty_proxy import FaultyProxy


class Clock:
    """Passes only by sleeping."""

    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(retrying, "time", clock := Clock())
    return clock


@pytest.fixture
def proxy(opensearch2):
    with FaultyProxy(opensearch2.port) as opened:
        yield opened


@pytest.fixture
def archive(proxy, tmp_path):
    with Archive(f"{proxy.url}/test-{uuid4().hex}") as opened:
        opened.index(write_words(tmp_path / "a.jsonl", CORRECT))
        yield opened


def hang_up(*_):
    raise ConnectionResetError


READS = {
    "entries": lambda archive: archive.entries(["a"]),
    "recording": lambda archive: archive.recording("a"),
    "lexicon": lambda archive: archive.lexicon(),
    "search": lambda archive: archive.search("Liechtenstein"),
    "status": lambda archive: archive.status(),
    "watchlists": lambda archive: list(archive.watchlists),
}


def test_reads_give_up_within_seconds(archive, proxy, clock):
    proxy.fault = hang_up
    for name, read in READS.items():
        clock.now = 0
        with pytest.raises(UnavailableError, match="Cannot reach"):
            read(archive)
        assert clock.now <= 5, name


def test_read_does_not_wait_for_a_frozen_cluster(archive, proxy, clock, monkeypatch):
    def freeze(path, body, forward):
        clock.sleep(5)
        thawed.wait(10)
        return forward()

    monkeypatch.setattr(client, "_PROMPT_SECONDS", 0.2)
    thawed, proxy.fault = threading.Event(), freeze
    with pytest.raises(UnavailableError, match="timed out"):
        archive.entries(["a"])
    thawed.set()


@pytest.mark.parametrize("away_at", ["_mget", "_bulk", "_search", "_refresh"])
def test_indexing_waits_and_says_so(archive, proxy, clock, tmp_path, caplog, away_at):
    proxy.fault = lambda path, _, forward: hang_up() if away_at in path and clock.now < 100 else forward()
    assert archive.index(write_words(tmp_path / "b.jsonl", CORRECT)).indexed == 1
    assert 2 <= caplog.text.count("s more: Cannot reach the cluster") <= 5
    assert places(archive.search("Liechtenstein")) == [("a", 6), ("b", 6)]


@pytest.mark.parametrize("refusal", ["get", "mapping", "read only", "closed"])
def test_error_that_cannot_heal_is_not_retried(archive, proxy, opensearch2, clock, tmp_path, refusal):
    def fault(path, body, forward):
        if refusal == "get" and "_mget" in path:
            error = {"type": "illegal_argument_exception", "reason": "no Preference for [_primary]"}
            return 200, json.dumps({"docs": [{"error": error}]}).encode()
        if refusal == "mapping" and "_bulk" in path:
            error = {"type": "mapper_parsing_exception", "reason": "failed to parse 'node_closed'"}
            return 400, json.dumps({"error": error}).encode()
        return forward()

    proxy.fault, name = fault, archive.address.name
    with OpenSearch(hosts=[opensearch2.url]) as admin:
        if refusal == "read only":
            admin.indices.put_settings(index=name, body={"index.blocks.read_only": True})
        if refusal == "closed":
            admin.indices.close(index=name)
        with pytest.raises(StoreError, match="refused a request"):
            archive.index(write_words(tmp_path / "b.jsonl", CORRECT))
        admin.indices.put_settings(index=name, body={"index.blocks.read_only": False})
    assert clock.now == 0
