"""What the letters of a word say about it, in either language."""

import re
from functools import lru_cache

from stdsearch.phonetics.spelling import spelling_tokens

_KATAKANA = re.compile("[\u30a1-\u30fa\u30fc\uff66-\uff9f]")
_HIRAGANA = re.compile("[\u3041-\u3096]")


@lru_cache(maxsize=1 << 16)
def letters(text: str) -> str:
    """Folded, without spaces or punctuation."""
    return "".join(spelling_tokens(text))


@lru_cache(maxsize=1 << 16)
def name_likeness(text: str) -> float:
    """1 for capitalised or katakana text, the way names are written; 0 for lower case or hiragana."""
    text = "".join(filter(str.isalnum, text))
    if not text:
        return 0.0
    if text[0].isupper() or text[0].islower():
        return float(not text.islower())
    return 0.5 + (len(_KATAKANA.findall(text)) - len(_HIRAGANA.findall(text))) / (2 * len(text))
