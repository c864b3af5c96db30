"""The two kinds of document: a manifest for each recording, and its segments, all on one shard.

A search reads only `payload`. A segment's is its revision and its encoded network. A manifest's is JSON.
"""

import hashlib
import json
from base64 import b64decode, b64encode
from binascii import a2b_base64
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import lru_cache

from stdsearch.network.encoding import encode
from stdsearch.network.segment import Segment
from stdsearch.phonetics import language_for
from stdsearch.phonetics.spelling import spelling_key
from stdsearch.stores.cluster.client import Action, Json
from stdsearch.stores.cluster.tokens import segment_tokens
from stdsearch.stores.protocol import Entry, Stored, Update

_word_key = lru_cache(maxsize=1 << 16)(spelling_key)


def key_of(recording: str) -> str:
    """A manifest's id, and the routing value of all the recording's documents."""
    return hashlib.sha256(recording.encode()).hexdigest()[:32]


@dataclass(frozen=True, slots=True)
class Fence:
    """Hides a revision's segments while they are being written (`is_open`) or removed.

    After `expires`, in seconds from 1970, its writer is taken for dead and anyone may clear it away.
    """

    segments: int
    expires: float
    is_open: bool


@dataclass(frozen=True, slots=True)
class Manifest:
    """A recording's live form, if it has one, and the fences around its other revisions."""

    key: str
    stored: Stored | None = None
    fences: Mapping[str, Fence] = field(default_factory=dict)
    version: Json | None = None

    @property
    def revision(self) -> str | None:
        return self.stored.entry.revision if self.stored else None

    @classmethod
    def from_reply(cls, reply: Json) -> "Manifest":
        if not reply["found"]:
            return cls(reply["_id"])
        source = reply["_source"]
        stored = (
            Stored(Entry.from_json(source["entry"]), b64decode(source["transcripts"]))
            if "entry" in source
            else None
        )
        fences = {revision: Fence(**fence) for revision, fence in source.get("fences", {}).items()}
        return cls(reply["_id"], stored, fences, version_in(reply))

    def save(self) -> Action:
        """The action that stores this manifest, unless another has been stored since it was read."""
        target = {"_id": self.key, "routing": self.key, **(self.version or {})}
        if not self.stored and not self.fences:
            return Action("delete", target)
        entry = self.stored.entry if self.stored else None
        payload = {
            "hidden": list(self.fences),
            "id": entry and entry.id,
            "metadata": entry and entry.metadata,
        }
        document: Json = {"payload": b64encode(json.dumps(payload).encode()).decode()}
        if self.fences:
            document |= {
                "fenced": True,
                "fences": {name: asdict(fence) for name, fence in self.fences.items()},
            }
        if self.stored and entry:
            document |= _filter_fields("recording", entry)
            if entry.switched:
                document["language"] = [entry.language, *_switches(entry)]
            document |= {
                name: getattr(entry, name)
                for name in ("speakers", "recognizers", "seconds", "segments", "arcs")
            }
            document |= {"entry": entry.to_json(), "transcripts": b64encode(self.stored.transcripts).decode()}
        return Action("index" if self.version else "create", target, document)


def version_in(reply: Json) -> Json:
    return {"if_seq_no": reply["_seq_no"], "if_primary_term": reply["_primary_term"]}


def segment_writes(update: Update, repeats_tokens: bool = False) -> Iterator[Action]:
    entry = update.stored.entry
    shared = _filter_fields("segment", entry)
    targets = _segment_targets(key_of(entry.id), entry.revision, len(update.segments))
    for target, segment in zip(targets, update.segments, strict=True):
        yield Action("index", target, shared | _segment_fields(segment, entry, repeats_tokens))


def segment_deletions(key: str, revision: str, count: int) -> Iterator[Action]:
    return (Action("delete", target) for target in _segment_targets(key, revision, count))


def payload_of(hit: Json) -> bytes:
    return a2b_base64(hit["fields"]["payload"][0] + "==")  # Doc values come without padding.


def _switches(entry: Entry) -> list[str]:
    """Such as "en ja 3", for three Japanese segments of an English recording. It needs no new field."""
    return [f"{entry.language} {code} {count}" for code, count in entry.switched.items()]


def sizes_in(buckets: Iterable[Json]) -> dict[str, int]:
    """Each language's number of segments, from the manifests' sums by `language`."""
    sizes: Counter[str] = Counter()
    for bucket in buckets:
        own, *switch = bucket["key"].split()
        if switch:
            moved = int(switch[1]) * bucket["doc_count"]
            sizes.update({own: -moved, switch[0]: moved})
        else:
            sizes[own] += round(bucket["segments"]["value"])
    return {code: size for code, size in sorted(sizes.items()) if size}


def _segment_targets(key: str, revision: str, count: int) -> Iterator[Json]:
    return ({"_id": f"{revision}-{number}", "routing": key} for number in range(count))


def _filter_fields(kind: str, entry: Entry) -> Json:
    return {
        "kind": kind,
        "recording": entry.id,
        "language": entry.language,
        "date": entry.date,
        "labels": entry.labels,
    }


def _segment_fields(segment: Segment, entry: Entry, repeats_tokens: bool) -> Json:
    language = language_for(segment.track.language)
    lines = segment.lines(language.separator)
    start, end = segment.seconds(0, segment.cells.shape[1])
    return {
        "language": language.code,
        "channel": segment.track.channel,
        "start": start,
        "end": end,
        "speakers": segment.speakers,
        "text": lines[0] if lines else "",
        f"{language.code}_written": [_written(line) for line in lines],
        **segment_tokens(segment, repeated=repeats_tokens),
        "payload": b64encode(entry.revision.encode() + encode(segment, entry.compact)).decode(),
    }


def _written(line: str) -> str:
    """The line's spelling key. English words recur, so theirs are remembered."""
    return " ".join(filter(None, map(_word_key, line.split()))) if line.isascii() else spelling_key(line)
