"""From a recording to compact segments: arc selection, then unit selection (section 3.1.2)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stdsearch.network.arcs import Unit, arcs_of
from stdsearch.network.building import build_networks
from stdsearch.network.encoding import SegmentBatch, lay_out
from stdsearch.network.segment import Segment, Track, cut
from stdsearch.network.votes import count_arcs
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.selection.arcs import kept_by_kind, kept_by_worth, with_arcs
from stdsearch.selection.selector import Selector
from stdsearch.selection.slots import Slots
from stdsearch.support.arrays import Flags
from stdsearch.transcript import Kind, Recording


def slotted(
    recording: Recording, language: Language, lexicon: Lexicon
) -> Iterator[tuple[Track, Slots, Flags]]:
    """Each channel's slots, and which of its rows write only subwords."""
    subword = {it.recognizer for it in recording.transcripts if it.kind in (Kind.SYLLABLE, Kind.FRAGMENT)}
    for track, network in build_networks(recording, language, lexicon):
        yield track, Slots.of(network), np.array([row.recognizer in subword for row in network.rows])


def build_compact_segments(
    recording: Recording, language: Language, lexicon: Lexicon, selector: Selector
) -> list[Segment]:
    kind_of = {it.recognizer: it.kind for it in recording.transcripts}
    segments = []
    for track, slots, is_subword in slotted(recording, language, lexicon):
        scores = selector.scores(slots, language, is_subword)
        kinds = np.array([kind_of[row.recognizer] for row in slots.network.rows])
        if len(set(kinds)) > 1:
            is_kept = kept_by_kind(kinds != Kind.WORD, scores, selector.unknown_from)
            is_kept[kinds == Kind.FRAGMENT] = True  # They help known and unknown terms alike.
        else:
            is_kept = kept_by_worth(slots, selector.worth(slots, scores), selector.keep_from)
        segments += compacted(track, slots, is_kept, scores >= selector.phonemes_from)
    return segments


def compacted(track: Track, slots: Slots, is_kept: Flags, needs_phonemes: Flags) -> list[Segment]:
    """Segments with the arcs that are kept (R, S), in syllables unless some slot (S,) needs phonemes."""
    network, is_left = with_arcs(slots, is_kept)
    network = replace(network, times=network.times.round(1))  # Hundredths of a second compress badly.
    by_bin = np.repeat(needs_phonemes, np.diff(slots.edges))[is_left]
    return [
        replace(it, by_syllable=not by_bin[it.first_bin : it.stop_bin].any()) for it in cut(network, track)
    ]


def arcs_in(segment: Segment, first: int = 0) -> int:
    """The arcs from bin `first` on, empty ones included, in the segment's own unit."""
    if not segment.by_syllable:
        return count_arcs(segment, first)
    arcs = arcs_of(SegmentBatch([lay_out(segment)]), Unit.SYLLABLE)
    return int((np.diff(arcs.bins) + (arcs.empty > 0))[arcs.firsts >= first].sum())
