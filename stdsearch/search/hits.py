"""What a search returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from stdsearch.provenance import fields_at
from stdsearch.transcript import Metadata

if TYPE_CHECKING:  # The command's help imports this module, and must not wait for the stores.
    from stdsearch.stores.marks import Position

HIT_FIELDS = (
    "term",
    "recording",
    "start",
    "end",
    "score",
    "match",
    "heard",
    "context",
    "speaker",
    "channel",
    "metadata",
    "id",
)


@dataclass(frozen=True, slots=True)
class Hit:
    """One place where a term may have been said. Times are seconds, or None where no recogniser gave any.

    `score` runs from 0 to 1, and `match` is the decision. `heard` is what was written there, between
    `before` and `after`. `recognized` has what each recogniser wrote. `id` stands for the term
    and the place, and survives a `reindex`. `position` is how a mark finds the place again.
    """

    term: str
    recording: str
    start: float | None
    end: float | None
    score: float
    match: bool
    heard: str
    before: str = ""
    after: str = ""
    speaker: str | None = None
    channel: str | None = None
    metadata: Metadata = field(default_factory=dict)
    recognized: Mapping[str, str] = field(default_factory=dict)
    id: str = ""
    position: "Position | None" = field(default=None, compare=False, repr=False)

    @property
    def context(self) -> str:
        return self.before + self.heard + self.after

    def with_metadata(self, fields: Metadata, letters: int | None = None) -> "Hit":
        """With those of the source document that it lies in. `letters` come before its middle word."""
        return replace(self, metadata=fields_at(fields, letters, self.start))

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in HIT_FIELDS}


class Hits(list[Hit]):
    """A page of a term's hits, best first. `truncated` is true where the limit cut matches off.

    `total` counts the hits on all pages; it may be None unless it was asked for. `next` is the cursor
    for the following page, if there is one. `warnings` names the conditions that no recording meets.
    `cursors` has, for each hit, the one that goes on after it.
    """

    def __init__(
        self,
        hits: Iterable[Hit] = (),
        *,
        truncated: bool = False,
        total: int | None = None,
        next: str | None = None,
        warnings: tuple[str, ...] = (),
        cursors: Iterable[str] = (),
    ) -> None:
        super().__init__(hits)
        self.truncated, self.total, self.next = truncated, total, next
        self.warnings, self.cursors = warnings, [*cursors]
