"""Divides a recording that changes language into stretches of one language each.

All recognisers of a channel are cut at the same places, so that nothing said is in two stretches.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from rapidfuzz.distance import Indel

from stdsearch.network.channels import group_by_channel
from stdsearch.network.crosstalk import in_one_order
from stdsearch.network.pieces import Pieces
from stdsearch.phonetics.detection import Switch, switch_from
from stdsearch.phonetics.spelling import spelling_key
from stdsearch.support.arrays import Floats
from stdsearch.transcript import Recording, Transcript, Word

_REACH = 0.9  # How far a stretch reaches towards the pieces beside it.
_ALIKE = 0.2  # Share of its pieces that a transcript must have in common with another to be placed by them.
_OBJECTIONS = 3  # pieces


def stretches(recording: Recording, language: str) -> list[tuple[str, Recording]]:
    """Each with its language, channel by channel in spoken order. Most recordings are one, as they are."""
    switch = switch_from(language)
    if not any(switch.may_occur(transcript) for transcript in recording.transcripts):
        return [(language, recording)]
    found = [
        (code, replace(recording, transcripts=tuple(replace(it, channel=channel) for it in parts)))
        for channel, transcripts in group_by_channel(recording.transcripts).items()
        for code, parts in _divided(in_one_order([it for it in transcripts if it.words]), language, switch)
    ]
    return found if any(code != language for code, _ in found) else [(language, recording)]


def _divided(
    transcripts: Sequence[Transcript], language: str, switch: Switch
) -> Iterator[tuple[str, list[Transcript]]]:
    rows = [Pieces.of(transcript, switch.pieces) for transcript in transcripts]
    runs = [switch.runs(row.texts) for row in rows]
    if not any(runs):
        yield language, list(transcripts)
        return
    guide = rows[max(range(len(rows)), key=lambda row: sum(map(len, runs[row])))]
    places = [_places(row, guide) for row in rows]
    spans = [
        np.interp([run.start - _REACH, run.stop - 1 + _REACH], np.arange(-1, len(own) - 1), own)
        for own, its_runs in zip(places, runs, strict=True)
        for run in its_runs
    ]
    objections = np.sort(
        np.concatenate(
            [own[1:-1][list(map(switch.objects, row.texts))] for row, own in zip(rows, places, strict=True)]
        )
    )
    edges = _edges([it for it in spans if np.diff(np.searchsorted(objections, it))[0] < _OBJECTIONS])
    parts: dict[int, list[Transcript]] = {}
    for row, own in zip(rows, places, strict=True):
        for stretch, words in _cut(row, np.searchsorted(edges, own[1:-1]).tolist()):
            parts.setdefault(stretch, []).append(replace(row.transcript, words=words))
    for stretch, heard in sorted(parts.items()):
        yield switch.language if stretch % 2 else language, heard


def _edges(spans: Sequence[Floats]) -> list[float]:
    """Start, end, start and so on, of the spans with those that overlap made one."""
    edges: list[float] = []
    for start, end in sorted(map(tuple, spans)):
        if edges and start <= edges[-1]:
            edges[-1] = max(edges[-1], end)
        else:
            edges += [start, end]
    return edges


def _cut(row: Pieces, stretch_of: list[int]) -> Iterator[tuple[int, tuple[Word, ...]]]:
    for stretch, pieces in groupby(range(len(stretch_of)), key=stretch_of.__getitem__):
        by_word = (list(some) for _, some in groupby(pieces, key=lambda piece: row.owners[piece][0]))
        yield stretch, tuple(row.word(some[0], some[-1]) for some in by_word)


def _places(row: Pieces, guide: Pieces) -> Floats:
    """(N + 2,): where each piece falls among the guide's, with one more before the first and after the last.

    Shared text comes before times, which some recognisers lack and others have on another clock.
    """
    own, theirs = len(row.texts), len(guide.texts)
    pairs = [(-1, -1.0), *_shared(row, guide), (own, float(theirs))]
    if len(pairs) - 2 < _ALIKE * min(own, theirs):
        times, clock = row.times(), guide.times()
        if not np.isnan(times).any() and not np.isnan(clock).any():
            by_time = np.interp(times, np.maximum.accumulate(clock), np.arange(theirs), -0.95, theirs - 0.05)
            return np.concatenate([[-1], np.maximum.accumulate(by_time), [theirs]])
    return np.interp(np.arange(-1, own + 1), [it[0] for it in pairs], [it[1] for it in pairs])


def _shared(row: Pieces, guide: Pieces) -> Iterator[tuple[int, float]]:
    """Pieces that both wrote. One alone may be chance, unless it is the first or the last."""
    blocks = Indel.opcodes(*(list(map(spelling_key, it.texts)) for it in (row, guide)))
    for block in blocks:
        is_outer = block.src_start == block.dest_start == 0 or (
            (block.src_end, block.dest_end) == (len(row.texts), len(guide.texts))
        )
        if block.tag == "equal" and (block.src_end - block.src_start > 1 or is_outer):
            yield from enumerate(range(block.dest_start, block.dest_end), block.src_start)
