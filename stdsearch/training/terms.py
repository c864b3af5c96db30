"""Terms to train on, drawn from the references: names above all, as people search for those."""

import random
from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby

from stdsearch.phonetics.language import SYLLABLE_START, Language
from stdsearch.phonetics.lettering import name_likeness
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.phonetics.spelling import spelling_tokens
from stdsearch.transcript import Transcript

_MOST_WORDS = 4
_FUNCTION_WORD, _COMMON = -2.7, -3.9
_ORDINARY_SHARE, _EVERYDAY_SHARE = 0.2, 0.1
_CLAUSE_ENDS = tuple(".,?!:;、。？！」）")


def draw_terms(references: Iterable[Transcript], language: Language, count: int) -> list[str]:
    """The same terms every time. Besides names, ordinary words, and short, common or numeric ones."""
    names: set[str] = set()
    ordinary: set[str] = set()
    everyday: set[str] = set()
    for transcript in references:
        reading = language.read(transcript.words, Lexicon())
        for run in _runs(reading.texts, language):
            tokens = spelling_tokens(language.separator.join(reading.texts[place] for place in run))
            syllables = sum(bool(cell & SYLLABLE_START) for place in run for cell in reading.sounds[place])
            is_name = syllables >= (2 if language.separator else 4)
            if (
                len(run) <= _MOST_WORDS
                and all(map(str.isalpha, tokens))
                and "s" not in tokens
                and len("".join(tokens)) > 1
            ):
                (names if is_name else ordinary).add(language.separator.join(tokens))
        everyday.update(text.lower() for text in reading.texts if _is_everyday(text, language))
        if language.separator:
            ordinary.update(
                text for text in reading.texts if text.isalpha() and language.word_class(text) == "noun"
            )
    generator = random.Random(0)
    rest = {text.lower() for text in ordinary} - names
    shares = 1 - _ORDINARY_SHARE - _EVERYDAY_SHARE, _ORDINARY_SHARE, _EVERYDAY_SHARE
    return [
        text
        for group, share in zip((names, rest, everyday - names - rest), shares, strict=True)
        for text in generator.sample(sorted(group), min(len(group), round(count * share)))
    ]


def _is_everyday(text: str, language: Language) -> bool:
    """A number, a code, or a short word that is common but no mere function word."""
    is_short_word = 1 < len(text) <= 5 and _FUNCTION_WORD > language.commonness(text.lower()) > _COMMON
    return text.isalnum() and (is_short_word or any(map(str.isdigit, text)))


def _runs(texts: list[str], language: Language) -> Iterator[list[int]]:
    """Stretches of capitalised words, of rare ones, or in Japanese of nouns, that no punctuation cuts."""
    clauses = list(accumulate((text.endswith(_CLAUSE_ENDS) for text in texts), initial=0))
    kinds = [_kind(text, language) for text in texts]
    for (_, kind), run in groupby(range(len(texts)), lambda place: (clauses[place], kinds[place])):
        if kind:
            yield list(run)


def _kind(text: str, language: Language) -> str | None:
    word_class = language.word_class(text)
    if word_class == "other":
        return None
    if not language.separator:
        return "noun" if name_likeness(text) >= 0.5 else None
    # Common words are capitalised too, at the start of a sentence.
    if name_likeness(text) and not text.isupper() and language.commonness(text.lower()) < _COMMON:
        return "capitalised"
    return "rare" if word_class == "name" and len(text) > 3 else None
