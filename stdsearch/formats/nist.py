"""The XML files of NIST's keyword search evaluations: keyword lists and experiment control files."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from stdsearch.errors import InputError
from stdsearch.formats.decoding import read_text
from stdsearch.formats.discovery import MEDIA_EXTENSIONS
from stdsearch.formats.fields import seconds
from stdsearch.formats.files import printable
from stdsearch.formats.xmldata import xml_errors
from stdsearch.transcript import Term

_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|kwlist|kwslist|ecf|termlist|stdlist)")


@dataclass(frozen=True, slots=True)
class Keyword:
    """A term with the id by which a kwslist refers to it."""

    id: str
    term: Term

    @classmethod
    def of(cls, term: Term) -> "Keyword":
        """A term that is from no kwlist is its own id."""
        return cls(f"{term.text}|{term.pronunciation}" if term.pronunciation else term.text, term)


@dataclass(frozen=True, slots=True)
class Excerpt:
    """A stretch of audio to be judged. `weight` is how much each of its seconds counts."""

    recording: str
    channel: str | None
    start: float
    end: float
    weight: float = 1.0


def looks_like_xml(text: str) -> bool:
    return bool(_XML.match(text))


def parse_xml(text: str, file: str, root: str) -> Element:
    with xml_errors(text, file):
        element: Element = fromstring(text.lstrip())
    if element.tag != root:
        raise InputError(file, f"expected NIST's <{root}>, but this is <{element.tag}>")
    return element


def attribute(element: Element, name: str, file: str, place: str) -> str:
    if not (value := element.get(name, "").strip()):
        raise InputError(file, f"<{element.tag}> has no {name}", place)
    return value


def channel_number(name: str | None) -> str | None:
    """NIST numbers channels from 1, where recognisers also write A and B. None if there is no telling."""
    name = (name or "").lower()
    if re.fullmatch("[0-9]{1,9}", name):
        return str(int(name))
    return {"a": "1", "left": "1", "b": "2", "right": "2"}.get(name)


def parse_kwlist(text: str, file: str) -> list[Keyword]:
    keywords = []
    for number, element in enumerate(parse_xml(text, file, "kwlist").iter("kw"), 1):
        name = attribute(element, "kwid", file, f"keyword {number}")
        if not (written := " ".join(element.findtext("kwtext", "").split())):
            raise InputError(file, "<kwtext> is missing or empty", f"keyword {name}")
        keywords.append(Keyword(name, Term(written)))
    for name, count in Counter(keyword.id for keyword in keywords).items():
        if count > 1:
            raise InputError(file, f'{count} keywords have the kwid "{name}"')
    return keywords


def read_ecf(path: Path) -> list[Excerpt]:
    file, excerpts = printable(path), []
    for number, element in enumerate(parse_xml(read_text(path), file, "ecf").iter("excerpt"), 1):
        place = f"excerpt {number}"
        audio = PureWindowsPath(attribute(element, "audio_filename", file, place))  # Takes either slash.
        start = seconds(element.get("tbeg"), "tbeg", file, place)
        excerpts.append(
            Excerpt(
                audio.stem if audio.suffix.lower() in MEDIA_EXTENSIONS else audio.name,
                channel_number(element.get("channel")),
                start,
                start + seconds(element.get("dur"), "dur", file, place),
                # Each side of such a call is a file of its own.
                0.5 if element.get("source_type") == "splitcts" else 1.0,
            )
        )
    if not excerpts:
        raise InputError(file, "has no <excerpt>, so nothing would be judged")
    return excerpts
