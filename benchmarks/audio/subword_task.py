"""The text, the terms and the audio on which the four language models are measured.

A term is any word of at least SHORTEST phonemes that is said in a split. It is unknown if the text holds it
no more than RARE times, and then every sentence with it, its plural or its possessive leaves the text.
"""

import csv
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.audio.programmes import Utterance
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon

SHORTEST, RARE = 6, 20
QUOTED = 7
"""A sentence that shares so many words in a row with any utterance leaves the text too."""
SPLITS = {"train": ("librispeech-train-clean", 3), "test": ("librispeech-test-other", 1)}
"""The folder, and every how-manieth of its utterances is taken."""
_NOT_PROSE = ("bible", "blake", "milton", "shakespeare", "whitman", "README")
_TITLES = {"mr": "mister", "mrs": "missus", "dr": "doctor"}
_SENTENCE_END = re.compile(r"(?<!Mr)(?<!Mrs)(?<!Dr)(?<!St)[.!?]\W*\s")
_WORD = re.compile(r"[a-z]+(?:'[a-z]+)?")


@dataclass(frozen=True, slots=True)
class Split:
    utterances: list[Utterance]
    known: list[str]
    unknown: list[str]


def task(audio: Path, nltk_data: Path) -> tuple[list[str], dict[str, Split]]:
    """The sentences to learn from, and the splits."""
    sentences = [words for text in _prose(nltk_data / "corpora") if (words := _spoken(text))]
    counts, english = Counter(word for words in sentences for word in words), language_for("en")
    spoken = {name: _utterances(audio, folder)[::step] for name, (folder, step) in SPLITS.items()}
    said = {name: {word for it in own for word in it.text.split()} for name, own in spoken.items()}
    for name, words in said.items():
        said[name] = {
            it for it in words if it.isalpha() and len(english.pronounce(it, Lexicon())[0]) >= SHORTEST
        }
    unknown = {word for words in said.values() for word in words if counts[word] <= RARE}
    banned = {word + ending for word in unknown for ending in ("", "s", "'s")}
    quotes = {run for own in spoken.values() for it in own for run in _runs(it.text.split())}
    kept = [words for words in sentences if banned.isdisjoint(words) and quotes.isdisjoint(_runs(words))]
    left = {word for words in kept for word in words}
    return [" ".join(words) for words in kept], {
        name: Split(own, sorted(said[name] & left), sorted(said[name] & unknown))
        for name, own in spoken.items()
    }


def _utterances(audio: Path, folder: str) -> list[Utterance]:
    with (audio / "en" / "utterances.tsv").open(encoding="utf-8") as table:
        return [
            Utterance(
                audio / "en" / it["file"], "en", it["speaker"], float(it["seconds"]), it["text"].lower()
            )
            for it in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
            if it["file"].startswith(f"{folder}/")
        ]


def _prose(corpora: Path) -> Iterator[str]:
    for name, text in _files(corpora, "brown"):
        if re.fullmatch(r"c[a-r]\d\d", name):
            yield from (re.sub(r"/[^\s/]+(?!\S)", "", line) for line in text.splitlines())
    for name, text in _files(corpora, "gutenberg"):
        if not name.startswith(_NOT_PROSE):
            yield from _SENTENCE_END.split(text)


def _files(corpora: Path, corpus: str) -> Iterator[tuple[str, str]]:
    """NLTK's downloader leaves a zip file, and conda-forge's package a folder."""
    plain = corpora / corpus
    folder = plain if plain.is_dir() else zipfile.Path(corpora / f"{corpus}.zip", f"{corpus}/")
    for file in sorted(folder.iterdir(), key=lambda it: it.name):
        yield file.name, file.read_bytes().decode("latin-1")


def _spoken(text: str) -> list[str]:
    """As LibriSpeech writes it. Nothing for a sentence with digits."""
    return [] if re.search(r"\d", text) else [_TITLES.get(it, it) for it in _WORD.findall(text.lower())]


def _runs(words: Sequence[str]) -> Iterator[tuple[str, ...]]:
    return zip(*(words[start:] for start in range(QUOTED)), strict=False)
