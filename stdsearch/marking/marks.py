"""Setting, listing and undoing a store's marks."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from stdsearch.errors import InputError, UsageError
from stdsearch.formats.files import printable
from stdsearch.marking.tables import read_marks, write_marks
from stdsearch.phonetics.spelling import wording_key
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import MAX_TERM_LENGTH
from stdsearch.search.hits import Hit
from stdsearch.search.options import Method, Options
from stdsearch.search.searcher import Request, Searcher
from stdsearch.stores.marks import Mark, MarkSet
from stdsearch.stores.protocol import Writable
from stdsearch.transcript import Term
from stdsearch.watching.watchlists import Watchlists


class Marks:
    """Iterating gives them the oldest first. Searches and watchlists follow a change before it returns."""

    def __init__(self, store: Writable, searcher: Searcher) -> None:
        self._store, self._searcher = store, searcher

    def __iter__(self) -> Iterator[Mark]:
        return iter(self._store.settings().marks)

    def of(self, term: str | Term) -> list[Mark]:
        return self._store.settings().marks.of(_term(term).text)

    def add(self, term: str | Term, heard: str, *, right: bool) -> Mark:
        """Say whether a wording is the term, wherever it is written."""
        mark = _checked(Mark(_term(term).text, heard, right))
        self._put([mark])
        return mark

    def add_hit(self, hit: Hit, *, right: bool) -> Mark:
        """Say whether the term was said at one place. This overrules a mark on its wording."""
        if hit.position is None:
            raise UsageError("Only a hit that a search returned can be marked.")
        _check_stored(hit.recording, self._store.entries([hit.recording]))
        self._put([mark := _on_hit(hit, right)])
        return mark

    def find_hit(self, term: str | Term, id: str, *, recording: str | None = None) -> Hit:
        """The hit with this id, by any method. Within a named `recording`, every segment is verified."""
        if hit := self._hits(_term(term), {id}, None if recording is None else {recording}).get(id):
            return hit
        raise UsageError(no_hit(_term(term).text, id))

    def load(self, file: str | Path) -> list[Mark]:
        """Add a table's marks: all of them, or none if a row is at fault."""
        rows, name = read_marks(Path(file)), printable(file)
        sought: dict[str, list[Mark]] = {}
        for _, mark in rows:
            if mark.id and not mark.position:
                sought.setdefault(mark.term, []).append(mark)
        hits: dict[str, Hit] = {}
        for term, marks in sought.items():
            names = {mark.recording or "" for mark in marks}
            hits |= self._hits(_term(term), {it.id or "" for it in marks}, names if all(names) else None)
        stored = self._store.entries({mark.recording for _, mark in rows if mark.recording})
        seen: dict[object, tuple[int, Mark]] = {}
        for line, given in rows:
            try:
                mark = _resolved(given, hits, stored)
                earlier, other = seen.setdefault(mark.subject, (line, mark))
                if other.right != mark.right:
                    raise UsageError(
                        f'"{mark.heard}" is {mark.verdict} here, but {other.verdict} on line {earlier}'
                    )
            except UsageError as error:
                raise InputError(name, str(error), f"line {line}") from None
        self._put(marks := [mark for _, mark in seen.values()])
        return marks

    def export(self, out: TextIO, term: str | Term | None = None) -> None:
        """As a CSV that `load` reads."""
        write_marks(self if term is None else self.of(term), out)

    def remove(self, term: str | Term, heard: str | None = None, *, id: str | None = None) -> list[Mark]:
        """Undo the mark on a wording or on a hit, or with neither all of the term's. Returns them."""
        text, is_one = _term(term).text, heard is not None or id is not None
        subject = Mark(text, heard or "", True, id).subject
        undone = [mark for mark in self.of(text) if not is_one or mark.subject == subject]
        if not undone:
            what = f' on "{id or heard}"' if is_one else ""
            raise UsageError(f'"{text}" has no mark{what}. `stdsearch mark --list` shows them.')
        subjects = {mark.subject for mark in undone}
        self._change(lambda old: old.without(lambda mark: mark.subject in subjects), undone)
        return undone

    def copy_from(self, other: "Marks") -> None:
        """Add another store's marks. Where both have one, this store's stays."""
        own = {mark.subject for mark in self}
        self._put([mark for mark in other if mark.subject not in own])

    def _put(self, marks: list[Mark]) -> None:
        if not marks:
            return
        self._change(lambda old: old.with_marks(marks), marks)
        # Checked afterwards, so that a recording which is deleted meanwhile leaves no words behind.
        names = {mark.recording for mark in marks if mark.recording}
        if gone := names - self._store.entries(names).keys():
            self._change(lambda old: old.without(lambda mark: mark.recording in gone), [])

    def _change(self, change: Callable[[MarkSet], MarkSet], concerned: Iterable[Mark]) -> None:
        self._store.change_settings(lambda old: replace(old, marks=change(old.marks)))
        Watchlists(self._store).run_holding(mark.term for mark in concerned)

    def _hits(self, term: Term, ids: set[str], recordings: set[str] | None) -> dict[str, Hit]:
        """An id is a digest, so the hits have to be found again."""
        filters = Filters(recordings=tuple(recordings) if recordings else None)
        found: dict[str, Hit] = {}
        ways = [*(Options(method) for method in Method), Options(Method.NETWORK, syllables=True)]
        for way in ways:
            options = replace(way, limit=None, all=True, exhaustive=bool(recordings))
            hits = next(self._searcher.streams([term], Request(filters, options)))
            found = {hit.id: hit for hit in hits if hit.id in ids} | found
            if len(found) == len(ids):
                break
        return found


def _term(given: str | Term) -> Term:
    return Term.parse(given) if isinstance(given, str) else given


def _on_hit(hit: Hit, right: bool) -> Mark:
    return Mark(hit.term, hit.heard, right, hit.id, hit.recording, hit.channel, hit.start, hit.position)


def no_hit(term: str, id: str) -> str:
    return (
        f'"{term}" has no hit with the id "{id[:40]}". Give the term as it was searched for, with any '
        "pronunciation, and the hit's recording."
    )


def _check_stored(recording: str | None, stored: Collection[str]) -> None:
    if recording and recording not in stored:
        raise UsageError(f'The store has no recording "{recording}".')


def _resolved(mark: Mark, hits: dict[str, Hit], stored: Collection[str]) -> Mark:
    _check_stored(mark.recording, stored)
    if not mark.id or mark.position:
        return _checked(replace(mark, term=_term(mark.term).text))
    if mark.id not in hits:
        raise UsageError(no_hit(mark.term, mark.id))
    return _on_hit(hits[mark.id], mark.right)


def _checked(mark: Mark) -> Mark:
    if not isinstance(mark.right, bool):
        raise UsageError(f"`right` must be True or False, not {mark.right!r}.")
    for what, text in (("term", mark.term), ("wording", mark.heard)):
        if len(text) > MAX_TERM_LENGTH:
            raise UsageError(f'The {what} "{text[:30]}…" is longer than {MAX_TERM_LENGTH} characters.')
        if not wording_key(text):
            raise UsageError(f'The {what} "{text}" has no letters.' if text else f"The {what} is empty.")
        if not "".join(text.split()).isprintable():
            raise UsageError(f"The {what} {text!a} holds a character that cannot be shown.")
    return replace(mark, term=" ".join(mark.term.split()), heard=" ".join(mark.heard.split()))
