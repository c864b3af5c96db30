from contextlib import closing

import pytest

from stdsearch import Archive
from stdsearch.indexing import indexer
from stdsearch.jobs import Queue
from tests.jobs.rig import paused, wait_for
from tests.samples import CORRECT, ctm, write, write_words
from tests.services.redis_server import RedisServer


def test_detached_job_goes_on_after_its_command(workers, broker, tmp_path, launch, run, queued, jobs):
    write_words(tmp_path / "asr" / "call.jsonl", CORRECT)
    with paused(workers):
        # Another application's Celery setting must not divert the job.
        command = launch("index", tmp_path / "asr", "--detach", *queued, CELERY_BROKER_URL="memory://")
        job = command.finish().splitlines()[0]
        assert f"{job}  running" in run("status", job, "--queue", broker.url).stdout
    wait_for(lambda: jobs()[0]["state"] != "running")
    assert [(found["id"], found["state"], found["indexed"]) for found in jobs()] == [(job, "done", 1)]


def test_detached_job_that_cannot_begin_says_why(broker, store, tmp_path, run, queued, jobs):
    folder = write_words(tmp_path / "asr" / "call.jsonl", CORRECT).parent
    with closing(Queue(broker.url)) as queue:
        job = queue.reserve(store)
    run("index", "--job", job, folder, "--metadata", tmp_path / "absent.csv", "--detach", *queued, code=1)
    assert jobs()[0]["state"] == "failed"
    assert "absent.csv" in jobs()[0]["problem"]


def test_killed_submitter_leaves_an_interrupted_job(workers, tmp_path, launch, run, queued, jobs):
    folder = write_words(tmp_path / "asr" / "call.jsonl", CORRECT).parent
    with paused(workers):
        command = launch("index", folder, *queued)
        wait_for(lambda: "Waiting for a free `stdsearch worker`" in command.output)
        command.close()
    wait_for(lambda: [(job["state"], job["waiting"]) for job in jobs()] == [("interrupted", 0)])
    assert "1 unchanged" in run("index", folder, *queued).stderr


def test_failed_files_are_listed_and_retried(
    workers, broker, store, tmp_path, run, queued, jobs, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "asr" / "good.ctm", ctm("good", CORRECT))
    write(tmp_path / "asr" / "bad.ctm", ctm("bad", CORRECT) + "bad A 1,5x 0.9 word\n")
    write(
        tmp_path / "asr" / "named.ctm", ctm("x" * (indexer.MAX_NAME_LENGTH + 1), CORRECT) + ctm("b", CORRECT)
    )
    assert "2 failed" in run("index", "asr", "--compact", "--kind=asr=fragment", *queued, code=1).stderr
    job = jobs()[0]["id"]
    for shown in (run("status", job, "--queue", broker.url), run("status", "--queue", broker.url)):
        assert f"{job}  done" in shown.stdout
        assert "bad.ctm, line 14" in shown.stdout

    for name in ("bad", "named", "later"):
        write(tmp_path / "asr" / f"{name}.ctm", ctm(name, CORRECT))
    monkeypatch.chdir(tmp_path.parent)
    assert "Indexed 2 recordings" in run("index", "--retry", job, "--queue", broker.url).stderr
    with Archive(store) as archive:
        assert [entry.id for entry in archive.recordings()] == ["b", "bad", "good", "named"]
        assert {(it.compact, it.origins[0].kind) for it in archive.recordings()} == {(True, "fragment")}


def test_unknown_job_is_named(broker, run):
    assert "has no job 0badc0de" in run("status", "0badc0de", "--queue", broker.url, code=1).stderr


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["index", "asr", "--detach"], "need --queue"),
        (["index", "asr", "--retry", "1", "--queue", "unused"], "Leave out PATH"),
        (["worker"], "Give the queue"),
    ],
)
def test_options_that_do_not_fit_are_refused(arguments, advice, run):
    assert advice in run(*arguments, code=2).stderr


@pytest.fixture(params=["index", "reindex", "worker", "status"])
def refusal(request, run, tmp_path):
    """The one line with which a command refuses a queue."""

    def message(url, code):
        paths = [tmp_path] if request.param == "index" else []
        result = run(request.param, *paths, "--queue", url, "--store", tmp_path / "archive.db", code=code)
        assert not (tmp_path / "archive.db").exists()
        assert "secret" not in result.output
        (line,) = result.stderr.splitlines()
        return line

    return message


def test_unreachable_broker_gets_one_message(refusal, broker, tmp_path):
    with RedisServer(tmp_path / "redis") as stopped:
        pass
    assert refusal(stopped.url, 1).startswith(f"Cannot reach Redis at {stopped.url}.")


def test_wrong_or_missing_password_gets_one_message(refusal, broker, tmp_path):
    with RedisServer(tmp_path / "redis", password="right") as server:
        for url in (server.url, server.url.replace("//", "//:secret@"), f"{server.url}?password=secret"):
            assert refusal(url, 1).startswith(f"Redis at {server.url} refused the password.")


def test_bad_queue_address_gets_one_message(refusal, broker):
    place = broker.url.split("/")[2]
    for url in (
        place,
        f":secret@{place}",
        f"amqp://me:secret@{place}",
        f"redis://{place}/x",
        f"redis://{place}x",
    ):
        assert "is not a queue address" in refusal(url, 2)
