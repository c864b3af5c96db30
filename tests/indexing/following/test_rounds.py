"""What a round takes in, what it removes, and what it costs."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from uuid import uuid4

import pytest
from click.testing import CliRunner

from stdsearch import Archive, IndexSource, StdsearchError, StoreError, UsageError
from stdsearch.cli import main
from stdsearch.indexing.following import round as rounds
from stdsearch.indexing.following.checkpoint import Checkpoint
from stdsearch.indexing.following.follower import source_of
from stdsearch.indexing.following.survey import Survey
from stdsearch.indexing.local import LocalCores
from tests.indexing.following.source import NOON, Turns, contents, sources, turn
from tests.jobs.rig import wait_for
from tests.samples import CORRECT, UNRELATED, write_words
from tests.service.calls import client_for
from tests.services.faulty_proxy import FaultyProxy

ON_EACH_ENGINE = pytest.mark.parametrize(
    "node", ["opensearch2", "opensearch3", "elasticsearch9"], indirect=True
)


@pytest.fixture
def node(request):
    return request.getfixturevalue(getattr(request, "param", "opensearch2"))


@pytest.fixture
def turns(node):
    made = Turns(node)
    yield made
    made.drop()
    made.client.close()


@pytest.fixture
def store_address(tmp_path):
    return str(tmp_path / "archive.db")


@pytest.fixture
def follow(archive, turns):
    """One round. It gives the numbers of recordings indexed and removed."""

    def once(source=turns.source, changed="changed", **options):
        report = archive.follow(source, changed=changed, once=True, processes=1, **options)
        assert not report.failures
        return report.indexed, report.removed

    return once


def run(*arguments, code=0):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


@pytest.mark.parametrize("changed", ["changed", None])
def test_deleted_documents_recordings_and_fields_leave_the_store_and_its_detections(
    archive, turns, follow, changed
):
    def detected():
        return {it.metadata["source_id"]: it.metadata.get("queue") for it in archive.watchlists.hits()}

    archive.watchlists.save("places", "Liechtenstein")
    turns.write(
        {key: turn(key[0], int(key[1]) * 60, CORRECT, queue="x") for key in ("a0", "a1", "b0", "c0", "d0")}
    )
    assert follow(changed=changed) == (4, 0)
    assert follow(changed=changed) == (0, 0)
    archive.index([], metadata={"c": {"title": "mine"}})
    turns.write({"a1": None, "b0": None, "c0": turn("c", 0, CORRECT), "d0": turn("d", 0, "", queue="x")})
    assert follow(changed=changed) == (3, 1)
    assert detected() == {"a0": "x", "c0": None}
    assert sources(archive) == ["a0", "c0"]
    assert sources(archive, where={"queue": "x"}) == ["a0"]
    assert archive.recording("c").metadata["title"] == "mine"


@ON_EACH_ENGINE
def test_late_equal_and_missing_timestamps_and_a_rollover_lose_nothing(archive, turns, follow, tmp_path):
    turns.write({"a0": turn("a", 0, UNRELATED), "b0": turn("b", 0, CORRECT)})
    follow()
    turns.client.indices.rollover(alias=turns.name)  # The new index has no mapping yet.
    assert follow() == (0, 0)
    turns.client.indices.put_mapping(
        index=turns.name, body={"properties": {"call": {"type": "keyword"}, "changed": {"type": "date"}}}
    )
    turns.write(
        {"a1": turn("a", 60, CORRECT), "late": turn("c", 0, CORRECT, 5), "none": turn("d", 0, CORRECT, None)}
    )
    turns.write({"b0": turn("b", 0, UNRELATED, NOON + 1)})  # Its old form stays in the first index.
    assert follow() == (4, 0)
    assert sources(archive) == ["a1", "late", "none"]
    assert archive.follow(once=True).inputs == 0
    turns.client.indices.delete(index=f"{turns.name}-000001")
    assert follow(replace(turns.source, url=f"{turns.url}-*")) == (1, 0)
    turns.source = replace(turns.source, keep=[])  # No index maps those fields any more.
    with turns.afresh(tmp_path / "fresh.db") as fresh:
        assert contents(archive) == contents(fresh)


@ON_EACH_ENGINE
def test_id_may_be_a_number_and_the_time_of_change_of_any_kind(archive, turns, follow):
    kinds = {
        "written": ({"type": "date", "format": "yyyy/MM/dd HH:mm"}, "2024/03/05 12:00"),
        "seconds": ({"type": "date", "format": "epoch_second"}, 1_709_640_000),
        "nanoseconds": ({"type": "date_nanos"}, "2024-03-05T12:00:00.999999999Z"),
        "counter": ({"type": "long"}, 2**62 + 1),
        "fraction": ({"type": "double"}, -1.5),
    }
    properties = {"number": {"type": "long"}} | {name: kind for name, (kind, _) in kinds.items()}
    turns.client.indices.put_mapping(index=turns.name, body={"properties": properties})
    times = {name: value for name, (_, value) in kinds.items()}
    turns.write({"a": turn("x", 0, CORRECT, number=7, **times), "b": turn("x", 9, CORRECT, number=7)})
    for name in kinds:
        follow(replace(turns.source, id="number"), name)
        with closing(source_of(archive.followed()).open(None, name)) as index:
            assert Survey(index).tallies == Checkpoint(archive.store, archive.followed()).tallies, name
    assert sources(archive, recording="7") == ["a", "b"]


def test_pattern_that_covers_the_store_is_refused(turns):
    with Archive(f"{turns.url}-sounds") as archive, pytest.raises(UsageError, match="belongs to a store"):
        archive.follow(replace(turns.source, url=f"{turns.url}*"), once=True)


def test_index_that_is_made_anew_is_read_anew(archive, turns, follow):
    turns.write({"a0": turn("a", 0, UNRELATED)})
    follow()
    turns.drop()
    turns.create()
    turns.write({"a0": turn("a", 0, CORRECT, NOON + 1)})
    assert follow() == (1, 0)


def test_round_fetches_what_changed_and_not_what_exists(archive, node, turns, follow, monkeypatch):
    def counting(path, body, forward):
        status, reply = forward()
        fetched.extend(json.loads(reply).get("hits", {}).get("hits", ()))
        return status, reply

    monkeypatch.setattr(rounds, "RECORDINGS_PER_STEP", 50)
    turns.write({f"{call}-{at}": turn(f"c{call}", at, "yes") for call in range(250) for at in range(20)})
    with FaultyProxy(node.port) as proxy:
        source, fetched = replace(turns.source, url=f"{proxy.url}/{turns.name}"), []
        assert follow(source) == (250, 0)
        proxy.fault = counting
        assert (follow(source), fetched) == ((0, 0), [])
        turns.write({"7-3": None, "100-5": turn("c100", 5, CORRECT)})
        assert follow(source) == (2, 0)
    assert len(fetched) <= 2 * 20 + 3 * 64
    assert sources(archive) == ["100-5"]


def test_document_that_comes_and_goes_between_two_surveys_does_not_stay(archive, turns, follow, monkeypatch):
    def save_and_add(*arguments):
        if not added and arguments[0].pending:
            added.append(turns.write({"a1": turn("a", 60, CORRECT)}))
        save(*arguments)

    turns.write({"a0": turn("a", 0, "yes")})
    follow()
    turns.write({"a0": turn("a", 0, UNRELATED)})
    added, save = [], Checkpoint.save
    monkeypatch.setattr(Checkpoint, "save", save_and_add)
    follow()
    assert sources(archive) == ["a1"]
    turns.write({"a1": None})
    follow()
    assert sources(archive) == []


def test_source_that_is_empty_gone_or_mostly_gone_wipes_nothing(archive, turns, follow):
    documents = {str(number): turn(f"c{number}", 0, "yes") for number in range(20)}
    turns.write(documents)
    follow()
    turns.drop()
    with pytest.raises(StoreError, match="There is no index"):
        follow()
    turns.create()
    for changed in ("changed", None, "changed"):
        with pytest.raises(StoreError, match=r"has no documents.*--allow-mass-deletion"):
            follow(changed=changed)
    turns.write({f"other-{number}": turn(f"other-{number}", 0, "no") for number in range(30)})
    for _ in range(2):
        with pytest.raises(StoreError, match="lacks most"):
            follow()
    assert (archive.status().recordings, "lacks most" in archive.lag().error) == (50, True)
    turns.write({"0": documents["0"]})
    assert follow(allow_mass_deletion=True) == (0, 19)
    assert archive.lag().error is None


@ON_EACH_ENGINE
def test_recording_deleted_on_purpose_stays_out_until_it_is_restored(node, turns, tmp_path):
    turns.write({key: turn(key, 0, CORRECT) for key in "ab"})
    with Archive(f"{node.url}/test-{uuid4().hex}") as archive, Archive(tmp_path / "moved.db") as moved:
        archive.follow(turns.source, changed="changed", once=True)
        archive.delete("a")
        turns.write({"a": turn("a", 1, CORRECT, NOON + 1), "a2": turn("a", 60, CORRECT)})
        archive.reindex(to=tmp_path / "moved.db")
        for store in (archive, moved):
            store.follow(once=True)
            assert sources(store) == ["b"]
        with pytest.raises(UsageError, match="was not deleted"):
            archive.follow(once=True, restore=["b"])
        archive.follow(once=True, restore=["a"])
        assert sources(archive) == ["a", "a2", "b"]


def test_batch_that_arrives_after_a_deletion_or_a_later_follower_is_void(archive, turns, follow):
    def held(work, address):
        batches.extend(work)
        raise KeyboardInterrupt

    def deliver():
        list(LocalCores(Archive, 1)(batches, archive.address.shown))

    turns.write({key: turn(key, 0, UNRELATED) for key in "abc"})
    follow()
    turns.write({key: turn(key, 0, CORRECT) for key in "ab"})
    batches = []
    with pytest.raises(KeyboardInterrupt):
        follow(runner=held)
    archive.delete("a")
    deliver()
    assert sources(archive) == ["b"]
    turns.write({"b": None})
    assert follow() == (0, 1)
    deliver()
    assert [*contents(archive)] == ["c"]


def test_store_that_was_indexed_or_rebuilt_keeps_only_what_others_gave_it(archive, turns, follow, tmp_path):
    turns.write({key: turn(key, 0, CORRECT, agent="ann") for key in "abcd"})
    archive.index([turns.source, *(write_words(tmp_path / f"asr/{it}.jsonl", UNRELATED) for it in "bz")])
    turns.write({"a": None, "b": None})
    assert follow() == (0, 2)
    assert {it.id: it.recognizers for it in archive.recordings(after="a") if "agent" not in it.metadata} == {
        "b": ["asr"],
        "z": ["asr"],
    }
    archive.reindex()
    turns.write({"c": None})
    assert follow() == (0, 1)
    assert sources(archive) == ["d"]


@ON_EACH_ENGINE
def test_each_document_is_a_recording_without_an_id_field(archive, turns, follow):
    source = IndexSource(turns.url, "text", date="changed")
    turns.write({key: turn("x", 0, CORRECT) for key in "abc"})
    assert follow(source) == (3, 0)
    turns.write({"a": None, "b": turn("x", 0, UNRELATED)})
    assert follow(source) == (1, 1)
    assert sources(archive, since="2023") == ["c"]


def test_continuous_follower_outlasts_an_outage_and_gives_way_to_another(archive, turns, follow):
    turns.write({"a": turn("a", 0, CORRECT)})
    stop = threading.Event()
    with ThreadPoolExecutor() as threads:
        running = threads.submit(archive.follow, turns.source, changed="changed", interval=0.05, stop=stop)
        try:
            wait_for(lambda: archive.lag() and archive.lag().synced_at)
            turns.drop()
            wait_for(lambda: archive.lag().error)
            turns.create()
            turns.write({"b": turn("b", 0, CORRECT, NOON + 1)})
            wait_for(lambda: sources(archive) == ["b"] and not archive.lag().error)
            follow()
            with pytest.raises(StdsearchError, match="has taken over"):
                running.result(60)
        finally:
            stop.set()


def test_command_remembers_the_index_without_its_password_and_shows_the_lag(turns, store_address):
    store, url = ("--store", store_address), turns.url.replace("://", "://me:opensesame@")
    turns.write({"a": turn("a", 0, CORRECT), "b": turn("b", -1, CORRECT)})
    for _ in range(2):
        assert "document b: at" in run("follow", url, *turns.arguments[1:], "--once", *store, code=1).stderr
    with Archive(store_address) as archive:
        followed = archive.followed()
        assert (followed.url, followed.index, followed.text) == (turns.url, turns.name, "text")
        assert "opensesame" not in archive.store.settings().to_json()
        metrics = client_for(archive).get("/metrics").text
    assert "\nstdsearch_follow_lag_seconds " in metrics and "_failed_recordings 1.0" in metrics
    assert all(it in run("status", *store).stdout for it in (turns.url, "Lag  ", "Failed       1 recording"))
    turns.write({"a": None, "b": turn("b", 0, CORRECT)})
    assert "1 removed" in run("follow", "--once", *store).stderr
    lag = json.loads(run("status", "--format", "json", *store).stdout)["following"]["lag"]
    assert (lag["failed"], lag["error"], lag["seconds"] > 0) == (0, None, True)
    for arguments, message in [
        ([*turns.arguments, "--changed-field", "agent"], "neither a date nor a number"),
        ([*turns.arguments, "--changed-field", "chagned"], 'no field "chagned"'),
        (["--text-field", "text"], "need the index's URL"),
        (["--interval", "nan"], "more than 0"),
        (["--allow-mass-deletion"], "--once"),
    ]:
        assert message in run("follow", *arguments, *store, code=2).stderr
    run("follow", "--forget", *store)
    assert "follows no index" in run("follow", *store, code=2).stderr
