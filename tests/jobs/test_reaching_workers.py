"""Work reaches a worker however it starts its processes and names Redis, or the submitter says why not."""

import json
import os
import subprocess
import sys
from urllib.parse import quote

import pytest
import redis

from stdsearch import Archive
from stdsearch.errors import UsageError
from stdsearch.jobs import Queue
from stdsearch.jobs.broker import QUEUE
from tests.jobs.rig import wait_for
from tests.samples import CORRECT, write_words
from tests.services.redis_server import RedisServer

PASSWORD = "se;c@r/et?"


@pytest.fixture
def submit(tmp_path, launch):
    folder = write_words(tmp_path / "asr" / "call.jsonl", CORRECT).parent
    return lambda url: launch("index", folder, "--queue", url, "--store", tmp_path / "a.db", "--lease", 1)


@pytest.fixture
def unused(broker):
    """A database apart from the other tests' workers."""
    url = broker.url.removesuffix("0") + "5"
    yield url
    with redis.Redis.from_url(url) as client:
        client.flushdb()


def test_worker_whose_processes_are_spawned_does_the_work(unused, submit, launch, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(
        "from billiard import context\n"  # Its default on macOS.
        "context._default_context._default_context = context.SpawnContext()"
    )
    paths = os.pathsep.join([str(tmp_path / "site"), *sys.path])
    worker = launch("worker", "--queue", unused, "--processes", 1, PYTHONPATH=paths)
    submitter = submit(unused)
    wait_for(lambda: submitter.process.poll() is not None or "Traceback" in worker.output)
    assert "Traceback" not in worker.output
    assert "Indexed 1 recording" in submitter.finish()
    assert b"spawn_main" in subprocess.check_output(["pgrep", "-aP", str(worker.process.pid)])


def test_options_in_the_url_hold_for_submitter_and_worker(broker, submit, launch, tmp_path):
    with RedisServer(tmp_path / "redis", password="right") as server:
        with redis.Redis.from_url(server.url, password="right") as client:
            client.acl_setuser("me", True, passwords=f"+{PASSWORD}", keys="*", commands=["+@all"])
        options = f"db=3&username=me&password={quote(PASSWORD, safe='')}&socket_timeout=9&client_name=ours"
        url = f"{server.url.removesuffix('/0')}?{options}"
        worker = launch("worker", "--queue", url, "--processes", 1)
        said = submit(url).finish() + worker.output
        with redis.Redis.from_url(server.url, password="right") as client:
            assert list(client.info("keyspace")) == ["db3"]
    assert "se;c" not in said and "se%3B" not in said
    with Archive(tmp_path / "a.db") as archive:
        assert [entry.id for entry in archive.recordings()] == ["call"]


@pytest.mark.parametrize(
    "option",
    ["colour=red", "db=x", "socket_timeout=soon", "socket_timeout=0", "socket_timeout=inf", "ssl_ca_certs=a"],
)
def test_bad_option_in_the_url_is_named(broker, option):
    with pytest.raises(UsageError, match=option.partition("=")[0]) as refusal:
        Queue(f"{broker.url}?password=secret&{option}")
    assert "secret" not in str(refusal.value)


def test_submitter_and_status_say_that_nobody_takes_or_starts_the_work(unused, submit, run):
    def problem():
        return json.loads(run("status", "--queue", unused, "--format", "json").stdout)["problem"]

    submitter = submit(unused)
    wait_for(lambda: "Waiting for a free" in submitter.output)
    assert "Waiting for a free" in problem()
    with redis.Redis.from_url(unused) as client:

        def drop_and_listen():
            client.delete(QUEUE)
            return "No worker starts" in submitter.output

        wait_for(drop_and_listen)
    assert "No worker starts" in problem()
