"""The connection to Redis, and the Celery app on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum

import redis
from celery import Celery
from kombu.exceptions import OperationalError
from redis.backoff import ExponentialBackoff
from redis.retry import Retry

from stdsearch.errors import StoreError, UnavailableError, UsageError
from stdsearch.jobs.address import QueueAddress

QUEUE = "stdsearch"
TASK = "stdsearch.index_batch"


class JobKind(StrEnum):
    """Each has a queue of its own, so that a worker takes only what it can do."""

    INDEX = "index"
    TRANSCRIBE = "transcribe"

    @property
    def queue(self) -> str:
        return QUEUE if self == JobKind.INDEX else f"{QUEUE}.{self}"


class Broker:
    """`url` is `redis://[:password@]host:port/db`, or `rediss://` for TLS."""

    def __init__(self, url: str) -> None:
        self.__setstate__(QueueAddress.parse(url))
        probe = self._address.client(socket_connect_timeout=5, socket_timeout=5, retry=None)
        try:
            with self.explained(), probe:
                probe.ping()
        except (ValueError, TypeError) as error:
            raise UsageError(f"{self.shown} has an option that cannot be used ({error}).") from None

    def __getstate__(self) -> QueueAddress:
        """A spawned process gets the address, and makes its own connections."""
        return self._address

    def __setstate__(self, address: QueueAddress) -> None:
        self._address, self.shown = address, address.shown
        # About half a minute of retries rides out a restart.
        self.redis = address.client(socket_timeout=30, retry=Retry(ExponentialBackoff(2, 0.1), 20))
        self.app = Celery("stdsearch", set_as_current=False)
        self.app.conf.update(
            **address.celery_settings(),
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            task_publish_retry_policy={"max_retries": 20, "interval_step": 0.2, "interval_max": 2},
            task_default_queue=QUEUE,
            task_ignore_result=True,
            # A worker takes only what it can start. The ledger's leases, not the broker, bring back
            # the batches of one that dies: the broker would wait an hour, and could loop for ever.
            task_acks_late=True,
            worker_prefetch_multiplier=1,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            worker_enable_remote_control=False,
            worker_proc_alive_timeout=60,
        )

    def send(self, job: str, batch: str, kind: JobKind = JobKind.INDEX) -> None:
        self.app.send_task(TASK, (job, batch), queue=kind.queue)

    def backlog(self, kind: JobKind = JobKind.INDEX) -> int:
        """How many messages no worker has taken yet."""
        return int(self.redis.llen(kind.queue))

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except redis.AuthenticationError:
            raise StoreError(
                f"Redis at {self.shown} refused the password. Write redis://:PASSWORD@host:port."
            ) from None
        except (redis.ConnectionError, redis.TimeoutError, OperationalError):
            raise UnavailableError(
                f"Cannot reach Redis at {self.shown}. Start it, or leave out --queue."
            ) from None
        except redis.RedisError as error:
            raise StoreError(f"Redis at {self.shown} refused a request ({error}).") from None

    def close(self) -> None:
        self.app.close()
        self.redis.close()
