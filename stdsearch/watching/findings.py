"""Searches for a list's terms, and turns their hits into the documents that are stored."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import chain
from urllib.parse import quote, urlencode

from stdsearch.models import model_in
from stdsearch.query.filters import Filters
from stdsearch.query.parsing import parse_query
from stdsearch.questions.answering import answer
from stdsearch.questions.matches import MatchStream
from stdsearch.search.hits import Hit
from stdsearch.search.options import Options
from stdsearch.search.searcher import Request, Searcher
from stdsearch.stores.protocol import Entry, Readable
from stdsearch.stores.watches import Detection, Finding, Watchlist
from stdsearch.transcript import Term

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LATEST = datetime(9999, 12, 31, tzinfo=UTC) - _EPOCH


def watched_hits(store: Readable, watchlist: Watchlist, filters: Filters) -> Iterator[Hit]:
    """What a search with the store's model finds, from each term's threshold."""
    terms: defaultdict[float | None, list[Term]] = defaultdict(list)
    searcher = Searcher(store, model_in)
    for term in watchlist.terms:
        if term.is_query:
            request = Request(filters, Options(min_score=watchlist.threshold_of(term)))
            yield from _query_hits(searcher, term.text, request)
        else:
            terms[watchlist.threshold_of(term)].append(term.term)
    for threshold, group in terms.items():
        request = Request(filters, Options(limit=None, min_score=threshold))
        yield from chain.from_iterable(searcher.pages(group, request))


def _query_hits(searcher: Searcher, query: str, request: Request) -> Iterator[Hit]:
    """Under the query's name. A recording that matches by what it lacks has one, without words or a time."""
    matches, _ = answer(searcher, parse_query(query), request, MatchStream, warns=False)
    for match in matches:
        whole = Hit(query, match.recording, None, None, 1.0, True, "", metadata=match.metadata)
        yield from [replace(hit, term=query) for hit in match.hits] or [whole]


def findings(watchlist: Watchlist, entry: Entry, hits: Iterable[Hit]) -> Iterator[Finding]:
    """From the hits in one recording."""
    seen: Counter[tuple[object, ...]] = Counter()
    for hit in hits:
        detection = _detection(watchlist, entry, hit)
        # Numbered, since without times of their own several words share a place.
        seen[detection.mention] += 1
        key = json.dumps([entry.id, *detection.mention, seen[detection.mention]])
        detection = replace(detection, id=hashlib.sha256(key.encode()).hexdigest()[:32])
        yield Finding(entry.edition, watchlist.version, detection)


def _iso(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _detection(watchlist: Watchlist, entry: Entry, hit: Hit) -> Detection:
    offset = None if hit.start is None else round(hit.start, 2)
    moment = entry.indexed_at if entry.date is None else entry.date + 1000 * (offset or 0)
    timestamp = _EPOCH + min(timedelta(milliseconds=round(moment)), _LATEST)
    link = {"view": hit.recording, **({} if offset is None else {"t": offset}), "q": hit.term}
    return Detection(
        timestamp=_iso(timestamp),
        list=watchlist.name,
        term=hit.term,
        recording=hit.recording,
        offset=offset,
        speaker=hit.speaker,
        channel=hit.channel,
        score=hit.score,
        heard=hit.heard,
        context=hit.context,
        # NaN is not JSON, and OpenSearch would refuse the whole document.
        metadata=json.loads(json.dumps(dict(hit.metadata)), parse_constant=lambda _: None),
        link=f"{watchlist.player}/?{urlencode(link, quote_via=quote)}",
        detected_at=_iso(datetime.now(UTC)),
    )
