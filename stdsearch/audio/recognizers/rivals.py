"""Hanging a lattice's other words on a decoder's best ones.

The best path of pocketsphinx is more often right than its lattice's consensus
(docs/measurements/lattices.md), so the lattice supplies only confidences and alternatives.
"""

import re
from collections import defaultdict
from dataclasses import replace

from stdsearch.audio.recognizers.timing import overlap, span_of
from stdsearch.errors import InputError
from stdsearch.formats import TranscriptFile
from stdsearch.formats.document import Document
from stdsearch.formats.lattices.pivot import Slot, confusion_network
from stdsearch.formats.lattices.slf import lattices
from stdsearch.formats.lattices.slots import MAX_ALTERNATIVES, MIN_POSTERIOR
from stdsearch.transcript import Alternative, Word

# Links with a posterior under 0.00001 are most of a lattice, and would be dropped after parsing.
_UNLIKELY = re.compile(rb"p=(?:0|[\d.]+e-(?:0[6-9]|[1-9]\d+))$")
_LINK_COUNT = re.compile(rb"\sL=\d+")


def with_rivals(words: list[Word], slf: bytes) -> list[Word]:
    """`slf` is an HTK lattice on the same clock. Without a usable one, the words stay as they are."""
    slots: list[list[Slot]] = [[] for _ in words]
    for slot in _network(slf) if words else []:
        fit, index = max((_fit(slot, word), index) for index, word in enumerate(words))
        if fit > 0:
            slots[index].append(slot)
    return [_with_slots(word, its) if its else word for word, its in zip(words, slots, strict=True)]


def _network(slf: bytes) -> list[Slot]:
    lines = (line for line in slf.splitlines() if not _UNLIKELY.search(line, len(line) - 20))
    pruned = _LINK_COUNT.sub(b"", b"\n".join(lines), count=1)
    try:
        [(_, lattice)] = lattices(Document(TranscriptFile("lattice", "", "", pruned)))
    except InputError:
        return []
    return [slot for slot in confusion_network(lattice) if sum(slot.posteriors.values()) >= MIN_POSTERIOR]


def _fit(slot: Slot, word: Word) -> float:
    """The seconds that they share, plus the posterior of the word itself there."""
    likeliest = max(slot.posteriors, key=slot.posteriors.__getitem__)
    shared = overlap(slot.spans.get(word.text) or slot.spans.get(likeliest, (0, 0)), span_of(word))
    return shared + slot.posteriors.get(word.text, 0) if shared > 0 else 0


def _with_slots(word: Word, slots: list[Slot]) -> Word:
    """Where several slots fall on one word, its alternatives are the likeliest ways through them all."""
    ways = {"": 1.0}
    for slot in slots:
        longer: dict[str, float] = defaultdict(float)
        for text, posterior in [*slot.posteriors.items(), ("", 1 - sum(slot.posteriors.values()))]:
            for way, share in ways.items():
                longer[f"{way} {text}".strip()] += share * posterior
        ways = dict(sorted(longer.items(), key=lambda it: -it[1])[: 4 * MAX_ALTERNATIVES])
    confidence = min(max(slot.posteriors.get(word.text, 0) for slot in slots) or word.confidence or 0, 1)
    rivals = [(text, share) for text, share in ways.items() if word.text not in text.split()]
    scale = min((1 - confidence) / (sum(share for _, share in rivals) or 1), 1)
    alternatives = tuple(
        Alternative(text, round(share * scale, 3))
        for text, share in rivals[:MAX_ALTERNATIVES]
        if share * scale >= MIN_POSTERIOR
    )
    return replace(word, confidence=round(confidence, 3), alternatives=alternatives)
