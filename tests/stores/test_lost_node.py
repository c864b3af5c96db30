"""A cluster of three nodes, of which one crashes and comes back."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from opensearchpy import OpenSearch

from stdsearch import Archive, IndexSource
from stdsearch.errors import UnavailableError
from stdsearch.query.filters import Filters
from stdsearch.stores.cluster import client as requests
from tests.conftest import serve
from tests.samples import CORRECT, places, write_words
from tests.services.opensearch_node import cluster_of

NAMES = [f"call{number}" for number in range(12)]
EVERY_PLACE = sorted((name, 6) for name in NAMES)


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    nodes = cluster_of(3, tmp_path_factory.mktemp("cluster"))
    with ExitStack() as stack:
        for node in nodes:
            stack.callback(node.kill)
        with ThreadPoolExecutor() as threads:
            list(threads.map(next, map(serve, nodes)))
        yield nodes


def answers(archive, url):
    """Each kind of request: search, multi-get, paging, aggregation and scroll."""
    source = IndexSource(f"{url}/{archive.address.name}-turns", text="text")
    return {
        "search": (lambda: places(archive.search("Liechtenstein")), EVERY_PLACE),
        "scan": (lambda: places(archive.search("Liechtenstein", exhaustive=True)), EVERY_PLACE),
        "entries": (lambda: sorted(archive.entries(NAMES)), sorted(NAMES)),
        "catalog": (lambda: len([*archive.recordings()]), len(NAMES)),
        "status": (lambda: archive.status().recordings, len(NAMES)),
        "detections": (lambda: len([*archive.watchlists.hits()]), len(NAMES)),
        "counts": (archive.watchlists.counts, {"places": len(NAMES)}),
        "bridge": (lambda: len([*source.gather(None)]), len(NAMES)),
    }


def fill(admin, url, name, replicas, files):
    archive = Archive(f"{url}/{name}?shards=3&replicas={replicas}")
    archive.index(files, processes=1)
    archive.watchlists.save("places", "Liechtenstein")
    admin.indices.create(index=f"{name}-turns", body={"settings": {"number_of_replicas": replicas}})
    for key in NAMES:
        admin.index(index=f"{name}-turns", id=key, body={"text": CORRECT})
    admin.indices.refresh(index=f"{name}-turns")
    return archive


def test_answers_are_whole_or_refused_while_a_node_is_away(nodes, tmp_path, monkeypatch, caplog):
    def wait_until(**state):
        admin.cluster.health(timeout="100s", request_timeout=120, **state)

    url, files = nodes[0].url, [write_words(tmp_path / f"{name}.jsonl", CORRECT) for name in NAMES]
    admin = OpenSearch(hosts=[url], timeout=60)
    # So that every index has a shard on every node.
    spread = {"number_of_shards": 3, "routing.allocation.total_shards_per_node": 1}
    admin.indices.put_template(name="bare", body={"index_patterns": ["bare*"], "settings": spread})
    with admin, fill(admin, url, "bare", 0, files) as bare, fill(admin, url, "copied", 1, files) as copied:
        wait_until(wait_for_status="green")
        with bare.store.snapshot() as begun:
            nodes[2].kill()
            wait_until(wait_for_nodes="2")
            with pytest.raises(UnavailableError):
                [*begun.segments("en", Filters())]

        for kind, (ask, expected) in answers(copied, url).items():
            assert ask() == expected, kind
        with monkeypatch.context() as hurry:
            hurry.setattr(requests, "READ_PATIENCE", 0)
            hurry.setattr("stdsearch.search.searcher.READ_PATIENCE", 0)
            for kind, (ask, _) in answers(bare, url).items():
                with pytest.raises(UnavailableError):
                    pytest.fail(f"{kind} answered {ask()}")

        with ThreadPoolExecutor() as threads:
            caplog.clear()
            waiting = threads.submit(
                bare.index, files, metadata={name: {"team": "x"} for name in NAMES}, processes=1
            )
            while "Waiting" not in caplog.text and not waiting.done():
                time.sleep(0.1)
            assert not waiting.done()
            nodes[2].start()
            assert waiting.result().indexed == len(NAMES)
        wait_until(wait_for_status="yellow", wait_for_nodes="3")
        for archive in (bare, copied):
            for kind, (ask, expected) in answers(archive, url).items():
                assert ask() == expected, kind
