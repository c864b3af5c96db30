"""Threads for the routes that use the store, so that one kind of request cannot starve another."""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from contextvars import copy_context
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

from fastapi import HTTPException

from stdsearch.service.refusals import TRY_AGAIN
from stdsearch.support.retrying import READ_PATIENCE, WRITE_PATIENCE

_IDLE_SECONDS = 60
_Result = TypeVar("_Result")
_Arguments = ParamSpec("_Arguments")


class Lane:
    """Runs `threads` jobs at once. `room` more may wait for `patience` seconds, and hold no thread.

    The threads are daemons, since a job that waits for the store must not keep the process alive.
    """

    def __init__(self, *, threads: int, room: int, patience: float) -> None:
        self._threads, self._room, self._patience = threads, room, patience
        self._changed = threading.Condition()
        self._waiting: dict[Future[Any], Callable[[], Any]] = {}
        self._running: set[Future[Any]] = set()
        self._alive = 0

    def __call__(self, route: Callable[_Arguments, _Result]) -> Callable[_Arguments, Awaitable[_Result]]:
        """Decorates a route."""

        @wraps(route)
        async def in_lane(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
            return await self.run(partial(route, *arguments, **named))

        return in_lane

    async def run(self, work: Callable[[], _Result]) -> _Result:
        job: Future[_Result] = Future()
        with self._changed:
            jobs = len(self._waiting) + len(self._running)
            if jobs >= self._threads + self._room:
                raise HTTPException(429, "Too many requests are waiting. Try again.", TRY_AGAIN)
            self._waiting[job] = partial(copy_context().run, work)  # It acts for the request's caller.
            if self._alive < min(self._threads, jobs + 1):
                threading.Thread(target=self._serve, daemon=True).start()
                self._alive += 1
            self._changed.notify()
        cause = "The store is down or busy, and the request was not begun. Try again."
        timer = asyncio.get_running_loop().call_later(self._patience, self._turn_away, job, cause)
        try:
            return await asyncio.wrap_future(job)
        finally:
            timer.cancel()
            self._turn_away(job, cause)

    def turn_away_waiting(self) -> None:
        with self._changed:
            for job in list(self._waiting):
                self._turn_away(job, "The service is stopping, and the request was not begun.")

    def abandon_running(self) -> None:
        with self._changed:
            for job in self._running:
                _refuse(job, "The service stopped before the request was finished. Send it again.")

    def _turn_away(self, job: Future[Any], cause: str) -> None:
        with self._changed:
            if self._waiting.pop(job, None):
                _refuse(job, cause)

    def _serve(self) -> None:
        while True:
            with self._changed:
                if not self._changed.wait_for(lambda: self._waiting, _IDLE_SECONDS):
                    self._alive -= 1
                    return
                job = next(iter(self._waiting))
                work = self._waiting.pop(job)
                self._running.add(job)
            try:
                settle = partial(job.set_result, work())
            except Exception as error:
                settle = partial(job.set_exception, error)
            with self._changed, suppress(InvalidStateError):  # It was abandoned.
                self._running.remove(job)
                settle()
            del job, work, settle  # An idle thread should hold no upload.


class Lanes:
    def __init__(self) -> None:
        self.reads = Lane(threads=40, room=200, patience=READ_PATIENCE)
        # A transcript takes many times its size in memory while it is indexed.
        self.writes = Lane(threads=2, room=32, patience=WRITE_PATIENCE)
        self.keys = Lane(threads=40, room=400, patience=READ_PATIENCE)
        self.health = Lane(threads=2, room=200, patience=READ_PATIENCE)

    def stop(self, grace: float) -> None:
        """Answer what waits at once, and what still runs after `grace` seconds."""
        for lane in (self.reads, self.writes, self.keys, self.health):
            lane.turn_away_waiting()
            asyncio.get_running_loop().call_later(grace, lane.abandon_running)


def _refuse(job: Future[Any], cause: str) -> None:
    with suppress(InvalidStateError):
        job.set_exception(HTTPException(503, cause, TRY_AGAIN))
