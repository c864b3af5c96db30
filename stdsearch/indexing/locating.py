"""Finds where each source document begins in a recording's segments. Times cannot tell: they may be equal."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdsearch.network.segment import Segment
from stdsearch.provenance import Excerpt, SourceDocument, excerpts_in
from stdsearch.support.arrays import Ints
from stdsearch.transcript import DOCUMENTS, Metadata, Recording, Transcript


def with_documents_located(recording: Recording, segments: Sequence[Segment]) -> Metadata:
    """Its metadata. Where another recogniser has divided the speech among channels, times must serve."""
    if not isinstance(recording.metadata.get(DOCUMENTS), dict):
        return recording.metadata
    excerpts = {}
    text, places = _counted_letters(segments) if len({it.track.channel for it in segments}) == 1 else ("", [])
    for name, excerpt in excerpts_in(recording.metadata).items():
        excerpts[name] = Excerpt(fields=excerpt["fields"], documents=excerpt["documents"])
        counts = [SourceDocument(*document).words for document in excerpt["documents"]]
        for transcript in recording.transcripts:
            if text and counts and transcript.recognizer == name and len(transcript.words) == sum(counts):
                excerpts[name]["letters"] = [places[it] for it in _beginnings(transcript, counts, text)]
    return {**recording.metadata, DOCUMENTS: excerpts}


def _counted_letters(segments: Sequence[Segment]) -> tuple[str, list[int]]:
    """The text by which hits are placed, and the number of each letter, with one more for its end."""
    parts, places, reached = [], list[int](), 0
    for segment in segments:
        first, letters = segment.letters_before or 0, "".join("".join(segment.words[segment.anchor]).split())
        parts.append(letters[max(reached - first, 0) :])
        places += range(max(reached, first), first + len(letters))
        reached = max(reached, first + len(letters))
    return "".join(parts), [*places, reached]


def _beginnings(transcript: Transcript, counts: Sequence[int], text: str) -> Ints:
    """In `text`, which may be another recogniser's, or lack some of the transcript's punctuation."""
    words = ["".join(word.text.split()) for word in transcript.words]
    before = np.array([0, *accumulate(map(len, words))])[[0, *accumulate(counts)][:-1]]
    own = "".join(words)
    if own == text:
        return before
    edits = Levenshtein.opcodes(own, text, score_hint=64)
    blocks = np.array([(it.src_start, it.dest_start, it.dest_end) for it in edits if it.tag != "insert"])
    source, first, stop = blocks[np.searchsorted(blocks[:, 0], before, "right") - 1].T
    return np.minimum(first + before - source, stop)
