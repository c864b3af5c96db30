"""From captions as they were displayed to what was said. Every format of cues comes through here."""

import re
from itertools import pairwise

from stdsearch.formats.boilerplate import is_notice
from stdsearch.formats.continuity import with_whole_sentences, with_whole_words
from stdsearch.formats.cues import VOICE, Cue, cue_words, plain_text
from stdsearch.formats.document import Document
from stdsearch.formats.labels import take_speakers
from stdsearch.formats.repeats import drop_rolled_lines, keep_additions, keep_highlights, without_copies
from stdsearch.formats.sounds import is_description, is_sound
from stdsearch.transcript import Transcript

_UNPADDED_TIMES = re.compile(r"^0:\d:\d+\.\d+ -->", re.MULTILINE)
_ONLY_A_NOTE = re.compile(r"[-–♪ ]*[(（*【]([^()（）*【】]{1,80})[)）*】][♪ ]*")
_BETWEEN_SENTENCES = re.compile(
    r"(?:^|(?<=[.?!>)-])) ?\(([A-Z][A-Z ,-]{2,60}|[a-z ]{2,50}(?:s|ing)(?=\) [A-Z]))\)"
)


def caption_transcript(document: Document, cues: list[Cue], language: str | None = None) -> Transcript:
    """Each spoken word once, with its speaker."""
    cues = with_whole_words(without_copies(document, cues))
    drop_rolled_lines(document, cues)
    cues = [cue for cue in cues if cue.lines]
    if _UNPADDED_TIMES.search(document.head):
        _take_name_lines(document, cues)
    cues = attributed(document, cues)
    keep_highlights(document, cues)
    keep_additions(document, cues)
    _end_at_next_line(cues)
    return spoken_transcript(document, cues, language)


def attributed(document: Document, cues: list[Cue]) -> list[Cue]:
    """The cues that are not credits, with the names in their text made into speakers."""
    kept = []
    for cue in cues:
        if is_notice(cue.text):
            document.left_out("boilerplate", cue.text)
        else:
            cue.lines = [line.strip() for line in cue.lines]
            kept.append(cue)
    take_speakers(document, kept)
    return kept


def spoken_transcript(document: Document, cues: list[Cue], language: str | None = None) -> Transcript:
    """The words of attributed cues, without notes about sounds, and with each sentence in one piece."""
    _drop_sound_notes(document, cues)
    cues = with_whole_sentences([cue for cue in cues if cue.text])
    return document.transcript(cue_words(document, cues), language=language, cue_times=True)


def _drop_sound_notes(document: Document, cues: list[Cue]) -> None:
    """Notes known by where they stand. Those known by their words go when the text is split."""

    def dropped(found: re.Match[str]) -> str:
        if not is_description(found[1]):
            return found[0]
        document.left_out("sound notes", found[0])
        return " "

    # Where each word is a cue, one that fills its cue stands apart from nothing.
    are_words = len(cues) > 3 and all(cue.text.isascii() and " " not in cue.text for cue in cues)
    for cue in cues:
        note = _ONLY_A_NOTE.fullmatch(cue.text)
        if note and (is_sound(note[1]) or (is_description(note[1]) and not are_words)):
            document.left_out("sound notes", note[0])
            cue.lines = []
        elif not are_words:
            cue.lines = [_BETWEEN_SENTENCES.sub(dropped, it) if "(" in it else it for it in cue.lines]


def _take_name_lines(document: Document, cues: list[Cue]) -> None:
    """Teams' document export, known by its unpadded times, gives the name a line of its own."""
    if all(len(cue.lines) == 2 and not VOICE.match(cue.lines[0]) for cue in cues):
        for cue in cues:
            cue.speaker = plain_text(cue.lines.pop(0)) or None
            document.left_out("speaker labels", cue.speaker or "")


def _end_at_next_line(cues: list[Cue]) -> None:
    """In YouTube's SRT and SBV, a line stays on the screen while the next is spoken."""
    lingering = [
        (cue, after)
        for cue, after in pairwise(cues)
        # Two speakers really do overlap.
        if cue.start < after.start < cue.end and cue.speaker == after.speaker
    ]
    if len(lingering) >= max(2, len(cues) / 2):
        for cue, after in lingering:
            cue.end = after.start
