"""What a new process does: compiling, loading kernels, and coping with where it is installed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stdsearch
from stdsearch import Archive
from tests.samples import MISSPELLED, write_words

pytestmark = pytest.mark.slow

USE_A_KERNEL = """
import logging, numpy, stdsearch.archive
from stdsearch.network import arcs

logging.basicConfig(level=logging.INFO)
ones = numpy.ones(1, numpy.uint8)
print(arcs.__file__, arcs._opens_syllable(ones[None] << 6, numpy.ones((1, 1)), 0))
"""


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    """The arguments of a search whose kernels are on disk."""
    folder = tmp_path_factory.mktemp("start")
    with Archive(folder / "a.db") as archive:
        archive.index(write_words(folder / "asr/a.jsonl", MISSPELLED))
        archive.search("Liechtenstein")
    return ["-m", "stdsearch", "search", "Liechtenstein", "--store", folder / "a.db"]


def test_first_run_says_that_it_is_compiling(search, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, *search], env=environment, stderr=subprocess.PIPE) as process:
        said = process.stderr.readline()
        process.kill()
    assert said.startswith(b"Compiling for this processor. Only the first run")


@pytest.mark.skipif(sys.platform == "win32", reason="It has no pseudo-terminals.")
def test_first_run_on_a_terminal_shows_a_spinner(search, tmp_path):
    environment, (screen, terminal) = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, os.openpty()
    with subprocess.Popen([sys.executable, *search], env=environment, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while len(set(re.findall(rb"\r(.) Compiling", shown))) < 2:
            shown += os.read(screen, 1000)
        process.kill()
    os.close(screen)
    assert shown.startswith(b"Compiling for this processor.")


def test_later_run_loads_neither_the_compiler_nor_what_searching_does_not_use(search):
    result = subprocess.run([sys.executable, "-X", "importtime", *search], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "lickten-stine" in result.stdout
    assert "Compiling" not in result.stderr
    unwanted = {"numba.np.npyimpl", "scipy.linalg", "opensearchpy", "pyopenjtalk", "loky", "celery"}
    assert imported & {"numba", *unwanted} == {"numba"}


@pytest.mark.parametrize("has_home", [True, False])
def test_kernels_run_from_a_read_only_install(tmp_path, has_home):
    package, home = tmp_path / "stdsearch", tmp_path / "home"
    shutil.copytree(Path(stdsearch.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # Permissions do not stop root. A file in a folder's place stops anyone.
    for module in package.rglob("__init__.py"):
        module.with_name("__pycache__").touch()
    if not has_home:
        home.touch()
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "XDG"))}
    result = subprocess.run(
        [sys.executable, "-c", USE_A_KERNEL],
        cwd=tmp_path,
        env=environment | {"HOME": str(home)},
        capture_output=True,
        text=True,
    )
    assert result.stdout == f"{package / 'network/arcs.py'} True\n", result.stderr
    assert any(home.rglob("*.nbc")) == has_home
    assert ("Only the first run" if has_home else "Set NUMBA_CACHE_DIR") in result.stderr
