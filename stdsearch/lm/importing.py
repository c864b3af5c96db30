"""An English word model that was made elsewhere."""

import logging
import re
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.formats.decoding import read_text
from stdsearch.formats.files import printable
from stdsearch.lm.arpa import read_arpa
from stdsearch.lm.ngrams import BEGIN, END, NGrams
from stdsearch.lm.stock import stock_model
from stdsearch.lm.units import Dictionary
from stdsearch.lm.wording import english_ways
from stdsearch.phonetics.english.phonemes import from_arpabet

STOCK = "pocketsphinx"
_log = logging.getLogger(__name__)
# Not <unk>, [noise], +breath+, or a word broken off, which would be taken for a syllable.
_WORD = re.compile(r"[^<\[+#!][^()]*(?<!-)")
_NUMBERED = re.compile(r"(?<=.)\(\d+\)$")


def import_model(source: str | Path, dictionary_file: Path | None) -> tuple[NGrams, Dictionary]:
    """An ARPA file's trigrams, or STOCK's, in lower case and with the tokens unsorted."""
    given = _read_dictionary(dictionary_file) if dictionary_file else {}
    model = stock_model() if source == STOCK else read_arpa(Path(source), order=3)
    model = _in_lower_case(model, printable(source))
    words = [token for token in model.tokens if _WORD.fullmatch(token)]
    dictionary = {word: ways for word in words if (ways := given.get(word) or english_ways(word))}
    if len(dictionary) <= len(words) / 2:
        raise InputError(printable(source), "is not a model of English words")
    if dictionary_file and (missing := len(dictionary.keys() - given.keys())):
        _log.info(
            "%s lacks %s of the model's words; they are said as usual.", printable(dictionary_file), missing
        )
    return model, dictionary


def _in_lower_case(model: NGrams, name: str) -> NGrams:
    written: dict[str, str] = {}
    for token in model.tokens:
        if token.lower() in written:
            cause = (
                f'has both "{written[token.lower()]}" and "{token}", but words must differ by more than case'
            )
            raise InputError(name, cause)
        written[token.lower()] = token
    if BEGIN not in written or END not in written:
        raise InputError(name, f"lacks {BEGIN} or {END}, which a recogniser needs")
    return NGrams(tuple(written), model.levels)


def _read_dictionary(path: Path) -> Dictionary:
    """As pocketsphinx and CMUdict write it. Stress is dropped."""
    dictionary = Dictionary()
    for number, line in enumerate(read_text(path).split("\n"), 1):
        word, *phones = line.partition(" #")[0].split() or ["#"]
        if _WORD.fullmatch(word := _NUMBERED.sub("", word).lower()) and not word.startswith(";;"):
            try:
                sounds = from_arpabet(" ".join(phone.rstrip("012").upper() for phone in phones))
            except KeyError as error:
                raise InputError(
                    printable(path), f"{error} is not an ARPAbet phoneme", f"line {number}"
                ) from None
            if not sounds:
                raise InputError(printable(path), f'"{word}" has no pronunciation', f"line {number}")
            dictionary.setdefault(word, []).append(sounds)
    return dictionary
