"""The news that a model has gathered."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from stdsearch.errors import InputError
from stdsearch.formats.files import printable
from stdsearch.lm.folder import Version
from stdsearch.lm.sentences import fingerprint
from stdsearch.lm.storage import dump, understood

FORMAT = 1
WEIGHT, DAYS = 0.2, 30.0
DAY = 86_400


@dataclass(frozen=True, slots=True)
class News:
    """`sentences` has the Unix time when each first came. It stays for `days`, and counts for `weight`."""

    sentences: Mapping[str, int] = field(default_factory=dict)
    weight: float = WEIGHT
    days: float = DAYS

    @classmethod
    def of(cls, version: Version) -> "News":
        """Of a version that an update made."""
        with understood(path := version.path / "news.json") as fields:
            if fields["format"] > FORMAT:
                raise InputError(printable(path), "a newer stdsearch wrote this; upgrade stdsearch")
            sentences = {text: int(time) for text, time in fields["sentences"].items()}
            return cls(sentences, float(fields["weight"]), float(fields["days"]))

    def save(self, version: Version) -> None:
        fields = {"format": FORMAT, "weight": self.weight, "days": self.days, "sentences": self.sentences}
        dump(fields, version.path / "news.json")

    def joined(self, offered: Iterable[str], now: float) -> "News":
        """A sentence outlives its days while a source still offers it, or it would come back as new."""
        fresh: dict[str, str] = {}
        for sentence in offered:
            fresh.setdefault(fingerprint(sentence), sentence)
        kept = {
            sentence: time
            for sentence, time in self.sentences.items()
            if fresh.pop(fingerprint(sentence), None) or now - time <= self.days * DAY
        }
        return replace(self, sentences=kept | dict.fromkeys(fresh.values(), int(now)))
