"""A term made ready for one language's segments."""

from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdsearch.errors import UsageError
from stdsearch.phonetics.language import UNFLAGGED, Language, Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.phonetics.spelling import spelling_key
from stdsearch.support.arrays import Bytes
from stdsearch.transcript import Term

MAX_TERM_LENGTH = 500
MAX_VARIANTS = 8
_MAX_NOTATIONS = 32
_NO_LEXICON = Lexicon()


@dataclass(frozen=True, slots=True)
class Query:
    """A term with the ways to say it in one language, likeliest first.

    It `is_taught` where the first of them came from the user, with the term or in a lexicon.
    `notations` are other spellings that count as the term itself being written. `vouched` numbers the
    later variants that a person stands for: further pronunciations, and wordings marked right.
    """

    text: str
    language: Language
    variants: tuple[Sounds, ...]
    is_taught: bool = False
    notations: tuple[str, ...] = ()
    vouched: tuple[int, ...] = ()
    is_prefix: bool = False  # Whether its last word may go on.

    @classmethod
    def of(cls, term: Term, language: Language, lexicon: Lexicon) -> "Query":
        if max(len(term.text), len(term.pronunciation or "")) > MAX_TERM_LENGTH:
            raise UsageError(f'The term "{term.text[:30]}…" is longer than {MAX_TERM_LENGTH} characters.')
        given = language.parse(term.pronunciation) if term.pronunciation else None
        distinct: dict[bytes, Sounds] = {}
        ways = language.pronounce(term.text, lexicon)
        is_taught = bool(given or (lexicon and ways[:1] != language.pronounce(term.text, _NO_LEXICON)[:1]))
        for sounds in [*([given] if given else []), *ways]:
            if sounds:
                distinct.setdefault(unflagged(sounds), sounds)
        notations = tuple(language.notations(term.text)[:_MAX_NOTATIONS])
        variants = tuple(distinct.values())[:MAX_VARIANTS]
        kept = {unflagged(language.parse(it) or b"") for it in lexicon.lookup(term.text)}
        vouched = tuple(at for at, sounds in enumerate(variants) if at and unflagged(sounds) in kept)
        return cls(term.text, language, variants, is_taught, notations, vouched)

    @property
    def spellings(self) -> list[str]:
        """What to look for in the text, the longest first."""
        distinct = {spelling_key(text): text for text in (*self.notations, self.text)}
        return sorted(distinct.values(), key=len, reverse=True)

    def distinct_variants(self, most: int = 3, *, apart: float = 0.22) -> list[Sounds]:
        """The variants worth a candidate search of their own: the others' segments turn up with theirs."""
        chosen: list[Sounds] = []
        for sounds in self.variants:
            if all(
                Levenshtein.normalized_distance(unflagged(sounds), unflagged(other)) > apart
                for other in chosen
            ):
                chosen.append(sounds)
        return chosen[:most]


def unflagged(cells: bytes) -> bytes:
    """Phoneme numbers alone."""
    return cells.translate(UNFLAGGED)


def phonemes_of(sounds: Sounds) -> Bytes:
    return np.frombuffer(unflagged(sounds), np.uint8)
