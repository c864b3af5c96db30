"""Searches the store, once for all who ask the same thing at about the same time."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from cachetools import TTLCache

from stdsearch.archive import Archive
from stdsearch.questions.documents import Holdings
from stdsearch.service.dsl.parsing import RefusalError
from stdsearch.service.gateway.clauses import Question
from stdsearch.stores.followed import Followed

MOST_DOCUMENTS = 500_000
MOST_WAITING = 200
_KEPT_SECONDS = 60
_KEPT_BYTES = 512 << 20
_BYTES_PER_DOCUMENT = 400
_THREADS = 2


class Finder:
    """What it keeps knows of no caller. It is dropped when the follower or a setting changes the store."""

    def __init__(self, archive: Archive, most_documents: int = MOST_DOCUMENTS) -> None:
        self._archive, self._most = archive, most_documents
        self._threads = ThreadPoolExecutor(_THREADS, "search")
        self._kept = TTLCache[Question, Holdings](_KEPT_BYTES, _KEPT_SECONDS, getsizeof=_weight)
        self._running: dict[Question, asyncio.Future[Holdings]] = {}
        self._state: object = None
        self._outdated: set[Question] = set()

    async def followed(self) -> Followed | None:
        """As the store has it now. Call it before `find`, which then gives nothing older."""
        settings, lag = await asyncio.to_thread(lambda: (self._archive.settings(), self._archive.lag()))
        if (state := (settings, lag and lag.changed_at)) != self._state:
            self._state, self._outdated = state, {*self._running}
            self._kept.clear()
        return settings.followed

    async def find(self, question: Question) -> Holdings:
        if question in self._outdated:  # It began before the change. One fresh search serves all who wait.
            await asyncio.wait([self._running[question]])
        if kept := self._kept.get(question):
            return kept
        if question not in self._running:
            if len(self._running) >= MOST_WAITING:
                reason = f"{MOST_WAITING} spoken clauses are waiting already. Try again."
                raise RefusalError(reason, "rejected_execution_exception", 429)
            search = partial(
                self._archive.documents, question.query, most=self._most, options=question.options
            )
            self._running[question] = asyncio.wrap_future(self._threads.submit(search))
            self._running[question].add_done_callback(partial(self._finish, question))
        return await asyncio.shield(self._running[question])  # One caller's leaving must not fail the rest.

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _finish(self, question: Question, search: asyncio.Future[Holdings]) -> None:
        del self._running[question]
        if not (search.cancelled() or search.exception() or question in self._outdated):
            self._kept[question] = search.result()
        self._outdated.discard(question)


def _weight(holdings: Holdings) -> int:
    """At most the whole room, so that even the largest answer is kept."""
    packed = sum(len(it.packed) for it in holdings.recordings)
    return min(packed + _BYTES_PER_DOCUMENT * (len(holdings.documents) + 1), _KEPT_BYTES)
