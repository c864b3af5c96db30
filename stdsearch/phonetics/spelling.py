"""When two pieces of text count as written the same. Stores index these tokens."""

import re
import unicodedata

_UNSPACED = "\u3005-\u3007\u3041-\u3096\u309d\u309e\u30a1-\u30fa\u30fc-\u30fe\u3400-\u9fff\uf900-\ufaff"
_UNSPACED += "\U00020000-\U0003ffff"
_LETTER = f"[^\\W_{_UNSPACED}]"
_GAP = r"(?:[^\w\n]|_)"
# Enough of _LETTER to tell a word's edge. A class that reaches past Latin-1 is slow to compile.
_NEIGHBOUR, _ASCII_NEIGHBOUR = "[0-9a-z\u00df-\u00f6\u00f8-\u024f]", "[0-9a-z]"
_TOKEN = re.compile(f"[{_UNSPACED}]|{_LETTER}+")
_IS_LETTER = re.compile(_LETTER).match
_ACCENTS = re.compile("[\u0300-\u036f]")
# "O'Malley" and "1,000" are one token each, but "Affimed's" holds "Affimed".
_JOINERS = re.compile(r"'(?!s\b)(?<=\w')(?=\w)|,(?<=\d,)(?=\d{3})")
_SIGNS = re.compile("([#$%&+=@£¥€°])")


def fold(text: str) -> str:
    """Drop letter case, width, Latin accents and the marks inside words."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.replace("’", "'")))
        text = unicodedata.normalize("NFC", text)
    return _JOINERS.sub("", text.casefold())


def spelling_tokens(text: str) -> list[str]:
    """Folded words, and single characters where Japanese is written without spaces."""
    return _TOKEN.findall(fold(text))


def spelling_key(text: str) -> str:
    """The same string for all ways of writing the same thing."""
    return " ".join(spelling_tokens(text))


def wording_key(text: str) -> str:
    """As `spelling_key`, but signs that are spoken count: C# is not C."""
    parts = _SIGNS.split(fold(text))
    return " ".join(token for part in parts for token in _TOKEN.findall(part) or _SIGNS.findall(part))


def spelling_pattern(
    text: str, *, ignoring: str = "", is_prefix: bool = False, in_ascii: bool = False
) -> str:
    """A regular expression that finds `text` in folded text, within one line.

    Its tokens are whole, but for the last of a prefix.
    The character `ignoring` may stand anywhere, even inside a token.
    """
    tokens, neighbour = spelling_tokens(text), _ASCII_NEIGHBOUR if in_ascii else _NEIGHBOUR
    if not tokens:
        return "(?!)"
    parts = []
    for previous, token in zip(["", *tokens], tokens, strict=False):
        letters = [re.escape(letter) for letter in token]
        if previous:
            parts.append(_GAP + ("+" if _IS_LETTER(previous) and _IS_LETTER(token) else "*"))
        elif _IS_LETTER(token):
            # Looking behind after the first letters lets the engine skip ahead to them.
            lead = 1 if ignoring else len(letters)
            letters[lead - 1] += f"(?<!{neighbour}{''.join(letters[:lead])})"
        parts.append((f"{re.escape(ignoring)}?" if ignoring else "").join(letters))
    return "".join(parts) + (f"(?!{neighbour})" if _IS_LETTER(tokens[-1]) and not is_prefix else "")
