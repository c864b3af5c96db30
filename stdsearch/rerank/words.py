"""Features of how a detection is written.

A recogniser that wrote a common word probably heard it. One that wrote a rare word, or several that wrote
different ones, may well have been guessing at the term.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel, Prefix

from stdsearch.matching.verification import Places
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lettering import letters, name_likeness
from stdsearch.phonetics.spelling import spelling_tokens
from stdsearch.rerank.fits import Fits
from stdsearch.support.arrays import Floats


class Wording(NamedTuple):
    """All (D,), for the closest recogniser or, with `mean`, over all by their votes.

    Stray words are those heard that are not part of the term. Missing ones are the term's that were not
    heard, and kept ones the rest. Rarity is the negative log10 of a word's probability.
    """

    similarity: Floats
    stray_similarity: Floats
    is_affixed: Floats
    stray_words: Floats
    stray_rarity: Floats
    rarest_stray: Floats
    stray_script: Floats
    missing_rarity: Floats
    rarest_missing: Floats
    missing_script: Floats
    kept_rarity: Floats
    kept_share: Floats
    same_letters: Floats
    same_beginning: Floats
    consonant_similarity: Floats
    surprise: Floats
    term_surprise: Floats
    fluency_gain: Floats
    mean_similarity: Floats
    mean_stray_rarity: Floats
    mean_rarest_stray: Floats
    mean_stray_script: Floats
    mean_surprise: Floats
    mean_fluency_gain: Floats
    script_before: Floats
    script_after: Floats
    is_cased: Floats
    spellings: Floats


_SKELETON = str.maketrans("cqzvdbg", "kksftpk", "aeiouyhw")
_OWN = Wording._fields.index("mean_similarity")
_AVERAGED = [Wording._fields.index(name.removeprefix("mean_")) for name in Wording._fields if "mean_" in name]


def wording(detections: Places, fits: Fits) -> Wording:
    query, batch = detections.query, detections.batch
    votes = fits.votes / fits.votes.sum(axis=1, keepdims=True).clip(1e-9)
    compared = np.zeros((*votes.shape, _OWN))
    surroundings = []
    runs = np.stack([fits.first_words, fits.stop_words, votes > 0], axis=2).tolist()
    for index, (segment, closest) in enumerate(zip(detections.table["segment"], fits.closest, strict=True)):
        rows, spellings = batch.words_of(segment), set()
        for row, (words, (first, stop, has_say)) in enumerate(zip(rows, runs[index], strict=False)):
            if has_say:
                run = tuple(words[first:stop])
                context = tuple(words[max(first - 2, 0) : first]), tuple(words[stop : stop + 1])
                compared[index, row] = (
                    *_compare(query.text, run, query.language, _is_cased(words)),
                    *_fluency(query.text, run, *context, query.language),
                )
                spellings.add(letters("".join(run)))
        words, (first, stop, _) = rows[closest], runs[index][closest]
        is_cased = _is_cased(words)
        before, after = (_script(side, is_cased) for side in (words[:first][-1:], words[stop : stop + 1]))
        surroundings.append((before, after, is_cased, (len(spellings) - 1) / len(rows)))
    own = compared[np.arange(len(votes)), fits.closest]
    means = (compared[:, :, _AVERAGED] * votes[:, :, None]).sum(axis=1)
    return Wording._make(np.hstack([own, means, surroundings]).T)


def words_heard(places: Places, fits: Fits) -> list[tuple[str, ...]]:
    """What the closest recogniser wrote at each place."""
    closest = np.arange(len(places)), fits.closest
    runs = [places.table["segment"], closest[1], fits.first_words[closest], fits.stop_words[closest]]
    words_of = places.batch.words_of
    return [
        tuple(words_of(segment)[row][first:stop])
        for segment, row, first, stop in np.column_stack(runs).tolist()
    ]


def letters_of(runs: Sequence[tuple[str, ...]]) -> list[str]:
    return [letters("".join(run)) for run in runs]


def _is_cased(words: Sequence[str]) -> bool:
    """Some recognisers write one letter case only, and then case says nothing."""
    line = "".join(words)
    return not line.isascii() or not (line.islower() or line.isupper())


def _script(words: Sequence[str], is_cased: bool) -> float:
    return sum(map(name_likeness, words)) / len(words) if words and is_cased else 0.5


@lru_cache(maxsize=1 << 14)
def _compare(term: str, run: tuple[str, ...], language: Language, is_cased: bool) -> tuple[float, ...]:
    missing, kept, stray = _split(term, run, language)
    whole, written = letters(term), letters("".join(run))
    missing_rarities, stray_rarities = _rarities(missing, language), _rarities(stray, language)
    return (
        Indel.normalized_similarity(whole, written),
        Indel.normalized_similarity("".join(missing), letters("".join(stray))),
        whole != written and (written.startswith(whole) or whole.startswith(written)),
        min(len(stray), 4),
        np.sqrt(sum(stray_rarities)),
        max(stray_rarities, default=0),
        _script(stray, is_cased),
        np.sqrt(sum(missing_rarities)),
        max(missing_rarities, default=0),
        0.5 if term.isascii() else _script(missing, True),
        np.sqrt(sum(_rarities(kept, language))),
        1 - len("".join(missing)) / max(len(whole), 1),
        whole == written,
        min(Prefix.similarity(whole, written), 6),
        Indel.normalized_similarity(whole.translate(_SKELETON), written.translate(_SKELETON)),
    )


@lru_cache(maxsize=1 << 12)
def _fluency(
    term: str, run: tuple[str, ...], before: tuple[str, ...], after: tuple[str, ...], language: Language
) -> tuple[float, ...]:
    history, following = pieces_of(before, language), pieces_of(after, language)
    usual = language.surprise(following)
    heard = language.surprise(pieces_of(run, language) + following, history) - usual
    said = language.surprise(pieces_of([term], language) + following, history) - usual
    return min(heard, 25), min(said, 25), min(max(heard - said, -8), 8)


def _split(term: str, run: tuple[str, ...], language: Language) -> tuple[list[str], list[str], list[str]]:
    """The missing, kept and stray words."""
    kept, stray = [], []
    gap = language.separator
    rest = gap + gap.join(spelling_tokens(term)) + gap
    for word in run:
        key = gap + gap.join(spelling_tokens(word)) + gap
        if key.strip() and key in rest:
            rest = rest.replace(key, " ", 1)
            kept.append(word)
        else:
            stray.append(word)
    return rest.split(), kept, stray


def _rarities(words: Sequence[str], language: Language) -> list[float]:
    return [-language.commonness(piece) for piece in pieces_of(words, language)]


def pieces_of(words: Sequence[str], language: Language) -> list[str]:
    return [piece for word in words for piece in _tokens(word)] if language.separator else list(words)


@lru_cache(maxsize=1 << 16)
def _tokens(word: str) -> list[str]:
    return re.findall(r"[\w']+", word.lower())
