"""A new user's first `index` and first `search` of the examples, in this checkout against another.

python -m benchmarks.first_run OTHER_CHECKOUT
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
COMMANDS = {
    "index": [str(ROOT / "examples/whisper"), str(ROOT / "examples/pocketsphinx")],
    "search": ["--terms", str(ROOT / "examples/terms.txt")],
}


class Seconds(NamedTuple):
    wall: float
    cpu: float


def first_runs(checkout: Path) -> dict[str, Seconds]:
    """One after the other, starting without compiled kernels."""
    took = {}
    with TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": folder}
        for name, arguments in COMMANDS.items():
            command = [sys.executable, "-m", "stdsearch", name, *arguments, "--store", "first.db"]
            began, used = time.perf_counter(), sum(os.times()[2:4])
            result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            if result.returncode:
                sys.exit(f"{name} failed in {checkout}:\n{result.stderr}")
            took[name] = Seconds(time.perf_counter() - began, sum(os.times()[2:4]) - used)
    return took


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout to compare with")
    other = parser.parse_args().other.resolve()
    if not (other / "stdsearch/__main__.py").is_file():
        parser.error(f"{other} is not a checkout of stdsearch")
    theirs, ours = first_runs(other), first_runs(ROOT.resolve())
    print("| First run | Clock | The other, s | This one, s | Ratio |\n|---|---|---|---|---|")
    for name in COMMANDS:
        for clock, before, now in zip(Seconds._fields, theirs[name], ours[name], strict=True):
            print(f"| `{name}` | {clock} | {before:.1f} | {now:.1f} | {now / before:.2f} |")


if __name__ == "__main__":
    main()
