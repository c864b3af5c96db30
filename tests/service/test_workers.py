"""A service of several processes behaves as one."""

import os
import re
import signal
import sqlite3
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path

import httpx
import pytest

from stdsearch import Archive
from tests.service.calls import add, captions, found
from tests.services.http_service import HttpService
from tests.services.receiver import Receiver

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Other systems have one worker.")


def eventually(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def workers_of(service):
    children = Path(f"/proc/{service.pid}/task/{service.pid}/children").read_text()
    return {pid for pid in map(int, children.split()) if is_running(pid)}


def searches_counted(client):
    text = client.get("/metrics").text
    return sum(map(float, re.findall(r'stdsearch_requests_total\{.*"/api/search".*\} (.*)', text)))


@pytest.fixture
def service(tmp_path):
    with HttpService(tmp_path / "service", tmp_path / "a.db", workers=2) as started:
        yield started
    assert "Traceback" not in started.log_file.read_text()


@pytest.fixture
def clients(service):
    """Connections are dealt in turn, so these two have a worker each."""
    with ExitStack() as stack:
        both = [stack.enter_context(httpx.Client(base_url=service.url, timeout=60)) for _ in range(2)]
        for client in both:
            assert client.get("/api/facets").json()["fields"] == {}
        yield both


def test_workers_share_writes_and_counts_and_are_replaced_and_end_with_the_parent(service, clients):
    one, other = clients
    add(one, "a")
    assert one.patch("/api/recordings/a", json={"team": "sales"}).is_success
    assert found(one) == found(other) == ["a"]
    assert other.get("/api/facets").json()["fields"] == {"team": ["sales"]}
    eventually(lambda: searches_counted(one) == searches_counted(other) == 2)
    assert re.findall(r'process_open_fds\{worker="(\d)"', one.get("/metrics").text) == ["0", "1"]

    first = workers_of(service)
    for pid in first:
        os.kill(pid, signal.SIGKILL)
    eventually(lambda: len(workers_of(service) - first) == 2)
    with httpx.Client(base_url=service.url, timeout=60) as client:
        assert found(client) == ["a"]
        eventually(lambda: searches_counted(client) == 3)

    second = workers_of(service)
    os.kill(service.pid, signal.SIGKILL)
    eventually(lambda: not any(map(is_running, second)))


def test_detections_are_posted_once_and_sigterm_gets_every_request_an_answer(service, clients, tmp_path):
    with closing(Receiver()) as receiver, Archive(tmp_path / "a.db") as archive:
        archive.watchlists.save("names", ["Affimed"])
        archive.webhooks.set("names", receiver.url)
        receiver.answer = lambda _: time.sleep(0.2) or 200  # Long enough for both workers to have a try.
        for number in range(6):
            add(clients[number % 2], f"r{number}")
        receiver.wait_for(lambda: len(receiver.accepted) >= 6)
        eventually(lambda: not archive.store.watches.outbox.count("names"))
        assert sorted(it["recording"] for it in receiver.accepted) == [f"r{number}" for number in range(6)]

    workers = workers_of(service)
    with (
        closing(sqlite3.connect(tmp_path / "a.db", isolation_level=None)) as writer,
        ThreadPoolExecutor() as pool,
    ):
        writer.execute("BEGIN IMMEDIATE")
        uploads = [pool.submit(it.put, "/api/recordings/a", content=captions()) for it in clients]
        time.sleep(1)
        service.stop()
        assert [it.result().status_code for it in uploads] == [503, 503]
    assert not any(map(is_running, workers))
