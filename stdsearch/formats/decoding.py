"""Bytes to clean text: the one place that knows about encodings and line ends."""

import codecs
import re
import unicodedata
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.formats.files import NotATranscriptError, printable, read_bytes, unpack
from stdsearch.formats.plausibility import is_japanese, may_be_foreign

# UTF-32 comes first because its little-endian mark begins like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 2**16
_LEGACY = "Shift_JIS, EUC-JP or Windows-1252"
_SAVE_AS = "save the file as UTF-8"

_LINE_END = re.compile("\r\r?\n|[\r\x0b\x0c\x85\u2028\u2029]")
# Controls, soft hyphens, zero-width and direction marks, surrogates and stray byte-order marks.
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ud800-\udfff\ufeff]"
)
_ORDINARY_ASCII = bytes(range(32, 127)) + b"\t\n"
_BINARY = re.compile(b"[\x00-\x06\x0e-\x19]")
_JAPANESE = re.compile("[\t\n\r -~\u3000-\u30ff\u4e00-\u9fff\uff01-\uff9f]")
# What other encodings' bytes look like when read as each of these. Such readings are ruled out
# first, because on a few words chardet is little better than a guess.
_NONSENSE = {
    # Unassigned bytes, half-width punctuation before every other letter, and small kana after Latin.
    "cp932": re.compile(
        "[\x80\uf8f0-\uf8f3]|[､･][^\x00-\x7f][､･][^\x00-\x7f][､･]|^･[^\x00-\x7f]･|[a-z][ｧ-ｯ]", re.MULTILINE
    ),
    "euc-jp": re.compile("[A-Za-z][\u2500-\u257f]"),
    # Western accents come one or two at a time, and never in the pairs that spell UTF-8.
    "cp1252": re.compile(
        "[\xc0-\xd6\xd8-\xff]{4}|[^\x00-\x7f]{8}|Ã[\xa0-\xbf]|â€|[ƒ‚].[ƒ‚]"
        "|[¤-¦¨ª¬¯¸][\xa1-\xff]|[\xa1-\xff]{6}|[¦¯¸][A-Za-z]"
    ),
}
_ACCENT_IN_WORD = re.compile("[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")
_ACCENTS_ALONE = re.compile("[\xc0-\xff][\xa1-\xff]|[\xa1-\xff][\xc0-\xff]|[\xa1-\xbf]{4}")
_PRIVATE_USE = re.compile("[\ue000-\uf8ff]")
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


def read_text(path: Path) -> str:
    return decode_list(read_bytes(path), printable(path))


def decode_list(content: bytes, name: str) -> str:
    """The clean text of a list or a table, which may have been pasted with its Markdown fence."""
    try:
        return _CODE_FENCE.sub("", decode(content, name))
    except NotATranscriptError as error:
        raise InputError(name, "not a text file; save a spreadsheet as CSV (UTF-8)") from error


def decode(content: bytes, name: str) -> str:
    """Unpack, decode and clean a file's content."""
    return decoded(content, name)[0]


def decoded(content: bytes, name: str) -> tuple[str, str]:
    """The clean text, and the encoding that it was in."""
    content = unpack(content, name)
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(content[:_SAMPLE])
    if encoding is None:
        head = content[:_SAMPLE].rstrip(b"\0")
        if content.startswith((b"\0", b"%PDF-")) or len(_BINARY.findall(head)) > 1 + len(head) / 100:
            raise NotATranscriptError(name, "binary data, not a transcript")
        if not content.translate(None, _ORDINARY_ASCII):
            return content.decode("ascii"), "utf-8"
        encoding = "iso2022_jp_ext" if content.isascii() and b"\x1b$B" in content else None
    try:
        return clean(content.decode(encoding or "utf-8")), encoding or "utf-8"
    except UnicodeDecodeError as error:
        if encoding or _mostly_utf8(content):
            line = content[: error.start].count(b"\n") + 1
            cause = f"the {(encoding or 'utf-8').upper()} text is damaged, cut short or in mixed encodings"
            raise InputError(name, f"{cause}; {_SAVE_AS}", f"line {line}") from error
    encoding, text = _decode_legacy(content, name)
    return clean(text), encoding


def clean(text: str) -> str:
    """NFC text whose only control characters are tabs and line feeds."""
    if text.isascii() and text.isprintable():
        return text
    text = _LINE_END.sub("\n", _TERMINAL_COLOUR.sub("", text)).replace("\xa0", " ")
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def _unmarked_utf16(head: bytes) -> str | None:
    """Tell UTF-16 by the zero bytes of its ASCII, which in Japanese may be only the line ends."""
    if b"\0" not in head:
        return None

    def plausibility(encoding: str) -> float:
        text = head.decode(encoding, "replace")
        ascii_count = len(text.encode("ascii", "ignore").replace(b"\0", b""))
        # Narrow text with a stray zero byte also reads as a run of ideographs, but has no kana.
        if ascii_count < len(text) / 10 and not re.search("[\u3041-\u30fc]{2}", text):
            return 0.0
        return len(_JAPANESE.findall(text)) / len(text) if ascii_count else 0.0

    best = max(("utf-16-le", "utf-16-be"), key=plausibility)
    return best if plausibility(best) > 0.8 else None


def _mostly_utf8(content: bytes) -> bool:
    """One bad byte must not turn a whole UTF-8 file into another encoding's nonsense."""
    text = content.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    return good >= 5 * bad


def _is_foreign(content: bytes, text: str, encoding: str) -> bool:
    if encoding == "cp1252":
        return bool(_ACCENTS_ALONE.search(text)) and not _ACCENT_IN_WORD.search(text)
    return may_be_foreign(content, text)


def _decode_legacy(content: bytes, name: str) -> tuple[str, str]:
    import chardet  # Slow to import, and seldom needed.

    readings = {}
    for encoding, nonsense in _NONSENSE.items():
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not nonsense.search(text) and not _is_foreign(content, text, encoding):
            readings[encoding] = text
    if len(readings) > 1 and _PRIVATE_USE.search(readings.get("cp932", "")):
        del readings["cp932"]  # User-defined characters are real, but rarer than any other reading.
    if readings.keys() >= {"cp932", "euc-jp"}:
        readings = {
            name: readings[name] for name in ("cp932", "euc-jp") if is_japanese(readings[name])
        } or readings
    if len(readings) == 1:
        return readings.popitem()
    if readings:
        # Times and JSON keys say nothing about the encoding, so only the other lines are judged.
        sample = b"\n".join(line for line in content.splitlines() if not line.isascii())
        guess = chardet.detect(sample, include_encodings=list(readings), no_match_encoding=min(readings))
        encoding = codecs.lookup(guess["encoding"] or "ascii").name
        encoding = "euc-jp" if encoding.startswith("euc") else encoding
        if encoding in readings:
            return encoding, readings[encoding]
    raise InputError(name, f"not in UTF-8 or UTF-16, nor clearly in {_LEGACY}; {_SAVE_AS}")
