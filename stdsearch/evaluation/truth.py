"""Where terms were really said."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

from stdsearch.errors import InputError
from stdsearch.formats import NotATranscriptError, Source, discover, load, read_transcripts, richest
from stdsearch.formats.nist import channel_number
from stdsearch.formats.rttm import UNSPOKEN, is_rttm, read_rttm
from stdsearch.phonetics.spelling import fold, spelling_pattern
from stdsearch.transcript import Transcript, Word

_CUE_SLACK = 2.0  # seconds by which a word that was spread over its caption may be misplaced
_LONGEST_PAUSE = 0.5  # seconds between a term's words, for KWSEval
JAPANESE = "\u3005-\u30ff\u3400-\u9fff"


@dataclass(frozen=True, slots=True)
class Occurrence:
    """Times are seconds. Without a `channel`, it is on any."""

    recording: str
    start: float
    end: float
    channel: str | None = None

    def is_near(self, hit: "Occurrence", tolerance: float) -> bool:
        """Whether the hit's midpoint lies in this occurrence, or at most `tolerance` outside."""
        return (
            self.start - tolerance <= (hit.start + hit.end) / 2 <= self.end + tolerance
            and self.recording == hit.recording
            and (self.channel is None or hit.channel in (None, self.channel))
        )


def read_references(source: Source) -> list[Transcript]:
    """The transcripts in a file or a folder, in any format that `index` reads or in RTTM."""
    if source.path.is_file() and is_rttm(source.path):
        return read_rttm(source.path)
    found = []
    others: list[Path] = []
    for files in discover([source], others.append):
        readings = []
        for path in files.transcripts[source.recognizer]:
            try:
                readings.append(read_transcripts(load(path, source.recognizer, files.recording)))
            except NotATranscriptError:
                continue
        found += [transcript for transcript in richest(readings) if transcript.words]
    # An RTTM beside a transcript often holds only the speakers' turns.
    for path in filter(is_rttm, [] if found else others):
        found += read_rttm(path)
    if not found:
        raise InputError(str(source.path), "holds no transcripts")
    return found


class Concordance:
    """Finds where transcripts hold a term as written. Every word must have its times."""

    def __init__(self, transcripts: Iterable[Transcript], separator: str) -> None:
        self._separator = separator
        self._lines = [(transcript, *self._line(transcript)) for transcript in transcripts]

    def find(self, text: str) -> list[Occurrence]:
        return list(self._find(text))

    def _line(self, transcript: Transcript) -> tuple[str, np.ndarray]:
        words: Sequence[str] = [fold(word.text) + self._separator for word in transcript.words]
        return "".join(words), np.cumsum([len(word) for word in words])

    def _find(self, text: str) -> Iterator[Occurrence]:
        pattern = re.compile(spelling_pattern(text))
        for transcript, line, ends in self._lines:
            slack = _CUE_SLACK if transcript.cue_times and self._separator else 0.0
            for found in pattern.finditer(line):
                first, last = np.searchsorted(ends, [found.start(), found.end() - 1], side="right")
                start, end = transcript.words[first].start or 0.0, transcript.words[last].end or 0.0
                yield Occurrence(transcript.recording, start - slack, end + slack)


class NistConcordance:
    """Finds terms as KWSEval does: whole words in any case, by one speaker, without a long pause."""

    def __init__(self, transcripts: Iterable[Transcript]) -> None:
        self._words: list[tuple[Transcript, Word]] = []
        pieces = []
        for transcript in transcripts:
            for run in _runs(transcript.words):
                self._words += [(transcript, word) for word in run]
                pieces += [word.text.lower() + ("\n" if word is run[-1] else " ") for word in run]
        self._text, self._ends = "".join(pieces), list(accumulate(map(len, pieces)))

    def find(self, text: str) -> list[Occurrence]:
        # However the reference divides Japanese into words, the term is written without spaces.
        parts = re.split(f"(?<=[{JAPANESE}]) ?(?=[{JAPANESE}])", " ".join(text.lower().split()))
        occurrences = []
        for found in re.finditer(" ?".join(map(re.escape, parts)) + r"(?=\s)", self._text):
            if found.start() and not self._text[found.start() - 1].isspace():
                continue
            transcript, first = self._words[bisect_right(self._ends, found.start())]
            _, last = self._words[bisect_right(self._ends, found.end() - 1)]
            channel = channel_number(transcript.channel)
            occurrences.append(Occurrence(transcript.recording, first.start or 0.0, last.end or 0.0, channel))
        return occurrences


def _runs(words: Sequence[Word]) -> list[list[Word]]:
    runs: list[list[Word]] = []
    latest: dict[str | None, list[Word]] = {}
    for word in words:
        run = latest.get(word.speaker)
        if not run or round((word.start or 0) - (run[-1].end or 0), 4) > _LONGEST_PAUSE:
            runs.append(run := [])
            latest[word.speaker] = run
        run.append(word)
    return [[word for word in run if word.text != UNSPOKEN] for run in runs]


def separator_of(transcript: Transcript) -> str:
    """What stands between its words: nothing in Japanese, else a space."""
    text = "".join(word.text for word in transcript.words)
    return "" if 4 * len(re.findall(f"[{JAPANESE}]", text)) > len(text) else " "
