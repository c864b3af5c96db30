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
_COMMON = -3.9
_ORDINARY_SHARE = 0.2
_CLAUSE_ENDS = tuple(".,?!:;、。？！」）")


def draw_terms(references: Iterable[Transcript], language: Language, count: int) -> list[str]:
    """The same terms every time. A fifth are ordinary or short words, so that those are judged well too."""
    names: set[str] = set()
    ordinary: set[str] = set()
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
        if language.separator:
            ordinary.update(
                text for text in reading.texts if text.isalpha() and language.word_class(text) == "noun"
            )
    generator = random.Random(0)
    chosen = generator.sample(sorted(names), min(len(names), round(count * (1 - _ORDINARY_SHARE))))
    rest = sorted({text.lower() for text in ordinary} - names)
    return chosen + generator.sample(rest, min(len(rest), round(count * _ORDINARY_SHARE)))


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
