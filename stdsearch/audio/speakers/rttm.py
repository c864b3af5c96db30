"""The SPEAKER lines of NIST's Rich Transcription Time Marked files."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO
from urllib.parse import quote, unquote

from stdsearch.audio.sound import Turn
from stdsearch.errors import InputError
from stdsearch.formats.decoding import read_text
from stdsearch.formats.fields import seconds
from stdsearch.formats.files import printable

_LAYOUT = "SPEAKER FILE CHANNEL START DURATION <NA> <NA> NAME <NA> <NA>"
_OTHER_TYPES = re.compile(
    "SEGMENT|NOSCORE|NO_RT_METADATA|LEXEME|NON-LEX|NON-SPEECH|FILLER|EDIT|IP|SU|CB|A/P|SPKR-INFO"
)
_CONFIDENCE = re.compile(r"<?NA>?|[-+]?[\d.,]+(e[-+]?\d+)?\*?", re.IGNORECASE)


def write_rttm(recording: str, turns: Iterable[Turn], stream: TextIO) -> None:
    """RTTM has no quoting, so spaces and the like in names are percent-encoded: Ann%20Lee."""
    for turn in turns:
        # The edges are rounded, not the duration, so that turns that touch do not come to overlap.
        start, end = round(turn.start, 3), round(turn.end, 3)
        times = f"{start:.3f} {end - start:.3f}"
        stream.write(f"SPEAKER {_field(recording)} 1 {times} <NA> <NA> {_field(turn.speaker)} <NA> <NA>\n")


def read_turns(path: Path) -> dict[str, list[Turn]]:
    """Each recording's turns in order of time, whatever their channel."""
    file = printable(path)
    turns: dict[str, list[Turn]] = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        fields, place = line.partition(";;")[0].split(), f"line {number}"
        if not fields or fields[0].startswith("#") or _OTHER_TYPES.fullmatch(fields[0].upper()):
            continue
        if fields[0].upper() != "SPEAKER" or len(fields) < 8:
            raise InputError(file, f"expected {_LAYOUT}", place)
        if len(fields) > 10 or not all(map(_CONFIDENCE.fullmatch, fields[8:])):
            raise InputError(file, f"expected {_LAYOUT}; write a space in a name as %20", place)
        if fields[7] == "<NA>":
            raise InputError(file, "the speaker's name is missing", place)
        # An asterisk marks a time as approximate.
        start = seconds(fields[3].rstrip("*"), "start time", file, place)
        end = round(start + seconds(fields[4].rstrip("*"), "duration", file, place), 6)
        turns.setdefault(_name(fields[1]), []).append(Turn(start, end, _name(fields[7])))
    return {recording: sorted(own, key=lambda turn: turn.start) for recording, own in turns.items()}


def _field(name: str) -> str:
    return "".join(
        it if it.isprintable() and it not in " %;<" else quote(it, errors="replace") for it in name
    )


def _name(field: str) -> str:
    try:
        return unquote(field, errors="strict")
    except UnicodeDecodeError:  # Another program's percent sign, which encodes nothing.
        return field
