"""What only a store on a cluster does, on each engine."""

import re
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from urllib.parse import urlsplit
from uuid import uuid4

import pytest
from opensearchpy import OpenSearch

from stdsearch import Archive, Connection
from stdsearch.errors import StoreError, UnavailableError
from stdsearch.indexing.local import LocalCores
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.spoken import Query
from stdsearch.stores.cluster import drafts, queries, writing
from stdsearch.stores.cluster.client import Cluster
from stdsearch.stores.cluster.indices import create_generation
from stdsearch.stores.cluster.tokens import CLOSEST, FARTHEST, query_tokens
from stdsearch.stores.cluster.watches import ClusterWatches
from stdsearch.stores.settings import FORMAT_VERSION
from stdsearch.transcript import Term
from tests.samples import CORRECT, UNRELATED, places, write_words


@pytest.fixture(params=["opensearch2", "opensearch3", "elasticsearch9"])
def node(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def client(node):
    with OpenSearch(hosts=[node.url]) as opened:
        yield opened


@pytest.fixture
def name():
    return f"test-{uuid4().hex}"


@pytest.fixture
def store_address(node, name):
    return f"{node.url}/{name}"


@pytest.fixture(autouse=True)
def short_grace(monkeypatch):
    monkeypatch.setattr(drafts, "_GRACE_SECONDS", 0.01)


def interrupt(*_, **__):
    raise KeyboardInterrupt


def candidates(archive, term):
    query = Query.of(Term(term), language_for("en"), Lexicon())
    batch = archive.candidates(query)
    return [batch[index].track.recording for index in range(len(batch))]


def test_token_carries_its_closeness_as_term_frequency(archive, client, name, tmp_path):
    def frequency():
        (_, tokens, _), *_ = query_tokens(Query.of(Term("basket"), language_for("en"), Lexicon()))
        body = {"query": {"term": {"en_phonemes": tokens.split()[0]}}, "explain": True}
        (hit,) = client.search(index=name, body=body)["hits"]["hits"]
        return float(re.search(r"freq=([\d.]+)", str(hit["_explanation"]))[1])

    archive.index(write_words(tmp_path / "one/a.jsonl", "the basket is here"), language="en")
    assert frequency() == CLOSEST
    archive.index([write_words(tmp_path / other / "a.jsonl", "the lemon is here") for other in "pq"])
    assert FARTHEST <= frequency() < CLOSEST


def test_segment_with_more_votes_is_the_earlier_candidate(archive, tmp_path):
    for recognizer in "pqr":
        write_words(tmp_path / recognizer / "a.jsonl", "the nite" if recognizer == "p" else "the road")
        write_words(tmp_path / recognizer / "b.jsonl", "the nite")
    archive.index([tmp_path / recognizer for recognizer in "pqr"], language="en")
    assert candidates(archive, "knight") == ["b", "a"]


@pytest.mark.parametrize(
    ("term", "written"),
    [("cast", "cost"), ("cat", "cast"), ("cast", "cat")],
    ids=["substitution", "insertion", "deletion"],
)
def test_error_that_breaks_every_trigram_still_gives_a_candidate(archive, tmp_path, term, written):
    write_words(tmp_path / "asr/near.jsonl", written)
    write_words(tmp_path / "asr/far.jsonl", "lemon")
    archive.index(tmp_path / "asr", language="en")
    assert candidates(archive, term) == ["near"]


@pytest.mark.parametrize(("segments", "fetched"), [(40, 300), (99_000, 330), (10**9, 360)])
@pytest.mark.parametrize("node", ["opensearch2"], indirect=True)
def test_larger_archive_gives_more_candidates_than_were_asked_for(
    archive, tmp_path, monkeypatch, segments, fetched
):
    archive.index(write_words(tmp_path / "a.jsonl", "the basket is here " * 8500), language="en")
    assert archive.status().segments > 360
    monkeypatch.setattr(queries, "_MOST_DEPTH", 360)
    with archive.store.snapshot() as snapshot:
        snapshot.sizes = {"en": segments}
        (found,) = snapshot.candidates([Query.of(Term("baskets"), language_for("en"), Lexicon())], 10)
    assert len(found.first) == fetched


def test_replacing_and_deleting_leave_no_documents_behind(archive, client, name, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", f"{CORRECT} " * 30))
    archive.index(write_words(tmp_path / "a.jsonl", UNRELATED))
    assert client.count(index=name)["count"] == 3
    archive.delete("a")
    assert client.count(index=name)["count"] == 1  # The settings.


@pytest.mark.parametrize(("step", "second"), [("_commit", 6), ("segment_deletions", 7)])
def test_writer_that_dies_leaves_one_whole_revision(
    archive, client, name, tmp_path, monkeypatch, step, second
):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    changed = write_words(tmp_path / "a.jsonl", f"so {CORRECT}")
    with monkeypatch.context() as fault, pytest.raises(KeyboardInterrupt):
        fault.setattr(writing, step, interrupt)
        archive.index(changed)
    client.indices.refresh(index=name)
    assert client.count(index=name, q="NOT kind:settings")["count"] == 3
    for exhaustive in (False, True):
        assert places(archive.search("Liechtenstein", exhaustive=exhaustive)) == [("a", second)]
    archive.index(changed)
    assert places(archive.search("Liechtenstein")) == [("a", 7)]
    assert client.count(index=name, q="NOT kind:settings")["count"] == 2


def test_address_sets_shards_and_replicas(store_address, client, name, tmp_path):
    with Archive(f"{store_address}?shards=3&replicas=0") as archive:
        archive.index([write_words(tmp_path / f"{recording}.jsonl", CORRECT) for recording in "abcdef"])
        assert len(archive.search("Liechtenstein")) == 6
    settings = client.indices.get_settings(index=name)[f"{name}-stdsearch-1"]["settings"]["index"]
    assert (settings["number_of_shards"], settings["number_of_replicas"]) == ("3", "0")


def test_foreign_index_is_refused(store_address, client, name):
    client.index(index=name, body={"title": "not ours"})
    with pytest.raises(StoreError, match="not a stdsearch store"):
        Archive(store_address)


def test_newer_format_asks_for_an_upgrade(archive, store_address, client, name):
    client.indices.put_mapping(index=name, body={"_meta": {"stdsearch": {"format": FORMAT_VERSION + 1}}})
    with pytest.raises(StoreError, match="Upgrade stdsearch"):
        Archive(store_address)


def test_delete_reaches_every_index_that_interrupted_rebuilds_left(
    archive, client, name, tmp_path, monkeypatch
):
    def holders():
        hits = client.search(index=f"{name}*", q="NOT kind:settings")["hits"]["hits"]
        return sorted({(hit["_index"][-1], hit["_source"].get("recording")) for hit in hits})

    archive.index(
        [write_words(tmp_path / f"{recording}.jsonl", CORRECT) for recording in "abc"],
        metadata={"b": {"team": "x"}},
    )
    with monkeypatch.context() as fault, pytest.raises(KeyboardInterrupt):
        fault.setattr(drafts, "switching", interrupt)
        archive.reindex()
    archive.delete("a")
    assert holders() == [("1", "b"), ("1", "c"), ("2", "b"), ("2", "c")]
    drop = drafts.drop_previous
    with monkeypatch.context() as fault, pytest.raises(KeyboardInterrupt):
        fault.setattr(
            drafts,
            "drop_previous",
            lambda cluster, index: (interrupt if index.endswith("2") else drop)(cluster, index),
        )
        archive.reindex()
    archive.delete(where={"team": "x"})
    assert holders() == [("2", "c")]


def test_old_index_outlives_a_search_that_is_still_reading_it(archive, client, name, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    scroll = client.search(index=name, scroll="1m", size=1)["_scroll_id"]
    with ThreadPoolExecutor() as threads:
        rebuilt = threads.submit(archive.reindex)
        while f"{name}-stdsearch-1" in client.indices.get_alias(name=name) and not rebuilt.done():
            wait([rebuilt], 0.05)
        wait([rebuilt], 0.5)
        assert client.scroll(scroll_id=scroll, scroll="1m")["hits"]["hits"]
        client.clear_scroll(scroll_id=scroll)
    assert rebuilt.result().indexed == 1
    assert list(client.indices.get(index=f"{name}*")) == [f"{name}-stdsearch-2"]


def test_copy_delivered_again_after_the_switch_cannot_revive_a_recording(archive, tmp_path):
    def recording_runner(work, address):
        delivered.extend([list(work), address])
        return LocalCores(Archive)(*delivered)

    delivered = []
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    archive.reindex(runner=recording_runner)
    archive.delete("a")
    with pytest.raises(StoreError, match="is over"):
        list(LocalCores(Archive)(*delivered))


def test_rerun_lifts_the_write_block_of_a_killed_rebuild(archive, client, name, tmp_path, monkeypatch):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    archive.store.begin_draft(Lexicon())
    with monkeypatch.context() as fault, pytest.raises(KeyboardInterrupt):
        fault.setattr(drafts, "_lift_hold", interrupt)
        with archive.store.replaced_by_draft():
            interrupt()
    with (
        monkeypatch.context() as fault,
        pytest.raises(UnavailableError, match="on hold for `stdsearch reindex`"),
    ):
        fault.setattr("stdsearch.support.retrying.WRITE_PATIENCE", 0.1)
        archive.delete("a")
    added = write_words(tmp_path / "b.jsonl", CORRECT)

    def runner(work, address):
        yield from LocalCores(Archive)(work, address)
        archive.index(added)

    archive.reindex(runner=runner)
    assert places(archive.search("Liechtenstein")) == [("a", 6), ("b", 6)]


@pytest.mark.parametrize("has_draft", [False, True])
def test_write_block_of_another_is_neither_blamed_on_a_rebuild_nor_lifted(
    archive, client, name, tmp_path, has_draft
):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    if has_draft:
        archive.store.begin_draft(Lexicon())
    client.indices.put_settings(index=name, body={"index.blocks.write": True})
    for write in (archive.reindex, lambda: archive.index(write_words(tmp_path / "b.jsonl", CORRECT))):
        with pytest.raises(StoreError, match=r"index\.blocks\.write.*disk") as caught:
            write()
        assert "reindex" not in str(caught.value)


@pytest.mark.parametrize(("step", "left"), [("_retire", ["a", "b"]), ("segment_deletions", ["b"])])
def test_killed_delete_leaves_a_recording_with_its_detections_or_neither(
    archive, client, name, tmp_path, monkeypatch, step, left
):
    archive.index(
        [write_words(tmp_path / f"{it}.jsonl", CORRECT) for it in "ab"], metadata={"a": {"team": "x"}}
    )
    archive.watchlists.save("places", "Liechtenstein")
    with monkeypatch.context() as fault, pytest.raises(KeyboardInterrupt):
        fault.setattr(writing, step, interrupt)
        archive.delete(where={"team": "x"})
    assert sorted(archive.entries("ab")) == sorted(hit.recording for hit in archive.watchlists.hits()) == left
    assert archive.watchlists.counts() == {"places": len(left)}
    archive.delete(where={"team": "x"})
    assert client.count(index=f"{name}.stdsearch-detections")["count"] == 1
    assert archive.store.watches.pending(None) == []


def test_killed_removal_leaves_no_list_without_its_detections(archive, client, name, tmp_path, monkeypatch):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    archive.watchlists.save("places", "Liechtenstein")
    with monkeypatch.context() as fault, pytest.raises(KeyboardInterrupt):
        fault.setattr(archive.store.watches, "record", interrupt)
        archive.watchlists.remove("places")
    assert [*archive.watchlists] == [*archive.watchlists.hits()] == []
    archive.watchlists.save("other", "Andorra")
    assert client.count(index=f"{name}.stdsearch-detections")["count"] == 0


@pytest.mark.parametrize("node", ["opensearch2", "opensearch3"], indirect=True)
def test_cluster_that_balances_three_zones_gets_a_copy_for_each(client, store_address, name):
    prefix = "cluster.routing.allocation.awareness"
    zones = {
        f"{prefix}.attributes": "zone",
        f"{prefix}.force.zone.values": "a,b,c",
        f"{prefix}.balance": True,
    }
    client.cluster.put_settings(body={"transient": zones})
    # This node is in no zone, so no shard can start, and creating an index would wait for one.
    try:
        with closing(Cluster(urlsplit(store_address), Connection())) as cluster:
            cluster.request = partial(cluster.request, wait_for_active_shards="0")
            create_generation(cluster, name, Lexicon(), {}, f"{name}-alias")
            ClusterWatches(cluster, name, {}, dict)._create(f"{name}-lists", "watchlists.json")
    finally:
        client.cluster.put_settings(body={"transient": dict.fromkeys(zones)})
    made = client.indices.get_settings(index=f"{name}*").values()
    assert [index["settings"]["index"]["auto_expand_replicas"] for index in made] == ["0-2", "0-2"]


def test_full_disk_is_named(archive, client, name, tmp_path):
    # The block that a node sets at its flood-stage watermark.
    client.indices.put_settings(index=name, body={"index.blocks.read_only_allow_delete": True})
    with pytest.raises(StoreError, match=r"disk of the cluster at .* is full"):
        archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
