"""Whisper JSON: openai-whisper, with or without word times, whisper-timestamped, WhisperX and Mistral."""

from dataclasses import replace
from itertools import groupby

from stdsearch.formats.document import Document, Format
from stdsearch.formats.jsondata import Json
from stdsearch.formats.nbest import UNSPACED
from stdsearch.formats.pieces import Piece, cuts, extend, segment_words, spaced, whole_words
from stdsearch.formats.silence import warn_of_silence
from stdsearch.formats.words import checked_span, make_words, spread
from stdsearch.transcript import Transcript, Word


def _matches(document: Document) -> bool:
    root = document.json
    if not root.has("segments") or not isinstance(root["segments"].value, list):
        return False
    if not root["segments"].value:
        return root.has("text") or root.has("language") or root.has("word_segments")
    return any(segment.has("start", "text") for segment in root["segments"])


def _read(document: Document) -> list[Transcript]:
    if len(document.values) > 1:
        raise document.values[1].error("a second result follows the first; give each its own file")
    root = document.json
    words, cue_times = _words(document, root)
    if not words and root["text"].value is not None:
        words = make_words(document, root["text"].text(), None, None, root["text"])
    if not words:
        warn_of_silence(document)
    return [document.transcript(words, language=root["language"].label(), cue_times=cue_times)]


def _words(document: Document, root: Json) -> tuple[list[Word], bool]:
    """The words, and whether their times are rough."""
    segments = list(root["segments"])
    if not any(segment["words"].value for segment in segments):
        words = segment_words(document, [_piece(segment, segment) for segment in segments], root["text"])
        return words, bool(words)
    wholes = [
        _piece(it, it) if it["text"].value is not None else Piece("", None, None, None, None, it)
        for it in segments
    ]
    words = []
    from_cues = 0
    for segment, whole, is_cut in zip(segments, wholes, cuts(wholes), strict=True):
        found = _timed_words(document, segment) if segment["words"].value else whole.words(document)
        from_cues += 0 if segment["words"].value else len(found)
        # WhisperX strips its words, and the space from some segments, but never cuts a word.
        extend(words, found, is_cut=is_cut and not root.has("word_segments"))
    # A segment or two that could not be aligned do not make the rest rough.
    return words, from_cues > len(words) / 2


def _piece(item: Json, segment: Json) -> Piece:
    text = item["text"] if item is segment else item.either("word", "text")
    confidence = None if item is segment else item.either("probability", "confidence", "score").number()
    speaker = item.field("speaker", "speakerId").label() or segment.field("speaker", "speakerId").label()
    return Piece(text.text(), item["start"].number(), item["end"].number(), confidence, speaker, item)


def _timed_words(document: Document, segment: Json) -> list[Word]:
    pieces = [_piece(item, segment) for item in segment["words"]]
    text = "".join(piece.text for piece in pieces)
    # WhisperX times Japanese by the character, Latin letters and digits too.
    by_character = len(text) == len(pieces) and UNSPACED.search(text)
    pieces = whole_words(pieces if by_character else spaced(pieces, segment["text"]))
    words = [word for piece in pieces for word in piece.words(document)]
    if any(piece.start is None for piece in pieces):
        return _with_gaps_timed(document, words, segment)
    return words


def _with_gaps_timed(document: Document, words: list[Word], segment: Json) -> list[Word]:
    """WhisperX cannot align numerals, so they get the time between their neighbours."""
    span = checked_span(document, segment["start"].number(), segment["end"].number(), segment)
    if span is None:
        return words
    timed: list[Word] = []
    for is_untimed, group in groupby(words, key=lambda word: word.start is None):
        run = list(group)
        if is_untimed:
            after = len(timed) + len(run)
            start = (timed[-1].end or 0.0) if timed else span[0]
            end = (words[after].start or 0.0) if after < len(words) else span[1]
            shares = spread([word.text for word in run], (min(start, end), end))
            run = [replace(word, start=it.start, end=it.end) for word, it in zip(run, shares, strict=True)]
        timed += run
    return timed


FORMAT = Format("Whisper JSON", (".json",), _matches, _read)
