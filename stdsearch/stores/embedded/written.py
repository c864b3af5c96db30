"""A full-text index of what the recognisers wrote, for terms that were read another way in context.

It holds hashes, because SQLite keeps a replaced row's tokens until it next merges the index.
"""

import sqlite3
import zlib
from collections import Counter
from functools import lru_cache
from itertools import repeat

import numpy as np

from stdsearch.network.encoding import SegmentBatch
from stdsearch.network.segment import Segment
from stdsearch.phonetics import language_for
from stdsearch.phonetics.spelling import spelling_tokens
from stdsearch.query.spoken import Query
from stdsearch.stores.embedded.damage import LostError
from stdsearch.support.arrays import Ints

_ROW_BREAK = " x "


def written_tokens(segment: Segment) -> str:
    language = segment.track.language
    return _ROW_BREAK.join(
        _hashed(line, language) for line in segment.lines(language_for(language).separator)
    )


def written_slots(connection: sqlite3.Connection, query: Query) -> Ints:
    """In order."""
    phrases = " OR ".join(f'"{_hashed(text, query.language.code)}"' for text in query.spellings)
    select = "SELECT group_concat(rowid) FROM written WHERE written MATCH ?"
    (slots,) = connection.execute(select, (phrases,)).fetchone()
    return np.sort(np.fromstring(slots or "", np.int64, sep=","))


def _hashed(text: str, language: str) -> str:
    # Unspaced lines would only fill the memory of words.
    hashed = _hashed_word if language_for(language).separator else _hashed_word.__wrapped__
    return " ".join(map(hashed, text.split(), repeat(language)))


@lru_cache(maxsize=1 << 16)
def _hashed_word(word: str, language: str) -> str:
    return " ".join(map(_hashed_token, spelling_tokens(word), repeat(language)))


@lru_cache(maxsize=1 << 13)
def _hashed_token(token: str, language: str) -> str:
    """Japanese lines never recur, but their characters do."""
    return f"{zlib.crc32((language + token).encode()):x}"


def check_written(connection: sqlite3.Connection) -> None:
    """Every token of every segment is in the index. Its own check would need the write lock."""
    expected: Counter[str] = Counter()
    for (data,) in connection.execute("SELECT data FROM segments"):
        expected.update(written_tokens(SegmentBatch.decode([data])[0]).split())
    connection.execute("CREATE VIRTUAL TABLE temp.vocabulary USING fts5vocab (main, written, row)")
    if dict(connection.execute("SELECT term, cnt FROM temp.vocabulary")) != expected:
        raise LostError("words are missing from the text index")
