"""What can be known of a language without loading it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True, kw_only=True)
class Profile:
    """A language registers itself with a module in `profiles/` that has one of these as `PROFILE`."""

    code: str
    name: str
    implementation: str
    """Its `Language` class, as `module:name`."""
    sample: str
    sample_term: str
    """A word of `sample`. Indexing the one and searching for the other loads all that the language needs."""
    is_spaced: bool
    """Whether spaces divide its words. Otherwise an analyser finds them, with their readings and classes."""
    has_case: bool
    has_morae: bool
    """Whether its syllables are morae: few in kind, and with a long vowel counted twice."""
    moraic_consonants: frozenset[str] = frozenset()
    phoneme_classes: str
    """Phonemes that take the same place in a syllable, with "/" between classes. The rest make one more."""
    decoder: Literal["julius", "sphinx"]
    """Whose dictionaries and models it is usually recognised with."""
    trigram_threshold: float
    syllable_share: float
    """Of a compact store's segments, how many are indexed by syllable."""
