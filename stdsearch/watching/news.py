"""Tells the detections that a write brought from those that its recording already had."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from stdsearch.stores.protocol import Stored
from stdsearch.stores.watches import Detection, Mention, Watches

SAME_PLACE = 1.0  # seconds. A further recogniser shifts a word's time a little.


def known_before(
    watches: Watches, written: Sequence[Stored], before: Mapping[str, Stored]
) -> dict[str, tuple[Mention, ...]]:
    """For each recording whose transcripts are about to change, the mentions that are no news."""
    known: dict[str, list[Mention]] = {
        it.entry.id: [] for it in written if _brings_speech(it, before.get(it.entry.id))
    }
    if replaced := known.keys() & before.keys():
        for detection in watches.detections(None, replaced):
            known[detection.recording].append(detection.mention)
    return {name: tuple(mentions) for name, mentions in known.items()}


def news_among(detections: Iterable[Detection], known: Collection[Mention]) -> Iterator[Detection]:
    """Of one recording. Each known mention accounts for one detection."""
    offsets: defaultdict[Mention, list[float]] = defaultdict(list)
    for mention in sorted(known, key=lambda it: it.offset or 0, reverse=True):
        offsets[mention._replace(offset=None)].append(mention.offset or 0)
    for detection in sorted(detections, key=lambda it: it.offset or 0):
        left, offset = offsets[detection.mention._replace(offset=None)], detection.offset or 0
        while left and left[-1] < offset - SAME_PLACE:
            left.pop()
        if left and left[-1] <= offset + SAME_PLACE:
            left.pop()
        else:
            yield detection


def _brings_speech(new: Stored, old: Stored | None) -> bool:
    if new.entry.copied_from:
        return False
    return not old or new.recording().transcripts != old.recording().transcripts
