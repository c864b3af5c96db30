"""Waiting out a server that is busy or restarting."""

import random
import time
from collections.abc import Callable
from typing import TypeVar

from stdsearch.errors import UnavailableError

READ_PATIENCE, WRITE_PATIENCE = 5.0, 300.0  # seconds
_Result = TypeVar("_Result")


def retrying(attempt: Callable[[], _Result], patience: float) -> _Result:
    """Call again after each UnavailableError, with growing and jittered pauses, for `patience` seconds."""
    deadline, pause = time.monotonic() + patience, 0.1
    while True:
        try:
            return attempt()
        except UnavailableError:
            if time.monotonic() + pause > deadline:
                raise
        time.sleep(pause * random.uniform(0.5, 1))
        pause = min(2 * pause, 5)
