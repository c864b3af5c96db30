"""A person's marks, which overrule every other verdict.

A right wording joins the query, as a spelling and as a sound. A marked hit is looked up where it was, and
takes the place of whatever the method finds there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stdsearch.matching.verification import LATER_VARIANT, Places, records
from stdsearch.network.encoding import SegmentBatch
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.segment import TICKS_PER_SECOND, Segment
from stdsearch.phonetics.language import Heard, Relation
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.phonetics.spelling import spelling_tokens, wording_key
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query, unflagged
from stdsearch.search.heard import words_heard
from stdsearch.search.identity import letters_before
from stdsearch.stores.marks import MAX_RIGHT_WORDINGS, Mark
from stdsearch.stores.protocol import Snapshot
from stdsearch.support.arrays import Flags, Floats

MAX_SOUNDED_WORDINGS = 8  # Each costs a run of the DP.
_SAME_SOUND = 0.02  # per phoneme
_VOUCHED_SCORE = 0.9
_NEIGHBOURS = 12
_LEADING_TOKENS = 2
_DRIFT = 0.5  # seconds by which two recognisers may time a word differently


def widened(query: Query, marks: Sequence[Mark], lexicon: Lexicon) -> Query:
    """The query with its right wordings. The latest marked are also searched for by sound."""
    right = [mark.heard for mark in reversed(marks) if mark.right and not mark.id]
    if not right:
        return query
    distinct = {unflagged(sounds): sounds for sounds in query.variants}
    for wording in right:
        if len(distinct) < len(query.variants) + MAX_SOUNDED_WORDINGS:
            for sounds in filter(None, query.language.pronounce(wording, lexicon)[:1]):
                distinct.setdefault(unflagged(sounds), sounds)
    vouched = (*query.vouched, *range(len(query.variants), len(distinct)))
    return replace(
        query, variants=(*distinct.values(),), notations=(*query.notations, *right), vouched=vouched
    )


def with_vouched_sounds(places: Places, scores: Floats, is_match: Flags) -> tuple[Floats, Flags]:
    """A model takes a later variant for a guess. Where a person gave it, its very sound is a match."""
    query, table = places.query, places.table
    if not query.vouched:
        return scores, is_match
    ceilings = np.full(len(query.variants), -1.0)
    for variant in query.vouched:
        ceilings[variant] = _SAME_SOUND + LATER_VARIANT / len(query.variants[variant])
    is_same = (table["cost"] <= ceilings[table["variant"]]) & (table["row"] < 0)
    return np.where(is_same, scores.clip(_VOUCHED_SCORE), scores), is_match | is_same


def verdict_on_hit(marks: Sequence[Mark], places: Places, index: int) -> bool | None:
    """Whether a place was marked right as a hit, for a caller that has no snapshot to look hits up in."""
    found = places.table[index]
    segment, separator = places.batch[int(found["segment"])], places.query.language.separator
    for mark in reversed(marks):
        if (mark.recording, mark.channel) == (segment.track.recording, segment.track.channel):
            for _, first, stop, _ in _sightings(mark, segment, segment.letters_before or 0, separator):
                shared = min(stop, found["stop"]) - max(first, found["first"])
                if 2 * shared > min(stop - first, found["stop"] - found["first"]):
                    return mark.right
    return None


class MarkedWordings:
    """A mark holds for a place that lies within its wording. Of several, the longest decides."""

    def __init__(self, marks: Sequence[Mark]) -> None:
        wordings = ((_spaced(mark.heard), mark) for mark in marks if not mark.id)
        self._wordings = sorted(wordings, key=lambda it: -len(it[0]))

    def overrule(self, places: Places, scores: Floats, is_match: Flags) -> tuple[Floats, Flags]:
        if not self._wordings:
            return scores, is_match
        scores, is_match = scores.copy(), is_match.copy()
        for index in range(len(places)):
            if (right := self.verdict(places, index)) is not None:
                scores[index] = is_match[index] = right
        return scores, is_match

    def verdict(self, places: Places, index: int) -> bool | None:
        words, span = words_heard(places, index)
        language, join = places.query.language, places.query.language.separator.join
        before, after = words[max(span.start - _NEIGHBOURS, 0) : span.start], words[span.stop :][:_NEIGHBOURS]
        own = words[span.start : span.stop]
        heard = _spaced(join(own))
        for wording, mark in self._wordings:
            at = wording.find(heard)
            while at >= 0:
                lead, tail = wording[: at + 1], wording[at + len(heard) - 1 :]
                if _spaced(join(before)).endswith(lead) and _spaced(join(after)).startswith(tail):
                    return mark.right
                at = wording.find(heard, at + 1)
        # Like the term itself, a right wording does not count inside a word that means something else.
        if places.table["row"][index] >= 0 and _spaced(places.query.text) not in heard:
            around = Heard(tuple(before[-4:]), tuple(own), tuple(after[:4]))
            inside = [mark.heard for wording, mark in self._wordings if mark.right and wording in heard]
            relations = {language.relation(text, around) for text in inside}
            if (
                relations == {Relation.OTHER}
                and language.relation(places.query.text, around) != Relation.SAME
            ):
                return False
        return None


class _Pin(NamedTuple):
    """Where a marked hit lies today. `first` and `stop` count the bins of its segment."""

    laid_out: bytes
    first: int
    stop: int
    row: int
    right: bool


class MarkedHits:
    """The `places` of those marked hits whose words are still in the store, and which are `right`."""

    def __init__(self, snapshot: Snapshot, query: Query, marks: Sequence[Mark]) -> None:
        pins = _pins(snapshot, query, marks)
        firsts, stops, rows = np.array([pin[1:4] for pin in pins], np.int64).reshape(-1, 3).T
        table = records(np.arange(len(pins)), firsts, stops, row=rows, rank=-1)
        found = Places(query, SegmentBatch([pin.laid_out for pin in pins]), table)
        is_latest = np.triu(_coincide(found, found), 1).sum(axis=1) == 0
        self.places: Places = found.only(is_latest)
        self.right: Flags = np.array([pin.right for pin in pins], bool)[is_latest]

    def cover(self, places: Places) -> Flags:
        covered = np.isin(places.tracks, self.places.tracks)
        covered[covered.copy()] = _coincide(places.only(covered), self.places).any(axis=1)
        return covered


def _coincide(these: Places, those: Places) -> Flags:
    """(P, Q): whether two places share over half of the shorter one."""
    firsts, lengths = these.first_bins[:, None], (these.table["stop"] - these.table["first"])[:, None]
    others, other_lengths = those.first_bins, those.table["stop"] - those.table["first"]
    shared = np.minimum(firsts + lengths, others + other_lengths) - np.maximum(firsts, others)
    return (these.tracks[:, None] == those.tracks) & (2 * shared > np.minimum(lengths, other_lengths))


def _pins(snapshot: Snapshot, query: Query, marks: Sequence[Mark]) -> list[_Pin]:
    """In the order of the marks. Only the segments that hold a marked hit's first words are read."""
    language = query.language
    by_track: dict[tuple[str | None, str | None], list[Mark]] = {}
    for mark in marks:
        by_track.setdefault((mark.recording, mark.channel), []).append(mark)
    leads = sorted({" ".join(spelling_tokens(it.heard)[:_LEADING_TOKENS]) for it in marks})
    is_narrowed = all(leads) and len(leads) <= MAX_RIGHT_WORDINGS
    written = Query(leads[0], language, (), notations=tuple(leads)) if is_narrowed else None
    filters = Filters(recordings=tuple({mark.recording or "" for mark in marks}))
    best: dict[Mark, tuple[tuple[float, int, int], _Pin]] = {}
    for batch in snapshot.segments(language.code, filters, written):
        segments = [batch[index] for index in range(len(batch))]
        for index, letters in enumerate(letters_before(snapshot, segments)):
            segment = segments[index]
            for mark in by_track.get((segment.track.recording, segment.track.channel), ()):
                for drift, first, stop, row in _sightings(mark, segment, letters, language.separator):
                    merit = -drift, stop - first, min(first, segment.cells.shape[1] - stop)
                    if mark not in best or merit > best[mark][0]:
                        best[mark] = merit, _Pin(batch.laid_out(index), first, stop, row, mark.right)
    return [best[mark][1] for mark in marks if mark in best]


def _sightings(
    mark: Mark, segment: Segment, letters: int, separator: str
) -> Iterator[tuple[float, int, int, int]]:
    """Where the mark's words stand at its position or, since transcripts change, near its time.

    Each with how far off it is, its bins and its row.
    """
    assert mark.position
    exact = segment.bin_at(mark.position.letters - letters, mark.position.bins)
    firsts = {} if exact is None else {exact: -1.0}
    if mark.start is not None and segment.ticks is not None:
        drifts = np.abs(segment.ticks[:, 0] / TICKS_PER_SECOND - mark.start)
        near = (drifts <= _DRIFT) & (segment.cells >= WORD_START).any(axis=0)
        firsts = {first: float(drifts[first]) for first in np.flatnonzero(near).tolist()} | firsts
    wanted, bins = _unspaced(mark.heard), segment.cells.shape[1]
    for first, drift in firsts.items():
        for row, words in enumerate(segment.words):
            begin = end = segment.word_range(row, first, bins).start
            text = ""
            while end < len(words) and (end == begin or len(text) < len(wanted)):
                end += 1
                text = _unspaced(separator.join(words[begin:end]))
            is_cut = end == len(words) and len(text) > _NEIGHBOURS and wanted.startswith(text)
            if end > begin and (text == wanted or is_cut):
                starts = np.append(np.flatnonzero(segment.cells[row] >= WORD_START), bins)
                stop = np.clip(first + mark.position.length, starts[end - 1] + 1, starts[end])
                yield drift, first, int(stop), row


def _spaced(text: str) -> str:
    return f" {wording_key(text)} "


def _unspaced(text: str) -> str:
    return wording_key(text).replace(" ", "")
