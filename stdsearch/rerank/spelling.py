"""Compares the letters of a term with those that were written."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA, JaroWinkler, LCSseq, Postfix

from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lettering import letters
from stdsearch.query.spoken import Query
from stdsearch.rerank.words import split_words
from stdsearch.support.arrays import Floats

_PAUSE = re.compile("[,.?!、。].").search


class Spelling(NamedTuple):
    """All (D,), for the closest recogniser. Stray and missing words are as in `Wording`.

    A slip is a letter that is added, dropped, replaced or swapped with the next.
    """

    slips: Floats
    stray_slips: Floats
    stray_resemblance: Floats
    shared_letters: Floats
    same_ending: Floats
    missing_letters: Floats
    stray_letters: Floats
    term_words: Floats
    first_is_kept: Floats
    adds_ending: Floats
    has_pause: Floats
    stray_is_acronym: Floats


def spelling(query: Query, runs: Sequence[tuple[str, ...]]) -> Spelling:
    return Spelling._make(np.array([_compare(query.text, run, query.language) for run in runs]).T)


@lru_cache(maxsize=1 << 14)
def _compare(term: str, run: tuple[str, ...], language: Language) -> tuple[float, ...]:
    missing_words, kept, stray_words = split_words(term, run, language)
    whole, written = letters(term), letters("".join(run))
    missing, stray = "".join(missing_words), letters("".join(stray_words))
    return (
        min(OSA.distance(whole, written), 6) ** 0.5,
        OSA.normalized_distance(missing, stray),
        JaroWinkler.similarity(missing, stray),
        min(LCSseq.similarity(whole, written), 30) ** 0.5,
        min(Postfix.similarity(whole, written), 6),
        min(len(missing), 12) ** 0.5,
        min(len(stray), 12) ** 0.5,
        min(len(term.split()), 4),
        bool(kept) and whole.startswith(letters(kept[0])),
        whole != written and written.startswith(whole),
        bool(_PAUSE(" ".join(run))),
        any(len(word) > 1 and word.isupper() for word in stray_words),
    )
