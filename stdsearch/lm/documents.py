"""The sentences in a file's bytes, whatever kind of text it is."""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath

from stdsearch.errors import InputError
from stdsearch.formats import plain
from stdsearch.formats.decoding import clean, decode
from stdsearch.formats.document import Document
from stdsearch.formats.files import NotATranscriptError, TranscriptFile
from stdsearch.formats.jsondata import mend_split_characters
from stdsearch.formats.reading import EXTENSIONS, FORMATS, read_transcripts
from stdsearch.formats.wrappers import unwrapped
from stdsearch.lm.feeds import is_feed, stories_of
from stdsearch.lm.markup import html_text, markdown_text
from stdsearch.lm.sentences import sentences_of, spoken_sentences
from stdsearch.phonetics.detection import language_name
from stdsearch.transcript import Kind, Transcript, Word

_HTML, _MARKDOWN = (".html", ".htm", ".xhtml"), (".md", ".markdown")
READABLE = frozenset({*EXTENSIONS, *_HTML, *_MARKDOWN, ".xml", ".rss", ".atom", ".rdf", ".text", ""})
"""The files worth opening in a folder."""

_log = logging.getLogger(__name__)
_MEDIA_TYPES = {"text/html": ".html", "application/xhtml+xml": ".html", "text/markdown": ".md"}
_LOOKS_LIKE_HTML = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|!--|(?:html|head|body|article|div|p|h[1-6]|doc)[\s>])",
    re.IGNORECASE,
)
_DECLARED = re.compile(rb"<(?:\?xml|meta)\s[^>]*?(?:encoding|charset)=[\"']?([\w-]+)", re.IGNORECASE)
# As in browsers, these names stand for Windows' larger sets.
_SUPERSETS = {"shift_jis": "cp932", "iso-8859-1": "cp1252"}


@dataclass(frozen=True, slots=True)
class Article:
    """A file, or an entry of a feed. `language` is a name, such as "French"."""

    name: str
    sentences: list[str]
    language: str


def articles_of(file: TranscriptFile, media_type: str = "", charset: str | None = None) -> list[Article]:
    """Only a feed may hold none."""
    extension = _MEDIA_TYPES.get(media_type) or extension_of(file.name)
    try:
        text = _decoded(file, charset)
        if is_feed(text):
            stories = enumerate(stories_of(text, file.name), 1)
            return [_article(f"{file.name}, entry {number}", story) for number, story in stories if story]
        sentences = _sentences(file, text, extension) if text.strip() else []
    except NotATranscriptError as error:
        kind = "is binary data, not text" if error.cause.startswith("binary data") else "is not prose"
        cause = (
            f"{kind}; give plain text, HTML, Markdown, a feed, "
            "or a transcript as in docs/reference/formats.md"
        )
        raise InputError(file.name, cause) from None
    if not sentences:
        raise InputError(file.name, "holds no words")
    return [_article(file.name, sentences)]


def extension_of(name: str) -> str:
    return PurePath(name.lower().removesuffix(".gz")).suffix


def _decoded(file: TranscriptFile, charset: str | None) -> str:
    """What markup declares beats a guess, but not UTF-8: editors leave the declaration as it was."""
    content = mend_split_characters(unwrapped(file).content)
    if declared := _DECLARED.search(content[:2048]):
        charset = charset or declared[1].decode().lower()
    if charset and not charset.startswith("utf") and b"\0" not in content[:2048]:
        try:
            content.decode()
        except UnicodeDecodeError:
            with suppress(ValueError, LookupError):
                return clean(content.decode(_SUPERSETS.get(charset, charset)))
    return decode(content, file.name)


def _sentences(file: TranscriptFile, text: str, extension: str) -> list[str]:
    if extension in _MARKDOWN:
        return sentences_of(clean(markdown_text(text)))
    if extension in _HTML or _LOOKS_LIKE_HTML.match(text):
        return sentences_of(clean(html_text(text)))
    if (extension == ".txt" or extension not in EXTENSIONS) and _is_prose(file, text):
        return sentences_of(text)
    transcripts = read_transcripts(file, _log.warning)
    if any(it.kind != Kind.WORD for it in transcripts):
        raise InputError(file.name, "is a transcript in syllables or fragments, which are not words")
    return [sentence for it in transcripts for sentence in spoken_sentences(it.words)]


def _is_prose(file: TranscriptFile, text: str) -> bool:
    document = Document(TranscriptFile(file.name, file.recognizer, file.recording, text.encode()))
    format = next((it for it in FORMATS if it.matches(document)), None)
    return format is plain.FORMAT and not plain.has_times(document)


def _article(name: str, sentences: list[str]) -> Article:
    sample = tuple(map(Word, sentences[:: 1 + len(sentences) // 1000]))
    return Article(name, sentences, language_name([Transcript("", "", sample)]))
