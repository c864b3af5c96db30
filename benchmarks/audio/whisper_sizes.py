"""Error rate and CPU time of Whisper's sizes, on a small sample of read English and Japanese.

    OMP_NUM_THREADS=1 python -m benchmarks.audio.whisper_sizes AUDIO

AUDIO holds en/utterances.tsv and ja/utterances.tsv, with the columns `file` and `text`.
"""

import argparse
import csv
import random
import re
import time
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdsearch.audio.media import read_media
from stdsearch.audio.recognizers import Recognizer, recognizers_from
from stdsearch.audio.sound import RATE, Passage, Sound, Stretch

PREFIXES = {"en": "librispeech-train", "ja": "commonvoice/"}
PAUSE = np.zeros(RATE // 4, np.float32)


def passages(audio: Path, language: str) -> Iterator[tuple[Passage, str]]:
    """Utterances in a fixed random order, packed into passages of up to 30 s, with what was said."""
    with (audio / language / "utterances.tsv").open(newline="", encoding="utf-8") as table:
        rows = [
            it for it in csv.DictReader(table, delimiter="\t") if it["file"].startswith(PREFIXES[language])
        ]
    random.Random(0).shuffle(rows)
    samples, speech, texts = PAUSE, [], []
    for row in rows:
        said = np.concatenate(list(read_media(audio / language / row["file"])))
        if len(samples) + len(said) + len(PAUSE) > 30 * RATE:
            yield Passage(0.0, samples, tuple(speech)), " ".join(texts)
            samples, speech, texts = PAUSE, [], []
        speech.append(Stretch(len(samples) / RATE, (len(samples) + len(said)) / RATE, Sound.MALE))
        samples = np.concatenate([samples, said, PAUSE])
        texts.append(row["text"])


def units(text: str, language: str) -> list[str]:
    """English words or Japanese characters, without case or punctuation."""
    text = unicodedata.normalize("NFKC", text).lower()
    return re.findall(r"[\w']+" if language == "en" else r"\w", text)


def measure(recognizer: Recognizer, sample: list[tuple[Passage, str]], language: str) -> str:
    errors = total = identified = 0
    began = time.process_time()
    for passage, text in sample:
        identified += recognizer.identify(passage).get(language, 0) > 0.5
        heard = " ".join(word.text for word in recognizer.recognize(passage, language))
        errors += Levenshtein.distance(units(text, language), units(heard, language))
        total += len(units(text, language))
    spent, seconds = time.process_time() - began, sum(passage.end for passage, _ in sample)
    return (
        f"| {recognizer.name} | {language} | {seconds:.0f} | {errors} of {total} | {errors / total:.1%} "
        f"| {identified} of {len(sample)} | {spent / seconds:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("audio", type=Path)
    parser.add_argument("--sizes", nargs="+", default=["tiny", "base", "small"])
    parser.add_argument("--passages", type=int, default=5, help="how many for each language")
    options = parser.parse_args()
    samples = {it: list(islice(passages(options.audio, it), options.passages)) for it in PREFIXES}
    print("| Model | Language | Seconds | Errors | Error rate | Language right | CPU seconds a second |")
    print("|---|---|---|---|---|---|---|")
    for recognizer in recognizers_from([f"whisper:{size}" for size in options.sizes]):
        recognizer.identify(samples["ja"][-1][0])  # Loads the model, which is not to be timed.
        for language, sample in samples.items():
            print(measure(recognizer, sample, language), flush=True)


if __name__ == "__main__":
    main()
