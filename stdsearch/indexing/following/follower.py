"""Runs rounds, and keeps in the store what is followed and how far behind it is."""

import logging
import secrets
import threading
import time
from collections.abc import Collection
from contextlib import closing, suppress
from dataclasses import fields, replace

from stdsearch.errors import StdsearchError, UsageError
from stdsearch.indexing.bridge import IndexSource
from stdsearch.indexing.following.checkpoint import Checkpoint, note_lag
from stdsearch.indexing.following.round import Round, SupersededError, Target, still_followed
from stdsearch.indexing.report import Report
from stdsearch.stores.connection import Connection
from stdsearch.stores.followed import Followed
from stdsearch.stores.settings import Settings

_READING = [field.name for field in fields(IndexSource) if field.name != "url"]
_log = logging.getLogger(__name__)


def source_of(followed: Followed) -> IndexSource:
    return IndexSource(followed.url, **{name: getattr(followed, name) for name in _READING})


def described(source: IndexSource) -> Followed:
    cluster, _, index = source.address.shown.rstrip("/").rpartition("/")
    reading = {name: getattr(source, name) for name in _READING}
    return replace(Followed(cluster, index, **reading), keep=tuple(source.keep), name=source.recognizer)


class Follower:
    """`source` may hold credentials, which `followed` never does. `restore` has recordings to let in."""

    def __init__(
        self,
        target: Target,
        source: IndexSource,
        followed: Followed,
        connection: Connection | None,
        restore: Collection[str],
    ) -> None:
        self._target, self._store = target, target.store
        self._source, self._followed, self._connection = source, followed, connection
        self._restore = frozenset(restore)
        self._turn: int | None = None
        self._is_first = self._is_unsettled = True

    def round(self, *, allow_mass_deletion: bool = False) -> Report:
        began = time.time()
        try:
            # A field that was once there is not misspelled. It can go with the last index that mapped it.
            known = self._store.settings().followed
            optional = (known.end, known.speaker, known.date, *known.keep) if known else ()
            with closing(self._source.open(self._connection, self._followed.changed, optional)) as index:
                index.check()
                followed = self._take_turn(began)
                work = Round(self._target, self._source, index, followed)
                self._ask_again(work.checkpoint)
                self._is_unsettled = True
                report = work.run(allow_mass_deletion=allow_mass_deletion)
                self._is_unsettled = False
        except SupersededError:
            raise
        except StdsearchError as error:
            with suppress(StdsearchError):  # The store itself may be what failed.
                if (known := self._store.settings().followed) and known.url == self._followed.url:
                    note_lag(self._store, error=str(error))
            raise
        news = {"changed_at": began} if report.indexed or report.removed else {}
        note_lag(self._store, synced_at=began, failed=len(work.checkpoint.failed), error=None, **news)
        return report

    def run(self, interval: float, stop: threading.Event) -> Report:
        """Until `stop`. Only a mistake in the arguments, or another follower, ends it sooner."""
        total, said = Report(), None
        while not stop.is_set():
            try:
                report, said = self.round(), None
            except StdsearchError as error:
                if isinstance(error, SupersededError) or (isinstance(error, UsageError) and not self._turn):
                    raise
                if str(error) != said:
                    _log.warning("%s Trying again every %g s.", said := str(error), interval)
            else:
                total += replace(report, failures=())  # They would pile up without end.
                if report.indexed or report.removed:
                    _log.info("Recordings: %d indexed, %d removed.", report.indexed, report.removed)
            stop.wait(interval)
        return total

    def _take_turn(self, now: float) -> Followed:
        """A new one after any round that broke off, since workers may still hold its batches."""
        current = still_followed(self._store, self._turn) if self._turn else None
        if current and not self._is_unsettled:
            return current
        turn = 1 + secrets.randbits(48)

        def taken(settings: Settings) -> Settings:
            old = settings.followed or replace(self._followed, since=now)
            own = replace(self._followed, deleted=old.deleted, since=old.since, turn=turn)
            return replace(settings, followed=own)

        self._store.change_settings(taken)
        self._turn = turn
        return still_followed(self._store, turn)

    def _ask_again(self, checkpoint: Checkpoint) -> None:
        """When a follower starts, for the recordings that failed, and those to be restored."""
        if not self._is_first:
            return
        checkpoint.pending |= checkpoint.failed
        if restore := self._restore:
            for row in checkpoint.all_rows():
                if row.recording in restore:
                    checkpoint.pending.setdefault(row.recording, set()).add(row.handle)
            checkpoint.save()
            self._store.change_settings(lambda old: old.with_deleted(lambda deleted: deleted - restore))
        self._is_first = False
