"""Cuts written text into words, numbers and symbols, and says each."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from stdsearch.phonetics.english import dictionary, numerals
from stdsearch.phonetics.english.variants import distinct, in_sequence
from stdsearch.phonetics.english.words import letter_names, say_word, with_s
from stdsearch.phonetics.language import Sounds

LONGEST_TEXT = 256
"""Characters beyond this are not said. Only junk comes as one word of such length."""

_SYMBOLS = {"&": "and", "%": "percent", "+": "plus", "@": "at", "=": "equals", "°": "degrees", "¢": "cents"}
# Letters that Unicode does not decompose into a plain one and an accent, and look-alike punctuation.
_PLAIN = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "þ": "th", "Þ": "Th", "ð": "th", "Ð": "D"}
    | dict(zip("øØłŁđĐı’‘ʼ´‐‑–−⁄", "oOlLdDi''''----/", strict=True))
    | dict.fromkeys("™®©℠\u00ad\u200b", "")
    | {"½": " 1/2", "¼": " 1/4", "¾": " 3/4"}
)
_ACCENTS = re.compile("[\u0300-\u036f]")
_NUMBER = r"(?:(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)*|(?<![a-z.])\.\d+)"
_CURRENCY = f"[{''.join(numerals.CURRENCIES)}]"
_SCALE = "|".join(numerals.SCALES)
_PIECE = re.compile(
    rf"""
      (?P<marker>  <[\w/]+> | \[(?:inaudible|unintelligible|noise|music|laughter|applause|blank_audio|unk)\] )
    | (?P<money>   (?P<currency>{_CURRENCY}) (?P<sum>{_NUMBER})
                   (?: (?:[ -]?(?P<scale>{_SCALE}) | (?P<short>{"|".join(numerals.SHORT_SCALES)})) \b )? )
    | (?P<phone>   (?:1[-.])? \d{{3}}[-.]\d{{3}}[-.]\d{{4}} (?!\d) | \d{{3}}-(?!\d\d00)\d{{4}} (?!\d) )
    | (?P<clock>   (?P<hours>[01]?\d|2[0-4]) : (?P<minutes>[0-5]\d) (?!\d) (?P<meridiem>\ ?[ap]\.?m\b)? )
    | (?P<hour>    (?P<o_clock>1?\d) (?P<half_day>[ap]\.?m\b) )
    | (?P<share>   (?<!/) (?P<over>\d) / (?P<under>\d) (?![\d/]) )
    | (?P<ordinal> \d+(?:,\d{{3}})* ) (?:st|nd|rd|th) \b
    | (?P<plural>  \d+ ) '?s \b
    | (?P<number>  {_NUMBER} )
    | (?P<dotted>  [a-z](?:\.[a-z]\b)+ | [a-z](?=\.(?![a-z])) ) (?P<dotted_s>\.?'s\b)?
    | (?P<domain>  (?<=[a-z\d]) \. (?=(?:com|org|net|gov|edu|io|ai|co)\b) )
    | (?P<word>    [a-z]+ (?:'[a-z]+)* )
    | (?P<symbol>  [{"".join(_SYMBOLS)}] | {_CURRENCY} | \#(?=\d) | (?<!\S)-(?=\.?\d) )
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_BARE_SUM = re.compile(rf"([^\d]*?)({_CURRENCY})({_NUMBER})", re.ASCII)
_BARE_SCALE = re.compile(rf"({_SCALE})\W*", re.IGNORECASE | re.ASCII)
_HYPHENATED = re.compile(r"\W*([a-z']+(?:-[a-z']+)+)\W*")


def plain(text: str) -> str:
    """Text without accents, typographic punctuation or full-width forms."""
    if text.isascii():
        return text
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text.translate(_PLAIN))).translate(_PLAIN)


def say(text: str) -> list[Sounds]:
    """The ways to say one written word, likeliest first; none if it has no sound."""
    text = plain(text[:LONGEST_TEXT])[:LONGEST_TEXT]
    hyphenated = _HYPHENATED.fullmatch(text.lower()) if "-" in text else None
    listed = dictionary.lookup(hyphenated[1]) if hyphenated else []
    pieces = in_sequence(ways for piece in _PIECE.finditer(text) for ways in _say_piece(piece))
    return distinct(listed + pieces) if listed else pieces


def say_large_sum(first: str, second: str) -> tuple[list[Sounds], list[Sounds]] | None:
    """The ways to say each word of "$5.2 million", where the currency moves to the end; else None."""
    scale = _BARE_SCALE.fullmatch(second)
    money = scale and _BARE_SUM.fullmatch(plain(first[:LONGEST_TEXT]))
    if not (scale and money):
        return None
    prefix, currency, amount = money.groups()
    return (
        in_sequence([say(prefix), _spoken(numerals.amount(amount))]),
        _spoken([f"{scale[1]} {numerals.CURRENCIES[currency][1]}", scale[1]]),
    )


def spoken_words(text: str) -> list[str]:
    """The likeliest words for a text, in lower case. Letters that are spelled out are written "u.s."."""
    words: list[str] = []
    for piece in _PIECE.finditer(plain(text).lower()):
        if word := piece["word"]:
            words.append(_dotted(word) if _is_code(word, *_neighbours(piece)) else word)
        elif piece["dotted"]:
            letters = _dotted(piece["dotted"])
            words.append(f"{letters}'s" if piece["dotted_s"] else letters)
        elif phrases := _phrases(piece):
            words += phrases[0].split()
            if piece["plural"]:
                words[-1] = words[-1].removesuffix("y") + {"y": "ies", "x": "es"}.get(words[-1][-1], "s")
            elif meridiem := _meridiem(piece):
                words.append(_dotted(meridiem))
    return words


def _dotted(letters: str) -> str:
    """A lone letter needs no dot, but for the one that would be taken for the article."""
    letters = letters.replace(".", "").strip()
    return letters if len(letters) == 1 and letters != "a" else ".".join(letters) + "."


def _say_piece(piece: re.Match[str]) -> Iterator[list[Sounds]]:
    if word := piece["word"]:
        ways = say_word(word)
        is_code = _is_code(word, *_neighbours(piece))
        yield distinct([letter_names(word), *(ways if len(word) > 1 else [])]) if is_code else ways
    elif piece["dotted"]:
        spelled = letter_names(piece["dotted"])
        yield [with_s(spelled) if piece["dotted_s"] else spelled]
    elif piece["plural"]:
        yield [with_s(sounds) for sounds in _spoken(_phrases(piece))]
    elif not piece["marker"]:
        yield _spoken(_phrases(piece))
        if meridiem := _meridiem(piece):
            yield [letter_names(meridiem)]


def _phrases(piece: re.Match[str]) -> list[str]:
    """The ways to put a number or a symbol into words, without any plural ending or "p.m."."""
    if piece["number"]:
        before, after = _neighbours(piece)
        in_name = before.isalpha() or after.isalpha() or piece.string.startswith("(k)", piece.end())
        return numerals.amount(piece[0]) if after == "%" else numerals.number(piece[0], in_name=in_name)
    if piece["money"]:
        scale = (piece["scale"] or piece["short"] or "").lower()
        return numerals.money(piece["currency"], piece["sum"], scale)
    if piece["phone"]:
        return numerals.telephone(piece[0])
    if piece["clock"] or piece["hour"]:
        hours, minutes = piece["hours"] or piece["o_clock"], piece["minutes"] or "00"
        return numerals.clock(hours, minutes, meridiem=bool(_meridiem(piece)))
    if piece["share"]:
        return numerals.fraction(piece["over"], piece["under"])
    if piece["ordinal"]:
        return numerals.ordinal(piece["ordinal"])
    if piece["plural"]:
        return numerals.number(piece["plural"], in_name=True)[:2]
    if piece["domain"]:
        return ["dot"]
    if symbol := piece["symbol"]:
        return [(_SYMBOLS | {"#": "number", "-": "minus"}).get(symbol) or numerals.CURRENCIES[symbol][1]]
    return []


def _meridiem(piece: re.Match[str]) -> str | None:
    return piece["meridiem"] or piece["half_day"]


def _neighbours(piece: re.Match[str]) -> tuple[str, str]:
    text, (start, end) = piece.string, piece.span()
    return text[start - 1 : start] if start else "", text[end : end + 1]


def _is_code(word: str, before: str, after: str) -> bool:
    in_code = any(mark == "&" or mark.isdigit() for mark in (before, after))
    # The "A" of "Q&A" and "A-list" is a letter, but not that of "once-a-day".
    return (in_code and len(word) <= 2) or (len(word) == 1 and (before == "-") != (after == "-"))


def _spoken(phrases: list[str]) -> list[Sounds]:
    return distinct(b"".join(map(_number_word, phrase.split())) for phrase in phrases)


@lru_cache(maxsize=256)
def _number_word(word: str) -> Sounds:
    return say_word(word)[0]
