"""How well speech, music and voices are told apart.

python -m benchmarks.audio.segmentation AUDIO --cache FOLDER
"""

import argparse
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.audio.programmes import Programme, Speech, decoded, programmes
from stdsearch.audio.segmentation import SoundModel, segment
from stdsearch.audio.sound import RATE, Passage, Sound
from stdsearch.audio.speakers import read_turns

STEPS = 100
FIGURES = {
    "Speech lost": ("lost", "speech"),
    "Speech over music lost": ("lost over music", "over music"),
    "Speech outside the speech stretches": ("unlabelled", "speech"),
    "Right voice": ("right voice", "voiced"),
    "Music falsely rejected, by time": ("music missed", "music"),
    "Music falsely accepted, by time": ("false music", "marked"),
    "Music falsely rejected, by places": ("places missed", "places"),
    "Music falsely accepted, by places": ("false places", "marked places"),
}


def covered(spans: Iterable, length: int) -> np.ndarray:
    flags = np.zeros(length, bool)
    for span in spans:
        flags[round(span.start * STEPS) : round(span.end * STEPS)] = True
    return flags


def places_outside(flags: np.ndarray, others: np.ndarray) -> tuple[int, int]:
    """How many runs lie mostly outside `others`, and how many there are."""
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return sum(others[start:stop].mean() < 0.5 for start, stop in runs), len(runs)


def tally(programme: Programme, model: SoundModel | None) -> Counter[str]:
    length = len(programme.samples) * STEPS // RATE
    found = list(segment([programme.samples], model))
    passages = [it for it in found if isinstance(it, Passage)]
    stretches = [stretch for passage in passages for stretch in passage.speech]
    sent, marked = covered(passages, length), covered((it for it in found if it not in passages), length)
    speech, music = covered(programme.speech, length), covered(programme.music, length)
    over_music = covered((it for it in programme.speech if it.over_music), length)
    counts = Counter(
        {
            "seconds": length / STEPS,
            "speech": speech.sum(),
            "lost": (speech & ~sent).sum(),
            "over music": over_music.sum(),
            "lost over music": (over_music & ~sent).sum(),
            "unlabelled": (speech & ~covered(stretches, length)).sum(),
            "music": music.sum(),
            "music missed": (music & ~marked).sum(),
            "marked": marked.sum(),
            "false music": (marked & ~music).sum(),
        }
    )
    counts["places missed"], counts["places"] = places_outside(music, marked)
    counts["false places"], counts["marked places"] = places_outside(marked, music)
    for voice in (Sound.MALE, Sound.FEMALE):
        truth = covered((it for it in programme.speech if it.voice is voice), length)
        counts["voiced"] += truth.sum()
        counts["right voice"] += (
            truth & covered((it for it in stretches if it.sound is voice), length)
        ).sum()
    return counts


def meetings(audio: Path, split: str, cache: Path) -> list[Programme]:
    """AMI's speaker ids begin with the sex. Where voices overlap, only one can be right."""
    made = []
    for file in sorted((audio / "meetings").glob("*.rttm")):
        if ("trn" in file.name) == (split == "train"):
            speech = tuple(
                Speech(
                    it.start, it.end, it.speaker, Sound.MALE if it.speaker[0] == "M" else Sound.FEMALE, False
                )
                for turns in read_turns(file).values()
                for it in turns
            )
            made.append(
                Programme(file.stem, "en", decoded(file.with_suffix(".opus"), cache), speech, (), (), ())
            )
    return made


def report(groups: dict[str, list[Programme]], model: SoundModel | None) -> None:
    totals = {
        name: sum((tally(it, model) for it in group), Counter()) for name, group in groups.items() if group
    }
    print("| | " + " | ".join(f"{name} ({it['seconds'] / 60:.0f} min)" for name, it in totals.items()) + " |")
    print("|---" * (len(totals) + 1) + "|")
    for label, (part, whole) in FIGURES.items():
        cells = (f"{it[part] / it[whole]:.1%}" if it[whole] else "" for it in totals.values())
        print(f"| {label} | {' | '.join(cells)} |")
    print("| Places of music | " + " | ".join(str(it["places"]) for it in totals.values()) + " |")


def whole_pieces(folder: Path, cache: Path, model: SoundModel | None) -> None:
    print("\n| Piece | Marked as music |\n|---|---|")
    for file in sorted(folder.iterdir()):
        samples = decoded(file, cache)
        marked = sum(it.end - it.start for it in segment([samples], model) if not isinstance(it, Passage))
        print(f"| {file.stem} | {marked * RATE / len(samples):.0%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("audio", type=Path)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--split", choices=["train", "test"], default="test")
    parser.add_argument("--music", type=Path, help="a folder of music for the train split")
    parser.add_argument("--sounds", type=Path, help="a model to measure in place of the shipped one")
    options = parser.parse_args()
    model = options.sounds and SoundModel.load(options.sounds)
    made = programmes(options.audio, options.split, options.cache, options.music)
    groups = {
        "All": made,
        "English": [it for it in made if it.language == "en"],
        "Japanese": [it for it in made if it.language == "ja"],
        "AMI": meetings(options.audio, options.split, options.cache),
    }
    report(groups, model)
    if folder := options.audio / "music" if options.split == "test" else options.music:
        whole_pieces(folder, options.cache, model)


if __name__ == "__main__":
    main()
