"""Captions that are shown more than once for words that were said once."""

import re
from itertools import accumulate, groupby, pairwise

from stdsearch.formats.cues import INLINE_TIME, STYLE, Cue, plain_text
from stdsearch.formats.document import Document

_KIND = "repeated captions"
_FLASH = 0.05  # seconds; YouTube scrolls by showing the old line alone for 10 ms
_MOST_ROLLED = 3  # lines
_MOST_ON_SCREEN = 8  # cues
_VISIBLE = re.compile(r"\S")


def without_copies(document: Document, cues: list[Cue]) -> list[Cue]:
    """HLS writes a cue in each segment that it spans, whole or cut at the segment's edge."""
    is_segmented = "X-TIMESTAMP-MAP" in document.head
    kept: list[Cue] = []
    for cue in cues:
        for first in kept[-_MOST_ON_SCREEN:]:
            is_copy = first.start == cue.start and cue.start < cue.end
            is_rest = is_segmented and cue.start <= first.end
            if (is_copy or is_rest) and (first.lines, first.speaker) == (cue.lines, cue.speaker):
                first.end = max(first.end, cue.end)
                document.left_out(_KIND, cue.text)
                break
        else:
            kept.append(cue)
    return kept


def drop_rolled_lines(document: Document, cues: list[Cue]) -> None:
    """YouTube shows each line again, untimed, at the top of the cues that follow it."""
    rolled: list[tuple[Cue, int]] = []
    previous: list[str] = []
    for cue in cues:
        cue.lines = [line for line in cue.lines if plain_text(line) or "<" in line]
        shown = [plain_text(line) for line in cue.lines]
        # A cue of several lines always brings a new one, even if it says the same again.
        for count in range(min(max(len(shown) - 1, 1), len(previous), _MOST_ROLLED), 0, -1):
            if shown[:count] == previous[-count:] and not INLINE_TIME.search("".join(cue.lines[:count])):
                rolled.append((cue, count))
                break
        previous = [text for text in shown if text] or previous
    # People repeat themselves too, so the file as a whole must show that it scrolls.
    flashes = sum(cue.end - cue.start <= _FLASH for cue, _ in rolled)
    scrolls = flashes + sum(len(cue.lines) > count for cue, count in rolled)
    is_timed = any(INLINE_TIME.search(line) for cue in cues for line in cue.lines)
    if is_timed or scrolls >= max(1 if flashes else 2, len(cues) / 3):
        for cue, count in rolled:
            document.left_out(_KIND, plain_text(" ".join(cue.lines[:count])))
            del cue.lines[:count]


def keep_highlights(document: Document, cues: list[Cue]) -> None:
    """Of a caption shown again for each word, in another colour or underlined, keep that word."""
    groups = [(text, same) for text, group in groupby(cues, lambda it: it.text) if (same := [*group])[1:]]
    moving = [_highlight_moves(text, same) for text, same in groups]
    highlights = any(moving)
    for (text, same), moves in zip(groups, moving, strict=True):
        if moves:
            _share_out(text, same)
        elif highlights and (marked := [bool(STYLE.search("".join(cue.lines))) for cue in same]).count(True):
            # A caption of one word is shown plain in the pauses around it.
            for cue, is_marked in zip(same, marked, strict=True):
                cue.lines = cue.lines if is_marked else []
        else:
            continue
        document.left_out(_KIND, text)


def _style_changes(cue: Cue) -> list[int]:
    """How many visible characters lie ahead of each change of style inside the text."""
    *edges, length = accumulate(
        len(_VISIBLE.findall(plain_text(part))) for part in STYLE.split(" ".join(cue.lines))
    )
    return [edge for edge in edges if 0 < edge < length]


def _highlight_moves(text: str, same: list[Cue]) -> bool:
    """Words said twice with another stress are styled differently too, but not word after word."""
    stylings = {tuple(cue.lines) for cue in same if _style_changes(cue)}
    return len(stylings) >= (3 if len(text.split()) > 2 else 2)


def _share_out(text: str, same: list[Cue]) -> None:
    places = [0, *(found.end() for found in _VISIBLE.finditer(text))]
    length, said = len(places) - 1, 0
    previous: list[str] = []
    edges = [_style_changes(cue) for cue in same]
    # Where every word always has a style, the edges stay, and only the styles change places.
    are_fixed = len({tuple(changes) for changes in edges if changes}) == 1
    for cue, changes in zip(same, edges, strict=True):
        lines, cue.lines = cue.lines, []
        if changes and lines != previous:
            said %= length  # The caption may be said again.
            ahead = [edge for edge in changes if edge > said] or [length]
            stop = ahead[0 if are_fixed else -1]
            cue.lines, said, previous = [text[places[said] : places[stop]]], stop, lines
    same[-1].lines = ["".join(same[-1].lines) + text[places[said] :]]


def keep_additions(document: Document, cues: list[Cue]) -> None:
    """Live captions grow: each shows the one before it, and a little more."""
    texts = [cue.text for cue in cues]
    grown = {
        index: before
        for index, (before, text) in enumerate(pairwise(texts), 1)
        if before
        and text.startswith(before)
        and text != before
        and not (text[len(before)].isascii() and text[len(before)].isalnum())
        and cues[index].start - cues[index - 1].end <= 0.5
    }
    if len(grown) >= max(3, len(cues) / 2):
        for index, before in grown.items():
            document.left_out(_KIND, before)
            cues[index].lines = [texts[index].removeprefix(before)]
