"""Hands recordings to workers, a task for each."""

import secrets
import threading
from collections.abc import Iterable, Iterator
from dataclasses import asdict

from stdsearch.audio.finding import Media
from stdsearch.audio.setup import Settings
from stdsearch.formats.files import printable
from stdsearch.indexing.report import Report
from stdsearch.jobs import Queue
from stdsearch.jobs.broker import JobKind
from stdsearch.jobs.payload import Task

PATH_SETTINGS = ("out", "speakers", "rttm", "sounds")


def submit(
    queue: Queue,
    found: Iterable[Media | Report],
    settings: Settings,
    folder: str,
    store: str,
    stop: threading.Event,
) -> Iterator[Report]:
    """`folder` is the output folder's identity."""
    paths = {name: str(path.resolve()) for name in PATH_SETTINGS if (path := getattr(settings, name))}
    shared = {"settings": asdict(settings) | paths, "folder": folder, "run": secrets.token_hex(8)}
    tasks = (
        Task(it.recording, printable(it.path), {"path": str(it.path.absolute()), "job": shared})
        if isinstance(it, Media)
        else it
        for it in found
    )
    return queue.submit(tasks, store, JobKind.TRANSCRIBE, stop)
