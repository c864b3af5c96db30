"""Rebuilds the shipped sound model with `stdsearch sounds train`.

    python -m benchmarks.audio.sounds AUDIO MUSIC

MUSIC is a folder of the pieces that docs/reference/segmentation.md lists.
"""

import argparse
from pathlib import Path

from benchmarks.audio.programmes import divided
from stdsearch.audio.segmentation.model import SHIPPED
from stdsearch.cli import main as stdsearch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("audio", type=Path)
    parser.add_argument("music", type=Path)
    options = parser.parse_args()
    spoken, held = divided(options.audio, "train", "en")
    utterances = [*held, *(it for own in spoken.values() for it in own)]
    sources = [f"--{it.voice}={it.path}" for it in utterances]
    music = [f"--music={file}" for file in sorted(options.music.iterdir())]
    stdsearch(["sounds", "train", *sources, *music, f"--out={SHIPPED}"])


if __name__ == "__main__":
    main()
