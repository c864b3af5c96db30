"""The stretches that were probably misrecognised, and the words that recur among them."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from stdsearch.network.hypothesis import WORD_START
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import PHONEME_MASK, Language, Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.selection.compacting import slotted
from stdsearch.selection.selector import Selector
from stdsearch.selection.slots import Slots
from stdsearch.support.arrays import Flags
from stdsearch.transcript import Recording

_PAUSE_SECONDS = 0.5
_WORD_PHONEMES = range(3, 41)  # Fewer are no use as a term, and more are a garbled passage.
_SHORTEST_NEAR = 6  # phonemes: below this, one more or less makes another word
_MOST_SOUNDS = 50_000
_MOST_SPELLINGS = 5
_PUNCTUATION = ' .,;:?!"、。？！「」'

_Key: TypeAlias = tuple[str, bytes]
"""A language, and phonemes without their flags."""


@dataclass(frozen=True, slots=True)
class Doubt:
    """A stretch that was probably misrecognised. `heard` and `sounds` are the best supported words there."""

    recording: str
    channel: str | None
    speaker: str | None
    start: float | None
    end: float | None
    heard: str
    sounds: Sounds
    score: float


@dataclass(frozen=True, slots=True)
class DoubtfulWord:
    """Doubts that sound alike. The commonest `spellings` come first, and `pronunciation` suits a lexicon."""

    count: int
    spellings: tuple[str, ...]
    pronunciation: str
    language: str
    example: Doubt

    def to_json(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("count", "spellings", "pronunciation", "language")}
        place = ("recording", "channel", "start", "end", "score")
        return own | {"example": {name: getattr(self.example, name) for name in place}}


def doubts_in(recording: Recording, language: Language, lexicon: Lexicon, selector: Selector) -> list[Doubt]:
    """Channel by channel, in spoken order."""
    doubts = []
    for track, slots, is_subword in slotted(recording, language, lexicon):
        scores, network = selector.scores(slots, language, is_subword), slots.network
        best, firsts = slots.best_rows.tolist(), slots.first_words
        for first, stop in _stretches(slots, scores >= selector.unknown_from):
            path = [(best[slot], slot) for slot in range(first, stop)]
            words = (network.rows[row].texts[firsts[row, slot] : firsts[row, slot + 1]] for row, slot in path)
            cells = b"".join(slots.sounds(row, slot, slot + 1) for row, slot in path)
            times = network.times[slots.edges[first] : slots.edges[stop]]
            doubts.append(
                Doubt(
                    recording=track.recording,
                    channel=track.channel,
                    speaker=network.speakers[slots.edges[first]],
                    start=_seconds(times.min()),
                    end=_seconds(times.max()),
                    heard=language.separator.join(word for some in words for word in some),
                    sounds=bytes(cell & ~WORD_START for cell in cells),
                    score=round(float(scores[first:stop].max()), 3),
                )
            )
    return doubts


def _stretches(slots: Slots, is_doubtful: Flags) -> Iterator[tuple[int, int]]:
    """Runs of doubtful slots. No word runs over a pause, so one ends a run."""
    times, inner = slots.network.times, slots.edges[1:-1]
    is_pause = times[inner, 0] - times[inner - 1, 1] > _PAUSE_SECONDS
    is_joined = is_doubtful[:-1] & is_doubtful[1:] & ~is_pause
    firsts = np.flatnonzero(is_doubtful & ~np.append(False, is_joined))
    lasts = np.flatnonzero(is_doubtful & ~np.append(is_joined, False))
    return zip(firsts.tolist(), (lasts + 1).tolist(), strict=True)


def _seconds(time: float) -> float | None:
    return None if np.isnan(time) else round(float(time), 2)


@dataclass(slots=True)
class _Group:
    example: Doubt
    count: int = 0
    spellings: Counter[str] = field(default_factory=Counter)


class Tally:
    """Counts doubts by sound. Past `capacity` sounds the rarer half is forgotten, so counts may be low."""

    def __init__(self, capacity: int = _MOST_SOUNDS) -> None:
        self._capacity = capacity
        self._groups: dict[_Key, _Group] = {}

    def add(self, doubt: Doubt, language: str) -> None:
        if len(doubt.sounds) not in _WORD_PHONEMES:
            return
        key = language, bytes(cell & PHONEME_MASK for cell in doubt.sounds)
        if key not in self._groups and len(self._groups) >= self._capacity:
            self._groups = dict(heapq.nlargest(self._capacity // 2, self._groups.items(), key=_standing))
        group = self._groups.setdefault(key, _Group(doubt))
        group.count += 1
        group.example = max(group.example, doubt, key=lambda it: it.score)
        spelling = doubt.heard.strip(_PUNCTUATION)
        if spelling in group.spellings or len(group.spellings) < 4 * _MOST_SPELLINGS:
            group.spellings[spelling] += 1

    def commonest(self, limit: int | None = None) -> list[DoubtfulWord]:
        """A sound joins the commonest one near it. Only those are compared with, so groups do not drift."""
        leaders: list[tuple[_Key, _Group]] = []
        places: dict[_Key, int] = {}
        for key, group in sorted(self._groups.items(), key=_standing, reverse=True):
            near = _neighbourhood(key)
            place = min((places[it] for it in near if it in places), default=len(leaders))
            if place == len(leaders):
                leaders.append((key, _Group(group.example)))
                places.update(dict.fromkeys(near, place))
            leaders[place][1].count += group.count
            leaders[place][1].spellings.update(group.spellings)
        return [
            DoubtfulWord(
                count=group.count,
                spellings=tuple(text for text, _ in group.spellings.most_common(_MOST_SPELLINGS)),
                pronunciation=language_for(code).spell_out(group.example.sounds),
                language=code,
                example=group.example,
            )
            for (code, _), group in sorted(leaders, key=_standing, reverse=True)[:limit]
        ]


def _standing(item: tuple[_Key, _Group]) -> tuple[int, float]:
    return item[1].count, item[1].example.score


def _neighbourhood(key: _Key) -> list[_Key]:
    """The sound, whole and less any one phoneme. Two sounds that are an edit apart share one of these."""
    language, sounds = key
    gaps = range(len(sounds) if len(sounds) >= _SHORTEST_NEAR else 0)
    return [key, *((language, sounds[:gap] + sounds[gap + 1 :]) for gap in gaps)]
