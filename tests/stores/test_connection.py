"""Reaching a cluster: addresses, TLS, passwords and signatures."""

import logging
import threading
import traceback
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import quote
from uuid import uuid4

import pytest

from stdsearch import Archive, Connection, StdsearchError
from stdsearch.errors import StoreError, UnavailableError, UsageError
from tests.samples import CORRECT, places, write, write_words
from tests.services.faulty_proxy import FaultyProxy
from tests.services.server import HOST, free_port
from tests.services.tls_proxy import TlsProxy

SECRET = "opensesame"


@pytest.fixture
def web_server():
    """Answers every request with a web page, and keeps the headers in `.seen`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.seen.append(self.headers)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(b"<p>Welcome</p>")

    with HTTPServer((HOST, 0), Handler) as server:
        server.seen, server.url = [], f"http://{HOST}:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def aws_keys(monkeypatch, tmp_path):
    for name in ("AWS_PROFILE", "AWS_DEFAULT_PROFILE", "AWS_SESSION_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"):
        monkeypatch.setenv(name, str(tmp_path / "absent"))
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "FAKEKEY")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", SECRET)


def assert_usable(address, connection, tmp_path):
    with Archive(f"{address}/test-{uuid4().hex}", connection=connection) as archive:
        archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
        assert places(archive.search("Liechtenstein", exhaustive=True)) == [("a", 6)]
        return archive.store.address


def test_password_and_private_ca_come_from_the_environment(tls_proxy, tmp_path, monkeypatch):
    monkeypatch.setenv("STDSEARCH_USER", tls_proxy.user)
    monkeypatch.setenv("STDSEARCH_PASSWORD", tls_proxy.password)
    monkeypatch.setenv("STDSEARCH_CA_FILE", str(tls_proxy.ca_file))
    assert_usable(tls_proxy.url, None, tmp_path)


@pytest.mark.parametrize("password", ["p@ss/w%rd#1", "合言葉é"])
def test_password_in_the_address_works_and_is_never_shown(opensearch2, tmp_path, caplog, password):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "opensearch")
    encoded = quote(password, safe="")
    with TlsProxy(tmp_path / "proxy", opensearch2.url, "searcher", password) as proxy:
        connection = Connection("other", SECRET, str(proxy.ca_file))
        shown = assert_usable(proxy.url.replace("://", f"://searcher:{encoded}@"), connection, tmp_path)
    assert "_bulk" in caplog.text
    for secret in (password, encoded, b64encode(f"searcher:{password}".encode()).decode(), SECRET):
        assert secret not in shown + repr(connection) + caplog.text


def test_wrong_password_names_the_settings_to_check(tls_proxy):
    with pytest.raises(StoreError, match="STDSEARCH_PASSWORD") as caught:
        Archive(f"{tls_proxy.url}/a", connection=Connection(tls_proxy.user, SECRET, str(tls_proxy.ca_file)))
    assert SECRET not in str(caught.value)


def test_untrusted_certificate_is_refused(tls_proxy):
    with pytest.raises(StoreError, match=r"certificate verify failed.*--ca-file"):
        Archive(f"{tls_proxy.url}/a", connection=Connection(tls_proxy.user, tls_proxy.password))


def test_unusable_ca_file_is_explained(tls_proxy, tmp_path):
    for path in (tmp_path / "absent.pem", write(tmp_path / "notes.pem", "not a certificate")):
        with pytest.raises(StdsearchError, match=r"CA file|--ca-file"):
            Archive(f"{tls_proxy.url}/a", connection=Connection(ca_file=str(path)))


def test_unreachable_cluster_is_named_with_the_cause():
    place = f"{HOST}:{free_port()}"
    with pytest.raises(
        UnavailableError, match=rf"Cannot reach the cluster at {place} \(connection refused\)"
    ):
        Archive(f"http://{place}/a")


@pytest.mark.parametrize(
    "address",
    [
        "http://user:{secret}@{place}/a",
        "http://user:{secret}@{place}",
        "http://user:{secret}@{place}/Capitals",
        "http://user:{secret}@{place}/a?shards=many",
        "http://user:{secret}/x@{place}/a",
        "http://user:{secret}#x@{place}/a",
        "http://{place}/a?password={secret}",
        "ftp://user:{secret}@{place}/a",
        "https:/user:{secret}@{place}/a",
        "user:{secret}@{place}/a",
    ],
)
def test_no_error_shows_the_password(address):
    with pytest.raises(StdsearchError) as caught:
        Archive(address.format(secret=SECRET, place=f"{HOST}:{free_port()}"))
    assert SECRET not in "".join(traceback.format_exception(caught.value))


def test_address_without_a_scheme_is_not_taken_for_a_file():
    with pytest.raises(UsageError, match="http"):
        Archive(f"{HOST}:{free_port()}/calls")


def test_server_that_is_not_opensearch_is_told_apart(web_server):
    with pytest.raises(StoreError, match="does not answer like OpenSearch"):
        Archive(f"{web_server.url}/a")


def test_elasticsearch_is_known_behind_a_proxy_that_drops_its_header(elasticsearch9, tmp_path):
    with FaultyProxy(elasticsearch9.port) as proxy:
        assert_usable(proxy.url, None, tmp_path)


def test_aws_region_signs_requests(web_server, aws_keys):
    with pytest.raises(StoreError):
        Archive(f"{web_server.url}/a", connection=Connection(aws_region="ap-northeast-1"))
    (headers,) = web_server.seen
    scope = f"FAKEKEY/{headers['X-Amz-Date'][:8]}/ap-northeast-1/es/aws4_request"
    assert headers["Authorization"].startswith(f"AWS4-HMAC-SHA256 Credential={scope}")
    assert SECRET not in str(headers)


def test_every_kind_of_request_can_be_signed(opensearch2, aws_keys, tmp_path):
    assert_usable(opensearch2.url, Connection(aws_region="ap-northeast-1"), tmp_path)


def test_unknown_aws_profile_is_explained(web_server, aws_keys, monkeypatch):
    monkeypatch.setenv("AWS_PROFILE", "absent")
    with pytest.raises(UsageError, match="absent"):
        Archive(f"{web_server.url}/a", connection=Connection(aws_region="ap-northeast-1"))
