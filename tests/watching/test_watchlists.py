import csv
import json
import time
from datetime import datetime
from pathlib import Path

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.errors import UsageError
from stdsearch.formats import TranscriptFile
from stdsearch.indexing.batches import Input
from stdsearch.watching import following
from tests.samples import CORRECT, JAPANESE, MISSPELLED, UNRELATED, ctm, write, write_words

TERM = "Liechtenstein"


@pytest.fixture(scope="module", params=["embedded", "opensearch2", "elasticsearch9"])
def new_address(request, tmp_path_factory):
    if request.param == "embedded":
        return lambda: str(tmp_path_factory.mktemp("store") / "archive.db")
    node = request.getfixturevalue(request.param)
    return lambda: f"{node.url}/watch-{time.time_ns()}"


@pytest.fixture
def add(archive, tmp_path):
    def index(name, text, **metadata):
        path = write_words(tmp_path / "asr" / f"{name}.jsonl", text, speaker="agent")
        report = archive.index([f"asr={path}"], metadata={name: metadata}, processes=1)
        assert not report.failures

    return index


def found(archive):
    return sorted((hit.recording, round(hit.offset)) for hit in archive.watchlists.hits())


def test_list_covers_old_and_new_recordings_and_follows_them(archive, add, store_address):
    add("old & grey", MISSPELLED, date="2024-03-05T10:00:00Z", team="sales")
    assert archive.watchlists.save("places", [TERM, "北海道"], player="https://listen.example/calls/") == 1
    (hit,) = archive.watchlists.hits("places")
    assert hit.to_json() | {"score": None} == {
        "id": hit.id,
        "detected_at": hit.detected_at,
        "timestamp": "2024-03-05T10:00:06.000Z",
        "list": "places",
        "term": TERM,
        "recording": "old & grey",
        "offset": 6,
        "speaker": "agent",
        "channel": None,
        "score": None,
        "heard": "lickten-stine",
        "context": MISSPELLED,
        "metadata": {"date": "2024-03-05T10:00:00Z", "team": "sales"},
        "link": f"https://listen.example/calls/?view=old%20%26%20grey&t=6.0&q={TERM}",
    }

    before = time.time()
    add("new", MISSPELLED)
    assert before - 1 < datetime.fromisoformat(next(archive.watchlists.hits()).timestamp).timestamp()
    add("kaigi", JAPANESE)
    assert found(archive) == [("kaigi", 2), ("new", 6), ("old & grey", 6)]
    add("new", f"well {CORRECT}")
    add("kaigi", UNRELATED)
    assert found(archive) == [("new", 7), ("old & grey", 6)]
    assert archive.watchlists.save("places", TERM) == 2

    archive.delete(where={"team": "sales"})
    assert found(archive) == [("new", 7)]
    if "://" not in store_address:
        assert not any(b"grey" in path.read_bytes() for path in Path(store_address).parent.iterdir())
    archive.watchlists.remove("places")
    assert (found(archive), list(archive.watchlists)) == ([], [])


def test_thresholds_and_pronunciations_hold_when_saving_and_when_indexing(archive, add):
    add("a", f"{MISSPELLED} and {CORRECT}")
    archive.watchlists.save("strict", TERM, threshold=1)
    archive.watchlists.save("lenient", TERM, threshold=1, thresholds={TERM: 0.05})
    archive.watchlists.save("taught", "Xq7|LIK-ten-stine")
    archive.watchlists.save("untaught", "Xq7")
    assert archive.watchlists.counts() == {"strict": 1, "lenient": 2, "taught": 2, "untaught": 0}
    add("b", f"{MISSPELLED} and {CORRECT}")
    assert archive.watchlists.counts() == {"strict": 2, "lenient": 4, "taught": 4, "untaught": 0}


def test_metadata_of_any_shape_is_kept(archive, add):
    archive.watchlists.save("places", TERM)
    shapes = [{"n": 1, "a.b": 2, "a": "x"}, {"n": {"_id": [1, "x"]}, "": "y" * 40_000}]
    for number, fields in enumerate([*shapes, {"n": float("nan")}]):
        add(f"r{number}", CORRECT, **fields)
    hits = sorted(archive.watchlists.hits(), key=lambda hit: hit.recording)
    assert [hit.metadata for hit in hits] == [*shapes, {"n": None}]


def test_detections_survive_a_rebuild_and_are_carried_to_another_store(archive, add, new_address):
    archive.watchlists.save("places", [TERM, "Xq7"])
    add("call", CORRECT)
    before = list(archive.watchlists.hits())
    archive.reindex(processes=1)
    archive.store.watches.record([], recordings=["call"])  # Would drop what no longer holds.
    assert list(archive.watchlists.hits()) == before != []

    target = new_address()
    for _ in range(2):
        archive.reindex(to=target, processes=1)
    with Archive(target) as other:
        assert [(it.timestamp, it.link) for it in other.watchlists.hits()] == [
            (before[0].timestamp, before[0].link)
        ]
        other.watchlists.save("places", "Andorra")
        assert "keeps it" in archive.reindex(to=target, processes=1).warnings[0]
        assert found(other) == []

    archive.reindex(lexicon={"Xq7": "LIK-ten-stine"}, processes=1)
    assert {hit.term for hit in archive.watchlists.hits()} == {TERM, "Xq7"}


def batch(text):
    return [Input("call", [TranscriptFile("call.ctm", "asr", "call", ctm("call", text).encode())])]


@pytest.mark.parametrize("step", ["record", "unmark"])
def test_writer_that_dies_after_storing_the_recording_loses_nothing(archive, monkeypatch, step):
    def die(*_, **__):
        raise SystemExit

    archive.watchlists.save("places", TERM)
    recoveries = (lambda: archive.index_batch(batch(CORRECT)), lambda: archive.index([], processes=1))
    for text, second, recover in zip((CORRECT, f"well {CORRECT}"), (6, 7), recoveries, strict=True):
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(archive.store.watches, step, die)
            archive.index_batch(batch(text))
        recover()
        assert found(archive) == [("call", second)]
        assert archive.store.watches.pending(None) == []


@pytest.mark.parametrize("rival", ["replace", "delete", "save", "remove"])
def test_writer_that_is_overtaken_leaves_nothing_stale_or_doubled(archive, monkeypatch, rival):
    act, expected = {
        "replace": (lambda: archive.index_batch(batch(f"well {CORRECT}")), [("call", 7)]),
        "delete": (lambda: archive.delete("call"), []),
        "save": (lambda: archive.watchlists.save("places", TERM), [("call", 6)]),
        "remove": (lambda: archive.watchlists.remove("places"), []),
    }[rival]
    find = following.WatchedWriter._find

    def slow(*arguments):
        findings = list(find(*arguments))
        assert findings
        monkeypatch.setattr(following.WatchedWriter, "_find", find)
        act()
        return findings

    archive.watchlists.save("places", TERM)
    monkeypatch.setattr(following.WatchedWriter, "_find", slow)
    archive.index_batch(batch(CORRECT))
    assert found(archive) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": " "}, "name"),
        ({"terms": []}, "at least one"),
        ({"terms": ["x" * 501]}, "longer"),
        ({"terms": ["Ann|an", "ann|ahn"]}, "twice"),
        ({"threshold": float("nan")}, "threshold"),
        ({"thresholds": {"Andorra": 0.5}}, "not in the list"),
        ({"player": "javascript:alert(1)"}, "player"),
    ],
)
def test_bad_list_is_refused_and_not_saved(tmp_path, options, message):
    with Archive(tmp_path / "archive.db") as archive:
        with pytest.raises(UsageError, match=message):
            archive.watchlists.save(**{"name": "places", "terms": TERM} | options)
        assert list(archive.watchlists) == []


def test_commands(tmp_path):
    def run(*arguments, code=0):
        words = [*map(str, arguments), "--store", str(tmp_path / "archive.db")]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    terms = write(tmp_path / "terms.txt", "Siobhan\tshuh-VAWN\n")
    run("watch", "save", "places", TERM, "--terms", terms, "--threshold", 0.3, "--threshold", "Siobhan=0.9")
    run("index", write_words(tmp_path / "asr" / "=call.jsonl", CORRECT).parent, "--processes", 1)
    assert json.loads(run("watch", "list", "--format", "jsonl").stdout)["detections"] == 1
    assert "places" in run("watch", "list").stdout
    shown = run("watch", "show", "places", "--format", "csv").stdout
    assert shown.splitlines()[1:] == [f"{TERM},,0.3", "Siobhan,shuh-VAWN,0.9"]
    assert CORRECT in run("watch", "hits").stdout
    assert json.loads(run("watch", "hits", "places", "--format", "jsonl").stdout)["recording"] == "=call"
    (row,) = csv.DictReader(run("watch", "hits", "--format", "csv").stdout.splitlines())
    assert row["recording"] == "'=call"
    run("watch", "remove", "places")
    assert "no watchlist" in run("watch", "hits", "places", code=2).stderr
