"""Turns verdicts into hits, with their words, times, speakers and fields."""

from collections.abc import Sequence

from stdsearch.matching.verification import Places
from stdsearch.query.filters import Filters
from stdsearch.search.heard import words_heard
from stdsearch.search.hits import Hit
from stdsearch.search.identity import hit_id, letters_before, position_of
from stdsearch.search.verdicts import Verdicts
from stdsearch.stores.protocol import Snapshot
from stdsearch.transcript import DOCUMENTS

_CONTEXT_WORDS = 8


def speaker_of(detections: Places, index: int) -> str | None:
    found = detections.table[index]
    return detections.batch[int(found["segment"])].speaker_at((found["first"] + found["stop"]) // 2)


def describe(snapshot: Snapshot, verdicts: Verdicts, chosen: Sequence[int]) -> list[Hit]:
    if not chosen:
        return []
    places = verdicts.places
    segments = [places.batch[number] for number in places.table["segment"][chosen].tolist()]
    fields = snapshot.metadata({segment.track.recording for segment in segments}, Filters())
    hits = []
    for index, segment, letters in zip(chosen, segments, letters_before(snapshot, segments), strict=True):
        own, found = fields.get(segment.track.recording, {}), places.table[index]
        middle = segment.letters_up_to((found["first"] + found["stop"]) // 2)[0] if DOCUMENTS in own else 0
        hits.append(_hit(verdicts, index, letters).with_metadata(own, letters + middle))
    return hits


def _hit(verdicts: Verdicts, index: int, letters: int) -> Hit:
    detections = verdicts.places
    query, found = detections.query, detections.table[index]
    segment, first, stop = detections.batch[int(found["segment"])], int(found["first"]), int(found["stop"])
    separator = query.language.separator
    spans = [segment.word_range(other, first, stop) for other in range(len(segment.words))]
    written = [
        separator.join(words[span.start : span.stop])
        for words, span in zip(segment.words, spans, strict=True)
    ]
    words, span = words_heard(detections, index)
    position = position_of(segment, first, stop, letters)
    start, end = segment.seconds(first, stop)
    return Hit(
        term=query.text,
        recording=segment.track.recording,
        start=start,
        end=end,
        score=float(verdicts.scores[index]),
        match=bool(verdicts.is_match[index]),
        heard=separator.join(words[span.start : span.stop]),
        before=separator.join([*words[max(span.start - _CONTEXT_WORDS, 0) : span.start], ""]),
        after=separator.join(["", *words[span.stop : span.stop + _CONTEXT_WORDS]]),
        speaker=speaker_of(detections, index),
        channel=segment.track.channel,
        recognized={
            name: text
            for name, rank, text in zip(segment.recognizers, segment.ranks, written, strict=True)
            if not rank
        },
        id=hit_id(query.text, segment.track, position),
        position=position,
    )
