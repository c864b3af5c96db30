"""Saving, reading and removing a store's watchlists."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from stdsearch.errors import UsageError
from stdsearch.formats.terms import read_terms
from stdsearch.phonetics import check_pronunciation
from stdsearch.phonetics.spelling import spelling_key
from stdsearch.query.filters import Filters
from stdsearch.query.parsing import parse_query
from stdsearch.query.spoken import MAX_TERM_LENGTH
from stdsearch.query.tree import Expression, Said
from stdsearch.search.hits import Hit
from stdsearch.stores.protocol import Writable, new_revision
from stdsearch.stores.watches import Detection, Finding, WatchedTerm, Watchlist
from stdsearch.transcript import Term
from stdsearch.watching.findings import findings, watched_hits
from stdsearch.watching.polling import Polled, poll

DEFAULT_PLAYER = "http://localhost:8000"
MAX_NAME_LENGTH = 100
POLLED_AT_ONCE = 1000
Terms: TypeAlias = Path | str | Expression | Iterable[str | Term | WatchedTerm | Expression]
"""A term file as a Path, or terms and queries. Text is a term, and may be `TERM|PRONUNCIATION`."""


class Watchlists:
    """Iterating gives the lists in order of name."""

    def __init__(self, store: Writable) -> None:
        self._store = store

    def __iter__(self) -> Iterator[Watchlist]:
        return iter(self._store.watches.lists())

    def find(self, name: str) -> Watchlist | None:
        return next((it for it in self if it.name == _tidy(name)), None)

    def get(self, name: str) -> Watchlist:
        if watchlist := self.find(name):
            return watchlist
        raise UsageError(f'There is no watchlist "{name}". `stdsearch watch list` shows them.')

    def save(
        self,
        name: str,
        terms: Terms,
        *,
        threshold: float | None = None,
        thresholds: Mapping[str, float] | None = None,
        player: str = DEFAULT_PLAYER,
    ) -> int:
        """Make or replace a list, run it over the archive, and say how many detections it has.

        A hit counts from the term's score in `thresholds`, else from `threshold`, else if it is a match.
        `player` is the address of `stdsearch serve`, for links.
        """
        watchlist = Watchlist(
            _tidy(name), _watched(terms, thresholds or {}), threshold, player.rstrip("/"), ""
        )
        _check(watchlist)
        return self.run(watchlist)

    def add(self, name: str, terms: Terms, *, player: str = DEFAULT_PLAYER) -> int:
        """As `save`, but a list that exists keeps its settings, and its terms of other texts."""
        if not (watchlist := self.find(name)):
            return self.save(name, terms, player=player)
        both = {it.text.casefold(): it for it in (*watchlist.terms, *_watched(terms, {}))}
        watchlist = replace(watchlist, terms=tuple(both.values()))
        _check(watchlist)
        return self.run(watchlist)

    def run(self, watchlist: Watchlist, *, replaces: str | None = None) -> int:
        """Save a list from this store or another, and find its detections anew.

        With `replaces`, a stored list that no longer has that version is left to whoever changed it.
        """
        store, watchlist = self._store, replace(watchlist, version=new_revision())
        if not store.watches.save(watchlist, replaces=replaces):
            return self.counts().get(watchlist.name, 0)
        store.publish()
        editions = {entry.id: entry.edition for entry in store.catalog(Filters())}
        hits: defaultdict[str, list[Hit]] = defaultdict(list)
        for hit in watched_hits(store, watchlist, Filters()):
            hits[hit.recording].append(hit)
        found: list[Finding] = []
        for name, entry in store.entries(list(hits)).items():
            if entry.edition == editions.get(name):  # Otherwise its writer has run the list over it.
                found += findings(watchlist, entry, hits[name])
        store.watches.record(found, name=watchlist.name)
        return self.counts().get(watchlist.name, 0)

    def run_all(self) -> None:
        """After a change to what searches find."""
        for watchlist in self:
            self.run(watchlist, replaces=watchlist.version)

    def run_holding(self, terms: Iterable[str]) -> None:
        """After a change to what searches find for these words, or for a term that holds them."""
        keys = {f" {spelling_key(term)} " for term in terms}
        for watchlist in self:
            watched = "\n".join(f" {spelling_key(term.text)} " for term in _spoken(watchlist))
            if any(key in watched for key in keys):
                self.run(watchlist)

    def copy_from(self, other: "Watchlists") -> list[str]:
        """Run another store's lists here. Returns the names that different lists already have."""
        own = {watchlist.name: watchlist for watchlist in self}
        clashes = []
        for watchlist in other:
            if replace(own.get(watchlist.name, watchlist), version=watchlist.version) == watchlist:
                self.run(watchlist)
            else:
                clashes.append(watchlist.name)
        if webhooks := {
            name: it for name, it in other._store.settings().webhooks.items() if name not in clashes
        }:
            self._store.change_settings(lambda old: replace(old, webhooks={**webhooks, **old.webhooks}))
        return clashes

    def remove(self, name: str) -> None:
        """The list, its detections and its webhook."""
        self.drop_webhook(name := self.get(name).name)
        self._store.watches.remove(name)

    def drop_webhook(self, name: str) -> bool:
        """Says whether the list had one."""
        if had_one := name in self._store.settings().webhooks:
            self._store.change_settings(
                lambda old: replace(
                    old, webhooks={key: it for key, it in old.webhooks.items() if key != name}
                )
            )
        self._store.watches.outbox.clear(name)
        return had_one

    def hits(self, name: str | None = None) -> Generator[Detection, None, None]:
        """The detections of one list or of all, the latest first."""
        return self._store.watches.detections(None if name is None else self.get(name).name)

    def poll(self, name: str | None = None, *, after: str = "", limit: int = POLLED_AT_ONCE) -> Polled:
        """Detections in the order in which they were stored: all, those `after` a cursor, or after "now"."""
        name = None if name is None else self.get(name).name
        return poll(self._store.watches, name, after, limit)

    def counts(self) -> dict[str, int]:
        """Each list's number of detections."""
        known = self._store.watches.counts()
        return {watchlist.name: known.get(watchlist.name, 0) for watchlist in self}


def _spoken(watchlist: Watchlist) -> list[Term]:
    """Its terms, with those inside its queries."""
    nodes = (node for it in watchlist.terms if it.is_query for node in parse_query(it.text).nodes())
    return [it.term for it in watchlist.terms if not it.is_query] + [
        it.term for it in nodes if isinstance(it, Said)
    ]


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _watched(given: Terms, thresholds: Mapping[str, float]) -> tuple[WatchedTerm, ...]:
    items = (
        read_terms(given)
        if isinstance(given, Path)
        else [given]
        if isinstance(given, str | Expression)
        else given
    )
    own = {_tidy(text).casefold(): value for text, value in thresholds.items()}
    terms: dict[str, WatchedTerm] = {}
    for item in items:
        item = WatchedTerm(str(item), is_query=True) if isinstance(item, Expression) else item
        parsed = Term.parse(item) if isinstance(item, str) else item
        text = _tidy(parsed.text)
        key = text.casefold()
        threshold = own.get(key, parsed.threshold if isinstance(parsed, WatchedTerm) else None)
        term = WatchedTerm(text, parsed.pronunciation, threshold, getattr(parsed, "is_query", False))
        if replace(terms.setdefault(key, term), text=text) != term:
            raise UsageError(
                f'"{text}" is in the list twice, with different settings. Keep one; further pronunciations '
                "go in the store's lexicon."
            )
    if unknown := [text for text in thresholds if _tidy(text).casefold() not in terms]:
        raise UsageError(f'"{unknown[0]}" has a threshold, but is not in the list.')
    return tuple(terms.values())


def _check(watchlist: Watchlist) -> None:
    """Now, since a bad term would otherwise fail every batch that is indexed."""
    if not 0 < len(watchlist.name) <= MAX_NAME_LENGTH or not watchlist.name.isprintable():
        raise UsageError(f"A watchlist's name must have 1 to {MAX_NAME_LENGTH} printable characters.")
    if not watchlist.terms:
        raise UsageError("A watchlist needs at least one term.")
    if not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", watchlist.player):
        raise UsageError("Write the player's address as http(s)://host:port, without a password or a query.")
    for term in _spoken(watchlist):
        if not term.text:
            raise UsageError("A term is empty.")
        if max(len(term.text), len(term.pronunciation or "")) > MAX_TERM_LENGTH:
            raise UsageError(f'The term "{term.text[:30]}…" is longer than {MAX_TERM_LENGTH} characters.')
        check_pronunciation(term)
    for threshold in (watchlist.threshold, *(term.threshold for term in watchlist.terms)):
        if threshold is not None and not 0 < threshold <= 1:
            raise UsageError(f"A threshold is a score above 0 and up to 1, not {threshold}.")
