"""Any amount of made-up speech, drawn from the word bigrams of real speech, with ever more rare words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from stdsearch.evaluation.truth import read_references
from stdsearch.formats import Source
from stdsearch.network.building import build_networks
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.transition import Network
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Recording, Transcript

RECORDING_SECONDS = 1800
_PIECES_PER_CAPTION = 20
_RARE = 2  # times in the sources
_COINED_SHARE = 0.5  # of the rare words that are drawn
_WORD_SECONDS = 0.39  # where a source has no times


@dataclass(frozen=True, slots=True)
class Piece:
    """What each recogniser wrote between two places where all of them end a word: mostly one word."""

    words: tuple[Sequence[str], ...]
    seconds: float


class Filler:
    """Drawing whole pieces keeps the recognisers' real agreements and disagreements."""

    def __init__(
        self, collection: Path, recognizers: Sequence[str], language: str, crowds: Sequence[Path] = ()
    ) -> None:
        """`crowds` are folders of plain text, which bring more words and their order."""
        self._recognizers, self._language = recognizers, language
        heard: dict[str, list[Transcript]] = {}
        for name in recognizers:
            for transcript in read_references(Source.parse(collection / "recognizers" / name)):
                heard.setdefault(transcript.recording, []).append(transcript)
        self._pieces = [
            piece
            for name, own in sorted(heard.items())
            for _, network in build_networks(Recording(name, tuple(own)), language_for(language), Lexicon())
            for piece in _pieces(network, recognizers)
        ]
        self._pieces += _as_heard([word for folder in crowds for word in _words_in(folder)], self._pieces)
        last_words = ["".join(piece.words[0][-1:]).lower() for piece in self._pieces]
        counts = Counter(last_words)
        self._rare = sorted(word for word, count in counts.items() if count <= _RARE and word.isalpha())
        self._is_rare, self._vocabulary = [counts[word] <= _RARE for word in last_words], len(counts)
        places: dict[str, list[int]] = {}
        for place, word in enumerate(last_words):
            places.setdefault(word, []).append((place + 1) % len(last_words))
        self._successors = [places[word] for word in last_words]

    def write(self, folder: Path, numbers: range) -> None:
        """A file for each recogniser and number. The same number always gives the same recording."""
        for number in numbers:
            name, timed = f"filler-{number:06}", list(self._draw(number))
            for row, recognizer in enumerate(self._recognizers):
                is_captioned = self._language == "ja"
                path = folder / recognizer / f"{name}.{'vtt' if is_captioned else 'ctm'}"
                path.parent.mkdir(parents=True, exist_ok=True)
                lines = _captions(timed, row) if is_captioned else _ctm(name, timed, row)
                path.write_text("".join(lines), encoding="utf-8")

    def _draw(self, seed: int) -> Iterator[tuple[float, Piece]]:
        generator = np.random.default_rng(seed)
        place, now = int(generator.integers(len(self._pieces))), 0.0
        while True:
            for chance in generator.random(1000).tolist():
                place = self._successors[place][int(chance * len(self._successors[place]))]
                if now + self._pieces[place].seconds > RECORDING_SECONDS:
                    return
                piece = self._pieces[place]
                if self._is_rare[place] and self._rare and generator.random() < _COINED_SHARE:
                    piece = Piece(((self._coined(generator.random()),),) * len(piece.words), piece.seconds)
                yield now, piece
                now += piece.seconds

    def _coined(self, chance: float) -> str:
        """Halves of two rare words. Its rank is drawn so that the vocabulary grows with the square root of
        the speech (Heaps' law)."""
        rank = int(self._vocabulary * chance / (1 - chance))
        turn, first = divmod(rank, len(self._rare))
        head, tail = self._rare[first], self._rare[(first * 7919 + turn * 104_729 + 1) % len(self._rare)]
        return head[: (len(head) + 1) // 2] + tail[len(tail) // 2 :]


def _words_in(folder: Path) -> list[str]:
    texts = (word.text for transcript in read_references(Source.parse(folder)) for word in transcript.words)
    return [word for text in texts if (word := text.strip('.,;:!?"-'))]


def _as_heard(words: Sequence[str], pieces: Sequence[Piece]) -> list[Piece]:
    """Where the recognisers met a word, they disagree on it as they did there."""
    known: dict[str, list[Piece]] = {}
    for piece in pieces:
        known.setdefault(" ".join(piece.words[0]).lower(), []).append(piece)
    return [
        own[number % len(own)]
        if (own := known.get(word.lower()))
        else Piece(((word,),) * len(pieces[0].words), _WORD_SECONDS)
        for number, word in enumerate(words)
    ]


def _pieces(network: Network, recognizers: Sequence[str]) -> Iterator[Piece]:
    names = [row.recognizer for row in network.rows]
    opens = network.cells >= WORD_START
    begun = np.cumsum(opens, axis=1) - opens
    for first, stop in pairwise(np.flatnonzero(opens.all(axis=0)).tolist()):
        words = {
            name: row.texts[at[first] : at[stop]]
            for name, row, at in zip(names, network.rows, begun, strict=True)
        }
        seconds = float(np.clip(network.times[stop, 0] - network.times[first, 0], 0.02, 30))
        yield Piece(tuple(words.get(name, ()) for name in recognizers), round(seconds, 2))


def _ctm(name: str, timed: Sequence[tuple[float, Piece]], row: int) -> Iterator[str]:
    for start, piece in timed:
        step = piece.seconds / max(len(piece.words[row]), 1)
        for number, word in enumerate(piece.words[row]):
            yield f"{name} A {start + number * step:.2f} {step:.2f} {word.split()[0]}\n"


def _captions(timed: Sequence[tuple[float, Piece]], row: int) -> Iterator[str]:
    yield "WEBVTT\n"
    for first in range(0, len(timed), _PIECES_PER_CAPTION):
        own = timed[first : first + _PIECES_PER_CAPTION]
        times = (f"{int(it // 60):02}:{it % 60:06.3f}" for it in (own[0][0], own[-1][0] + own[-1][1].seconds))
        yield f"\n{' --> '.join(times)}\n{''.join(word for _, piece in own for word in piece.words[row])}\n"
