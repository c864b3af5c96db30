"""Adding, listing and removing the pronunciations that a store keeps."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from stdsearch.errors import UsageError
from stdsearch.phonetics import check_pronunciation
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.phonetics.spelling import spelling_key
from stdsearch.query.spoken import MAX_TERM_LENGTH, MAX_VARIANTS
from stdsearch.stores.protocol import Writable
from stdsearch.transcript import Term
from stdsearch.watching.watchlists import Watchlists


class KeptPronunciations:
    """Iterating gives a `Term` for each. Searches and watchlists follow a change before it returns."""

    def __init__(self, store: Writable) -> None:
        self._store = store

    def __iter__(self) -> Iterator[Term]:
        return iter(self._store.settings().lexicon)

    def of(self, term: str) -> list[str]:
        return list(self._store.settings().lexicon.lookup(term))

    def add(self, term: str, pronunciation: str) -> None:
        """Keep it after those that the term already has."""
        entry = Term(" ".join(term.split()), said := " ".join(pronunciation.split()))
        if not spelling_key(entry.text) or not said:
            raise UsageError("Give both a term and its pronunciation.")
        if max(len(entry.text), len(said)) > MAX_TERM_LENGTH:
            raise UsageError(f'The term "{entry.text[:30]}…" is longer than {MAX_TERM_LENGTH} characters.')
        check_pronunciation(entry)

        def added(old: Lexicon) -> Lexicon:
            if said in (own := old.lookup(term)):
                return old
            if len(own) >= MAX_VARIANTS:
                raise UsageError(f'"{term}" has {MAX_VARIANTS} pronunciations, the most that a search uses.')
            return Lexicon([*old, entry])

        self._change(term, added)

    def remove(self, term: str, pronunciation: str | None = None) -> list[str]:
        """One of the term's, or all. Returns them."""
        named = None if pronunciation is None else " ".join(pronunciation.casefold().split())
        own = self.of(term)
        unwanted = [it for it in own if named in (None, it.casefold())]
        if not unwanted:
            has = f"only {', '.join(own)}" if own else "no pronunciation"
            raise UsageError(f'The store keeps {has} for "{term}".')
        key = spelling_key(term)

        def is_unwanted(entry: Term) -> bool:
            return entry.pronunciation in unwanted and spelling_key(entry.text) == key

        self._change(term, lambda old: Lexicon(entry for entry in old if not is_unwanted(entry)))
        return unwanted

    def _change(self, term: str, change: Callable[[Lexicon], Lexicon]) -> None:
        self._store.change_settings(lambda old: replace(old, lexicon=change(old.lexicon)))
        Watchlists(self._store).run_holding([term])
