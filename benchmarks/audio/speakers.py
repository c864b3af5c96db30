"""Diarization error, errors on enrolled speakers, and speed: the tables of docs/measurements/audio.md.

python -m benchmarks.audio.speakers AUDIO --cache DIR [--split train] [--recognizer whisper:tiny]
"""

import argparse
import json
import time
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
from pyannote.core import Annotation, Segment, Timeline
from pyannote.metrics.diarization import DiarizationErrorRate
from scipy import signal
from threadpoolctl import threadpool_limits

from benchmarks.audio.programmes import decoded, enrolment, programmes
from stdsearch.audio.recognizers import Recognizer, recognizers_from
from stdsearch.audio.segmentation import segment
from stdsearch.audio.sound import RATE, Passage, Samples, Turn
from stdsearch.audio.speakers import Diarizer, Roster, read_turns
from stdsearch.transcript import Word

COLLAR = 0.5  # pyannote's is the whole width: NIST's 0.25 s on each side.


@dataclass(frozen=True, slots=True, eq=False)
class Recording:
    language: str
    seconds: float
    truth: list[Turn]
    passages: list[Passage]
    words: list[list[Word]]

    def turns(self, roster: Roster | None = None) -> list[Turn]:
        diarizer = Diarizer(roster)
        for passage, words in zip(self.passages, self.words, strict=True):
            diarizer.feed(passage, words)
        return diarizer.turns()


def passages_of(samples: Samples) -> list[Passage]:
    blocks = (samples[start : start + RATE] for start in range(0, len(samples), RATE))
    return [found for found in segment(blocks) if isinstance(found, Passage)]


def segmented(samples: Samples, language: str, truth: list[Turn]) -> Recording:
    passages = passages_of(samples)
    return Recording(language, len(samples) / RATE, truth, passages, [[] for _ in passages])


def recognized(recording: Recording, recognizer: Recognizer, cache: Path) -> Recording:
    if recording.language not in recognizer.languages:
        return recording
    words = []
    for passage in recording.passages:
        saved = cache / recognizer.name / f"{passage.start:.2f}-{zlib.crc32(passage.samples.tobytes())}.json"
        if not saved.exists():
            saved.parent.mkdir(parents=True, exist_ok=True)
            heard = recognizer.recognize(passage, recording.language)
            saved.write_text(json.dumps([(word.text, word.start, word.end) for word in heard]))
        words.append([Word(*fields) for fields in json.loads(saved.read_text())])
    return replace(recording, words=words)


def telephoned(samples: Samples) -> Samples:
    """300 to 3,400 Hz, in 8-bit mu-law at 8 kHz."""
    band = signal.sosfilt(signal.butter(8, [300, 3400], "band", fs=RATE, output="sos"), samples)[::2]
    steps = np.round(127 * np.log1p(255 * np.abs(band)) / np.log(256)) / 127
    return signal.resample_poly(np.sign(band) * (256**steps - 1) / 255, 2, 1).astype(np.float32)


def meetings(audio: Path, prefixes: tuple[str, ...], cache: Path) -> list[Recording]:
    files = [file for file in sorted(audio.glob("meetings/*.opus")) if file.name.startswith(prefixes)]
    truths = (read_turns(file.with_suffix(".rttm")).popitem()[1] for file in files)
    return [segmented(decoded(file, cache), "en", truth) for file, truth in zip(files, truths, strict=True)]


def diarization(recordings: Sequence[Recording], roster: Roster | None = None) -> list[str]:
    metrics = DiarizationErrorRate(collar=COLLAR), DiarizationErrorRate(collar=0)
    found = spoke = 0
    for recording in recordings:
        truth, turns = _annotation(recording.truth), _annotation(recording.turns(roster))
        found, spoke = found + len(turns.labels()), spoke + len(truth.labels())
        for metric in metrics:
            metric(truth, turns, uem=Timeline([Segment(0, recording.seconds)]))
    cells = [f"{sum(it.seconds for it in recordings) / 60:.0f}", f"{found} / {spoke}"]
    for metric in metrics:
        parts = (metric[part] / metric["total"] for part in ("missed detection", "false alarm", "confusion"))
        cells.append(f"{abs(metric):.1%} ({' + '.join(f'{100 * part:.1f}' for part in parts)})")
    return cells


def identification(recordings: Sequence[Recording], roster: Roster) -> list[str]:
    names, total = roster.seconds(), Counter[str]()
    for recording in recordings:
        named = [turn for turn in recording.turns(roster) if turn.speaker in names]
        for true in recording.truth:
            total["enrolled" if true.speaker in names else "strangers"] += true.end - true.start
        for true, turn in product(recording.truth, named):
            outcome = "right" if true.speaker == turn.speaker else "swapped"
            overlap = max(min(true.end, turn.end) - max(true.start, turn.start), 0)
            total[outcome if true.speaker in names else "accepted"] += overlap
    wrong = total["swapped"] + total["accepted"]
    rates = (
        1 - total["right"] / total["enrolled"],
        wrong / (wrong + total["right"] or 1),
        total["accepted"] / total["strangers"],
    )
    return [f"{total['enrolled']:.0f}", f"{total['strangers']:.0f}", *(f"{rate:.1%}" for rate in rates)]


def _annotation(turns: Iterable[Turn]) -> Annotation:
    annotation = Annotation()
    for track, turn in enumerate(turns):
        annotation[Segment(turn.start, turn.end), track] = turn.speaker
    return annotation


def _table(heads: Sequence[str], rows: dict[str, list[str]]) -> None:
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    for name, cells in rows.items():
        print("|", " | ".join([name, *cells]), "|")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--split", choices=("train", "test"), default="test")
    parser.add_argument("--music", type=Path, help="a folder of music for the train split")
    parser.add_argument("--recognizer", help="whose words give the candidate change points")
    options = parser.parse_args()
    audio, split, cache = options.audio, options.split, options.cache

    roster = Roster()
    for name, clips in enrolment(audio, split, cache).items():
        roster.enroll(name, [passage for clip in clips for passage in passages_of(clip.samples)])
    made = programmes(audio, split, cache, options.music)
    with threadpool_limits(1):
        began = time.process_time()
        wordless = [segmented(it.samples, it.language, it.turns) for it in made]
        segmenting = time.process_time() - began
        for recording in wordless:
            recording.turns(roster)
        both = time.process_time() - began

    recordings = wordless
    if options.recognizer:
        [recognizer] = recognizers_from([options.recognizer])
        recordings = [recognized(it, recognizer, cache) for it in wordless]
    groups = {"All programmes": recordings}
    for code, name in (("en", "English"), ("ja", "Japanese")):
        if own := [it for it in recordings if it.language == code]:
            groups[name] = own
    rows = {name: diarization(group) for name, group in groups.items()}
    rows["All, with the roster"] = diarization(recordings, roster)
    rows["All, no words"] = diarization(wordless)
    calls = [segmented(telephoned(it.samples), it.language, it.turns) for it in made]
    rows["All by telephone, no words"] = diarization(calls)
    if split == "test":
        rows["AMI dev and tst, no words"] = diarization(meetings(audio, ("ami-dev", "ami-tst"), cache))
    rows["AMI trn, no words"] = diarization(meetings(audio, ("ami-trn",), cache))
    _table(["Audio", "Minutes", "Speakers found / true", "DER, 0.25 s collar", "DER, no collar"], rows)

    heads = ["Enrolled, s", "Strangers, s", "False rejection", "False acceptance", "Strangers named"]
    rows = {name: identification(group, roster) for name, group in groups.items()}
    _table([f"{len(roster.seconds())} enrolled", *heads], rows)

    seconds = sum(it.seconds for it in wordless)
    spent = {"Segmentation": segmenting, "Speakers": both - segmenting, "Both": both}
    _table(["Stage", "Times real time"], {name: [f"{seconds / cpu:.0f}"] for name, cpu in spent.items()})


if __name__ == "__main__":
    main()
