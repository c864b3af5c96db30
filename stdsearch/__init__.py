"""Spoken term detection: find a term by its sound in what speech recognisers wrote."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stdsearch.errors import (
    InputError,
    LanguageError,
    StdsearchError,
    StoreError,
    UnavailableError,
    UsageError,
)

if TYPE_CHECKING:
    from stdsearch.archive import Archive
    from stdsearch.archive.keys import Keys
    from stdsearch.formats import TranscriptFile
    from stdsearch.indexing.batches import Input
    from stdsearch.indexing.bridge import IndexSource
    from stdsearch.indexing.following.checkpoint import Lag
    from stdsearch.indexing.report import Failure, Report
    from stdsearch.marking.marks import Marks
    from stdsearch.marking.pronunciations import KeptPronunciations
    from stdsearch.models import Model
    from stdsearch.phonetics.lexicon import Lexicon
    from stdsearch.query.filters import Filters
    from stdsearch.query.parsing import parse_query
    from stdsearch.query.tokens import QuerySyntaxError
    from stdsearch.query.tree import Expression, Said, Written
    from stdsearch.questions.counting import Counts, Group
    from stdsearch.questions.matches import Match, Matches
    from stdsearch.search.hits import Hit, Hits
    from stdsearch.search.options import Method, Options
    from stdsearch.search.wordings import Wording
    from stdsearch.selection.doubts import Doubt, DoubtfulWord
    from stdsearch.stores.connection import Connection
    from stdsearch.stores.followed import Followed
    from stdsearch.stores.keys import Key
    from stdsearch.stores.marks import Mark
    from stdsearch.stores.protocol import Entry, Origin, Status, Stored
    from stdsearch.stores.watches import Detection, WatchedTerm, Watchlist
    from stdsearch.transcript import Alternative, Kind, Recording, Term, Transcript, Word
    from stdsearch.watching.polling import Polled
    from stdsearch.watching.watchlists import Watchlists
    from stdsearch.watching.webhooks import Webhooks, WebhookStatus

__all__ = [
    "Alternative",
    "Archive",
    "Connection",
    "Counts",
    "Detection",
    "Doubt",
    "DoubtfulWord",
    "Entry",
    "Expression",
    "Failure",
    "Filters",
    "Followed",
    "Group",
    "Hit",
    "Hits",
    "IndexSource",
    "Input",
    "InputError",
    "KeptPronunciations",
    "Key",
    "Keys",
    "Kind",
    "Lag",
    "LanguageError",
    "Lexicon",
    "Mark",
    "Marks",
    "Match",
    "Matches",
    "Method",
    "Model",
    "Options",
    "Origin",
    "Polled",
    "QuerySyntaxError",
    "Recording",
    "Report",
    "Said",
    "Status",
    "StdsearchError",
    "StoreError",
    "Stored",
    "Term",
    "Transcript",
    "TranscriptFile",
    "UnavailableError",
    "UsageError",
    "WatchedTerm",
    "Watchlist",
    "Watchlists",
    "WebhookStatus",
    "Webhooks",
    "Word",
    "Wording",
    "Written",
    "parse_query",
]

_HOMES = {
    "Alternative": "transcript",
    "Archive": "archive",
    "Connection": "stores.connection",
    "Detection": "stores.watches",
    "Doubt": "selection.doubts",
    "DoubtfulWord": "selection.doubts",
    "Entry": "stores.protocol",
    "Failure": "indexing.report",
    "Filters": "query.filters",
    "Followed": "stores.followed",
    "Hit": "search.hits",
    "Hits": "search.hits",
    "IndexSource": "indexing.bridge",
    "Input": "indexing.batches",
    "KeptPronunciations": "marking.pronunciations",
    "Key": "stores.keys",
    "Keys": "archive.keys",
    "Kind": "transcript",
    "Lag": "indexing.following.checkpoint",
    "Lexicon": "phonetics.lexicon",
    "Mark": "stores.marks",
    "Marks": "marking.marks",
    "Method": "search.options",
    "Model": "models",
    "Options": "search.options",
    "Origin": "stores.protocol",
    "Polled": "watching.polling",
    "Recording": "transcript",
    "Report": "indexing.report",
    "Status": "stores.protocol",
    "Stored": "stores.protocol",
    "Term": "transcript",
    "Transcript": "transcript",
    "TranscriptFile": "formats",
    "WatchedTerm": "stores.watches",
    "Watchlist": "stores.watches",
    "Watchlists": "watching.watchlists",
    "WebhookStatus": "watching.webhooks",
    "Webhooks": "watching.webhooks",
    "Word": "transcript",
    "Wording": "search.wordings",
    "Counts": "questions.counting",
    "Group": "questions.counting",
    "Match": "questions.matches",
    "Matches": "questions.matches",
    "Expression": "query.tree",
    "Said": "query.tree",
    "Written": "query.tree",
    "parse_query": "query.parsing",
    "QuerySyntaxError": "query.tokens",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `stdsearch --help` does not wait for numba."""
    if name not in _HOMES:
        raise AttributeError(f"module 'stdsearch' has no attribute '{name}'")
    return getattr(import_module(f"stdsearch.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
