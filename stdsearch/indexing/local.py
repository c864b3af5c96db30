"""Runs batches on this machine's cores."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from stdsearch.indexing.batches import BATCH_BYTES, BATCH_INPUTS, Input, Work
from stdsearch.indexing.report import Failure, Report

MAX_CRASHES = 3
_OBJECTS_PER_COLLECTION = 200_000


def crash_report(item: Input) -> Report:
    return set_aside(item, f"after it killed its worker {MAX_CRASHES} times. It may need more memory.")


def set_aside(item: Input, cause: str) -> Report:
    files = ", ".join(file.name for file in item.files) or item.name
    return Report(inputs=1, failures=(Failure(item.name, f"{files}: set aside {cause}"),))


class Target(Protocol):
    def index_batch(self, batch: Sequence[Input]) -> Report: ...

    def close(self) -> None: ...


Opener: TypeAlias = Callable[[str], Target]
"""Opens the archive at an address. It travels to other processes."""


@dataclass(frozen=True, slots=True)
class LocalCores:
    """A `Runner` on `processes` processes, by default one a core. It reads no further than they need."""

    open: Opener
    processes: int | None = None

    def __call__(self, work: Work, address: str) -> Iterator[Report]:
        import loky

        size, done_here = self.processes or loky.cpu_count(), 0.0
        with (
            closing(self.open(address)) as target,
            closing(_Pool(size, address, self.open)) as pool,
        ):
            for item in work:
                if isinstance(item, Report):
                    yield item
                # A small job is over before processes would have started. In a large one, this first part
                # compiles the kernels once for all of them.
                elif size == 1 or done_here < 1.5:
                    done_here += max(sum(part.size for part in item) / BATCH_BYTES, len(item) / BATCH_INPUTS)
                    yield target.index_batch(item)
                else:
                    pool.submit(item)
                    yield from pool.drain(leaving=2 * size)
            yield from pool.drain(leaving=0)


class _Pool:
    """Loky's processes, unlike the standard ones, need no `__main__` guard in the caller's script."""

    def __init__(self, size: int, address: str, opener: Opener) -> None:
        self.size = size
        self._store = address, opener
        self._executor: Any = None
        self._running: dict[Future[Report], list[Input]] = {}

    def submit(self, batch: list[Input]) -> None:
        self._running[self._start(batch)] = batch

    def drain(self, leaving: int) -> Iterator[Report]:
        from loky import BrokenProcessPool

        while len(self._running) > leaving:
            finished = next(iter(wait(self._running, return_when=FIRST_COMPLETED).done))
            if isinstance(finished.exception(), BrokenProcessPool):
                yield from self._find_the_culprit()
            else:
                del self._running[finished]
                yield finished.result()

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=bool(self._running))
            self._executor = None

    def _start(self, batch: list[Input]) -> Future[Report]:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        self._executor = self._executor or ProcessPoolExecutor(
            self.size, initializer=_serve, initargs=(os.getpid(),)
        )
        try:
            return self._executor.submit(_index, *self._store, batch)
        except BrokenProcessPool as error:
            failed: Future[Report] = Future()
            failed.set_exception(error)
            return failed

    def _find_the_culprit(self) -> Iterator[Report]:
        """A process died and took the pool with it. Do the unfinished inputs one at a time."""
        from loky import BrokenProcessPool

        self.close()
        suspects = [item for batch in self._running.values() for item in batch]
        self._running.clear()
        for item in suspects:
            for _ in range(MAX_CRASHES):
                try:
                    yield self._start([item]).result()
                    break
                except BrokenProcessPool:
                    self.close()
            else:
                yield crash_report(item)


def end_with_parent(parent: int | None = None) -> None:
    """Exit this process if its parent is killed."""
    parent = parent or os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _serve(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    end_with_parent(parent)
    # A batch's words hold no cycles, and looking for some would take a seventh of the time.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)


_opened: dict[str, Target] = {}


def _index(address: str, opener: Opener, batch: list[Input]) -> Report:
    if address not in _opened:
        _opened[address] = opener(address)
    return _opened[address].index_batch(batch)
