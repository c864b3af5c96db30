"""What the service refuses."""

import gzip
import socket

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.service import pages, running
from tests.service.calls import add, captions, client_for, found

KEY = "open-sesame"
SOUND = bytes(range(200))


@pytest.fixture
def embedded(tmp_path):
    with Archive(tmp_path / "a.db") as archive:
        yield archive


@pytest.fixture
def folder(tmp_path):
    """A media folder with links that lead out of it, beside one whose name begins alike."""
    for name in ("media/a.mp3", "media/x/b.MP4", "media/notes.txt", "media-private/secret.mp3"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(SOUND)
    media = tmp_path / "media"
    (media / "out.mp3").symlink_to(tmp_path / "media-private/secret.mp3")
    (media / "door").symlink_to(tmp_path / "media-private")
    (media / "notes.mp3").symlink_to(media / "notes.txt")
    (media / "loop.mp3").symlink_to(media / "loop.mp3")
    (media / "folder.mp3").mkdir()
    return media


def test_only_known_names_and_addresses_are_answered(embedded):
    client = client_for(embedded, allowed_hosts=("Search.Example",))

    def status(host):
        return client.get("/health", headers={"Host": host}).status_code

    assert set(map(status, ["localhost:8000", "127.0.0.1", "[::1]:8000", "search.example:443"])) == {200}
    assert set(map(status, ["other.example", "localhost.example", "127.0.0.1.example", "a@localhost"])) == {
        403
    }


def test_key_is_needed_everywhere_but_for_health(embedded):
    client = client_for(embedded, api_key=KEY)
    for path in ("/", "/api/status", "/media/a", "/metrics", "/docs", "/openapi.json", "/static/app.js"):
        response = client.get(path)
        assert response.status_code == 401 and isinstance(response.json()["error"], str)
        assert response.headers["www-authenticate"].startswith("Basic ")
    assert client.get("/health").status_code == 200
    for given, status in ((KEY, 200), (KEY[:-1], 401), ("", 401)):
        assert client.get("/api/status", headers={"X-API-Key": given}).status_code == status
        assert client.get("/api/status", headers={"Authorization": f"Bearer {given}"}).status_code == status
        assert client.get("/api/status", auth=("anyone", given)).status_code == status
    assert client.get("/api/status", headers={"Authorization": b"Basic \xff="}).status_code == 401


def test_opensearch_clients_are_refused_in_their_own_shape(embedded):
    answer = client_for(embedded, api_key=KEY).post("/a/_search", json={}).json()
    assert (answer["status"], answer["error"]["root_cause"][0]["type"]) == (401, "security_exception")


def test_another_site_cannot_write(embedded):
    client = client_for(embedded)
    add(client, "a")
    for name, value in [
        ("Origin", "http://other.example"),
        ("Origin", "http://localhost:81"),
        ("Origin", "null"),
        ("Sec-Fetch-Site", "same-site"),
    ]:
        assert client.delete("/api/recordings/a", headers={name: value}).status_code == 403
    assert client.delete("/api/recordings/a", headers={"Origin": "http://localhost"}).status_code == 200


def test_read_only_service_searches_and_changes_nothing(archive):
    add(client_for(archive), "a")
    client = client_for(archive, read_only=True)
    responses = [
        client.put("/api/recordings/b", content=captions()),
        client.put("/api/recordings/b/_search", content=captions()),
        client.patch("/api/recordings/a", json={"team": "x"}),
        client.delete("/api/recordings/a"),
        client.put("/api/lexicon", json={"text": "a", "pronunciation": "ah"}),
    ]
    assert {response.status_code for response in responses} == {403}
    assert client.post("/a/_search", json={}).status_code != 403
    assert found(client) == ["a"]
    assert client.get("/api/status").json()["writable"] is False


def test_large_body_is_refused_however_it_comes(embedded):
    client, text = client_for(embedded, max_transcript_bytes=1000, max_body_bytes=50), b"word " * 201
    for content in (
        text,
        iter([text[:600], text[600:]]),
        gzip.compress(text),
        gzip.compress(gzip.compress(text)),
    ):
        assert client.put("/api/recordings/a", content=content).status_code == 413
    assert client.put("/api/recordings/a", content=text[:1000]).status_code == 201
    assert client.patch("/api/recordings/a", json={"note": "x" * 50}).status_code == 413


def test_gzip_is_unpacked_twice_at_most(embedded):
    client, twice = client_for(embedded), gzip.compress(gzip.compress(captions().encode()))
    assert client.put("/api/recordings/a", content=twice).status_code == 201
    assert "gzip more than 2 times" in client.put("/api/recordings/a", content=gzip.compress(twice)).text


def test_media_is_served_in_ranges(archive, folder):
    client = client_for(archive, media=(folder,))
    add(client, "x/b%3F", media=str(folder / "x/b.MP4"))
    (hit,) = client.get("/api/search?q=Affimed").json()["hits"]
    part = client.get(hit["media"], headers={"Range": "bytes=10-19"})
    assert (part.status_code, part.content, hit["media_type"]) == (206, SOUND[10:20], "video")
    assert part.headers["content-type"] == "video/mp4"
    assert client.get(hit["media"], headers={"Range": "bytes=900-"}).status_code == 416
    assert client_for(archive).get(hit["media"]).status_code == 404


def test_media_is_found_in_a_folder_that_has_moved(embedded, folder, tmp_path):
    client = client_for(embedded, media=(folder,))
    add(client, "a", media=str(tmp_path / "gone/a.mp3"))
    add(client, "2019/a", media=str(tmp_path / "gone/2019/a.mp3"))
    assert client.get("/media/a").content == SOUND
    assert client.get("/media/2019/a").status_code == 404


def test_metadata_cannot_lead_out_of_the_media_folders(embedded, folder, tmp_path):
    client, secret = client_for(embedded, media=(folder,)), tmp_path / "media-private/secret.mp3"
    add(client, "a", media="a.mp3")
    assert client.get("/media/a").content == SOUND
    ways_out = [str(secret), secret.as_uri(), "../media-private/secret.mp3", "out.mp3", "door/secret.mp3"]
    not_media = ["notes.txt", "notes.mp3", "loop.mp3", "folder.mp3", "a\0.mp3", "/" + "a" * 300, ["a.mp3"]]
    for media in ways_out + not_media:
        assert client.patch("/api/recordings/a", json={"media": media}).status_code == 200
        assert client.get("/media/a").status_code == 404, media
        assert client.get("/api/recordings/a").json()["media"] is None


def test_page_runs_only_its_own_script_files(embedded, folder, monkeypatch):
    (folder / "index.html").write_text("<title>page</title>")
    monkeypatch.setattr(pages, "STATIC", folder)
    client = client_for(embedded)
    for response in (client.get("/"), client.get("/static/index.html")):
        policy = response.headers["content-security-policy"]
        assert response.text == "<title>page</title>"
        assert "script-src 'self';" in policy and "unsafe" not in policy
        assert response.headers["x-content-type-options"] == "nosniff"
    assert client.get("/static/..%2Fmedia-private/secret.mp3").status_code == 404


@pytest.mark.parametrize(
    ("options", "status", "outcome"),
    [
        ("", 0, "127.0.0.1 None"),
        ("--host 0.0.0.0 --api-key k", 0, "0.0.0.0 k"),
        ("--host 0.0.0.0 --no-api-key", 0, "0.0.0.0 None"),
        ("--host 0.0.0.0", 2, "--no-api-key"),
        ("--host=", 2, "--no-api-key"),
        ("--api-key=", 2, "empty"),
        ("--api-key k --no-api-key", 2, "Drop one"),
        ("--read-only", 1, "new.db"),
    ],
)
def test_command_starts_only_when_it_is_safe_or_told_to(tmp_path, monkeypatch, options, status, outcome):
    monkeypatch.setattr(running, "run", lambda _, settings, host, port: print(host, settings.api_key))
    monkeypatch.setenv("STDSEARCH_WORKERS", "1")
    result = CliRunner().invoke(main, ["serve", "--store", str(tmp_path / "new.db"), *options.split()])
    assert result.exit_code == status and outcome in result.output
    assert (tmp_path / "new.db").exists() == (status == 0)


def test_port_in_use_is_reported(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        result = CliRunner().invoke(main, ["serve", "--store", str(tmp_path / "a.db"), "--port", port])
    assert result.exit_code == 1 and f"Cannot listen on 127.0.0.1:{port}" in result.output
