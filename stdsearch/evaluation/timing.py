"""Times for references that have none, borrowed from what the recognisers wrote."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdsearch.archive import Archive
from stdsearch.errors import InputError
from stdsearch.evaluation.truth import JAPANESE, read_references
from stdsearch.formats import Source
from stdsearch.phonetics.spelling import spelling_tokens
from stdsearch.support.arrays import Floats
from stdsearch.transcript import Transcript, Word

_LEAST_AGREEMENT = 0.1  # Below this share of tokens, two transcripts are of different speech.
_CUE_HANDICAP = 0.3  # Exact times are worth more than a few more words in common.
_PIECES = re.compile(f"[{JAPANESE}]\\W*|[^{JAPANESE}]+")
_log = logging.getLogger(__name__)


def timed_references(archive: Archive, source: Source) -> list[Transcript]:
    """The references of the recordings that the store holds, with a time for every word.

    A word without times takes those of the recognised word that it aligns to. What is left out is logged.
    """
    references = read_references(source)
    stored = archive.entries({reference.recording for reference in references})
    if not stored:
        cause = f'has none of the store\'s recordings; its ids, like "{references[0].recording}", must match'
        raise InputError(str(source.path), cause)
    warn_left_out({it.recording for it in references} - set(stored), "not in the store")
    timed, untimed = [], set()
    for reference in references:
        if reference.recording not in stored:
            continue
        if is_timed(reference):
            timed.append(filled_in(reference))
        elif (recording := archive.recording(reference.recording)) and (
            borrowed := borrow_times(reference, recording.transcripts)
        ):
            timed.append(borrowed)
        else:
            untimed.add(reference.recording)
    # Half a recording's references would turn the other half's hits into false alarms.
    timed = [reference for reference in timed if reference.recording not in untimed]
    if not timed:
        cause = "has no times, and the store has no timed transcript of the same speech to take them from"
        raise InputError(str(source.path), cause)
    warn_left_out(untimed, "no times, and no timed transcript of the same speech in the store")
    return timed


def warn_left_out(recordings: set[str], reason: str) -> None:
    if recordings:
        more = f" and {len(recordings) - 3} more" if len(recordings) > 3 else ""
        _log.warning("Left out %s%s: %s.", ", ".join(sorted(recordings)[:3]), more, reason)


def is_timed(transcript: Transcript) -> bool:
    return any(word.start is not None for word in transcript.words)


def filled_in(transcript: Transcript) -> Transcript:
    """A timed transcript whose odd untimed words lie between their neighbours."""
    times = np.array([(word.start, word.end) for word in transcript.words], float)
    if not np.isnan(times).any():
        return transcript
    return replace(transcript, words=_with_times(transcript.words, times))


def timed_transcripts(transcripts: Sequence[Transcript]) -> list[Transcript]:
    """Those of one recording's transcripts that have times, or can borrow them from the others."""
    timed = (filled_in(it) if is_timed(it) else borrow_times(it, transcripts) for it in transcripts)
    return [transcript for transcript in timed if transcript]


def borrow_times(untimed: Transcript, others: Sequence[Transcript]) -> Transcript | None:
    """`untimed` with the times of the most alike of the others, or None if none is timed and alike."""
    words = [piece for word in untimed.words for piece in _pieces(word)]
    tokens, owners = _tokens(words)
    alike = [
        (agreement - _CUE_HANDICAP * guide.cue_times, guide)
        for guide in _guides(others)
        if (agreement := Levenshtein.normalized_similarity(tokens, _tokens(guide.words)[0]))
        >= _LEAST_AGREEMENT
    ]
    if not alike or not tokens:
        return None
    guide = max(alike, key=lambda pair: pair[0])[1]
    heard, offered = _timed_tokens(guide.words)
    times = np.full((len(words), 2), np.nan)
    for tag, first, stop, heard_first, _ in Levenshtein.opcodes(tokens, heard).as_list():
        if tag in ("equal", "replace"):
            for owner, (start, end) in zip(owners[first:stop], offered[heard_first:], strict=False):
                times[owner] = np.fmin(times[owner, 0], start), end
    return replace(untimed, words=_with_times(words, times), cue_times=guide.cue_times)


def _guides(transcripts: Sequence[Transcript]) -> Iterator[Transcript]:
    """Each timed transcript, and each recogniser's channels mixed, since a reference may hold them all."""
    timed = [filled_in(transcript) for transcript in transcripts if is_timed(transcript)]
    yield from timed
    for recognizer in dict.fromkeys(transcript.recognizer for transcript in timed):
        channels = [transcript for transcript in timed if transcript.recognizer == recognizer]
        if len(channels) > 1:
            words = sorted((word for it in channels for word in it.words), key=lambda word: word.start or 0)
            yield replace(channels[0], words=tuple(words))


def _pieces(word: Word) -> list[Word]:
    """A Japanese word may be a whole paragraph, so its characters are timed one by one."""
    if word.reading or not re.search(f"[{JAPANESE}]", word.text):
        return [word]
    return [replace(word, text=piece) for piece in _PIECES.findall(word.text)]


def _tokens(words: Sequence[Word]) -> tuple[list[str], list[int]]:
    """The tokens, and the word that each is from."""
    pairs = [(token, index) for index, word in enumerate(words) for token in spelling_tokens(word.text)]
    return [token for token, _ in pairs], [index for _, index in pairs]


def _timed_tokens(words: Sequence[Word]) -> tuple[list[str], Floats]:
    tokens, times = [], []
    for word in words:
        own = spelling_tokens(word.text)
        start = word.start or 0.0
        step = ((word.end or start) - start) / max(len(own), 1)
        tokens += own
        times += [(start + step * index, start + step * (index + 1)) for index in range(len(own))]
    return tokens, np.array(times)


def _with_times(words: Sequence[Word], times: Floats) -> tuple[Word, ...]:
    """`times` is (N, 2), with NaN where a time must be interpolated."""
    # A word's end and the next one's start share a position, so that a gap is filled from edge to edge.
    positions = (np.arange(len(words))[:, None] + [0.001, 0.999]).ravel()
    known = ~np.isnan(times.ravel())
    filled = np.interp(positions, positions[known], times.ravel()[known]).reshape(-1, 2).round(3)
    return tuple(
        replace(word, start=start, end=max(start, end))
        for word, (start, end) in zip(words, filled.tolist(), strict=True)
    )
