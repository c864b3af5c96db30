"""What passes through. A scripted server stands behind the gateway, to show the bytes and to misbehave."""

import gzip
import json
import threading
from contextlib import closing
from http.client import HTTPConnection, IncompleteRead
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from uuid import uuid4

import pytest
import requests
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.service.gateway.bodies import LARGEST_SEARCH
from tests.service.gateway.rig import NAME, NAMED, create, following, gateway, spoken
from tests.services.faulty_proxy import FaultyProxy
from tests.services.server import HOST, free_port


class Scripted(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def run(self):
        self.server.seen.append(self)
        self.server.script(self)

    do_GET = do_HEAD = do_POST = do_PUT = run

    def begin(self, status=200, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()

    def echo(self, **headers):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.begin(Content_Length=len(self.body), **headers)
        self.wfile.write(self.body)

    def log_message(self, *_):
        pass


@pytest.fixture
def behind(tmp_path):
    """The scripted server, under a prefix. `url` is its gateway's."""
    with ThreadingHTTPServer((HOST, 0), Scripted) as server, Archive(tmp_path / "calls.db") as archive:
        server.seen, server.script = [], Scripted.echo
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        with gateway(archive, f"http://localhost:{server.server_port}/cluster") as server.url:
            yield server
        server.shutdown()


def connect(url):
    return closing(HTTPConnection(url.removeprefix("http://"), timeout=20))


@pytest.mark.parametrize("path", ["/a%2Fb/_doc/%3Cx%3E?q=a+b%20c&pretty", "/calls/_search", "/_bulk"])
def test_path_headers_and_compressed_bytes_pass_unchanged(behind, path):
    behind.script = lambda it: it.echo(Content_Encoding="gzip", X_Elastic_Product="Elasticsearch")
    body = gzip.compress(b'{"query":  {"match": {"text": "spoken_term"}}, "min_score": 1.50}')
    headers = {"Authorization": "ApiKey abc", "Content-Encoding": "gzip", "Connection": "X-Hop", "X-Hop": "1"}
    with connect(behind.url) as connection:
        connection.request("POST", path, body, headers | {"X-Forwarded-For": "192.0.2.1"})
        reply = connection.getresponse()
        assert (reply.read(), reply.headers["X-Elastic-Product"]) == (body, "Elasticsearch")
    (seen,) = behind.seen
    assert (seen.path, seen.headers["Authorization"]) == (f"/cluster{path}", "ApiKey abc")
    assert "X-Hop" not in seen.headers and seen.headers["X-Forwarded-For"] == f"192.0.2.1, {HOST}"


def test_both_directions_stream(behind):
    def script(it):
        first = it.rfile.read(5)
        arrived.set()
        it.rfile.read(5)
        it.begin(Content_Length=10)
        it.wfile.write(first)
        assert received.wait(20)
        it.wfile.write(b"again")

    behind.script, arrived, received = script, threading.Event(), threading.Event()
    with connect(behind.url) as connection:
        connection.request("POST", "/_bulk", b"first", {"Content-Length": "10"})
        assert arrived.wait(20)
        connection.send(b"later")
        reply = connection.getresponse()
        assert reply.read(5) == b"first"
        received.set()
        assert reply.read() == b"again"


def test_search_too_large_to_look_into_passes_whole(behind):
    body = b" " * (LARGEST_SEARCH + 100_000) + b"{}"
    assert requests.post(f"{behind.url}/_search", body).content == body


def test_answer_that_breaks_off_does_not_look_whole(behind):
    def script(it):
        it.begin(Transfer_Encoding="chunked")
        it.wfile.write(b"2\r\n{}\r\n")
        it.close_connection = True

    behind.script = script
    with connect(behind.url) as connection, pytest.raises((IncompleteRead, ConnectionError)):
        connection.request("GET", "/_cat/indices")
        connection.getresponse().read()


def test_redirect_is_not_followed_and_no_cookie_is_kept(behind):
    behind.script = lambda it: it.begin(
        302, Location="/cluster/next", Set_Cookie="s=1; Path=/", Content_Length=0
    )
    for _ in range(2):
        assert requests.head(behind.url).status_code == 302
    assert [it.headers["Cookie"] for it in behind.seen] == [None, None]


def test_request_cannot_choose_another_host_or_leave_the_prefix(behind):
    own = f"{HOST}:{behind.server_port}"
    for path, status in (
        (f"http://{own}/x", 400),
        ("/%2e%2e/x", 400),
        ("/a/../../x", 400),
        (f"//{own}/x", 200),
    ):
        with connect(behind.url) as connection:
            connection.request("GET", path, headers={"Host": own})
            assert connection.getresponse().status == status
    assert [(it.path, it.headers["Host"]) for it in behind.seen] == [
        (f"/cluster//{own}/x", f"localhost:{behind.server_port}")
    ]


def test_cluster_that_is_down_is_a_502(tmp_path):
    with Archive(tmp_path / "calls.db") as archive, gateway(archive, f"http://{HOST}:{free_port()}") as url:
        reply = requests.get(url)
    assert reply.status_code == reply.json()["status"] == 502


def test_store_that_follows_nothing_has_no_gateway(tmp_path):
    Archive(tmp_path / "calls.db").close()
    result = CliRunner().invoke(main, ["gateway", "--store", str(tmp_path / "calls.db")])
    assert result.exit_code == 2 and "stdsearch follow" in result.stderr


@pytest.fixture
def proxied(opensearch2, tmp_path):
    """A real index behind a proxy that can change answers: that proxy, the index, and the gateway's URL."""
    index = f"turns-{uuid4().hex}"
    create(f"{opensearch2.url}/{index}")
    with (
        FaultyProxy(opensearch2.port) as proxy,
        following(f"{proxy.url}/{index}", tmp_path / "calls.db") as archive,
        gateway(archive) as url,
    ):
        yield proxy, index, url


def test_error_while_rights_are_checked_is_not_shown(proxied):
    proxy, index, url = proxied
    proxy.fault = lambda _, body, forward: (
        (400, body) if b"secret-1" in body and b"match" not in body else forward()
    )
    reply = requests.post(f"{url}/{index}/_search", json={"query": NAME})
    assert reply.status_code == 400 and "did not say" in reply.text and "secret" not in reply.text


@pytest.mark.parametrize("route", ["/{}/_async_search", "/_plugins/_asynchronous_search?index={}"])
def test_asynchronous_result_has_hits_for_its_owner(proxied, opensearch2, route):
    """No test node has these routes, so the proxy gives a real search their envelope."""
    (proxy, index, url), kept = proxied, {}

    def envelope(path, body, forward):
        if "async" not in path:
            return forward()
        if not body:
            return 200, json.dumps({"id": "a=", "response": kept}).encode()
        kept.update(requests.post(f"{opensearch2.url}/{index}/_search", json=json.loads(body)).json())
        return 200, b'{"id": "a="}'

    proxy.fault = envelope
    assert requests.post(url + route.format(index), json={"query": NAME}, auth=("ann", "x")).json() == {
        "id": "a="
    }
    result = f"{url}{route.removeprefix('/{}').partition('?')[0]}/a%3D"
    hits = spoken(requests.get(result, auth=("ann", "x")).json()["response"])
    assert {*hits} == NAMED and all(hits.values())
    assert "spoken" not in requests.get(result, auth=("bob", "x")).text
