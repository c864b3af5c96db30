"""The service while its store is locked or does not answer."""

import asyncio
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from itertools import islice
from uuid import uuid4

import httpx
import pytest
from fastapi import HTTPException

from stdsearch import Archive
from stdsearch.service import app, lanes
from tests.service.calls import add, captions, client_for, found
from tests.services.faulty_proxy import FaultyProxy
from tests.services.http_service import HttpService

UPLOADS, ADMITTED = 45, 34


def test_uploads_waiting_for_the_lock_hold_up_neither_reads_nor_the_end(tmp_path):
    store = tmp_path / "a.db"
    with (
        HttpService(tmp_path / "service", store) as service,
        httpx.Client(base_url=service.url, timeout=60) as client,
        closing(sqlite3.connect(store, isolation_level=None)) as other_writer,
        ThreadPoolExecutor(UPLOADS) as pool,
    ):
        add(client, "a")
        other_writer.execute("BEGIN IMMEDIATE")
        uploads = [
            pool.submit(client.put, f"/api/recordings/{n}", content=captions()) for n in range(UPLOADS)
        ]
        answers = (upload.result() for upload in as_completed(uploads))
        for refused in islice(answers, UPLOADS - ADMITTED):
            assert (refused.status_code, refused.headers["retry-after"]) == (429, "5")
        assert found(client) == ["a"]
        assert {client.get(path).status_code for path in ("/health", "/api/recordings/a")} == {200}
        service.stop()
        assert [answer.status_code for answer in answers] == [503] * ADMITTED
    assert "Traceback" not in service.log_file.read_text()
    with Archive(store) as archive:
        assert [entry.id for entry in archive.recordings()] == ["a"]


def test_health_answers_though_the_store_never_does(tmp_path, monkeypatch):
    over = threading.Event()
    with Archive(tmp_path / "a.db") as archive:
        monkeypatch.setattr(app, "HEALTH_SECONDS", 0.05)
        monkeypatch.setattr(archive, "entries", lambda _: over.wait(60))
        client = client_for(archive)
        assert [client.get("/health").status_code for _ in range(4)] == [503] * 4
        assert client.get("/api/status").status_code == 200
        over.set()


def test_request_that_waits_too_long_is_never_begun_and_frees_its_place():
    lane, over, begun = lanes.Lane(threads=1, room=1, patience=0.5), threading.Event(), []

    async def status_of(work):
        try:
            await lane.run(work)
        except HTTPException as error:
            return error.status_code
        return 200

    async def statuses():
        first = asyncio.create_task(status_of(lambda: over.wait(60)))
        late = await asyncio.gather(*(status_of(lambda: begun.append("late")) for _ in range(2)))
        over.set()
        return [await first, *late, await status_of(lambda: begun.append("afterwards"))]

    assert asyncio.run(statuses()) == [200, 503, 429, 200]
    assert begun == ["afterwards"]


def test_error_in_a_job_reaches_its_caller_and_spares_the_thread():
    lane = lanes.Lane(threads=1, room=0, patience=30)
    with pytest.raises(ZeroDivisionError):
        asyncio.run(lane.run(lambda: 1 / 0))
    assert asyncio.run(lane.run(lambda: 7)) == 7


def test_reads_are_refused_and_not_left_waiting_while_the_cluster_is_down(tmp_path, opensearch2):
    paths = ["/health", "/api/recordings/a", "/api/recordings", "/api/facets", "/api/search?q=a", "/media/a"]
    with (
        FaultyProxy(opensearch2.port) as proxy,
        HttpService(tmp_path, f"{proxy.url}/down-{uuid4().hex}") as service,
        httpx.Client(base_url=service.url, timeout=60) as client,
        ThreadPoolExecutor(60) as pool,
    ):
        add(client, "a")
        proxy.fault = lambda *_: (503, b"{}")
        assert {answer.status_code for answer in pool.map(client.get, paths * 10)} == {503}
        proxy.fault = None
        assert found(client) == ["a"]
