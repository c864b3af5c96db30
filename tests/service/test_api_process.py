"""The service as a real process."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from uuid import uuid4

import httpx
import pytest
import yaml

from stdsearch import Archive
from tests.service.calls import SENTENCE, add, captions, found
from tests.services.http_service import HttpService
from tests.services.server import HOST

ROOT = Path(__file__).parents[2]
CLIENTS, SECONDS = 32, 60


def test_compose_command_and_health_check_run_as_written(tmp_path, opensearch2):
    entry = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["service"]
    here = {"0.0.0.0": HOST, "/media": str(ROOT / "examples")}
    command, *options = (here.get(word, word) for word in entry["command"])
    assert command == "serve"
    store = entry["environment"]["STDSEARCH_STORE"].replace("http://opensearch:9200", opensearch2.url)
    assert store.startswith(opensearch2.url)
    service = HttpService(tmp_path, f"{store}-{uuid4().hex}", *options, workers=2)
    _, program, *arguments = entry["healthcheck"]["test"]
    check = [word.replace("localhost:8000", f"localhost:{service.port}") for word in arguments]
    assert program == "python" and check != arguments

    with service, httpx.Client(base_url=service.url, timeout=60) as client:
        subprocess.run([sys.executable, *check], check=True, timeout=60)
        add(client, "call", media=str(tmp_path / "examples/whisper/support-call.opus"))
        assert found(client) == ["call"]
        assert client.get("/media/call", headers={"Range": "bytes=0-3"}).content == b"OggS"
    assert subprocess.run([sys.executable, *check], capture_output=True, timeout=60).returncode != 0
    assert "Traceback" not in service.log_file.read_text()


@pytest.mark.server
def test_many_clients_search_for_a_minute_during_indexing(tmp_path, request):
    """LOAD_TEST_STORE=opensearch2 runs it on a cluster."""
    node = os.environ.get("LOAD_TEST_STORE")
    store = f"{request.getfixturevalue(node).url}/load-{uuid4().hex}" if node else tmp_path / "a.db"

    def connect():
        return httpx.Client(base_url=service.url, timeout=120)

    def rounds():
        number = 0
        while not number or time.monotonic() < deadline:
            yield number
            number += 1

    def search(client_number):
        method = ("reranked", "network", "trigram")[client_number % 3]
        with connect() as client:
            for number in rounds():
                # One is replaced all the while, and must be found once in either form.
                assert found(client, method=method, where="kept=true") == ["changing", "steady"]
                found(client, f"quarterly {client_number} {number}", method=method)
        return number + 1

    def upload():
        with connect() as client:
            for number in rounds():
                add(client, "changing", f"{SENTENCE} number {number}")
                add(client, "passing")
                assert client.delete("/api/recordings/passing").status_code == 200

    def index():
        with Archive(store) as archive:
            for number in rounds():
                file = tmp_path / f"call-{number}.vtt"
                file.write_text(captions(f"{SENTENCE} number {number}"))
                assert archive.index({"asr": file}, language="en", processes=1).indexed == 1
                time.sleep(0.2)
        return number + 1

    with HttpService(tmp_path / "service", store) as service, connect() as client:
        add(client, "steady", kept=True)
        add(client, "changing", kept=True)
        deadline = time.monotonic() + SECONDS
        with ThreadPoolExecutor(CLIENTS + 2) as pool:
            uploading, indexing = pool.submit(upload), pool.submit(index)
            searches = 2 * sum(pool.map(search, range(CLIENTS)))
            uploading.result()
        assert len(found(client, limit=1000)) == indexing.result() + 2
    assert "Traceback" not in service.log_file.read_text()
    print(f"{searches} searches while {indexing.result()} recordings were indexed")
