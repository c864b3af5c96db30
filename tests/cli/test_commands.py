import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from stdsearch.cli import main
from tests.samples import CORRECT, JAPANESE, MISSPELLED, write, write_words
from tests.services.server import HOST, free_port

FIELDS = "term recording start end score match heard context speaker channel metadata id"


def run(*arguments, **environment):
    """An exception that would be a traceback fails the test."""
    return CliRunner().invoke(main, arguments, env=environment, catch_exceptions=False)


def found(*arguments):
    return [json.loads(line) for line in run("search", "--format", "jsonl", *arguments).stdout.splitlines()]


@pytest.fixture(autouse=True)
def indexed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_words(Path("asr/a.jsonl"), MISSPELLED, speaker="agent")
    write_words(Path("asr/b.jsonl"), CORRECT)
    write_words(Path("asr/c.jsonl"), JAPANESE)
    write(Path("fields.csv"), "recording,date,team\na,2024-03-05,sales\nb,2023-01-01,support\n")
    return run("index", "whisper=asr", "--metadata", "fields.csv")


def test_index_reports_on_standard_error_only(indexed):
    assert (indexed.exit_code, indexed.stdout) == (0, "")
    assert "Indexed 3 recordings" in indexed.stderr
    assert "3 unchanged" in run("index", "whisper=asr").stderr


def test_bad_file_fails_the_run_but_not_the_other_files():
    write(Path("more/bad.json"), '{"segments": [')
    write_words(Path("more/good.jsonl"), CORRECT)
    result = run("index", "more")
    assert (result.exit_code, result.stdout) == (1, "")
    assert all(part in result.stderr for part in ("bad.json", "Indexed 1 recording", "1 failed"))


def test_table_shows_the_time_and_marks_the_hit():
    result = run("search", "Liechtenstein")
    assert result.exit_code == 0
    assert all(part in result.stdout for part in ("2 matches", "0:06.0", "office in [lickten-stine] before"))


def test_jsonl_has_the_documented_fields_for_every_term():
    hits = found("Liechtenstein", "--terms", str(write(Path("terms.txt"), "蝦夷\tほっかいどう\n")))
    assert [hit["term"] for hit in hits] == ["Liechtenstein", "Liechtenstein", "蝦夷"]
    assert all(list(hit) == FIELDS.split() for hit in hits)


def test_csv_has_the_same_hits_as_jsonl():
    rows = list(csv.DictReader(io.StringIO(run("search", "Liechtenstein", "--format", "csv").stdout)))
    assert list(rows[0]) == FIELDS.split()
    assert [(row["heard"], json.loads(row["metadata"])) for row in rows] == [
        (hit["heard"], hit["metadata"]) for hit in found("Liechtenstein")
    ]


def test_no_hits_is_a_success():
    result = run("search", "photosynthesis", "--format", "jsonl")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "no matches" in run("search", "photosynthesis").stdout


def test_limit_says_on_standard_error_that_it_cut_matches_off():
    cut, whole = (run("search", "Liechtenstein", "--format", "jsonl", "--limit", n) for n in "10")
    assert (len(cut.stdout.splitlines()), len(whole.stdout.splitlines())) == (1, 2)
    assert "--limit 0" in cut.stderr
    assert "--limit" not in whole.stderr


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("--recording=b", "b"),
        ("--speaker=agent", "a"),
        ("--since=2024", "a"),
        ("--until=2023", "b"),
        ("--where=team=sales", "a"),
    ],
)
def test_filter_options_narrow_a_search(option, expected):
    assert [hit["recording"] for hit in found("Liechtenstein", option)] == [expected]


def test_status_counts_and_lists():
    assert "whisper (3)" in run("status").stdout
    assert json.loads(run("status", "--format", "json").stdout)["languages"] == {"en": 2, "ja": 1}
    assert run("status", "--recordings").stdout.splitlines()[0] == "a\ten\t0:12.9\twhisper"


def test_delete_takes_ids_and_filters():
    assert run("delete", "c").exit_code == 0
    assert "Deleted 1 recording" in run("delete", "--where", "team=sales").stderr
    assert [line[0] for line in run("status", "--recordings").stdout.splitlines()] == ["b"]


def test_delete_takes_an_id_in_decomposed_form():
    run("index", str(write_words(Path("café.jsonl"), CORRECT)))
    result = run("delete", "cafe\u0301")
    assert (result.exit_code, result.stderr) == (0, "Deleted 1 recording.\n")


def test_reindex_takes_a_lexicon_and_copies_to_another_store():
    write(Path("names.tsv"), "Xqzt\tLIK-tun-stine\n")
    assert "Indexed 3 recordings" in run("reindex", "--lexicon", "names.tsv").stderr
    assert "Indexed 3 recordings" in run("reindex", "--to", "copy.db").stderr
    assert "b" in [hit["recording"] for hit in found("Xqzt", "--store", "copy.db")]


def test_store_option_comes_before_the_environment():
    assert run("status", STDSEARCH_STORE="other.db").exit_code == 1
    assert run("status", "--store", "stdsearch.db", STDSEARCH_STORE="other.db").exit_code == 0
    assert not Path("other.db").exists()


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("index", 2, "PATH"),
        ("index asr --language de", 2, "--language"),
        ("search", 2, "TERM"),
        ("search x --where team", 2, "KEY=VALUE"),
        ("search x --since soon", 2, "soon"),
        ("search x --since soon --format csv", 2, "soon"),
        ("search x --limit -1", 2, "--limit"),
        ("search caf\udce9", 2, "UTF-8"),
        ("search x --where team=\udce9", 2, "UTF-8"),
        ("delete \udce9", 2, "UTF-8"),
        ("delete", 2, "filter"),
        ("index absent", 1, "absent"),
        ("index empty", 1, "No transcripts"),
        ("index asr --metadata absent.csv", 1, "absent.csv"),
        ("index asr --store absent/a.db", 1, "no folder"),
        ("search x --terms absent.txt", 1, "absent.txt"),
        ("search x --store fields.csv", 1, "not a stdsearch store"),
        ("status --store asr", 1, "is a folder"),
        ("status --store http://{closed}/a", 1, "Cannot reach"),
        ("reindex --to ./stdsearch.db", 2, "leave out --to"),
        ("reindex --to fields.csv", 1, "not a stdsearch store"),
        ("reindex --to http://{closed}/a", 1, "Cannot reach"),
        ("reindex --lexicon absent.tsv", 1, "absent.tsv"),
        ("delete absent", 1, "absent"),
    ],
    ids=ascii,
)
def test_failure_has_its_exit_status_and_a_message_on_standard_error(command, status, message):
    Path("empty").mkdir()
    result = run(*command.format(closed=f"{HOST}:{free_port()}").split())
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


def test_transcript_cannot_steer_the_terminal():
    run("index", str(write_words(Path("d.jsonl"), CORRECT, speaker="\x1b[2Jagent")))
    output = run("search", "Liechtenstein", "--recording", "d").stdout
    assert "agent" in output
    assert "\x1b" not in output


@pytest.mark.parametrize("command", [[], ["index"], ["search"]], ids=str)
def test_help_imports_neither_numpy_nor_numba(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "stdsearch", *command, "--help"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "Usage:" in result.stdout
    assert imported & {"click", "numpy", "numba"} == {"click"}


@pytest.mark.parametrize("command", ["search Liechtenstein report", "search one two --limit 0", "delete"])
def test_condition_that_no_recording_meets_is_named_once(command):
    result = run(*command.split(), "--where", "taem=sales")
    assert result.exit_code == 0
    assert result.stderr.count('No recording has the field and value "taem=sales".') == 1
