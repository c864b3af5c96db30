"""What the columns of a term list hold, judged by their headings and by their cells."""

import re
import unicodedata
from collections.abc import Sequence

from rapidfuzz.fuzz import ratio

from stdsearch.formats.tables import heading

TERM = {"term", "terms", "keyword", "keywords", "query", "word", "phrase", "name", "text"}
TERM |= {"用語", "単語", "表記", "検索語", "キーワード"}
_PRONUNCIATION = re.compile(
    r"(.+_)?(pronunciations?|pronounciation|pronounced|readings?|sounds_?like|kana|yomi|furigana|phonetics?"
    r"|spoken|say_(it_)?as)(_(as|form|spelling|\(.+\)))?|.*(読み方?|よみ|ヨミ|読み?仮名|[よふ][みり]がな|フリガナ|発音)"
    r"|(.+名)?_?\(?(カナ|かな)\)?"
)
_SUBJECT = re.compile(
    r"(search_?(term|word|phrase)s?|words|phrases|names|(compan|entit)(y|ies)|person|people|spelling|display_?as"
    r"|(organi[sz]ation|product|brand|drug|customer|client|competitor|vendor|supplier|firm|item)s?)(_?name)?"
    r"|(会社|企業|組織|製品|商品|ブランド|薬品|顧客|取引先)名?|[社氏人地]名|名[前称]|語句|見出し語?|検索ワード"
)
_OTHER = re.compile(
    r"(.+_)?(type|kind|category|class|group|notes?|comments?|remarks?|description|definition|meaning|id|no\.?"
    r"|number|#|priority|status|owner|source|sector|industry|ticker|country|region|language|tags?|label|role"
    r"|count|date|alias(es)?|name)|種[別類]|分類|区分|カテゴリー?|備考|メモ|説明|意味|番号|業種|担当者?|優先度"
)
_KANA = re.compile("[ぁ-ゖァ-ー ]+")
_KANJI = re.compile("[一-鿿]")
_PHONES = re.compile(r"[A-Z]{1,2}\d?( [A-Z]{1,2}\d?){2,}")
# Consonants that respellings put for one another.
_SOUNDS = str.maketrans("bfvcgjqxzdm", "pppsssssstn", "aeiouyhw") | {ord("k"): ord("s")}

Pair = tuple[str, str]


def names_term(cell: str) -> bool:
    return heading(cell) in TERM or bool(_SUBJECT.fullmatch(heading(cell)))


def names_pronunciation(cell: str) -> bool:
    return bool(_PRONUNCIATION.fullmatch(heading(cell)))


def names_other(cell: str) -> bool:
    return bool(_OTHER.fullmatch(heading(cell)))


def could_be_said(term: str, said: str) -> bool | None:
    """Whether `said` resembles a pronunciation of `term`. None where the letters cannot tell."""
    if _KANJI.search(said):
        return False
    if _KANA.fullmatch(unicodedata.normalize("NFKC", said)):
        return True
    # Acronyms, digits and signs are not said as they are written.
    if not (said.isascii() and re.fullmatch(r"[A-Za-zÀ-ÿ .,'’-]{2,}", term)) or term.isupper():
        return None
    return ratio(_consonants(term), _consonants(said)) >= 60


def mostly_said(pairs: Sequence[Pair]) -> bool | None:
    """What more than half of the pairs that can be judged say, if anything."""
    verdicts = [could_be_said(*pair) for pair in pairs]
    alike, unalike = verdicts.count(True), verdicts.count(False)
    return None if alike == unalike else alike > unalike


def are_swapped(pairs: Sequence[Pair]) -> bool:
    if all(_KANA.fullmatch(left) for left, _ in pairs) and any(_KANJI.search(right) for _, right in pairs):
        return True
    return 2 * sum(_is_swapped(*pair) for pair in pairs) > len(pairs)


def _is_swapped(left: str, right: str) -> bool:
    if _KANA.fullmatch(unicodedata.normalize("NFKC", left)):
        return bool(_KANJI.search(right) or re.match("[A-Z]", right))
    extra = len(re.split("[ -]", left)) - len(re.split("[ -]", right))
    if extra > 0 and (_PHONES.fullmatch(left) or re.search("[a-z]-[A-Z]{2}|[A-Z]{2}-[a-z]+-", left)):
        return not _PHONES.fullmatch(right) and could_be_said(right, left) is True
    # A name has capitals and few pieces; its respelling has none and many.
    return left.isascii() and left.islower() and right != right.lower() and extra >= right.isupper()


def _consonants(text: str) -> str:
    letters = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", text).lower())
    return re.sub(r"(.)\1+", r"\1", letters.translate(_SOUNDS))
