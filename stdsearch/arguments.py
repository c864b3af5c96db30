"""The several forms in which callers may pass sources, lexicons and metadata."""

import json
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from stdsearch.errors import UsageError
from stdsearch.formats import Source, read_lexicon, read_metadata
from stdsearch.indexing.bridge import IndexSource
from stdsearch.models import Model
from stdsearch.phonetics import check_pronunciation
from stdsearch.query.filters import Filters, milliseconds
from stdsearch.search.options import Options
from stdsearch.search.searcher import Request
from stdsearch.transcript import Kind, Metadata, Term

Location: TypeAlias = str | Path
Sources: TypeAlias = Location | IndexSource | Iterable[Location | IndexSource] | Mapping[str, Location]
Pronunciations: TypeAlias = Location | Mapping[str, str] | Iterable[Term]


def sources_from(given: Sources) -> tuple[list[Source], list[IndexSource]]:
    if isinstance(given, Mapping):
        return [Source(name, Source.parse(Path(path)).path) for name, path in given.items()], []
    items = [given] if isinstance(given, str | Path | IndexSource) else list(given)
    folders = [Source.parse(item) for item in items if not isinstance(item, IndexSource)]
    return folders, [item for item in items if isinstance(item, IndexSource)]


def kinds_from(given: Mapping[str, Kind | str], sources: Iterable[Source | IndexSource]) -> dict[str, Kind]:
    """A misspelled name would change nothing in silence, so each must be one of the sources'."""
    names = {unicodedata.normalize("NFC", it.recognizer): it.recognizer for it in sources} if given else {}
    kinds = {}
    for typed, kind in given.items():
        if not (name := names.get(unicodedata.normalize("NFC", typed))):
            raise UsageError(
                f'A kind is given for "{typed}", which is not among the recognisers being indexed: '
                f"{', '.join(names) or 'none'}."
            )
        if kind not in list(Kind):
            raise UsageError(f'"{kind}" is not a kind of recogniser. Choose from: {", ".join(Kind)}.')
        kinds[name] = Kind(kind)
    return kinds


def terms_from(lexicon: Pronunciations) -> list[Term]:
    if isinstance(lexicon, str | Path):
        terms = read_lexicon(Path(lexicon))
    else:
        terms = [Term(*pair) for pair in lexicon.items()] if isinstance(lexicon, Mapping) else list(lexicon)
    for term in terms:
        check_pronunciation(term)
    return terms


def metadata_from(
    given: Location | Mapping[str, Metadata] | None, warn: Callable[[str], None] = lambda message: None
) -> Mapping[str, Metadata]:
    """Fields as they will come back from a store, with dates that filters can read."""
    if isinstance(given, str | Path):
        return read_metadata(Path(given), warn)
    plain = json.loads(
        json.dumps({name: dict(fields) for name, fields in (given or {}).items()}, default=str)
    )
    for fields in plain.values():
        milliseconds(fields.get("date"))
    return plain


def term_from(given: str | Term) -> Term:
    return Term.parse(given) if isinstance(given, str) else given


def model_from(given: Location | Model) -> Model:
    return given if isinstance(given, Model) else Model.load(Path(given))


def request_from(filters: Filters | None, options: Options | None, lexicon: Pronunciations | None) -> Request:
    return Request(
        filters or Filters(), options or Options(), () if lexicon is None else [*terms_from(lexicon)]
    )
