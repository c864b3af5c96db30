"""Cuts text into atoms: words, whole numbers, units and symbols, each with the ways to read it.

Two texts are the same words in another notation if their atoms' readings, run together, can be equal.
So "401(k)" is "four oh one K", and "$5.5M" is "five point five million dollars".
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

from stdsearch.phonetics.english import dictionary, numerals
from stdsearch.phonetics.english.abbreviations import (
    AMBIGUOUS,
    MONTH_NAMES,
    MONTHS,
    SYMBOLS,
    UNITS,
    WORDS,
    full_forms,
)
from stdsearch.phonetics.english.counting import CURRENCY_MARKS, ROMAN, Number, find_numbers
from stdsearch.phonetics.english.text import LONGEST_TEXT, plain


class Kind(Enum):
    WORD = auto()
    LETTER = auto()
    NUMBER = auto()
    UNIT = auto()
    MONTH = auto()
    SYMBOL = auto()


@dataclass(frozen=True, slots=True)
class Atom:
    """Part or all of the tokens `first` to `last`. It `is_glued` if nothing parts it from the atom before.

    `text` is in lower case. A number's is in digits, with "th" after any ordinal and "s" after a decade.
    """

    text: str
    kind: Kind
    written: str
    first: int
    last: int
    is_glued: bool = False
    follows_pause: bool = False
    also: tuple[str, ...] = ()

    @property
    def readings(self) -> tuple[str, ...]:
        return (self.text, *self.also)


_PIECE = re.compile(
    r"""
      \d{1,2}:[0-5]\d(?!\d)
    | (?:\d{1,3}(?:,\d{3})+(?!\d) | \d+) (?: (?:st|nd|rd|th)\b | (?<=0)'?s\b | (?:\.\d+)* )
    | (?<![\w.])\.\d+
    | 's\b | [a-z]+(?:'(?!s\b)[a-z]+)* | [^\W\d_]+
    | (?<=\w\w)\.(?=[a-z]{2}) | (?<=\w)\.(?=com\b) | (?<!\S)\.(?=net\b|com\b) | (?<!\S)-(?=[$.]?\d)
    | (?<=[\d%])-(?=\$?\d)
    | [&+@=\#§%$€£¥₹¢°×]
    """,
    re.VERBOSE | re.IGNORECASE,
)
_DATE = re.compile(
    r"\b(?:(?P<m>1[0-2]|0?[1-9])/(?P<d>[0-3]?\d)/(?P<y>\d{4})|(?P<Y>\d{4})-(?P<M>0[1-9]|1[0-2])-(?P<D>[0-3]\d))\b"
)
_FRACTION = re.compile(r"(?<![\d/])(\d)/(\d)(?![\d/])")
_PAUSE = re.compile(r"[,;:!?]|\w\w\.(?!\w)")
_LONGEST_UNIT = 3  # words
_NOT_ROMAN = frozenset({"xi", "vi", "li", "liv", "l", "xl", "lv", "xx", "xxx"})
_NUMBERED = frozenset(
    [
        *("phase", "part", "type", "chapter", "war", "class", "tier", "stage", "level", "title"),
        *("section", "grade", "series", "volume", "act", "basel", "fund", "article", "schedule"),
        *("division", "mark", "category", "book", "episode", "appendix", "annex"),
    ]
)


def atoms_of(tokens: Sequence[str]) -> list[Atom]:
    atoms = _with_units(_with_numbers(pieces_of(tokens)))
    return [_in_context(atoms, place) for place in range(len(atoms))]


def pieces_of(tokens: Sequence[str]) -> list[Atom]:
    """The atoms as they are written, before any are joined or read in another way."""
    pieces, pause = [], False
    for place, token in enumerate(tokens):
        for written, is_glued in _cut(token):
            text = written.lower().replace(",", "")
            text = text if text == "'s" else text.replace("'", "")
            kind = Kind.SYMBOL if text in SYMBOLS else Kind.WORD
            pieces.append(Atom(text, kind, written, place, place, is_glued, pause))
            pause = False
        pause = bool(_PAUSE.search(token[-3:])) and not token[-1].isalnum()
    return pieces


@lru_cache(maxsize=1 << 14)
def _cut(token: str) -> list[tuple[str, bool]]:
    text = _DATE.sub(_date_in_words, plain(token[:LONGEST_TEXT]))
    text = _FRACTION.sub(lambda found: numerals.fraction(found[1], found[2])[0], text)
    pieces, end = [], -1
    for piece in _PIECE.finditer(text):
        pieces.append((piece[0], piece.start() == end))
        end = piece.end()
    return pieces


def _date_in_words(date: re.Match[str]) -> str:
    month, day, year = date.group("m", "d", "y") if date["m"] else date.group("M", "D", "Y")
    return f"{MONTH_NAMES[int(month) - 1]} {int(day)} {year}"


def _with_numbers(pieces: list[Atom]) -> list[Atom]:
    """A currency's symbol moves to where it is said."""
    atoms: list[Atom] = []
    done = 0
    pauses = {place for place, piece in enumerate(pieces) if piece.follows_pause}
    for number in find_numbers([piece.text for piece in pieces], pauses):
        atoms += pieces[done : number.first]
        atom = _number_atom(number, pieces)
        if number.first > done and atoms[-1].text in CURRENCY_MARKS:
            symbol = atoms.pop()
            atoms += [replace(atom, is_glued=False), replace(symbol, last=atom.last, follows_pause=False)]
        else:
            atoms.append(atom)
        done = number.stop
    return atoms + pieces[done:]


def _number_atom(number: Number, pieces: list[Atom]) -> Atom:
    text, also = number.text, []
    if ":" in text:
        hours, minutes = text.split(":")
        hours = str(int(hours))
        also = [hours, f"{hours}oclock"] if minutes == "00" else [hours + minutes]
    elif text.count(".") == 1:
        also = [text.rstrip("0").rstrip(".")]
    last = pieces[number.stop - 1].last
    return replace(pieces[number.first], text=text, kind=Kind.NUMBER, last=last, also=tuple(also))


def _with_units(atoms: list[Atom]) -> list[Atom]:
    joined: list[Atom] = []
    place = 0
    while place < len(atoms):
        atom, length = atoms[place], 1
        if joined and joined[-1].kind is Kind.NUMBER and not atom.follows_pause:
            for size in range(min(_LONGEST_UNIT, len(atoms) - place), 0, -1):
                texts = [it.text for it in atoms[place : place + size]]
                if name := next((it for it in map(str.join, (" ", "", "/"), [texts] * 3) if it in UNITS), ""):
                    atom, length = _unit(name, atom, atoms[place + size - 1].last), size
                    break
        joined.append(atom)
        place += length
    return joined


def _unit(name: str, atom: Atom, last: int) -> Atom:
    # The "G" of "5G" and the "M" of "3M" are letters.
    if len(name) == 1 and atom.written.isupper() and name not in "vwlx":
        return atom
    also = tuple(form.replace(" ", "") for form in full_forms(UNITS[name]))
    return replace(atom, text=name, kind=Kind.UNIT, last=last, also=also)


def _in_context(atoms: list[Atom], place: int) -> Atom:
    atom = atoms[place]
    before = atoms[place - 1] if place and not atom.follows_pause else None
    after = atoms[place + 1] if place + 1 < len(atoms) else None
    sides = [side for side in (before, after) if side]
    if atom.text == "-" and atom.is_glued:
        return replace(atom, also=("to", ""))
    if atom.kind is Kind.SYMBOL:
        return replace(atom, also=SYMBOLS[atom.text])
    if atom.kind is not Kind.WORD:
        return atom
    if before and _is_roman(atom, before, after):
        value = str(ROMAN[atom.text])
        return replace(atom, text=value, kind=Kind.NUMBER, also=(atom.text, f"{value}th", f"the{value}th"))
    if atom.text in MONTHS and any(side.kind is Kind.NUMBER or side.text in ("the", "of") for side in sides):
        return replace(atom, kind=Kind.MONTH, also=MONTHS[atom.text][0].full)
    if atom.text == "to" and len(sides) == 2 and all(len(side.text) == 1 for side in sides):
        return replace(atom, also=("2",))
    if atom.text == "no" and after and after.written.isdigit() and atom.written == "No":
        return replace(atom, also=("number",))
    if len(atom.text) == 1 and atom.text.isalpha():
        is_word = atom.written in ("a", "I", "i") and not (atom.is_glued or (after and after.is_glued))
        atom = atom if is_word else replace(atom, kind=Kind.LETTER)
    if atom.text in WORDS and (sides or atom.text not in AMBIGUOUS):
        forms = full_forms(WORDS[atom.text])
        if atom.text in ("dr", "st") and (not before or (after and after.written.istitle())):
            forms = forms[:1]  # Before a name, it is no street.
        return replace(atom, also=tuple(form.replace(" ", "") for form in forms))
    return atom


def _is_roman(atom: Atom, before: Atom, after: Atom | None) -> bool:
    if atom.text not in ROMAN or before.kind is not Kind.WORD or (after and after.text == "&"):
        return False
    if len(atom.text) > 1:
        return atom.written.isupper() or atom.text not in _NOT_ROMAN
    if (
        atom.text == "i"
        and after
        and not after.follows_pause
        and not (before.text in _NUMBERED and before.written.istitle())
    ):
        is_pronoun = dictionary.surprise([after.text], ["i"]) < dictionary.surprise([after.text], [])
        if is_pronoun:
            return False
    is_regnal = before.written.istitle() and atom.written in ("I", "V") and len(before.text) > 3
    return is_regnal or (before.text in _NUMBERED and atom.text != "l")
