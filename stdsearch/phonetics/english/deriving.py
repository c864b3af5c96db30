"""`python -m stdsearch.phonetics.english.deriving` repacks pocketsphinx's English data, without loss.

The package carries its own copy because pocketsphinx needs a C compiler on some Pythons.
"""

import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from stdsearch.phonetics.english.shipped import DATA_PATH, save
from stdsearch.support.arrays import Ints

_HEADER = b"Trie Language Model\x03"
_UNIGRAM = np.dtype([("log", "<f4"), ("backoff", "<f4"), ("next", "<u4")])
_CODE_BITS = 16


def model_arrays(content: bytes) -> dict[str, NDArray[Any]]:
    """From a binary trie, whose entries are packed bit by bit."""
    if not content.startswith(_HEADER):
        raise ValueError("This is not the trigram model of pocketsphinx 5.")
    size, bigram_room, trigram_room, _ = struct.unpack_from("<4I", content, len(_HEADER))
    tables = np.frombuffer(content, "<f4", 3 << _CODE_BITS, start := len(_HEADER) + 16).reshape(3, -1)
    unigrams = np.frombuffer(content, _UNIGRAM, size + 1, start := start + tables.nbytes)
    word_bits = size.bit_length()
    widths = [word_bits, _CODE_BITS, _CODE_BITS, trigram_room.bit_length()]
    (middles, backoffs, logs, nexts), start = _columns(content, start + unigrams.nbytes, bigram_room, widths)
    (firsts, last_logs), start = _columns(content, start, trigram_room, [word_bits, _CODE_BITS])
    words = content[start + 4 :].split(b"\0")[:size]

    # Numbering words by frequency makes the gaps between them small.
    by_frequency = np.argsort(-unigrams["log"][:size], kind="stable")
    ranks = np.argsort(by_frequency)
    lasts = np.repeat(ranks, np.diff(unigrams["next"]).astype(np.int64))
    count = len(lasts)  # The header counts a few more than there are.
    bigram_order, bigrams = _branches("bigram", ranks[middles[:count]], lasts, size)
    endings = np.repeat(np.argsort(bigram_order), np.diff(nexts[: count + 1]))
    trigram_order, trigrams = _branches("trigram", ranks[firsts[: len(endings)]], endings, count)
    return {
        "words": np.frombuffer(b"\n".join(words[it] for it in by_frequency), np.uint8),
        "logs": unigrams["log"][by_frequency],
        "backoffs": unigrams["backoff"][by_frequency],
        **bigrams,
        **trigrams,
        "bigram-log-table": tables[0],
        "bigram-log-codes": logs[bigram_order].astype("<u2"),
        "bigram-backoff-table": tables[1],
        "bigram-backoff-codes": backoffs[bigram_order].astype("<u2"),
        "trigram-log-table": tables[2],
        "trigram-log-codes": last_logs[trigram_order].astype("<u2"),
    }


def _columns(content: bytes, start: int, count: int, widths: list[int]) -> tuple[list[Ints], int]:
    """The fields of `count` entries and a closing one, and where the next table starts."""
    length = ((count + 1) * sum(widths) + 7) // 8 + 8
    eights = as_strided(np.frombuffer(content, "<i8", length // 8, start), (length - 7,), (1,))
    bits, columns = np.arange(count + 1) * sum(widths), []
    for width in widths:
        columns.append(eights[bits >> 3] >> (bits & 7) & ((1 << width) - 1))
        bits += width
    return columns, start + length


def _branches(name: str, words: Ints, endings: Ints, groups: int) -> tuple[Ints, dict[str, NDArray[Any]]]:
    """The order in which the n-grams are stored, and the arrays that `trigrams.Branches` reads."""
    order = np.lexsort((words, endings))
    words, begins_group = words[order], np.diff(endings[order], prepend=-1) > 0
    return order, {
        f"{name}-counts": np.bincount(endings, minlength=groups).astype("<u4"),
        f"{name}-gaps": np.where(begins_group, words, np.diff(words, prepend=0)).astype("<u4"),
    }


def main() -> None:
    from pocketsphinx import get_model_path

    folder = Path(get_model_path("en-us"))
    dictionary = np.frombuffer((folder / "cmudict-en-us.dict").read_bytes().rstrip() + b"\n", np.uint8)
    save({"dictionary": dictionary, **model_arrays((folder / "en-us.lm.bin").read_bytes())})
    print(f"Wrote {DATA_PATH}: {DATA_PATH.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
