"""Cutting text into sentences, whether it is wrapped prose or has one sentence a line."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from stdsearch.phonetics.english.dictionary import lookup
from stdsearch.transcript import Word

_PAUSE = 0.7
# Wrapped lines fill this share of their paragraph's width, which is within these bounds.
_FULL, _NARROWEST, _WIDEST = 0.7, 30, 200
_CLOSERS = "\"'”’»)\\]」』）*_"
_END = re.compile(
    rf"(?<![.!?…])[.!?…]++[{_CLOSERS}]*+(?=\s|$)|(?:[。！？｡]|(?<=[ぁ-鿿])[．!?])++[{_CLOSERS}]*+"
)
# Letter case is no guide, since a text may be all in capitals.
_ABBREVIATION = re.compile(
    r"(?<![\w'’&-])(?:[a-hj-z]|[a-z]\.[a-z]|mrs?|ms|dr|prof|st|jr|sr|vs|inc|corp|co|ltd|gen|sen|rep|gov|lt"
    r"|col|sgt|capt|rev|mt|messrs|jan|feb|aug|sept?|oct|nov|dec|approx)$",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"no\. \d", re.IGNORECASE)
_PARAGRAPH_BREAK = re.compile(r"\n\s*\n")
_BULLET = re.compile(r"(?:[-*•]|\d{1,2}[.)])\s+|・")
_STAMP = re.compile(
    r"^(?:\[[^\[\]\n]{1,80}\] )?(?:[\[(]\d\d?(?::\d\d){1,2}(?:[.,]\d+)?[\])]|\d\d?:\d\d:\d\d(?:[.,]\d+)?"
    r"|\d\d?:\d\d$)",
    re.MULTILINE,
)
_UTTERANCE_ID = re.compile(
    r"^(?=[!-~]{4,80}[ \t])(?=\S*\d{3}|utt)(?=\S*[A-Za-z_-])\S*\d\S*[ \t]+", re.MULTILINE
)
_BROKEN_WORD = re.compile(r"([^\W\d_]{1,30})-\n([^\W\d_]+)")
_JAPANESE = re.compile("[\u3001-\u9fff\uff01-\uff9f]")


def sentences_of(text: str) -> list[str]:
    paragraphs = _PARAGRAPH_BREAK.split(_STAMP.sub("", _without_ids(text)))
    return [sentence for it in paragraphs for line in _unwrapped(it) for sentence in _cut(line)]


def spoken_sentences(words: Sequence[Word]) -> list[str]:
    """Many recognisers write no punctuation, so a pause or a new speaker ends a sentence too."""
    cuts = [place for place, (last, word) in enumerate(pairwise(words), 1) if _are_apart(last, word)]
    stretches = (words[start:end] for start, end in pairwise([0, *cuts, len(words)]))
    return [sentence for it in stretches for sentence in _cut(" ".join(word.text for word in it))]


def fingerprint(text: str) -> str:
    """The same for texts that differ only in case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


def _are_apart(last: Word, word: Word) -> bool:
    pauses = last.end is not None and word.start is not None and word.start - last.end >= _PAUSE
    return pauses or last.speaker != word.speaker


def _without_ids(text: str) -> str:
    """Kaldi's and LibriSpeech's transcripts begin each line with the utterance's name."""
    lines = [line for line in text.split("\n", 50)[:50] if line.strip()]
    ids = {found[0] for line in lines if (found := _UTTERANCE_ID.match(line))}
    return _UTTERANCE_ID.sub("", text) if len(ids) == len(lines) > 1 else text


def _unwrapped(paragraph: str) -> Iterator[str]:
    """Without punctuation, nothing shows that a sentence goes on in the next line."""
    lines = [line for it in paragraph.split("\n") if (line := " ".join(it.split()))]
    widths = [len(line) + len(_JAPANESE.findall(line)) * (not line.isascii()) for line in lines]
    usual = sorted(widths)[len(widths) * 9 // 10] if lines else 0
    is_prose = (
        _NARROWEST <= usual <= _WIDEST and sum(bool(_END.search(it)) for it in lines) >= len(lines) / 12
    )
    parts: list[str] = []
    for line, width, following in zip(lines, widths, [*lines[1:], ""], strict=False):
        parts.append(line[bullet.end() :] if not parts and (bullet := _BULLET.match(line)) else line)
        is_full = is_prose and width + min(len(following.partition(" ")[0]), 20) >= _FULL * usual
        if not following or _BULLET.match(following) or not (is_full or line.endswith((",", "、"))):
            joined = "\n".join(parts)
            yield (_BROKEN_WORD.sub(_mended, joined) if "-\n" in joined else joined).replace("\n", " ")
            parts = []


def _mended(halves: re.Match[str]) -> str:
    first, second = halves.groups()
    is_compound = lookup(first.lower()) and lookup(second.lower()) and not lookup((first + second).lower())
    return f"{first}-{second}" if is_compound else first + second


def _cut(line: str) -> Iterator[str]:
    cuts = [end.end() for end in _END.finditer(line) if _ends_sentence(end)]
    pieces = (line[start:end].strip() for start, end in pairwise([0, *cuts, len(line)]))
    return (piece for piece in pieces if any(map(str.isalnum, piece)))


def _ends_sentence(end: re.Match[str]) -> bool:
    line, place = end.string, end.start()
    if end[0] != ".":
        return not (end[0][-1] in "」』）" and line.startswith(("と", "って"), end.end()))
    return not (_ABBREVIATION.search(line, max(place - 7, 0), place) or _NUMBERED.match(line, place - 2))
