"""What every recogniser offers."""

from collections.abc import Mapping
from typing import Protocol

from stdsearch.audio.sound import Passage
from stdsearch.transcript import Kind, Word


class Recognizer(Protocol):
    """Loads its model when it first needs it. Not for several threads at once."""

    name: str
    """The folder that its transcripts go to."""
    kind: Kind
    languages: frozenset[str]
    """The codes of the languages that it can transcribe."""

    def identify(self, passage: Passage) -> Mapping[str, float]:
        """The probability of each of its languages; empty if it cannot tell."""

    def recognize(self, passage: Passage, language: str) -> list[Word]:
        """Words in spoken order, all with times, which count from the recording's beginning."""
