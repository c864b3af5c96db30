"""Runs the service in several processes, since a search holds the GIL for much of its time.

The parent accepts connections and deals them out in turn. If the workers accepted for themselves, the
first to wake would take a whole burst of clients, and keep them for as long as they stay connected.
"""

import asyncio
import gc
import logging
import os
import selectors
import shutil
import signal
import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from types import FrameType
from typing import Any, NoReturn

from stdsearch.archive import Archive
from stdsearch.errors import StdsearchError
from stdsearch.service.metrics import count_in
from stdsearch.service.running import GRACE_SECONDS, Server, announce, bind, prepare, warm_up_on
from stdsearch.service.settings import Settings
from stdsearch.service.shared import Shared

_BACKLOG = 2048
_TICK, _RESTART_PAUSE, _LONGEST_STOP = 0.2, 1.0, GRACE_SECONDS + 7  # seconds
_STOPS = (signal.SIGINT, signal.SIGTERM)
_log = logging.getLogger(__name__)


def run_workers(opener: Callable[[], Archive], settings: Settings, host: str, port: int, count: int) -> None:
    """Serve until interrupted. Workers are forked, so they share the kernels and dictionaries."""
    with bind(host, port) as listener:
        with opener() as archive:  # No connection to the store may cross a fork.
            prepare(archive, settings)
        with TemporaryDirectory(prefix="stdsearch-metrics-") as folder:
            count_in(Path(folder))
            gc.freeze()  # Collections would write to every shared page.
            parent = _Parent(listener, opener, settings, Shared(count, Path(folder)))
            stop = parent.run(lambda: announce(archive, host, listener))
    signal.raise_signal(stop)


class _WorkerServer(Server):
    """Says over `line` that it is ready, and then gets its connections from there."""

    def __init__(self, archive: Archive, settings: Settings, shared: Shared, line: socket.socket) -> None:
        super().__init__(archive, settings, shared)
        self._line, self._shared = line, shared
        self._opening: set[asyncio.Task[Any]] = set()

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])
        asyncio.get_running_loop().add_reader(self._line, self._receive)
        with suppress(OSError):  # Reading tells of the parent's death.
            self._line.send(b".")

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.should_exit = True

    def _receive(self) -> None:
        try:
            message, descriptors, _, _ = socket.recv_fds(self._line, 1, 1)
        except ConnectionError:
            message, descriptors = b"", []
        if not message:  # The parent was killed, which is to end the service at once.
            shutil.rmtree(self._shared.metrics_folder or "", ignore_errors=True)
            os._exit(1)
        loop = asyncio.get_running_loop()
        for descriptor in descriptors:
            task = loop.create_task(
                loop.connect_accepted_socket(self._protocol, socket.socket(fileno=descriptor))
            )
            self._opening.add(task)
            task.add_done_callback(self._opening.discard)

    def _protocol(self) -> asyncio.Protocol:
        make: Callable[..., asyncio.Protocol] = self.config.http_protocol_class
        return make(config=self.config, server_state=self.server_state, app_state=self.lifespan.state)


@dataclass(frozen=True, slots=True)
class _Worker:
    number: int
    pid: int
    line: socket.socket


class _Parent:
    def __init__(
        self, listener: socket.socket, opener: Callable[[], Archive], settings: Settings, shared: Shared
    ) -> None:
        self._listener, self._opener, self._settings, self._shared = listener, opener, settings, shared
        self._selector = selectors.PollSelector()
        self._workers: list[_Worker] = []
        self._ready: deque[_Worker] = deque()
        self._due = dict.fromkeys(range(len(shared.pids)), 0.0)
        self._signals: list[int] = []
        self._is_listening = False

    def run(self, on_listening: Callable[[], None]) -> int:
        """Returns the signal that stopped it."""
        before = {it: signal.signal(it, lambda number, _: self._signals.append(number)) for it in _STOPS}
        try:
            while not self._signals:
                for number in [number for number, due in self._due.items() if due <= time.monotonic()]:
                    self._start(number)
                if not self._is_listening and len(self._ready) == len(self._shared.pids):
                    self._listen()
                    on_listening()
                for key, _ in self._selector.select(_TICK):
                    if key.data:
                        self._hear(key.data)
                    else:
                        self._deal()
            return self._signals[0]
        finally:
            self._stop()
            for number, handler in before.items():
                signal.signal(number, handler)

    def _listen(self) -> None:
        self._listener.listen(_BACKLOG)
        self._listener.setblocking(False)
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._is_listening = True

    def _start(self, number: int) -> None:
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)  # Until the worker has handlers of its own.
        if not (pid := os.fork()):
            for inherited in (ours, self._listener, *(it.line for it in self._workers)):
                inherited.close()
            self._work(theirs)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
        theirs.close()
        ours.setblocking(False)
        del self._due[number]
        self._shared.pids[number] = pid
        self._workers.append(worker := _Worker(number, pid, ours))
        self._selector.register(ours, selectors.EVENT_READ, worker)

    def _work(self, line: socket.socket) -> NoReturn:
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
            archive = self._opener()
            warm_up_on(archive)
            _WorkerServer(archive, self._settings, self._shared, line).run()
            os._exit(0)  # Closing the store would wait for the requests that were abandoned.
        except StdsearchError as error:
            _log.error("%s", error)
        except Exception:
            _log.exception("A worker failed.")
        finally:
            os._exit(1)

    def _hear(self, worker: _Worker) -> None:
        with suppress(ConnectionError):
            if worker.line.recv(1):
                self._ready.append(worker)
                return
        status = self._reap(worker)
        if self._signals:
            return
        if not self._is_listening:
            raise StdsearchError(f"A worker ended with status {status} as it started. Try fewer --workers.")
        _log.warning("Worker %d ended with status %d. Starting another.", worker.number, status)
        self._shared.note_write()  # It may have died before it could tell of one.
        self._due[worker.number] = time.monotonic() + _RESTART_PAUSE

    def _reap(self, worker: _Worker) -> int:
        status = os.waitstatus_to_exitcode(os.waitpid(worker.pid, 0)[1])
        self._selector.unregister(worker.line)
        worker.line.close()
        self._workers.remove(worker)
        if worker in self._ready:
            self._ready.remove(worker)
        return status

    def _deal(self) -> None:
        if not self._ready:  # Clients wait in the backlog.
            time.sleep(_TICK)
            return
        with suppress(OSError), self._listener.accept()[0] as connection:
            for _ in range(len(self._ready)):
                self._ready.rotate()
                with suppress(OSError):  # It is dead, or hundreds of connections behind.
                    socket.send_fds(self._ready[0].line, [b"."], [connection.fileno()])
                    return

    def _stop(self) -> None:
        """A second Ctrl-C does not wait."""
        if self._is_listening:
            self._selector.unregister(self._listener)
        self._listener.close()
        for worker in self._workers:
            os.kill(worker.pid, signal.SIGTERM)
        deadline = time.monotonic() + _LONGEST_STOP
        while self._workers and time.monotonic() < deadline and signal.SIGINT not in self._signals[1:]:
            for key, _ in self._selector.select(_TICK):
                with suppress(ConnectionError):
                    if key.data.line.recv(1):
                        continue
                self._reap(key.data)
        for worker in list(self._workers):
            os.kill(worker.pid, signal.SIGKILL)
            self._reap(worker)
