"""Tells male speech, female speech, music and silence apart, as the sound comes in."""

from collections.abc import Iterable, Iterator

from stdsearch.audio.segmentation.decoding import decode
from stdsearch.audio.segmentation.features import features_of
from stdsearch.audio.segmentation.measures import measure
from stdsearch.audio.segmentation.model import SoundModel, shipped_sounds
from stdsearch.audio.segmentation.passages import Cutter
from stdsearch.audio.sound import Passage, Samples, Stretch

__all__ = ["SoundModel", "segment"]


def segment(blocks: Iterable[Samples], model: SoundModel | None = None) -> Iterator[Passage | Stretch]:
    """Passages of speech and stretches of music, in order. Long music comes in pieces of a minute."""
    cutter = Cutter()

    def heard() -> Iterator[Samples]:
        for block in blocks:
            cutter.hear(block)
            yield block

    scores = map((model or shipped_sounds()).scores, features_of(measure(heard())))
    for labels in decode(scores):
        yield from cutter.add(labels)
    yield from cutter.finish()
