"""Streams, and folders that go on filling."""

import io
import os
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile

import pytest

from stdsearch import Archive
from stdsearch.audio import finding, live
from stdsearch.audio.finding import Media, follow_media
from stdsearch.audio.live import Pace
from stdsearch.audio.setup import Settings
from stdsearch.audio.transcriber import Transcriber
from stdsearch.errors import UnavailableError
from stdsearch.indexing.report import Report
from tests.jobs.rig import PATIENCE, PROGRAM, wait_for


@pytest.fixture
def talk(studio, tmp_path):
    return studio.save(tmp_path / "talk.wav", studio.three_passages()).read_bytes()


@pytest.fixture
def talk_and_pause(studio, tmp_path):
    """The segmentation listens ahead, so it needs the pause to give out the last passage."""
    return studio.save(tmp_path / "pause.wav", studio.three_passages(), studio.silence(40)).read_bytes()


@pytest.fixture
def transcriber(parrot, tmp_path):
    return Transcriber(Settings(tmp_path / "out", (parrot.spec,)))


@pytest.fixture
def embedded(tmp_path):
    with Archive(tmp_path / "a.db") as archive:
        yield archive


def places(archive):
    return sorted((hit.recording, int(hit.start // 14)) for hit in archive.search("Zephalink"))


def test_stream_gives_the_words_that_its_file_does(transcribe, talk, written):
    transcribe("talk.wav")
    assert transcribe("-", "--name", "piped", input=talk) == "Transcribed 1 recording (0.6 minutes).\n"
    assert written("parrot/piped")[1:] == written("parrot/talk")[1:]


def test_stream_is_searchable_while_its_sender_stalls(transcriber, talk_and_pause, embedded):
    reader, writer = os.pipe()
    with ThreadPoolExecutor() as pool, os.fdopen(reader, "rb") as stream, os.fdopen(writer, "wb") as sender:
        report = pool.submit(transcriber.listen, stream, "radio", archive=embedded, pace=Pace(interval=0.3))
        sender.write(talk_and_pause)
        sender.flush()
        wait_for(lambda: places(embedded) == [("radio", 0), ("radio", 1), ("radio", 2)])
        assert not report.done()
        sender.close()
        assert not report.result(PATIENCE).failures


def test_long_stream_rolls_into_parts_with_their_own_clocks(transcriber, talk, embedded):
    report = transcriber.listen(io.BytesIO(talk), "radio", archive=embedded, pace=Pace(part_seconds=25))
    assert (report.indexed, round(report.seconds)) == (2, 36)
    assert places(embedded) == [("radio", 0), ("radio", 1), ("radio-00002", 0)]
    assert [it.metadata["offset"] for it in embedded.recordings(where={"stream": "radio"})] == [0, 25]


def test_stream_that_is_started_again_overwrites_nothing(transcribe, talk, studio, written, tmp_path):
    transcribe("-", "--name", "radio", input=talk)
    short = studio.save(tmp_path / "radio.wav")
    assert 'going on as "radio-00002"' in transcribe("-", "--name", "radio", input=short.read_bytes())
    assert "already that of a stream" in transcribe(short, code=1)
    assert (len(written("parrot/radio")), len(written("parrot/radio-00002"))) == (16, 6)


def test_stream_outlasts_a_bad_passage_and_a_store_that_is_down(
    transcriber, talk, embedded, parrot, monkeypatch
):
    def flaky(*arguments):
        if parrot.calls < 3:
            raise UnavailableError("The store is down.")
        return index_output(*arguments)

    index_output = live.index_output
    monkeypatch.setattr(live, "index_output", flaky)
    parrot.fail(2)
    report = transcriber.listen(io.BytesIO(talk), "radio", archive=embedded, pace=Pace(part_seconds=25))
    assert ["a passage is lost" in it.message for it in report.failures] == [True]
    assert places(embedded) == [("radio", 0), ("radio-00002", 0)]


def test_recognizer_that_never_works_ends_a_stream_and_leaves_nothing(transcribe, talk, parrot, tmp_path):
    parrot.fail(1)
    assert "exited with status 3" in transcribe("-", "--name", "radio", input=talk, code=1)
    assert parrot.calls == 1 and not (tmp_path / "out/parrot").exists()


def test_empty_stream_is_an_error(transcribe):
    assert "standard input: it is empty" in transcribe("-", "--name", "radio", input=b"", code=1)


def test_signal_ends_a_stream_and_keeps_its_words(talk_and_pause, parrot, written, tmp_path):
    command = [
        PROGRAM,
        "transcribe",
        "-",
        "--name",
        "radio",
        "--out",
        tmp_path / "out",
        "--recognizer",
        parrot.spec,
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(talk_and_pause)
        process.stdin.flush()
        parrot.wait_for_call(2)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0
        assert process.stderr.read().startswith(b"Transcribed 1 recording")
    assert len(written("parrot/radio")) > 10


def test_followed_file_is_taken_when_it_stops_growing_and_again_only_if_it_changes(tmp_path, monkeypatch):
    class Clock(threading.Event):
        now = 0.0

        def monotonic(self):
            return self.now

        def wait(self, seconds):
            self.now += seconds

    def taken(looks):
        return [item for _ in range(looks) for item in takewhile(lambda it: it != Report(), found)]

    monkeypatch.setattr(finding, "time", clock := Clock())
    found, path = follow_media([tmp_path], clock, settle=10), tmp_path / "a.wav"
    for size in range(1, 5):
        path.write_bytes(b"x" * size)
        assert taken(looks=4) == []
    assert taken(looks=30) == [Media("a", path)]
    path.write_bytes(b"again")
    assert taken(looks=30) == [Media("a", path)]


def test_follow_takes_new_and_mended_files_until_it_is_stopped(launch, studio, parrot, tmp_path):
    (media := tmp_path / "media").mkdir()
    (media / "bad.wav").write_text("not yet")
    options = "--out", tmp_path / "out", "--recognizer", parrot.spec, "--follow", "--settle", 0.3
    follower = launch("transcribe", media, *options)
    wait_for(lambda: "bad.wav" in follower.output)
    for name in ("new", "bad"):
        studio.save(tmp_path / "next.wav").rename(media / f"{name}.wav")
        wait_for((tmp_path / f"out/parrot/{name}.wav").exists)
    follower.process.terminate()
    said = follower.finish(code=1)
    assert said.count("bad.wav") == 1
    assert said.endswith("Transcribed 2 recordings (0.3 minutes), 1 failed.\n")


def test_stopped_run_is_resumed(transcriber, transcribe, talk, parrot, tmp_path):
    parrot.hold(2)
    with ThreadPoolExecutor() as pool:
        report = pool.submit(transcriber.follow, [tmp_path / "talk.wav"], settle=0.01)
        parrot.wait_for_call(2)
        transcriber.stop.set()
        parrot.release()
        assert report.result(PATIENCE) == Report()
    transcribe("talk.wav")
    assert parrot.calls == 3
