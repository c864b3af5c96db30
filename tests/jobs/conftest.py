"""One node, one Redis and two workers for all these tests. They are not shared, since they get killed."""

import json
from contextlib import ExitStack
from uuid import uuid4

import pytest
import redis
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from tests.conftest import serve
from tests.jobs.corpus import NAMES, PLACES, TERM, hits_in, write_form
from tests.jobs.rig import Worker, wait_for
from tests.services.faulty_proxy import FaultyProxy
from tests.services.opensearch_node import OpenSearchNode
from tests.services.redis_server import RedisServer


@pytest.fixture(scope="session")
def node(tmp_path_factory):
    yield from serve(OpenSearchNode(tmp_path_factory.mktemp("node")))


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    yield from serve(RedisServer(tmp_path_factory.mktemp("broker")))


@pytest.fixture(scope="session")
def worker_pair(node, broker, tmp_path_factory):
    with ExitStack() as stack:
        pair = []
        for _ in range(2):
            proxy = stack.enter_context(FaultyProxy(node.port))
            pair.append(Worker(broker.url, proxy, tmp_path_factory.mktemp("worker")))
            stack.callback(lambda worker=pair[-1]: worker.command.close())
        yield pair


@pytest.fixture
def workers(worker_pair, broker):
    """Both are idle and waiting for work."""
    with redis.Redis.from_url(broker.url) as client:
        wait_for(lambda: sum(c["cmd"] == "brpop" and c["db"] == "0" for c in client.client_list()) == 2)
    yield worker_pair
    for worker in worker_pair:
        worker.proxy.fault = None
        if worker.command.process.poll() is not None:
            worker.start()


@pytest.fixture
def run():
    """Runs a command in this process, which is quicker."""

    def invoke(*arguments, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return invoke


@pytest.fixture
def store(node):
    return f"{node.url}/test-{uuid4().hex}"


@pytest.fixture
def queued(broker, store):
    return "--queue", broker.url, "--store", store, "--lease", 2


@pytest.fixture
def jobs(run, broker, store):
    """The jobs on this test's store, the latest first."""

    def listed():
        lines = run("status", "--queue", broker.url, "--format", "json").stdout.splitlines()
        return [job for job in map(json.loads, lines) if job["store"].startswith(store)]

    return listed


@pytest.fixture(scope="session")
def old(tmp_path_factory):
    return write_form(tmp_path_factory.mktemp("old"), "old")


@pytest.fixture(scope="session")
def new(tmp_path_factory):
    return write_form(tmp_path_factory.mktemp("new"), "new")


@pytest.fixture(scope="session")
def clean_hits(new, tmp_path_factory):
    with Archive(tmp_path_factory.mktemp("clean") / "archive.db") as archive:
        archive.index([new], processes=1)
        hits = hits_in(archive)
    assert hits == [(name, place, TERM) for name in NAMES for place in PLACES["new"]]
    return hits


@pytest.fixture
def filled(store, old):
    """The store, with every recording in its old form."""
    with Archive(store) as archive:
        archive.index([old], processes=1)
        assert archive.status().segments >= 3 * len(NAMES)
        yield archive
