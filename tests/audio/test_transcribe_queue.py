"""`transcribe --queue`, with real Redis and real workers."""

import json
import os
import signal
import subprocess
import threading
from contextlib import closing
from pathlib import Path

import pytest

from stdsearch import Archive
from stdsearch.audio.finding import Media
from stdsearch.audio.output import prepare
from stdsearch.audio.setup import Settings
from stdsearch.audio.specs import is_stock
from stdsearch.audio.submitting import submit
from stdsearch.audio.tasks import TaskHandler
from stdsearch.indexing.local import MAX_CRASHES
from stdsearch.jobs import Queue
from stdsearch.jobs.broker import JobKind
from stdsearch.jobs.ledger import Ledger
from stdsearch.jobs.worker import Worker
from tests.jobs.rig import wait_for
from tests.samples import CORRECT, write_words


@pytest.fixture
def queue(redis_server):
    with closing(Queue(redis_server.url.removesuffix("0") + "7")) as opened:
        # A worker that the last test killed may still wait at the queue, and would swallow a message.
        opened.broker.redis.client_kill_filter(_type="normal", skipme=True)
        opened.broker.redis.flushdb()
        yield opened


@pytest.fixture
def send(queue, parrot, tmp_path):
    """Leaves a task in the queue, and gives its job's ledger."""

    def sent(media, folder=None):
        (stop := threading.Event()).set()
        settings = Settings(tmp_path / "out", (parrot.spec,))
        list(submit(queue, [media], settings, folder or prepare(settings.out), "", stop))
        return Ledger(queue.broker, Ledger.recent(queue.broker)[0].id)

    return sent


@pytest.fixture
def work(queue, parrot):
    """Has a worker in this process take a job's one task."""

    def worked(ledger, allowed=(parrot.spec,)):
        queue.broker.redis.delete(JobKind.TRANSCRIBE.queue)
        worker = Worker(queue.broker, handlers={JobKind.TRANSCRIBE: TaskHandler(allowed)})
        worker.work_on(ledger.job, *ledger.abandoned())
        return ledger.status()

    return worked


def test_worker_transcribes_and_indexes_through_its_own_death(cli, launch, queue, studio, parrot, tmp_path):
    studio.save(tmp_path / "media/talk.wav", studio.three_passages())
    (tmp_path / "media/empty.wav").touch()
    url, out = queue.broker.shown, tmp_path / "out"
    parrot.hold(2)
    worker = launch("worker", "--queue", url, "--processes", 1, "--allow-recognizer", parrot.spec)
    options = "--recognizer", parrot.spec, "--queue", url, "--lease", 2, "--store", tmp_path / "a.db"
    submitter = launch("transcribe", tmp_path / "media", "--out", out, *options)
    parrot.wait_for_call(2)
    for child in subprocess.check_output(["pgrep", "-P", str(worker.process.pid)]).split():
        os.kill(int(child), signal.SIGKILL)

    assert "empty.wav: it is empty" in submitter.finish(code=1)
    assert parrot.calls == 4
    with Archive("a.db") as archive:
        assert len(archive.search("Zephalink")) == 3
    assert "1 transcribed" in cli("status", "--queue", url).stdout
    job = json.loads(cli("status", "--queue", url, "--format", "json").stdout)
    assert (job["kind"], job["state"], job["failures"][0]["recording"]) == ("transcribe", "done", "empty")


def test_worker_without_the_extra_indexes_and_leaves_recordings_alone(
    cli, launch, queue, send, without_extra, tmp_path
):
    ledger = send(Media("talk", tmp_path / "talk.wav"))
    worker = launch("worker", "--queue", queue.broker.shown, "--processes", 1, **without_extra)
    wait_for(lambda: "Ready" in worker.output)
    cli("index", write_words(tmp_path / "asr/a.jsonl", CORRECT), "--queue", queue.broker.shown)
    assert queue.broker.backlog(JobKind.TRANSCRIBE) == ledger.status().waiting == 1


def test_worker_runs_no_command_that_it_was_not_started_with(send, work, studio, parrot, tmp_path):
    status = work(send(Media("a", studio.save(tmp_path / "a.wav"))), allowed=[f"{parrot.spec} other"])
    assert status.state == "failed" and "--allow-recognizer" in status.problem
    assert parrot.calls == 0


def test_only_specs_that_name_no_program_or_file_need_no_permission():
    assert all(map(is_stock, ["whisper", "fast=whisper:tiny.en", "a@male=pocketsphinx"]))
    others = [
        "command:true",
        "whisper=command:true",
        "command:a=whisper",
        "whisper:me/mine",
        "pocketsphinx:logfn=a",
    ]
    assert not any(map(is_stock, others))


def test_worker_says_what_it_cannot_see(send, work, studio, tmp_path):
    work(ledger := send(Media("a", tmp_path / "absent.wav")))
    assert f"cannot see {tmp_path}/absent.wav" in next(ledger.failures()).message
    status = work(send(Media("a", studio.save(tmp_path / "a.wav")), folder="that of another machine"))
    assert status.state == "failed"
    assert f"cannot see {tmp_path}/out" in status.problem and "shared file system" in status.problem


@pytest.mark.parametrize("recording", ["../../escaped", "{}/escaped"])
def test_task_cannot_write_outside_the_output_folder(send, work, studio, tmp_path, recording):
    assert work(send(Media(recording.format(tmp_path), studio.save(tmp_path / "a.wav")))).failed == 1
    assert not list(tmp_path.rglob("escaped*"))


def test_recording_that_keeps_killing_workers_is_set_aside(queue, send, work):
    ledger = send(Media("a", Path("poison.wav")))
    queue.broker.redis.delete(JobKind.TRANSCRIBE.queue)
    for name in [*ledger.abandoned()] * MAX_CRASHES:
        with ledger.holding(name):
            pass
    work(ledger)
    assert "poison.wav: set aside after it killed its worker 3 times" in next(ledger.failures()).message


def test_job_from_before_there_were_kinds_is_one_of_indexing(queue):
    job = queue.reserve("a.db")
    queue.broker.redis.hdel(f"stdsearch:job:{job}", "kind")
    assert Ledger(queue.broker, job).status().kind == Ledger(queue.broker, job).kind == JobKind.INDEX
