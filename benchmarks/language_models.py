"""Time and memory of `stdsearch lm build`, against IRSTLM making one Witten-Bell trigram of the text.

python -m benchmarks.language_models TEXT [--tlm /usr/lib/irstlm/bin/tlm]

TEXT is English, with one sentence a line.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np


def cost(*command: object) -> np.ndarray:
    """CPU seconds, and the peak of memory in MiB."""
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {' '.join(map(str, command))}")
    return np.array([usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("text", type=Path)
    parser.add_argument("--tlm", default="/usr/lib/irstlm/bin/tlm", help="of the Debian package irstlm")
    options = parser.parse_args()
    lines, stdsearch = options.text.read_text("utf-8").splitlines(), (sys.executable, "-m", "stdsearch", "lm")
    print("| Words | Command | CPU seconds | Times IRSTLM's | MiB | Times IRSTLM's |\n" + "|---" * 6 + "|")
    for part in (lines[::3], lines):
        with TemporaryDirectory() as name:
            text, marked, news, out = (Path(name, it) for it in ("text.txt", "marked", "news.txt", "models"))
            text.write_text("\n".join(part), "utf-8")
            marked.write_text("".join(f"<s> {line.lower()} </s>\n" for line in part), "utf-8")
            news.write_text("The new Zephalink is on sale from today.")
            peer = cost(options.tlm, f"-tr={marked}", "-n=3", "-lm=wb", "-ps=no", f"-o={name}/peer.arpa")
            for command in (("build", text, "--out", out), ("update", news, "--model", out)):
                own, words = cost(*stdsearch, *command), sum(len(line.split()) for line in part)
                cells = (f"{value:.0f} | {ratio:.1f}" for value, ratio in zip(own, own / peer, strict=True))
                print(f"| {words:,} | `{command[0]}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
