"""Hepburn and Kunrei romaji, to sounds and back."""

import re
import unicodedata

from stdsearch.phonetics.japanese.kana import PHONEMES, VOWELS
from stdsearch.phonetics.language import PHONEME_MASK, SYLLABLE_START, Sounds

_KUNREI = {"sh": "sy", "ch": "ty", "j": "zy", "shi": "si", "chi": "ti", "tsu": "tu", "fu": "hu", "ji": "zi"}
_TO_HEPBURN = {kunrei: hepburn for hepburn, kunrei in _KUNREI.items()}
_TO_HEPBURN |= {"di": "ji", "du": "zu", "dzu": "zu", "dy": "j", "jy": "j", "wo": "o"}
_KUNREI_PARTS = re.compile("(?<![sc])hu|" + "|".join(it for it in _TO_HEPBURN if it != "hu"))
_HEPBURN_PARTS = re.compile("|".join(sorted(_KUNREI, key=len, reverse=True)))
_MORA = re.compile(
    r"(?P<consonant>[kgnhbpmr]y|sh|ch|ts|[kgszjtdnhfbpmyrw])?(?P<vowel>[aiueo])"
    r"|(?P<N>nn(?![aiueoy])|n|m(?=[bmp]))|(?P<cl>(?P<double>[kgszjtdhfbpc])(?=(?P=double))|t(?=ch))"
    r"|(?P<gap>[ '’-])|."
)
_NOT_JAPANESE = re.compile("f[aieo]|w[iue]|y[ie]|(?:sh|ch|j)e|ts[aieo]")


def from_romaji(text: str) -> Sounds:
    """Nothing if the text is not romaji. A macron, a circumflex, "ou" and "oh" make a vowel long."""
    text = unicodedata.normalize("NFKD", text.strip().lower())
    text = re.sub("([aiueo])[\u0302\u0304]", r"\1\1", text)
    text = re.sub("ou|oh(?![aiueoy])", "oo", text).replace("ei", "ee")
    text = _KUNREI_PARTS.sub(lambda part: _TO_HEPBURN[part[0]], text)
    if _NOT_JAPANESE.search(text):
        return b""
    sounds = bytearray()
    for mora in _MORA.finditer(text):
        if not mora.lastgroup:
            return b""
        if not mora["gap"]:
            names = [mora["consonant"], mora["vowel"]] if mora["vowel"] else [mora.lastgroup]
            first, *rest = (PHONEMES.index(name) + 1 for name in names if name)
            sounds += bytes([first | SYLLABLE_START, *rest])
    return bytes(sounds)


def shortened(sounds: Sounds) -> str:
    """The phonemes with every long vowel short, which is all that romaji without macrons tells."""
    return re.sub(f"([{''.join(VOWELS)}])\\1+", r"\1", _letters(sounds))


def may_spell(romaji: Sounds, sounds: Sounds) -> bool:
    """Romaji may leave a long vowel unmarked, but does not mark a short one."""
    rest = iter(sounds)
    return shortened(sounds) == shortened(romaji) and all(sound in rest for sound in romaji)


def to_romaji(sounds: Sounds) -> list[str]:
    """In Hepburn and in Kunrei, with long vowels unmarked and then spelled as in kana."""
    spelled = re.sub("cl(.?)", r"\1", _letters(sounds).replace("clch", "tch")).replace("ee", "ei").lower()
    hepburn = [re.sub("([ou])\\1", r"\1", spelled), spelled.replace("oo", "ou")]
    kunrei = [_HEPBURN_PARTS.sub(lambda part: _KUNREI[part[0]], it) for it in hepburn]
    return list(dict.fromkeys(hepburn + kunrei))


def _letters(sounds: Sounds) -> str:
    return "".join(PHONEMES[(sound & PHONEME_MASK) - 1] for sound in sounds)
