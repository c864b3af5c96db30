"""The submitter's side of a job: feeds the queue no faster than the workers empty it."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import redis

from stdsearch.errors import StdsearchError, StoreError, UsageError
from stdsearch.indexing.batches import Input, Work
from stdsearch.indexing.report import Report
from stdsearch.jobs.broker import Broker, JobKind
from stdsearch.jobs.ledger import LEASE_SECONDS, Ledger
from stdsearch.jobs.payload import Task
from stdsearch.stores.connection import without_credentials

BACKLOG = 64
"""Batches that may wait in Redis besides those that workers hold. Each is about 0.3 MB."""
_POLL_SECONDS = 0.05
_WAITING = {
    JobKind.INDEX: "Waiting for a free `stdsearch worker`.",
    JobKind.TRANSCRIBE: "Waiting for a free `stdsearch worker` that has the audio extra.",
}
_DROPPED = (
    "No worker starts this job's work, though something takes it from the queue. "
    "Read the workers' logs, and check that they run this version of stdsearch."
)
_log = logging.getLogger(__name__)


class Queue:
    """Pass one as `runner` to `Archive.index` or `Archive.reindex`, and workers do the work.

    Each run is a job. The first takes over `job`, if given. `request` is kept with a job for retrying it.
    A worker that is silent for `lease` seconds is taken for dead, and its batch goes to another.
    """

    def __init__(
        self,
        url: str,
        *,
        request: dict[str, Any] | None = None,
        job: str | None = None,
        lease: int | None = None,
    ) -> None:
        if lease is not None and lease < 1:
            raise UsageError("The lease must be at least 1 second.")
        self._lease = lease or LEASE_SECONDS
        self.broker = Broker(url)
        self._request = request or {}
        self._reserved = job

    def reserve(self, store: str, kind: JobKind = JobKind.INDEX) -> str:
        """Open a job that another process will submit."""
        with self.broker.explained():
            address = without_credentials(store) if "://" in store else store and str(Path(store).resolve())
            return Ledger.open(self.broker, address, self._request, self._lease, kind).job

    @contextmanager
    def recording_failure(self) -> Iterator[None]:
        """Put on the job taken over whatever goes wrong before or after its run."""
        job = self._reserved
        try:
            yield
        except (StdsearchError, OSError) as error:
            if job:
                _fail(Ledger(self.broker, job), error)
            raise

    def close(self) -> None:
        self.broker.close()

    def __call__(self, work: Work, store: str) -> Iterator[Report]:
        return self.submit(work, store, JobKind.INDEX)

    def submit(
        self,
        work: Iterable[list[Input] | Task | Report],
        store: str,
        kind: JobKind,
        stop: threading.Event | None = None,
    ) -> Iterator[Report]:
        """Run a job of any kind. Once `stop` is set, leave to the workers what they were sent."""
        ledger = Ledger(self.broker, self._reserved or self.reserve(store, kind))
        self._reserved = None
        _log.info("Job %s", ledger.job)
        with self.broker.explained(), ledger.submitting():
            watch = _Watch(self.broker, ledger, stop or threading.Event())
            try:
                for item in work:
                    if isinstance(item, Report):
                        ledger.record(item)
                    else:
                        ledger.enqueue(item)
                    yield from watch.reports(until_done=False)
                yield from watch.reports(until_done=True)
            except (StdsearchError, OSError) as error:
                _fail(ledger, error)
                raise
            if not ledger.status().waiting:
                ledger.end()


def _fail(ledger: Ledger, error: Exception) -> None:
    with suppress(redis.RedisError):  # It must not hide the first error.
        if ledger.exists():
            ledger.end(str(error))


class _Watch:
    """Waits for the workers, and sends again what a dead one held."""

    def __init__(self, broker: Broker, ledger: Ledger, stop: threading.Event) -> None:
        self._broker, self._ledger, self._stop = broker, ledger, stop
        self._suspects: set[str] = set()
        self._drops: Counter[str] = Counter()
        self._next_round = time.monotonic() + ledger.lease_seconds / 2
        self._said: str | None = None

    def reports(self, *, until_done: bool) -> Iterator[Report]:
        while True:
            status = self._ledger.status()
            while reports := self._ledger.take_reports():
                self._drops.clear()
                yield from reports
            if status.state == "failed":
                raise StoreError(status.problem)
            if status.waiting and time.monotonic() > self._next_round:
                self._resend()
                self._ledger.note_stall(self._stall(status.kind))
                self._say(self._ledger.status().problem)
            if not status.waiting or (not until_done and self._has_room(status.waiting)):
                return
            if self._stop.is_set():
                return
            time.sleep(_POLL_SECONDS)

    def _has_room(self, waiting: int) -> bool:
        # What workers gave back or dropped still takes up memory, so it counts.
        return waiting - self._ledger.held() < BACKLOG

    def _resend(self) -> None:
        """Only what was abandoned two rounds running: a worker needs a moment to take its lease."""
        abandoned = self._ledger.abandoned()
        for name in abandoned & self._suspects:
            self._drops[name] = 0 if self._ledger.resend(name) else self._drops[name] + 1
        self._suspects = abandoned - self._suspects
        self._next_round = time.monotonic() + self._ledger.lease_seconds / 5

    def _stall(self, kind: JobKind) -> str | None:
        if self._ledger.held():
            return None
        if max(self._drops.values(), default=0) > 1:  # Once may be a worker that was being stopped.
            return _DROPPED
        return _WAITING[kind] if self._broker.backlog(kind) else None

    def _say(self, message: str | None) -> None:
        if message and message != self._said:
            _log.warning("%s", message)
            self._said = message
