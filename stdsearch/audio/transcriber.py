"""The public object: recordings in, a folder of transcripts out."""

import errno
import threading
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from filelock import Timeout

from stdsearch.archive import Archive
from stdsearch.audio.finding import SETTLE_SECONDS, Media, failed, find_media, follow_media
from stdsearch.audio.live import LiveRun, Pace
from stdsearch.audio.output import Output, prepare
from stdsearch.audio.resuming import FileRun
from stdsearch.audio.setup import Settings, Setup
from stdsearch.audio.storing import index_output
from stdsearch.errors import InputError, StdsearchError, StoreError, UnavailableError, UsageError
from stdsearch.formats.files import printable
from stdsearch.indexing.report import Report

if TYPE_CHECKING:
    from stdsearch.jobs import Queue

# These would fail every recording alike.
_FATAL = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)
_RETRY_SECONDS = 10


class _StoppedError(Exception):
    pass


class Transcriber:
    """Its reports count the recordings transcribed as `indexed`, and name bad files. The rest go on.

    `progress` gets each step's report, and `position` the recording and the second that is being heard.
    Setting `stop`, from any thread, ends a run at the next passage; another run resumes it.
    """

    def __init__(
        self,
        settings: Settings,
        *,
        progress: Callable[[Report], None] = lambda report: None,
        position: Callable[[str, float], None] = lambda recording, second: None,
    ) -> None:
        self._setup, self._progress, self._position = Setup(settings), progress, position
        self._total = Report()
        self.stop = threading.Event()

    def transcribe(
        self, paths: Iterable[str | Path], *, archive: Archive | None = None, queue: "Queue | None" = None
    ) -> Report:
        """Files, and the media below folders. Each is indexed in `archive` as it is finished."""
        return self._run(find_media(map(Path, paths)), archive, queue)

    def follow(
        self,
        paths: Iterable[str | Path],
        *,
        archive: Archive | None = None,
        queue: "Queue | None" = None,
        settle: float = SETTLE_SECONDS,
    ) -> Report:
        """Until stopped, take each file that has not changed for `settle` seconds."""
        found = follow_media([*map(Path, paths)], self.stop, settle)
        return self._run(found, archive, queue, outlasts_outages=True)

    def listen(
        self, stream: BinaryIO, name: str, *, archive: Archive | None = None, pace: Pace | None = None
    ) -> Report:
        """A stream, in parts that can be searched in `archive` while they grow."""
        if self._setup.settings.rttm:
            raise UsageError("Turns from RTTM cannot be used with a stream. Give the media as a file.")
        name = unicodedata.normalize("NFC", name)
        try:
            Output(self._setup.settings.out, name)
        except InputError as error:
            raise UsageError(str(error)) from None
        prepare(self._setup.settings.out)
        self._total = Report()
        live = LiveRun(
            self._setup,
            name,
            archive,
            pace or Pace(),
            self.stop,
            self._tell,
            lambda it: self._position(name, it),
        )
        live.run(stream)
        return self._total

    def transcribe_one(self, media: Media, store: Archive | None = None) -> Report:
        """Waits for any other run that is on the same recording."""
        # Older programs pass an archive's `store`.
        archive = store if store is None or isinstance(store, Archive) else Archive(store)
        while not self.stop.is_set():
            with suppress(Timeout):
                return self._attempt(media, archive, patience=0.5)
        return Report()

    def _run(
        self,
        found: Iterable[Media | Report],
        archive: Archive | None,
        queue: "Queue | None",
        outlasts_outages: bool = False,
    ) -> Report:
        self._total = Report()
        identity = prepare(self._setup.settings.out)
        if queue:
            from stdsearch.audio.submitting import submit

            reports = submit(
                queue,
                found,
                self._setup.settings,
                identity,
                archive.address.shown if archive else "",
                self.stop,
            )
        else:
            reports = self._here(found, archive, outlasts_outages)
        for report in reports:
            self._tell(report)
        return self._total

    def _here(
        self, found: Iterable[Media | Report], archive: Archive | None, outlasts_outages: bool
    ) -> Iterator[Report]:
        busy = []
        for item in found:
            if isinstance(item, Report):
                yield item
            elif outlasts_outages:
                yield from self._persist(item, archive)
            elif not self.stop.is_set():
                try:
                    yield self._attempt(item, archive, patience=0)
                except Timeout:  # Left for last, so that two runs share the work.
                    busy.append(item)
        for media in busy:
            yield self.transcribe_one(media, archive)

    def _persist(self, media: Media, archive: Archive | None) -> Iterator[Report]:
        while not self.stop.is_set():
            try:
                yield self.transcribe_one(media, archive)
                return
            except UnavailableError as error:
                yield Report(warnings=(f"{error} Trying again.",))
                self.stop.wait(_RETRY_SECONDS)

    def _attempt(self, media: Media, archive: Archive | None, patience: float) -> Report:
        def reached(second: float) -> None:
            if self.stop.is_set():
                raise _StoppedError
            self._position(media.recording, second)

        name, settings = printable(media.path), self._setup.settings
        try:
            output = Output(settings.out, media.recording)
            with output.lock().acquire(timeout=patience):
                run = FileRun(self._setup, media, output, reached)
                report = run.run()
                if archive:
                    fields = {"media": str(media.path.resolve())}
                    report += index_output(archive, output, run.finished(), fields, settings.language)
                return report
        except _StoppedError:
            return Report()
        except (StoreError, UsageError, Timeout):
            raise
        except (StdsearchError, OSError) as error:
            if isinstance(error, OSError) and error.errno in _FATAL:
                raise
            if self.stop.is_set():  # Ctrl-C also ends a recogniser's command.
                return Report()
            return failed(media.recording, error if str(error).startswith(name) else f"{name}: {error}")

    def _tell(self, report: Report) -> None:
        self._total += report
        self._progress(report)
