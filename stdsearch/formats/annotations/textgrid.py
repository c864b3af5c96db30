"""Praat's TextGrid, long or short.

Both are read as Praat reads them: only quoted texts, flags and free-standing numbers count, and
the labels of the long form are comments.
"""

import re
from collections.abc import Iterator

from stdsearch.formats import fields
from stdsearch.formats.annotations.tiers import Tier, tier_transcripts
from stdsearch.formats.document import Document, Format
from stdsearch.formats.segments import Segment
from stdsearch.transcript import Transcript

_SIGNATURE = re.compile(r'File type\s*=\s*"ooTextFile[^"\n]*"\s*(?:Object class\s*=\s*)?"TextGrid')
_TOKEN = re.compile(r'("(?:[^"]++|"")*+"|<\w+>|[-+]?\.?\d[^\s!]*|")|!.*|\[[^\]\n]{0,20}\]|[^\s="\[]+')


class _Values:
    def __init__(self, document: Document) -> None:
        self._document, self.line = document, 1
        self._tokens = self._scan(document.text)

    def _scan(self, text: str) -> Iterator[str]:
        position = 0
        for found in _TOKEN.finditer(text):
            if found[1]:
                self.line += text.count("\n", position, found.start())
                position = found.start()
                yield found[1]

    def remain(self) -> bool:
        return next(self._tokens, None) is not None

    def token(self) -> str:
        token = next(self._tokens, '"')
        if token == '"':
            raise self._document.error("the TextGrid is cut short, or a quote is unclosed", self.line)
        return token

    def text(self) -> str:
        if not (token := self.token()).startswith('"'):
            raise self._document.error(f'expected text in quotes, found "{token[:40]}"', self.line)
        return token[1:-1].replace('""', '"')

    def number(self, name: str) -> float:
        return fields.number(self.token()[:40], name, self._document.file.name, f"line {self.line}")


def _matches(document: Document) -> bool:
    return bool(_SIGNATURE.search(document.head))


def _read(document: Document) -> list[Transcript]:
    if not _matches(document):
        raise document.error('a TextGrid begins with File type = "ooTextFile", and this does not')
    document.prose_lines()  # For its limit of size.
    values = _Values(document)
    values.text(), values.text(), values.number("xmin"), values.number("xmax")
    count = int(values.number("number of tiers")) if values.token() == "<exists>" else 0
    tiers = [_tier(document, values) for _ in range(count)]
    if values.remain():
        raise document.error("there are more tiers or intervals than its sizes say", values.line)
    return tier_transcripts(document, tiers)


def _tier(document: Document, values: _Values) -> Tier:
    kind, name = values.text(), " ".join(values.text().split())
    if kind not in ("IntervalTier", "TextTier"):
        raise document.error(f'expected "IntervalTier" or "TextTier", found "{kind[:40]}"', values.line)
    values.number("xmin"), values.number("xmax")
    segments = []
    for _ in range(int(values.number("size"))):
        start = values.number("time")
        end = values.number("time") if kind == "IntervalTier" else start
        segments.append(Segment(values.text(), start, end, values.line))
    # Points mark tones and events, unless the tier's name says otherwise.
    return Tier(name, segments, type="" if kind == "IntervalTier" else "event")


FORMAT = Format("Praat TextGrid", (".textgrid",), _matches, _read)
