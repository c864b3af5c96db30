"""Seeded radio-like programmes, assembled from single utterances so that their truth is known.

The splits share no speaker and no music. Within a split an utterance may recur in another programme,
but those held out for enrolling are in none.
"""

import csv
import json
import os
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache as remembered
from pathlib import Path
from typing import Literal

import av
import numpy as np
from pocketsphinx import Decoder

from stdsearch.audio.sound import RATE, Samples, Sound, Stretch, Turn
from stdsearch.phonetics import language_for
from stdsearch.phonetics.english import phonemes
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Word

Split = Literal["train", "test"]
FOLDERS = {
    "train": {"en": ("an4-train", "librispeech-train-clean")},
    "test": {"en": ("an4-test", "librispeech-test-other"), "ja": ("commonvoice",)},
}
COUNTS = {("train", "en"): 20, ("test", "en"): 7, ("test", "ja"): 2}
FEMALE_READERS = {"ls19", "ls367", "ls533", "ls1998", "ls3080", "ls3331"}
BRIDGED = 0.3  # NIST does not end a turn at a shorter pause.
MARGIN = 0.15  # Of an utterance's own silence, kept on each side.
LEVEL = 0.05


@dataclass(frozen=True, slots=True)
class Speech:
    """One speaker's speech with no pause as long as BRIDGED. `voice` is None where unknown."""

    start: float
    end: float
    speaker: str
    voice: Sound | None
    over_music: bool


@dataclass(frozen=True, slots=True, eq=False)
class Programme:
    """`music` is music alone. `sentences` are whole utterances; `words` are timed in English only."""

    name: str
    language: str
    samples: Samples
    speech: tuple[Speech, ...]
    music: tuple[Stretch, ...]
    words: tuple[Word, ...]
    sentences: tuple[Word, ...]

    @property
    def turns(self) -> list[Turn]:
        return [Turn(it.start, it.end, it.speaker) for it in self.speech]


@dataclass(frozen=True, slots=True)
class Utterance:
    path: Path
    language: str
    speaker: str
    seconds: float
    text: str

    @property
    def voice(self) -> Sound | None:
        if self.language != "en":
            return None
        female = self.speaker in FEMALE_READERS or self.speaker.startswith("an4-f")
        return Sound.FEMALE if female else Sound.MALE


def programmes(audio: Path, split: Split, cache: Path, music: Path | None = None) -> list[Programme]:
    """`music` is a folder of music for the train split, which otherwise has none."""
    folder = audio / "music" if split == "test" else music
    files = sorted(folder.iterdir()) if folder and folder.is_dir() else []
    pieces = [decoded(file, cache) for file in files if file.is_file()]
    made = []
    for language in FOLDERS[split]:
        spoken, _ = divided(audio, split, language)
        appearances = dict.fromkeys(spoken, 0.0)
        for number in range(1, COUNTS[split, language] + 1):
            name = f"{split}-{language}-{number:02}"
            random = np.random.default_rng(zlib.crc32(name.encode()))
            size = random.integers(4, 9) if language == "en" else 8
            cast = sorted(spoken, key=lambda it: appearances[it] + random.random())[:size]
            for speaker in cast:
                # The train split has only three readers of sentences, so they come more often.
                appearances[speaker] += 0.2 if split == "train" and speaker.startswith("ls") else 1
            turns = _running_order([spoken[speaker] for speaker in cast], random)
            made.append(_Studio(pieces, cache, random).record(name, language, turns))
    return made


def enrolment(audio: Path, split: Split, cache: Path) -> dict[str, list[Programme]]:
    """For about half of the speakers, 15 to 20 seconds that are in no programme: a clip an utterance."""
    clips: dict[str, list[Programme]] = {}
    for language in FOLDERS[split]:
        for it in divided(audio, split, language)[1]:
            studio = _Studio([], cache, np.random.default_rng(0))
            clips.setdefault(it.speaker, []).append(studio.record(it.path.stem, language, [[it]]))
    return clips


def divided(audio: Path, split: Split, language: str) -> tuple[dict[str, list[Utterance]], list[Utterance]]:
    """Each speaker's utterances for the programmes, and the utterances for enrolling."""
    spoken: dict[str, list[Utterance]] = {}
    with (audio / language / "utterances.tsv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            if row["file"].split("/")[0] in FOLDERS[split][language]:
                path = audio / language / row["file"]
                it = Utterance(path, language, row["speaker"], float(row["seconds"]), row["text"])
                spoken.setdefault(it.speaker, []).append(it)
    spoken = {speaker: own for speaker, own in sorted(spoken.items()) if len(own) > 1}
    talkative = [speaker for speaker, own in spoken.items() if _seconds(own) >= 23]
    held: list[Utterance] = []
    for speaker in talkative[::2] if language == "en" else talkative:
        taken: list[Utterance] = []
        for it in spoken[speaker]:
            if _seconds(taken) < 15 and _seconds([*taken, it]) <= 20:
                taken.append(it)
        spoken[speaker] = [it for it in spoken[speaker] if it not in taken]
        held += taken
    return spoken, held


def decoded(path: Path, cache: Path) -> Samples:
    saved = cache / "samples" / f"{path.parent.name}-{path.name}.npy"
    if not saved.exists():
        resampler = av.AudioResampler("flt", "mono", RATE)
        with av.open(str(path)) as media:
            frames = [out for frame in [*media.decode(audio=0), None] for out in resampler.resample(frame)]
        saved.parent.mkdir(parents=True, exist_ok=True)
        np.save(
            draft := saved.with_suffix(f".{os.getpid()}.npy"), np.hstack([f.to_ndarray() for f in frames])
        )
        draft.replace(saved)
    return np.load(saved, mmap_mode="r")[0]


def timed(utterance: Utterance, cache: Path) -> list[Word]:
    """Its words by forced alignment, or for Japanese its loud parts, which have no text."""
    if utterance.language != "en":
        return _loud(decoded(utterance.path, cache))
    saved = cache / "alignments" / f"{utterance.path.stem}.json"
    if not saved.exists():
        words = _aligned(decoded(utterance.path, cache), utterance.text.lower())
        saved.parent.mkdir(parents=True, exist_ok=True)
        (draft := saved.with_suffix(f".{os.getpid()}")).write_text(json.dumps(words))
        draft.replace(saved)
    return [Word(*fields) for fields in json.loads(saved.read_text())]


@remembered
def _aligner() -> Decoder:
    return Decoder(lm=None, bestpath=False, beam=1e-80, wbeam=1e-60, pbeam=1e-80, loglevel="FATAL")


def _aligned(samples: Samples, text: str) -> list[tuple[str, float, float]]:
    decoder = _aligner()
    for word in text.split():
        if decoder.lookup_word(word) is None:
            sounds = language_for("en").pronounce(word, Lexicon())[0]
            decoder.add_word(word, " ".join(phonemes.decode(sounds)))
    decoder.reinit_feat()  # Or the noise estimate of one utterance would carry over to the next.
    decoder.set_align_text(text)
    decoder.start_utt()
    decoder.process_raw((samples.clip(-1, 1) * 32767).astype("<i2").tobytes(), full_utt=True)
    decoder.end_utt()
    found = [it for it in decoder.seg() or () if it.word[0] not in "<[("]
    return [(it.word.split("(")[0], it.start_frame / 100, (it.end_frame + 1) / 100) for it in found]


def _loud(samples: Samples) -> list[Word]:
    """Within 30 dB of the loudest and 10 dB above the quietest, without the clicks of a mouse."""
    frames = np.square(samples[: len(samples) // 160 * 160]).reshape(-1, 160)
    levels = 10 * np.log10(frames.mean(axis=1) + 1e-10)
    quiet, loud = np.percentile(levels, [10, 98])
    edges = np.flatnonzero(np.diff(levels > max(loud - 30, quiet + 10), prepend=False, append=False))
    parts = _bridged([Word("", a / 100, b / 100) for a, b in edges.reshape(-1, 2).tolist() if b - a >= 4])
    return [Word("", start, end) for start, end in parts if end - start >= 0.2]


def _bridged(words: Sequence[Word]) -> list[tuple[float, float]]:
    spans: list[tuple[float, float]] = []
    for word in words:
        start = spans.pop()[0] if spans and word.start - spans[-1][1] < BRIDGED else word.start
        spans.append((start, word.end))
    return spans


def _seconds(utterances: Sequence[Utterance]) -> float:
    return sum(it.seconds for it in utterances)


def _level(samples: Samples) -> float:
    return float(np.sqrt(np.square(samples).mean())) + 1e-6


def _running_order(cast: list[list[Utterance]], random: np.random.Generator) -> list[list[Utterance]]:
    """Turns of one to three utterances, about 45 seconds a speaker at most, nobody twice running."""
    waiting = []
    for own in cast:
        shuffled = [own[index] for index in random.permutation(len(own))]
        waiting.append([it for index, it in enumerate(shuffled) if _seconds(shuffled[:index]) < 40])
    turns: list[list[Utterance]] = []
    while others := [
        own for own in waiting if own and not (turns and own[0].speaker == turns[-1][0].speaker)
    ]:
        left = np.array([len(own) for own in others])
        own, count = others[random.choice(len(others), p=left / left.sum())], random.integers(1, 4)
        turns.append(own[:count])
        del own[:count]
    return turns


class _Studio:
    """Lays one programme's speech and music on a track."""

    def __init__(self, pieces: list[Samples], cache: Path, random: np.random.Generator) -> None:
        self._pieces, self._cache, self._random = pieces, cache, random
        self._layers: list[tuple[float, Samples]] = []
        self._speech: list[Speech] = []
        self._words: list[Word] = []
        self._sentences: list[Word] = []
        self._now = 0.5

    def record(self, name: str, language: str, turns: list[list[Utterance]]) -> Programme:
        random, music, next_item = self._random, [], 0.0
        for turn in turns:
            if self._pieces and self._now >= next_item:
                start = self._now + random.uniform(0, 0.5)
                end = start + random.uniform(5, 20)
                self._play(start, end, LEVEL * 10 ** (random.uniform(-6, 3) / 20))
                music.append(Stretch(start, end, Sound.MUSIC))
                self._now, next_item = end + random.uniform(0, 1), end + random.uniform(40, 90)
            start, level = self._now, LEVEL * 10 ** (random.uniform(-6, 6) / 20)
            over_music = bool(self._pieces) and random.random() < 0.15
            for index, utterance in enumerate(turn):
                self._now += random.uniform(0.15, 0.8) if index else 0
                self._say(utterance, level, over_music)
            if over_music and self._now > start:
                self._play(start, self._now, level * 10 ** (-random.uniform(10, 20) / 20))
            self._now += 0 if random.random() < 0.2 else random.uniform(0, 1.5)
        track = 1e-4 * random.standard_normal(round((self._now + 0.5) * RATE), np.float32)
        for start, samples in self._layers:
            track[round(start * RATE) :][: len(samples)] += samples
        truth = (tuple(self._speech), tuple(music), tuple(self._words), tuple(self._sentences))
        return Programme(name, language, track.clip(-1, 1), *truth)

    def _say(self, utterance: Utterance, level: float, over_music: bool) -> None:
        if not (words := timed(utterance, self._cache)):
            return
        samples, first, last = decoded(utterance.path, self._cache), words[0].start, words[-1].end
        gain = level / _level(samples[round(first * RATE) : round(last * RATE)])
        begin, shift, speaker = max(first - MARGIN, 0), self._now - first, utterance.speaker
        self._lay(begin + shift, gain * samples[round(begin * RATE) : round((last + MARGIN) * RATE)], 0.02)
        words = [replace(it, start=it.start + shift, end=it.end + shift, speaker=speaker) for it in words]
        self._words += [word for word in words if word.text]
        self._sentences.append(Word(utterance.text, first + shift, last + shift, speaker=speaker))
        for start, end in _bridged(words):
            before = self._speech[-1] if self._speech else None
            if before and before.speaker == speaker and start - before.end < BRIDGED:
                start = self._speech.pop().start
            self._speech.append(Speech(start, end, speaker, utterance.voice, over_music))
        self._now = last + shift

    def _play(self, start: float, end: float, level: float) -> None:
        piece, length = (
            self._pieces[int(self._random.random() * len(self._pieces))],
            int((end - start) * RATE),
        )
        offset = int(self._random.random() * max(len(piece) - length, 0))
        samples = np.resize(piece[offset:], length)
        self._lay(start, samples * (level / _level(samples)), 0.1)

    def _lay(self, start: float, samples: Samples, fade: float) -> None:
        ramp = np.minimum(np.arange(len(samples), dtype=np.float32) / (fade * RATE), 1)
        self._layers.append((start, samples * ramp * ramp[::-1]))
