"""A new user's first `index` and first `search` of the examples, in this checkout against the release."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed.report import markdown

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "2ff69c9"
COMMANDS = {
    "index": [str(ROOT / "examples/whisper"), str(ROOT / "examples/pocketsphinx")],
    "search": ["--terms", str(ROOT / "examples/terms.txt")],
}


def first_runs(checkout: Path) -> dict[str, float]:
    """One after the other, starting without compiled kernels."""
    took = {}
    with TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": folder}
        for name, arguments in COMMANDS.items():
            command = [sys.executable, "-m", "stdsearch", name, *arguments, "--store", "first.db"]
            began = time.perf_counter()
            result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            if result.returncode:
                sys.exit(f"{name} failed in {checkout}:\n{result.stderr}")
            took[name] = time.perf_counter() - began
    return took


def table() -> str:
    with TemporaryDirectory() as folder:
        files = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        theirs, ours = first_runs(Path(folder)), first_runs(ROOT)
    rows = (
        [f"`{name}`", f"{theirs[name]:.1f}", f"{ours[name]:.1f}", f"{ours[name] / theirs[name]:.2f}"]
        for name in COMMANDS
    )
    return markdown(["First run", "The release of format 1, s", "This one, s", "Ratio"], rows)
