"""Replaces the spoken clauses of one caller's searches with the matching documents that they may read."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar

from stdsearch.errors import NotAllowedError
from stdsearch.questions.documents import Holdings, Selection
from stdsearch.service.dsl.parsing import ILLEGAL_ARGUMENT, RefusalError
from stdsearch.service.gateway.access import Access, Target
from stdsearch.service.gateway.clauses import Clause, Question
from stdsearch.service.gateway.finding import Finder
from stdsearch.service.gateway.scoring import query_for
from stdsearch.service.gateway.showing import Shown
from stdsearch.service.gateway.upstream import ClusterRefusalError, Headers, Upstream
from stdsearch.stores.followed import Followed

MOST_QUESTIONS = 100
MOST_PLACED = 2_000_000
_Result = TypeVar("_Result")


class Rewriter:
    """For one request. The searches of an `_msearch` share its checks and its limits."""

    def __init__(self, upstream: Upstream, finder: Finder, followed: Followed, headers: Headers) -> None:
        self._upstream, self._finder, self._followed, self._headers = upstream, finder, followed, headers
        self._done: dict[Hashable, asyncio.Task[Any]] = {}
        self._questions: set[Question] = set()
        self._placed = 0
        self.warnings: set[str] = set()

    async def rewrite(self, clauses: Sequence[Clause], target: Target) -> Shown:
        """Changes the clauses in place."""
        self._questions |= {it.question for it in clauses}
        if len(self._questions) > MOST_QUESTIONS:
            raise RefusalError(
                f"A request may have {MOST_QUESTIONS} different spoken clauses", ILLEGAL_ARGUMENT
            )
        access = Access(self._upstream, self._headers, target)
        readable = await self._once(target, lambda: self._readable_fields(access))
        of_query: dict[Question, Selection] = {}
        of_buckets: dict[Question, Selection] = {}
        for clause in clauses:
            question, role = clause.question, clause.role
            selection = await self._once(
                (target, question), partial(self._select, question, access, readable)
            )
            self._placed += len(selection.scores)
            if self._placed > MOST_PLACED:
                reason = f"The spoken clauses of a request may match {MOST_PLACED:,} documents in all"
                raise RefusalError(reason, ILLEGAL_ARGUMENT)
            clause.become(await asyncio.to_thread(query_for, selection.scores, is_scored=role.is_scored))
            if not role.is_negated:
                (of_buckets if role.is_in_aggregation else of_query)[question] = selection
        return Shown(self._followed, readable, [*of_query.values()], [*of_buckets.values()])

    async def _once(self, key: Hashable, work: Callable[[], Awaitable[_Result]]) -> _Result:
        if key not in self._done:
            self._done[key] = asyncio.ensure_future(work())
        return await self._done[key]

    async def _readable_fields(self, access: Access) -> dict[str, set[str]]:
        """By field, the indices. The first request is also the one that a stranger fails."""
        followed = self._followed
        with_text = await access.indices_showing(followed.text)

        async def showing(name: str) -> set[str]:
            if name in (followed.text, "_id") or not with_text:
                return with_text
            try:
                return await access.indices_showing(name)
            except (ClusterRefusalError, RefusalError) as error:
                if (error.reply if isinstance(error, ClusterRefusalError) else error).status != 400:
                    raise
                return set()  # A field that cannot be searched cannot be shown to be readable.

        names = [
            it for it in (followed.text, followed.id, followed.start, followed.end, followed.speaker) if it
        ]
        return dict(zip(names, await asyncio.gather(*map(showing, names)), strict=True))

    async def _select(self, question: Question, access: Access, readable: dict[str, set[str]]) -> Selection:
        indices = with_text = readable[self._followed.text]
        if not with_text:  # As the cluster's own queries treat a field that is hidden or absent.
            self.warnings.add("Spoken clauses match nothing: these indices show you no transcript field")
            return Holdings(question.query, (), set()).seen_with(set())
        for name in sorted(question.fields(self._followed)):
            if not (indices := indices & readable[name]):
                raise NotAllowedError(f"[spoken_query] needs the field [{name}], which you cannot read here")
        if indices != with_text:
            self.warnings.add("A spoken_query leaves out indices that do not show you a field which it needs")
        holdings = await self._finder.find(question)
        return await asyncio.to_thread(holdings.seen_with, await access.readable(holdings.documents, indices))
