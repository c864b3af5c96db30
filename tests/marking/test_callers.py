"""Wordings, marks and pronunciations from the command and over HTTP."""

import json
import shlex

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from tests.samples import CORRECT, MISSPELLED, write, write_words
from tests.service.calls import client_for, found

TERM = "Liechtenstein"


@pytest.fixture
def store(tmp_path):
    for name, text in {"a": CORRECT, "b": MISSPELLED, "c": MISSPELLED}.items():
        write_words(tmp_path / f"asr/{name}.jsonl", text)
    with Archive(tmp_path / "archive.db") as archive:
        archive.index(tmp_path / "asr", processes=1)
        yield archive


@pytest.fixture
def run(store, tmp_path):
    def invoke(line, status=0):
        result = CliRunner().invoke(main, [*shlex.split(line), f"--store={tmp_path / 'archive.db'}"])
        assert result.exit_code == status, result.output
        return result.stdout

    return invoke


def recordings(store):
    return sorted(hit.recording for hit in store.search(TERM))


def test_command_marks_lists_exports_and_undoes(run, store, tmp_path):
    assert ["lickten-stine", "2", "0"] in [
        it.split()[1:4] for it in run(f"search {TERM} --wordings").split("\n")
    ]
    (hit,) = store.search(TERM, recording="c")
    run(f"mark {TERM} 'lickten stine' --wrong")
    run(f"mark {TERM} --hit {hit.id} --right")
    assert recordings(store) == ["a", "c"]
    assert hit.id in run("mark --list")
    assert [json.loads(it)["id"] for it in run(f"mark {TERM} --list --format jsonl").splitlines()] == [
        None,
        hit.id,
    ]
    exported = write(tmp_path / "marks.csv", run("mark --list --format csv"))
    run(f"mark {TERM} --undo --all")
    assert recordings(store) == ["a", "b", "c"]
    run(f"mark --file {exported}")
    assert recordings(store) == ["a", "c"]


def test_exported_wordings_and_hits_are_marks_files_once_they_have_verdicts(run, store, tmp_path):
    header, misspelled, *others = run(f"search {TERM} --wordings --format csv").splitlines()
    reviewed = "\n".join([header, misspelled.replace(",,", ",wrong,"), *others])
    header, row = run(f"search {TERM} --recording b --format csv").splitlines()
    for text in (reviewed, f"{header},verdict\n{row},right"):
        run(f"mark --file {write(tmp_path / 'reviewed.csv', text)}")
    assert recordings(store) == ["a", "b"]


@pytest.mark.parametrize(
    "line",
    [
        "a b",
        "a b --right --wrong",
        "a --right",
        "a --undo",
        "a --all --wrong",
        "a b --list",
        "a b --right --recording c",
    ],
)
def test_unclear_command_marks_nothing(run, store, line):
    run(f"mark {line}", status=2)
    assert not list(store.marks)


def test_command_keeps_lists_and_removes_pronunciations(run):
    run("pronunciation add Siobhan shuh-VAWN")
    run("pronunciation add Siobhan shiv-AWN")
    run("pronunciation add 東海林 しょうじ")
    run("pronunciation remove siobhan shuh-VAWN")
    assert run("pronunciation list") == "Siobhan\tshiv-AWN\n東海林\tしょうじ\n"
    run("pronunciation remove nobody", status=2)


def test_api_marks_lists_exports_and_undoes(store):
    client, (hit,) = client_for(store), store.search(TERM, recording="c")

    def put(**fields):
        return client.put("/api/marks", json={"term": TERM, **fields}).status_code

    assert (
        put(heard="lickten-stine", verdict="wrong") == put(id=hit.id, recording="c", verdict="right") == 200
    )
    assert found(client, TERM) == ["a", "c"]
    wordings = client.get("/api/wordings", params={"q": TERM, "possible": 0}).json()["wordings"]
    assert [(it["matches"], it["possible"], it["verdict"]) for it in wordings] == [
        (1, 1, "wrong"),
        (1, 0, None),
    ]
    assert client.get("/api/marks").json()["marks"] == [it.to_json() for it in store.marks]
    assert hit.id in client.get("/api/marks?format=csv").text
    bad = [
        {},
        {"heard": " "},
        {"id": "nonsense"},
        {"heard": "a", "hit": hit.id},
        {"heard": "a", "recording": "c"},
    ]
    assert {put(verdict="right", **fields) for fields in bad} == {400}
    assert client.delete("/api/marks", params={"term": TERM}).status_code == 400
    assert client_for(store, read_only=True).delete(f"/api/marks?term={TERM}&all=true").status_code == 403
    client.delete("/api/marks", params={"term": TERM, "heard": "lickten-stine"})
    assert found(client, TERM) == ["a", "b", "c"]


def test_api_keeps_lists_and_removes_pronunciations(store):
    client = client_for(store)
    for sound in ("shuh-VAWN", "shiv-AWN"):
        answer = client.post("/api/lexicon", json={"text": "Siobhan", "pronunciation": sound})
    assert [it["pronunciation"] for it in answer.json()["lexicon"]] == ["shuh-VAWN", "shiv-AWN"]
    client.delete("/api/lexicon", params={"text": "Siobhan", "pronunciation": "shuh-VAWN"})
    assert client.get("/api/lexicon").json() == {
        "lexicon": [{"text": "Siobhan", "pronunciation": "shiv-AWN"}]
    }
