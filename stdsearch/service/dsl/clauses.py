"""Reads a query into what to search for and its filters."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import reduce
from operator import and_
from typing import Any, TypeAlias

from stdsearch.query.filters import Filters
from stdsearch.query.parsing import parse_query as parse_text
from stdsearch.query.ranges import Range
from stdsearch.query.tree import Expression
from stdsearch.search.hits import HIT_FIELDS
from stdsearch.search.options import Method
from stdsearch.service.dsl.dates import period
from stdsearch.service.dsl.parsing import RefusalError, flag, listed, object_of, only_item, text

MOST_CLAUSES = 100
MOST_DATES = 100
MOST_VALUES = 10_000
DEEPEST_BOOL = 5

_BOUNDS = {"gt": ">", "gte": ">=", "lt": "<", "lte": "<="}
_HIT_ID = re.compile(r"#[0-9a-f]{16}$")
# These belong to a hit and not to its recording, so no store can select by them.
_PER_HIT = {*HIT_FIELDS, "source_index", "source_id", "metadata.source_index", "metadata.source_id"}


@dataclass(frozen=True, slots=True)
class SpokenTerm:
    term: str
    pronunciation: str | None = None
    method: Method = Method.RERANKED
    all: bool = False

    @classmethod
    def parse(cls, body: Any) -> "SpokenTerm":
        if isinstance(body, str):
            return cls(body)
        keys = object_of(body, "spoken_term", ("term", "pronunciation", "method", "all"))
        sound = keys.get("pronunciation")
        return cls(
            text(keys.get("term"), "spoken_term.term"),
            None if sound is None else text(sound, "spoken_term.pronunciation"),
            Method.named(text(keys.get("method", Method.RERANKED), "spoken_term.method")),
            flag(keys.get("all", False), "spoken_term.all"),
        )


@dataclass(frozen=True, slots=True)
class SpokenQuery:
    query: Expression
    method: Method = Method.RERANKED

    @classmethod
    def parse(cls, body: Any) -> "SpokenQuery":
        keys = object_of(
            {"query": body} if isinstance(body, str) else body, "spoken_query", ("query", "method")
        )
        method = Method.named(text(keys.get("method", Method.RERANKED), "spoken_query.method"))
        return cls(parse_text(text(keys.get("query"), "spoken_query.query")), method)


Spoken: TypeAlias = SpokenTerm | SpokenQuery
SPOKEN_CLAUSES: dict[str, type[Spoken]] = {"spoken_term": SpokenTerm, "spoken_query": SpokenQuery}


def parse_query(query: Any) -> tuple[Spoken, Filters]:
    reader = _Reader()
    filters = reader.clause(query, "query", depth=0, is_scored=True)
    if len(reader.terms) != 1:
        raise RefusalError(
            f"[query] must have exactly one [spoken_term] or [spoken_query], found {len(reader.terms)}"
        )
    return reader.terms[0], filters


class _Reader:
    def __init__(self) -> None:
        self.terms: list[Spoken] = []
        self._now = datetime.now(UTC)
        self._left = {"clauses": MOST_CLAUSES, "values": MOST_VALUES, "dates": MOST_DATES}
        self._limits = dict(self._left)

    def clause(self, clause: Any, place: str, depth: int, is_scored: bool) -> Filters:
        self._spend("clauses", 1)
        kind, body = only_item(clause, place)
        match kind:
            case "spoken_term" | "spoken_query" if is_scored:
                self.terms.append(SPOKEN_CLAUSES[kind].parse(body))
                return Filters()
            case "spoken_term" | "spoken_query":
                raise RefusalError(f"[{kind}] is not supported under [filter] or [must_not]; use [must]")
            case "bool":
                return self._bool(body, depth + 1, is_scored)
            case "match_all":
                object_of(body, kind, ())
                return Filters()
            case "term":
                field, value = only_item(body, kind)
                if isinstance(value, dict):
                    value = object_of(value, kind, ("value",)).get("value")
                return self._any_of(kind, field, [value])
            case "terms":
                return self._any_of(kind, *only_item(body, kind))
            case "ids":
                return self._any_of(kind, "_id", listed(object_of(body, kind, ("values",)).get("values", [])))
            case "range":
                return self._range(*only_item(body, kind))
        raise RefusalError(
            f"query [{kind}] is not supported; "
            "use spoken_term, spoken_query, bool, term, terms, ids, range or match_all"
        )

    def _bool(self, body: Any, depth: int, is_scored: bool) -> Filters:
        if depth > DEEPEST_BOOL:
            raise RefusalError(f"[bool] is nested more than {DEEPEST_BOOL} deep")
        parts = []
        for role, clauses in object_of(body, "bool", ("must", "filter", "must_not")).items():
            for clause in listed(clauses):
                part = self.clause(clause, role, depth, is_scored and role == "must")
                parts.append(~part if role == "must_not" else part)
        return reduce(and_, parts, Filters())

    def _any_of(self, kind: str, field: str, values: Any) -> Filters:
        if not isinstance(values, list):
            raise RefusalError(f"[{kind}] on [{field}] takes a list of values; a lookup is not supported")
        if not all(isinstance(value, str | int | float) for value in values):
            raise RefusalError(f"a value of [{kind}] on [{field}] must be a string, a number or a boolean")
        self._spend("values", len(values))
        name, names = field.removesuffix(".keyword"), [str(value) for value in values]
        if name == "_id" and any(map(_HIT_ID.search, names)):
            raise RefusalError(f"[{kind}] takes the ids of recordings, not the [_id] of a hit")
        if name in ("recording", "_id"):
            return Filters.of(recording=names)
        if name == "speaker":
            return Filters.of(speaker=names)
        if _is_date(field):
            self._spend("dates", len(values))
            periods = [period(value, self._now) for value in values]
            outside_all = Filters(excluded=tuple(Filters(since=first, until=last) for first, last in periods))
            return ~outside_all
        if name in _PER_HIT or name.startswith("_"):
            raise RefusalError(
                f"[{kind}] on [{field}] is not supported; filter on recording, speaker, date or metadata.NAME"
            )
        return Filters.of(where={name.removeprefix("metadata."): values})

    def _range(self, field: str, body: Any) -> Filters:
        if not _is_date(field):
            return self._field_range(field.removesuffix(".keyword"), body)
        # Even without bounds, a range leaves out what has no date.
        filters = Filters(since=-(10**15))
        for bound, value in object_of(body, "range", _BOUNDS).items():
            if value is not None:
                first, last = period(value, self._now)
                edge = {"gt": last + 1, "gte": first, "lt": first - 1, "lte": last}[bound]
                filters &= Filters(since=edge) if bound.startswith("g") else Filters(until=edge)
        return filters

    def _field_range(self, name: str, body: Any) -> Filters:
        if name in _PER_HIT or name.startswith("_"):
            raise RefusalError(f"[range] on [{name}] is not supported; filter on date or metadata.NAME")
        bounds = {key: it for key, it in object_of(body, "range", _BOUNDS).items() if it is not None}
        if not bounds:
            raise RefusalError(f"[range] on [{name}] needs a bound")
        key = name.removeprefix("metadata.")
        return Filters(ranges=tuple(Range(key, _BOUNDS[bound], str(it)) for bound, it in bounds.items()))

    def _spend(self, what: str, amount: int) -> None:
        self._left[what] -= amount
        if self._left[what] < 0:
            raise RefusalError(f"[query] has more than {self._limits[what]} {what}")


def _is_date(field: str) -> bool:
    return field.removesuffix(".keyword") in ("date", "metadata.date")
