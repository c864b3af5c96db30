"""The keys to a store's service. A store keeps them with its settings."""

import hashlib
from dataclasses import dataclass, field

from stdsearch.query.filters import Filters


@dataclass(frozen=True, slots=True)
class Key:
    """It reaches the recordings that meet `where`, conditions of the form KEY=VALUE. Times are ISO 8601."""

    name: str
    digest: str = field(repr=False)
    where: tuple[str, ...]
    read_only: bool
    created_at: str
    revoked_at: str | None = None

    @property
    def filters(self) -> Filters:
        return Filters.of(where=self.where)


def digest_of(secret: bytes) -> str:
    """A secret has 256 random bits, so neither salt nor a slow hash would add anything."""
    return hashlib.sha256(secret).hexdigest()
