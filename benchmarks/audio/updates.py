"""What `stdsearch lm update` does for the words that pocketsphinx's own model lacks.

python -m benchmarks.audio.updates AUDIO --cache FOLDER
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

from rapidfuzz.distance import Levenshtein

from benchmarks.audio.programmes import Utterance, decoded, divided
from stdsearch import lm
from stdsearch.audio.recognizers import recognizers_from
from stdsearch.audio.sound import RATE, Passage, Sound, Stretch
from stdsearch.phonetics.english.text import spoken_words
from stdsearch.transcript import Kind

BASE = "This text is here only because a model must be built from one."
NEWS = ("There was more news of {} today.", "{} is in the papers again.", "Some people asked about the {}.")
"""Sentences that hold a term and are not what is said."""


def row(spec: str, utterances: Sequence[Utterance], terms: set[str], cache: Path) -> str:
    [recognizer], counts = recognizers_from([spec]), Counter[str]()
    for it in utterances:
        samples = decoded(it.path, cache)
        passage = Passage(0, samples, (Stretch(0, len(samples) / RATE, Sound.MALE),))
        text = " ".join(word.text for word in recognizer.recognize(passage, "en"))
        said, heard = it.text.lower().split(), [word.lower() for word in spoken_words(text)]
        true, written = (Counter(word for word in words if word in terms) for words in (said, heard))
        counts.update(said=true.total(), right=(true & written).total(), false=(written - true).total())
        counts.update(words=len(said), errors=Levenshtein.distance(said, heard))
    errors = counts["errors"] / counts["words"]
    return f"{counts['right']} of {counts['said']} | {counts['false']} | {errors:.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("audio", type=Path)
    parser.add_argument("--cache", type=Path, required=True)
    options = parser.parse_args()
    spoken, held = divided(options.audio, "test", "en")
    read = [it for own in (held, *spoken.values()) for it in own if it.speaker.startswith("ls")]
    with TemporaryDirectory() as folder:
        text, models = Path(folder, "text.txt"), Path(folder, "models")
        text.write_text(BASE)
        known = lm.build(text, models, start_from="pocketsphinx", weight=0.001).version.dictionary(Kind.WORD)
        terms = {word for it in read for word in it.text.lower().split() if word.isalpha()} - known.keys()
        utterances = [it for it in read if terms.intersection(it.text.lower().split())]
        print(f"{len(terms)} terms in {len(utterances)} utterances\n")
        print(
            "| Recogniser | Update | Terms written | Written falsely | Word errors |\n|---|---|---|---|---|"
        )
        for when in ("before", "after"):
            if when == "after":
                text.write_text("\n".join(map(str.format, cycle(NEWS), map(str.title, sorted(terms)))))
                lm.update(text, models)
            for name, spec in {
                "`lm:`": f"lm:{models}",
                "Whisper tiny": f"whisper:tiny,hotwords={models}",
            }.items():
                print(f"| {name} | {when} | {row(spec, utterances, terms, options.cache)} |", flush=True)


if __name__ == "__main__":
    main()
