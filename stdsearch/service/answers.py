"""The shapes of the routes' answers, for the API reference. A test holds real answers to them."""

from typing import Any, Literal

from pydantic import BaseModel

from stdsearch.questions.counting import Group
from stdsearch.watching.webhooks import WebhookStatus


class Refusal(BaseModel):
    """A fault in a query also has its `position`, in characters from 0, and a `cause` with the mend."""

    error: str
    position: int = 0
    cause: str = ""


class OpenSearchRefusal(BaseModel):
    """`error` has `type`, `reason` and `root_cause`."""

    error: dict[str, Any]
    status: int


class _Answer(BaseModel):
    warnings: list[str] = []


class _Playable(BaseModel):
    media: str | None
    media_type: Literal["audio", "video"] | None


class Hit(BaseModel):
    """Where a term may have been said. Times are seconds, `score` is from 0 to 1, and `match` decides."""

    term: str
    recording: str
    start: float | None
    end: float | None
    score: float
    match: bool
    heard: str
    context: str
    before: str
    after: str
    recognized: dict[str, str]
    speaker: str | None
    channel: str | None
    metadata: dict[str, Any]
    id: str


class PlayableHit(_Playable, Hit):
    pass


class Readings(BaseModel):
    language: str
    spelled: list[str]


class Hits(_Answer):
    """`total` may be null unless it was asked for. `next` is the `after` of the following page."""

    hits: list[PlayableHit]
    truncated: bool
    total: int | None
    next: str | None
    pronunciations: list[Readings]


class Match(_Playable):
    recording: str
    metadata: dict[str, Any]
    hits: list[Hit]


class Matches(_Answer):
    """The totals count over all pages. `next` is the `after` of the following page."""

    recordings: list[Match]
    total: int
    total_hits: int
    next: str | None


class Counts(_Answer):
    """The `recordings` that match and their `hits`, out of the `total` that pass the filters."""

    recordings: int
    hits: int
    total: int
    groups: dict[str, list[Group]]


class Term(BaseModel):
    text: str
    pronunciation: str | None


class Parsed(_Answer):
    """`terms` are those that are searched by sound."""

    query: str
    term: str | None
    pronunciation: str | None
    terms: list[Term]


class KeptTerm(_Answer, Term):
    pass


class Lexicon(_Answer):
    lexicon: list[Term]


class Wording(BaseModel):
    """`matches` counts its hits that are matches, and `possible` the others."""

    term: str
    heard: str
    matches: int
    possible: int
    score: float
    verdict: Literal["right", "wrong"] | None
    context: str


class Wordings(_Answer):
    wordings: list[Wording]


class Mark(_Answer):
    """On a wording everywhere, or with an `id`, on one hit."""

    term: str
    heard: str
    verdict: Literal["right", "wrong"]
    id: str | None
    recording: str | None
    channel: str | None
    start: float | None
    position: str | None


class Marks(_Answer):
    marks: list[Mark]


class WatchedTerm(Term):
    threshold: float | None
    is_query: bool


class Watchlist(_Answer):
    name: str
    terms: list[WatchedTerm]
    threshold: float | None
    player: str
    detections: int


class Watchlists(_Answer):
    watchlists: list[Watchlist]


class Detection(BaseModel):
    """`timestamp` is ISO 8601 in UTC, and `offset` is seconds into the recording."""

    timestamp: str
    list: str
    term: str
    recording: str
    offset: float | None
    speaker: str | None
    channel: str | None
    score: float
    heard: str
    context: str
    metadata: dict[str, Any]
    link: str
    id: str
    detected_at: str | None


class Detections(_Answer):
    detections: list[Detection]
    next: str | None


class Polled(_Answer):
    """`cursor` is the `after` of the next poll, which need not wait if there are `more`."""

    detections: list[Detection]
    cursor: str
    more: bool


class Webhooks(_Answer):
    webhooks: list[WebhookStatus]


class WebhookSecret(_Answer):
    list: str
    secret: str


class Summary(_Answer):
    id: str
    language: str
    seconds: float
    speakers: list[str]
    recognizers: list[str]
    metadata: dict[str, Any]


class Recordings(_Answer):
    recordings: list[Summary]
    next: str | None


class Word(BaseModel):
    text: str
    start: float | None
    end: float | None
    speaker: str | None
    confidence: float | None


class Transcript(BaseModel):
    recognizer: str
    channel: str | None
    words: list[Word]


class Doubt(BaseModel):
    """A stretch that was probably misrecognised."""

    channel: str | None
    start: float | None
    end: float | None
    score: float


class Recording(_Playable, Summary):
    transcripts: list[Transcript]
    doubtful: list[Doubt] = []


class Added(Summary):
    changed: bool


class Deleted(_Answer):
    deleted: str


class Status(_Answer):
    """`languages` and `recognizers` count recordings. A `bound` key reaches only a part of the store."""

    recordings: int
    hours: float
    segments: int
    arcs: int
    bytes: int
    languages: dict[str, int]
    recognizers: dict[str, int]
    writable: bool
    bound: bool


class Facets(_Answer):
    speakers: list[str]
    fields: dict[str, list[str]]


class Health(BaseModel):
    status: str


class OpenSearchHits(_Answer, extra="allow"):
    """As OpenSearch answers: the documents are in `hits.hits`, and their number in `hits.total`."""

    took: int
    timed_out: bool
    hits: dict[str, Any]


class OpenSearchCount(_Answer, extra="allow"):
    count: int
