import errno
import json
import os
import signal
from pathlib import Path

import pytest

from stdsearch.errors import InputError
from stdsearch.lm import build, update
from stdsearch.lm.folder import ModelFolder, Version
from stdsearch.transcript import Kind
from tests.lm.rig import shown, unigrams, write


def versions(models):
    return {path for path in (models / "versions").iterdir() if path.is_dir()}


def assert_shows_its_current_version(models):
    version = ModelFolder(models).current()
    files = {name: content for name, content in shown(models).items() if name != "model.json"}
    assert files == {it: content for it, content in shown(version.path).items() if not it.endswith(".json")}


@pytest.mark.parametrize("name", ["word.arpa", "model.json", "hotwords.txt", "versions/1.0/notes"])
def test_users_file_is_never_replaced(tmp_path, base_text, name):
    mine = write(tmp_path / "out" / name, "{}")
    with pytest.raises(InputError, match="is not stdsearch's"):
        build(base_text, tmp_path / "out")
    assert [it for it in (tmp_path / "out").rglob("*") if it.is_file()] == [mine]


def test_only_the_base_the_current_and_the_previous_versions_stay_beside_users_files(models, news):
    mine = [write(models / "notes.txt", "a"), write(models / "versions" / "mine" / "a", "a")]
    made = [update(news, models, weight=it).version.path for it in (0.1, 0.2, 0.3)]
    assert versions(models) == {ModelFolder(models).base().path, *made[1:], mine[1].parent}
    assert all(it.exists() for it in mine)


def test_full_disk_leaves_the_old_model(models, news, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = shown(models), versions(models)
    monkeypatch.setattr(Version, "write_merges", fail)
    with pytest.raises(InputError, match=r"cannot be written \(No space"):
        update(news, models)
    assert (shown(models), versions(models)) == before


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    ("method", "calls", "is_swapped"),
    [("write_text", 2, False), ("replace", 0, False), ("replace", 1, True), ("replace", 6, True)],
)
def test_kill_leaves_a_whole_model_and_the_next_update_tidies_up(models, news, method, calls, is_swapped):
    if not (child := os.fork()):
        real, left = getattr(Path, method), iter(range(calls))

        def dying(*arguments, **options):
            if next(left, None) is None:
                os.kill(os.getpid(), signal.SIGKILL)
            return real(*arguments, **options)

        try:
            setattr(Path, method, dying)
            update(news, models)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
    current = ModelFolder(models).current()
    assert all(unigrams(current.path, kind) and current.dictionary(kind) for kind in Kind)
    assert ("kyrovanta" in unigrams(current.path)) == is_swapped
    assert update(news, models).changed != is_swapped
    assert_shows_its_current_version(models)
    assert len(versions(models)) == 2


@pytest.mark.parametrize(
    "content", ["", "[]", '{"format": 1, "language": "en", "current": "..", "base": ".."}']
)
def test_damaged_manifest_stops_an_update_but_not_a_rebuild(models, news, content):
    write(models / "model.json", content)
    with pytest.raises(InputError, match=r"model\.json: is missing or damaged"):
        update(news, models)
    build(news, models)
    assert "kyrovanta" in unigrams(models)
    assert len(versions(models)) == 1


def test_newer_formats_are_left_alone(models, news):
    for path in (update(news, models).version.path / "news.json", models / "model.json"):
        write(path, json.dumps(json.loads(path.read_bytes()) | {"format": 2}))
        with pytest.raises(InputError, match=f"{path.name}: a newer stdsearch"):
            update(news, models)
    with pytest.raises(InputError, match="a newer stdsearch"):
        build(news, models)


def test_file_system_without_links_gets_copies(models, news, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    assert update(news, models).changed
    assert_shows_its_current_version(models)


def test_reader_writes_nothing_and_does_not_wait_for_a_writer(models):
    (models / "versions" / ".lock").unlink(missing_ok=True)
    before, files = ModelFolder(models).current(), set(models.rglob("*"))
    assert before.dictionary(Kind.WORD) and set(models.rglob("*")) == files
    assert not (models / "versions" / ".lock").exists()
    with ModelFolder(models).publishing(before.language, is_base=False):
        assert ModelFolder(models).current() == before
