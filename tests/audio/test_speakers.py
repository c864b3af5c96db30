"""Diarization and enrolment, on the examples' two synthetic voices and slowed copies of them."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from stdsearch.audio.media import read_media
from stdsearch.audio.sound import RATE, Passage, Sound, Stretch
from stdsearch.audio.speakers import Diarizer, Lesson, Roster, diarizer
from stdsearch.audio.speakers.pieces import cut
from stdsearch.errors import InputError, UsageError
from stdsearch.transcript import Word

EXAMPLES = Path(__file__).parents[2] / "examples" / "whisper"
ENGLISH, JAPANESE = ("earnings-call", "evening-news", "support-call"), ("ja-lecture", "ja-news")
VOICES = {"ann": (ENGLISH, 10), "mei": (JAPANESE, 10), "bob": (ENGLISH, 15)}


@cache
def voice(name):
    files, stretch = VOICES[name]
    samples = np.concatenate([block for file in files for block in read_media(EXAMPLES / f"{file}.opus")])
    return signal.resample_poly(samples, stretch, 10).astype(np.float32)


def said(name, first, last):
    return voice(name)[round(first * RATE) : round(last * RATE)]


def passage(*clips, start=0.0):
    samples = np.concatenate(clips)
    return Passage(start, samples, (Stretch(start, start + len(samples) / RATE, Sound.FEMALE),))


def fed(*clips, roster=None):
    listener, start = Diarizer(roster), 0.0
    for clip in clips:
        listener.feed(passage(clip, start=start))
        start += len(clip) / RATE + 1
    return listener


def order(turns):
    names = [turn.speaker for turn in turns]
    return [name for before, name in zip([None, *names], names, strict=False) if name != before]


def statistics(clip):
    return sum(piece.statistics for piece in cut(passage(clip)))


@pytest.fixture
def roster():
    known = Roster()
    known.enroll("Ann Lee", [passage(said("ann", 60, 75))])
    return known


def test_speakers_are_numbered_as_they_appear_and_known_when_they_return():
    clips = said("mei", 0, 8), said("ann", 0, 8), said("bob", 0, 9), said("ann", 8, 16), said("mei", 8, 16)
    assert order(fed(*clips).turns()) == [f"speaker-{number}" for number in (1, 2, 3, 2, 1)]


def test_one_speaker_is_not_split_in_a_long_talk():
    clips = [said("ann", first, first + 20) for first in (0, 20, 40, 60)]
    assert order(fed(*clips).turns()) == ["speaker-1"]


@pytest.mark.parametrize(("words", "tolerance"), [((), 0.4), ([Word("a", 107.7, 108.0), Word("b")], 0.011)])
def test_change_without_a_pause_is_found_and_a_word_edge_makes_it_exact(words, tolerance):
    listener = Diarizer()
    listener.feed(passage(said("ann", 0, 8), said("mei", 1, 9), start=100), words)
    second = next(turn for turn in listener.turns() if turn.speaker == "speaker-2")
    assert second.start == pytest.approx(108, abs=tolerance)


def test_gain_does_not_make_another_speaker():
    assert order(fed(said("ann", 0, 10), said("ann", 10, 20) / 30).turns()) == ["speaker-1"]


@pytest.mark.parametrize("samples", [np.zeros(10), np.zeros(RATE), np.sin(np.arange(RATE) / 5), np.ones(400)])
def test_degenerate_sound_between_speech_does_no_harm(samples):
    turns = fed(said("ann", 0, 8), samples.astype(np.float32), said("ann", 8, 16)).turns()
    assert turns[0].speaker == turns[-1].speaker
    assert Diarizer().turns() == []


def test_asking_for_turns_on_the_way_does_not_change_the_last_answer(monkeypatch):
    monkeypatch.setattr(diarizer, "OPEN", 60)
    monkeypatch.setattr(diarizer, "CARRIED", 20)
    clips = [said(name, first, first + 8) for first in (0, 8, 16) for name in VOICES]
    asked = Diarizer()
    for index, clip in enumerate(clips):
        asked.feed(passage(clip, start=9.0 * index))
        assert asked.turns()[-1].end > 9 * index + 7
    assert asked.turns() == fed(*clips).turns()
    assert order(asked.turns()) == ["speaker-1", "speaker-2", "speaker-3"] * 3


def test_long_stream_forgets_the_models_of_old_speakers_but_not_their_names(monkeypatch, roster):
    for name, value in (("OPEN", 30), ("CARRIED", 5), ("REMEMBERED_SPEAKERS", 1)):
        monkeypatch.setattr(diarizer, name, value)
    clips = [said(name, 0, 20) for name in ("mei", "ann", "bob", "mei")]
    assert order(fed(*clips, roster=roster).turns()) == ["speaker-1", "Ann Lee", "speaker-2", "speaker-3"]


def test_enrolled_speaker_gets_her_name_and_strangers_get_numbers(roster):
    listener = fed(said("bob", 0, 10), said("ann", 0, 10), said("mei", 0, 10), roster=roster)
    assert order(listener.turns()) == ["speaker-1", "Ann Lee", "speaker-2"]
    assert [lesson.name for lesson in listener.lessons()] == ["Ann Lee"]


def test_model_learns_but_neither_outgrows_its_enrolment_nor_comes_to_reject_its_speaker(roster):
    enrolled, lessons = roster.seconds()["Ann Lee"], fed(said("ann", 0, 10), roster=roster).lessons()
    roster.learn(lessons)
    assert enrolled + 5 < roster.seconds()["Ann Lee"] < 2 * enrolled
    roster.learn(lessons * 200)
    assert roster.seconds()["Ann Lee"] == pytest.approx(2 * enrolled)
    assert order(fed(said("ann", 30, 55), roster=roster).turns()) == ["Ann Lee"]


def test_lessons_in_another_voice_or_for_somebody_removed_are_ignored(roster):
    before = roster.seconds()
    roster.learn(
        [Lesson("Ann Lee", statistics(said("mei", 0, 20))), Lesson("Bob", statistics(said("bob", 0, 9)))]
    )
    assert roster.seconds() == before


def test_enrolling_again_adds_to_the_model_and_removing_forgets_it(roster):
    before = roster.seconds()["Ann Lee"]
    roster.enroll(" Ann  Lee ", [passage(said("ann", 0, 3))])
    assert roster.seconds() == {"Ann Lee": pytest.approx(before + 3, abs=0.7)}
    roster.remove("Ann Lee")
    with pytest.raises(UsageError, match="not enrolled"):
        roster.remove("Ann Lee")


def test_too_little_speech_and_silence_are_not_enrolled():
    for clip in (said("ann", 0, 3), np.zeros(10 * RATE, np.float32)):
        with pytest.raises(UsageError, match="too few"):
            Roster().enroll("Ann", [passage(clip)])


@pytest.mark.parametrize("name", ["", " ", "speaker-2", "a\x1bb"])
def test_name_that_could_be_mistaken_is_refused(name):
    with pytest.raises(UsageError, match="name"):
        Roster().enroll(name, [passage(said("ann", 0, 10))])


def test_saved_roster_names_the_same_speakers_and_stays_private(roster, tmp_path):
    roster.enroll("芽衣", [passage(said("mei", 30, 45))])
    roster.learn(fed(said("ann", 0, 10), roster=roster).lessons())
    (path := tmp_path / "speakers.json").touch(0o600)
    roster.save(path)
    loaded = Roster.load(path)
    assert loaded.seconds() == roster.seconds()
    assert order(fed(said("mei", 0, 9), said("ann", 20, 29), roster=loaded).turns()) == ["芽衣", "Ann Lee"]
    assert [(it.name, it.stat().st_mode & 0o777) for it in tmp_path.glob("*")] == [(path.name, 0o600)]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:-40], "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: text.replace('"learned": [0.0', '"learned": [NaN'), "damaged"),
        (lambda text: text.replace('"learned": [0.0,', '"learned": ['), "damaged"),
        (lambda text: text.replace('"learned": [0.0, 0.0, 0.0', '"learned": [1, 1, 99'), "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"version": 2}), "newer format"),
    ],
)
def test_damaged_or_newer_roster_is_refused(roster, tmp_path, spoil, cause):
    roster.save(path := tmp_path / "speakers.json")
    path.write_text(spoil(path.read_text()))
    with pytest.raises(InputError, match=rf"speakers\.json: .*{cause}"):
        Roster.load(path)
