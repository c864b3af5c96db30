"""Transcribing a stream while it runs.

It is cut into parts, each a recording with its own clock. Only the last part is ever written and indexed
again, so an hour costs the same on the tenth day as on the first.
"""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import BinaryIO

from filelock import Timeout

from stdsearch.archive import Archive
from stdsearch.audio.draft import Draft
from stdsearch.audio.languages import assume, identify, left_out
from stdsearch.audio.media import read_media
from stdsearch.audio.output import Output
from stdsearch.audio.recognizers.protocol import Recognizer
from stdsearch.audio.rosters import changing_roster
from stdsearch.audio.segmentation import segment
from stdsearch.audio.setup import Setup
from stdsearch.audio.sound import RATE, Passage, Samples, Stretch
from stdsearch.audio.speakers import Diarizer
from stdsearch.audio.state import State
from stdsearch.audio.storing import index_output
from stdsearch.errors import InputError, StdsearchError, UnavailableError
from stdsearch.indexing.report import Failure, Report
from stdsearch.transcript import Metadata, Word

_BACKLOG = 600
"""Blocks, of up to a second, that are read ahead, so that a slow passage does not hold up the sender."""


@dataclass(frozen=True, slots=True)
class Pace:
    """A part holds `part_seconds` of the stream. New words wait at most `interval` seconds to be written."""

    part_seconds: float = 3600.0
    interval: float = 10.0


@dataclass(slots=True, eq=False)
class _Part:
    origin: float
    draft: Draft
    diarizer: Diarizer
    fields: Metadata


@dataclass
class LiveRun:
    """Setting `stop` ends it as the stream's end would. `tell` gets each report as it arises."""

    setup: Setup
    name: str
    archive: Archive | None
    pace: Pace
    stop: threading.Event
    tell: Callable[[Report], None]
    reached: Callable[[float], None]

    def __post_init__(self) -> None:
        self._began, self._seconds, self._written = datetime.now().astimezone(), 0.0, 0.0
        self._proven: set[str] = set()
        self._part: _Part | None = None
        self._unindexed: list[_Part] = []
        self._is_stale = self._has_speech = False
        self._language, self._music = self.setup.settings.language, list[Stretch]()
        self._taken, self._locks = 0, ExitStack()

    def run(self, stream: BinaryIO) -> None:
        with self._locks:
            try:
                self._listen(stream)
            finally:
                self._close_part(self._seconds)
        for part in self._unindexed:
            name = part.draft.output.recording
            self.tell(
                Report(failures=(Failure(name, f'"{name}" is not indexed. Run `stdsearch index` on it.'),))
            )

    def _listen(self, stream: BinaryIO) -> None:
        passages = self._speech_of(segment(self._blocks(stream), self.setup.sounds))
        if not self._language:
            self._language, passages = identify(passages, self.setup.recognizers)
        language = self._language or assume(self.setup.recognizers)
        for it in (it for it in self.setup.recognizers if language not in it.languages):
            self._warn(left_out(self.name, it.name, language))
        for passage in passages:
            self._has_speech = True
            moved = _moved(passage, -self._origin(passage.start))
            # Before a part is begun, so that a broken recogniser leaves nothing behind.
            heard = {it.name: self._recognize(it, moved, language) for it in self.setup.speaking(language)}
            self._place_music(passage.start)
            part = self._part_at(passage.start)
            for name, words in heard.items():
                part.draft.words[name] += words
            part.diarizer.feed(moved, part.draft.words_in(moved))
            self._write_if_due()
        self._place_music(self._seconds)
        if self._seconds and not self._has_speech:
            self._warn(
                f"{self.name}: no speech was found, only {'music' if self._part else 'silence or noise'}."
            )

    def _blocks(self, stream: BinaryIO) -> Iterator[Samples]:
        """Read on a thread, so that a sender that stalls holds up neither writing nor stopping."""
        inbox: queue.Queue[Samples | str | Exception | None] = queue.Queue(_BACKLOG)

        def read() -> None:
            try:
                for block in read_media(stream, None, inbox.put):
                    inbox.put(block)
                inbox.put(None)
            except Exception as error:
                inbox.put(error)

        threading.Thread(target=read, daemon=True).start()
        while not self.stop.is_set():
            self._write_if_due()
            try:
                item = inbox.get(timeout=0.2)
            except queue.Empty:
                continue
            if isinstance(item, InputError):
                self.tell(Report(failures=(Failure(self.name, str(item)),)))
            elif isinstance(item, Exception):
                raise item
            if isinstance(item, InputError | None):
                return
            if isinstance(item, str):
                self._warn(item)
            else:
                self._seconds += len(item) / RATE
                self.reached(self._seconds)
                yield item

    def _speech_of(self, pieces: Iterator[Passage | Stretch]) -> Iterator[Passage]:
        for piece in pieces:
            if isinstance(piece, Passage):
                yield piece
                continue
            # It waits for the language, which decides whose transcripts it goes in.
            self._music.append(piece)
            if self._has_speech:
                self._place_music(piece.end)

    def _place_music(self, until: float) -> None:
        while self._music and self._music[0].start < until:
            music = self._music.pop(0)
            part = self._part_at(music.start)
            part.draft.mark(replace(music, start=music.start - part.origin, end=music.end - part.origin))

    def _recognize(self, recognizer: Recognizer, passage: Passage, language: str) -> list[Word]:
        """A stream cannot be heard again, so one bad passage does not end it. A broken recogniser does."""
        try:
            words = recognizer.recognize(passage, language)
        except StdsearchError as error:
            if recognizer.name not in self._proven:
                raise
            self.tell(Report(failures=(Failure(self.name, f"{self.name}: a passage is lost. {error}"),)))
            return []
        self._proven.add(recognizer.name)
        return words

    def _origin(self, second: float) -> float:
        return second // self.pace.part_seconds * self.pace.part_seconds

    def _part_at(self, second: float) -> _Part:
        origin = self._origin(second)
        if not self._part or origin > self._part.origin:
            self._close_part(origin)
            draft = Draft(self._claim(round(origin / self.pace.part_seconds)), self._language)
            for it in self.setup.speaking(self._language or assume(self.setup.recognizers)):
                draft.begin(it.name, it.kind)
            date = (self._began + timedelta(seconds=origin)).isoformat(timespec="seconds")
            fields = {"stream": self.name, "date": date, "offset": origin}
            self._part = _Part(origin, draft, self.setup.diarizer(), fields)
        self._is_stale = True
        return self._part

    def _claim(self, index: int) -> Output:
        """The next id that nothing else has: a stream that is started again overwrites nothing."""
        while True:
            number = 1 + index + self._taken
            output = Output(self.setup.settings.out, self.name if number == 1 else f"{self.name}-{number:05}")
            transcripts = (output.transcript(it.name) for it in self.setup.recognizers)
            with suppress(Timeout):
                self._locks.enter_context(output.lock().acquire(blocking=False))
                if not State.load(output) and not any(path.exists() for path in transcripts):
                    break
            self._locks.close()
            self._taken += 1
        State().save(output)
        if number > 1:
            self._warn(f'{self.name}: going on as "{output.recording}".')
        return output

    def _close_part(self, end: float) -> None:
        if not (part := self._part):
            return
        self._write(part)
        self._part = None
        if roster := self.setup.settings.speakers:
            with changing_roster(roster) as known:
                known.learn(part.diarizer.lessons())
        self._locks.close()
        self.tell(Report(indexed=1, inputs=1, seconds=end - part.origin))

    def _write_if_due(self) -> None:
        is_due = not self._written or time.monotonic() - self._written >= self.pace.interval
        if self._part and is_due and (self._is_stale or self._unindexed):
            self._write(self._part)

    def _write(self, part: _Part) -> None:
        part.draft.write(part.diarizer.turns())
        self._is_stale = False
        if self.archive and part not in self._unindexed:
            self._unindexed.append(part)
        try:
            while self.archive and self._unindexed:
                first, language = self._unindexed[0], self.setup.settings.language
                self.tell(
                    index_output(self.archive, first.draft.output, first.draft.words, first.fields, language)
                )
                del self._unindexed[0]
        except UnavailableError as error:
            self._warn(f"{error} Transcribing goes on, and indexing will be tried again.")
        self._written = time.monotonic()

    def _warn(self, message: str) -> None:
        self.tell(Report(warnings=(message,)))


def _moved(passage: Passage, by: float) -> Passage:
    speech = tuple(replace(it, start=it.start + by, end=it.end + by) for it in passage.speech)
    return replace(passage, start=passage.start + by, speech=speech)
