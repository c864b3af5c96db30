import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from stdsearch.cli import main

SCRIBE = {
    "language_code": "eng",
    "text": "Red (door slams) kite",
    "words": [
        {"text": "Red", "type": "word", "start": -1, "end": 1, "speaker_id": "host"},
        {"text": "(door slams)", "type": "audio_event", "start": 1, "end": 2},
        {"text": "kite", "type": "word", "start": 62, "end": 63, "speaker_id": "guest"},
    ],
}


@pytest.fixture
def inspect(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def inspect(name, content, *options, encoding="utf-8"):
        if content is not None:
            Path(name).write_bytes(content.encode(encoding))
        return CliRunner().invoke(main, ["inspect", name, *options], catch_exceptions=False)

    return inspect


def test_it_shows_what_was_read_and_stores_nothing(inspect, tmp_path):
    shown = inspect("talk.json", json.dumps(SCRIBE)).stdout
    for part in ("ElevenLabs", "English", "host, guest", "1:02.0", "negative time", '"(door slams)"'):
        assert part in shown
    assert [path.name for path in tmp_path.iterdir()] == ["talk.json"]


def test_json_counts_every_word_and_lists_the_first(inspect):
    found = json.loads(inspect("talk.json", json.dumps(SCRIBE), "--format", "json", "--words", "1").stdout)
    assert found["left_out"] == [{"kind": "sound notes", "count": 1, "examples": ["(door slams)"]}]
    [talk] = found["transcripts"]
    assert (talk["recording"], talk["times"], talk["end"], talk["word_count"]) == ("talk", "word", 63, 2)
    assert [word["text"] for word in talk["words"]] == ["Red"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp932", "euc-jp"])
def test_encoding_is_named(inspect, encoding):
    result = inspect("talk.txt", "今日はガスの話をします。\n", "--format", "json", encoding=encoding)
    found = json.loads(result.stdout)
    assert (found["encoding"], found["transcripts"][0]["language"]) == (encoding, "Japanese")


def test_language_that_indexing_would_refuse_is_a_warning(inspect):
    assert (
        "only Japanese and English"
        in inspect("talk.txt", "Сегодня мы говорим о погоде в городе. " * 5).stdout
    )


@pytest.mark.parametrize(
    ("name", "content", "status", "cause"),
    [
        ("cut.json", '{"segments": [', 1, "cut short"),
        ("gone.srt", None, 1, "no such file"),
        (".", None, 2, "folder"),
    ],
)
def test_bad_file_gets_a_message(inspect, name, content, status, cause):
    result = inspect(name, content)
    assert (result.exit_code, result.stdout) == (status, "")
    assert cause in result.stderr
