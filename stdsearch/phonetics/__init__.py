"""Text to syllables and phonemes."""

from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from stdsearch.errors import UsageError
from stdsearch.phonetics.profiles import PROFILES

if TYPE_CHECKING:
    from stdsearch.phonetics.language import Language
    from stdsearch.transcript import Term

LANGUAGES = tuple(PROFILES)


@cache
def language_for(code: str) -> "Language":
    """The language with this code. Its dictionaries load when it first reads something."""
    if code not in PROFILES:
        raise UsageError(f'Language "{code}" is not supported. Choose {" or ".join(LANGUAGES)}.')
    return resolve_name(PROFILES[code].implementation)()


def check_pronunciation(term: "Term") -> None:
    """Refuse a pronunciation that no language can read, since it would be ignored in silence."""
    if term.pronunciation and not any(language_for(code).parse(term.pronunciation) for code in LANGUAGES):
        raise UsageError(
            f'Cannot read "{term.pronunciation}" as the pronunciation of "{term.text}". '
            "Write kana, or an English respelling such as AF-ih-med."
        )
