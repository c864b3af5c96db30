"""The words from which the decoder learns what unknown ones sound like: nouns, as in the paper."""

from collections.abc import Mapping, Sequence

from stdsearch.phonetics.english import dictionary as cmudict
from stdsearch.phonetics.english.phonemes import encode
from stdsearch.phonetics.language import Language, Sounds

_ENOUGH = 2000


def nouns_for(dictionary: Mapping[str, Sequence[Sounds]], language: Language) -> dict[str, Sounds]:
    """A dictionary's own. Too few are made up from general English, or in Japanese from its other words."""
    nouns = {word: ways[0] for word, ways in dictionary.items() if language.word_class(word) != "other"}
    if len(nouns) >= _ENOUGH:
        return nouns
    if language.profile.decoder != "sphinx":
        return {word: ways[0] for word, ways in dictionary.items()}
    return {
        word: encode(names) for word, names in cmudict.entries() if language.word_class(word) == "noun"
    } | nouns
