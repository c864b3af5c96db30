"""Features of how often a wording occurs, against how often ordinary language would have it.

"site Eva" eighteen times is a misheard name in an archive of any size. "Walter" at its usual rate is Walter.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.phonetics.language import Language
from stdsearch.rerank.crowd import Crowd
from stdsearch.rerank.words import pieces_of
from stdsearch.support.arrays import Floats

_WORDS_PER_SEGMENT = 70
_FEWEST_SEGMENTS = 100  # About an hour. Below that, size tells nothing more.
_DOUBTFUL_COST = 0.12


class Rates(NamedTuple):
    """All (D,), and counts as their log10. `exposure` is the archive's size, as far as the sound differs."""

    expected: Floats
    excess: Floats
    term_expected: Floats
    term_excess: Floats
    exposure: Floats
    extra_words: Floats
    is_known: Floats


def rates(places: Places, runs: Sequence[tuple[str, ...]], crowd: Crowd, segments: int) -> Rates:
    """`runs` are the words heard at each place, in an archive of `segments` segments."""
    language, size = places.query.language, max(segments, _FEWEST_SEGMENTS)
    words = math.log10(size * _WORDS_PER_SEGMENT)
    surprises, lengths, is_known = np.array([_usage(run, language) for run in runs]).T
    term_surprise, term_length, _ = _usage((places.query.text,), language)
    expected, term_expected = words - surprises, np.full(len(places), words - term_surprise)
    return Rates(
        expected=expected.clip(-4, 3),
        excess=(crowd.repeats / math.log(10) - expected.clip(-1)).clip(-2, 3),
        term_expected=term_expected.clip(-4, 3),
        term_excess=(np.log10(np.expm1(crowd.written_elsewhere) + 0.5) - term_expected.clip(-1)).clip(-2, 3),
        exposure=math.log10(size / _FEWEST_SEGMENTS) * doubt(places),
        extra_words=(lengths - term_length).clip(-3, 3),
        is_known=is_known,
    )


def segments_at(exposure: float) -> int:
    return round(_FEWEST_SEGMENTS * 10**exposure)


def doubt(places: Places) -> Floats:
    """From 0 where the sound is the term's, to 1 where chance could as well have made it."""
    return (places.table["cost"] / _DOUBTFUL_COST).clip(0, 1)


@lru_cache(maxsize=1 << 14)
def _usage(run: tuple[str, ...], language: Language) -> tuple[float, int, bool]:
    pieces = pieces_of(run, language)
    return language.surprise(pieces), len(pieces), all(map(language.knows, pieces))
