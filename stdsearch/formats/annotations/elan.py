"""ELAN's annotation format, EAF 2 and 3."""

from collections.abc import Iterator
from itertools import groupby

from stdsearch.formats import fields
from stdsearch.formats.annotations.tiers import Tier, tier_transcripts
from stdsearch.formats.document import Document, Format
from stdsearch.formats.limits import MAX_NESTING
from stdsearch.formats.segments import Segment
from stdsearch.formats.xmldata import Node, parse_nodes, root_name
from stdsearch.transcript import Transcript

_ANNOTATIONS = ("ALIGNABLE_ANNOTATION", "REF_ANNOTATION")


class _Timeline:
    def __init__(self, document: Document, root: Node) -> None:
        self._document = document
        for header in root.find("HEADER"):
            if (units := header.get("TIME_UNITS", "milliseconds")) != "milliseconds":
                raise document.error(f'times are in "{units[:40]}"; only milliseconds are read', header.line)
        # The annotations' time 0 may be some way into the first media file.
        media = next(root.find("MEDIA_DESCRIPTOR"), root)
        origin = self._seconds(media, "TIME_ORIGIN") if media.get("TIME_ORIGIN") else 0.0
        self._slots = {
            slot.get("TIME_SLOT_ID"): origin + self._seconds(slot, "TIME_VALUE")
            if slot.get("TIME_VALUE")
            else None
            for slot in root.find("TIME_SLOT")
        }
        self._annotations = {node.get("ANNOTATION_ID"): node for node in root.find(*_ANNOTATIONS)}

    def _seconds(self, node: Node, name: str) -> float:
        return fields.number(node.get(name), name, self._document.file.name, f"line {node.line}") / 1000

    def span(self, annotation: Node) -> tuple[float | None, float | None]:
        """Its own times, or those of the annotation that it depends on. A slot may have none."""
        node = annotation
        for _ in range(MAX_NESTING):
            node = (
                self._annotations.get(node.get("ANNOTATION_REF"), node)
                if node.get("ANNOTATION_REF")
                else node
            )
            first, last = node.get("TIME_SLOT_REF1"), node.get("TIME_SLOT_REF2")
            if first in self._slots and last in self._slots:
                return self._slots[first], self._slots[last]
        raise self._document.error("an annotation's time slot or parent is missing", annotation.line)


def _matches(document: Document) -> bool:
    return root_name(document.head) == "ANNOTATION_DOCUMENT"


def _read(document: Document) -> list[Transcript]:
    if not _matches(document):
        raise document.error("not ELAN's <ANNOTATION_DOCUMENT>")
    root = parse_nodes(document.text, document.file.name)
    timeline = _Timeline(document, root)
    tiers = [
        Tier(
            tier.get("TIER_ID"),
            list(_segments(tier, timeline)),
            tier.get("LINGUISTIC_TYPE_REF"),
            tier.get("PARTICIPANT"),
            tier.get("PARENT_REF"),
        )
        for tier in root.find("TIER")
    ]
    return tier_transcripts(document, tiers)


def _segments(tier: Node, timeline: _Timeline) -> Iterator[Segment]:
    """Subdivisions with no time between them are joined, so that they share the span around them."""
    texts: list[str] = []
    start = None
    for (begins, end), group in groupby(tier.find(*_ANNOTATIONS), key=timeline.span):
        nodes = list(group)
        start = start if texts else begins
        texts += [" ".join(node.text().split()) for node in nodes]
        if end is not None:
            yield Segment(" ".join(texts), start, end, nodes[0].line)
            texts = []
    if texts:
        yield Segment(" ".join(texts), start, None, tier.line)


FORMAT = Format("ELAN", (".eaf",), _matches, _read)
