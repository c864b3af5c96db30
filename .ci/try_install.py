#!/usr/bin/env python3
"""Install the wheel as a newcomer would, with no compiler at hand, and run the README's commands."""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
OLDEST = (3, 11)
PROGRAMS = "Scripts" if os.name == "nt" else "bin"


class TrialError(Exception):
    pass


def run(*command: str | Path, folder: Path = ROOT, environment: dict[str, str] | None = None) -> str:
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        raise TrialError(f"{shlex.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def pythons(given: list[str]) -> dict[tuple[int, ...], str]:
    """One for each version, the oldest first: those given, or else those on PATH and in pyenv."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    present = [sys.executable, *(shutil.which(f"python3.{minor}") for minor in range(OLDEST[1], 30))]
    present += map(str, pyenv.glob("versions/3.*/bin/python"))
    found: dict[tuple[int, ...], str] = {}
    for python in given or filter(None, present):
        try:
            said = run(python, "-c", "import ensurepip, sys; print(*sys.version_info[:2])")
        except (TrialError, OSError):
            if given:
                raise
            continue  # pyenv has a shim for every version, and most refuse to run.
        found.setdefault(tuple(map(int, said.split())), python)
    return {version: found[version] for version in sorted(found) if version >= OLDEST}


def readme_commands() -> list[list[str]]:
    """The lines that call pip or stdsearch, and each Python example, in order."""
    commands = []
    # The later example needs a cluster, and has a test of its own.
    readme = (ROOT / "README.md").read_text("utf-8").partition("## On an index that you already have")[0]
    for language, text in re.findall(r"(?s)```(\w+)\n(.*?)```", readme):
        if language == "python":
            commands.append(["python", "-c", text])
        elif language == "sh":
            lines = (shlex.split(line, comments=True) for line in text.splitlines())
            commands += [words for words in lines if words[:1] in (["pip"], ["stdsearch"])]
    return commands


def try_on(python: str, wheel: Path, folder: Path) -> None:
    run(python, "-m", "venv", folder / "venv")
    shutil.copytree(EXAMPLES / "whisper", folder / "out/whisper", ignore=shutil.ignore_patterns("*.opus"))
    shutil.copytree(EXAMPLES / "pocketsphinx", folder / "out/amazon")
    (folder / "recordings").mkdir()
    shutil.copy(EXAMPLES / "whisper/support-call.opus", folder / "recordings/new-call.opus")
    # The examples do not say the README's name.
    (folder / "out/amazon/biotech.txt").write_text("our partner affimed reported its results today")
    programs = folder / "venv" / PROGRAMS
    inherited = {it: os.environ[it] for it in os.environ if not it.startswith(("PYTHON", "STDSEARCH_"))}
    # Nor may pip reuse a wheel that a compiler built earlier.
    bare = inherited | {"PATH": str(programs), "CC": "none", "CXX": "none", "PIP_NO_CACHE_DIR": "1"}

    def call(program: str, *arguments: str) -> str:
        began = time.monotonic()
        said = run(programs / program, *arguments, folder=folder, environment=bare)
        shown = " ".join([program, *arguments]).splitlines()[0]
        print(f"  {time.monotonic() - began:3.0f} s  {shown}", flush=True)
        return said

    for program, *arguments in readme_commands():
        if program == "pip":
            arguments = [*(f"{wheel}{it[1:]}" if it[0] == "." else it for it in arguments), "--no-compile"]
        elif arguments[0] == "transcribe":
            arguments += ["--recognizer", "whisper:tiny"]  # The default model is six times the download.
        said = call(program, *arguments)
        if (program == "python" or arguments[0] == "search") and "biotech" not in said:
            raise TrialError(f"The README's search did not find the name:\n{said}")
    for term, recording in (("thank you", "new-call"), ("霧羽沢温泉", "ja-")):
        if recording not in (said := call("stdsearch", "search", term)):
            raise TrialError(f'"{term}" was not found in {recording}:\n{said}')


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="*", help="default: each Python 3.11 or later that is present")
    parser.add_argument("--newest", action="store_true", help="only the newest of them")
    options = parser.parse_args()
    chosen = list(pythons(options.python).items())
    if not chosen:
        parser.error("There is no Python 3.11 or later to try.")
    failures = 0
    with TemporaryDirectory(prefix="stdsearch-") as built:
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", built, ROOT)
        [wheel] = Path(built).glob("*.whl")
        for (major, minor), python in chosen[-1:] if options.newest else chosen:
            print(f"Python {major}.{minor}", flush=True)
            with TemporaryDirectory(prefix="stdsearch-") as folder:
                try:
                    try_on(python, wheel, Path(folder))
                except TrialError as error:
                    print(error, file=sys.stderr)
                    failures += 1
    return bool(failures)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (TrialError, OSError) as error:
        sys.exit(str(error))
