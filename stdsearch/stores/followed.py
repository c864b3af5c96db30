"""What a store remembers of the index that it follows."""

from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True, slots=True)
class Followed:
    """`cluster` is `http(s)://host:port[/prefix]`, without credentials. `index` may be an alias or a pattern.

    The next fields are those of `IndexSource`, and `changed` says when a document was last written.
    `deleted` has the recordings that were deleted from the store on purpose, and so stay out of it.
    Each follower draws a new `turn`, which voids what those before it have yet to write.
    `since` is when the first began, in seconds from 1970.
    """

    cluster: str
    index: str
    text: str
    id: str | None = None
    start: str | None = None
    end: str | None = None
    time_unit: float = 1.0
    speaker: str | None = None
    date: str | None = None
    keep: tuple[str, ...] = ()
    name: str = ""
    changed: str | None = None
    language: str | None = None
    compact: bool | None = None
    deleted: frozenset[str] = field(default=frozenset(), repr=False)
    turn: int = 0
    since: float = 0.0

    @property
    def url(self) -> str:
        return f"{self.cluster}/{self.index}"

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__} | {"deleted": sorted(self.deleted)}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Followed":
        return replace(cls(**fields), keep=tuple(fields["keep"]), deleted=frozenset(fields["deleted"]))
