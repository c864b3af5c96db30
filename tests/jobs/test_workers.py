import json
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from stdsearch import Archive
from stdsearch.errors import StoreError
from stdsearch.formats import TranscriptFile
from stdsearch.indexing import indexer
from stdsearch.indexing.batches import Input
from stdsearch.indexing.local import MAX_CRASHES
from stdsearch.jobs import Queue, submitting
from stdsearch.jobs.broker import Broker
from stdsearch.jobs.ledger import Ledger
from stdsearch.jobs.worker import Worker
from tests.jobs.corpus import BATCHES, NAMES, TERM, hits_in
from tests.jobs.rig import PATIENCE, caught_writing, paused, wait_for, writes_segments
from tests.samples import CORRECT, MISSPELLED, ctm, write_words


def small_input(name):
    return Input(name, [TranscriptFile(f"{name}.ctm", "asr", name, ctm(name, CORRECT).encode())])


def stored(store):
    with Archive(store) as archive:
        return {entry.id: list(entry.recognizers) for entry in archive.recordings()}


def test_file_that_kills_its_worker_is_set_aside(workers, store, tmp_path, run, queued, jobs):
    for name in ("fine", "poison", "sound"):
        write_words(tmp_path / "asr" / f"{name}.jsonl", CORRECT)
    deaths = []

    def fault_for(worker):
        def fault(path, body, forward):
            if writes_segments(body) and b"poison" in body:
                deaths.append(worker)
                worker.kill_child()
            return forward()

        return fault

    for worker in workers:
        worker.proxy.fault = fault_for(worker)
    output = run("index", tmp_path / "asr", *queued, code=1).stderr
    assert "poison.jsonl: set aside after it killed its worker 3 times" in output
    assert len(deaths) == 1 + MAX_CRASHES  # First in its batch, then alone.
    assert list(stored(store)) == ["fine", "sound"]
    assert [failure["recording"] for failure in jobs()[0]["failures"]] == ["poison"]


def test_unexpected_error_is_reported_with_its_cause(broker, tmp_path, monkeypatch):
    def broken(*_):
        raise ZeroDivisionError("injected")

    monkeypatch.setattr(indexer, "build_segments", broken)
    Archive(tmp_path / "archive.db").close()
    with closing(Broker(broker.url.removesuffix("0") + "2")) as unwatched:
        ledger = Ledger.open(unwatched, str(tmp_path / "archive.db"), {}, 2)
        ledger.enqueue([small_input("call")])
        unwatched.redis.delete("stdsearch")
        Worker(unwatched).work_on(ledger.job, *ledger.abandoned())
        (failure,) = ledger.failures()
    assert failure.message == "call.ctm: set aside after an unexpected error (ZeroDivisionError('injected'))."


@pytest.mark.parametrize("refused", ["request", "items"])
def test_429_is_retried_after_growing_pauses(refused, workers, store, tmp_path, run, monkeypatch):
    proxy, refusals, pauses = workers[0].proxy, [], []
    error = {"status": 429, "error": {"type": "rejected_execution_exception", "reason": "queue is full"}}

    def fault(path, body, forward):
        if not writes_segments(body) or len(refusals) == 6:
            return forward()
        refusals.append(path)
        if refused == "request":
            return 429, json.dumps(error).encode()
        return 200, json.dumps({"items": [{"index": error}] * (body.count(b"\n") // 2)}).encode()

    class Clock:
        monotonic, sleep = staticmethod(time.monotonic), staticmethod(pauses.append)

    proxy.fault = fault
    monkeypatch.setattr("stdsearch.support.retrying.time", Clock)
    write_words(tmp_path / "asr" / "call.jsonl", CORRECT)
    run("index", tmp_path / "asr", "--store", f"{proxy.url}/{store.rpartition('/')[2]}")
    assert len(pauses) == 6
    assert pauses == sorted(pauses) and pauses[-1] >= 16 * pauses[0]
    with Archive(store) as archive:
        assert hits_in(archive) == [("call", 6, TERM)]


def test_two_workers_add_different_recognizers_at_once(workers, store, tmp_path, run, broker):
    write_words(tmp_path / "first" / "call.jsonl", CORRECT)
    write_words(tmp_path / "second" / "call.jsonl", MISSPELLED)

    def add(name):
        with closing(Queue(broker.url)) as queue:
            return archive.index([tmp_path / name], runner=queue).indexed

    with Archive(store) as archive, ThreadPoolExecutor() as pool:
        with caught_writing(workers) as caught:
            counts = pool.map(add, ["first", "second"])
            wait_for(lambda: len(set(caught)) == 2)
        assert list(counts) == [1, 1]
        assert [hit[:2] for hit in hits_in(archive)] == [("call", 6)]
    assert stored(store) == {"call": ["first", "second"]}


@pytest.mark.parametrize("trouble", ["stopped", "cut off"])
def test_submitter_reads_no_further_than_the_backlog(trouble, workers, broker, store, monkeypatch, caplog):
    monkeypatch.setattr(submitting, "BACKLOG", 2)
    Archive(store).close()
    read, refusals, is_well = [], [], threading.Event()

    def work():
        for number in range(8):
            read.append(number)
            yield [small_input(f"call-{number}")]

    def fault(path, body, forward):
        if is_well.is_set():
            return forward()
        refusals.append(path)
        return 503, b"{}"

    for worker in workers:
        worker.proxy.fault = fault
    with closing(Queue(broker.url, lease=1)) as queue, ThreadPoolExecutor() as pool:
        with paused(workers if trouble == "stopped" else []):
            indexed = pool.submit(lambda: sum(report.indexed for report in queue(work(), store)))
            try:
                if trouble == "stopped":
                    wait_for(lambda: "Waiting for a free" in caplog.text)
                else:
                    wait_for(lambda: len(refusals) >= 8 and "busy or restarting" in caplog.text)
                assert len(read) <= 2 + len(workers)
            finally:
                is_well.set()
        assert indexed.result(PATIENCE) == 8


def test_worker_with_wrong_credentials_fails_the_job(workers, broker, store, jobs):
    Archive(store).close()
    for worker in workers:
        worker.proxy.fault = lambda *_: (401, b"{}")
    with closing(Queue(broker.url)) as queue, pytest.raises(StoreError, match="refused the credentials"):
        list(queue([[small_input("call")]], store))
    assert jobs()[0]["state"] == "failed"


def test_workers_need_none_of_the_submitters_files(
    workers, store, new, tmp_path, launch, queued, jobs, clean_hits
):
    folder = shutil.copytree(new, tmp_path / "asr")
    with paused(workers):
        job = launch("index", folder, *queued)
        wait_for(lambda: [job["waiting"] for job in jobs()] == [BATCHES])
        shutil.rmtree(folder)
    job.finish()
    with Archive(store) as archive:
        assert hits_in(archive) == clean_hits


def test_workers_rebuild_a_store(workers, filled, run, queued, jobs):
    hits, before = hits_in(filled), filled.store.entries(NAMES)
    run("reindex", *queued)
    assert [(job["state"], job["indexed"]) for job in jobs()] == [("done", len(NAMES))]
    assert all(entry.revision != before[entry.id].revision for entry in filled.recordings())
    assert hits_in(filled) == hits
