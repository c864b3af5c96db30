"""Lets searches share a snapshot while the store stays as it was, and closes points in time behind them."""

import atexit
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from stdsearch.stores.cluster.client import Cluster
from stdsearch.stores.cluster.queries import STATE
from stdsearch.stores.cluster.settings import KeptSettings
from stdsearch.stores.cluster.snapshot import ClusterSnapshot, state_in

_IDLE_SECONDS = 2.0  # A rebuild waits for points in time, and they keep deleted files on disk.
_LONGEST_SECONDS = 60.0  # Well within the time for which a node keeps one that is not asked anything.
_MOST_UNCLOSED = 8  # A node keeps only so many. Past this, searches close them.


@dataclass(slots=True, eq=False)
class _Lease:
    snapshot: ClusterSnapshot
    ending: ExitStack
    readers: int = 1
    opened_at: float = field(default_factory=time.monotonic)


class SharedSnapshots:
    def __init__(self, cluster: Cluster, index: str, kept: KeptSettings) -> None:
        self._cluster, self._index, self._kept = cluster, index, kept
        self._changed = threading.Condition()
        self._latest: _Lease | None = None
        self._unclosed: list[_Lease] = []
        self._closer: threading.Thread | None = None
        self._idle_at = 0.0

    @contextmanager
    def current(self) -> Iterator[ClusterSnapshot]:
        """It shows every write that was published before this call."""
        if lease := self._borrowed():
            with self._reading(lease) as snapshot:
                if state_in(self._cluster.glance(self._index, STATE)) == snapshot.state:
                    yield snapshot
                    return
                self._retire(lease)
        with self._reading(self._opened()) as snapshot:
            yield snapshot

    def close(self) -> None:
        """Close what no search is reading. The next search begins afresh."""
        with self._changed:
            self._replace_latest(None)
            self._idle_at, closer = 0.0, self._closer
            self._changed.notify()
        if closer:
            closer.join()

    def _borrowed(self) -> _Lease | None:
        with self._changed:
            if self._latest and time.monotonic() - self._latest.opened_at > _LONGEST_SECONDS:
                self._replace_latest(None)
            if self._latest:
                self._latest.readers += 1
            return self._latest

    def _opened(self) -> _Lease:
        with ExitStack() as ending:
            moment = ending.enter_context(self._cluster.point_in_time(self._index))
            lease = _Lease(ClusterSnapshot(moment, self._index, self._kept), ending.pop_all())
        with self._changed:
            self._replace_latest(lease if lease.snapshot.state else None)
        return lease

    @contextmanager
    def _reading(self, lease: _Lease) -> Iterator[ClusterSnapshot]:
        try:
            yield lease.snapshot
        except Exception:  # The node may have lost it.
            self._retire(lease)
            raise
        finally:
            self._give_back(lease)

    def _retire(self, lease: _Lease) -> None:
        with self._changed:
            if lease is self._latest:
                self._replace_latest(None)

    def _replace_latest(self, lease: _Lease | None) -> None:
        old, self._latest = self._latest, lease
        if old and not old.readers:
            self._unclosed.append(old)
            self._changed.notify()

    def _give_back(self, lease: _Lease) -> None:
        with self._changed:
            lease.readers -= 1
            self._idle_at = time.monotonic() + _IDLE_SECONDS
            if not lease.readers and lease is not self._latest:
                self._unclosed.append(lease)
                self._changed.notify()
            if not self._closer:
                self._closer = threading.Thread(target=self._close_behind, daemon=True)
                self._closer.start()
            surplus = self._unclosed.pop() if len(self._unclosed) > _MOST_UNCLOSED else None
        if surplus:
            surplus.ending.close()

    def _close_behind(self) -> None:
        atexit.register(close := lambda: self.close())  # For a program that never closes its archive.
        while lease := self._next_to_close():
            lease.ending.close()
        atexit.unregister(close)

    def _next_to_close(self) -> _Lease | None:
        """None once the store is idle, which ends the closer."""
        with self._changed:
            while not self._unclosed and (left := self._idle_at - time.monotonic()) > 0:
                self._changed.wait(left)
            if not self._unclosed:
                self._replace_latest(None)
            if self._unclosed:
                return self._unclosed.pop()
            self._closer = None
            return None
