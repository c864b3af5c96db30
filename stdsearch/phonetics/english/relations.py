"""Tells from the writing whether some words are a term, or are something else."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, pairwise, product

from stdsearch.phonetics.english import dictionary
from stdsearch.phonetics.english.abbreviations import MONTHS, TITLES, UNITS, WORDS, full_forms
from stdsearch.phonetics.english.atoms import Atom, Kind, atoms_of, pieces_of
from stdsearch.phonetics.english.counting import ROMAN, VOCABULARY, are_digits
from stdsearch.phonetics.english.notations import are_one_compound, notations, rewordings
from stdsearch.phonetics.language import Heard, Relation
from stdsearch.phonetics.spelling import spelling_key, spelling_tokens

_MOST_READINGS = 256
_NEGATIONS = ("un", "non", "in", "im", "ir", "il", "dis", "de", "anti")
_LIKE_A_NEGATION = frozenset({"on", "an", "and", "in", "none", "known", "no", "non", "un", "this", "the"})
_JOINING = frozenset({*VOCABULARY, *ROMAN, *MONTHS, *WORDS, *" ".join(UNITS).split(), "oh", "of", "the"})
# Thresholds on log10 unigram probability.
_EVERYDAY = -3.7
_FAMILIAR = -5.8
_ESTABLISHED = -6.5


class _Term:
    def __init__(self, text: str) -> None:
        self.atoms = atoms_of(text.split())
        self.words = spelling_tokens(text)
        self.is_plain = all(atom.kind in (Kind.WORD, Kind.LETTER) for atom in self.atoms)
        self.spellings = [f" {spelling_key(spelling)} " for spelling in notations(text)]
        letters = "".join(self.words)  # The parts of a split word are no abbreviations.
        others = (atoms_of(it.split()) for it in notations(text) if it.replace(" ", "") != letters)
        # A Roman numeral has readings that the number has not, such as the pronoun "I".
        self.forms = [*rewordings(self.atoms), *(form for form in others if not any(map(_is_roman, form)))]
        self.readings = {reading for form in self.forms for reading in _readings(form)}
        self.beginnings = {reading[:stop] for reading in self.readings for stop in range(len(reading) + 1)}
        self.is_negatable = bool(self.atoms) and (
            not self.atoms[0].written.isupper() and dictionary.commonness(self.atoms[0].text) > _ESTABLISHED
        )


def _is_roman(atom: Atom) -> bool:
    return atom.kind is Kind.NUMBER and atom.written.lower() in ROMAN


_term = lru_cache(maxsize=1 << 9)(_Term)


def relation(text: str, heard: Heard) -> Relation:
    # With only the context that can bear on them, a common word's many places share a few answers.
    if _is_self_contained(text, heard.words):
        word = heard.before[-1].lower().strip("-") if heard.before else ""
        return _known_relation(text, (word,) if word in _LIKE_A_NEGATION else (), heard.words, ())
    before, after = _bearing(text, heard.before[::-1])[::-1], _bearing(text, heard.after)
    return _known_relation(text, before, heard.words, after)


@lru_cache(maxsize=1 << 14)
def _is_self_contained(text: str, words: tuple[str, ...]) -> bool:
    term = _term(text)
    is_whole = f" {' '.join(term.words)} " in f" {spelling_key(' '.join(words))} "
    return term.is_plain and (is_whole or not any(atom.also for form in term.forms for atom in form))


def _bearing(text: str, outwards: tuple[str, ...]) -> tuple[str, ...]:
    """Up to the first token that can be no part of the term or of a number."""
    for count, token in enumerate(outwards, 1):
        if not _may_join(text, token):
            return outwards[:count]
    return outwards


@lru_cache(maxsize=1 << 14)
def _may_join(text: str, token: str) -> bool:
    word = token.lower().strip(".,;:!?")
    if not word.isalpha() or word in _JOINING:
        return True
    return len(word) == 1 or any(word in reading for reading in _term(text).readings)


@lru_cache(maxsize=1 << 14)
def _known_relation(text: str, *tokens: tuple[str, ...]) -> Relation:
    return _relation(_term(text), Heard(*tokens))


def _relation(term: _Term, heard: Heard) -> Relation:
    tokens = [*heard.before, *heard.words, *heard.after]
    first, stop = len(heard.before), len(heard.before) + len(heard.words)
    written = f" {spelling_key(' '.join(heard.words))} "
    is_written = f" {' '.join(term.words)} " in written
    if is_written and are_digits(term.words):
        return Relation.SAME
    # A term without a number may be part of one, or of its unit: "million", "percent".
    atoms = pieces_of(tokens) if term.is_plain and is_written else atoms_of(tokens)
    inside = [place for place, atom in enumerate(atoms) if atom.last >= first and atom.first < stop]
    if not (inside and term.atoms and term.words):
        return Relation.OPEN
    found = {_edges(term, atoms, run) for run in _runs(term, atoms, inside)}
    if found:
        return next(it for it in (Relation.SAME, Relation.OPEN, Relation.OTHER) if it in found)
    if is_written:
        # A recogniser may drop the "&" of a name, but a number or a "+" is part of what is said.
        is_loose = all(atom.kind in (Kind.WORD, Kind.LETTER) or atom.text in "&." for atom in term.atoms)
        return Relation.OPEN if is_loose else Relation.OTHER
    if any(spelling in written for spelling in term.spellings):
        return Relation.OTHER
    if _is_another_title(term.atoms[0], atoms[inside[0]]):
        return Relation.OTHER
    words = written.split()
    if _differs(term, atoms, inside) or _is_negation(term, words, heard) or _is_inside(term, words):
        return Relation.OTHER
    return Relation.OPEN


def _readings(atoms: list[Atom]) -> Iterator[str]:
    return map("".join, islice(product(*(atom.readings for atom in atoms)), _MOST_READINGS))


def _runs(term: _Term, atoms: list[Atom], inside: list[int]) -> Iterator[range]:
    """Those that read as the term and reach into the words."""
    for first in range(inside[-1] + 1):
        heads = {""}
        for last in range(first, len(atoms)):
            heads = {head + reading for head in heads for reading in atoms[last].readings} & term.beginnings
            if not heads:
                break
            if last >= inside[0] and heads & term.readings:
                yield range(first, last + 1)


def _edges(term: _Term, atoms: list[Atom], run: range) -> Relation:
    """Of a run that reads as the term, by what stands beside it."""
    own = atoms[run.start : run.stop]
    before = atoms[run.start - 1] if run.start else None
    after = atoms[run.stop] if run.stop < len(atoms) else None
    if before and before.text == "non" and term.is_negatable:
        return Relation.OTHER
    if before and own[0].is_glued and _binds(before, own[0]):
        return Relation.OTHER
    if after and after.is_glued and _binds(after, own[-1]):
        return Relation.OTHER
    if not term.is_plain:
        # "Two, five" is a list, and "2 5" two numbers, but a year may be written "20 19".
        pairs = [pair for pair in pairwise(own) if all(atom.kind is Kind.NUMBER for atom in pair)]
        is_list = any(it.follows_pause or (it.written.isdigit() and len(it.text) == 1) for _, it in pairs)
        is_one = sum(atom.kind is Kind.NUMBER for atom in term.atoms) == 1
        return Relation.OTHER if is_list and is_one else Relation.SAME
    words, typed = [atom.text for atom in own], [atom.text for atom in term.atoms]
    if words != typed and "".join(words) == "".join(typed):
        is_word = (
            len(own) == 1 and not own[0].written.isupper() and dictionary.commonness(words[0]) > _EVERYDAY
        )
        if is_word and max(map(len, typed)) == 1:
            return Relation.OTHER
        if not are_one_compound(words, typed):
            is_familiar = min(map(dictionary.commonness, typed)) > _FAMILIAR
            return Relation.OTHER if is_familiar else Relation.OPEN
    is_part = (before and before.last == own[0].first) or (after and after.first == own[-1].last)
    return Relation.OPEN if is_part and own[0].kind is not Kind.UNIT else Relation.SAME


def _binds(neighbour: Atom, edge: Atom) -> bool:
    """Whether two atoms that touch make one name, as in "C++", "R&D" and "Q3"."""
    if neighbour.kind is Kind.SYMBOL:
        return neighbour.text in "+#&" and len(edge.text) <= 2 and edge.kind is not Kind.NUMBER
    is_short_number = edge.kind is Kind.NUMBER and len(edge.text) < 4  # "FY2020" holds a year.
    return is_short_number and neighbour.kind in (Kind.WORD, Kind.LETTER) and neighbour.text != "'s"


def _differs(term: _Term, atoms: list[Atom], inside: list[int]) -> bool:
    """Whether the words hold another number, or give the same one another unit, month or letter."""
    if not any(atom.kind is Kind.NUMBER for atom in term.atoms):
        return False
    for kind in (Kind.NUMBER, Kind.UNIT, Kind.MONTH, Kind.LETTER):
        wanted = [atom for atom in term.atoms if atom.kind is kind]
        # The place may stop short of what differs.
        first = max(inside[0] - (term.atoms[0].kind is kind), 0)
        beside = atoms[first : inside[-1] + 1 + (term.atoms[-1].kind is kind)]
        heard = [atoms[place] for place in inside if atoms[place].kind is kind]
        heard = heard or [atom for atom in beside if atom.kind is kind]
        if kind is Kind.LETTER and len(heard) != len(wanted):
            continue
        runs = (heard[first:stop] for stop in range(len(heard) + 1) for first in range(stop))
        if (
            wanted
            and heard
            and set(_readings(wanted)).isdisjoint(it for run in runs for it in _readings(run))
        ):
            # Where one of several numbers was heard as a word, the rest may still agree.
            agreed = {reading for atom in wanted for reading in atom.readings}
            if len(heard) >= len(wanted) or any(agreed.isdisjoint(atom.readings) for atom in heard):
                return True
    return False


def _is_another_title(typed: Atom, heard: Atom) -> bool:
    """As "Mrs" is for "Mr", and "drive" for the "Dr" of a name."""
    if TITLES.isdisjoint(typed.readings) or not set(typed.readings).isdisjoint(heard.readings):
        return False
    return not TITLES.isdisjoint(heard.readings) or heard.text in full_forms(WORDS[typed.text])


def _is_negation(term: _Term, words: list[str], heard: Heard) -> bool:
    stray, missing = set(words) - set(term.words), set(term.words) - set(words)
    if any(prefix + word in stray for word in filter(_is_stem, missing) for prefix in _NEGATIONS):
        return True
    # The other way round, the prefix may have been heard as a word of its own.
    if _LIKE_A_NEGATION.difference({"the", "this"}) & {*words, *map(str.lower, heard.before[-1:])}:
        return False
    if term.words[0] == "non" and words == term.words[1:]:
        return True
    return any(prefix + word in missing for word in filter(_is_stem, stray) for prefix in _NEGATIONS)


def _is_stem(word: str) -> bool:
    return len(word) > 3 and dictionary.commonness(word) > _ESTABLISHED


def _is_inside(term: _Term, words: list[str]) -> bool:
    """Whether the term's letters begin or end within an established word that has more to say.

    A rare word, or a plural, may well be the recogniser's attempt at the term.
    """
    letters = "".join(term.words)
    begin = "".join(words).find(letters)
    if begin < 0:
        return False
    end, start = begin + len(letters), 0
    for word in words:
        low, high = max(begin - start, 0), min(end - start, len(word))
        start += len(word)
        part = word[low:high] if low < high else word
        if part != word and word not in (f"{part}s", f"{part}es") and _says_more(word, part):
            return True
    return False


def _says_more(word: str, part: str) -> bool:
    """Not so "Brett" than "Bret"."""
    said, of_part = dictionary.lookup(word), dictionary.lookup(part)
    if not said or dictionary.commonness(word) < _ESTABLISHED:
        return False
    return min(map(len, said)) > max(map(len, of_part)) if of_part else len(word) - len(part) > 2
