"""Searches of a cluster share a point in time, but only while the store stays as it was."""

import time
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest
from opensearchpy import OpenSearch

from stdsearch import Archive
from stdsearch.stores.cluster import drafts, sharing
from stdsearch.stores.cluster.client import Cluster
from stdsearch.transcript import Term
from tests.samples import CORRECT, UNRELATED, write_words

pytestmark = pytest.mark.server


@pytest.fixture(params=["opensearch2", "elasticsearch9"])
def url(request):
    return request.getfixturevalue(request.param).url


@pytest.fixture
def name(monkeypatch):
    monkeypatch.setattr(sharing, "_IDLE_SECONDS", 600)
    monkeypatch.setattr(drafts, "_GRACE_SECONDS", 0.01)
    return f"test-{uuid4().hex}"


@pytest.fixture
def archive(url, name, tmp_path):
    with Archive(f"{url}/{name}") as opened:
        opened.index(write_words(tmp_path / "a.jsonl", CORRECT))
        yield opened


def found_in(archive):
    return [hit.recording for hit in archive.search("Liechtenstein")]


def open_points(url, name):
    with OpenSearch(hosts=[url]) as admin:
        return admin.indices.stats(index=name, metric="search")["_all"]["total"]["search"]["open_contexts"]


def test_search_of_an_unchanged_store_makes_four_requests(archive, monkeypatch):
    def counted(self, method, path, *rest):
        paths.append(path.rpartition("/")[2])
        return request(self, method, path, *rest)

    assert found_in(archive) == ["a"]
    paths, request = [], Cluster._request
    monkeypatch.setattr(Cluster, "_request", counted)
    assert found_in(archive) == ["a"]
    assert [path for path in paths if "search" in path] == ["_search", "_msearch", "_msearch", "_msearch"]


@pytest.mark.parametrize("shards", [1, 3])
def test_next_search_sees_each_change_by_another_writer(url, name, tmp_path, shards):
    address = f"{url}/{name}?shards={shards}"
    with Archive(address) as writer, Archive(address) as reader:
        assert found_in(reader) == []
        for step, (recording, text, expected) in enumerate(
            [("a", CORRECT, ["a"]), ("b", CORRECT, ["a", "b"]), ("a", UNRELATED, ["b"])]
        ):
            writer.index(write_words(tmp_path / f"{step}/asr/{recording}.jsonl", text))
            assert found_in(reader) == expected
        writer.delete("b")
        writer.index(write_words(tmp_path / "asr/c.jsonl", CORRECT))
        assert found_in(reader) == ["c"]
        writer.add_pronunciations([Term("Xq", "Liechtenstein")])
        assert reader.search("Xq")
        writer.delete("c")
        assert found_in(reader) == []


def test_rebuilt_index_is_another_state(archive):
    with archive.store.snapshot() as before:
        pass
    archive.reindex()
    with archive.store.snapshot() as after:
        assert after.state != before.state
        assert after.settings.generation.endswith("-2")


def test_no_point_in_time_outlives_its_archive(archive, url, name):
    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(found_in, [archive] * 12)) == [["a"]] * 12
    assert open_points(url, name)
    archive.close()
    assert not open_points(url, name)


def test_idle_archive_closes_its_point_in_time(archive, url, name, monkeypatch):
    archive.store.close()
    monkeypatch.setattr(sharing, "_IDLE_SECONDS", 0.05)
    assert found_in(archive) == ["a"]
    deadline = time.monotonic() + 30
    while open_points(url, name):
        assert time.monotonic() < deadline
        time.sleep(0.05)
