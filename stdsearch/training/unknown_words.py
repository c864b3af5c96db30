"""Labels slots by the references: which lie in words that no recogniser can write."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdsearch.network.hypothesis import WORD_START, hypotheses
from stdsearch.network.segment import Track
from stdsearch.network.transition import aligned_to
from stdsearch.phonetics.lettering import letters
from stdsearch.query.spoken import unflagged
from stdsearch.selection.compacting import slotted
from stdsearch.selection.slots import Slots
from stdsearch.support.arrays import Bytes, Flags, Floats, Ints
from stdsearch.training.corpus import Corpus

_LEAST_OVERLAP = 0.8
_RARE = -4.5


@dataclass(frozen=True, slots=True)
class Labelled:
    """One channel. `regions` has the slots of each run of unknown words: those that it covers by 80%.

    A run that covers none so far has the one that it covers most. `helps` (R, S) is where a row is closer
    than the best one to the sounds of a rare word.
    """

    track: Track
    slots: Slots
    is_subword: Flags
    regions: list[Ints]
    labels: Ints
    helps: Flags

    def region_scores(self, scores: Floats) -> list[float]:
        return [scores[region].max() for region in self.regions]


def vocabulary_of(corpus: Corpus) -> set[str]:
    """A recogniser's dictionary is seldom known, so a word counts as known if any of them ever wrote it."""
    transcripts = (it for recording in corpus.recordings for it in recording.transcripts)
    return {
        letters(text) for it in transcripts for text in corpus.language.read(it.words, corpus.lexicon).texts
    }


def label(corpus: Corpus, vocabulary: set[str]) -> Iterator[Labelled]:
    language = corpus.language
    for recording in corpus.recordings:
        references = [it for it in corpus.references if it.recording == recording.id]
        tracks = list(slotted(recording, language, corpus.lexicon))
        for track, slots, is_subword in tracks:
            own = references if len(tracks) == 1 else [it for it in references if it.channel == track.channel]
            if len(own) != 1 or not (paths := hypotheses(own[0], language, corpus.lexicon)):
                continue
            said, bins = aligned_to(slots.network, paths[0], language)
            slot_of = np.searchsorted(slots.edges, bins, side="right").clip(1, len(slots)) - 1
            word_of = (np.cumsum(said >= WORD_START) - 1).clip(0)
            keys = [letters(text) for text in paths[0].texts]
            # A number is written in many ways, but is no unknown word.
            is_unknown = np.array([key.isalpha() and key not in vocabulary for key in keys])[word_of]
            is_rare = np.array([language.commonness(key) < _RARE for key in keys])[word_of] & (said != 0)
            regions, labels = _regions(_without_tails(is_unknown, said), slot_of, len(slots))
            yield Labelled(track, slots, is_subword, regions, labels, _helps(slots, said, slot_of, is_rare))


def _without_tails(is_unknown: Flags, said: Bytes) -> Flags:
    """Bins after an unknown word's last phoneme are not part of it."""
    spoken = np.flatnonzero(said)
    following = spoken[np.searchsorted(spoken, np.arange(len(said))).clip(0, len(spoken) - 1)]
    return is_unknown & is_unknown[following] & (np.arange(len(said)) <= spoken[-1])


def _regions(is_unknown: Flags, slot_of: Ints, count: int) -> tuple[list[Ints], Ints]:
    overlap = np.bincount(slot_of, is_unknown, count) / np.bincount(slot_of, minlength=count).clip(1)
    regions, labels = [], np.zeros(count, np.int64)
    for first, stop in np.flatnonzero(np.diff(is_unknown, prepend=False, append=False)).reshape(-1, 2):
        touched = np.unique(slot_of[first:stop])
        covered = touched[overlap[touched] >= _LEAST_OVERLAP]
        labels[covered], labels[covered[:1]] = 2, 1
        regions.append(covered if len(covered) else touched[[overlap[touched].argmax()]])
    return regions, labels


def _helps(slots: Slots, said: Bytes, slot_of: Ints, is_rare: Flags) -> Flags:
    helps, best = np.zeros(slots.support.shape, bool), slots.best_rows
    edges = np.searchsorted(slot_of, np.arange(len(slots) + 1))
    for slot in np.unique(slot_of[is_rare]).tolist():
        truth = unflagged(said[edges[slot] : edges[slot + 1]].tobytes()).replace(b"\0", b"")
        heard = [unflagged(slots.sounds(row, slot, slot + 1)) for row in range(len(helps))]
        errors = np.array([Levenshtein.distance(truth, sounds) for sounds in heard])
        helps[:, slot] = errors < errors[best[slot]]
    return helps
