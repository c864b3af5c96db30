"""The ways to say a term."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate, pairwise

from stdsearch.phonetics.japanese import latin
from stdsearch.phonetics.japanese.kana import count_morae, parse, sounds_of
from stdsearch.phonetics.japanese.libraries import open_jtalk, sudachi_dictionary, sudachi_words
from stdsearch.phonetics.japanese.morphemes import Kind, Morpheme, analyze, in_compound, pronounced
from stdsearch.phonetics.japanese.names import names_near
from stdsearch.phonetics.japanese.normalizing import KANJI, modern_kanji, normalize
from stdsearch.phonetics.japanese.numerals import IN_ENGLISH
from stdsearch.phonetics.japanese.overrides import Entries, overridden
from stdsearch.phonetics.japanese.reading import morphemes_of
from stdsearch.phonetics.japanese.romaji import from_romaji, may_spell
from stdsearch.phonetics.japanese.writing import in_words, without_ruby
from stdsearch.phonetics.language import Sounds

MOST_VARIANTS = 6

_LONGEST_VARIED = 40
_PATHS = 6
_COST_MARGIN = 4000
_HAS_KANJI = re.compile(f"[{KANJI}]").search
_LATIN_WORD = re.compile("[A-Za-z]+")
_LONGEST_SPELLED = 6
_DIGIT_NAMES = ("ゼロ", "イチ", "ニ", "サン", "ヨン", "ゴ", "ロク", "ナナ", "ハチ", "キュー")


def variants(term: str, entries: Entries | None) -> list[Sounds]:
    """The lexicon's readings, then the one that a transcript would get, then other likely ones."""
    term, read = without_ruby(term)
    text = normalize(term).text
    morphemes = morphemes_of(text)
    usual = _said(morphemes)
    given = _distinct(_from_lexicon(text, morphemes, entries)) if entries else []
    if read != term:
        given.insert(0, parse(read) or _said(morphemes_of(normalize(read).text)))
    is_varied = usual and len(text) <= _LONGEST_VARIED
    others = [*_in_other_notations(term), *_others(text, morphemes)] if is_varied else []
    # A reading much shorter than the usual one is seldom right, and matches all over an archive.
    shortest = min(count_morae(usual), max(3, count_morae(usual) // 2))
    ways = _distinct([*given, usual, *(way for way in others if count_morae(way) >= shortest)])
    return ways[: max(MOST_VARIANTS, len(given) + 1)]


def _said(morphemes: Iterable[Morpheme]) -> Sounds:
    return b"".join(morpheme.sounds for morpheme in morphemes)


def _distinct(ways: Iterable[Sounds]) -> list[Sounds]:
    return list(dict.fromkeys(filter(None, ways)))


def _from_lexicon(text: str, morphemes: list[Morpheme], entries: Entries) -> Iterator[Sounds]:
    found = list(entries.find(text, morphemes))
    for choice in range(max((len(match.ways) for match in found), default=0)):
        chosen = [match._replace(ways=match.ways[choice:] or match.ways) for match in found]
        yield _said(overridden(text, morphemes, chosen))


def romanised(text: str) -> Sounds:
    """The sounds of a text in romaji; nothing for any other, or for what may be an acronym."""
    is_acronym = len(text) < 3 or (text.isupper() and len(text) <= latin.LONGEST_ACRONYM)
    return b"" if is_acronym else from_romaji(text)


def _in_other_notations(term: str) -> Iterator[Sounds]:
    """With symbols said, kanji in today's forms, and romaji read, also with the long vowels of names."""
    for way in in_words(term):
        yield _said(morphemes_of(modern_kanji(way)))
    if sounds := romanised(term):
        yield sounds
        yield from (said for _, said in names_near(sounds) if may_spell(sounds, said))


def _others(text: str, morphemes: list[Morpheme]) -> Iterator[Sounds]:
    # The analyser may take the は of a name for a particle.
    yield parse(text) or b""
    yield _in_sentence(text)
    yield from _latin_readings(text, morphemes)
    yield from _number_readings(text, morphemes)
    if _HAS_KANJI(text):
        paths = _best_paths(text)
        yield from paths[:1]
        yield _sudachi_reading(text)
        yield from _homographs(morphemes)
        yield from paths[1:]
        if len(text) > 2 and all(map(_HAS_KANJI, text)):
            yield _said(map(in_compound, morphemes))
    # Written in kana as one word, 山の上 has a long vowel where its morphemes meet.
    yield sounds_of("".join(morpheme.kana for morpheme in morphemes))


def _in_sentence(text: str) -> Sounds:
    """The term as a noun between particles, unless it runs into them."""
    before, after = "これは", "の話"
    morphemes = analyze(before + text + after)
    edges = [0, *accumulate(morpheme.length for morpheme in morphemes)]
    start, end = len(before), len(before + text)
    return _said(morphemes[edges.index(start) : edges.index(end)]) if start in edges and end in edges else b""


def _sudachi_reading(text: str) -> Sounds:
    # Sudachi reads digits one by one, and symbols as キゴウ.
    if any(letter.isascii() or not letter.isalpha() for letter in text):
        return b""
    ways = [parse(reading) for _, reading in sudachi_words(text)]
    return b"".join(filter(None, ways)) if all(ways) else b""


def _homographs(morphemes: list[Morpheme]) -> Iterator[Sounds]:
    """Each word in turn with the other readings of its spelling. A lone kanji in a phrase has too many."""
    for place, morpheme in enumerate(morphemes):
        is_word = morpheme.length > 1 or len(morphemes) == 1
        if is_word and morpheme.kind != Kind.NUMERAL and _HAS_KANJI(morpheme.surface):
            for kana in _listed_readings(morpheme.surface):
                yield _with(morphemes, place, kana)


@lru_cache(maxsize=1 << 12)
def _listed_readings(word: str) -> list[str]:
    paths = open_jtalk().run_mecab_nbest_features(word, _PATHS)
    entries = [path["features"][0].split(",") for path in paths if len(path["features"]) == 1]
    listed = [fields[9] for fields in entries if len(fields) > 9]
    listed += [entry.reading_form() for entry in sudachi_dictionary().lookup(word)]
    return [kana for kana in dict.fromkeys(listed) if not _HAS_KANJI(kana)]


def _best_paths(text: str) -> list[Sounds]:
    """MeCab's likeliest analyses, with every kanji as the dictionary reads it there."""
    paths = open_jtalk().run_mecab_nbest_features(text, _PATHS)
    ways = []
    for path in paths:
        is_close = path["path_cost"] - paths[0]["path_cost"] <= _COST_MARGIN
        if is_close and not any(
            word["is_unknown"] and _HAS_KANJI(word["surface"]) for word in path["morphs"]
        ):
            ways.append(_said(pronounced(path["features"], text, guess_compounds=False)))
    return ways


def _spans(text: str, morphemes: list[Morpheme]) -> list[str]:
    edges = [0, *accumulate(morpheme.length for morpheme in morphemes)]
    return [text[start:end] for start, end in pairwise(edges)]


def _with(morphemes: list[Morpheme], place: int, kana: str) -> Sounds:
    return _said(morphemes[:place]) + sounds_of(kana) + _said(morphemes[place + 1 :])


def _latin_readings(text: str, morphemes: list[Morpheme]) -> Iterator[Sounds]:
    """Each Latin word in turn as a word, and as letters if it could be an acronym."""
    for place, word in enumerate(_spans(text, morphemes)):
        if _LATIN_WORD.fullmatch(word):
            if len(word) > 2:
                yield _with(morphemes, place, latin.as_word(word))
            if len(word) <= (_LONGEST_SPELLED if word.isupper() else 3):
                yield _with(morphemes, place, latin.letter_names(word))


def _number_readings(text: str, morphemes: list[Morpheme]) -> Iterator[Sounds]:
    """Numbers in names: digit by digit, as in ボーイング787, or in English, as in Windows 7."""
    for place, digits in enumerate(_spans(text, morphemes)):
        has_counter = any(_HAS_KANJI(after.surface) for after in morphemes[place + 1 : place + 2])
        if morphemes[place].kind == Kind.NUMERAL and re.fullmatch("[0-9]+", digits) and not has_counter:
            if int(digits) < len(IN_ENGLISH) and len(morphemes) > 1:
                yield _with(morphemes, place, IN_ENGLISH[int(digits)])
            yield _with(morphemes, place, " ".join(_DIGIT_NAMES[int(digit)] for digit in digits))
