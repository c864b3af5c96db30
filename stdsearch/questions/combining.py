"""Decides a query for one recording, from its terms' hits."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from stdsearch.errors import UsageError
from stdsearch.query.tree import And, Expression, Near, Not, Or, Said, Scope, Written
from stdsearch.search.hits import Hit
from stdsearch.stores.protocol import Entry
from stdsearch.support.arrays import Flags

MOST_PAIRS = 100_000
"""In one recording, for a NEAR inside another."""
_PAIRS_AT_ONCE = 1_000_000
_ROUNDING = 1e-6

Span = frozenset[int]
"""Mentions that belong together, by their number in the recording."""


class Outcome(NamedTuple):
    """`holds` is None where the recording `lacks` what a condition needs, and the rest does not settle it."""

    holds: bool | None
    spans: Sequence[Span] = ()
    lacks: str = ""


def unscoped(leaf: Said | Written) -> Said | Written:
    return replace(leaf, scope=Scope())


@dataclass(frozen=True, slots=True)
class Mentions:
    """A recording's `hits`, and the numbers of each term's. `word_starts` has, for each channel, the
    letters ahead of each word, where the query counts words."""

    entry: Entry
    hits: Sequence[Hit]
    of_term: Mapping[Said | Written, Sequence[int]]
    word_starts: Mapping[str | None, Sequence[int]]

    def decide(self, node: Expression, *, in_pairs: bool = False) -> Outcome:
        """A NEAR gives its spans `in_pairs` only where another will measure from them."""
        match node:
            case Said() | Written():
                return self._scoped(self.of_term.get(unscoped(node), ()), node.scope)
            case Not(part):
                inner = self.decide(part)
                return inner if inner.holds is None else Outcome(not inner.holds)
            case And(parts):
                return _joined([self.decide(part) for part in parts], settled_by=False)
            case Or(parts):
                return _joined([self.decide(part, in_pairs=in_pairs) for part in parts], settled_by=True)
            case Near():
                return self._near(node, in_pairs)
        raise TypeError(node)

    def _scoped(self, numbers: Sequence[int], scope: Scope) -> Outcome:
        kept, lacks = [], ""
        for number in numbers:
            hit, end = self.hits[number], self.entry.seconds
            tests: dict[str, bool | None] = {}
            if scope.speaker is not None:
                tests["speakers"] = hit.speaker == scope.speaker if self.entry.speakers else None
            if scope.channel is not None:
                tests["channels"] = None if hit.channel is None else hit.channel == scope.channel
            if (scope.first, scope.last) != (None, None):
                tests["times"] = (
                    None
                    if hit.start is None or hit.end is None
                    else (scope.first is None or hit.start <= scope.first)
                    and (scope.last is None or end - hit.end <= scope.last + _ROUNDING)
                )
            if all(tests.values()):
                kept.append(frozenset([number]))
            elif False not in tests.values():
                lacks = next(name for name, passed in tests.items() if passed is None)
        return Outcome(True if kept else None if lacks else False, kept, lacks)

    def _near(self, node: Near, in_pairs: bool) -> Outcome:
        left, right = self.decide(node.left, in_pairs=True), self.decide(node.right, in_pairs=True)
        if left.holds is False or (right.holds is False and node.is_negated):
            return left
        if right.holds is False:
            return right
        numbers = {number for side in (left, right) for span in side.spans for number in span}
        is_untimed = node.unit == "seconds" and any(self.hits[number].start is None for number in numbers)
        lacks = "times" if is_untimed else left.lacks or right.lacks
        if is_untimed or not (left.holds and right.holds) or (node.is_negated and right.lacks):
            return Outcome(None, (), lacks)
        spans: dict[Span, None] = {}
        step, others = max(1, _PAIRS_AT_ONCE // len(right.spans)), self._extents(right.spans, node)
        for first in range(0, len(left.spans), step):
            own = left.spans[first : first + step]
            close = _close(self._extents(own, node), others, node)
            spans |= dict.fromkeys(_spans(own, right.spans, close, node, in_pairs))
            if len(spans) > MOST_PAIRS:
                raise _too_many()
        return Outcome(True if spans else None if lacks else False, [*spans], lacks)

    def _extents(self, spans: Sequence[Span], node: Near) -> np.ndarray:
        """(4, S): each span's start, end, channel, and a number that only the same mention shares."""
        channels = [*self.word_starts]
        extents = []
        for span in spans:
            hits = [self.hits[number] for number in span]
            if node.unit == "seconds":
                ends, channel = [(hit.start or 0.0, hit.end or 0.0) for hit in hits], 0.0
            else:
                ends = [self._words_of(hit) for hit in hits]
                own = {hit.channel for hit in hits}
                channel = channels.index(own.pop()) if len(own) == 1 else np.nan
            same = hash(frozenset(hit.id for hit in hits)) % 2**50
            extents.append((min(it[0] for it in ends), max(it[1] for it in ends), channel, same))
        return np.array(extents).T

    def _words_of(self, hit: Hit) -> tuple[float, float]:
        starts, letters = self.word_starts[hit.channel], hit.position.letters if hit.position else 0
        return bisect_left(starts, letters), bisect_left(starts, letters + len("".join(hit.heard.split())))


def _close(left: np.ndarray, right: np.ndarray, node: Near) -> Flags:
    (start, end, channel, mention), (other_start, other_end, other_channel, other) = left[:, :, None], right
    gap = np.maximum(start, other_start) - np.minimum(end, other_end)
    close = (gap <= node.distance + _ROUNDING) & (channel == other_channel) & (mention != other)
    return close & (start < other_start) & (end <= other_end) if node.is_ordered else close


def _spans(
    left: Sequence[Span], right: Sequence[Span], close: Flags, node: Near, in_pairs: bool
) -> Iterable[Span]:
    if node.is_negated:
        return compress(left, np.ravel(~close.any(axis=1)))
    if not in_pairs:
        return [*compress(left, np.ravel(close.any(axis=1))), *compress(right, np.ravel(close.any(axis=0)))]
    if np.count_nonzero(close) > MOST_PAIRS:
        raise _too_many()
    return (left[one] | right[other] for one, other in np.argwhere(close).tolist())


def _too_many() -> UsageError:
    return UsageError(f"A NEAR inside another finds over {MOST_PAIRS:,} pairs in one recording. Narrow it.")


def _joined(outcomes: Sequence[Outcome], *, settled_by: bool) -> Outcome:
    """Kleene's logic: a part that cannot be decided matters only where the others leave the answer open."""
    values, lacks = {it.holds for it in outcomes}, next((it.lacks for it in outcomes if it.lacks), "")
    holds = settled_by if settled_by in values else None if None in values else not settled_by
    spans = dict.fromkeys(span for it in outcomes for span in it.spans) if holds else {}
    return Outcome(holds, [*spans], "" if holds is False else lacks)
