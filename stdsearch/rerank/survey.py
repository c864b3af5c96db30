"""What one look at the whole archive found of a term. Every place is judged against it.

It is taken before any filter or limit is considered, so a verdict does not depend on them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.screening import least_costs
from stdsearch.matching.verification import CEILING, Places, long_enough, verify_screened
from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.spoken import Query
from stdsearch.rerank.crowd import Others
from stdsearch.rerank.fits import Variants, fit_rows
from stdsearch.rerank.words import letters_of, words_heard
from stdsearch.support.arrays import Flags

_RUNNERS_UP = 12  # On training data, 8 hold 99% of the matches.
_FEW_SEGMENTS = 40  # Among so few, runners-up may share one.
_SCREEN_ERROR = 0.02


@dataclass(frozen=True)
class Survey:
    """The `places` worth judging among a term's first candidates, and the `ceiling` of their costs.

    They were verified as far as `reach`, and so must any that are to be judged beside them.
    """

    places: Places
    ceiling: float
    reach: float
    costs: Costs

    @classmethod
    def of(cls, query: Query, candidates: SegmentBatch, costs: Costs) -> "Survey":
        batch, close = long_enough(query, candidates), _close(query)
        (least,) = least_costs([query], batch, costs)
        farthest = float(np.sort(least[least > close])[:_RUNNERS_UP].max(initial=close))
        reach = min(farthest + _SCREEN_ERROR, CEILING) if len(batch) > _FEW_SEGMENTS else CEILING
        found = verify_screened(query, batch, least, costs, reach)
        cost, row = found.table["cost"], found.table["row"]
        ceiling = float(cost[(cost > close) & (row < 0)][:_RUNNERS_UP].max(initial=close))
        return cls(found.only(_within(found, ceiling)), ceiling, reach, costs)

    def shortlist(self, places: Places) -> Flags:
        """Those that are written, close by sound, or no worse than the best of the rest."""
        return _within(places, self.ceiling)

    @cached_property
    def others(self) -> Others:
        return Others(self.places, self.heard)

    @cached_property
    def heard(self) -> list[str]:
        if not len(self.places):
            return []
        fits = fit_rows(self.places, Variants.of(self.places.query), self.costs.edits)
        return letters_of(words_heard(self.places, fits))


def _close(query: Query) -> float:
    return min(max(0.025 * (len(b"".join(query.variants[:1])) - 3), 0.08), 0.3)


def _within(places: Places, ceiling: float) -> Flags:
    return (places.table["cost"] <= ceiling) | (places.table["row"] >= 0)
