"""One path through a recogniser's output, as phonemes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.support.arrays import Bytes, Floats
from stdsearch.transcript import Alternative, Transcript, Word

WORD_START = 0x80
MAX_ALTERNATIVES = 7


@dataclass(frozen=True, slots=True)
class Hypothesis:
    """P phonemes that make N words.

    `cells` (P,) are `Sounds` with WORD_START on each word's first, and `times` (P, 2) their starts and
    ends. `confidences` and `shares` are (N,); a share is the part of the recogniser's vote that the word
    gets. Unknown values are NaN. `rank` is 0 for the best path and k for the k-th alternatives.
    """

    recognizer: str
    rank: int
    cells: Bytes
    times: Floats
    cue_times: bool
    texts: list[str]
    confidences: Floats
    shares: Floats
    speakers: list[str | None]

    @property
    def is_timed(self) -> bool:
        return not np.isnan(self.times).all()


def hypotheses(transcript: Transcript, language: Language, lexicon: Lexicon) -> list[Hypothesis]:
    """The best path, then one path with every second-best word, and so on. Silent paths are left out."""
    words = transcript.words
    depth = min(max((len(word.alternatives) for word in words), default=0), MAX_ALTERNATIVES)
    shares = np.ones(len(words))
    if depth:
        shares -= [sum(other.posterior for other in word.alternatives) for word in words]
    paths = [(words, shares.clip(0.01, 1)), *(_alternative_path(words, rank) for rank in range(depth))]
    found = [
        _pronounce(transcript, rank, path, votes, language, lexicon)
        for rank, (path, votes) in enumerate(paths)
    ]
    found = [hypothesis for hypothesis in found if hypothesis.texts]
    if found and found[0].rank:  # Votes and times are reckoned from a best path, so there must be one.
        found[0] = replace(found[0], rank=0)
    return found


def _alternative_path(words: Sequence[Word], rank: int) -> tuple[Sequence[Word], Floats]:
    """Where a word has no alternative of this rank it stays, without a vote, so that phrases are whole."""
    path: list[Word] = []
    shares: list[float] = []
    for word in words:
        if rank >= len(word.alternatives):
            path.append(word)
            shares.append(0.0)
            continue
        other = sorted(word.alternatives, key=lambda alternative: -alternative.posterior)[rank]
        pieces = _pieces(other)
        path += [replace(word, text=text, reading=said, confidence=other.posterior) for text, said in pieces]
        shares += [max(other.posterior, 0.01)] * len(pieces)
    return path, np.array(shares)


def _pieces(alternative: Alternative) -> Sequence[tuple[str, str | None]]:
    """Its words with their readings. A reading that does not part as the text does keeps it in one piece."""
    texts, reading = alternative.text.split(), alternative.reading
    if not reading or len(texts) < 2:
        return [(text, reading) for text in texts]
    if len(readings := reading.split()) == len(texts):
        return list(zip(texts, readings, strict=True))
    return [(" ".join(texts), reading)]


def _pronounce(
    transcript: Transcript,
    rank: int,
    words: Sequence[Word],
    shares: Floats,
    language: Language,
    lexicon: Lexicon,
) -> Hypothesis:
    # A word without text only holds the alternatives of a place where most likely nothing was said.
    spoken = [index for index, word in enumerate(words) if word.text]
    if len(spoken) < len(words):
        words, shares = [words[index] for index in spoken], shares[spoken]
    reading = language.read(words, lexicon)
    lengths = np.fromiter(map(len, reading.sounds), np.int64, len(reading.sounds))
    firsts = np.cumsum(lengths) - lengths
    cells = np.frombuffer(b"".join(reading.sounds), np.uint8).copy()
    cells[firsts] |= WORD_START

    starts = _as_stored([word.start for word in words])
    durations = _as_stored([word.end for word in words]) - starts
    first_word = reading.begins.astype(np.int64).clip(0, len(words) - 1)
    last_word = (np.ceil(reading.ends).astype(np.int64) - 1).clip(first_word, len(words) - 1)
    begins = starts[first_word] + durations[first_word] * (reading.begins - first_word)
    ends = starts[last_word] + durations[last_word] * (reading.ends - last_word)
    step = np.repeat(np.maximum(ends - begins, 0) / lengths, lengths)
    phoneme_starts = np.repeat(begins, lengths) + step * (np.arange(len(cells)) - np.repeat(firsts, lengths))

    return Hypothesis(
        recognizer=transcript.recognizer,
        rank=rank,
        cells=cells,
        times=np.column_stack([phoneme_starts, phoneme_starts + step]),
        cue_times=transcript.cue_times,
        texts=reading.texts,
        confidences=_as_stored([word.confidence for word in words])[first_word],
        shares=shares[first_word],
        speakers=[words[index].speaker for index in first_word.tolist()],
    )


def _as_stored(values: list[float | None]) -> Floats:
    """Stores keep thousandths. Rounding here too makes a rebuilt network equal to the first one."""
    return np.rint(np.array(values, float) * 1000) / 1000
