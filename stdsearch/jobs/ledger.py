"""A job's state in Redis. The store alone says what is indexed, so losing this loses no work.

stdsearch:jobs                  job ids by start time
stdsearch:job:ID                its description and counters
stdsearch:job:ID:batches        unfinished batches' payloads
stdsearch:job:ID:attempts       how often each of those was begun
stdsearch:job:ID:taken          those that have left the queue
stdsearch:job:ID:lease:BATCH    there while a worker is alive and on the batch
stdsearch:job:ID:submitter      there while the submitter is alive
stdsearch:job:ID:reports        reports that the submitter has not yet shown
stdsearch:job:ID:failures       every failure
"""

import json
import secrets
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import redis

from stdsearch.errors import StoreError
from stdsearch.indexing.batches import Input
from stdsearch.indexing.report import Failure, Report
from stdsearch.jobs.broker import Broker, JobKind
from stdsearch.jobs.payload import (
    Task,
    decode_batch,
    decode_report,
    decode_task,
    encode_batch,
    encode_report,
    encode_task,
)

JOB_FORMAT = 1
LEASE_SECONDS = 10
"""A process that is silent for this long is taken for dead."""
_START_SECONDS = 60  # Time for a detached submitter to start.
_KEEP_SECONDS = 30 * 86400
_JOBS = "stdsearch:jobs"
_COUNTERS = ("indexed", "unchanged", "passed_over", "inputs", "seconds")


@dataclass(frozen=True, slots=True)
class JobStatus:
    """`state` is running, interrupted, failed or done. `problem` is why it failed, or what it waits for.

    `request` is what the submitter needs to run it again. A job that transcribes may have no `store`, and
    its `totals.indexed` counts the recordings transcribed.
    """

    id: str
    store: str
    state: str
    started: float
    elapsed: float
    totals: Report
    failed: int
    waiting: int
    problem: str | None
    request: dict[str, Any]
    kind: JobKind = JobKind.INDEX


class Ledger:
    def __init__(self, broker: Broker, job: str) -> None:
        self.job = job
        self._broker = broker
        self._redis: Any = broker.redis
        self._key = f"stdsearch:job:{job}"
        self._batches, self._attempts, self._taken, self._reports, self._failures, self._submitter = (
            f"{self._key}:{part}"
            for part in ("batches", "attempts", "taken", "reports", "failures", "submitter")
        )

    @classmethod
    def open(
        cls, broker: Broker, store: str, request: dict[str, Any], lease: int, kind: JobKind = JobKind.INDEX
    ) -> "Ledger":
        ledger, now = cls(broker, secrets.token_hex(4)), time.time()
        fields = {
            "format": JOB_FORMAT,
            "kind": kind.value,
            "store": store,
            "request": json.dumps(request),
            "lease": lease,
            "started": now,
            "touched": now,
        }
        with ledger._transaction() as commands:
            commands.hset(ledger._key, mapping=fields)
            commands.set(ledger._submitter, 1, ex=_START_SECONDS)
            commands.zadd(_JOBS, {ledger.job: now})
        return ledger

    @classmethod
    def recent(cls, broker: Broker, count: int = 20) -> list[JobStatus]:
        client: Any = broker.redis
        ledgers = [cls(broker, job.decode()) for job in client.zrevrange(_JOBS, 0, count - 1)]
        if expired := [ledger.job for ledger in ledgers if not ledger.exists()]:
            client.zrem(_JOBS, *expired)
        return [ledger.status() for ledger in ledgers if ledger.job not in expired]

    @cached_property
    def lease_seconds(self) -> int:
        return int(self._redis.hget(self._key, "lease") or LEASE_SECONDS)

    @cached_property
    def kind(self) -> JobKind:
        return self._known(self._redis.hget(self._key, "kind"))

    def exists(self) -> bool:
        return bool(self._redis.hexists(self._key, "started"))

    def status(self) -> JobStatus:
        # One snapshot: a job that failed or was lost between two reads would look finished.
        with self._redis.pipeline() as commands:
            commands.hgetall(self._key).exists(self._submitter).llen(self._failures).hlen(self._batches)
            described, is_running, failed, waiting = commands.execute()
        fields = {name.decode(): value.decode() for name, value in described.items()}
        if "started" not in fields:
            raise StoreError(
                f"Redis at {self._broker.shown} has no job {self.job}. If it was restarted, run the same "
                "command again: it does only what is left."
            )
        if int(fields["format"]) > JOB_FORMAT:
            raise self._too_new()
        counts: dict[str, Any] = {name: json.loads(fields.get(name, "0")) for name in _COUNTERS}
        stall = fields.get("stall") if is_running and waiting else None
        return JobStatus(
            id=self.job,
            store=fields["store"],
            state=fields.get("ended") or ("running" if is_running else "interrupted"),
            started=float(fields["started"]),
            elapsed=float(fields["touched"]) - float(fields["started"]),
            totals=Report(**counts),
            failed=failed,
            waiting=waiting,
            problem=fields.get("problem") or stall or None,
            request=json.loads(fields["request"]),
            kind=self._known(described.get(b"kind")),
        )

    def failures(self) -> Iterator[Failure]:
        first = 0
        while page := self._redis.lrange(self._failures, first, first + 999):
            yield from (Failure(*json.loads(item)) for item in page)
            first += len(page)

    def enqueue(self, batch: Sequence[Input] | Task) -> None:
        name = secrets.token_hex(8)
        payload = encode_task(batch) if isinstance(batch, Task) else encode_batch(batch)
        with self._transaction() as commands:
            commands.hset(self._batches, name, payload)
        self._broker.send(self.job, name, self.kind)

    def resend(self, name: str) -> bool:
        """Returns whether a worker had begun the batch."""
        was_begun = self._redis.srem(self._taken, name)
        self._broker.send(self.job, name, self.kind)
        return bool(was_begun)

    def note_stall(self, cause: str | None) -> None:
        """Why no worker is on the job, or None once one is."""
        with self._transaction() as commands:
            commands.hset(self._key, "stall", cause or "")

    def held(self) -> int:
        """How many batches living workers are on."""
        leases = [self._lease(name.decode()) for name in self._redis.smembers(self._taken)]
        return int(self._redis.exists(*leases)) if leases else 0

    def abandoned(self) -> set[str]:
        """The unfinished batches that no living worker holds and that are not waiting in the queue."""
        names = (
            list(self._redis.smembers(self._taken))
            if self._broker.backlog(self.kind)
            else self._redis.hkeys(self._batches)
        )
        leases = self._redis.mget([self._lease(name.decode()) for name in names])
        return {name.decode() for name, lease in zip(names, leases, strict=True) if lease is None}

    def take_reports(self) -> list[Report]:
        return [decode_report(text) for text in self._redis.lpop(self._reports, 1000) or ()]

    @contextmanager
    def submitting(self) -> Iterator[None]:
        self._redis.set(self._submitter, 1, ex=self.lease_seconds)
        with self._kept_alive(self._submitter):
            yield

    @contextmanager
    def holding(self, name: str) -> Iterator[tuple[list[Input] | Task, int] | None]:
        """The batch, and how many attempts on it died; None if it is finished or someone else is on it."""
        if not self._redis.set(self._lease(name), 1, nx=True, ex=self.lease_seconds):
            yield None
            return
        with self._kept_alive(self._lease(name)):
            payload = self._redis.hget(self._batches, name)
            if not payload:
                yield None
                return
            # Counted before anything is decoded, since that too may be what kills a worker.
            with self._transaction() as commands:
                commands.sadd(self._taken, name)
                commands.hincrby(self._attempts, name)
            crashes = int(self._redis.hget(self._attempts, name) or 1) - 1
            kind = self.status().kind  # Refuses a newer format.
            yield decode_batch(payload) if kind == JobKind.INDEX else decode_task(payload), crashes

    def postpone(self, name: str, problem: str) -> None:
        """Give a batch back without counting the attempt against it."""
        with self._transaction() as commands:
            commands.hincrby(self._attempts, name, -1)
            commands.hset(self._key, "problem", problem)

    def record(self, report: Report, finishing: str | None = None) -> None:
        """Add to the totals. A batch counts once, even if two workers did it."""
        with self._transaction() as commands:
            if finishing:
                if not self._redis.hdel(self._attempts, finishing):
                    return
                commands.hdel(self._batches, finishing)
                commands.srem(self._taken, finishing)
                commands.hdel(self._key, "problem")
            for name in _COUNTERS:
                commands.hincrbyfloat(self._key, name, getattr(report, name))
            commands.hset(self._key, "touched", time.time())
            commands.rpush(self._reports, encode_report(report))
            for failure in report.failures:
                commands.rpush(self._failures, json.dumps([failure.recording, failure.message]))

    def end(self, problem: str | None = None) -> None:
        with self._transaction() as commands:
            commands.hset(self._key, "ended", "failed" if problem else "done")
            commands.delete(self._batches, self._attempts, self._taken)
            if problem:
                commands.hset(self._key, "problem", problem)

    def _known(self, kind: bytes | None) -> JobKind:
        try:
            return JobKind(kind.decode()) if kind else JobKind.INDEX
        except ValueError:
            raise self._too_new() from None

    def _too_new(self) -> StoreError:
        return StoreError(f"Job {self.job} was submitted by a newer stdsearch. Upgrade stdsearch here.")

    def _lease(self, name: str) -> str:
        return f"{self._key}:lease:{name}"

    @contextmanager
    def _transaction(self) -> Iterator[Any]:
        with self._redis.pipeline() as commands:
            yield commands
            for key in (self._key, self._batches, self._attempts, self._taken, self._reports, self._failures):
                commands.expire(key, _KEEP_SECONDS)
            commands.execute()

    @contextmanager
    def _kept_alive(self, key: str) -> Iterator[None]:
        def renew() -> None:
            while not is_over.wait(self.lease_seconds / 5):
                with suppress(redis.RedisError):
                    self._redis.set(key, 1, ex=self.lease_seconds)

        is_over = threading.Event()
        threading.Thread(target=renew, daemon=True).start()
        try:
            yield
        finally:
            is_over.set()
            with suppress(redis.RedisError):
                self._redis.delete(key)
