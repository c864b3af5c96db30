"""Which documents of the user's indices a recording was read from. Its metadata keeps that under DOCUMENTS.

That field has an `Excerpt` for each recogniser that is an index, the one indexed last at the end.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, NotRequired, TypedDict

from stdsearch.transcript import DOCUMENTS, Metadata


class SourceDocument(NamedTuple):
    """`own` has the fields in which it differs from its recording, with None for those that it lacks."""

    start: float | None
    index_name: str
    id: str
    words: int
    own: Metadata


class Excerpt(TypedDict):
    """What one index gave a recording: these `fields`, and `SourceDocument`s in spoken order, as lists.

    `letters` has where each document begins, counted as in a hit's position. Indexing works it out.
    """

    fields: list[str]
    documents: list[list[Any]]
    letters: NotRequired[list[int]]


def excerpts_in(metadata: Metadata) -> dict[str, Excerpt]:
    """By recogniser."""
    found = metadata.get(DOCUMENTS) or {}
    if isinstance(found, list):  # Format 1 has a start, an index and an id for each, and no recogniser.
        return {"": Excerpt(fields=[], documents=[[*item, 0, {}] for item in found])}
    return found


def withdrawal(recognizer: str) -> Metadata:
    """The new fields of a recording whose documents have all gone from an index."""
    return {DOCUMENTS: {recognizer: Excerpt(fields=[], documents=[])}}


def overlaid(old: Metadata, new: Metadata) -> dict[str, Any]:
    """New fields replace old ones. An index's excerpt also takes away the fields that it no longer gives."""
    if not (fresh := excerpts_in(new)):
        return {**old, **new}
    excerpts = {name: excerpt for name, excerpt in excerpts_in(old).items() if name}
    dropped = {field for name in fresh if name in excerpts for field in excerpts[name]["fields"]}
    dropped -= {field for name, it in excerpts.items() if name not in fresh for field in it["fields"]}
    for name, excerpt in fresh.items():
        before = excerpts.pop(name, None)
        excerpts[name] = before if before and {**before, **excerpt} == before else excerpt
    return {key: value for key, value in old.items() if key not in dropped} | {**new, DOCUMENTS: excerpts}


def without_documents(metadata: Metadata) -> dict[str, Any]:
    return {key: value for key, value in metadata.items() if key != DOCUMENTS}


def differing_fields(metadata: Metadata) -> Iterator[Metadata]:
    """The values that some of a recording's documents have, and the recording itself has not."""
    for excerpt in excerpts_in(metadata).values():
        for document in map(SourceDocument._make, excerpt["documents"]):
            if own := {key: value for key, value in document.own.items() if value is not None}:
                yield own


def fields_at(metadata: Metadata, letters: int | None, seconds: float | None) -> dict[str, Any]:
    """A recording's fields as they are in the document at a place, and that document's index and id."""
    fields = without_documents(metadata)
    excerpt = next((it for it in reversed(excerpts_in(metadata).values()) if it["documents"]), None)
    if not excerpt:
        return fields
    documents: Sequence[list[Any]] = excerpt["documents"]
    if letters is not None and "letters" in excerpt:
        place = bisect_right(excerpt["letters"], letters)
    else:  # Stored times are rounded.
        place = bisect_right(documents, (seconds or 0) + 0.01, key=lambda document: document[0] or 0)
    document = SourceDocument(*documents[max(place - 1, 0)])
    lacking = {key for key, value in document.own.items() if value is None}
    fields = {key: value for key, value in {**fields, **document.own}.items() if key not in lacking}
    return fields | {"source_index": document.index_name, "source_id": document.id}
