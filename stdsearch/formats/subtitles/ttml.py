"""W3C Timed Text (TTML 1 and 2) and its profiles: DFXP, IMSC, EBU-TT, SMPTE-TT and iTT."""

import re
from collections.abc import Iterator

from stdsearch.formats import fields
from stdsearch.formats.cues import CLOCK, Cue, seconds
from stdsearch.formats.document import Document, Format
from stdsearch.formats.subtitles.markup import inline_time, lines_of, transcripts_of
from stdsearch.formats.xmldata import Node, parse_nodes, root_name
from stdsearch.transcript import Transcript

# Seconds without a unit are not in the standard, but Apple and older DFXP write them.
_OFFSET = re.compile(r"(\d{1,18}(?:\.\d{1,18})?)(h|ms|m|s|f|t|)")
_FRAMES = re.compile(r"(\d{1,4}):(\d\d):(\d\d)[:;](\d{1,3})(?:\.\d+)?")
_CLOCK = re.compile(CLOCK)
_CONTENT = ("body", "div", "p", "span")
_UNSPOKEN_ROLES = {"sound", "music", "description", "title", "x-translation", "x-roman"}
_RUBY_TAGS = {"container": "ruby", "text": "rt", "delimiter": "rp"}
_STYLING = ("style", "color", "backgroundColor", "fontWeight", "fontStyle", "textDecoration")
_SPACE = re.compile(r"\s+")


class _Clock:
    """Time expressions, as in section 10.3.1 of TTML 1."""

    def __init__(self, document: Document, root: Node) -> None:
        self._document, self._root = document, root
        if root.get("timeBase") == "clock":
            raise document.error('timeBase="clock" gives times of day, not times in the recording', root.line)
        self._nominal = self._rate("frameRate", root.get("frameRate", "30"))
        above, _, below = root.get("frameRateMultiplier", "1 1").partition(" ")
        self._frames = self._nominal * self._rate("multiplier", above) / self._rate("multiplier", below)
        usual = self._frames * self._rate("subFrameRate", root.get("subFrameRate", "1"))
        ticks = self._rate("tickRate", root.get("tickRate", str(usual if root.get("frameRate") else 1)))
        self._units = {"h": 3600, "m": 60, "s": 1, "": 1, "ms": 0.001, "f": 1 / self._frames, "t": 1 / ticks}

    def _rate(self, name: str, written: str) -> float:
        rate = fields.number(written, name, self._document.file.name, f"line {self._root.line}")
        if not 0.001 <= rate <= 1e12:
            raise self._document.error(f'{name} "{written[:40]}" is out of range', self._root.line)
        return rate

    def time(self, node: Node, attribute: str) -> float | None:
        if not (written := node.get(attribute)):
            return None
        if offset := _OFFSET.fullmatch(written):
            if offset[2] == "t" and not (self._root.get("tickRate") or self._root.get("frameRate")):
                raise self._document.error("times are in ticks, but <tt> has no ttp:tickRate", node.line)
            return float(offset[1]) * self._units[offset[2]]
        if _CLOCK.fullmatch(written):
            return seconds(written)
        if (code := _FRAMES.fullmatch(written)) and int(code[4]) < self._nominal:
            return self._timecode(int(code[1]) * 60 + int(code[2]), int(code[3]), int(code[4]))
        raise self._document.error(f'cannot read the time {attribute}="{written[:40]}"', node.line)

    def _timecode(self, minutes: int, whole: int, frames: int) -> float:
        if self._root.get("timeBase") != "smpte":
            return minutes * 60 + whole + frames / self._frames
        # A SMPTE code counts frames, so its seconds are as long as the frame rate makes them.
        dropped = {"dropNTSC": 2 * (minutes - minutes // 10), "dropPAL": 4 * (minutes // 2 - minutes // 20)}
        count = (minutes * 60 + whole) * self._nominal + frames - dropped.get(self._root.get("dropMode"), 0)
        return count / self._frames


class _Reader:
    def __init__(self, document: Document, root: Node) -> None:
        self._document, self._clock = document, _Clock(document, root)
        self._rubies = {style.get("id"): style.get("ruby") for style in root.find("style")}
        self._names = {
            agent.get("id"): " ".join(name.text().split())
            for agent in root.find("agent")
            for name in agent.find("name")
        }
        self._spans: dict[int, tuple[float, float | None]] = {}
        # The standard counts a time from its parent's beginning, but Apple and others count from 0.
        fits = list(self._fits(root))
        self._from_zero = all(absolute for _, absolute in fits) and not all(relative for relative, _ in fits)
        self._place(root, 0.0, None)

    def _fits(self, node: Node) -> Iterator[tuple[bool, bool]]:
        """For each nested time, whether it is inside its parent if relative, and if absolute."""
        begin, end = self._clock.time(node, "begin"), self._clock.time(node, "end")
        for child in node.find(*_CONTENT):
            if begin and end and (inner := self._clock.time(child, "begin")) is not None:
                yield begin + inner < end, begin <= inner <= end
            yield from self._fits(child)

    def _place(self, node: Node, origin: float, limit: float | None) -> float:
        """Note the times of an element and all within it, and give its end."""
        begin, end, duration = (self._clock.time(node, name) for name in ("begin", "end", "dur"))
        base = 0.0 if self._from_zero else origin
        start = origin if begin is None else base + begin
        ends = [at + length for at, length in ((base, end), (start, duration)) if length is not None]
        own = min(ends, default=None)
        self._spans[id(node)] = start, limit if own is None else own
        latest = start
        for child in node.find(*_CONTENT):
            follows = node.get("timeContainer") == "seq"
            latest = max(latest, self._place(child, latest if follows else start, self._spans[id(node)][1]))
        if own is None and latest > start:
            self._spans[id(node)] = start, latest
        return latest if own is None else own

    def cues(self, node: Node, speaker: str | None = None) -> Iterator[Cue]:
        for child in node.find("body", "div", "p"):
            if _UNSPOKEN_ROLES & set(child.get("role").split()):
                self._document.left_out("descriptions and translations", child.text())
                continue
            voice = self._speaker(child) or speaker
            if child.name != "p":
                yield from self.cues(child, voice)
                continue
            start, end = self._spans[id(child)]
            lines = lines_of("".join(self._markup(child, voice)))
            yield Cue(round(start, 6), round(start if end is None else end, 6), child.line, lines, voice)

    def _speaker(self, node: Node) -> str | None:
        return self._names.get(node.get("agent"), node.get("agent")) or None

    def _markup(self, node: Node, speaker: str | None) -> Iterator[str]:
        for item in node.content:
            if isinstance(item, str):
                yield _SPACE.sub(" ", item)
            elif item.name == "br":
                yield "\n"
            elif item.name == "span" and not _UNSPOKEN_ROLES & set(item.get("role").split()):
                roles = [
                    item.get("ruby"),
                    *(self._rubies.get(name, "") for name in item.get("style").split()),
                ]
                tag = next((_RUBY_TAGS[role] for role in roles if role in _RUBY_TAGS), None)
                if not tag and (style := re.sub(r"\W", "", "".join(map(item.get, _STYLING)))):
                    tag = f"c.{style[:100]}"
                voice = self._speaker(item) or speaker
                if item.get("unit") == "word":  # Apple Podcasts puts no space between words.
                    yield " "
                if item.get("begin") or node.get("timeContainer") == "seq":
                    yield inline_time(self._document, self._spans[id(item)][0], item.line)
                text = "".join(self._markup(item, voice))
                text = f"<{tag}>{text}</{tag}>" if tag else text
                after = f"<v {speaker}>" if speaker else "</v>"
                yield text if voice == speaker else f"<v {voice}>{text}{after}"


def _matches(document: Document) -> bool:
    return root_name(document.head) == "tt"


def _read(document: Document) -> list[Transcript]:
    if not _matches(document):
        raise document.error("not TTML, whose root is <tt>; if it is a plain transcript, name it .txt")
    root = parse_nodes(document.text, document.file.name)
    cues = list(_Reader(document, root).cues(root))
    if not any(cue.lines for cue in cues) and re.search(r"backgroundImage|<(?:\w+:)?image\b", document.text):
        raise document.error("its subtitles are pictures, so run OCR on them")
    if cues and min(cue.start for cue in cues) >= 3600:
        document.repaired(
            "the first cue is after an hour; if that is a tape's timecode, shift the times to 0"
        )
    return transcripts_of(document, cues, root.get("lang") or None)


FORMAT = Format("TTML", (".ttml", ".ttml2", ".dfxp", ".itt"), _matches, _read)
