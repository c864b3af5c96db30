"""Putting together what the cutting into cues took apart: words, and interrupted sentences."""

import re

from stdsearch.formats.cues import Cue
from stdsearch.formats.names import JAPANESE

_CANNOT_OPEN = re.compile(r"(?<=\d)\n[,.:]\d|(?<=[a-z])\n(?:['’](?:s|t|d|m|re|ve|ll)|n['’]t)\b")
_OPEN_NOTE = re.compile(r"[(（\[][^()（）\[\]]{0,30}$")
_SENTENCE_END = re.compile(r"(?<!\.\.)[.?!。？！][\"”’'」』)]*$")
_ABUTTING = 0.05  # seconds
_LONGEST_BREATH = 1.5  # seconds between cues of a speaker who talks on
_LONGEST_INTERJECTION = 5.0  # seconds
_LONGEST_DELAY = 30.0  # seconds by which an interruption is put off
_MOST_INTERRUPTIONS = 3


def with_whole_words(cues: list[Cue]) -> list[Cue]:
    """whisper.cpp opens each word with a space, and may cut a cue anywhere: " en", "orm", "ous"."""
    cues = [cue for cue in cues if any(map(str.strip, cue.lines))]
    spaced = sum(cue.lines[0].startswith(" ") for cue in cues)
    are_tokens = all(len(cue.lines) == 1 and len(cue.lines[0].split()) == 1 for cue in cues)
    spaces_open_words = spaced >= len(cues) * (0.25 if are_tokens else 0.5)
    kept: list[Cue] = []
    for cue in cues:
        before, text = kept[-1].lines[-1] if kept else "", cue.lines[0]
        if not kept or kept[-1].speaker != cue.speaker:
            kept.append(cue)
        elif are_tokens and _OPEN_NOTE.search(before[-40:]):
            kept[-1].lines[-1] += text if spaces_open_words or JAPANESE.search(text) else " " + text
            kept[-1].end = max(kept[-1].end, cue.end)
        elif _CANNOT_OPEN.match(f"{before[-1:]}\n{text[:4]}", 1) or (
            spaces_open_words
            and (are_tokens or (cue.is_timed and abs(cue.start - kept[-1].end) <= _ABUTTING))
            and _continues_word(before, text)
        ):
            piece, _, rest = text.partition(" ")
            kept[-1].lines[-1] += piece
            if rest or cue.lines[1:]:
                cue.lines[0] = " " + rest
                kept.append(cue)
            elif any(map(str.isalnum, piece)):  # A comma is timed across the pause that follows it.
                kept[-1].end = max(kept[-1].end, cue.end)
        else:
            kept.append(cue)
    return kept


def _continues_word(before: str, text: str) -> bool:
    opens_sentence = before.endswith((".", "?", "!")) and text[:1].isupper() and len(text) > 1
    return not (text.startswith((" ", "(", "[")) or opens_sentence or JAPANESE.search(before[-1:] + text[:1]))


def with_whole_sentences(cues: list[Cue]) -> list[Cue]:
    """Put what others say in the middle of a sentence after its end. Every cue keeps its times."""
    if len({cue.speaker for cue in cues}) < 2:
        return _with_interjections_later(cues)
    is_punctuated = sum(bool(_SENTENCE_END.search(cue.text[-8:])) for cue in cues) >= len(cues) / 4
    turns: list[list[Cue]] = []
    for cue in cues:
        recent = range(len(turns) - 1, max(len(turns) - 2 - _MOST_INTERRUPTIONS, -1), -1)
        own = next((index for index in recent if turns[index][0].speaker == cue.speaker), None)
        if own is not None and (
            own == len(turns) - 1 or _talks_on(turns[own][-1], turns[own + 1], cue, is_punctuated)
        ):
            turns[own].append(cue)
        else:
            turns.append([cue])
    return [cue for turn in turns for cue in turn]


def _with_interjections_later(cues: list[Cue]) -> list[Cue]:
    """Without names, a cue that comes and goes while an unfinished one is shown is another speaker's."""
    kept: list[Cue] = []
    waiting: list[Cue] = []
    for cue in cues:
        last = kept[-1] if kept else cue
        is_within = last.start < cue.start and cue.end <= last.end
        if not (is_within or waiting):
            kept.append(cue)
        elif _SENTENCE_END.search(last.text[-8:]) or not (is_within or _goes_on(last, waiting[0], cue)):
            kept += [*waiting, cue]
            waiting = []
        else:
            (waiting if is_within else kept).append(cue)
    return kept + waiting


def _goes_on(last: Cue, interjection: Cue, cue: Cue) -> bool:
    is_soon = cue.start - last.end <= _LONGEST_BREATH and cue.start - interjection.start <= _LONGEST_DELAY
    return is_soon and bool(_SENTENCE_END.search(interjection.text[-8:])) and not cue.text[:1].isupper()


def _talks_on(last: Cue, interruption: list[Cue], cue: Cue, is_punctuated: bool) -> bool:
    if not cue.speaker or cue.start - interruption[0].start > _LONGEST_DELAY:
        return False
    pause = cue.start - last.end
    overlaps = interruption[0].start < last.end or cue.start < interruption[-1].end
    is_lower_case = cue.text[:1].islower()
    if _SENTENCE_END.search(last.text[-8:]):
        # Recognisers close a sentence where they close a cue.
        return overlaps and pause <= _LONGEST_BREATH and is_lower_case
    if overlaps and pause <= _LONGEST_BREATH:
        return True
    return is_punctuated and is_lower_case and pause <= _LONGEST_INTERJECTION
