"""The trigram model that comes with pocketsphinx, whose own ARPA writer fails on it.

The file is a trie from each n-gram's last word back to its first, with entries packed bit by bit.
"""

import math
import struct
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import as_strided

from stdsearch.errors import InputError
from stdsearch.formats.files import printable
from stdsearch.lm.ngrams import Level, NGrams
from stdsearch.support.arrays import Floats, Ints

_HEADER = b"Trie Language Model\x03"
_LOG_UNIT = math.log10(1.0001)
_UNIGRAM = np.dtype([("log", "<f4"), ("backoff", "<f4"), ("next", "<u4")])
_CODE_BITS = 16


def read_trie(path: Path) -> NGrams:
    """The tokens are in the file's order."""
    content = path.read_bytes()
    if not content.startswith(_HEADER):
        raise InputError(
            printable(path), "is not the trigram model of pocketsphinx 5; reinstall pocketsphinx"
        )
    size, bigram_room, trigram_room, _ = struct.unpack_from("<4I", content, len(_HEADER))
    tables = np.frombuffer(content, "<f4", 3 << _CODE_BITS, start := len(_HEADER) + 16)
    bigram_logs, bigram_backoffs, trigram_logs = tables.reshape(3, -1).astype(float) * _LOG_UNIT
    unigrams = np.frombuffer(content, _UNIGRAM, size + 1, start := start + tables.nbytes)
    word_bits = size.bit_length()
    widths = [word_bits, _CODE_BITS, _CODE_BITS, trigram_room.bit_length()]
    (middles, backoffs, logs, nexts), start = _columns(content, start + unigrams.nbytes, bigram_room, widths)
    (firsts, last_logs), start = _columns(content, start, trigram_room, [word_bits, _CODE_BITS])
    tokens = tuple(content[start + 4 :].decode().split("\0")[:size])

    first_logs, first_backoffs = (unigrams[it][:size].astype(float) * _LOG_UNIT for it in ("log", "backoff"))
    model = NGrams(tokens, (Level(np.arange(size), first_logs, first_backoffs),))
    lasts = np.repeat(np.arange(size), np.diff(unigrams["next"]).astype(np.int64))
    used = slice(len(lasts))  # The header counts a few more than there are.
    bigrams = np.column_stack([middles[used], lasts])
    model = _with_level(model, bigrams, bigram_logs[logs[used]], bigram_backoffs[backoffs[used]])
    endings = np.repeat(bigrams, np.diff(nexts[: len(lasts) + 1]), axis=0)
    used = slice(len(endings))
    trigrams = np.column_stack([firsts[used], endings])
    return _with_level(model, trigrams, trigram_logs[last_logs[used]], np.zeros(len(endings)))


def _columns(content: bytes, start: int, count: int, widths: list[int]) -> tuple[list[Ints], int]:
    """The fields of `count` entries and a closing one, and where the next table starts."""
    length = ((count + 1) * sum(widths) + 7) // 8 + 8
    eights = as_strided(np.frombuffer(content, "<i8", length // 8, start), (length - 7,), (1,))
    bits, columns = np.arange(count + 1) * sum(widths), []
    for width in widths:
        columns.append(eights[bits >> 3] >> (bits & 7) & ((1 << width) - 1))
        bits += width
    return columns, start + length


def _with_level(model: NGrams, grams: Ints, logs: Floats, backoffs: Floats) -> NGrams:
    keys = model.find(grams[:, :-1]) * len(model.tokens) + grams[:, -1]
    ranks = np.argsort(keys)[np.count_nonzero(keys < 0) :]  # ARPA has no place for one without its history.
    return NGrams(model.tokens, (*model.levels, Level(keys[ranks], logs[ranks], backoffs[ranks])))
