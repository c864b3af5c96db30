"""The worker's side of a job."""

import logging
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import TypeAlias

from celery import Task as CeleryTask
from celery import current_app, shared_task
from celery.signals import worker_process_init

from stdsearch.archive import Archive
from stdsearch.errors import StdsearchError, UnavailableError, UsageError
from stdsearch.indexing.batches import Input
from stdsearch.indexing.local import MAX_CRASHES, crash_report, end_with_parent, set_aside
from stdsearch.indexing.report import Failure, Report
from stdsearch.jobs.broker import TASK, Broker, JobKind
from stdsearch.jobs.ledger import Ledger
from stdsearch.jobs.payload import Task
from stdsearch.stores.address import DRAFT_SUFFIX, ClusterAddress
from stdsearch.stores.connection import Connection

Handler: TypeAlias = Callable[[Task, Archive | None], Report]
"""Does a task, with its job's archive if there is one. A StdsearchError from it fails the whole job."""
_log = logging.getLogger(__name__)


@dataclass(slots=True)
class Worker:
    """Jobs carry no passwords, so a worker brings its own `connection`.

    With `cluster`, the URL of any store on it, the worker reaches every job's store there, whatever the
    submitter calls that cluster. It always indexes, and takes other jobs that it has `handlers` for.
    """

    broker: Broker
    connection: Connection | None = None
    cluster: str | None = field(default=None, repr=False)
    handlers: Mapping[JobKind, Handler] = field(default_factory=dict)
    _senders: dict[str, Archive] = field(default_factory=dict, init=False, repr=False)

    def run(self, processes: int | None = None) -> None:
        """Work until stopped. SIGTERM lets the running batches finish."""
        if self.cluster:
            ClusterAddress.parse(self.cluster)
        Archive.warm_up()  # Before the fork, so that it is done once.
        # Where processes are spawned (macOS), the app's settings are all that they inherit.
        self.broker.app.conf.update(imports=[__name__], stdsearch_worker=self)
        # Celery adds a root handler, which would repeat each line.
        ours = logging.getLogger("stdsearch")
        ours.propagate = not ours.handlers
        _log.info("Ready for jobs from %s", self.broker.shown)
        self.broker.app.Worker(
            concurrency=processes,
            queues=[kind.queue for kind in (JobKind.INDEX, *self.handlers)],
            loglevel="WARNING",
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()

    def work_on(self, job: str, name: str) -> None:
        ledger = Ledger(self.broker, job)
        try:
            with ledger.holding(name) as held:
                if not held:
                    return
                work, crashes = held
                try:
                    store = ledger.status().store
                    if isinstance(work, Task):
                        ledger.record(self._handle(ledger, work, crashes), finishing=name)
                    else:
                        ledger.record(self._index(ledger, work, crashes), finishing=name)
                    self._send_owed(store)
                    return
                except UnavailableError as error:
                    _log.warning("%s", error)
                    ledger.postpone(name, str(error))
            # Or a worker that is cut off from the store would snatch every batch from those that are not.
            time.sleep(ledger.lease_seconds / 2)
        except StdsearchError as error:  # Wrong credentials or a full disk would fail every batch alike.
            _log.error("%s", error)
            if ledger.exists():
                ledger.end(str(error))

    def _index(self, ledger: Ledger, batch: list[Input], crashes: int) -> Report:
        if crashes and len(batch) > 1:  # One by one, to tell which of them kills its worker, if any does.
            for item in batch:
                ledger.enqueue([item])
            return Report()
        if crashes >= MAX_CRASHES:
            return crash_report(batch[0])
        with self._open(ledger.status().store) as archive:
            try:
                return archive.index_batch(batch)
            except StdsearchError:
                raise
            except Exception as error:
                if len(batch) > 1:
                    raise  # Counts as a crash, so the batch comes back in parts.
                _log.exception("Cannot index %s (%r).", batch[0].name, error)
                return set_aside(batch[0], f"after an unexpected error ({error!r}).")

    def _handle(self, ledger: Ledger, task: Task, crashes: int) -> Report:
        status = ledger.status()
        if status.kind not in self.handlers:
            raise UsageError(f"A worker that does not {status.kind} was sent {task.file}.")
        if crashes >= MAX_CRASHES:
            return _set_task_aside(
                task, f"it killed its worker {MAX_CRASHES} times. It may need more memory."
            )
        with self._open(status.store) if status.store else nullcontext() as archive:
            try:
                return self.handlers[status.kind](task, archive)
            except StdsearchError:
                raise
            except Exception as error:
                _log.exception("Cannot %s %s (%r).", status.kind, task.file, error)
                return _set_task_aside(task, f"an unexpected error ({error!r}).")

    def _send_owed(self, address: str | None) -> None:
        """From an archive that stays open, so that retries outlast the batch."""
        if not address or DRAFT_SUFFIX.search(address):
            return
        try:
            sender = self._senders.get(address) or self._open(address)
            if sender.webhooks.send_soon():
                self._senders[address] = sender
            else:
                self._senders.pop(address, sender).close()
        except StdsearchError as error:  # The batch is done, and what is owed is stored.
            _log.warning("%s", error)

    def _open(self, address: str) -> Archive:
        if self.cluster and "://" in address:
            address = ClusterAddress.parse(self.cluster).of(ClusterAddress.parse(address).name)
        return Archive(address, connection=self.connection, create=False)


@shared_task(name=TASK, bind=True)
def _work(task: CeleryTask, job: str, batch: str) -> None:
    worker: Worker = task.app.conf.stdsearch_worker
    try:
        with worker.broker.explained():
            worker.work_on(job, batch)
    except StdsearchError as error:  # The submitter sends the batch again.
        _log.warning("%s", error)


@worker_process_init.connect
def _begin_process(**_: object) -> None:
    if "stdsearch_worker" in current_app.conf:  # Not in another application's workers.
        end_with_parent()


def _set_task_aside(task: Task, cause: str) -> Report:
    return Report(inputs=1, failures=(Failure(task.recording, f"{task.file}: set aside after {cause}"),))
