"""TalkBank's CHAT transcripts (MacWhinney, "Tools for Analyzing Talk", part 1)."""

import re
from collections.abc import Iterator

from stdsearch.formats.document import Document, Format
from stdsearch.formats.segments import Segment, segment_transcripts
from stdsearch.transcript import Transcript

_OPENING = r"@(?:UTF8|Begin\b|PID:|Font:|Window:|Languages:|Participants:)"
_SIGNATURE = re.compile(_OPENING)
_RAW_SIGNATURE = re.compile(rb"(?:\xef\xbb\xbf)?\s*" + _OPENING.encode())
_TIER = re.compile(r"([*%@][^:\s]+):\s*(.*)", re.DOTALL)
# Milliseconds. Older files name the media first.
_BULLET = re.compile(r'•?(?:%(?:snd|mov):"[^"]*"_|(?<![^\s•.?!]))(\d{1,12})_(\d{1,12})-?(?:•|(?!\S))')
# Codes in brackets, pauses, and the repeated sounds of a stutter.
_CODES = re.compile(r"\[[^\[\]]*\]|\([\d:.]+\)|↫[^↫\s]*↫")
# Events, fragments, words that were left out, terminators and speech that was not made out.
_UNSAID = re.compile(r"[&0+].*|xxx?|yyy?|www")
_MARKS = re.compile(r"@.*|\$.*|[():^ˈˌ↑↓≠⌈⌉⌊⌋°∆∇⁎⁇☺∬Ϋ§∙≈≋⇗↗→↘⇘‹›“”]")
_LANGUAGES = {"eng": "en", "jpn": "ja"}


def without_bullet_marks(content: bytes) -> bytes:
    """CHAT puts a control character around its times, by which it would pass for binary data."""
    return content.replace(b"\x15", b" ") if _RAW_SIGNATURE.match(content) else content


def _matches(document: Document) -> bool:
    return bool(_SIGNATURE.match(document.head))


def _read(document: Document) -> list[Transcript]:
    utterances: list[list[Segment]] = []
    language = speaker = None
    for number, name, text in _tiers(document):
        if name == "@Languages":
            language = _LANGUAGES.get(text.strip())
        elif name.startswith("*"):
            speaker = name[1:]
            utterances.append(list(_segments(text, number, speaker)))
        elif name == "%wor" and utterances and _BULLET.search(text):
            utterances[-1] = list(_segments(text, number, speaker))
    if not utterances and not _matches(document):
        raise document.error('neither "@Begin" nor a line such as "*CHI:" was found')
    return segment_transcripts(document, [it for segments in utterances for it in segments], language)


def _tiers(document: Document) -> Iterator[tuple[int, str, str]]:
    """Each tier's line, name and text, with the lines that continue it."""
    tiers: list[tuple[int, list[str]]] = []
    for number, line in document.prose_lines():
        if line.lstrip(" ").startswith(("*", "%", "@")) or not tiers:
            tiers.append((number, []))
        tiers[-1][1].append(line.strip())
    for number, lines in tiers:
        if found := _TIER.match(" ".join(lines)):
            yield number, found[1], found[2]
        elif lines[0].startswith("*"):
            raise document.error("expected a colon after the speaker's code", number)


def _segments(text: str, line: int, speaker: str | None) -> Iterator[Segment]:
    """A bullet times the words since the bullet before it."""
    parts = _BULLET.split(text)
    for said, start, end in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        yield Segment(_spoken(said), int(start) / 1000, int(end) / 1000, line, speaker)
    yield Segment(_spoken(parts[-1]), None, None, line, speaker)


def _spoken(text: str) -> str:
    """Retraced words and fillers stay, because they were said."""
    pieces = (piece.removeprefix("&-") for piece in re.split(r"[\s<>]+", _CODES.sub(" ", text)))
    words = (_MARKS.sub("", piece) for piece in pieces if not _UNSAID.fullmatch(piece.rstrip(".?!,")))
    return " ".join(re.sub("[_+]", " ", word) for word in words if any(map(str.isalnum, word)))


FORMAT = Format("CHAT", (".cha",), _matches, _read)
