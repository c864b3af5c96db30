"""A term's other notations, and what the words at a place say of it."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from stdsearch.phonetics.japanese.kana import count_morae, katakana, parse
from stdsearch.phonetics.japanese.morphemes import Kind, Morpheme
from stdsearch.phonetics.japanese.names import names_near
from stdsearch.phonetics.japanese.normalizing import KANJI, normalize
from stdsearch.phonetics.japanese.reading import morphemes_of
from stdsearch.phonetics.japanese.romaji import from_romaji, may_spell, to_romaji
from stdsearch.phonetics.japanese.variants import romanised, variants
from stdsearch.phonetics.japanese.vocabulary import profile
from stdsearch.phonetics.japanese.writing import clipped, in_words, keys, spellings, without_ruby
from stdsearch.phonetics.language import Heard, Relation, Sounds
from stdsearch.phonetics.spelling import spelling_key

_LONGEST = 60  # characters
_SHORT = 4  # morae: a term of no more turns up inside other words by chance
_SHORTEST_WORD = 3  # morae
_MOST_NAMES = 24
_TITLE = "さん"
_IS_KATAKANA = re.compile("[ァ-ー]+").fullmatch
_FOREIGN_KANA = re.compile("[ーァィゥェォヴパピプペポ]").search
_KANJI = re.compile(f"[{KANJI}]")
_DIGITS = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_ENDS_IN_NUMBER = re.compile("[0-9０-９〇一二三四五六七八九十百千万億兆][.,．]?$").search
_STARTS_WITH_NUMBER = re.compile("[0-9０-９〇十百千万億兆]").match
_COUNTER = re.compile(
    "(?:キロ|センチ|ミリ|メガ|ギガ|テラ)?(?:メートル|グラム|リットル|バイト|ワット)|キロ|センチ|ミリ|トン|"
    "パーセント|ポイント|ドル|ユーロ|ポンド|カ[月所国]|"
    "[円年月日時分秒週歳人名個回本枚台件度倍割位番号階点勝敗]"
)
_PREFIXES = ("非", "不", "無", "未", "ノー", "ノン")
_NEGATION = re.compile(f"(?:{'|'.join(_PREFIXES)})(?=.)")
_PARTICLES = frozenset("はがのをにでともへ")
_CONTENT_WORDS = frozenset({"動詞", "形容詞", "副詞"})
_LEADING_SIGN = re.compile(r"[¥￥\\$＄€£−-]\s*$")


class _Text(NamedTuple):
    """`plain` is its sound where the script gives that: kana, or romaji if `is_romaji`."""

    keys: tuple[str, ...]
    morphemes: list[Morpheme]
    sounds: Sounds
    plain: Sounds
    is_romaji: bool

    @property
    def is_nouns(self) -> bool:
        spoken = [it.entry for it in self.morphemes if it.sounds]
        return all("," not in entry or ",名詞," in entry or ",接頭詞," in entry for entry in spoken)

    @property
    def kind(self) -> str:
        """The part of speech of a single word that has a meaning of its own."""
        spoken = [it.entry.split(",") for it in self.morphemes if it.sounds]
        return "".join(_CONTENT_WORDS.intersection(spoken[0][1:2])) if len(spoken) == 1 else ""

    @property
    def is_name(self) -> bool:
        return all(",固有名詞," in it.entry for it in self.morphemes if it.sounds)


@lru_cache(maxsize=1 << 14)
def _text(written: str) -> _Text:
    base, read = without_ruby(written)
    morphemes = morphemes_of(normalize(base).text)
    bare = read.strip("、。,.!?！？「」『』()（） ")
    romaji = romanised(bare)
    sounds = b"".join(it.sounds for it in morphemes)
    return _Text(keys(written), morphemes, sounds, romaji or parse(bare) or b"", bool(romaji))


@lru_cache(maxsize=1 << 10)
def _ways(term: str) -> list[Sounds]:
    return variants(term, None)


@lru_cache(maxsize=1 << 10)
def _names(term: str) -> list[str]:
    """The names that a term in kana or romaji spells, the commonest first.

    A short sound lies inside so many words that it would not lead to them. Kanji that a transcript reads
    in another way must be a name there too, or come with a title: 東さん may be あずま, but 東 is not.
    """
    own = _text(term)
    if not own.plain or without_ruby(term)[0] != term or _is_loanword(term):
        return []
    spelled = dict.fromkeys(name for name, sounds in names_near(own.plain) if _sound_alike(own, sounds))
    names = []
    for name in sorted(spelled, key=lambda name: -profile(name).commonness):
        if _sound_alike(own, _text(name).sounds) or (len(name) > 1 and _text(name).is_name):
            names.append(name)
        else:
            names.append(name + _TITLE)
    return names[:_MOST_NAMES]


def _is_loanword(term: str) -> bool:
    if not _IS_KATAKANA(term):
        return False
    is_person = any(",人名," in it.entry for it in _text(term).morphemes)
    return bool(_FOREIGN_KANA(term)) or (profile(term).is_known and not is_person)


def _sound_alike(text: _Text, sounds: Sounds) -> bool:
    return may_spell(text.plain, sounds) if text.is_romaji else sounds == text.plain


def notations(term: str) -> list[str]:
    """Only what the sound would miss, or find less surely: kana need no notation of their own."""
    if len(term) > _LONGEST or not any(keys(term)):
        return []
    own = _text(term)
    found = [*(spellings(term) if _has_quantity(term) else _respellings(term)), *_names(term)]
    if not term.isascii() and (own.plain or own.is_name) and count_morae(own.sounds) >= _SHORTEST_WORD:
        found += _in_romaji(own)
    distinct = {"": term, spelling_key(term): term}
    for text in found:
        distinct.setdefault(spelling_key(text), text)
    return [text for text in distinct.values() if text != term]


def _in_romaji(text: _Text) -> Iterator[str]:
    """As one word, and a full name as two."""
    said = text.plain or text.sounds
    yield from (it for it in to_romaji(said) if may_spell(from_romaji(it), said))
    if text.is_name and len(text.morphemes) == 2 and all(it.sounds for it in text.morphemes):
        yield from map(" ".join, product(*(to_romaji(it.sounds) for it in text.morphemes)))


def _respellings(term: str) -> Iterator[str]:
    """Of a word such as 一塁 or 千葉, whose numeral is at most written as a digit."""
    numbers = _DIGITS.findall(keys(term)[0])
    return (it for it in spellings(term) if not numbers or not re.search("〇|[0-9]{3}", it))


@lru_cache(maxsize=1 << 10)
def _has_quantity(term: str) -> bool:
    said = in_words(term)[0]
    return bool(_DIGITS.search(said)) or any(it.kind == Kind.NUMERAL for it in _text(said).morphemes)


def relation(term: str, heard: Heard) -> Relation:
    """A term that is a whole part of a compound, like 大学 in 大学生, is left open."""
    if len(term) > _LONGEST or not heard.words or not any(keys(term)):
        return Relation.OPEN
    if _DIGITS.search(keys(term)[0]):
        heard = _with_whole_numbers(heard)
    if _is_negated(_text(term), heard) or _is_no_number(term, heard):
        return Relation.OTHER
    if any(_share_key(keys(term), keys(it)) for it in _with_signs(heard)):
        return Relation.SAME
    if _is_other_script(term, heard.words):
        return Relation.SAME
    is_other = _is_other_number(term, heard) or _is_inside_word(term, heard)
    return Relation.OTHER if is_other else Relation.OPEN


def _share_key(own: tuple[str, ...], others: tuple[str, ...]) -> bool:
    return any(a in (b, clipped(b)) or clipped(a) == b for a in own for b in others)


def _with_whole_numbers(heard: Heard) -> Heard:
    """Takes in the rest of a number that the analyser cut in two."""
    before, words, after = heard
    if before and _ENDS_IN_NUMBER(before[-1]) and _STARTS_WITH_NUMBER(words[0]):
        before, words = before[:-1], (before[-1], *words)
    if after and _ENDS_IN_NUMBER(words[-1]) and _STARTS_WITH_NUMBER(after[0]):
        words, after = (*words, after[0]), after[1:]
    return Heard(before, words, after)


def _with_signs(heard: Heard) -> Iterator[str]:
    """The words, also with the currency before a number and the unit after it, which a place may lack."""
    written = "".join(heard.words)
    signs = ["", *_LEADING_SIGN.findall("".join(heard.before[-1:]))]
    units = ["", *(heard.after[:1] if _ENDS_IN_NUMBER(written.rstrip("°")) else ())]
    return (sign + written + unit for sign in signs for unit in units)


def _windows(heard: Heard, reach: int) -> Iterator[str]:
    """The keys of the words with up to `reach` more on either side."""
    for first in range(max(len(heard.before) - reach, 0), len(heard.before) + 1):
        for stop in range(min(reach, len(heard.after)) + 1):
            yield keys("".join([*heard.before[first:], *heard.words, *heard.after[:stop]]))[0]


def _is_negated(own: _Text, heard: Heard) -> bool:
    """Whether one of the two is the other with 非, 不, 無, 未, ノー or ノン."""
    key = own.keys[0]
    affirmed, count = _NEGATION.subn("", key)
    nearby = katakana("".join([*heard.before[-2:], *heard.words, *heard.after]))
    if not count and not _NEGATION.search(nearby):
        return False
    written = keys("".join(heard.words))[0]
    if key in written or (own.plain and own.plain == _text("".join(heard.words)).sounds):
        start = written.find(key)
        lead = written[:start] if start > 0 else normalize("".join(heard.before[-1:])).text.rstrip("・")
        return lead in _PREFIXES
    if count:
        # A recogniser may write the prefix with another kanji, so it takes the sound to miss it.
        around = _text("".join([*heard.before[-1:], *heard.words])).sounds
        if own.sounds in around or any(key in it for it in _windows(heard, 1)):
            return False
        if len(heard.words) > 1 and heard.words[0] in _PARTICLES:
            heard = Heard((), heard.words[1:], heard.after)
    stripped = (_NEGATION.subn("", it) for it in _windows(heard, 2))
    return len(affirmed) > 1 and any(text == affirmed and found != count for text, found in stripped)


def _is_other_script(term: str, words: tuple[str, ...]) -> bool:
    """One is the sound of the other. Two spellings in kanji that sound alike may be two words."""
    written = "".join(words)
    own, other = _text(term), _text(written)
    # Taken alone, the してん of 何してんの would pass for a noun.
    is_whole = len(words) <= len(other.morphemes) or not 0 < count_morae(other.plain) < _SHORT
    is_alike_in_kind = is_whole and (other.is_nouns or own.kind == other.kind != "")
    usual = own.plain or b"".join(_ways(term)[:1])
    if other.plain and _sound_alike(other, usual):
        is_telling = count_morae(usual) >= (_SHORTEST_WORD if own.is_name else _SHORT + 1)
        return is_telling or other.is_romaji or is_alike_in_kind
    if other.plain and own.is_name and not own.plain and any(_sound_alike(other, way) for way in _ways(term)):
        return count_morae(other.plain) >= _SHORTEST_WORD and (other.is_romaji or other.is_name)
    if other.plain and _has_quantity(term):
        return other.plain in _ways(term) and count_morae(other.plain) > _SHORT
    if not own.plain:
        return own.sounds == other.sounds and _differ_in_kana(own.keys[0], other.keys[0])
    if count_morae(own.plain) > _SHORT and _DIGITS.search(written) and own.plain in _ways(written):
        return True
    is_named = any(keys(name) == other.keys for name in _names(term))
    return is_named or (is_alike_in_kind and _sound_alike(own, other.sounds))


def _differ_in_kana(key: str, other: str) -> bool:
    """As 売上 and 売り上げ do, or 子供 and 子ども, but not 風邪 and 風."""
    fewer, more = sorted((set(_KANJI.findall(it)) for it in (key, other)), key=len)
    has_kana = bool(_KANJI.sub("", key + other))
    return bool(fewer) and (fewer == more or (fewer < more and key[0] == other[0] and has_kana))


def _is_no_number(term: str, heard: Heard) -> bool:
    """The 十 of 十字架 and the 千 of 千葉 are not what a term in digits asks for."""
    key, written = keys(term)[0], "".join(heard.words)
    if not (_DIGITS.fullmatch(key) and _has_quantity(term) and _DIGITS.search(keys(written)[0])):
        return False
    return not _has_quantity(written + "".join(heard.after[:1]))


def _is_other_number(term: str, heard: Heard) -> bool:
    own, other = _text(term), _text("".join(heard.words))
    key, written = own.keys[0], other.keys[0]
    numbers, found = _DIGITS.findall(key), _DIGITS.findall(written)
    if not numbers or (other.sounds in _ways(term) and written != key and not _DIGITS.fullmatch(written)):
        return False
    if not _has_quantity(term):
        frame = _DIGITS.sub("0", key)
        return any(it != key and _DIGITS.sub("0", it) == frame for it in _windows(heard, 2))
    if not found:
        return False
    if key.startswith("マイナス") and "マイナス" not in written:
        return True
    if not set(numbers) <= set(found):
        wider = keys("".join([*heard.before[-2:], *heard.words, *heard.after[:2]]))[0]
        return not set(found) < set(numbers) or key not in wider
    extended = keys("".join([*heard.words, *heard.after[:1]]))[0]
    counted, there = _counted(key, key), _counted(key, extended)
    is_reordered = len(numbers) == len(found) and numbers != found
    is_bare = not _DIGITS.fullmatch(key) and not _DIGITS.sub("", written).strip("ǀ")
    return is_reordered or is_bare or counted != there


def _counted(key: str, text: str) -> list[str]:
    """For each number that has a counter in the term's `key`, its counter in the text."""
    counters = []
    for number in _DIGITS.finditer(key):
        if _COUNTER.match(key, number.end()):
            places = [it.end() for it in _DIGITS.finditer(text) if it[0] == number[0]]
            found = [counter[0] for end in places if (counter := _COUNTER.match(text, end))]
            own = _COUNTER.findall(key, number.end())[0]
            counters.append(own if own in found else "".join(found[:1]))
    return counters


def _is_inside_word(term: str, heard: Heard) -> bool:
    """Whether a short term begins or ends in the middle of a word, other than at a joint of a compound."""
    own, other = _text(term), _text("".join(heard.words))
    key, written = own.keys[0], other.keys[0]
    said = own.plain or own.sounds
    if _has_quantity(term):
        return False
    if names := [name for name in _names(term) if name in written]:
        return max(map(len, names)) == 1 or not other.is_name
    if count_morae(said) > _SHORT or said == other.sounds:
        return False
    if key not in written:
        return said in other.sounds and (count_morae(said) < _SHORT or not other.is_nouns)
    if _IS_KATAKANA(term) and term in (raw := "".join(heard.words)):
        beside = re.search(f"([ァ-ー]*){term}([ァ-ー]*)", raw)
        return not all(map(_stands_alone, filter(None, beside.groups() if beside else ())))
    if len(key) == 1 or own.plain:
        return key not in (keys(it)[0] for it in heard.words)
    # 京都 in 東京都 takes half of one word and the next.
    is_split = len(heard.words) > 1 and key not in (keys(it)[0] for it in heard.words)
    return own.is_name and is_split and not written.startswith(key)


def _stands_alone(rest: str) -> bool:
    """Whether what a compound has besides the term is a word too: サッカー beside ボール, but not ネシア."""
    kana = parse(rest)
    if not kana:
        return True
    return count_morae(kana) >= _SHORTEST_WORD and len(_text(rest).morphemes) == 1 and profile(rest).is_known
