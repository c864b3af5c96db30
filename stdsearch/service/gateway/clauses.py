"""Finds the spoken clauses of a search, wherever a query may stand, and says what each needs."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from stdsearch.query.tree import Expression, Near, Said, Written
from stdsearch.search.options import Options
from stdsearch.service.dsl.clauses import SPOKEN_CLAUSES, Spoken, SpokenQuery
from stdsearch.service.dsl.parsing import Json, RefusalError, only_item
from stdsearch.stores.followed import Followed
from stdsearch.transcript import Term

DEEPEST = 200
_HALF_A_PAIR = re.compile("[\ud800-\udfff]")
_UNSCORED = {"filter", "must_not", "post_filter", "background_filter", "nested_filter", "negative"}
_QUERIES = _UNSCORED | {
    "query",
    "must",
    "should",
    "queries",
    "positive",
    "organic",
    "rescore_query",
    "highlight_query",
}
_AGGREGATIONS = {"aggs", "aggregations"}
# What these hold is the caller's data, or is keyed by the names of fields.
_OPAQUE = {"params", "meta", "document", "documents", "doc", "term", "terms", "match", "range"}


@dataclass(frozen=True, slots=True)
class Question:
    """What the store is asked. Equal ones share a search."""

    query: Expression
    options: Options

    @classmethod
    def of(cls, spoken: Spoken) -> "Question":
        if isinstance(spoken, SpokenQuery):
            return cls(spoken.query, Options(spoken.method, None))
        typed = Term.parse(spoken.term)
        said = Said(typed.text, spoken.pronunciation or typed.pronunciation)
        return cls(said, Options(spoken.method, None, spoken.all))

    def fields(self, followed: Followed) -> set[str]:
        """Those whose values its answer would give away."""
        needed: list[str | None] = [followed.text]
        for node in self.query.nodes():
            if isinstance(node, Said | Written):
                is_timed = (node.scope.first, node.scope.last) != (None, None)
                needed += [followed.speaker] if node.scope.speaker is not None else []
            else:
                is_timed = isinstance(node, Near)
                needed.append(followed.id)
            needed += [followed.start, followed.end] if is_timed else []
        return {name for name in needed if name}


@dataclass(frozen=True, slots=True)
class Role:
    is_scored: bool = True
    is_negated: bool = False
    is_in_aggregation: bool = False

    def under(self, key: str) -> "Role":
        if key not in _UNSCORED:
            return self
        return replace(self, is_scored=False, is_negated=self.is_negated != (key == "must_not"))


@dataclass(frozen=True, slots=True)
class Clause:
    """`node` is the object in the body that it stands in. `common` has its `boost` and `_name`."""

    node: Json
    question: Question
    common: Json
    role: Role

    def become(self, query: Json) -> None:
        self.node.clear()
        self.node["bool"] = {"must": query, **self.common}


def nodes_in(body: Any) -> list[tuple[Json, Role]]:
    """The clauses, yet unread."""
    return [*_walk(body, Role(), False, 0)]


def parsed(node: Json, role: Role) -> Clause:
    kind, body = only_item(node, "query")
    common = {}
    if _HALF_A_PAIR.search(json.dumps(body, ensure_ascii=False, default=str)):
        raise RefusalError(f"[{kind}] holds half of a surrogate pair")
    if isinstance(body, dict):
        common = {key: body[key] for key in ("boost", "_name") if key in body}
        body = {key: value for key, value in body.items() if key not in common}
    return Clause(node, Question.of(SPOKEN_CLAUSES[kind].parse(body)), common, role)


def _walk(value: Any, role: Role, is_query: bool, depth: int) -> Iterator[tuple[Json, Role]]:
    if depth > DEEPEST:
        raise RefusalError(f"The body is nested more than {DEEPEST} deep")
    if isinstance(value, list):
        for item in value:
            yield from _walk(item, role, is_query, depth + 1)
    elif isinstance(value, dict) and is_query and value.keys() & SPOKEN_CLAUSES:
        yield value, role
    elif isinstance(value, dict):
        for key, inner in value.items():
            if key in _AGGREGATIONS:
                yield from _walk(_named(inner), replace(role, is_in_aggregation=True), False, depth + 1)
            elif key in ("filters", "adjacency_matrix") and isinstance(inner, dict):
                yield from _walk(_named(inner.get("filters")), role.under("filter"), True, depth + 1)
            elif key not in _OPAQUE:
                yield from _walk(inner, role.under(key), key in _QUERIES, depth + 1)


def _named(value: Any) -> Any:
    """Without the names, which are the caller's and may be anything."""
    return [*value.values()] if isinstance(value, dict) else value
