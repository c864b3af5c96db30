"""What users stored with commit 2ff69c9 opens whole. Scores may have changed since; places may not."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from opensearchpy import OpenSearch

from stdsearch import Archive
from stdsearch.models import Model
from tests.released.stores import contents, load, place, replay, unpack
from tests.released.transcripts import LEXICON, METADATA, write_sources

SURE = 0.9  # A match with this score must still be one. The others must still be among the hits.


@pytest.fixture(params=["file", "compact", "opensearch2", "opensearch3"])
def kind(request):
    return request.param


@pytest.fixture
def answers(kind):
    return load("cluster-answers" if kind.startswith("opensearch") else f"{kind}-answers")


@pytest.fixture
def old(kind, request, tmp_path):
    is_cluster = kind.startswith("opensearch")
    address = replay(request.getfixturevalue(kind).url) if is_cluster else unpack(f"{kind}.db", tmp_path)
    with Archive(address, create=False) as archive:
        yield archive


def assert_finds(archive, matches, method="reranked"):
    for term, expected in matches[method].items():
        hits = archive.search(term, method=method, all=True)
        for match in expected:
            assert match["place"] in [place(hit) for hit in hits if hit.match or match["score"] < SURE], term


def assert_holds(archive, expected):
    """A better model may detect more, but nothing goes and nothing comes twice."""
    found = contents(archive)
    assert found | {"detections": None} == expected | {"detections": None}
    assert [it for it in found["detections"] if it in expected["detections"]] == expected["detections"]


def test_recordings_watchlists_and_detections_are_all_there(old, answers):
    assert_holds(old, answers["contents"])


def test_lexicon_still_says_how_its_terms_sound(old):
    def scores(term, **how):
        hits = old.search(term, method="network", all=True, exhaustive=True, **how)
        return [(place(hit), hit.score) for hit in hits]

    for term, pronunciation in LEXICON.items():
        assert scores(term) == scores(term, pronunciation=pronunciation) != []


@pytest.mark.parametrize("method", ["reranked", "network"])
def test_terms_are_found_where_they_were(old, answers, method):
    assert_finds(old, answers["matches"], method)


def test_filters_still_select(old):
    def found(**filters):
        return {hit.recording for hit in old.search("supply chain", **filters)}

    assert found(where={"team": "sales"}) == {"calls/q3", "memo"}
    assert found(where={"tags": "b"}) == found(since="2024") == found(speaker="guest") == {"calls/q3"}
    assert found(speaker="host") == found(until="2023") == set()


def test_unchanged_files_are_still_skipped(old, tmp_path):
    report = old.index(write_sources(tmp_path), metadata=METADATA, processes=1)
    assert (report.indexed, report.unchanged) == (0, 4)


def test_new_recording_joins_and_is_watched(old, answers, tmp_path):
    (tmp_path / "later.txt").write_text("The supply chain broke down again last week.")
    assert old.index({"first": tmp_path / "later.txt"}, processes=1).indexed == 1
    assert {hit.recording for hit in old.search("supply chain")} == {"calls/q3", "memo", "later"}
    detections = contents(old)["detections"]
    assert [it["term"] for it in detections if it["recording"] == "later"] == ["supply chain"]
    assert [it for it in answers["contents"]["detections"] if it not in detections] == []
    assert_finds(old, answers["matches"])


def test_poller_gets_the_stored_detections_and_then_new_ones(old, tmp_path):
    stored = old.watchlists.poll(limit=1)
    rest = old.watchlists.poll(after=stored.cursor)
    assert sorted(it.id for it in stored + rest) == sorted(it.id for it in old.watchlists.hits())
    assert {it.detected_at for it in stored + rest} == {None}
    (tmp_path / "later.txt").write_text("The supply chain broke down again last week.")
    old.index({"first": tmp_path / "later.txt"}, processes=1)
    assert [it.recording for it in old.watchlists.poll(after=rest.cursor) if it.detected_at] == ["later"]


def test_deleted_recording_goes_with_its_detections(old, answers):
    assert old.delete("calls/q3") == 1
    assert {hit.recording for hit in old.search("supply chain")} == {"memo"}
    assert "calls/q3" not in {hit.recording for hit in old.search("supply chain", all=True)}
    assert "calls/q3" not in {it.recording for it in old.watchlists.hits()}
    left = answers["contents"]
    del left["entries"]["calls/q3"], left["transcripts"]["calls/q3"]
    left["detections"] = [it for it in left["detections"] if it["recording"] != "calls/q3"]
    assert_holds(old, left)


def test_reindex_loses_nothing(old, answers):
    assert not old.reindex(processes=1).failures
    assert_holds(old, answers["contents"])
    assert_finds(old, answers["matches"])
    assert_finds(old, answers["matches"], "network")


def test_hits_keep_their_ids_when_the_store_is_rewritten(old):
    def ids():
        return {
            hit.id: place(hit)
            for term in ("the", "supply chain", "の")
            for hit in old.search(term, limit=None)
        }

    before = ids()
    old.reindex(processes=1)
    assert ids() == before != {}


def test_first_write_upgrades_a_file_and_a_search_does_not(tmp_path):
    def version():
        with closing(sqlite3.connect(store)) as database:
            return database.execute("PRAGMA user_version").fetchone()[0]

    store = unpack("file.db", tmp_path)
    with Archive(store) as archive:
        assert archive.search("supply chain") and version() == 1
        archive.add_pronunciations({"Keller": "KELL-er"})
        assert (version(), len(archive.lexicon())) == (2, len(LEXICON) + 1)


def test_copy_has_the_transcripts_lexicon_and_watchlist(old, answers, tmp_path):
    assert not old.reindex(to=tmp_path / "copy.db", processes=1).failures
    with Archive(tmp_path / "copy.db", create=False) as copy:
        copied = contents(copy)
        assert_finds(copy, answers["matches"], "network")
    for part in ("transcripts", "watchlists"):
        assert copied[part] == answers["contents"][part]


@pytest.mark.parametrize("name", ["file", "compact"])
def test_read_only_file_is_searched_and_left_as_it_is(name, tmp_path):
    # Root writes to any file unless it gives that power up.
    user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []
    store = unpack(f"{name}.db", tmp_path)
    before = store.read_bytes()
    store.chmod(0o444)
    tmp_path.chmod(0o555)
    try:
        assert subprocess.run([*user, "test", "-w", store]).returncode == 1
        search = ["search", "Affimed", "Qxyth", "--all", "--method=network", "--format=jsonl"]
        command = [*user, sys.executable, "-m", "stdsearch", *search, f"--store={store}"]
        result = subprocess.run(command, capture_output=True, text=True)
    finally:
        tmp_path.chmod(0o755)
    assert result.returncode == 0, result.stderr
    hits = [json.loads(line) for line in result.stdout.splitlines()]
    matches = load(f"{name}-answers")["matches"]["network"]
    for expected in (match["place"] for match in matches["Affimed"] + matches["Qxyth"]):
        assert expected in [{field: hit[field] for field in expected} for hit in hits]
    assert store.read_bytes() == before


def test_read_only_cluster_store_is_searched(opensearch2):
    address, answers = replay(opensearch2.url), load("cluster-answers")
    with OpenSearch(opensearch2.url) as client:
        client.indices.put_settings(index=f"{address.rpartition('/')[2]}*", body={"blocks.read_only": True})
    with Archive(address, create=False) as archive:
        assert_holds(archive, answers["contents"])
        assert_finds(archive, answers["matches"])


def test_trained_model_loads_searches_and_is_saved_again(tmp_path):
    store, model = unpack("file.db", tmp_path), unpack("model.json", tmp_path)
    Model.load(model).save(tmp_path / "again.json")

    def scores(*models):
        with Archive(store, models=models) as archive:
            return {(it.recording, it.heard): it.score for it in archive.search("Affimed", all=True)}

    assert {("memo", "Affimed"), ("calls/q3", "Affymed")} <= scores(model).keys()
    assert scores(model) == scores(tmp_path / "again.json") != scores()
