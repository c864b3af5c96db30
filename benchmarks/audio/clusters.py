"""Unknown words by phoneme clusters on AN4: the counterpart of Sakamoto and Matsunaga's table 0.6.

python -m benchmarks.audio.clusters AUDIO --cache FOLDER

Weights are chosen by cross-validation over the training speakers. `--split train` stops there.
"""

import argparse
import csv
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from benchmarks.audio.programmes import decoded
from stdsearch.audio.clusters.decoder import Decoder, Heard, Weights
from stdsearch.audio.clusters.features import features_of
from stdsearch.audio.clusters.nouns import nouns_for
from stdsearch.audio.clusters.partitions import partition
from stdsearch.audio.clusters.phones import PhoneModels, units_of
from stdsearch.audio.clusters.training import Utterance, train_phones
from stdsearch.audio.clusters.vocabulary import Vocabulary
from stdsearch.audio.spectra import Frames
from stdsearch.lm.ngrams import Text, witten_bell
from stdsearch.phonetics import language_for
from stdsearch.phonetics.english.dictionary import lookup
from stdsearch.phonetics.language import Sounds
from stdsearch.phonetics.lexicon import Lexicon

COMMANDS = "enter erase rubout repeat help start stop go"
MONTHS = "january february march april may june july august september october november december"
UNKNOWN = frozenset(f"{COMMANDS} {MONTHS}".split())
SCHEMES = ("syllable", "one", "acoustic-3", "acoustic-5", "acoustic-9", "acoustic-11", "phonemes")
FOLDS, W1S, W2_STEPS = 4, (3, 5, 7), (0.02, 0.01, 0.005)
COMPARED = ("syllable", "phonemes")
BEAMS = (70, 80, 125, 150)
ENGLISH = language_for("en")


@dataclass(frozen=True, slots=True, eq=False)
class Sentence:
    folder: str
    speaker: str
    words: list[str]
    features: Frames


def ways_of(word: str) -> list[Sounds]:
    """AN4 spells a great deal, so a lone letter is its name."""
    return lookup(f"{word}." if len(word) == 1 else word) or ENGLISH.pronounce(word, Lexicon())[:1]


def sentences(audio: Path, cache: Path, *folders: str) -> list[Sentence]:
    with (audio / "en/utterances.tsv").open(encoding="utf-8") as table:
        return [
            Sentence(
                folder,
                row["speaker"],
                row["text"].lower().split(),
                features_of(np.array(decoded(audio / "en" / row["file"], cache))),
            )
            for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
            if (folder := row["file"].split("/")[0]) in folders
        ]


def gives_away(word: str) -> bool:
    return word in UNKNOWN or word.startswith(tuple(it for it in UNKNOWN if len(it) > 3))


class Task:
    """Models that never met an unknown word, and the sentences to try them on."""

    def __init__(self, training: Sequence[Sentence], trial: Sequence[Sentence], saved: Path) -> None:
        clean = [it for it in training if not any(map(gives_away, it.words))]
        if not saved.exists():
            utterances = [Utterance(it.features, [ways_of(word)[0] for word in it.words]) for it in clean]
            train_phones(utterances, ENGLISH).save(saved)
        self.models, self.trial = PhoneModels.load(saved), trial
        self.vocabulary, self.whole_vocabulary = self._vocabulary(clean), self._vocabulary(training)
        nouns = nouns_for({word: [sounds] for word, sounds in self.vocabulary.entries}, ENGLISH)
        self.nouns = [sounds for word, sounds in nouns.items() if not gives_away(word)]

    def decoder(self, scheme: str | None, weights: Weights, vocabulary: Vocabulary | None = None) -> Decoder:
        clusters = partition(scheme, self.models) if scheme else []
        return Decoder(self.models, vocabulary or self.vocabulary, self.nouns, clusters, weights)

    def tally(self, decoder: Decoder, vocabulary: Vocabulary | None = None) -> Counter[str]:
        """By equation 0.2, where a region in an unknown word's place is right."""
        known, counts = {word for word, _ in (vocabulary or self.vocabulary).entries}, Counter[str]()
        for sentence in self.trial:
            said = [word if word in known else None for word in sentence.words]
            heard = [it.word for it in decoder.detect(sentence.features)]
            counts.update(words=len(said), errors=Levenshtein.distance(said, heard), unknown=said.count(None))
            counts.update(holding=None in said, missed=None in said and None not in heard)
            counts.update(plain=None not in said, false=None not in said and None in heard)
        return counts

    def phoneme_accuracy(self, decoder: Decoder) -> float:
        """Of whole sentences after step 2, as in the paper's table 0.10."""
        errors = total = 0
        for sentence in self.trial:
            heard: list[Heard] = decoder.decode(sentence.features)
            chosen = {it.word: it.sounds for it in heard}
            said = units_of(b"".join(chosen.get(word) or ways_of(word)[0] for word in sentence.words))
            errors += Levenshtein.distance(said, units_of(b"".join(it.sounds for it in heard)))
            total += len(said)
        return 1 - errors / total

    def seconds(self, decoders: Sequence[Decoder], *, both_steps: bool) -> np.ndarray:
        """CPU time from features to words. The decoders take turns, and the best of five runs counts."""
        runs = np.zeros((5, len(decoders)))
        for run, (number, decoder) in product(runs, enumerate(decoders)):
            began = time.process_time()
            for it in self.trial:
                (decoder.decode if both_steps else decoder.detect)(it.features)
            run[number] = time.process_time() - began
        return runs.min(axis=0)

    @staticmethod
    def _vocabulary(training: Sequence[Sentence]) -> Vocabulary:
        text = Text.of(it.words for it in training if it.folder == "an4-train")
        return Vocabulary(witten_bell(text, 2), {word: ways_of(word) for word in text.tokens})


def accuracy(counts: Counter[str]) -> float:
    return 1 - counts["errors"] / counts["words"]


def folds_of(training: Sequence[Sentence], cache: Path) -> Iterator[Task]:
    speakers = sorted({it.speaker for it in training if it.folder == "an4-train"})
    for fold in range(FOLDS):
        held = speakers[fold::FOLDS]
        rest, trial = ([it for it in training if (it.speaker in held) == side] for side in (False, True))
        yield Task(rest, trial, cache / f"phones-fold{fold}.npz")


def tuned(folds: Sequence[Task]) -> dict[str, tuple[str, Weights]]:
    """As in the paper, a scheme's weights make the fewest sentences with a missed or a false unknown word.

    A larger w1 prunes more, so the COMPARED schemes also run with the values that were not chosen.
    """

    @cache
    def tally(scheme: str, weights: Weights) -> Counter[str]:
        return sum((it.tally(it.decoder(scheme, weights)) for it in folds), Counter())

    def faults(scheme: str, weights: Weights) -> tuple[int, int]:
        counts = tally(scheme, weights)
        return counts["missed"] + counts["false"], counts["errors"]

    def descended(scheme: str, w1: float) -> Weights:
        best = Weights(w1, 1.0)
        for step in W2_STEPS:
            before = None
            while best != before:
                near = [replace(best, w2=round(best.w2 + it, 3)) for it in (0, step, -step)]
                before, best = best, min(near, key=partial(faults, scheme))
        return best

    rows = {}
    print("| Clusters (w1, w2), cross-validated | Word accuracy | Missed | False |\n|---|---|---|---|")
    for scheme in SCHEMES:
        ranked = sorted((descended(scheme, w1) for w1 in W1S), key=partial(faults, scheme))
        for it in ranked if scheme in COMPARED else ranked[:1]:
            name = f"`{scheme}`" if it is ranked[0] else f"`{scheme}`, w1={it.w1}"
            rows[name], counts = (scheme, it), tally(scheme, it)
            figures = f"{accuracy(counts):.1%} | {counts['missed']} | {counts['false']}"
            print(f"| `{scheme}` ({it.w1}, {it.w2}) | {figures} |", flush=True)
    return rows


def report(task: Task, chosen: dict[str, tuple[str, Weights]]) -> None:
    rows = {
        f"`{scheme}` ({it.w1}, {it.w2})": (task.decoder(scheme, it), None) for scheme, it in chosen.values()
    }
    rows["No clusters"] = task.decoder(None, Weights()), None
    whole = task.whole_vocabulary
    rows["No clusters, no word removed"] = task.decoder(None, Weights(), whole), whole
    decoders, full = [decoder for decoder, _ in rows.values()], list(chosen).index("`phonemes`")
    first, both = (task.seconds(decoders, both_steps=it) for it in (False, True))
    seconds = sum(len(it.features) for it in task.trial) / 100
    print(f"\n{seconds:.0f} s. The full loop: {seconds / first[full]:.0f} times real time,")
    print(dict(task.tally(decoders[full])))
    print("\n| Clusters (w1, w2) | Word accuracy | Time | Missed | False | Phoneme accuracy | Both steps |")
    print("|---" * 7 + "|")
    for number, (name, (decoder, vocabulary)) in enumerate(rows.items()):
        counts = task.tally(decoder, vocabulary)
        print(
            f"| {name} | {accuracy(counts):.1%} | {first[number] / first[full]:.2f} | {counts['missed']} "
            f"| {counts['false']} | {task.phoneme_accuracy(decoder):.1%} | {both[number] / first[full]:.2f} |"
        )
    print("\n| Beam | `syllable` | `phonemes` | Ratio of times |\n|---|---|---|---|")
    for beam in BEAMS:
        pair = [task.decoder(it, replace(chosen[f"`{it}`"][1], beam=beam)) for it in COMPARED]
        cells = " | ".join(f"{accuracy(task.tally(it)):.1%}" for it in pair)
        print(f"| {beam} | {cells} | {np.divide(*task.seconds(pair, both_steps=False)):.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("audio", type=Path)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--split", choices=["train", "test"], default="test")
    options = parser.parse_args()
    training = sentences(options.audio, options.cache, "an4-train", "librispeech-train-clean")
    chosen = tuned(list(folds_of(training, options.cache)))
    if options.split == "test":
        trial = sentences(options.audio, options.cache, "an4-test")
        report(Task(training, trial, options.cache / "phones.npz"), chosen)


if __name__ == "__main__":
    main()
