"""Puts what interrupts a sentence after it, in all transcripts of a channel alike.

Alignment keeps each transcript's order, so words that only one of them had moved would be there twice.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from rapidfuzz.distance import Indel, Levenshtein

from stdsearch.network.pieces import Pieces
from stdsearch.phonetics.spelling import spelling_key
from stdsearch.transcript import Transcript, Word

_PIECE = re.compile(r"[぀-ヿ㐀-鿿][\W_]*|[^぀-ヿ㐀-鿿]+")  # Japanese goes by the character.
_SENTENCE_END = re.compile(r"(?<!\.\.)[.?!。？！][\"”’'」』)]*$")
_JITTER = 0.05  # seconds, as are the next three
_LONGEST_BREATH = 1.5
_LONGEST_DELAY = 30.0
_CUE_SLACK = 2.0
_MOST_INTERRUPTIONS = 3
_MOST_PIECES = 300  # of a sentence, or of its interruption
_LOOKAHEAD, _BEAM = 4, 8
_ALIKE, _UNLIKE_GAIN, _SKIP_COST, _SWITCH_COST = 0.5, 0.1, 0.1, 0.25


def in_one_order(transcripts: Sequence[Transcript]) -> list[Transcript]:
    """Every word keeps its time. Most transcripts come back as they are."""
    ordered = [_with_whole_sentences(it) for it in transcripts]
    if len(ordered) > 1:
        for guide in [number for number, it in enumerate(ordered) if _has_moves(it)]:
            pieces = Pieces.of(ordered[guide], _PIECE)
            ordered = [it if it is pieces.transcript else _ordered_like(pieces, it) for it in ordered]
    return ordered


def _with_whole_sentences(transcript: Transcript) -> Transcript:
    """For timed words. Captions are put in order as they are read, while their cues are known."""
    words = transcript.words
    if transcript.cue_times or len({word.speaker for word in words} - {None}) < 2:
        return transcript
    turns: list[list[Word]] = []
    for word in words:
        recent = range(len(turns) - 1, max(len(turns) - 2 - _MOST_INTERRUPTIONS, -1), -1)
        own = next((index for index in recent if turns[index][0].speaker == word.speaker), None)
        if own is not None and (own == len(turns) - 1 or _talks_on(turns[own][-1], turns[own + 1], word)):
            turns[own].append(word)
        else:
            turns.append([word])
    return replace(transcript, words=tuple(word for turn in turns for word in turn))


def _talks_on(last: Word, interruption: Sequence[Word], word: Word) -> bool:
    began, ended = interruption[0].start, interruption[-1].end
    if began is None or ended is None or last.end is None or word.start is None or not word.speaker:
        return False
    if word.start - last.end > _LONGEST_BREATH or word.start - began > _LONGEST_DELAY:
        return False
    if _SENTENCE_END.search(last.text[-8:]):
        return False
    # A mere change of name is no proof: diarisers give a word in mid-sentence to the wrong speaker.
    is_aside = bool(_SENTENCE_END.search(interruption[-1].text[-8:])) and word.text[:1].islower()
    return began < last.end - _JITTER or word.start < ended - _JITTER or is_aside


def _steps_back(before: Word, word: Word, cue_times: bool) -> bool:
    if before.start is None or word.start is None:
        return False
    return word.start < before.start and (cue_times or word.speaker != before.speaker)


def _has_moves(transcript: Transcript) -> bool:
    return any(_steps_back(*pair, transcript.cue_times) for pair in pairwise(transcript.words))


class _Move(NamedTuple):
    """In pieces. The interruption runs from `middle` to `overlap_stop`; the others allow for rough times."""

    first: int
    middle: int
    overlap_stop: int
    stop: int


def _moves(guide: Pieces) -> Iterator[_Move]:
    words = [guide.transcript.words[number] for number, _, _ in guide.owners]
    for middle in range(1, len(words)):
        if _steps_back(words[middle - 1], words[middle], guide.transcript.cue_times):
            since, until = (words[middle].start or 0) - _CUE_SLACK, words[middle - 1].end or 0
            first, limit = middle - 1, min(middle + _MOST_PIECES, len(words))
            while first > max(middle - _MOST_PIECES, 0) and (words[first - 1].end or 0) > since:
                first -= 1
            overlap_stop, stop = (
                next((it for it in range(middle + 1, limit) if (words[it].start or 0) >= end), limit)
                for end in (until, until + _CUE_SLACK)
            )
            yield _Move(first, middle, overlap_stop, stop)


def _ordered_like(guide: Pieces, transcript: Transcript) -> Transcript:
    """By the text, since the transcript may have no times, rough ones or another clock."""
    row = Pieces.of(transcript, _PIECE)
    theirs, own = (list(map(spelling_key, it.texts)) for it in (guide, row))
    moves = list(_moves(guide))
    # A "yeah" that was put off may line up with the next "yeah" instead.
    moved = {piece for move in moves for piece in range(move.middle, move.overlap_stop)}
    anchors = [(-1, -1)]
    for a, b, size in Levenshtein.opcodes(theirs, own, score_hint=64).as_matching_blocks():
        anchors += [(a + step, b + step) for step in range(size) if a + step not in moved]
    anchors.append((len(theirs), len(own)))
    order = list(range(len(own)))
    for first, middle, _, stop in moves:
        before, low = anchors[bisect_left(anchors, (first,)) - 1]
        after, high = anchors[bisect_left(anchors, (stop,))]
        if max(after - before, high - low) <= 3 * _MOST_PIECES:
            window = order[low + 1 : high]
            voices = _voices([own[it] for it in window], theirs[before + 1 : middle], theirs[middle:after])
            order[low + 1 : high] = [window[it] for it in sorted(range(len(window)), key=voices.__getitem__)]
    if order == sorted(order):
        return transcript
    runs = groupby(enumerate(order), key=lambda it: (row.owners[it[1]][0], it[1] - it[0]))
    parts = ([piece for _, piece in run] for _, run in runs)
    return replace(transcript, words=tuple(row.word(part[0], part[-1]) for part in parts))


class _Reached(NamedTuple):
    """Pieces used of the sentence and of the interruption, and which of the two was heard last."""

    sentence: int
    interruption: int
    voice: int


def _voices(heard: Sequence[str], sentence: Sequence[str], interruption: Sequence[str]) -> tuple[int, ...]:
    """0 for each piece that is the sentence's and 1 for the others: the best shuffle, by beam search."""
    beam: dict[_Reached, tuple[float, tuple[int, ...]]] = {_Reached(0, 0, 0): (0.0, ())}
    for piece in heard:
        following = {state: (gain, (*path, state.voice)) for state, (gain, path) in beam.items()}
        for state, (gain, path) in beam.items():
            for voice, said in enumerate((sentence, interruption)):
                for skipped, other in enumerate(said[state[voice] : state[voice] + _LOOKAHEAD]):
                    likeness = Indel.normalized_similarity(piece, other, score_cutoff=_ALIKE)
                    if skipped and not likeness:
                        continue
                    total = gain + (likeness or _UNLIKE_GAIN) - _SKIP_COST * skipped
                    total -= _SWITCH_COST * (voice != state.voice)
                    used = state[voice] + skipped + 1
                    reached = _Reached(state[0], used, 1) if voice else _Reached(used, state[1], 0)
                    if reached not in following or total > following[reached][0]:
                        following[reached] = total, (*path, voice)
        beam = dict(sorted(following.items(), key=lambda it: -it[1][0])[:_BEAM])
    return max(beam.values(), key=lambda it: it[0])[1]
