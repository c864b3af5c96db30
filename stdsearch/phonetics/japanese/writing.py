"""One form for all ways of writing the same spoken words, and the way back to each of them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, product

from stdsearch.phonetics.japanese.kana import katakana
from stdsearch.phonetics.japanese.normalizing import KANJI, modern_kanji, normalize, old_kanji
from stdsearch.phonetics.japanese.numerals import (
    IN_ENGLISH,
    NUMBER,
    from_roman,
    in_digits,
    to_roman,
    writings,
)

# What follows a number: as it is said, then as it is also written.
_TABLE = """
パーセント %; 度 °C ° 度C; ポイント pt; 歳 才; トン t; シーシー cc; ヘクタール ha
キロメートル km; メートル m; センチメートル cm; ミリメートル mm
平方メートル m2 平米; 平方キロメートル km2; 立方メートル m3
キログラム kg; グラム g; ミリグラム mg; リットル L l; ミリリットル ml mL; キロカロリー kcal; カロリー cal
ワット W; キロワット kW; メガワット MW; キロワット時 kWh; ボルト V; アンペア A
ヘルツ Hz; キロヘルツ kHz; メガヘルツ MHz; ギガヘルツ GHz; デシベル dB; ヘクトパスカル hPa
キロバイト KB; メガバイト MB; ギガバイト GB; テラバイト TB
か月 ヶ月 カ月 ヵ月 ケ月 箇月; か所 ヶ所 カ所 ヵ所 ケ所 箇所; か国 ヶ国 カ国 ヵ国 ケ国
"""
_UNITS = {said: others for said, *others in map(str.split, re.split("[;\n]", _TABLE.strip()))}
_SAID = {other: said for said, others in _UNITS.items() for other in others}
# The case of a lone letter matters: 5G is not 5g.
_SAID |= {it.upper(): said for it, said in _SAID.items() if len(it) > 1}
_SAID |= {it.lower(): said for it, said in _SAID.items() if len(it) > 1}
_CURRENCIES = {"¥": "円", "\\": "円", "$": "ドル", "€": "ユーロ", "£": "ポンド"}
_SIGNS = {"&": "アンド", "+": "プラス", "#": "シャープ", "@": "アット"}

_WRITTEN_UNIT = re.compile(f"({NUMBER.pattern}) ?({'|'.join(sorted(_SAID, key=len)[::-1])})(?![A-Za-z0-9])")
_SAID_UNIT = re.compile(f"(?<=[0-9])({'|'.join(sorted(_UNITS, key=len)[::-1])})")
_CLIPPED = re.compile("(?<=[0-9])(キロ|センチ|ミリ|メガ|ギガ|テラ)(?:メートル|グラム|リットル|バイト)")
_PREFIX_ALONE = re.compile("(?<=[0-9])(キロ|センチ|ミリ|メガ|ギガ|テラ)(?![ァ-ー])")
_AMOUNT = re.compile(f"([{re.escape(''.join(_CURRENCIES))}]) ?({NUMBER.pattern})円?")
_DATE = re.compile(r"(?<![0-9])([0-9]{4})([/.-])0?([0-9]{1,2})(?:\2)0?([0-9]{1,2})(?![0-9])")
_DAY = re.compile("(?<![0-9/])0?(1[0-2]|[1-9])/0?(3[01]|[12]?[0-9])(?![0-9/])")
_FRACTION = re.compile("(?<![0-9/])([0-9]+)/([0-9]+)(?![0-9/])")
_CLOCK = re.compile("(?<![0-9:])0?(2[0-4]|1?[0-9]):([0-5][0-9])(?![0-9:])")
_ROMAN = re.compile(
    "(?<![A-Za-z0-9])(?:(?=[IVX]{2})X{0,3}(?:IX|IV|V?I{0,3})|(?<=第)[IVX]|[IVX](?=[世部章型期相類種]))"
    "(?![A-Za-z0-9])(?<=[IVX])"
)
_MAY_BE_ROMAN = re.compile("(?<=第)[0-9]+|(?<![0-9.:/-])[0-9]+(?=[世部章型期相類種]|$)")
_SCORE = re.compile("(?<![0-9A-Za-z-])([0-9]{1,2})[-:]([0-9]{1,2})(?![0-9-])")
_TELEPHONE = re.compile("(?<![0-9])(0[0-9]{1,3})-([0-9]{2,4})-([0-9]{3,4})(?![0-9])")
_TELEPHONE_GROUPS = ((2, 6), (3, 6), (3, 7), (4, 6), (4, 7))
_IN_ENGLISH = re.compile("^(?:{0})(?=[ァ-ヺ]{{2}})|(?<=[ァ-ー]{{3}})(?:{0})$".format("|".join(IN_ENGLISH)))
_OPTIONAL_LENGTH = re.compile("(?<=[ァ-ー]{3}[タダラサザャバパナマ]|[ァ-ー]{2}[テデ]ィ)ー(?![ァ-ヺ])")
_RUBY = re.compile(f"[|｜]?([{KANJI}々ヶ]+|[A-Za-z0-9]+) ?[(（《【\\[〈]([ぁ-ゖァ-ー・ 　]+)[)）》】\\]〉]")
_RUBY_TAGS = re.compile("</?(?:ruby|rb)>|<rp>[^<]*</rp>")
_SILENT = re.compile(r"(?<![0-9])\.|\.(?![0-9])|[^\w.]|_")
_MOST_COMBINED = 12


def without_ruby(text: str) -> tuple[str, str]:
    """小鳥遊(たかなし) as it is written, and as it is read."""
    if "<rt>" in text:
        text = _RUBY_TAGS.sub("", text).replace("<rt>", "《").replace("</rt>", "》")
    return _RUBY.sub(r"\1", text), _RUBY.sub(r"\2", text)


@lru_cache(maxsize=1 << 14)
def in_words(text: str) -> tuple[str, ...]:
    """With symbols, units and Roman numerals as they are said. There are two ways to say 1/3."""
    text = re.sub("[Ⅰ-Ⅻ]", lambda it: str(ord(it[0]) - ord("Ⅰ") + 1), without_ruby(text)[0])
    text = normalize(text.replace("−", "-")).text.replace("⁄", "/")
    text = _ROMAN.sub(lambda it: str(from_roman(it[0])), text)
    text = _AMOUNT.sub(lambda it: it[2] + _CURRENCIES[it[1]], text)
    text = _WRITTEN_UNIT.sub(lambda it: it[1] + _SAID[it[2]], text)
    text = _TELEPHONE.sub(r"\1\2\3", text)
    text = _DATE.sub(r"\1年\3月\4日", text)
    text = _CLOCK.sub(lambda it: f"{it[1]}時" + (f"{int(it[2])}分" if int(it[2]) else ""), text)
    text = re.sub("(?<![0-9A-Za-z])-(?=[0-9])", "マイナス", text).translate(str.maketrans(_SIGNS))
    ways = [_DAY.sub(r"\1月\2日", text), text, _SCORE.sub(r"\1対\2", text)]
    return tuple(dict.fromkeys(_FRACTION.sub(r"\2分の\1", way) for way in ways))


def _with_digits(text: str) -> str:
    """Numbers side by side, as in 二三十, keep a gap between them."""
    text = NUMBER.sub(lambda it: f"\0{in_digits(it[0])}\0", text).replace("\0\0", " ").replace("\0", "")
    text = re.sub("(?<=明治|大正|昭和|平成|令和)元年", "1年", text)
    return re.sub("(?<=[0-9]時)半(?!ば)", "30分", re.sub("(?<=[年月時])0(?=[1-9][月日分])", "", text))


@lru_cache(maxsize=1 << 16)
def keys(text: str) -> tuple[str, ...]:
    """Texts that share a key say the same. Numbers are in digits, kana in katakana, kanji in today's form."""
    found = []
    for way in in_words(text):
        way = re.sub(r"(?<=[0-9])[^\w.]+(?=[0-9])", "ǀ", _with_digits(modern_kanji(way)))
        found.append(katakana(_SILENT.sub("", _OPTIONAL_LENGTH.sub("", way)).lower()).replace("ヶ", "ケ"))
    return tuple(found)


def clipped(key: str) -> str:
    """With units as short as people say them: キロ for キロメートル."""
    return _CLIPPED.sub(r"\1", key)


def spellings(text: str) -> Iterator[str]:
    """Other ways to write the text's numbers, units, symbols and kanji, the likeliest first."""
    ways = [modern_kanji(way) for way in in_words(text)]
    yield from (*without_ruby(text), *ways)
    yield _OPTIONAL_LENGTH.sub("", ways[0])
    yield _IN_ENGLISH.sub(lambda it: str(IN_ENGLISH.index(it[0])), ways[0])
    plain = [_with_digits(way) for way in ways]
    forms = [form for way in plain for form in _with_symbols(way)]
    yield from forms
    # Beside a symbol, a number is in digits.
    worded = [it for it in forms if it in plain or re.fullmatch(r"[\w.]*[^\x00-\x7f][\w.]*", it)]
    for style in range(1, len(writings("0"))):
        yield from (_in_style(form, style) for form in worded)
    for form in forms:
        if not form.isdigit():
            yield _MAY_BE_ROMAN.sub(lambda it: to_roman(it[0]), form)
        # Codes are written joined and split: COVID19, COVID-19.
        yield re.sub("(?<=[A-Za-z])(?=[0-9])|(?<=[0-9])(?=[A-Za-z])", " ", form)
        yield re.sub("(?<=[A-Za-z])[ -](?=[0-9])|(?<=[0-9])[ -](?=[A-Za-z])", "", form)
    olds = product(*(old_kanji().get(letter, "") + letter for letter in ways[0]))
    yield from map("".join, islice(olds, _MOST_COMBINED))


def _in_style(form: str, style: int) -> str:
    return re.sub(r"[0-9]+(?:\.[0-9]+)?", lambda it: writings(it[0])[style], form)


def _with_symbols(text: str) -> list[str]:
    """The inverse of `in_words`. Stores index no symbols, so ¥500 is looked for as 500."""
    forms = [text, clipped(text)]
    if short := _PREFIX_ALONE.search(text):
        wholes = [unit for unit in _UNITS if unit.startswith(short[0]) and clipped(f"0{unit}") != f"0{unit}"]
        forms += [_PREFIX_ALONE.sub(unit, text) for unit in wholes]
    for form in forms[:]:
        if unit := _SAID_UNIT.search(form):
            forms += [form[: unit.start()] + other + form[unit.end() :] for other in _UNITS[unit[0]]]
    forms.append(re.sub("([0-9.]+)(?:円|ドル|ユーロ|ポンド)", r" \1 ", text).strip())
    forms.append(re.sub("([0-9]+)時([0-9]+)分", lambda it: f"{it[1]}:{it[2]:0>2}", text))
    forms += [re.sub("(?<=[0-9])時$", ":00", text), re.sub("(?<=[0-9]時)30分", "半", text)]
    for width in (1, 2):
        if date := re.search("(?:([0-9]{4})年)?([0-9]+)月([0-9]+)日", text):
            parts = (part.zfill(width) for part in date.groups() if part)
            forms.append(text.replace(date[0], "/".join(parts)))
    forms.append(re.sub("([0-9]+)分の([0-9]+)", r"\2/\1", text))
    forms += [re.sub("(?<=[0-9])対(?=[0-9])", "-", text), re.sub("(?<=[治正和成])1年", "元年", text)]
    if re.fullmatch("0[0-9]{9,10}", text):
        forms += [f"{text[:area]}-{text[area:line]}-{text[line:]}" for area, line in _TELEPHONE_GROUPS]
    for sign, said in _SIGNS.items():
        forms.append(re.sub(f"(?<=[A-Za-z]){said}(?=[A-Za-z])", sign, text))
    forms += [re.sub("^マイナス(?=[0-9])", "-", form) for form in forms]
    return list(dict.fromkeys(forms))
