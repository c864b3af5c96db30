"""The ARPA text form of an n-gram model."""

import math
import re
from array import array
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from stdsearch.errors import InputError
from stdsearch.formats.files import printable
from stdsearch.lm.ngrams import Level, NGrams

_COUNT = re.compile(r"ngram\s+\d+\s*=\s*(\d+)")
_ROWS_AT_ONCE = 100_000
_CUT_SHORT = "is cut short, or is not an ARPA language model"


def write_arpa(model: NGrams, path: Path) -> None:
    """Sorted by history, as Julius requires."""
    tokens = np.array(model.tokens, object)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write("\\data\\\n")
        file.writelines(f"ngram {length}={len(it.keys)}\n" for length, it in enumerate(model.levels, 1))
        for length, level in enumerate(model.levels, 1):
            file.write(f"\n\\{length}-grams:\n")
            line = "{:.6f}\t{}\t{:.6f}\n" if length < len(model.levels) else "{:.6f}\t{}\n"
            grams = model.grams(length)
            for first in range(0, len(grams), _ROWS_AT_ONCE):
                rows = slice(first, first + _ROWS_AT_ONCE)
                texts = map(" ".join, tokens[grams[rows]].tolist())
                file.writelines(map(line.format, level.logs[rows], texts, level.backoffs[rows]))
        file.write("\n\\end\\\n")


def read_arpa(path: Path, order: int | None = None) -> NGrams:
    """Leaves the n-grams that are longer than `order` unread."""
    try:
        with path.open(encoding="utf-8-sig") as file:
            return _Reader(printable(path), file).read(order)
    except UnicodeDecodeError:
        raise InputError(printable(path), "is not an ARPA language model in UTF-8") from None
    except OSError as error:
        raise InputError(printable(path), f"cannot be read ({error.strerror})") from None


def check_complete(path: Path) -> None:
    """Reads only the end. pocketsphinx crashes on a file that is cut short, as by a broken copy."""
    try:
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 64, 0))
            if file.read().split()[-1:] != [b"\\end\\"]:
                raise InputError(printable(path), _CUT_SHORT)
    except OSError as error:
        raise InputError(printable(path), f"cannot be read ({error.strerror})") from None


class _Reader:
    def __init__(self, name: str, lines: Iterator[str]) -> None:
        self._name, self._number = name, 0
        self._lines = enumerate(lines, 1)

    def read(self, order: int | None) -> NGrams:
        while self._line() != "\\data\\":
            pass
        counts = []
        while count := _COUNT.fullmatch(line := self._line()):
            counts.append(int(count[1]))
        if not counts or not counts[0] or line != "\\1-grams:":
            raise self._error("the counts of n-grams, and then \\1-grams:, should be here")
        unigrams = sorted((self._entry(1) for _ in range(counts[0])), key=lambda it: it[1])
        logs, grams, backoffs = zip(*unigrams, strict=True)
        for [token], [following] in pairwise(grams):
            if token == following:
                raise InputError(self._name, f'"{token}" is listed twice')
        first = Level(np.arange(counts[0]), np.array(logs), np.array(backoffs))
        model = NGrams(tuple(token for [token] in grams), (first,))
        for length, size in enumerate(counts[1:order], 2):
            self._expect(f"\\{length}-grams:")
            model = NGrams(model.tokens, (*model.levels, self._level(model, length, size)))
        if len(model.levels) == len(counts):
            self._expect("\\end\\")
        return model

    def _level(self, shorter: NGrams, length: int, size: int) -> Level:
        numbers, tokens, places = array("d"), array("q"), shorter.places
        for _ in range(size):
            log, gram, backoff = self._entry(length)
            numbers.extend((log, backoff))
            try:
                tokens.extend(map(places.__getitem__, gram))
            except KeyError as error:
                raise self._error(f'"{error.args[0]}" is not among the unigrams') from None
        grams = np.array(tokens, np.int64).reshape(size, length)
        if (histories := shorter.find(grams[:, :-1])).min(initial=0) < 0:
            orphan = " ".join(shorter.tokens[it] for it in grams[histories.argmin()])
            raise InputError(self._name, f'"{orphan}" is listed, but its history is not')
        keys = histories * len(shorter.tokens) + grams[:, -1]
        ranks = np.argsort(keys)
        if len(twins := ranks[1:][np.diff(keys[ranks]) == 0]):
            twin = " ".join(shorter.tokens[it] for it in grams[twins[0]])
            raise InputError(self._name, f'"{twin}" is listed twice')
        logs, backoffs = np.array(numbers).reshape(size, 2)[ranks].T
        return Level(keys[ranks], logs, backoffs)

    def _entry(self, length: int) -> tuple[float, list[str], float]:
        fields = self._line().split()
        try:
            if len(fields) - length in (1, 2):
                backoff = float(fields[-1]) if len(fields) == length + 2 else 0.0
                # Comparisons with NaN fail too. Some tools round a logarithm to just over 0.
                if (log := float(fields[0])) < 1e-3 and backoff < math.inf:
                    return log, fields[1 : length + 1], backoff
        except ValueError:
            pass
        raise self._error(f"a {length}-gram with its logarithm should be here")

    def _expect(self, heading: str) -> None:
        if self._line() != heading:
            raise self._error(f"by the counts at the top, {heading} should be here")

    def _line(self) -> str:
        for number, line in self._lines:
            self._number = number
            if line := line.strip():
                return line
        raise InputError(self._name, _CUT_SHORT)

    def _error(self, cause: str) -> InputError:
        return InputError(self._name, cause, f"line {self._number}")
