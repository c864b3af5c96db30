"""The analysers and their data, each loaded silently on first use."""

import contextlib
import importlib
import io
import mmap
import os
import re
import threading
from functools import cache
from pathlib import Path
from typing import Any

_loading = threading.Lock()
_per_thread = threading.local()


@cache
def _pyopenjtalk(module: str = "") -> Any:
    # It prints a notice when onnxruntime is missing, and standard output is for results.
    with _loading, contextlib.redirect_stdout(io.StringIO()):
        return importlib.import_module("pyopenjtalk" + module)


@cache
def open_jtalk() -> Any:
    """MeCab with OpenJTalk's dictionary and number rules. It takes a lock of its own for each call.

    The instance is ours, so a user dictionary that the host program loads cannot change an index.
    """
    return _pyopenjtalk().OpenJTalk(dn_mecab=_pyopenjtalk().OPEN_JTALK_DICT_DIR)


def usual_kanji(text: str) -> str:
    """The text with old and variant kanji in their usual forms: 髙橋 gives 高橋."""
    return str(_pyopenjtalk(".utils").normalize_itaiji(text))


def dictionary_names() -> list[tuple[str, str]]:
    """People and places with their pronunciations. MeCab cannot look up a reading, so this reads its file."""
    entry = re.compile(",固有名詞,(?:人名|地域),[^,]*,\\*,\\*,([^,]+),[^,]*,([^,]+)".encode())
    path = Path(os.fsdecode(_pyopenjtalk().OPEN_JTALK_DICT_DIR), "sys.dic")
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return [(name.decode(), kana.decode()) for name, kana in entry.findall(data)]


def kanji_reading(kanji: str) -> str:
    """Unihan's reading of one kanji, or nothing."""
    return str(_pyopenjtalk("._unihan_readings_map").UNIHAN_READINGS.get(kanji, ""))


@cache
def sudachi_dictionary() -> Any:
    """Sudachi's dictionary, which has more names and more readings than OpenJTalk's."""
    import sudachipy

    return sudachipy.Dictionary()


def sudachi_words(text: str) -> list[tuple[str, str]]:
    """Sudachi's words with their readings. A word that it cannot read is its own reading."""
    # A tokenizer refuses to be used by two threads at once.
    if not hasattr(_per_thread, "tokenizer"):
        dictionary = sudachi_dictionary()
        _per_thread.tokenizer = (getattr(dictionary, "tokenizer", None) or dictionary.create)()
    return [
        (word.surface(), word.reading_form() or word.surface())
        for word in _per_thread.tokenizer.tokenize(text)
    ]


def guess_loanword(word: str) -> str:
    """kanalizer's katakana for a word of the letters a to z."""
    import kanalizer

    return kanalizer.convert(word, on_invalid_input="ignore", on_incomplete="ignore")
