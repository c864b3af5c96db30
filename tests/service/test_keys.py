"""Making and revoking keys, under a running service."""

import json

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.errors import UnavailableError, UsageError
from stdsearch.service import running
from tests.service.calls import add, client_for


def status(client, key=None, path="/api/status"):
    return client.get(path, headers={"Authorization": f"Bearer {key}"} if key else {}).status_code


@pytest.mark.parametrize("new_address", ["embedded", "opensearch2"], indirect=True)
def test_change_by_another_process_holds_at_once_and_outlasts_a_rebuild(archive, store_address, tmp_path):
    with client_for(archive) as client, Archive(store_address) as operator:
        add(client, "a")
        key = operator.keys.add("first")
        assert [status(client, it) for it in (None, "wrong", key)] == [401, 401, 200]
        assert client.get("/api/status", auth=("", key)).is_success
        operator.reindex(processes=1)
        operator.reindex(to=tmp_path / "copy.db", processes=1)
        with Archive(tmp_path / "copy.db") as copy:
            assert [status(client_for(it), given) for it in (archive, copy) for given in (None, key)] == [
                401,
                200,
            ] * 2
        operator.keys.revoke("first")
        assert [status(client, it, path) for it in (None, key) for path in ("/", "/api/status")] == [401] * 4
        assert [status(client, it) for it in (operator.keys.add("first"), key)] == [200, 401]


def test_single_key_works_beside_the_stores(tmp_path):
    with Archive(tmp_path / "a.db") as archive:
        key = archive.keys.add("team", where="team=a")
        client = client_for(archive, api_key="single")
        assert [status(client, it, "/metrics") for it in ("single", key, None)] == [200, 403, 401]
        assert (
            client_for(archive, read_only=True).delete("/api/recordings/a", auth=("", key)).status_code == 403
        )


def test_store_that_is_down_opens_nothing_and_leaves_the_metrics(tmp_path, monkeypatch):
    def down():
        raise UnavailableError("down")

    with Archive(tmp_path / "a.db") as archive:
        key, client = archive.keys.add("all"), client_for(archive)
        monkeypatch.setattr(archive.store, "settings", down)
        assert [status(client, it) for it in (key, None)] == [503, 503]
        assert [status(client, it, "/metrics") for it in (key, None)] == [200, 401]
        assert status(client_for(archive), None, "/metrics") == 503


@pytest.mark.parametrize("where", ["team", "team=", "team!=a", "minutes>5", "date>=2024", {"team": "a"}])
def test_condition_that_is_not_a_value_is_refused(tmp_path, where):
    with Archive(tmp_path / "a.db") as archive:
        with pytest.raises(UsageError):
            archive.keys.add("team", where=where)
        assert list(archive.keys) == []


def test_commands_and_listening_beyond_loopback(tmp_path, monkeypatch):
    def run(*arguments, code=0):
        result = CliRunner().invoke(main, [*arguments, "--store", str(store)], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    started, store = [], tmp_path / "a.db"
    monkeypatch.setattr(running, "run", lambda _, settings, *__: started.append(settings))
    Archive(store).close()
    assert "keys add" in run("serve", "--host", "0.0.0.0", code=2).stderr
    made = run("keys", "add", "sales", "--where", "team=sales", "--read-only")
    key = made.stdout.strip()
    assert "No recording has" in made.stderr
    assert "already" in run("keys", "add", "sales", code=2).stderr
    assert not any(key.encode() in path.read_bytes() for path in tmp_path.iterdir())
    listed = json.loads(run("keys", "list", "--format", "jsonl").stdout)
    assert listed | {"created_at": ""} == {
        "name": "sales",
        "where": ["team=sales"],
        "read_only": True,
        "created_at": "",
        "revoked_at": None,
    }
    assert "team=sales" in run("keys", "list").stdout
    run("serve", "--host", "0.0.0.0", "--workers", "1")
    assert "has keys" in run("serve", "--no-api-key", code=2).stderr

    assert "still valid" in run("keys", "clear", code=2).stderr
    assert "no key" in run("keys", "revoke", "other", code=2).stderr
    run("keys", "revoke", "sales")
    run("keys", "clear")
    with Archive(store) as archive:
        assert [status(client_for(archive, needs_key=it)) for it in (started[0].needs_key, False)] == [
            401,
            200,
        ]
