"""Adding a known speaker to a roster, from samples of their speech."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from stdsearch.audio.finding import Media, find_media
from stdsearch.audio.given_turns import GivenTurns
from stdsearch.audio.media import read_media
from stdsearch.audio.rosters import changing_roster
from stdsearch.audio.segmentation import SoundModel, segment
from stdsearch.audio.sound import Passage, Stretch, Turn
from stdsearch.errors import InputError, StdsearchError
from stdsearch.formats.files import printable


def enroll(
    roster: Path,
    name: str,
    paths: Sequence[Path],
    *,
    rttm: Path | None = None,
    label: str | None = None,
    sounds: Path | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> float:
    """Gives the seconds of speech added. One bad sample leaves it as it was.

    All the speech counts as theirs; with `rttm`, only where `label` (by default `name`) speaks alone.
    """
    files = _files(paths)
    model, turns = SoundModel.load(sounds) if sounds else None, GivenTurns(rttm) if rttm else None
    label = "_".join((label or name).split())

    def passages() -> Iterator[Passage]:
        for media in files:
            file, is_heard = printable(media.path), False
            given = None if turns is None else turns.of(media.recording) or []
            for piece in segment(read_media(media.path, file, warn), model):
                if not isinstance(piece, Passage):
                    continue
                if speech := piece.speech if given is None else tuple(_alone(piece, given, label)):
                    is_heard = True
                    yield replace(piece, speech=speech)
            if not is_heard:
                whose = "" if given is None else f' by "{label}", going by the RTTM for "{media.recording}"'
                warn(f"{file}: no speech was found{whose}.")

    with changing_roster(roster, create=True) as known:
        before = sum(known.seconds().values())
        known.enroll(name, passages())
        return sum(known.seconds().values()) - before


def _files(paths: Sequence[Path]) -> list[Media]:
    files = []
    for path in paths:  # One by one, since samples need no distinct ids.
        if not (found := find_media([path])):
            raise InputError(printable(path), "it holds no audio or video files")
        for item in found:
            if not isinstance(item, Media):
                raise StdsearchError(item.failures[0].message)
            files.append(item)
    return files


def _alone(passage: Passage, turns: Iterable[Turn], label: str) -> Iterator[Stretch]:
    near = [turn for turn in turns if turn.end > passage.start and turn.start < passage.end]
    for stretch in passage.speech:
        inside = (it for turn in near for it in (turn.start, turn.end) if stretch.start < it < stretch.end)
        edges = sorted({stretch.start, stretch.end, *inside})
        for start, end in pairwise(edges):
            speaking = {"_".join(it.speaker.split()) for it in near if it.start < end and it.end > start}
            if speaking == {label}:
                yield Stretch(start, end, stretch.sound)
