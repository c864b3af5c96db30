"""What recognisers wrote: the types that everything else speaks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, TypeAlias

Metadata: TypeAlias = Mapping[str, Any]
"""A recording's fields, as JSON values. `date` is ISO 8601 and `media` a path or URL."""

DOCUMENTS = "_documents"
"""The field that lists the documents that a recording was read from. See `provenance`."""


class Kind(StrEnum):
    """The units that a recogniser writes. Those under a word serve where its dictionary fails."""

    WORD = "word"
    SYLLABLE = "syllable"
    WORD_SYLLABLE = "word-syllable"
    FRAGMENT = "fragment"


def is_subword(token: str) -> bool:
    """A syllable or a fragment is written as it is said, with a hyphen after it."""
    return token.endswith("-")


@dataclass(frozen=True, slots=True)
class Alternative:
    """What else may have been said in a word's place: one word, several, or nothing."""

    text: str
    posterior: float
    reading: str | None = None


@dataclass(frozen=True, slots=True)
class Word:
    """One recognised word. Times are seconds, or None where the recogniser gave none.

    Japanese has no spaces, so there a word is whatever piece the recogniser timed: a character,
    a morpheme or a whole caption. `reading` is kana or an English respelling.
    """

    text: str
    start: float | None = None
    end: float | None = None
    confidence: float | None = None
    reading: str | None = None
    speaker: str | None = None
    alternatives: tuple[Alternative, ...] = ()


@dataclass(frozen=True, slots=True)
class Transcript:
    """One recogniser's words for one channel of one recording, in spoken order.

    `language` is the code that the file declares, if any. `cue_times` is true where the words'
    times were spread over captions or segments, and so are rough.
    """

    recording: str
    recognizer: str
    words: tuple[Word, ...]
    channel: str | None = None
    language: str | None = None
    cue_times: bool = False
    kind: Kind = Kind.WORD


@dataclass(frozen=True, slots=True)
class Recording:
    """Every transcript of one recording, with its fields.

    `language` is set where the user chose it; otherwise it is detected from the words.
    """

    id: str
    transcripts: tuple[Transcript, ...]
    metadata: Metadata = field(default_factory=dict)
    language: str | None = None


@dataclass(frozen=True, slots=True)
class Term:
    """Something to search for, with how it is said (kana or an English respelling) if known."""

    text: str
    pronunciation: str | None = None

    @classmethod
    def parse(cls, typed: str) -> "Term":
        """Read `text` or `text|pronunciation`."""
        text, _, pronunciation = typed.partition("|")
        return cls(text.strip(), pronunciation.strip()) if pronunciation.strip() else cls(text)
