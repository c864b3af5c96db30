"""What a store keeps beside its recordings, and the version of its format."""

import json
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, field, replace

from stdsearch.errors import StoreError
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.stores.followed import Followed
from stdsearch.stores.keys import Key
from stdsearch.stores.marks import MarkSet
from stdsearch.stores.outbox import Webhook

FORMAT_VERSION = 2


def check_format(version: int, address: str) -> None:
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{address} was written by a newer stdsearch (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade stdsearch."
        )


@dataclass(frozen=True, slots=True)
class Settings:
    """`generation` changes when the store is rebuilt. `models` has the text of a model file by language."""

    lexicon: Lexicon
    generation: str
    models: Mapping[str, str] = field(default_factory=dict)
    marks: MarkSet = field(default_factory=MarkSet)
    webhooks: Mapping[str, Webhook] = field(default_factory=dict)
    keys: tuple[Key, ...] = ()
    followed: Followed | None = None

    def with_deleted(self, change: Callable[[frozenset[str]], frozenset[str]]) -> "Settings":
        """Changes which recordings stay out of the store, if it follows an index."""
        known = self.followed
        return replace(self, followed=replace(known, deleted=change(known.deleted))) if known else self

    def to_json(self) -> str:
        fields = {"format": FORMAT_VERSION, "lexicon": self.lexicon.to_json(), "models": dict(self.models)}
        fields["webhooks"] = {name: astuple(it) for name, it in self.webhooks.items()}
        fields["keys"] = [*map(astuple, self.keys)]
        if self.followed:
            fields["followed"] = self.followed.to_json()
        return json.dumps(fields | {"marks": self.marks.to_json()}, ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str, generation: str, address: str) -> "Settings":
        fields = json.loads(text)
        check_format(fields["format"], address)
        marks = MarkSet.from_json(fields.get("marks", ()))
        webhooks = {name: Webhook(*it) for name, it in fields.get("webhooks", {}).items()}
        keys = tuple(
            Key(name, digest, tuple(where), *rest) for name, digest, where, *rest in fields.get("keys", ())
        )
        followed = Followed.from_json(fields["followed"]) if "followed" in fields else None
        lexicon = Lexicon.from_json(fields["lexicon"])
        return cls(lexicon, generation, fields["models"], marks, webhooks, keys, followed)
