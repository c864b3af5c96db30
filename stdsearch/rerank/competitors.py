"""Competing keywords (Domoto, Utsuro, Sawada and Nishizaki, "STD using Classifier trained with Pre-indexed
Keywords collected from ASR Outputs", table 1).

The paper searches the whole archive for every word that the recognisers wrote. A word is cheapest where it
was written, so the words written over a detection are its competing set, and no index of them is needed.
Lengths are in bins, not frames, since many transcripts have no times.
"""

from typing import NamedTuple

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places
from stdsearch.network.encoding import open_segment
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.votes import cell_votes
from stdsearch.phonetics.language import PHONEME_MASK, SYLLABLE_START
from stdsearch.phonetics.lettering import name_likeness
from stdsearch.rerank.fits import Variants, words_over
from stdsearch.rerank.sounds import paired, phonemes_in
from stdsearch.support.arrays import Bytes, Floats, Ints
from stdsearch.support.compiled import kernel

COST_WIDTH = 0.20
_KEYWORD = np.dtype(
    [(name, np.int64) for name in ("row", "word", "first", "stop", "syllables")] + [("cost", np.float64)]
)
_UNIT_EDITS = 1 - np.eye(PHONEME_MASK + 1)


class Competition(NamedTuple):
    """The paper's 16 features, all (D,). The rival is the keyword that longest-frame selection picks."""

    term_syllables: Floats
    term_is_known: Floats
    cost: Floats
    span: Floats
    rival_script: Floats
    rival_span: Floats
    overlap_ratio: Floats
    keywords: Floats
    least_keyword_cost: Floats
    rival_syllables: Floats
    rival_class: Floats
    rival_cost: Floats
    overlap: Floats
    cost_difference: Floats
    rival_distance: Floats
    is_longest: Floats


def competition(detections: Places, variants: Variants, costs: Costs) -> Competition:
    query, batch, table = detections.query, detections.batch, detections.table
    places = np.column_stack([table["first"], table["stop"], table["variant"]])
    rivals, counts, least, distances = _compete(
        batch.data, batch.layout[table["segment"]], places, variants, costs.few_votes
    )
    texts = [
        batch.words_of(segment)[row][word] if count else ""
        for segment, row, word, count in zip(
            table["segment"].tolist(), rivals["row"].tolist(), rivals["word"].tolist(), counts, strict=True
        )
    ]
    span, rival_span = table["stop"] - table["first"], rivals["stop"] - rivals["first"]
    overlap = (np.minimum(table["stop"], rivals["stop"]) - np.maximum(table["first"], rivals["first"])).clip(
        0
    )
    syllables = sum(bool(cell & SYLLABLE_START) for cell in query.variants[0])
    return Competition(
        term_syllables=np.full(len(table), np.log1p(syllables)),
        term_is_known=np.full(len(table), float(all(map(query.language.knows, query.text.split())))),
        cost=table["cost"],
        span=np.log(span),
        rival_script=np.array([name_likeness(text) for text in texts]),
        rival_span=np.log1p(rival_span),
        overlap_ratio=overlap / span,
        keywords=np.log1p(counts),
        least_keyword_cost=least,
        rival_syllables=np.log1p(rivals["syllables"]),
        rival_class=np.array([_CLASSES[query.language.word_class(text)] for text in texts]),
        rival_cost=rivals["cost"],
        overlap=np.log1p(overlap),
        cost_difference=table["cost"] - rivals["cost"],
        rival_distance=distances,
        is_longest=((span >= rival_span) & (table["cost"] <= least + COST_WIDTH)).astype(float),
    )


_CLASSES = {"other": 0.0, "noun": 0.5, "name": 1.0}


def _compete(
    data: Bytes, layout: Ints, places: Ints, variants: Variants, few_votes: float
) -> tuple[np.ndarray, Ints, Floats, Floats]:
    rivals = np.zeros(len(layout), _KEYWORD)
    counts, least, distances = np.zeros(len(layout), np.int64), np.zeros(len(layout)), np.ones(len(layout))
    _fill_rivals(data, layout, places, variants, few_votes, _UNIT_EDITS, rivals, counts, least, distances)
    return rivals, counts, least, distances


@kernel
def _fill_rivals(
    data: Bytes,
    layout: Ints,
    places: Ints,
    variants: Variants,
    few_votes: float,
    edits: Floats,
    rivals: np.ndarray,
    counts: Ints,
    least: Floats,
    distances: Floats,
) -> None:
    for index in range(len(layout)):
        first, stop, variant = places[index, 0], places[index, 1], places[index, 2]
        ranks, weights, cells, shares, _ = open_segment(data, layout[index])
        found = keywords_over(cells, cell_votes(ranks, weights, cells, shares), first, stop, few_votes)
        if not len(found):
            continue
        cheapest, longest, chosen = np.inf, 0, 0
        for keyword in found:
            cheapest = min(cheapest, keyword["cost"])
        for place in range(len(found)):
            length = found[place]["stop"] - found[place]["first"]
            if found[place]["cost"] <= cheapest + COST_WIDTH and length > longest:
                longest, chosen = length, place
        counts[index], least[index] = len(found), cheapest
        rival = rivals[index] = found[chosen]
        heard = phonemes_in(cells[rival["row"], rival["first"] : rival["stop"]])
        pairs = paired(variants.phonemes[variant, : variants.lengths[variant]], heard, edits)
        unlike = 0
        for place in range(len(pairs)):
            unlike += pairs[place, 0] != pairs[place, 1]
        distances[index] = unlike / len(pairs)


@kernel
def keywords_over(cells: Bytes, votes: Floats, first: int, stop: int, few_votes: float) -> np.ndarray:
    """Each distinct word that reaches into the span, with the cost of its own path through the network.

    As in the paper, the shortest words are left out: they would compete everywhere.
    """
    found = np.empty(cells.shape[0] * (stop - first + 1), _KEYWORD)
    count = 0
    for row in range(cells.shape[0]):
        earlier, bins = words_over(cells[row], first, stop)
        word, end = -1, 0
        while end < len(bins):
            word, begin, end = word + 1, end, end + 1
            while end < len(bins) and cells[row, bins[end]] < WORD_START:
                end += 1
            own = bins[begin:end]
            keyword = found[count]
            keyword["row"], keyword["word"] = row, earlier + word
            keyword["first"], keyword["stop"], keyword["syllables"], keyword["cost"] = (
                own[0],
                own[-1] + 1,
                0,
                0,
            )
            for bin_ in own:
                share = 0.0
                for other in range(cells.shape[0]):
                    if not (cells[other, bin_] ^ cells[row, bin_]) & PHONEME_MASK:
                        share += votes[other, bin_]
                keyword["cost"] += few_votes * (1 - share) ** 2 / len(own)
                keyword["syllables"] += (cells[row, bin_] & SYLLABLE_START) > 0
            is_new = len(own) > 2
            for known in found[:count]:
                is_new &= not (
                    known["first"] == own[0]
                    and known["stop"] == own[-1] + 1
                    and known["cost"] == keyword["cost"]
                )
            count += is_new
    return found[:count]
