"""The speakers known by name, and their file."""

import json
import os
import re
import unicodedata
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import fft

from stdsearch.audio.sound import RATE, Passage
from stdsearch.audio.speakers.pieces import cut
from stdsearch.audio.speakers.statistics import (
    COUNT,
    SECONDS,
    SIZE,
    Criterion,
    Statistics,
    delta_bic,
    is_possible,
)
from stdsearch.errors import InputError, UsageError
from stdsearch.formats.files import printable, read_bytes

FORMAT = "stdsearch speakers"
VERSION = 1  # Any change to the features makes saved models meaningless, and needs a new version.
# The penalty rises faster with length than in clustering: a long cluster is from another day.
MATCH = Criterion(alpha=0.22, frames=80)
# Delta-BIC finds very little speech to be like anybody.
LEAST_TO_ENROLL, LEAST_TO_LEARN, LEAST_TO_NAME = 5.0, 5.0, 1.0
BED_DB = 20


@dataclass(frozen=True, slots=True, eq=False)
class Lesson:
    """Speech that was taken for an enrolled speaker's."""

    name: str
    statistics: Statistics


class Roster:
    """A model is what was enrolled plus what was learned, kept apart so that learning cannot drift.

    What was enrolled has two rows: the speech as it was given, and the same over a bed of noise.
    """

    def __init__(self) -> None:
        self._enrolled: dict[str, Statistics] = {}
        self._learned: dict[str, Statistics] = {}

    def enroll(self, name: str, passages: Iterable[Passage]) -> None:
        """Add these passages, which must hold nobody else, to the model of this name."""
        name = _tidy(name)
        if not name or not name.isprintable() or re.fullmatch(r"speaker-\d+|<NA>", name):
            raise UsageError(f"{name!r} cannot be a speaker's name. Use printable text other than speaker-N.")
        heard = np.zeros((2, SIZE))
        for passage in passages:
            for row, version in enumerate((passage, _over_a_bed(passage))):
                heard[row] += sum(piece.statistics for piece in cut(version))
        seconds = heard[0, SECONDS] if heard[:, COUNT].all() else 0
        if seconds < (LEAST_TO_NAME if name in self._enrolled else LEAST_TO_ENROLL):
            raise UsageError(
                f'{seconds:.1f} seconds of speech are too few to enrol "{name}". '
                f"Give at least {LEAST_TO_ENROLL:.0f}, and 15 or more if you can."
            )
        self._enrolled[name] = self._enrolled.get(name, 0) + heard
        self._learned.setdefault(name, np.zeros(SIZE))

    def remove(self, name: str) -> None:
        name = _tidy(name)
        if name not in self._enrolled:
            raise UsageError(f'"{name}" is not enrolled. Enrolled: {", ".join(self.seconds()) or "nobody"}.')
        del self._enrolled[name], self._learned[name]

    def seconds(self) -> dict[str, float]:
        """The speech in each model. What was learned counts for no more than what was enrolled."""
        return {name: float(self._model(name)[SECONDS]) for name in sorted(self._enrolled)}

    def identify(self, speech: Statistics) -> str | None:
        names = sorted(self._enrolled)
        if not names or speech[SECONDS] < LEAST_TO_NAME or not speech[COUNT]:
            return None
        # The enrolled speech is also tried alone, so that learning never loses a match.
        models = np.array([(*self._enrolled[name], self._model(name)) for name in names])
        scores = delta_bic(speech, models, MATCH).min(axis=1)
        return names[scores.argmin()] if scores.min() < 0 else None

    def learn(self, lessons: Iterable[Lesson]) -> None:
        """Lessons that are short, unlike the enrolled speech, or for somebody since removed are ignored."""
        for lesson in lessons:
            enrolled, heard = self._enrolled.get(lesson.name), lesson.statistics
            if enrolled is None or heard[SECONDS] < LEAST_TO_LEARN:
                continue
            if delta_bic(heard, enrolled, MATCH).min() >= 0:
                continue
            limit = enrolled[0, SECONDS]
            self._learned[lesson.name] = _at_most(self._learned[lesson.name] + _at_most(heard, limit), limit)

    @classmethod
    def load(cls, path: Path) -> "Roster":
        roster, file, content = cls(), printable(path), read_bytes(path)
        damaged = InputError(file, "damaged, or not a file of speakers; restore it, or enrol them again")
        try:
            saved = json.loads(content)
            if saved["format"] != FORMAT or saved["version"] < VERSION:
                raise damaged
            if saved["version"] > VERSION:
                raise InputError(file, f"in a newer format (version {saved['version']}); upgrade stdsearch")
            for name, model in saved["speakers"].items():
                enrolled, learned = (np.array(model[part], np.float64) for part in ("enrolled", "learned"))
                if not all(map(is_possible, [*enrolled, learned])):
                    raise damaged
                if len(enrolled) != 2 or not enrolled[:, [SECONDS, COUNT]].all():
                    raise damaged
                roster._enrolled[name], roster._learned[name] = enrolled, learned
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
            raise damaged from error
        return roster

    def save(self, path: Path) -> None:
        """Readers see the old file or the new one, never a part."""
        speakers = {
            name: {"enrolled": enrolled.tolist(), "learned": self._learned[name].tolist()}
            for name, enrolled in sorted(self._enrolled.items())
        }
        target = path.resolve()
        draft = target.parent / f".{uuid.uuid4().hex}.tmp"
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("w", encoding="utf-8") as stream:
                    if target.is_file():  # Voice models are personal data, and may have been made private.
                        draft.chmod(target.stat().st_mode)
                    saved = {"format": FORMAT, "version": VERSION, "speakers": speakers}
                    json.dump(saved, stream, ensure_ascii=False)
                    stream.flush()
                    os.fsync(stream.fileno())
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise UsageError(f"Cannot write {printable(path)} ({error.strerror or error}).") from error

    def _model(self, name: str) -> Statistics:
        return self._enrolled[name][0] + self._learned[name]


def _over_a_bed(passage: Passage) -> Passage:
    """Music fills the valleys of a voice's spectrum. Noise that falls with frequency does much the same."""
    if not (count := len(passage.samples)):
        return passage
    white = fft.rfft(np.random.default_rng(0).standard_normal(count))
    noise = fft.irfft(white / np.hypot(1, fft.rfftfreq(count, 1 / RATE) / 500) ** 1.5, count)
    gain = np.linalg.norm(passage.samples) / np.linalg.norm(noise) / 10 ** (BED_DB / 20)
    return replace(passage, samples=(passage.samples + gain * noise).astype(np.float32))


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _at_most(statistics: Statistics, seconds: float) -> Statistics:
    return statistics * min(1, seconds / statistics[SECONDS])
