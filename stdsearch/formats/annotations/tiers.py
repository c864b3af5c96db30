"""Choosing, among an annotation's tiers, the one that holds each speaker's words."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from statistics import median

from stdsearch.formats.document import Document
from stdsearch.formats.limits import MAX_NESTING
from stdsearch.formats.segments import Segment, segment_transcripts
from stdsearch.transcript import Transcript


class Level(IntEnum):
    """What a tier holds, the most useful first."""

    WORDS = 0
    UTTERANCES = 1
    UNKNOWN = 2
    OTHER = 3


def _naming(names: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{names})s?(?![a-z])", re.IGNORECASE)


# The first that matches decides: "word gloss" is a gloss.
_NAMES = {
    Level.OTHER: _naming(
        "phone|phoneme|phon|phonetic|ipa|kan|(?<!ort-)mau|syllable|syll?|mora|tone|break|pos|lemma|morph"
        "|morpheme|mb|gloss|gls|ge|translation|ft|comment|note|noise|gesture|gaze|event|silence|redaction"
        "|ref|segnum|音素|音節|モーラ|翻訳|コメント"
    ),
    Level.WORDS: _naming("word|wd|wrd|ort-mau|token|単語"),
    Level.UTTERANCES: _naming(
        "utterance|utt|sentence|phrase|transcript|transcription|orthography|ortho|ort|text|txt|tx|speech|spch"
        "|trn|ipu|発話|転記"
    ),
}
_SPEAKER_TIER = _naming("speaker|turn|話者")
_PAUSES = {"sp", "sil", "spn", "pau", "silB", "silE", "SIL", "SP"}
_LONGEST_PHONE = 0.15  # seconds, as a median
_LEAST_COVERAGE = 0.8
_MOST_TIERS = 500


@dataclass(frozen=True, slots=True)
class Tier:
    """`type`, `participant` and `parent` are ELAN's."""

    name: str
    segments: list[Segment]
    type: str = ""
    participant: str = ""
    parent: str = ""


def tier_transcripts(document: Document, tiers: list[Tier]) -> list[Transcript]:
    if len(tiers) > _MOST_TIERS:
        raise document.error(f"more than {_MOST_TIERS} tiers; keep those that hold the words")
    tiers = [
        replace(tier, segments=said)
        for tier in tiers
        if (said := [it for it in tier.segments if it.text.strip() and it.text.strip() not in _PAUSES])
    ]
    ranked = sorted(_with_roles(tiers), key=lambda entry: entry[0])
    chosen: dict[str, Tier] = {}
    for level, speaker, tier in ranked:
        is_worse = level > ranked[0][0]
        if level == Level.OTHER or (is_worse and (speaker in chosen or not speaker)):
            document.left_out("tiers", tier.name)
            continue
        is_doubtful = level == Level.UNKNOWN and (tier.parent or (is_worse and not tier.participant))
        if is_doubtful or speaker in chosen or any(_repeats(tier, other) for other in chosen.values()):
            advice = 'if it is another speaker\'s, call it "NAME - words"'
            document.repaired(f'left out the tier "{tier.name[:40]}"; {advice}', tier.segments[0].line)
        else:
            chosen[speaker] = tier
    if tiers and not chosen:
        names = ", ".join(f'"{tier.name[:40]}"' for tier in tiers[:8])
        raise document.error(f'none of the tiers ({names}) holds words; if one does, call it "words"')
    segments = [replace(it, speaker=name or None) for name, tier in chosen.items() for it in tier.segments]
    return segment_transcripts(document, segments)


def _with_roles(tiers: list[Tier]) -> list[tuple[Level, str, Tier]]:
    """Each tier's level and speaker. Words that were only partly aligned give way to the utterances."""
    named = {tier.name: tier for tier in tiers}
    roles = [(*_role(tier, _root(tier, named)), tier) for tier in tiers]
    letters = [sum(c.isalnum() for it in tier.segments for c in it.text) for tier in tiers]
    said: dict[str, int] = {}
    for (level, speaker, tier), count in zip(roles, letters, strict=True):
        if level == Level.UTTERANCES or (level == Level.UNKNOWN and not tier.parent):
            said.setdefault(speaker, count)
    return [
        (
            Level.OTHER if level == Level.WORDS and count < _LEAST_COVERAGE * said.get(who, 0) else level,
            who,
            tier,
        )
        for (level, who, tier), count in zip(roles, letters, strict=True)
    ]


def _root(tier: Tier, named: dict[str, Tier]) -> Tier:
    for _ in range(MAX_NESTING):
        tier = named.get(tier.parent, tier) if tier.parent else tier
    return tier


def _role(tier: Tier, root: Tier) -> tuple[Level, str]:
    """Its level and its speaker, as in "Ann - words", "tx@Ann" or just "Ann"."""
    speaker, dash, kind = tier.name.rpartition(" - ")
    if not dash:
        kind, _, speaker = tier.name.partition("@")
    speaker = tier.participant or speaker
    inherited = None if root is tier else _role(root, root)[1]
    for level, pattern in _NAMES.items():
        if pattern.search(kind):
            rest = pattern.sub("", kind).strip(' -_.:()[]"')
            return level, speaker or (rest if inherited is None else inherited)
    level = next((level for level, pattern in _NAMES.items() if pattern.search(tier.type)), Level.UNKNOWN)
    if level == Level.UNKNOWN and (_SPEAKER_TIER.fullmatch(tier.name) or _holds_phones(tier)):
        level = Level.OTHER
    return level, tier.participant or inherited or tier.name


def _holds_phones(tier: Tier) -> bool:
    are_short = all(len(it.text) <= 3 for it in tier.segments)
    return are_short and median((it.end or 0) - (it.start or 0) for it in tier.segments) < _LONGEST_PHONE


def _repeats(tier: Tier, other: Tier) -> bool:
    """Whether most of a tier's words are in another at the same time, as in a corrected copy."""

    def words(segments: list[Segment], reach: int) -> set[tuple[str, int]]:
        return {
            (word, int(min(max(it.start or 0, 0), 1e9)) + step)
            for it in segments
            for word in it.text.lower().split()
            for step in range(-reach, reach + 1)
        }

    own = words(tier.segments, 0)
    return len(own) > 1 and len(own & words(other.segments, 1)) > 0.6 * len(own)
