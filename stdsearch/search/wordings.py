"""The distinct wordings that a search heard, with their counts."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from stdsearch.phonetics.spelling import wording_key
from stdsearch.search import order
from stdsearch.search.collecting import Describe
from stdsearch.search.heard import words_heard
from stdsearch.search.hits import Hit
from stdsearch.search.options import Options
from stdsearch.search.verdicts import Verdicts
from stdsearch.stores.marks import Mark

POSSIBLE_WORDINGS = 10
WORDING_FIELDS = ("term", "heard", "matches", "possible", "score", "verdict", "context")
_EDGES = re.compile(r'^[\s"“‘(\[「『（]+|[\s"”,.;:!?…)\]」』）、。！？，]+$')


@dataclass(frozen=True, slots=True)
class Wording:
    """One way in which the term may have been written, with the `example` that scores best.

    `matches` counts its hits that are matches, and `possible` the others. `verdict` is "right" or "wrong"
    where it has been marked.
    """

    heard: str
    matches: int
    possible: int
    example: Hit
    verdict: str | None = None

    @property
    def term(self) -> str:
        return self.example.term

    @property
    def score(self) -> float:
        return self.example.score

    @property
    def context(self) -> str:
        return self.example.context

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in WORDING_FIELDS}


class WordingTally:
    """A collector. Its memory follows the number of distinct wordings."""

    def __init__(self, options: Options) -> None:
        self._matches: Counter[str] = Counter()
        self._others: Counter[str] = Counter()
        self._best: dict[str, tuple[int, Hit]] = {}

    def add(self, verdicts: Verdicts, describe: Describe) -> None:
        grades, separator = order.grades(verdicts), verdicts.places.query.language.separator
        better: dict[str, int] = {}
        for index in np.argsort(grades, kind="stable").tolist():
            words, span = words_heard(verdicts.places, index)
            if not (key := wording_key(separator.join(words[span.start : span.stop]))):
                continue
            (self._matches if verdicts.is_match[index] else self._others)[key] += 1
            if key not in self._best or grades[index] < self._best[key][0]:
                better.setdefault(key, index)
        for (key, index), hit in zip(better.items(), describe(verdicts, [*better.values()]), strict=True):
            self._best[key] = int(grades[index]), hit

    def needs_none_from(self, recording: str) -> bool:
        return False

    def wordings(self, marks: Sequence[Mark], possible: int | None) -> list[Wording]:
        """Those with matches, the commonest first; then the best `possible` others; then the wrong ones."""
        verdicts = {wording_key(mark.heard): mark.verdict for mark in marks if not mark.id}
        found = [
            Wording(_EDGES.sub("", hit.heard), self._matches[key], self._others[key], hit, verdicts.get(key))
            for key, (_, hit) in self._best.items()
        ]
        found.sort(key=lambda it: (-it.matches, -it.score, -it.possible, it.heard))
        others = [it for it in found if not it.matches]
        return [
            *(it for it in found if it.matches),
            *[it for it in others if not it.verdict][:possible],
            *(it for it in others if it.verdict),
        ]
