"""Finds where a recogniser wrote the term itself, however it was read there."""

import re
from typing import NamedTuple

import numpy as np

from stdsearch.network.encoding import WORD_END, SegmentBatch, open_segment
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.votes import cell_votes
from stdsearch.phonetics.spelling import spelling_pattern, spelling_tokens
from stdsearch.query.spoken import Query
from stdsearch.support.arrays import Bytes, Flags, Floats, Ints
from stdsearch.support.compiled import kernel


class Writings(NamedTuple):
    """M places where one row holds the term, with the row's share of the votes there.

    `is_whole` is false where the term is only part of the words that it touches (京都 in 東京都).
    """

    segments: Ints
    rows: Ints
    firsts: Ints
    stops: Ints
    votes: Floats
    is_whole: Flags


def find_written(query: Query, batch: SegmentBatch) -> Writings:
    chosen = np.flatnonzero(batch.may_be_written)
    ignoring = "" if query.language.separator else WORD_END
    text = batch.folded_text(chosen)
    # Compiling a pattern takes longer than the DP, and one of several spellings is slow to scan with.
    spellings = [it for it in query.spellings if _may_hold(text, it, ignoring)]
    if not spellings:
        none = chosen[:0]
        return Writings(none, none, none, none, np.zeros(0), np.zeros(0, bool))
    pattern = re.compile(
        "|".join(
            spelling_pattern(it, ignoring=ignoring, is_prefix=query.is_prefix, in_ascii=text.isascii())
            for it in spellings
        )
    )
    places = []
    line = seen = 0
    found = pattern.search(text)
    while found:
        begin, end = found.span()
        line += text.count("\n", seen, begin)
        seen = begin
        line_start = text.rfind("\n", 0, begin) + 1
        first_word = text.count(WORD_END, line_start, begin)
        word_start = max(text.rfind(WORD_END, line_start, begin) + 1, line_start)
        rest = text[word_start:begin] + text[end : text.index(WORD_END, end)]
        is_whole = not any(map(str.isalnum, rest))
        if not (query.is_prefix and ignoring and any(map(str.isalnum, text[word_start:begin]))):
            places.append((line, first_word, first_word + 1 + text.count(WORD_END, begin, end), is_whole))
        # From the next word on, since occurrences may overlap: "no no no" holds "no no" twice.
        found = pattern.search(text, text.index(WORD_END, begin) + 1)

    lines, first_words, stop_words, wholes = np.array(places, np.int64).reshape(-1, 4).T.copy()
    first_lines = np.cumsum(batch.rows[chosen]) - batch.rows[chosen]
    owners = np.searchsorted(first_lines, lines, side="right") - 1
    segments, rows = chosen[owners], lines - first_lines[owners]
    firsts, stops, votes = _locate(batch.data, batch.layout[segments], rows, first_words, stop_words)
    columns: list[np.ndarray] = [segments, rows, firsts, stops, votes, wholes == 1]
    return Writings(*(column[votes > 0] for column in columns))


def _may_hold(text: str, spelling: str, ignoring: str) -> bool:
    tokens = spelling_tokens(spelling)
    return all(map(text.__contains__, "".join(tokens) if ignoring else tokens))


@kernel
def _locate(
    data: Bytes, layout: Ints, rows: Ints, first_words: Ints, stop_words: Ints
) -> tuple[Ints, Ints, Floats]:
    """The bins of some words, and the least vote among those that have one."""
    firsts, stops, least = np.zeros_like(rows), np.zeros_like(rows), np.zeros(len(rows))
    for index, row in enumerate(rows):
        ranks, weights, cells, shares, _ = open_segment(data, layout[index])
        votes = cell_votes(ranks, weights, cells, shares)[row]
        word = -1
        for bin_ in range(cells.shape[1]):
            word += cells[row, bin_] >= WORD_START
            if cells[row, bin_] and first_words[index] <= word < stop_words[index]:
                if stops[index] == 0:
                    firsts[index] = bin_
                stops[index] = bin_ + 1
                if votes[bin_] and not 0 < least[index] < votes[bin_]:
                    least[index] = votes[bin_]
    return firsts, stops, least
