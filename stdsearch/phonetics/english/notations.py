"""The other ways to write a term's words."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import chain, pairwise, zip_longest

from rapidfuzz.distance import Levenshtein

from stdsearch.phonetics.english import dictionary, numerals
from stdsearch.phonetics.english.abbreviations import (
    AMBIGUOUS,
    MONTH_NAMES,
    MONTHS,
    UNITS,
    WORDS,
    Forms,
)
from stdsearch.phonetics.english.atoms import Atom, Kind, atoms_of
from stdsearch.phonetics.english.counting import POWERS, ROMAN, in_digits, is_thousands
from stdsearch.phonetics.english.phonemes import unmarked
from stdsearch.phonetics.english.text import say
from stdsearch.phonetics.english.variants import in_sequence
from stdsearch.phonetics.spelling import spelling_key

_MOST = 32
_MOST_ATOMS = 16  # A longer term is found by its sound, whatever the notation of a word in it.
_LONGEST_ACRONYM = 5
# Thresholds on log10 unigram probability.
_COMPOUND_PART = -5.7
_FUNCTION_WORD = -2.7
_AFFIXES = frozenset(
    [
        *("e", "i", "x", "t", "co", "re", "de", "bi", "up", "on", "in", "out", "off", "pre", "non"),
    ]
)
_ROMAN_OF = {str(value): numeral.upper() for numeral, value in ROMAN.items()}
_SHORT_SCALES = {"thousand": "k", "million": "m", "billion": "b", "trillion": "t"}
_ODD = re.compile(r"[a-z] [%$€£¥₹¢°]$|\d(?:percent|per cent|dollar|euro|pound|yen)")  # Nobody writes these.
_JOINT = "\0"  # A space that may be left out beside a digit.


@lru_cache(maxsize=1 << 10)
def notations(text: str) -> tuple[str, ...]:
    """Likeliest first. No two have the same spelling tokens, and none has the term's."""
    atoms = atoms_of(text.split())
    if not 0 < len(atoms) <= _MOST_ATOMS or not all(atom.text.isascii() or atom.also for atom in atoms):
        return ()
    lists = [*map(_spellings, rewordings(atoms)), list(_regrouped(atoms))]
    distinct = {spelling_key(text): text, "": ""}
    for spelling in filter(None, chain.from_iterable(zip_longest(*lists))):
        distinct.setdefault(spelling_key(spelling), spelling)
    return tuple(distinct.values())[2 : 2 + _MOST]


def rewordings(atoms: list[Atom]) -> Iterator[list[Atom]]:
    """The atoms, then those of the other ways to put a date, a sum with cents, an hour or a king."""
    yield atoms
    for first in range(len(atoms)):
        for length, texts in _reworded(atoms[first:], is_first=not first):
            for text in texts:
                yield [*atoms[:first], *_fixed(text), *atoms[first + length :]]
            return


def _fixed(text: str) -> list[Atom]:
    return [replace(atom, is_glued=False) for atom in atoms_of(text.split())]


def _reworded(atoms: list[Atom], *, is_first: bool) -> Iterator[tuple[int, list[str]]]:
    """How many atoms at the start can be put otherwise, and how."""
    shape = " ".join(_shape(atom) for atom in atoms[:5]) + " "
    day, month = r"(?P<day>[0-3]?\d)(?:th)?", r"@(?P<month>\w+)"
    if found := re.match(f"{month} (?:the )?{day} ", shape) or re.match(
        f"(?:the )?{day} (?:of )?{month} ", shape
    ):
        name, nth = found["month"], f"{found['day']}th"
        orders = [f"{name} {nth}", f"{name} {found['day']}", f"{name} the {nth}"]
        yield found[0].count(" "), [*orders, f"{nth} of {name}", f"{nth} {name}", f"{found['day']} {name}"]
    elif found := re.match(r"(\d+)\.(\d\d?) dollars ", shape):
        cents = f"{int(found[2].ljust(2, '0'))} cents"
        parts = [f"{found[1]} dollars and {cents}", f"{found[1]} dollars {cents}"]
        yield 2, [cents] if found[1] == "0" else parts
    elif found := re.match(r"(?:(\d+) dollars (?:and )?)?(\d\d?) cents ", shape):
        yield found[0].count(" "), [f"${found[1] or 0}.{int(found[2]):02}"]
    elif found := re.match(r"(\d\d?) (oclock |(?=[ap]m ))", shape):
        yield found[0].count(" "), [f"{found[1]}:00"]
    elif (found := re.match(r"the (\d\d?)th $", shape)) and not is_first and found[1] in _ROMAN_OF:
        yield 2, [_ROMAN_OF[found[1]]]


def _shape(atom: Atom) -> str:
    if atom.kind is Kind.MONTH:
        return f"@{atom.also[0]}"
    return atom.also[0] if atom.kind is Kind.UNIT else atom.text


def _spellings(atoms: list[Atom]) -> list[str]:
    best = [(0.0, "")]
    for place, atom in enumerate(atoms):
        gap = "" if not place else _JOINT if _may_touch(atoms[place - 1], atom, len(atoms)) else " "
        ways = list(dict.fromkeys(_ways(atoms, place)))
        longer = [
            (cost + rank**0.5, head + gap + way) for cost, head in best for rank, way in enumerate(ways)
        ]
        best = sorted(longer)[: 2 * _MOST]
    spellings = []
    for _, spelling in best:
        tight = re.sub(rf"(?<=\d){_JOINT}(?=\D)|(?<=\D){_JOINT}(?=\d)", "", spelling)
        for text in (tight, spelling):
            text = re.sub(r"(\d[\d.]*(?: ?[a-z]+)?) ?([$€£¥₹])", r"\2\1", text.replace(_JOINT, " "))
            if not _ODD.search(text):
                spellings.append(re.sub(r"(?<=[\d%]) - (?=\d)", "-", text))
    return spellings + _numeric_dates(atoms)


def _numeric_dates(atoms: list[Atom]) -> list[str]:
    if not (found := re.fullmatch(r"@(\w+) (\d\d?) (\d{4})", " ".join(map(_shape, atoms)))):
        return []
    month, day = MONTH_NAMES.index(found[1]) + 1, int(found[2])
    return [f"{month}/{day}/{found[3]}", f"{found[3]}-{month:02}-{day:02}"]


def _may_touch(left: Atom, right: Atom, atoms: int) -> bool:
    if right.is_glued or right.kind in (Kind.UNIT, Kind.LETTER) or left.kind is Kind.LETTER:
        return True
    is_code = left.written.isupper() or atoms == 2
    return is_code and left.kind is Kind.WORD and right.kind is Kind.NUMBER


def _ways(atoms: list[Atom], place: int) -> list[str]:
    atom = atoms[place]
    before = atoms[place - 1] if place else None
    after = atoms[place + 1] if place + 1 < len(atoms) else None
    if atom.kind is Kind.NUMBER:
        return _number_ways(atom, before, after)
    if atom.kind is Kind.UNIT:
        return _forms(UNITS[atom.text], atom.text)
    if atom.kind is Kind.MONTH:
        return _forms(MONTHS[atom.text], atom.text)
    if atom.text == "#":
        return (
            ["#", "sharp"]
            if atom.is_glued
            else ["#", "number" if after and after.kind is Kind.NUMBER else "hashtag"]
        )
    if atom.kind is Kind.SYMBOL:
        return [atom.text, *filter(None, atom.also)]
    ways = ["o'clock" if atom.text == "oclock" else atom.written]
    entries = [it for it in WORDS.get(atom.text, []) if it.full[0].replace(" ", "") in atom.also]
    ways += [it for it in _forms(entries, atom.text) if len(atoms) > 1 or it not in AMBIGUOUS]
    if atom.text == "to" and atom.also:
        ways.append("2")
    if atom.text == "to" and before and after and before.kind is after.kind is Kind.NUMBER:
        ways.append("-")
    if atom.text == "sharp" and before and len(before.text) == 1:
        ways.append("#")
    if atom.text == "number" and after and after.kind is Kind.NUMBER:
        ways.append("No.")
    if atom.text == "and" and before and after and max(len(before.text), len(after.text)) <= 2:
        ways.append("&")
    if _is_acronym(atom, is_in_code=any(side and side.kind is not Kind.WORD for side in (before, after))):
        ways.append(" ".join(atom.written))
    return ways


def _forms(entries: list[Forms], text: str) -> list[str]:
    forms = [form for entry in entries for pair in zip_longest(*entry) for form in pair if form]
    return [text, *forms]


def _is_acronym(atom: Atom, *, is_in_code: bool) -> bool:
    if not (1 < len(atom.text) <= _LONGEST_ACRONYM and atom.text.isalpha()):
        return False
    is_rare = dictionary.commonness(atom.text) < _COMPOUND_PART
    return atom.written.isupper() or (is_rare and (is_in_code or len(atom.text) <= 4))


def _number_ways(atom: Atom, before: Atom | None, after: Atom | None) -> list[str]:
    text = atom.text
    if ":" in text:
        hours, minutes = text.split(":")
        is_half_day = bool(after and after.kind is Kind.UNIT)
        said = numerals.clock(hours, minutes, meridiem=is_half_day)
        if minutes != "00":
            return [text, *said, hours + minutes]
        return [text, said[0], hours if is_half_day else f"{hours} o'clock"]
    if text.endswith("th"):
        suffix = "th" if text[-4:-3] == "1" else {"1": "st", "2": "nd", "3": "rd"}.get(text[-3], "th")
        return [text[:-2] + suffix, *numerals.ordinal(text[:-2])]
    if text.endswith("s"):
        said = numerals.number(text[:-1], in_name=True)[:2]
        return [text, f"{text[:-1]}'s", *(re.sub("y$", "ie", way) + "s" for way in said)]
    is_counted = bool(after and after.kind is Kind.UNIT)
    in_name = any(side and side.kind is Kind.LETTER for side in (before, after))
    ways = [text, *_in_scales(text, after), *numerals.number(text, in_name=in_name), *atom.also[:1]]
    if text.isdigit() and len(text) == 4 and text.endswith("00") and text[1] != "0":
        ways.insert(2, f"{text[:2]} hundred")
    if re.fullmatch(r"(?:1[0-2]|[1-9])[0-5]\d", text) and not atom.written.isdigit():
        ways.insert(1, f"{text[:-2]}:{text[-2:]}")
    if before and before.kind is Kind.WORD and not is_counted and text in _ROMAN_OF:
        ways.insert(2, _ROMAN_OF[text])
        if atom.written.lower() in ROMAN:
            ways.append(f"the {numerals.ordinal(text)[0]}")
    return ways


def _in_scales(text: str, after: Atom | None) -> list[str]:
    """As in "5.5 million"."""
    if not re.fullmatch(r"[1-9]\d{2,13}0", text):
        return []
    ways = []
    for scale, power in reversed(POWERS.items()):
        count = in_digits(Decimal(text) / power)
        if 1 <= Decimal(count) < (10_000 if scale == "million" else 1000) and len(
            count.partition(".")[2]
        ) <= 3 * (scale != "thousand"):
            ways += [f"{count} {scale}", *(f"{way} {scale}" for way in numerals.amount(count)[:3])]
            units = _forms(UNITS.get(after.text, []), "") if after else []
            if is_thousands(count + _SHORT_SCALES[scale]) or not numerals.CURRENCIES.keys().isdisjoint(units):
                ways += [count + _SHORT_SCALES[scale], *([f"{count}bn"] if scale == "billion" else [])]
        elif count == "0.5" and scale != "thousand":
            ways.append(f"half a {scale}")
    return ways


def _regrouped(atoms: list[Atom]) -> Iterator[str]:
    """With two words joined, a run of letters joined, or one word split."""
    if any(atom.kind not in (Kind.WORD, Kind.LETTER) or atom.text == "'s" for atom in atoms):
        return
    words = [atom.text for atom in atoms]
    yield re.sub(r"(?<=\b\w) (?=\w\b)", "", " ".join(it.upper() if len(it) == 1 else it for it in words))
    for place, pair in enumerate(pairwise(words)):
        if max(map(len, pair)) > 1 and are_one_compound(["".join(pair)], list(pair)):
            yield " ".join([*words[:place], "".join(pair), *words[place + 2 :]])
    for place, word in enumerate(words):
        for cut in range(1, min(len(word) - 1, 20)):
            parts = [word[:cut], word[cut:]]
            if len(word) > 4 and all(map(_is_part, parts)) and are_one_compound([word], parts):
                yield " ".join([*words[:place], *parts, *words[place + 1 :]])


def _is_part(word: str) -> bool:
    return word in _AFFIXES or (
        len(word) > 2 and _COMPOUND_PART < dictionary.commonness(word) < _FUNCTION_WORD
    )


def are_one_compound(some: list[str], others: list[str]) -> bool:
    """Whether the same letters, parted in two ways, are still said alike: "the rapist" is no "therapist"."""
    words = set(some) ^ set(others)
    if not all(map(dictionary.lookup, words)):
        return True
    ways = [[unmarked(way) for way in in_sequence(map(say, side))] for side in (some, others)]
    spelled = any(len(word) == 1 for word in words)
    distance = min((Levenshtein.distance(one, other) for one in ways[0] for other in ways[1]), default=0)
    return distance <= (1 if spelled or len(ways[0][0]) < 9 else 2)
