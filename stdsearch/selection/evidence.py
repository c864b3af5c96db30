"""What the CRF is told about each slot."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stdsearch import transcript
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lettering import letters, name_likeness
from stdsearch.selection.slots import Slots
from stdsearch.support.arrays import Flags, Floats

_WORD = re.compile(r"[\w']+")


class Evidence(NamedTuple):
    """All (S,). The first three are equations 5 to 7 of the paper, with votes as posteriors.

    Transcripts carry no acoustic or language scores, so `surprise` is by a general language model and
    the recognisers' disagreement stands in for the acoustics.
    """

    subword_posterior: Floats
    word_entropy: Floats
    mixed_entropy: Floats
    doubt: Floats
    disagreement: Floats
    least_support: Floats
    length: Floats
    rarity: Floats
    mean_rarity: Floats
    is_unlisted: Floats
    script: Floats
    rare_and_disputed: Floats
    surprise: Floats
    voices: Floats


NAMES = ("bias", *(f"{name}{side}" for side in ("", "_before", "_after") for name in Evidence._fields))


def evidence(slots: Slots, language: Language, is_subword: Flags) -> Floats:
    """(S, F), in the order of NAMES. `is_subword` (R,) marks the rows that write no words."""
    own = np.column_stack(_evidence(slots, language, is_subword))
    padded = np.pad(own, ((1, 1), (0, 0)))
    return np.hstack([np.ones((len(own), 1)), own, padded[:-2], padded[2:]])


def _evidence(slots: Slots, language: Language, is_subword: Flags) -> Evidence:
    written = [slots.words(row) for row in range(len(is_subword))]
    described = np.array([[_describe(words, language) for words in row] for row in written])
    spellings, rarity, is_unlisted, script = np.moveaxis(described, 2, 0)
    votes, best = slots.votes, (slots.best_rows, np.arange(len(slots)))
    posteriors = np.array([((spellings == row) * votes).sum(axis=0) for row in spellings])
    information = -votes * np.log(posteriors.clip(1e-9))
    in_words = (1 - np.array([list(map(_subword_share, row)) for row in written])) * ~is_subword[:, None]
    # Among the words alone, or a subword recogniser's vote would make every word look more common.
    word_votes = votes * in_words / (votes * in_words).sum(axis=0).clip(1e-9)
    disagreement = 1 - (votes * slots.support).sum(axis=0)
    return Evidence(
        subword_posterior=(votes * (1 - in_words)).sum(axis=0),
        word_entropy=(information * in_words).sum(axis=0),
        mixed_entropy=information.sum(axis=0),
        doubt=_doubt(slots),
        disagreement=np.sqrt(disagreement.clip(0)),
        least_support=np.where(votes > 0, slots.support, 1).min(axis=0),
        length=np.log1p(slots.phonemes[best].clip(0, 30)),
        rarity=rarity[best],
        mean_rarity=(word_votes * rarity).sum(axis=0),
        is_unlisted=(word_votes * is_unlisted).sum(axis=0),
        script=(word_votes * script).sum(axis=0),
        rare_and_disputed=rarity.max(axis=0) * information.sum(axis=0),
        surprise=_surprise([written[row][slot] for slot, row in enumerate(best[0].tolist())], language),
        voices=1 - (votes**2).sum(axis=0),
    )


@lru_cache(maxsize=1 << 16)
def _subword_share(words: Sequence[str]) -> float:
    return sum(map(transcript.is_subword, words)) / max(len(words), 1)


@lru_cache(maxsize=1 << 16)
def _describe(words: Sequence[str], language: Language) -> tuple[float, float, bool, float]:
    """A number for the spelling; the rarest word's rarity; whether it is unlisted; how like a name it is."""
    rarity = -min((language.commonness(token) for token in _tokens(words, language)), default=0)
    spelling = hash(letters("".join(words))) % (1 << 52)
    return spelling, rarity / 5, rarity >= 9, max(map(name_likeness, words), default=0)


@lru_cache(maxsize=1 << 16)
def _tokens(words: Sequence[str], language: Language) -> list[str]:
    return _WORD.findall(" ".join(words).lower()) if language.separator else list(words)


def _surprise(path: Sequence[Sequence[str]], language: Language) -> Floats:
    found = []
    history: list[str] = []
    for words in path:
        tokens = _tokens(words, language)
        found.append(language.surprise(tokens, history))
        history = (history + tokens)[-2:]
    return np.array(found).clip(0, 15) / 5


def _doubt(slots: Slots) -> Floats:
    """One less the lowest confidence of any best path; 0 without confidences."""
    doubts = [np.zeros(len(slots))]
    for row, firsts in zip(slots.network.rows, slots.first_words, strict=True):
        if not row.rank:
            largest = np.maximum.reduceat(np.append(np.nan_to_num(1 - row.confidences), 0), firsts)[:-1]
            doubts.append(largest * (np.diff(firsts) > 0))
    return np.max(doubts, axis=0)
