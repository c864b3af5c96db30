"""What the workers of one service know in common."""

import mmap
import os
from pathlib import Path

_TOKEN_BYTES = 16


class Shared:
    """Memory that outlasts a fork. `metrics_folder` has the request counts, if there are several workers."""

    def __init__(self, workers: int = 1, metrics_folder: Path | None = None) -> None:
        self.metrics_folder = metrics_folder
        self._last_write = mmap.mmap(-1, _TOKEN_BYTES)
        self.pids = memoryview(mmap.mmap(-1, 8 * workers)).cast("q")

    @property
    def last_write(self) -> bytes:
        """A token that changes with each write. Unlike a count, it needs no lock."""
        return self._last_write[:]

    def note_write(self) -> None:
        self._last_write[:] = os.urandom(_TOKEN_BYTES)
