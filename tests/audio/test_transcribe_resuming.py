"""A second run does only what the first left, however that one ended."""

import json
import os
import shutil
import signal
from pathlib import Path

import pytest

from stdsearch.audio.journal import Journal
from stdsearch.audio.segmentation.model import shipped_sounds
from stdsearch.audio.sound import Passage
from stdsearch.transcript import Alternative, Word

pytestmark = pytest.mark.slow


@pytest.fixture
def talk(studio, tmp_path):
    return studio.save(tmp_path / "media/talk.wav", studio.three_passages())


def test_killed_run_goes_on_at_the_passage_where_it_died(cli, transcribe, launch, talk, parrot, tmp_path):
    parrot.hold(3)
    doomed = launch("transcribe", talk, "--out", tmp_path / "out", "--recognizer", parrot.spec)
    parrot.wait_for_call(3)
    doomed.signal_all(signal.SIGKILL)
    doomed.finish(code=-signal.SIGKILL)
    assert not Path("out/parrot").exists()
    (journal,) = Path("out").rglob("*.journal")
    with journal.open("a") as stream:
        stream.write('{"start": 28.0, "end": 36.0, "wor')

    transcribe(talk)
    assert parrot.calls == 4 and not journal.exists()
    cli("transcribe", talk, "--out", "clean", "--recognizer", parrot.spec)
    for name in ("parrot/talk.jsonl", ".speakers/talk.rttm"):
        assert Path("out", name).read_text() == Path("clean", name).read_text()


def test_journal_gives_back_whole_words_and_only_for_its_own_recipe(studio, tmp_path):
    passage, path = Passage(1.25, studio.english(), ()), tmp_path / "a.journal"
    words = [Word("霧羽沢", 1.5, 2.0, 0.5, "キリハザワ", None, (Alternative("", 0.25),))]
    Journal(path, "one").note(passage, words)
    assert Journal(path, "one").recall(passage) == words
    assert Journal(path, "another").recall(passage) is None


def test_recognizer_that_fails_loses_only_its_passage(transcribe, talk, parrot):
    parrot.fail(2)
    assert f"{talk}: parrot exited with status 3." in transcribe(talk, code=1)
    transcribe(talk)
    assert parrot.calls == 4


def test_finished_recording_is_skipped_even_if_touched_or_moved(transcribe, talk, parrot, tmp_path):
    transcribe("media")
    os.utime(talk, (1, 1))
    shutil.move("media", "moved")
    assert transcribe("moved") == "Transcribed 0 recordings, 1 unchanged.\n"
    assert parrot.calls == 3
    assert Path("out/parrot/talk.wav").resolve() == tmp_path / "moved/talk.wav"


def test_changed_media_is_transcribed_again(transcribe, talk, studio, parrot, written):
    transcribe(talk, "--recognizer", f"other=command:{parrot.program}")
    studio.save(talk, studio.english())
    assert "out/other/talk.jsonl is out of date" in transcribe(talk)
    assert len(written("parrot/talk")) == 1 + 5


def test_only_a_new_or_changed_recognizer_runs_and_speakers_agree(transcribe, talk, parrot, written):
    transcribe(talk)
    turns, first = Path("out/.speakers/talk.rttm").read_text(), written("parrot/talk")
    transcribe(talk, "--recognizer", f"other=command:{parrot.program} hello")
    assert (parrot.calls, written("other/talk")[1]["word"]) == (6, "hello")
    transcribe(talk, "--recognizer", f"other=command:{parrot.program}")
    assert parrot.calls == 9
    assert written("other/talk") == written("parrot/talk") == first
    assert Path("out/.speakers/talk.rttm").read_text() == turns


def test_another_sound_model_means_another_transcript(transcribe, talk, parrot):
    transcribe(talk)
    shipped_sounds().save(Path("own.npz"))
    for _ in range(2):
        transcribe(talk, "--sounds", "own.npz")
        assert parrot.calls == 6


def test_two_runs_on_one_folder_share_the_work(transcribe, launch, studio, parrot, written, tmp_path):
    for name in "ab":
        studio.save(tmp_path / f"media/{name}.wav")
    arguments = "transcribe", tmp_path / "media", "--out", tmp_path / "out", "--recognizer", parrot.spec
    parrot.hold(1)
    runs = [launch(*arguments), launch(*arguments)]
    parrot.wait_for_call(2)
    parrot.release()
    for run in runs:
        assert run.finish() == "Transcribed 1 recording (0.1 minutes), 1 unchanged.\n"
    assert parrot.calls == 2
    assert written("parrot/a")[1:] == written("parrot/b")[1:] != []


def test_damaged_state_is_redone_and_newer_state_is_refused(transcribe, talk, parrot):
    transcribe(talk)
    (state,) = Path("out").rglob("state.json")
    state.write_text("{")
    transcribe(talk)
    assert parrot.calls == 6
    state.write_text(json.dumps(json.loads(state.read_text()) | {"format": 2}))
    assert "a newer stdsearch wrote this" in transcribe(talk, code=1)
