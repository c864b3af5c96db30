"""The stories of an RSS or Atom feed."""

import io
import logging
import re
from collections.abc import Iterator, Mapping

from stdsearch.errors import InputError
from stdsearch.formats.decoding import clean
from stdsearch.lm.markup import html_text
from stdsearch.lm.sentences import fingerprint, sentences_of

_log = logging.getLogger(__name__)
_ROOT = re.compile(
    r"(?>\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>)*<(?:\w+:)?(?:rss|feed|RDF)[\s>]",
    re.DOTALL,
)
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")
# Summaries are cut at a length, often in the middle of a word.
_CUT_SHORT = re.compile(r"(?<![A-Za-z])[A-Za-z]+(?:\.\.\.|…)\s*$")


def is_feed(text: str) -> bool:
    return bool(_ROOT.match(text[:8192]))


def stories_of(text: str, name: str) -> list[list[str]]:
    """The sentences of each entry's title, summary and content. Links are not followed."""
    import feedparser

    # Given a string, feedparser might take it for an address and fetch it.
    content = io.BytesIO(_DECLARATION.sub('<?xml version="1.0" encoding="utf-8"?>', text).encode())
    feed = feedparser.parse(content, sanitize_html=False, resolve_relative_uris=False)
    if flaw := feed.get("bozo_exception"):
        place = f"line {flaw.getLineNumber()}" if hasattr(flaw, "getLineNumber") else None
        if not feed.entries:
            raise InputError(name, "the feed is damaged or cut short", place)
        _log.warning("%s", InputError(name, "the feed is not well-formed XML; read what it holds", place))
    return [_once_each(_sentences(entry)) for entry in feed.entries]


def _sentences(entry: Mapping) -> Iterator[str]:
    for part in filter(
        None, [entry.get("title_detail"), *entry.get("content", ()), entry.get("summary_detail")]
    ):
        if "html" in part["type"]:
            yield from sentences_of(_CUT_SHORT.sub("", clean(html_text(part["value"]))))
        elif part["type"].startswith("text/"):
            yield from sentences_of(_CUT_SHORT.sub("", clean(part["value"])))


def _once_each(sentences: Iterator[str]) -> list[str]:
    """A summary is mostly the beginning of the content."""
    found: dict[str, str] = {}
    for sentence in sentences:
        found.setdefault(fingerprint(sentence), sentence)
    return list(found.values())
