"""Waiting out a server that is busy or restarting."""

import logging
import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from stdsearch.errors import UnavailableError

READ_PATIENCE, WRITE_PATIENCE = 5.0, 300.0  # seconds
_FIRST_NOTICE, _BETWEEN_NOTICES = 1.0, 30.0
_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)
_is_writing = ContextVar("is_writing", default=False)


@contextmanager
def patiently() -> Iterator[None]:
    """Within this, a read is part of a write, and waits as long as one. Also a decorator."""
    token = _is_writing.set(True)
    try:
        yield
    finally:
        _is_writing.reset(token)


def is_patient() -> bool:
    return _is_writing.get()


def retrying(attempt: Callable[[], _Result], patience: float) -> _Result:
    """Call again after each UnavailableError, with growing and jittered pauses, for `patience` seconds.

    A wait that may be longer than a read's is logged.
    """
    if patience and is_patient():
        patience = WRITE_PATIENCE
    start, pause, notice = time.monotonic(), 0.1, _FIRST_NOTICE
    while True:
        try:
            return attempt()
        except UnavailableError as error:
            waited = time.monotonic() - start
            if waited + pause > patience:
                raise
            if patience > READ_PATIENCE and waited >= notice:
                _log.warning("Waiting up to %.0f s more: %s", patience - waited, error)
                notice = waited + _BETWEEN_NOTICES
        time.sleep(pause * random.uniform(0.5, 1))
        pause = min(2 * pause, 5)
