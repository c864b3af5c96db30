"""Cutting recordings and their transcripts into utterances to train on."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stdsearch.audio.clusters.features import features_of
from stdsearch.audio.clusters.training import Utterance
from stdsearch.audio.draft import MUSIC
from stdsearch.audio.media import read_media
from stdsearch.audio.sound import RATE, Samples
from stdsearch.audio.spectra import FRAME_RATE
from stdsearch.errors import InputError, StdsearchError
from stdsearch.formats import Source, discover, load, read_transcripts, richest
from stdsearch.formats.files import printable
from stdsearch.phonetics import language_for
from stdsearch.phonetics.detection import detect_language
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Transcript, Word

LEAST_SECONDS, MOST_HOURS, LONGEST_UNTIMED = 20, 5, 60
_MARGIN = 0.25
Warn = Callable[[str], None]


@dataclass(frozen=True, slots=True)
class _Piece:
    start: float
    end: float
    words: Sequence[Word]


def read_utterances(paths: Sequence[Path], code: str | None, warn: Warn) -> tuple[list[Utterance], Language]:
    """`paths` are transcripts or their folders, with the media beside them. A `code` of None is detected."""
    utterances: list[Utterance] = []
    seconds, chosen = 0.0, code
    for transcript, media in _transcribed(paths, warn):
        own = code or detect_language([transcript])
        if own != (chosen := chosen or own):
            raise InputError(
                printable(media), f'its language is "{own}", but that of those before it is "{chosen}"'
            )
        for utterance in _utterances(transcript, media, language_for(own), warn):
            utterances.append(utterance)
            if (seconds := seconds + len(utterance.features) / FRAME_RATE) >= MOST_HOURS * 3600:
                warn(f"Only the first {MOST_HOURS} hours of speech are used.")
                return utterances, language_for(own)
    if seconds < LEAST_SECONDS or not chosen:
        raise StdsearchError(
            f"Found {seconds:.0f} seconds of speech with transcripts, and training needs {LEAST_SECONDS}. "
            "Each transcript needs its media beside it, under the same name."
        )
    return utterances, language_for(chosen)


def _transcribed(paths: Iterable[Path], warn: Warn) -> Iterator[tuple[Transcript, Path]]:
    for files in (files for path in paths for files in discover([Source.parse(path)])):
        [(name, own)] = files.transcripts.items()
        if not files.media:
            warn(f"{printable(own[0])}: left out, since no media file is beside it.")
            continue
        transcripts = richest([read_transcripts(load(path, name, files.recording), warn) for path in own])
        if len(transcripts) > 1:
            warn(f"{printable(own[0])}: left out, since it holds several channels or recordings.")
        elif transcripts and _spoken(transcripts[0]):
            yield transcripts[0], files.media


def _spoken(transcript: Transcript) -> list[Word]:
    return [word for word in transcript.words if word.text not in ("", MUSIC)]


def _utterances(transcript: Transcript, media: Path, language: Language, warn: Warn) -> Iterator[Utterance]:
    words = _spoken(transcript)
    is_timed = all(word.start is not None and word.end is not None for word in words)
    pieces = list(_pieces(words)) if is_timed else [_Piece(0, LONGEST_UNTIMED + 1, words)]
    for piece, samples in zip(pieces, _excerpts(read_media(media), pieces), strict=True):
        if len(samples) > LONGEST_UNTIMED * RATE:
            warn(f"{printable(media)}: over {LONGEST_UNTIMED} seconds without word times are left out.")
        elif len(samples) >= RATE / 4 and (sounds := language.read(piece.words, Lexicon()).sounds):
            yield Utterance(features_of(samples), sounds)


def _pieces(words: Sequence[Word]) -> Iterator[_Piece]:
    """The longer a piece has grown, the shorter the pause that ends it."""
    spans = [(word.start or 0, word.end or 0) for word in words]
    first, start = 0, max(spans[0][0] - _MARGIN, 0)
    for place, (_, end) in enumerate(spans):
        pause = spans[place + 1][0] - end if place + 1 < len(spans) else np.inf
        if pause >= np.interp(end - start, [0, 4, 10, 20], [1.5, 0.3, 0.05, -1]):
            margin = min(max(pause, 0) / 2, _MARGIN)
            yield _Piece(start, end + margin, words[first : place + 1])
            first, start = place + 1, max(end + pause - margin, start)


def _excerpts(blocks: Iterator[Samples], pieces: Sequence[_Piece]) -> Iterator[Samples]:
    """Holds one piece's sound at a time. The pieces begin in order."""
    held, first = np.zeros(0, np.float32), 0
    for piece in pieces:
        start, stop = (
            round(piece.start * RATE),
            round(min(piece.end, piece.start + LONGEST_UNTIMED + 1) * RATE),
        )
        while True:
            passed = min(start - first, len(held))
            held, first = held[passed:], first + passed
            if first + len(held) >= stop or (block := next(blocks, None)) is None:
                break
            held = np.concatenate([held, block])
        yield held[: max(stop - first, 0)]
