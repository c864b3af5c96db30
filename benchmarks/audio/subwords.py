"""The four language models alone and combined: tables 1 to 3 of Kanda, Itoyama and Okuno (2014).

python -m benchmarks.audio.subwords AUDIO NLTK_DATA --cache FOLDER [--split train|test] [--options lw=8,...]
"""

import argparse
import hashlib
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rapidfuzz.distance import Levenshtein

from benchmarks.audio.programmes import Utterance, decoded, timed
from benchmarks.audio.subword_task import SPLITS, Split, task
from stdsearch import Archive
from stdsearch.audio.recognizers import recognizers_from
from stdsearch.audio.recognizers.sphinx import options_from
from stdsearch.audio.sound import RATE, Passage, Sound, Stretch
from stdsearch.evaluation.evaluating import DEPTH
from stdsearch.evaluation.judging import Verdict
from stdsearch.evaluation.measures import Judged, measure
from stdsearch.evaluation.scope import Scope
from stdsearch.evaluation.truth import Occurrence
from stdsearch.formats import load, read_transcripts, write_jsonl
from stdsearch.lm.building import build
from stdsearch.lm.corpus import Corpus
from stdsearch.lm.folder import ModelFolder
from stdsearch.models import shipped_model
from stdsearch.network.building import build_segments
from stdsearch.phonetics import language_for
from stdsearch.phonetics.english.phonemes import unmarked
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.search.options import Method, Options
from stdsearch.selection.compacting import arcs_in, build_compact_segments
from stdsearch.transcript import Kind, Recording, Transcript, Word

ENGLISH = language_for("en")
METHODS = (Method.RERANKED, Method.NETWORK)
RESAMPLES = 1000
Heard = dict[str, Transcript]
"""One recogniser's transcripts, by utterance."""


@dataclass(frozen=True, slots=True)
class Result:
    """`judged` is by method and by whether the terms are known. `arcs` is per reference word."""

    name: str
    judged: dict[tuple[Method, bool], list[Judged]]
    arcs: float


def models(sentences: Sequence[str], cache: Path) -> Path:
    folder = cache / f"models-{hashlib.sha256(' . '.join(sentences).encode()).hexdigest()[:8]}"
    if not (folder / "model.json").exists():
        build(Corpus.of(sentences, ENGLISH), folder)
    return folder


def recognized(folder: Path, kind: Kind, options: str, utterances: Iterable[Utterance], cache: Path) -> Heard:
    """Each utterance is one passage. A run that was stopped goes on where it was."""
    [recognizer] = recognizers_from([f"lm:{folder},kind={kind},{options}"])
    label = ",".join([kind, *(f"{name}={value}" for name, value in sorted(options_from(options).items()))])
    saved = folder.with_name(f"{folder.name}-heard") / label
    saved.mkdir(parents=True, exist_ok=True)
    heard, began, seconds = {}, time.process_time(), 0.0
    for it in utterances:
        if not (file := saved / f"{it.path.stem}.jsonl").exists():
            samples = decoded(it.path, cache)
            passage = Passage(0, samples, (Stretch(0, len(samples) / RATE, Sound.MALE),))
            words = tuple(recognizer.recognize(passage, "en"))
            _write([Transcript(it.path.stem, recognizer.name, words, language="en", kind=kind)], file)
            seconds += it.seconds
        [transcript] = read_transcripts(load(file, recognizer.name, file.stem))
        heard[it.path.stem] = transcript
    if seconds:
        print(f"{label}: {(time.process_time() - began) / seconds:.2f} CPU seconds a second", flush=True)
    return heard


def best_path(heard: Heard) -> Heard:
    return {
        name: replace(it, words=tuple(replace(word, alternatives=()) for word in it.words))
        for name, it in heard.items()
    }


def accuracies(heard: Heard, utterances: Iterable[Utterance]) -> tuple[float, float]:
    """Of words and of phonemes. The reference has each word's first pronunciation."""
    counts = np.zeros((2, 2))
    for it in utterances:
        pair = [Word(text) for text in it.text.split()], heard[it.path.stem].words
        texts = [[word.text for word in words] for words in pair]
        sounds = [unmarked(b"".join(ENGLISH.read(words, Lexicon()).sounds)) for words in pair]
        counts += [(Levenshtein.distance(said, got), len(said)) for said, got in (texts, sounds)]
    words, phonemes = 1 - counts[:, 0] / counts[:, 1]
    return words, phonemes


def searched(
    name: str, recognizers: Sequence[Heard], split: Split, cache: Path, compact: bool = False
) -> Result:
    truth: dict[str, list[Occurrence]] = {}
    for it in split.utterances:
        for word in timed(it, cache):
            truth.setdefault(word.text, []).append(Occurrence(it.path.stem, word.start, word.end))
    scope, judged = Scope.whole(recognizers[0]), {}
    with TemporaryDirectory() as folder, Archive(Path(folder, "index.db")) as archive:
        files = [Path(folder, next(iter(it.values())).recognizer, "all.jsonl") for it in recognizers]
        for file, heard in zip(files, recognizers, strict=True):
            _write(heard.values(), file)
        archive.index([file.parent for file in files], language="en", compact=compact, processes=1)
        for method, is_known in product(METHODS, (True, False)):
            terms = split.known if is_known else split.unknown
            found = archive.search_many(terms, options=Options(method, DEPTH, all=True))
            judged[method, is_known] = [
                Verdict(term, hits, truth.get(term, []), scope).judged
                for term, hits in zip(terms, found, strict=True)
            ]
    arcs = sum(_arcs(Recording(it, tuple(own[it] for own in recognizers)), compact) for it in recognizers[0])
    return Result(name, judged, arcs / sum(len(it.text.split()) for it in split.utterances))


def gain(combined: Result, singles: Sequence[Result], method: Method) -> tuple[float, float, float]:
    """In best F on unknown terms over the best single recogniser, with a 95% interval by resampling terms."""

    def on(chosen: Iterable[int]) -> float:
        first, *others = (
            measure([it.judged[method, False][term] for term in chosen]).best_f for it in (combined, *singles)
        )
        return 100 * (first - max(others))

    terms = len(combined.judged[method, False])
    resamples = np.random.default_rng(0).integers(terms, size=(RESAMPLES, terms))
    low, high = np.percentile([on(it) for it in resamples], [2.5, 97.5])
    return on(range(terms)), low, high


def row(result: Result) -> str:
    measures = {key: measure(terms) for key, terms in result.judged.items()}
    figures = [
        *(it.best_f for it in measures.values()),
        *(measures[METHODS[0], it].f for it in (True, False)),
    ]
    return f"| {result.name} | {' | '.join(f'{100 * it:.1f}' for it in figures)} | {result.arcs:.2f} |"


def _arcs(recording: Recording, compact: bool) -> int:
    if compact:
        segments = build_compact_segments(recording, ENGLISH, Lexicon(), shipped_model("en").selector)
    else:
        segments = build_segments(recording, ENGLISH, Lexicon())
    return sum(
        arcs_in(it, before.stop_bin - it.first_bin if it.first_bin else 0)
        for before, it in zip([*segments[:1], *segments], segments, strict=False)
    )


def _write(transcripts: Iterable[Transcript], file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    with (draft := file.with_suffix(".part")).open("w", encoding="utf-8") as stream:
        write_jsonl(transcripts, stream)
    draft.replace(file)


def report(heard: dict[Kind, Heard], split: Split, cache: Path) -> None:
    print("\n| Recogniser | Word accuracy | Phoneme accuracy |\n|---|---|---|")
    for kind, own in heard.items():
        words, phonemes = accuracies(own, split.utterances)
        has_words = kind in (Kind.WORD, Kind.WORD_SYLLABLE)
        print(f"| {kind} | {f'{100 * words:.1f}' if has_words else '-'} | {100 * phonemes:.1f} |")
    columns = [f"{what}, {terms}" for what in (*METHODS, "decided") for terms in ("known", "unknown")]
    print(f"\n| Index | {' | '.join(columns)} | Arcs |\n{'|---' * 8}|")
    gains = []
    for suffix, own in (("", heard), (", 1-best", {kind: best_path(it) for kind, it in heard.items()})):
        singles = [searched(f"{kind}{suffix}", [it], split, cache) for kind, it in own.items()]
        combined = searched(f"all four{suffix}", list(own.values()), split, cache)
        print(*map(row, [*singles, combined]), sep="\n", flush=True)
        gains += [(combined.name, method, *gain(combined, singles, method)) for method in METHODS]
    print(row(searched("all four, `--compact`", list(heard.values()), split, cache, compact=True)))
    print("\n| Index | Method | Gain on unknown terms | 95% interval |\n|---|---|---|---|")
    for name, method, points, low, high in gains:
        print(f"| {name} | {method} | {points:+.1f} | {low:+.1f} to {high:+.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("audio", type=Path)
    parser.add_argument("nltk_data", type=Path, help="with the corpora brown and gutenberg")
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--split", choices=SPLITS, default="test")
    parser.add_argument("--options", default="", help="pocketsphinx's, for all four")
    given = parser.parse_args()
    sentences, splits = task(given.audio, given.nltk_data)
    split, folder = splits[given.split], models(sentences, given.cache / "subwords")
    for kind in Kind:
        held = ModelFolder(folder).current().dictionary(kind).keys() & set(split.unknown)
        assert not held, f"The {kind} dictionary holds {held}."
    print(
        f"{sum(it.count(' ') + 1 for it in sentences):,} words of text; "
        f"{sum(it.seconds for it in split.utterances) / 60:.1f} minutes; "
        f"{len(split.known)} known and {len(split.unknown)} unknown terms"
    )
    heard = {kind: recognized(folder, kind, given.options, split.utterances, given.cache) for kind in Kind}
    report(heard, split, given.cache)


if __name__ == "__main__":
    main()
