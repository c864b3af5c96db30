"""The news' rare words and names, for a recogniser that takes a prompt in place of a dictionary."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from typing import NamedTuple

from stdsearch.lm.news import DAY, News
from stdsearch.lm.wording import without_markup
from stdsearch.phonetics.english.text import plain
from stdsearch.phonetics.language import Language

PROMPT_TOKENS = 200
"""Of the 223 that Whisper was trained with. The rest of its context is for what it hears."""
_HALF_LIFE = 7 * DAY
# Log10 probabilities: Whisper needs no help with a name or a word that is commoner than these.
_COMMON_NAME, _COMMON_WORD = -4.7, -6.0
# With the apostrophe of O'Brien, but without a possessive, and not the "isn" of "isn't".
_ENGLISH_WORD = re.compile(r"(?<!\w)(?<!\w')[^\W\d_]\w{0,29}(?:'[^\W\d_]{3,20})?(?!\w|'[tT]\b)")
_JAPANESE_WORD = re.compile(r"[ァ-ヺ][ァ-ヺー]{2,}|[々\u3400-\u9fff]{2,}|[A-Za-z][A-Za-z\d]+")
_LONGEST = 30


class _Mention(NamedTuple):
    """`shows_case` is false where any word would have a capital: first in a sentence, or in a headline."""

    written: str
    shows_case: bool


def hot_words(news: News, language: Language, known: Container[str]) -> list[str]:
    """The rarest, most mentioned and latest first. `known` are the words of the base model."""
    latest = max(news.sentences.values(), default=0)
    heat: dict[str, float] = defaultdict(float)
    mentions: dict[str, Counter[_Mention]] = defaultdict(Counter)
    for sentence, time in news.sentences.items():
        text = unicodedata.normalize("NFKC", without_markup(sentence)).replace("’", "'")
        for mention in _english(text) if language.profile.is_spaced else _japanese(text):
            key = (plain(mention.written) if language.profile.is_spaced else mention.written).lower()
            heat[key] += 0.5 ** ((latest - time) / _HALF_LIFE)
            mentions[key][mention] += 1
    scores = {}
    for key, own in mentions.items():
        usual = _usual_form(own)
        if rarity := _rarity(key, usual, language, is_new=key not in known):
            # The square root keeps a name that is in every story from outranking a new one.
            scores[usual.written] = rarity * heat[key] ** 0.5
    return list(_fitting(sorted(scores, key=lambda it: (-scores[it], it))))


def _english(sentence: str) -> Iterator[_Mention]:
    words = [word for word in _ENGLISH_WORD.findall(sentence) if plain(word).isascii()]
    is_headline = not any(word.islower() and len(word) > 3 for word in words)
    is_in_capitals = sum(map(str.isupper, words)) > len(words) / 2
    for place, word in enumerate(words):
        written = word.capitalize() if is_in_capitals and word.isupper() else word
        if len(word) > 1:
            yield _Mention(written, written.islower() or (place > 0 and not is_headline))


def _japanese(sentence: str) -> Iterator[_Mention]:
    return (_Mention(word, True) for word in _JAPANESE_WORD.findall(sentence) if len(word) <= _LONGEST)


def _usual_form(mentions: Counter[_Mention]) -> _Mention:
    return max(mentions, key=lambda it: (it.shows_case, mentions[it]))


def _rarity(key: str, usual: _Mention, language: Language, *, is_new: bool) -> float:
    """Zero for a word that needs no help."""
    if not language.profile.has_case:
        is_name = language.word_class(usual.written) == "name"
        commonness, is_listed = language.commonness(usual.written), language.knows(usual.written)
        is_rare = is_name and commonness < _COMMON_WORD
    else:
        is_name = usual.shows_case and not usual.written.islower()
        commonness, is_listed = language.commonness(key), language.knows(key)
        is_rare = commonness < _COMMON_NAME if is_name else is_new and commonness < _COMMON_WORD
    if is_listed and not is_rare:
        return 0
    return (_COMMON_NAME - commonness) * (1 + (not is_listed)) * (1 + is_name) * (1 + is_new)


def _fitting(words: list[str]) -> Iterator[str]:
    """Without Whisper's tokeniser, by what rare words take in it: each with its comma."""
    room = float(PROMPT_TOKENS)
    for word in words:
        if (room := room - 1.5 - sum(0.4 if it.isascii() else 1 if it < "\u3400" else 2 for it in word)) < 0:
            return
        yield word
