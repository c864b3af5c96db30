"""Batches and reports as bytes. Never pickle: whoever can write to Redis must not be able to run code."""

import json
from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from stdsearch.formats import TranscriptFile
from stdsearch.formats.files import Companions
from stdsearch.indexing.batches import Copy, Input
from stdsearch.indexing.report import Failure, Report
from stdsearch.selection.selector import Selector
from stdsearch.stores.protocol import Entry, Stored
from stdsearch.support.compression import compress, decompress
from stdsearch.transcript import Kind


@dataclass(frozen=True, slots=True)
class Task:
    """Work on one file that the worker reads itself. Only the handler of its kind of job knows `fields`."""

    recording: str
    file: str
    fields: Mapping[str, Any]


def encode_task(task: Task) -> bytes:
    return json.dumps(asdict(task)).encode()


def decode_task(payload: bytes) -> Task:
    return Task(**json.loads(payload))


def encode_batch(batch: Sequence[Input]) -> bytes:
    # Many lattices share one words.txt, so files refer to their companions by number.
    distinct = dict.fromkeys(file.companions for item in batch for file in item.files)
    numbers = {companions: number for number, companions in enumerate(distinct)}
    shared = [(it.symbols.decode("latin-1"), it.subsampling.decode("latin-1")) for it in numbers]
    inputs = [_fields(item, numbers) for item in batch]
    # A batch is of one job, so its inputs have the same selectors.
    selectors = {code: it.to_json() for item in batch[:1] for code, it in item.selectors.items()}
    return compress(json.dumps({"inputs": inputs, "companions": shared, "selectors": selectors}).encode())


def decode_batch(payload: bytes) -> list[Input]:
    batch = json.loads(decompress(payload))
    shared = [Companions(*(text.encode("latin-1") for text in texts)) for texts in batch["companions"]]
    selectors = {code: Selector.from_json(stored) for code, stored in batch["selectors"].items()}
    return [_input(fields, shared, selectors) for fields in batch["inputs"]]


def encode_report(report: Report) -> str:
    fields = asdict(report)
    if not report.passed_over_files:  # A submitter of an earlier release does not know the key.
        del fields["passed_over_files"]
    return json.dumps(fields)


def decode_report(text: str | bytes) -> Report:
    fields = json.loads(text)
    failures = tuple(Failure(**failure) for failure in fields["failures"])
    texts = {name: tuple(fields.get(name, ())) for name in ("warnings", "passed_over_files")}
    return Report(**fields | texts | {"failures": failures})


def _fields(item: Input, numbers: dict[Companions, int]) -> dict[str, Any]:
    # Latin-1 turns any bytes into text and back, and leaves them compressible.
    files = [
        (file.name, file.recognizer, file.recording, file.content.decode("latin-1"), numbers[file.companions])
        for file in item.files
    ]
    fields: dict[str, Any] = {
        "name": item.name,
        "files": files,
        "folders": [file.folder for file in item.files],
        "metadata": item.metadata,
        "language": item.language,
    }
    fields |= {"compact": item.compact, "kinds": item.kinds, "turn": item.turn}
    if not item.copy:
        return fields
    stored = item.copy.stored
    return {
        **fields,
        "copy": (stored.entry.to_json(), b64encode(stored.transcripts).decode(), item.copy.overwrites),
    }


def _input(fields: dict[str, Any], shared: Sequence[Companions], selectors: Mapping[str, Selector]) -> Input:
    folders = fields.get("folders") or [""] * len(fields["files"])  # An older submitter sends none.
    files = [
        TranscriptFile(name, recognizer, recording, content.encode("latin-1"), shared[number], folder)
        for (name, recognizer, recording, content, number), folder in zip(
            fields["files"], folders, strict=True
        )
    ]
    copy = None
    if "copy" in fields:
        entry, transcripts, overwrites = fields["copy"]
        copy = Copy(Stored(Entry.from_json(entry), b64decode(transcripts)), overwrites)
    kinds = {recognizer: Kind(kind) for recognizer, kind in fields["kinds"].items()}
    return Input(
        fields["name"],
        files,
        fields["metadata"],
        fields["language"],
        copy,
        fields["compact"],
        kinds,
        selectors,
        fields.get("turn"),
    )
