"""What one look at the whole archive found of a term. Every place is judged against it.

It is taken before any filter or limit is considered, so a verdict does not depend on them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places
from stdsearch.rerank.crowd import Others
from stdsearch.rerank.fits import Variants, fit_rows
from stdsearch.rerank.words import letters_of, words_heard
from stdsearch.support.arrays import Flags

_RUNNERS_UP = 16


@dataclass(frozen=True)
class Survey:
    """The `places` worth judging among a term's first candidates, and the `ceiling` of their costs."""

    places: Places
    ceiling: float
    costs: Costs

    @classmethod
    def of(cls, found: Places, costs: Costs) -> "Survey":
        """For a term that has a pronunciation."""
        close = float(np.clip(0.025 * (len(found.query.variants[0]) - 3), 0.08, 0.3))
        table = found.table
        ceiling = float(
            table["cost"][(table["cost"] > close) & (table["row"] < 0)][:_RUNNERS_UP].max(initial=close)
        )
        return cls(found.only(_within(found, ceiling)), ceiling, costs)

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


def _within(places: Places, ceiling: float) -> Flags:
    return (places.table["cost"] <= ceiling) | (places.table["row"] >= 0)
