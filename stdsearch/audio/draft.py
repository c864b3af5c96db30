"""A recording's transcripts while they grow."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import merge

from stdsearch.audio.output import Output
from stdsearch.audio.sound import Passage, Stretch, Turn
from stdsearch.audio.speakers import attribute, write_rttm
from stdsearch.errors import LanguageError
from stdsearch.formats import load, read_transcripts, write_jsonl
from stdsearch.phonetics.detection import detect_language
from stdsearch.transcript import Kind, Transcript, Word

MUSIC = "♪"


@dataclass(slots=True)
class Draft:
    """`words` and `kinds` are by recogniser. Without a `language`, the words decide it."""

    output: Output
    language: str | None = None
    words: dict[str, list[Word]] = field(default_factory=dict)
    kinds: dict[str, Kind] = field(default_factory=dict)
    music: list[Stretch] = field(default_factory=list)

    def begin(self, recognizer: str, kind: Kind) -> None:
        self.words[recognizer], self.kinds[recognizer] = [], kind

    def read_back(self, recognizer: str) -> None:
        """Take up a finished transcript, to give it other speakers."""
        file = load(self.output.transcript(recognizer), recognizer, self.output.recording)
        for transcript in read_transcripts(file)[:1]:
            self.words[recognizer] = [replace(word, speaker=None) for word in transcript.words]
            self.kinds[recognizer] = transcript.kind

    def words_in(self, passage: Passage) -> list[Word]:
        """Those of the first recogniser that heard any."""
        for words in self.words.values():
            first, stop = (
                bisect_left(words, round(it, 3), key=_start) for it in (passage.start, passage.end)
            )
            if first < stop:
                return words[first:stop]
        return []

    def mark(self, music: Stretch) -> None:
        if self.music and music.start - self.music[-1].end < 0.01:
            music = replace(music, start=self.music.pop().start)
        self.music.append(music)

    def speech_of(self, pieces: Iterable[Passage | Stretch]) -> Iterator[Passage]:
        """Marks the music on the way."""
        for piece in pieces:
            if isinstance(piece, Passage):
                yield piece
            else:
                self.mark(piece)

    def write(self, turns: Sequence[Turn]) -> None:
        marks = [Word(MUSIC, round(it.start, 3), round(it.end, 3)) for it in self.music]
        recording = self.output.recording
        for recognizer, heard in self.words.items():
            words = tuple(merge(attribute(heard, turns), marks, key=_start))
            transcript = Transcript(recording, recognizer, words, kind=self.kinds[recognizer])
            with self.output.writing(self.output.transcript(recognizer)) as stream:
                write_jsonl([replace(transcript, language=self._language_of(transcript))], stream)
        with self.output.writing(self.output.rttm) as stream:
            write_rttm(recording, turns, stream)

    def _language_of(self, transcript: Transcript) -> str | None:
        if not self.language and self.words[transcript.recognizer]:
            with suppress(LanguageError):  # Indexing reports it.
                return detect_language([transcript])
        return self.language


def _start(word: Word) -> float:
    return word.start or 0.0
