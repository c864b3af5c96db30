"""Answers a query with the followed index's documents, for readers who may each see only some of them.

One search serves them all. For each, a recording is decided as if it had only the documents they may read.
"""

import pickle
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from sys import intern
from typing import NamedTuple

from stdsearch.errors import NotAllowedError, UsageError
from stdsearch.provenance import Excerpt, SourceDocument, excerpts_in, fields_at
from stdsearch.query.tree import Expression, Near, Not, Said, Written
from stdsearch.questions.answering import in_order, mentions_of
from stdsearch.questions.combining import Mentions
from stdsearch.search.hits import Hit
from stdsearch.search.searcher import Request, Searcher
from stdsearch.support.retrying import READ_PATIENCE, retrying
from stdsearch.transcript import DOCUMENTS, Metadata

_SCORE_WITHOUT_HITS = 1.0
_LAST_MARKS = re.compile(r"\W+$")


class DocumentId(NamedTuple):
    index_name: str
    id: str


class _Place(NamedTuple):
    """The `document` that a hit lies in, and all that its words `touch`."""

    document: DocumentId
    touch: Sequence[DocumentId]


class Holding(NamedTuple):
    """One recording. Where all its `documents` are readable, `scores` has those that match.

    `packed` is its `Mentions` and each hit's `_Place`, which as objects take several times the memory.
    """

    documents: tuple[DocumentId, ...]
    scores: tuple[tuple[DocumentId, float], ...]
    packed: bytes


@dataclass(frozen=True, slots=True)
class Holdings:
    """`documents` are all that bear on the answer: a reader's rights to the others make no difference."""

    query: Expression
    recordings: Sequence[Holding]
    documents: Set[DocumentId]

    def seen_with(self, readable: Set[DocumentId]) -> "Selection":
        scores, holdings = {}, {}
        for holding in self.recordings:
            own: Iterable[tuple[DocumentId, float]] = ()
            if all(it in readable for it in holding.documents):
                own = holding.scores
            elif any(it in readable for it in holding.documents):
                own = _scores(_unpacked_hits(self.query, holding, readable))
            for document, score in own:
                scores[document], holdings[document] = score, holding
        return Selection(self.query, scores, holdings, readable)


@dataclass(frozen=True, slots=True)
class Selection:
    """The documents that match for one reader, each with the score of its best hit."""

    query: Expression
    scores: dict[DocumentId, float]
    _holdings: dict[DocumentId, Holding]
    _readable: Set[DocumentId]

    def hits(self, documents: Iterable[DocumentId]) -> dict[DocumentId, list[Hit]]:
        """Of these at least. A hit's context stays within its document, and it has no metadata."""
        found: dict[DocumentId, list[Hit]] = {}
        for document in documents:
            if document in self._holdings and document not in found:
                found |= _unpacked_hits(self.query, self._holdings[document], self._readable)
        return found


def holdings_of(searcher: Searcher, query: Expression, request: Request, most: int) -> Holdings:
    if not (followed := searcher.store.settings().followed):
        raise UsageError("The store follows no index. Run `stdsearch follow URL` first.")
    nodes = query.nodes()
    # With these, a recording that fails as a whole can match in part, or its other documents count.
    needs_all = _measures_whole(nodes) or any(
        isinstance(it, Not) or (isinstance(it, Near) and it.is_negated) for it in nodes
    )

    def attempt() -> Holdings:
        recordings, documents = [], set[DocumentId]()
        with mentions_of(searcher, query, request) as found:
            for mentions in found:
                excerpt = excerpts_in(mentions.entry.metadata).get(followed.name)
                if not (excerpt and excerpt["documents"]):
                    continue
                holding = _holding(query, mentions, excerpt, needs_all)
                if holding.scores or needs_all:
                    recordings.append(holding)
                    documents.update(holding.documents)
                if len(documents) > most:
                    raise UsageError(f"{query} involves over {most:,} documents. Narrow it.")
        return Holdings(query, recordings, documents)

    return retrying(attempt, READ_PATIENCE)


def _holding(query: Expression, mentions: Mentions, excerpt: Excerpt, needs_all: bool) -> Holding:
    listed = map(SourceDocument._make, excerpt["documents"])
    every = [DocumentId(intern(it.index_name), it.id) for it in listed]
    placed = [_placed(hit, excerpt, every) for hit in mentions.hits]
    places = [place for _, place in placed]
    entry = replace(mentions.entry, metadata={}, origins=())
    bare = replace(mentions, entry=entry, hits=[hit for hit, _ in placed])
    documents = tuple(every if needs_all else dict.fromkeys(it for place in places for it in place.touch))
    scores = _scores(_hits(query, bare, places, documents))
    return Holding(documents, scores, pickle.dumps((bare, places)))


def _placed(hit: Hit, excerpt: Excerpt, every: Sequence[DocumentId]) -> tuple[Hit, _Place]:
    """The hit, cut down to what its own documents say."""
    before, heard, after, touch, letters = "", hit.heard, "", every, None
    if len(every) == 1:
        before, after = hit.before, hit.after
    elif (starts := excerpt.get("letters")) and hit.position and hit.recognized:
        letters, is_alone = hit.position.letters, len(hit.recognized) == 1
        written = hit.recognized[min(hit.recognized)]  # Places count in this one's text.
        # Punctuation that opens the next document is joined to the word before it.
        stop = letters + _letters(_LAST_MARKS.sub("", written) if is_alone else written)
        first, last = (max(bisect_right(starts, it) - 1, 0) for it in (letters, max(stop - 1, letters)))
        touch = every[first : last + 1]
        if is_alone:  # Another recogniser's words have no place in the documents.
            before = _beginning(hit.before[::-1], letters - starts[first])[::-1]
            rest = hit.heard + hit.after
            rest = _beginning(rest, starts[last + 1] - letters) if last + 1 < len(every) else rest
            heard, after = rest[: len(heard)], rest[len(heard) :]
    document = _document_in(hit.metadata)
    if document not in touch:  # The hit names a document of another index.
        document = _document_in(fields_at({DOCUMENTS: {"": excerpt}}, letters, hit.start))
    return replace(hit, before=before, heard=heard, after=after, metadata={}, recognized={}), _Place(
        document, touch
    )


def _document_in(fields: Metadata) -> DocumentId:
    return DocumentId(intern(str(fields.get("source_index"))), str(fields.get("source_id")))


def _letters(text: str) -> int:
    return len("".join(text.split()))


def _beginning(text: str, letters: int) -> str:
    ends = [place + 1 for place, letter in enumerate(text) if not letter.isspace()][: max(letters, 0)]
    return text[: ends[-1]] if ends else ""


def _unpacked_hits(
    query: Expression, holding: Holding, readable: Set[DocumentId]
) -> dict[DocumentId, list[Hit]]:
    mentions, places = pickle.loads(holding.packed)
    documents = [it for it in holding.documents if it in readable]
    if len(documents) < len(holding.documents):
        kept = {number for number, place in enumerate(places) if all(it in readable for it in place.touch)}
        if kept and _measures_whole(query.nodes()):
            raise NotAllowedError(
                "LAST and distances in words measure across a whole recording, and you may read only part "
                "of one, or the request's indices hold only part. Use FIRST, or a distance in seconds."
            )
        of_term = {term: [it for it in numbers if it in kept] for term, numbers in mentions.of_term.items()}
        speakers = [name for number in kept if (name := mentions.hits[number].speaker)]
        mentions = replace(mentions, entry=replace(mentions.entry, speakers=speakers), of_term=of_term)
    return _hits(query, mentions, places, documents)


def _hits(
    query: Expression, mentions: Mentions, places: Sequence[_Place], documents: Sequence[DocumentId]
) -> dict[DocumentId, list[Hit]]:
    """By matching document. A recording that matches without hits does so with all its `documents`."""
    outcome, found = mentions.decide(query), defaultdict(list)
    if not outcome.holds:
        return {}
    for number in {number for span in outcome.spans for number in span}:
        found[places[number].document].append(mentions.hits[number])
    return {it: in_order(iter(hits)) for it, hits in found.items()} or {it: [] for it in documents}


def _scores(hits: dict[DocumentId, list[Hit]]) -> tuple[tuple[DocumentId, float], ...]:
    return tuple((it, max((hit.score for hit in hits[it]), default=_SCORE_WITHOUT_HITS)) for it in hits)


def _measures_whole(nodes: Sequence[Expression]) -> bool:
    return any(
        it.scope.last is not None
        if isinstance(it, Said | Written)
        else isinstance(it, Near) and it.unit == "words"
        for it in nodes
    )
