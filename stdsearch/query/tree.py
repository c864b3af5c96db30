"""A query as a value. Parts compose with `&`, `|` and `~`, and `str` gives text that parses back."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from stdsearch.errors import UsageError
from stdsearch.phonetics.spelling import spelling_tokens
from stdsearch.transcript import Term

MOST_TERMS = 200
DEEPEST = 32
Unit: TypeAlias = Literal["seconds", "words"]


def _check_amount(amount: float) -> None:
    if not 0 <= amount < math.inf:
        raise UsageError(f"A time or a distance is a number from 0 up, not {amount}.")


@dataclass(frozen=True, slots=True)
class Scope:
    """Who says a term, on which channel, and within how many seconds of the start or the end."""

    speaker: str | None = None
    channel: str | None = None
    first: float | None = None
    last: float | None = None

    def __post_init__(self) -> None:
        for seconds in (self.first, self.last):
            _check_amount(seconds or 0)

    def __and__(self, other: "Scope") -> "Scope":
        for name in ("speaker", "channel"):
            if len({getattr(self, name), getattr(other, name)} - {None}) > 1:
                raise UsageError(f"A term cannot have two {name}s. Write it twice, joined by OR or AND.")
        first, last = (
            min((it for it in pair if it is not None), default=None)
            for pair in ((self.first, other.first), (self.last, other.last))
        )
        return Scope(self.speaker or other.speaker, self.channel or other.channel, first, last)

    def __str__(self) -> str:
        names = {"BY": self.speaker, "ON": self.channel}
        times = {"FIRST": self.first, "LAST": self.last}
        return "".join(
            [f" {word} {_quoted(name)}" for word, name in names.items() if name is not None]
            + [f" {word}/{_plain(seconds)}s" for word, seconds in times.items() if seconds is not None]
        )


class Expression:
    """What a recording must hold."""

    __slots__ = ()

    def __and__(self, other: "Expression") -> "Expression":
        return And((*_parts(self, And), *_parts(other, And)))

    def __or__(self, other: "Expression") -> "Expression":
        return Or((*_parts(self, Or), *_parts(other, Or)))

    def __invert__(self) -> "Expression":
        return Not(self)

    def __bool__(self) -> bool:
        raise UsageError("Join the parts of a query with &, | and ~, not with and, or and not.")

    def near(self, other: "Expression", *, seconds: float | None = None, words: int | None = None) -> "Near":
        """With at most so many seconds, or words, between the two."""
        if (seconds is None) == (words is None):
            raise UsageError("Give a distance either in seconds or in words.")
        return Near(self, other, words or seconds or 0, "seconds" if words is None else "words")

    def before(
        self, other: "Expression", *, seconds: float | None = None, words: int | None = None
    ) -> "Near":
        return replace(self.near(other, seconds=seconds, words=words), is_ordered=True)

    def not_near(
        self, other: "Expression", *, seconds: float | None = None, words: int | None = None
    ) -> "Near":
        return replace(self.near(other, seconds=seconds, words=words), is_negated=True)

    def by(self, speaker: str) -> "Expression":
        return self.within(Scope(speaker=speaker))

    def on(self, channel: str) -> "Expression":
        return self.within(Scope(channel=channel))

    def first(self, seconds: float) -> "Expression":
        """Beginning within so many seconds of the recording's start."""
        return self.within(Scope(first=seconds))

    def last(self, seconds: float) -> "Expression":
        """Ending within so many seconds of its last word."""
        return self.within(Scope(last=seconds))

    def within(self, scope: Scope) -> "Expression":
        """With every term in it so restricted."""
        match self:
            case Said() | Written():
                return replace(self, scope=self.scope & scope)
            case And(parts) | Or(parts):
                return replace(self, parts=tuple(part.within(scope) for part in parts))
            case Not(part):
                return Not(part.within(scope))
            case Near(left, right):
                return replace(self, left=left.within(scope), right=right.within(scope))
        raise TypeError(self)

    @property
    def children(self) -> tuple["Expression", ...]:
        return ()

    def nodes(self) -> list["Expression"]:
        """All of them, from the left. Refuses a query that is past the limits."""
        found, waiting, terms = [], [(self, 1)], 0
        while waiting:
            node, depth = waiting.pop()
            terms += not node.children
            if depth > DEEPEST or terms > MOST_TERMS:
                raise UsageError(f"A query can have {MOST_TERMS} terms, and be nested {DEEPEST} deep.")
            found.append(node)
            waiting += [(child, depth + 1) for child in reversed(node.children)]
        return found


@dataclass(frozen=True, slots=True)
class Said(Expression):
    """The term's matches, exactly as `search` gives them. One that `is_bare` was typed without quotes."""

    text: str
    pronunciation: str | None = None
    scope: Scope = Scope()
    is_bare: bool = field(default=False, compare=False, repr=False, kw_only=True)

    @property
    def term(self) -> Term:
        return Term(self.text, self.pronunciation) if self.pronunciation else Term.parse(self.text)

    def __str__(self) -> str:
        return _quoted("|".join(filter(None, (self.text, self.pronunciation)))) + str(self.scope)


@dataclass(frozen=True, slots=True)
class Written(Expression):
    """Some recogniser wrote it so, letter case and punctuation aside; or began a word so."""

    text: str
    is_prefix: bool = False
    scope: Scope = Scope()
    is_bare: bool = field(default=False, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if not spelling_tokens(self.text):
            raise UsageError(f'"{self.text}" has no letter or digit to look for.')

    def __str__(self) -> str:
        return f"={_quoted(self.text)}{'*' * self.is_prefix}{self.scope}"


@dataclass(frozen=True, slots=True)
class And(Expression):
    parts: tuple[Expression, ...]

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.parts

    def __str__(self) -> str:
        return " AND ".join(map(_nested, self.parts))


@dataclass(frozen=True, slots=True)
class Or(Expression):
    parts: tuple[Expression, ...]

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.parts

    def __str__(self) -> str:
        return " OR ".join(map(_nested, self.parts))


@dataclass(frozen=True, slots=True)
class Not(Expression):
    part: Expression

    @property
    def children(self) -> tuple[Expression, ...]:
        return (self.part,)

    def __str__(self) -> str:
        return f"NOT {_nested(self.part)}"


@dataclass(frozen=True, slots=True)
class Near(Expression):
    """Two mentions with at most `distance` between them. Negated, a `left` that has no such `right`."""

    left: Expression
    right: Expression
    distance: float
    unit: Unit
    is_ordered: bool = False
    is_negated: bool = False

    def __post_init__(self) -> None:
        _check_amount(self.distance)
        if not (_has_places(self.left) and _has_places(self.right)):
            raise UsageError(
                "NEAR and BEFORE join terms, or terms in ( OR ). What has AND or NOT is at no one place: "
                "write (a NEAR/10s c) AND (b NEAR/10s c)."
            )

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.left, self.right

    def __str__(self) -> str:
        word = "NOT " * self.is_negated + ("BEFORE" if self.is_ordered else "NEAR")
        distance = _plain(self.distance) + "s" * (self.unit == "seconds")
        return f"{_nested(self.left)} {word}/{distance} {_nested(self.right)}"


def _has_places(part: Expression) -> bool:
    return (
        all(map(_has_places, part.parts)) if isinstance(part, Or) else isinstance(part, Said | Written | Near)
    )


def _parts(node: Expression, kind: type[And | Or]) -> tuple[Expression, ...]:
    if not isinstance(node, Expression):
        raise UsageError(f"{node!r} is not a part of a query. Write Said({node!r}).")
    return node.children if isinstance(node, kind) else (node,)


def _nested(node: Expression) -> str:
    return f"({node})" if node.children else str(node)


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _plain(number: float) -> str:
    return f"{number:f}".rstrip("0").rstrip(".")
