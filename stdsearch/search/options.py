"""How to search."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from stdsearch.errors import UsageError

DEFAULT_LIMIT = 20


class Method(StrEnum):
    """How detections are scored."""

    RERANKED = "reranked"
    NETWORK = "network"
    TRIGRAM = "trigram"

    @classmethod
    def named(cls, name: str) -> "Method":
        if name not in list(cls):
            raise UsageError(f'There is no method "{name}". Choose from {", ".join(cls)}.')
        return cls(name)


@dataclass(frozen=True, slots=True)
class Options:
    """`limit` counts per term, and None lifts it. `all` adds the hits that are not matches.

    `exhaustive` verifies every segment instead of the store's candidates. `unit_costs` and `syllables`
    give the network method as Kanda, Itoyama and Okuno (2014) published it. `distances` is the folder of
    a CMU Sphinx acoustic model, from which the trigram method then takes its distances.
    `min_posterior` takes the method's place: it finds only the term itself, and scores it by its posterior.

    `min_score` asks for the hits from that score up, matches or not. `total` counts all hits even where the
    page is settled sooner, and `after` is the cursor that the page before gave.
    """

    method: Method = Method.RERANKED
    limit: int | None = DEFAULT_LIMIT
    all: bool = False
    exhaustive: bool = False
    unit_costs: bool = False
    syllables: bool = False
    distances: Path | None = None
    min_posterior: float | None = None
    min_score: float | None = None
    total: bool = False
    after: str | None = None

    def __post_init__(self) -> None:
        if self.limit is not None and self.limit < 1:
            raise UsageError("The limit must be at least 1, or None for no limit.")
        if (self.unit_costs or self.syllables) and self.method == Method.RERANKED:
            raise UsageError(
                "Unit costs and syllables belong to the network method. Choose it, or leave them out."
            )
        if self.min_posterior is not None and not 0 <= self.min_posterior <= 1:
            raise UsageError("The minimum posterior must be from 0 to 1.")
        if self.min_posterior is not None and self.method != Method.RERANKED:
            raise UsageError("A minimum posterior finds the term as written, by no method. Leave one out.")
        if self.min_score is not None and not 0 <= self.min_score <= 1:
            raise UsageError("The minimum score must be from 0 to 1.")
        if self.distances is not None and self.method != Method.TRIGRAM:
            raise UsageError("Only the trigram method takes distances. Choose it, or leave them out.")
