"""What reaches a real terminal."""

import json
import os
import subprocess
import sys
from contextlib import suppress

import pytest

from stdsearch import Archive
from tests.samples import CORRECT, write_words

pty = pytest.importorskip("pty")
NAME = "a\x1b]0;title\x07\x9b2J"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terminal")
    write_words(folder / "asr" / f"{NAME}.jsonl", CORRECT)
    with Archive(folder / "a.db") as archive:
        assert archive.index(folder / "asr", processes=1).indexed == 1
    return folder / "a.db"


def on_terminal(store, command):
    screen, line = pty.openpty()
    arguments = [sys.executable, "-m", "stdsearch", *command.split(), "--store", str(store)]
    shown = b""
    with subprocess.Popen(arguments, stdout=line, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(line)
        with suppress(OSError):  # How Linux says that the other end is closed.
            while block := os.read(screen, 4096):
                shown += block
    os.close(screen)
    assert process.returncode == 0
    return shown.decode()


@pytest.mark.parametrize("output", ["csv", "table"])
def test_file_name_cannot_steer_the_terminal(store, output):
    shown = on_terminal(store, f"search Liechtenstein --format {output}")
    assert "title" in shown and not any(control in shown for control in ("\x1b]", "\x07", "\x9b"))
    assert ("\x1b[" in shown) == (output == "table")  # Its own styles stay.


def test_json_on_a_terminal_is_harmless_and_means_the_same(store):
    shown = on_terminal(store, "status --recordings --format json")
    assert shown.strip().isprintable() and json.loads(shown)["id"] == NAME
