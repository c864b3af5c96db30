"""Transcribing one file: whatever of it earlier runs have left to do."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from stdsearch.audio.draft import Draft
from stdsearch.audio.finding import Media, stamp
from stdsearch.audio.journal import Journal
from stdsearch.audio.languages import assume, identify, left_out
from stdsearch.audio.media import read_media
from stdsearch.audio.output import Output
from stdsearch.audio.recognizers.protocol import Recognizer
from stdsearch.audio.rosters import changing_roster
from stdsearch.audio.segmentation import segment
from stdsearch.audio.setup import Setup
from stdsearch.audio.sound import RATE, Passage, Samples, Turn
from stdsearch.audio.speakers import Diarizer
from stdsearch.audio.state import State, digest
from stdsearch.errors import InputError
from stdsearch.formats.files import printable
from stdsearch.indexing.report import Failure, Report


class FileRun:
    """The caller holds the output's lock. `reached` is told each time in the file, and may raise to stop."""

    def __init__(self, setup: Setup, media: Media, output: Output, reached: Callable[[float], None]) -> None:
        self._setup, self._media, self._output, self._reached = setup, media, output, reached
        self._name = printable(media.path)
        self._notes: list[str] = []
        self._seconds = 0.0
        self._state = self._current_state()
        self._given = setup.given_turns(media.recording)

    def run(self) -> Report:
        state = self._state
        has_work = bool(self._pending()) or self._needs_speakers()
        if has_work:
            self._transcribe()
        self._leave_out_the_unable()
        for name in self.finished():
            self._output.link(name, self._media.path)
        damage = (Failure(self._media.recording, state.damage),) if state.damage else ()
        report = Report(inputs=1, failures=damage, warnings=tuple(self._notes))
        return report + (Report(indexed=1, seconds=self._seconds) if has_work else Report(unchanged=1))

    def finished(self) -> list[str]:
        """The recognisers, of this run or of others, that have a transcript of this media."""
        return [
            name for name, it in self._state.recipes.items() if it and self._output.transcript(name).exists()
        ]

    def _current_state(self) -> State:
        path = self._media.path
        if not path.is_file():
            cause = (
                'is not a file; give a stream on standard input, as "-"'
                if path.exists()
                else "no such file or folder"
            )
            raise InputError(self._name, cause)
        source, now, state = str(path.resolve()), list(stamp(path)), State.load(self._output)
        if state and (state.source, state.stamp) == (source, now):
            return state
        content = digest(path)  # A file that was only moved, copied or touched is still the same.
        if state and state.digest != content:
            self._check_replaces(state, source)
            state = State(digest=content, recipes=dict.fromkeys(state.recipes, ""))
        state = state or State(digest=content)
        state.source, state.stamp = source, now
        state.save(self._output)
        return state

    def _check_replaces(self, state: State, source: str) -> None:
        is_other = state.source != source and (not state.source or Path(state.source).exists())
        if is_other and (state.recipes or not state.source):
            other = printable(state.source) or "a stream"
            cause = (
                f'the recording "{self._media.recording}" in {self._output.out} is already that of {other}'
            )
            raise InputError(self._name, f"{cause}; rename this file, or choose another --out")
        # Their words and times would be merged with those of the new audio.
        ours = {it.name for it in self._setup.recognizers}
        for name in state.recipes.keys() - ours:
            if (stale := self._output.transcript(name)).exists():
                self._notes.append(
                    f"{self._name} has changed, so {stale} is out of date. Run {name} again, or delete it."
                )

    def _language(self) -> str:
        return self._setup.settings.language or self._state.language or assume(self._setup.recognizers)

    def _pending(self) -> list[Recognizer]:
        language, finished = self._language(), self.finished()
        return [
            it
            for it in self._setup.speaking(language)
            if it.name not in finished or self._state.recipes[it.name] != self._setup.recipe(it, language)
        ]

    def _needs_speakers(self) -> bool:
        turns = self._state.turns
        return turns is None or not self._output.rttm.exists() or self._given not in (None, turns)

    def _transcribe(self) -> None:
        state, draft = self._state, Draft(self._output)
        passages = draft.speech_of(segment(self._blocks(), self._setup.sounds))
        if chosen := self._setup.settings.language:
            state.language = chosen
        elif not state.language:
            state.language, passages = identify(passages, self._setup.recognizers)
        first = next(passages, None)  # Fails on bad media, before anything is touched.
        draft.language, pending = state.language, self._pending()
        if self._needs_speakers():
            state.turns = None
        state.recipes |= {it.name: "" for it in pending}
        state.save(self._output)
        for name in self.finished() if state.turns is None else ():
            draft.read_back(name)
        diarizer = self._setup.diarizer() if state.turns is None and self._given is None else None
        self._hear(chain([first] if first else [], passages), pending, draft, diarizer)
        if list(stamp(self._media.path)) != state.stamp:
            raise InputError(self._name, "it changed while it was read; run this again when it is complete")
        if not first:
            self._notes.append(
                f"{self._name}: no speech was found, only {'music' if draft.music else 'silence or noise'}."
            )
        elif diarizer and self._setup.settings.rttm:
            self._notes.append(
                f"{self._name}: it is not in the RTTM, so its speakers were found from the audio."
            )
        self._finish(draft, pending, diarizer)

    def _blocks(self) -> Iterator[Samples]:
        self._state.damage = None
        try:
            for block in read_media(self._media.path, self._name, self._notes.append):
                self._seconds += len(block) / RATE
                self._reached(self._seconds)
                yield block
        except InputError as error:
            if not self._seconds:
                raise
            self._state.damage = f"{error} (what comes before is transcribed)"

    def _leave_out_the_unable(self) -> None:
        state, language = self._state, self._language()
        for name in (it.name for it in self._setup.recognizers if language not in it.languages):
            if name in state.recipes:  # From when the language was taken for another.
                self._output.remove(name)
                del state.recipes[name]
            elif name in state.left_out:
                continue
            self._notes.append(left_out(self._name, name, language))
            state.left_out.append(name)
            state.save(self._output)

    def _hear(
        self,
        passages: Iterator[Passage],
        pending: Sequence[Recognizer],
        draft: Draft,
        diarizer: Diarizer | None,
    ) -> None:
        language, journals = self._language(), []
        for it in pending:
            draft.begin(it.name, it.kind)
            recipe = self._setup.recipe(it, language) + self._state.digest
            journals.append(Journal(self._output.work / f"{it.name}.journal", recipe))
        for passage in passages:
            for recognizer, journal in zip(pending, journals, strict=True):
                if (words := journal.recall(passage)) is None:
                    self._reached(passage.start)
                    journal.note(passage, words := recognizer.recognize(passage, language))
                draft.words[recognizer.name] += words
            if diarizer:
                diarizer.feed(passage, draft.words_in(passage))

    def _finish(self, draft: Draft, pending: Sequence[Recognizer], diarizer: Diarizer | None) -> None:
        state, roster = self._state, self._setup.settings.speakers
        turns: Sequence[Turn] = diarizer.turns() if diarizer else self._given or state.turns or []
        draft.write(turns)
        if diarizer and roster and not state.has_taught:
            with changing_roster(roster) as known:
                known.learn(diarizer.lessons())
                # Noted before the roster is saved: a crash between may lose a lesson, but never repeats one.
                state.has_taught = True
                state.save(self._output)
        state.turns = list(turns)
        state.recipes |= {it.name: self._setup.recipe(it, self._language()) for it in pending}
        state.save(self._output)
        for it in pending:
            (self._output.work / f"{it.name}.journal").unlink()
