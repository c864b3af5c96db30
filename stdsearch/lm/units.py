"""One text in the four kinds of unit (Kanda, Itoyama and Okuno, 2014, section 2)."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from itertools import chain

import numpy as np

from stdsearch.lm.corpus import Corpus
from stdsearch.lm.fragments import Merger, Pair
from stdsearch.lm.ngrams import BREAK, Text
from stdsearch.phonetics.language import PHONEME_MASK, Language, Sounds
from stdsearch.support.arrays import Ints
from stdsearch.transcript import Kind, is_subword

RARE = 2
"""A word seen no more often than this becomes syllables in the word-syllable model."""
LONGEST_FRAGMENT = 16
"""In syllables. Or a sentence that the text keeps repeating would become one fragment."""

# Julius reads 800 bytes of a trigram's line, and 1,024 of a dictionary's.
_MOST_BYTES, _MOST_PHONEMES = 250, 150

Dictionary = dict[str, list[Sounds]]
_SYLLABLE = re.compile(rb".[\x00-\x3f]*", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Units:
    text: Text
    dictionary: Dictionary


@dataclass(frozen=True, slots=True)
class Merges:
    """How syllables become fragments. The n-th pair makes number len(syllables) + n."""

    syllables: list[Sounds]
    pairs: list[Pair]


def subword_token(sounds: Sounds, language: Language) -> str:
    return language.spell_out(sounds).removesuffix("-") + "-"


def syllables_of(sounds: Sounds, language: Language) -> list[Sounds]:
    """A Japanese long vowel is two morae but one sound, so it stays in one syllable."""
    syllables: list[Sounds] = []
    for part in _SYLLABLE.findall(sounds):
        is_longer = (
            syllables and len(part) == 1 and part[0] & PHONEME_MASK == syllables[-1][-1] & PHONEME_MASK
        )
        if is_longer and language.profile.has_morae and len(syllables[-1]) < 3:
            syllables[-1] += part
        else:
            syllables.append(part)
    return syllables


def frequent_words(corpus: Corpus) -> set[str]:
    counts: Counter[str] = Counter()
    for entry, count in zip(corpus.entries, _counts(corpus.stream, len(corpus.entries)), strict=True):
        counts[entry.text] += count
    return {word for word, count in counts.items() if count > RARE}


def four_kinds(
    corpus: Corpus, whole: Collection[str], merges: Merges | None = None
) -> tuple[dict[Kind, Units], Merges]:
    """`whole` are the words of the word-syllable model. Without `merges`, they are learnt from the text."""
    fragments, merges = _fragments(corpus, merges)
    return {
        Kind.WORD: _words_and_syllables(corpus, {entry.text for entry in corpus.entries}),
        Kind.SYLLABLE: _words_and_syllables(corpus, ()),
        Kind.WORD_SYLLABLE: _words_and_syllables(corpus, whole),
        Kind.FRAGMENT: fragments,
    }, merges


def _words_and_syllables(corpus: Corpus, whole: Collection[str]) -> Units:
    language, dictionary, pieces = corpus.language, Dictionary(), []
    token_of = cache(lambda syllable: subword_token(syllable, language))
    for text, sounds in corpus.entries:
        parts = (
            [(text, sounds)]
            if text in whole and len(text.encode()) <= _MOST_BYTES and len(sounds) <= _MOST_PHONEMES
            else [(token_of(it), it) for it in syllables_of(sounds, language)]
        )
        pieces.append([token for token, _ in parts])
        for token, said in parts:
            dictionary.setdefault(token, []).append(said)
    for token, ways in dictionary.items():
        dictionary[token] = list(
            dict.fromkeys([*ways, *([] if is_subword(token) else corpus.other_ways(token))])
        )
    places = {token: place for place, token in enumerate(dictionary)}
    stream = _expanded(corpus.stream, [[places[token] for token in own] for own in pieces])
    return Units(Text(list(dictionary), stream), dictionary)


def _fragments(corpus: Corpus, merges: Merges | None) -> tuple[Units, Merges]:
    language = corpus.language
    pieces = [syllables_of(entry.sounds, language) for entry in corpus.entries]
    known = merges.syllables if merges else []
    syllables = [*known, *sorted(set(chain.from_iterable(pieces)).difference(known))]
    places = {syllable: place for place, syllable in enumerate(syllables)}
    merger = Merger(_expanded(corpus.stream, [[places[it] for it in own] for own in pieces]), len(syllables))
    if merges:
        # New syllables take the numbers where the fragments began.
        shifted = [*range(len(known)), *range(len(syllables), len(syllables) + len(merges.pairs))]
        merger.repeat((shifted[first], shifted[second]) for first, second in merges.pairs)
    else:
        merger.shorten_to(int(np.count_nonzero(corpus.stream != BREAK)), LONGEST_FRAGMENT)
    sounds = list(syllables)
    for first, second in merger.merges:
        sounds.append(sounds[first] + sounds[second])
    tokens, stream = [subword_token(it, language) for it in sounds], merger.stream
    used = np.flatnonzero(_counts(stream, len(sounds)))
    text = Text([tokens[it] for it in used], np.where(stream == BREAK, BREAK, np.searchsorted(used, stream)))
    return Units(text, {tokens[it]: [sounds[it]] for it in used}), Merges(syllables, merger.merges)


def _counts(stream: Ints, size: int) -> Ints:
    return np.bincount(stream[stream != BREAK], minlength=size)


def _expanded(stream: Ints, pieces: list[list[int]]) -> Ints:
    """The stream with each number replaced by its pieces."""
    pieces = [*pieces, [BREAK]]
    lengths = np.fromiter(map(len, pieces), np.int64)
    flat, counts = np.fromiter(chain.from_iterable(pieces), np.int64), lengths[stream]
    shifts = np.cumsum(lengths)[stream] - np.cumsum(counts)
    return flat[np.arange(counts.sum()) + np.repeat(shifts, counts)]
