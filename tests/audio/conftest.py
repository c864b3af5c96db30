"""For `stdsearch transcribe`: media cut from the examples, and a recogniser that costs nothing."""

import json
import os
import wave
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from stdsearch.audio.media import read_media
from stdsearch.audio.recognizers.whisper_models import Model
from stdsearch.audio.sound import RATE
from stdsearch.cli import main
from stdsearch.errors import StdsearchError
from tests.jobs.rig import wait_for

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "whisper"
PARROT = """#!/bin/sh
here=$(dirname "$0")
echo >> "$here/calls"
call=$(($(wc -l < "$here/calls")))
while [ -e "$here/hold-$call" ]; do sleep 0.05; done
[ -e "$here/fail-$call" ] && exit 3
echo "${1:-my Zephalink router stopped working}"
"""


@cache
def _example(name):
    return np.concatenate(list(read_media(EXAMPLES / f"{name}.opus")))


class Studio:
    """Sounds, and WAV files of them. The two languages have different voices."""

    def english(self, start=0, end=8):
        return _example("support-call")[start * RATE : end * RATE]

    def japanese(self, start=0, end=8):
        return _example("ja-lecture")[start * RATE : end * RATE]

    def silence(self, seconds=6):
        return np.zeros(seconds * RATE, np.float32)

    def music(self, seconds=10):
        time = np.arange(RATE // 2) / RATE
        chords = [(0, 4, 7, -12), (5, 9, 12, -7), (7, 11, 14, -5), (-3, 0, 4, -15)]
        beats = (
            sum(
                np.sin(2 * np.pi * 262 * 2 ** (note / 12) * partial * time) / partial**1.5
                for note in chords[beat // 2 % 4]
                for partial in range(1, 9)
            )
            * np.exp(-2 * time)
            for beat in range(2 * seconds)
        )
        return np.concatenate(list(beats)) / 20

    def three_passages(self):
        """They begin near 0, 14 and 28 seconds."""
        parts = self.english(), self.silence(), self.english(8, 16), self.silence(), self.english(16, 24)
        return np.concatenate(parts)

    def save(self, path, *sounds):
        path.parent.mkdir(parents=True, exist_ok=True)
        with wave.open(str(path), "wb") as file:
            file.setparams((1, 2, RATE, 0, "NONE", ""))
            file.writeframes((np.concatenate(sounds or [self.english()]) * 32767).astype("<i2").tobytes())
        return path


class Parrot:
    """A `command:` recogniser that always hears the same words. It counts its calls, and can hang or fail."""

    def __init__(self, folder):
        self._folder = folder
        folder.mkdir()
        (folder / "calls").touch()
        self.program = folder / "parrot"
        self.program.write_text(PARROT)
        self.program.chmod(0o755)
        self.spec = f"command:{self.program}"

    @property
    def calls(self):
        return (self._folder / "calls").read_text().count("\n")

    def hold(self, call):
        (self._folder / f"hold-{call}").touch()

    def fail(self, call):
        (self._folder / f"fail-{call}").touch()

    def wait_for_call(self, call):
        wait_for(lambda: self.calls >= call)

    def release(self):
        for hold in self._folder.glob("hold-*"):
            hold.unlink()


@pytest.fixture(scope="session")
def studio():
    return Studio()


@pytest.fixture
def parrot(tmp_path):
    recognizer = Parrot(tmp_path / "parrot")
    yield recognizer
    recognizer.release()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in this process, in the test's folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, code=0, **options):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)
        assert result.exit_code == code, result.output
        return result

    return invoke


@pytest.fixture
def transcribe(cli, parrot):
    """Into `out`, with the parrot. Gives what was said on standard error."""

    def invoke(*arguments, **options):
        return cli("transcribe", *arguments, "--out", "out", "--recognizer", parrot.spec, **options).stderr

    return invoke


@pytest.fixture
def written(tmp_path):
    """A transcript's lines: its header, then its words."""

    def lines(name, *, with_music=False):
        text = (tmp_path / "out" / f"{name}.jsonl").read_text("utf-8")
        return [it for it in map(json.loads, text.splitlines()) if with_music or it.get("word") != "♪"]

    return lines


@pytest.fixture
def without_extra(tmp_path):
    """The environment of a process that cannot import the audio extra's libraries."""
    (folder := tmp_path / "bare").mkdir()
    missing = "av", "faster_whisper", "safetensors"
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules.update(dict.fromkeys({missing}))\n")
    return {"PYTHONPATH": str(folder)}


@pytest.fixture(scope="session")
def tiny_model():
    try:
        Model.parse("tiny").prepared()
    except StdsearchError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))
