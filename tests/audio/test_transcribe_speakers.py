"""Speakers, from enrolment to the hits and the page."""

import json
import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from stdsearch.audio.speakers import Roster
from tests.services.http_service import HttpService

ROSTER = "--speakers", "roster.json"
TURNS = "SPEAKER show 1 0 10 <NA> <NA> Ann%20Lee <NA> <NA>\nSPEAKER show 1 10 20 <NA> <NA> Mei <NA> <NA>\n"


@pytest.fixture
def show(studio, tmp_path):
    """Ann speaks for 8 seconds, and Mei from the 14th."""
    (tmp_path / "show.rttm").write_text(TURNS)
    return studio.save(tmp_path / "show.wav", studio.english(), studio.silence(), studio.japanese(0, 12))


@pytest.fixture
def mei(cli, studio, tmp_path):
    cli("speakers", "enroll", "Mei", studio.save(tmp_path / "mei.wav", studio.japanese(12, 30)), *ROSTER)


def speakers_in(words):
    return [word["speaker"] for word in words[1:]]


def test_enrolled_speaker_reaches_the_hits_and_the_filter(cli, transcribe, show, mei):
    def hits(*options):
        lines = cli("search", "Zephalink", "--format", "jsonl", "--store", "a.db", *options).stdout
        return sorted((hit["start"] > 14, hit["speaker"]) for hit in map(json.loads, lines.splitlines()))

    transcribe(show, *ROSTER, "--store", "a.db")
    (_, stranger), known = hits()
    assert stranger.startswith("speaker-")
    assert [known] == hits("--speaker", "Mei") == [(True, "Mei")]


@pytest.mark.server
def test_speakers_and_playback_reach_the_page(transcribe, show, tmp_path):
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Install chromium to test the page.")
    transcribe(show, "--rttm", "show.rttm", "--store", "a.db")
    with (
        HttpService(tmp_path, tmp_path / "a.db", "--media", tmp_path) as service,
        sync_playwright() as driver,
    ):
        page = driver.chromium.launch(executable_path=chromium).new_page(locale="en-GB")
        page.goto(f"{service.url}/?q=Zephalink&speaker=Ann+Lee")
        expect(page.locator(".hit")).to_contain_text(["Ann Lee"], timeout=30_000)
        expect(page.locator(".hit")).to_have_count(1)
        assert page.request.get(f"{service.url}/media/show").body() == show.read_bytes()


def test_roster_learns_once_from_each_recording(transcribe, show, mei, parrot):
    def learned():
        return Roster.load(Path("roster.json")).seconds()["Mei"]

    enrolled = learned()
    parrot.fail(2)
    transcribe(show, *ROSTER, code=1)
    assert learned() == enrolled
    transcribe(show, *ROSTER)
    assert enrolled + 5 < (once := learned()) < enrolled + 12
    Path("out/.speakers/show.rttm").unlink()
    transcribe(show, *ROSTER, "--recognizer", f"other=command:{parrot.program}")
    assert learned() == once


def test_turns_given_later_relabel_every_folder_without_recognizing(transcribe, show, parrot, written):
    transcribe(show, "--recognizer", f"other=command:{parrot.program}")
    transcribe(show, "--rttm", ".")
    assert parrot.calls == 4
    assert (
        speakers_in(written("parrot/show"))
        == speakers_in(written("other/show"))
        == ["Ann Lee"] * 5 + ["Mei"] * 5
    )


def test_deleting_the_rttm_names_a_speaker_who_was_enrolled_later(transcribe, show, mei, parrot, written):
    transcribe(show)
    assert "Mei" not in speakers_in(written("parrot/show"))
    Path("out/.speakers/show.rttm").unlink()
    transcribe(show, *ROSTER)
    assert "Mei" in speakers_in(written("parrot/show")) and parrot.calls == 2


def test_recording_that_the_rttm_lacks_is_diarized(transcribe, show, studio, written, tmp_path):
    said = transcribe(studio.save(tmp_path / "other.wav"), "--rttm", "show.rttm")
    assert "it is not in the RTTM" in said and "speaker-1" in speakers_in(written("parrot/other"))


def test_speakers_are_enrolled_from_their_turns_listed_and_removed(cli, show, mei):
    cli("speakers", "enroll", "アン", show, "--rttm", "show.rttm", "--label", "Ann Lee", *ROSTER)
    assert 5 < Roster.load(Path("roster.json")).seconds()["アン"] <= 8.5
    assert [it.split("\t")[0] for it in cli("speakers", "list", *ROSTER).stdout.splitlines()] == [
        "Mei",
        "アン",
    ]
    cli("speakers", "remove", "Mei", *ROSTER)
    assert cli("speakers", "list", *ROSTER).stdout.startswith("アン\t")
    assert "not enrolled" in cli("speakers", "remove", "Mei", *ROSTER, code=2).stderr


def test_bad_sample_enrolls_nobody(cli, show):
    Path("empty.wav").touch()
    assert (
        "empty.wav: it is empty"
        in cli("speakers", "enroll", "Ann", show, "empty.wav", *ROSTER, code=1).stderr
    )
    said = cli("speakers", "enroll", "Bob", show, "--rttm", "show.rttm", *ROSTER, code=2).stderr
    assert 'no speech was found by "Bob"' in said
    assert not Path("roster.json").exists()
