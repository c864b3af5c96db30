"""Hits in files: JSON Lines as `search` writes them, and NIST's kwslist."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from stdsearch.errors import InputError, StdsearchError
from stdsearch.formats.decoding import read_text
from stdsearch.formats.fields import number, seconds
from stdsearch.formats.files import printable
from stdsearch.formats.nist import Keyword, attribute, channel_number, looks_like_xml, parse_xml
from stdsearch.phonetics import PROFILES
from stdsearch.search.hits import Hit

_LANGUAGES = {code: profile.name.lower() for code, profile in PROFILES.items()}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class HitList:
    """Hits by keyword, and whether the system knew each keyword's words, where it says so."""

    hits: Mapping[Keyword, Sequence[Hit]]
    is_known: Mapping[Keyword, bool] = field(default_factory=dict)

    @classmethod
    def of(cls, hits: Iterable[Hit], keywords: Sequence[Keyword]) -> "HitList":
        by_text: dict[str, list[Hit]] = {}
        for hit in hits:
            by_text.setdefault(hit.term, []).append(hit)
        return cls({keyword: by_text.get(keyword.term.text, []) for keyword in keywords})


def read_hits(path: Path, keywords: Sequence[Keyword]) -> HitList:
    """The hits of these keywords. Those of others are passed over."""
    file, text = printable(path), read_text(path)
    if looks_like_xml(text):
        return _parse_kwslist(text, file, keywords)
    hits = list(_parse_json_lines(text, file))
    listed = HitList.of(hits, keywords)
    if hits and not any(listed.hits.values()):
        raise InputError(file, f'none of its terms, like "{hits[0].term}", is in the term list')
    return listed


def _parse_json_lines(text: str, file: str) -> Iterator[Hit]:
    for line_number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        place = f"line {line_number}"
        try:
            row = json.loads(line)
        except (ValueError, RecursionError):
            row = None
        if not isinstance(row, dict):
            raise InputError(file, "not a hit; expected what search --format jsonl or kwslist writes", place)
        if missing := [name for name in ("term", "recording", "score", "match") if row.get(name) is None]:
            raise InputError(file, f'the hit has no "{missing[0]}"', place)
        if row["match"] not in (True, False):
            raise InputError(file, '"match" must be true or false', place)
        start, end = (
            None if row.get(name) is None else seconds(row[name], name, file, place)
            for name in ("start", "end")
        )
        yield Hit(
            term=str(row["term"]),
            recording=str(row["recording"]),
            start=start,
            end=end,
            score=number(row["score"], "score", file, place),
            match=bool(row["match"]),
            heard=str(row.get("heard") or ""),
            channel=None if row.get("channel") is None else str(row["channel"]),
        )


def _parse_kwslist(text: str, file: str, keywords: Sequence[Keyword]) -> HitList:
    by_id = {keyword.id: keyword for keyword in keywords}
    hits: dict[Keyword, list[Hit]] = {keyword: [] for keyword in keywords}
    is_known, names = {}, []
    for count, listed in enumerate(parse_xml(text, file, "kwslist").iter("detected_kwlist"), 1):
        names.append(name := attribute(listed, "kwid", file, f"keyword {count}"))
        if keyword := by_id.get(name):
            if (unknown_words := listed.get("oov_count", "")).isdecimal():
                is_known[keyword] = not unknown_words.strip("0")
            hits[keyword] += [
                _parse_kw(element, keyword, file, f"keyword {name}, hit {rank}")
                for rank, element in enumerate(listed.iter("kw"), 1)
            ]
    if names and not by_id.keys() & names:
        cause = f'none of its kwids, like "{names[0]}", is in the term list; give the kwlist that it answers'
        raise InputError(file, cause)
    return HitList(hits, is_known)


def _parse_kw(element: Element, keyword: Keyword, file: str, place: str) -> Hit:
    decision = attribute(element, "decision", file, place)
    if decision.upper() not in ("YES", "NO"):
        raise InputError(file, f'decision "{decision}" is neither YES nor NO', place)
    start = seconds(element.get("tbeg"), "tbeg", file, place)
    return Hit(
        term=keyword.term.text,
        recording=attribute(element, "file", file, place),
        start=start,
        end=start + seconds(element.get("dur"), "dur", file, place),
        score=number(element.get("score"), "score", file, place),
        match=decision.upper() == "YES",
        heard="",
        channel=element.get("channel"),
    )


def span_of(hit: Hit) -> tuple[float, float]:
    if hit.start is None:
        raise StdsearchError(
            f'The hit for "{hit.term}" in {hit.recording} has no time, so it can neither be judged nor be '
            "put in a kwslist. Index a transcript with times for that recording, or leave the recording out."
        )
    return hit.start, hit.start if hit.end is None else hit.end


def write_kwslist(
    results: Iterable[tuple[Keyword, Sequence[Hit], float]],
    out: TextIO,
    *,
    kwlist: str,
    languages: Iterable[str],
) -> None:
    """Each result ends with the seconds that its search took. Nothing is written unless all is well."""
    language = ", ".join(_LANGUAGES.get(code, code) for code in sorted(languages))
    root = Element("kwslist", kwlist_filename=kwlist, language=language, system_id="stdsearch")
    for keyword, hits, took in results:
        listed = SubElement(
            root, "detected_kwlist", kwid=keyword.id, search_time=f"{took:.3f}", oov_count="NA"
        )
        for hit in hits:
            start, end = span_of(hit)
            SubElement(
                listed,
                "kw",
                file=hit.recording,
                channel=channel_number(hit.channel) or "1",
                tbeg=f"{start:.3f}",
                dur=f"{end - start:.3f}",
                score=f"{hit.score:.6f}",
                decision="YES" if hit.match else "NO",
            )
    indent(root)
    out.write(_NOT_XML.sub("\ufffd", tostring(root, encoding="unicode")) + "\n")
