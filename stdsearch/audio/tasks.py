"""Transcribing on workers: a task for each recording, whose media and output are on a shared file system."""

import socket
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stdsearch.archive import Archive
from stdsearch.audio.finding import Media, failed
from stdsearch.audio.output import identity
from stdsearch.audio.setup import Settings
from stdsearch.audio.specs import is_stock
from stdsearch.audio.submitting import PATH_SETTINGS
from stdsearch.audio.transcriber import Transcriber
from stdsearch.errors import StdsearchError, UsageError
from stdsearch.formats.files import printable
from stdsearch.indexing.report import Report
from stdsearch.jobs.payload import Task

_SHARE = "Media, --out and other files must be on a shared file system, at the same paths everywhere."


class TaskHandler:
    """Whoever can write to Redis can make a task, so this runs only stock recognisers and those `allowed`."""

    def __init__(self, allowed: Iterable[str] = ()) -> None:
        self._allowed = frozenset(allowed)
        self._last: tuple[dict[str, Any], Transcriber] | None = None

    def __call__(self, task: Task, archive: Archive | None) -> Report:
        job, path, host = task.fields["job"], Path(task.fields["path"]), socket.gethostname()
        fields = job["settings"] | {name: Path(it) for name in PATH_SETTINGS if (it := job["settings"][name])}
        settings = Settings(**fields | {"recognizers": tuple(fields["recognizers"])})
        for spec in settings.recognizers:
            if spec not in self._allowed and not is_stock(spec):
                raise UsageError(
                    f'The worker on {host} may not run the recogniser "{spec}". '
                    "Start it with that same spec as --allow-recognizer."
                )
        # This also keeps a task from writing anywhere but in a folder that `transcribe` has prepared.
        if not job["folder"] or identity(settings.out) != job["folder"]:
            raise StdsearchError(f"The worker on {host} cannot see {settings.out}. {_SHARE}")
        if not path.exists():
            return failed(
                task.recording, f"{task.file}: the worker on {host} cannot see {printable(path)}. {_SHARE}"
            )
        try:
            return self._transcriber(job, settings).transcribe_one(Media(task.recording, path), archive)
        except OSError as error:
            raise StdsearchError(f"The worker on {host} cannot go on: {error}") from error

    def _transcriber(self, job: dict[str, Any], settings: Settings) -> Transcriber:
        """Kept from one task of a job to the next, since models are slow to load."""
        if not self._last or self._last[0] != job:
            for path in filter(None, (settings.speakers, settings.rttm, settings.sounds)):
                if not path.exists():
                    raise StdsearchError(f"The worker on {socket.gethostname()} cannot see {path}. {_SHARE}")
            self._last = None  # Frees the earlier models first.
            self._last = job, Transcriber(settings)
        return self._last[1]
