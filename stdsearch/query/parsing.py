"""Reads a query's text. From the tightest: BY, ON, FIRST and LAST; NEAR and BEFORE; NOT; AND; OR."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from stdsearch.errors import UsageError
from stdsearch.query.tokens import QuerySyntaxError, Token, tokens_of
from stdsearch.query.tree import DEEPEST, Expression, Near, Said, Scope, Unit, Written
from stdsearch.transcript import Term

_SECONDS = {"s": 1, "sec": 1, "秒": 1, "m": 60, "min": 60, "分": 60}
_WORDS = ("", "w", "語")
_PROXIMITY = ("NEAR", "BEFORE")
_STARS = "*＊"


def parse_query(text: str) -> Expression:
    """Raises QuerySyntaxError, which points at the place."""
    parser = _Parser(text)
    query = parser.either()
    parser.expect("end")
    query.nodes()  # Which holds it to the limits.
    return query


class _Parser:
    def __init__(self, query: str) -> None:
        self._query, self._tokens = query, list(tokens_of(query))
        self._at = self._depth = 0

    def either(self) -> Expression:
        found = self._all()
        while self._take("OR"):
            found |= self._all()
        return found

    def expect(self, kind: str, opening: Token | None = None) -> None:
        token = self._peek()
        if self._take(kind):
            return
        if opening and token.kind == "end":
            raise self._error(opening, "this bracket is never closed. Add ).")
        if token.kind == ")":
            raise self._error(token, "this bracket was never opened. Take it out, or add (.")
        if (word := token.text.split()[0].upper() if token.kind == "text" else "") in ("AND", "OR", "NOT"):
            raise self._error(token, f"operators are in capitals. Write {word}.")
        raise self._error(
            token, "an operator is missing. Put AND or OR here, or quote the whole as one term."
        )

    def _all(self) -> Expression:
        found = self._negated()
        while self._take("AND") or self._peek().kind == "NOT":
            found &= self._negated()
        return found

    def _negated(self) -> Expression:
        if token := self._take("NOT"):
            with self._deeper(token):
                return ~self._negated()
        return self._near()

    def _near(self) -> Expression:
        found = self._scoped()
        while self._peek(self._peek().kind == "NOT").kind in _PROXIMITY:
            is_negated, token = bool(self._take("NOT")), self._next()
            amount, is_timed = self._amount(token)
            right = self._scoped()
            with self._at_place(token):
                unit: Unit = "seconds" if is_timed else "words"
                found = Near(found, right, amount, unit, token.kind == "BEFORE", is_negated)
                found.nodes()
        return found

    def _scoped(self) -> Expression:
        found = self._operand()
        while token := self._take("BY", "ON", "FIRST", "LAST"):
            scope = self._scope(token)
            with self._at_place(token):
                found = found.within(scope)
        return found

    def _scope(self, token: Token) -> Scope:
        if token.kind in ("BY", "ON"):
            name = self._take("text", "quoted")
            if not name or not name.text:
                what = "speaker, as in BY agent" if token.kind == "BY" else "channel, as in ON left"
                raise self._error(token, f"{token.kind} needs a {what}. To search for the word, quote it.")
            return Scope(speaker=name.text) if token.kind == "BY" else Scope(channel=name.text)
        seconds, is_timed = self._amount(token)
        if not is_timed:
            raise self._error(token, f"{token.kind} takes a time. Write {token.kind}/{seconds:g}s.")
        return Scope(first=seconds) if token.kind == "FIRST" else Scope(last=seconds)

    def _operand(self) -> Expression:
        if opening := self._take("("):
            with self._deeper(opening):
                found = self.either()
            self.expect(")", opening)
            return found
        is_exact, token = bool(self._take("=")), self._next()
        if token.kind not in ("text", "quoted") or not token.text.strip():
            word = f' To search for the word itself, write "{token.kind}".' if token.kind.isupper() else ""
            raise self._error(token, f"a term is missing here. Add one, or take the operator out.{word}")
        text = token.text.strip()
        if token.kind == "quoted":
            is_prefix = self._peek().text in tuple(_STARS) and bool(self._take("text"))
        else:
            text, is_prefix = text.rstrip(_STARS), text.endswith(tuple(_STARS))
            if star := re.search(f"[{_STARS}]", text):
                place = replace(token, position=token.position + star.start())
                raise self._error(place, "* can only end a term, as in hydro*. Quote a term that has one.")
        with self._at_place(token):
            if is_exact or is_prefix:
                return Written(text, is_prefix, is_bare=token.kind == "text")
            term = Term.parse(text.replace("｜", "|"))
            if not term.text:
                raise UsageError(
                    "a term is missing before the bar. Write TERM|PRONUNCIATION, or OR for either."
                )
            return Said(term.text, term.pronunciation, is_bare=token.kind == "text")

    def _amount(self, token: Token) -> tuple[float, bool]:
        """The number, and whether it is of seconds."""
        found = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)(\D*)", token.text)
        unit = found[2].lower() if found else None
        if found and unit in _SECONDS:
            return float(found[1]) * _SECONDS[unit], True
        if found and unit in _WORDS and found[1].isdigit():
            return int(found[1]), False
        words = f", or {token.kind}/5 for words" * (token.kind in _PROXIMITY)
        raise self._error(token, f"{token.kind} needs an amount. Write {token.kind}/10s for seconds{words}.")

    def _peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._at + ahead, len(self._tokens) - 1)]

    def _next(self) -> Token:
        token = self._peek()
        self._at += 1
        return token

    def _take(self, *kinds: str) -> Token | None:
        return self._next() if self._peek().kind in kinds else None

    def _error(self, token: Token, cause: str) -> QuerySyntaxError:
        return QuerySyntaxError(self._query, token.position, cause)

    @contextmanager
    def _at_place(self, token: Token) -> Iterator[None]:
        try:
            yield
        except UsageError as error:
            raise self._error(token, str(error)) from None

    @contextmanager
    def _deeper(self, token: Token) -> Iterator[None]:
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._error(token, f"a query can be nested {DEEPEST} deep.")
        yield
        self._depth -= 1
