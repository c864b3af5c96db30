"""What the dictionary says about a word, apart from its sound."""

import re
from functools import lru_cache
from typing import NamedTuple

from stdsearch.phonetics.japanese.libraries import open_jtalk
from stdsearch.phonetics.japanese.normalizing import KANJI, is_common_kanji, normalize
from stdsearch.phonetics.japanese.runs import LONGEST_RUN

COMMONEST, RAREST = -1.5, -9.0

_KANJI = re.compile(f"[{KANJI}]")
# The log10 probability of a short word of each class at an ordinary cost. MeCab's costs rank words
# within a class, and weakly, so they only adjust this.
_TYPICAL = {
    **dict.fromkeys(["助詞", "助動詞"], -1.5),
    **dict.fromkeys(["非自立", "代名詞", "連体詞"], -2.8),
    **dict.fromkeys(["数", "接尾", "接頭詞", "接続詞", "感動詞", "フィラー", "副詞可能"], -3.4),
    **dict.fromkeys(["動詞", "形容詞", "副詞"], -3.7),
    "固有名詞": -5.0,
}
_TYPICAL_NOUN = -4.1
_ORDINARY_COST = 5000
_COST_PER_DECADE = 5000
_PER_EXTRA_CHARACTER = -0.3
_PER_RARE_KANJI = -1.2


class Profile(NamedTuple):
    """`commonness` is roughly a log10 probability; `word_class` is "name", "noun" or "other"."""

    commonness: float
    is_known: bool
    word_class: str


@lru_cache(maxsize=1 << 16)
def profile(word: str) -> Profile:
    """Look up a word or a phrase, without its punctuation."""
    text = normalize(word[:LONGEST_RUN]).text[:LONGEST_RUN]
    _, morphs = open_jtalk().run_mecab_detailed(text) if text else ((), ())
    morphs = [morph for morph in morphs if any(map(str.isalnum, morph["surface"]))]
    if not morphs:
        return Profile(RAREST, False, "other")
    is_known = not any(morph["is_unknown"] for morph in morphs)
    total = sum(_log_probability(morph["features"], morph["word_cost"]) for morph in morphs)
    commonness = min(max(total, RAREST), COMMONEST) if is_known else RAREST
    if any(morph["features"][2] == "固有名詞" for morph in morphs):
        return Profile(commonness, is_known, "name")
    return Profile(commonness, is_known, "noun" if morphs[-1]["features"][1] == "名詞" else "other")


def _log_probability(fields: list[str], cost: int) -> float:
    surface, part, subpart = fields[:3]
    kanji = _KANJI.findall(surface)
    rare = sum(not is_common_kanji(letter) for letter in kanji)
    # A kanji says about as much as two kana.
    extra = max(0, len(surface) + len(kanji) - (1 if part in ("助詞", "助動詞") else 3))
    typical = _TYPICAL.get(subpart, _TYPICAL.get(part, _TYPICAL_NOUN))
    by_cost = (_ORDINARY_COST - cost) / _COST_PER_DECADE
    return typical + by_cost + extra * _PER_EXTRA_CHARACTER + rare * _PER_RARE_KANJI
