"""The prose of HTML and Markdown, as plain text with a blank line between paragraphs."""

import re
from html.parser import HTMLParser

_NOT_PROSE = {
    "script",
    "style",
    "template",
    "noscript",
    "svg",
    "math",
    "pre",
    "nav",
    "footer",
    "select",
    "button",
}
_RUBY_NOTES = {"rt", "rp"}
_INLINE = {
    *("a", "abbr", "b", "bdi", "big", "cite", "code", "data", "del", "dfn", "em", "font", "i", "img", "ins"),
    *(
        "kbd",
        "mark",
        "q",
        "rb",
        "ruby",
        "s",
        "small",
        "span",
        "strong",
        "sub",
        "sup",
        "time",
        "tt",
        "u",
        "wbr",
    ),
}
_FRONT_MATTER = re.compile(r"\A(---|\+\+\+)\n(?=[\w-]+ ?[:=]).*?\n\1\n", re.DOTALL)
_TAG_START = re.compile("<[A-Za-z/!?]")
_SPACE = re.compile(r"\s+")


def html_text(markup: str) -> str:
    parser = _Prose()
    # Older parsers take quadratic time over tags that never close, and fail on unknown marked sections.
    if unclosed := _TAG_START.search(markup, markup.rfind(">") + 1):
        markup = markup[: unclosed.start()]
    parser.feed(re.sub(r"<!\[(?!CDATA\[)", "<!", markup))
    parser.close()
    return "".join(parser.parts)


def markdown_text(markup: str) -> str:
    from markdown_it import MarkdownIt

    return html_text(MarkdownIt().enable(["table", "strikethrough"]).render(_FRONT_MATTER.sub("", markup)))


class _Prose(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._skipped, self._depth, self._in_note = "", 0, False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in _NOT_PROSE and (not self._depth or tag == self._skipped):
            self._skipped, self._depth = tag, self._depth + 1
        self._note(tag, opens=True)

    def handle_endtag(self, tag: str) -> None:
        if self._depth and tag == self._skipped:
            self._depth -= 1
        self._note(tag, opens=False)

    def handle_data(self, data: str) -> None:
        if not (self._depth or self._in_note):
            self.parts.append(_SPACE.sub(" ", data))

    def _note(self, tag: str, *, opens: bool) -> None:
        if tag in _RUBY_NOTES or tag in ("ruby", "rb"):  # The end tags of notes may be left out.
            self._in_note = opens and tag in _RUBY_NOTES
        elif tag == "br":
            self.parts.append("\n" * opens)
        elif tag not in _INLINE:
            self.parts.append("\n\n")
