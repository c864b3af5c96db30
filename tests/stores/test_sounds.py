"""The embedded store's index by sound. Each kernel is compared with a plain version."""

import random

import numpy as np
import pytest
from hypothesis import given, settings

from stdsearch import Archive, Term
from stdsearch.network.hypothesis import WORD_START
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.query.spoken import Query
from stdsearch.stores.embedded import candidates, postings, runs
from stdsearch.stores.embedded import vocabulary as aligning
from stdsearch.stores.embedded.postings import GONE, Run
from stdsearch.stores.embedded.sounds import Part, Sounds
from stdsearch.stores.embedded.windows import windows_of
from tests.network.speech import VOCABULARY, small_segments
from tests.samples import places, write_words

IS_VOWEL = np.arange(64) % 2 == 0


def sound_of(phonemes):
    return sum(int(it) << 6 * place for place, it in enumerate(reversed(phonemes)))


def plain_endings(term, word):
    """The word's gain for each end in the term, and its best where it goes on past the term."""
    row, past = [0] * (len(term) + 1), 0
    for heard in word:
        new = [aligning.OVERHANG]
        for place, said in enumerate(term):
            differs = aligning.AKIN if IS_VOWEL[said] == IS_VOWEL[heard] else aligning.UNLIKE
            step = aligning.MATCH if said == heard else differs
            new.append(
                max(row[place] + step, row[place + 1] + aligning.INSERTION, new[-1] + aligning.DELETION)
            )
        row, past = new, max(past, new[-1] + aligning.OVERHANG)
    return row, past


def assert_gains_are_exact(length, seed):
    generator = random.Random(seed)
    term = generator.choices([1, 2, 3, 62], k=length)
    drawn = (generator.choices([1, 2, 3, 4, 62], k=generator.randint(1, 10)) for _ in range(900))
    words = dict(sorted({0: [], **{sound_of(it): it for it in drawn}}.items()))
    gains = aligning.Vocabulary(np.array([*words]), IS_VOWEL).gains(np.array(term, np.uint8))
    for number, word in enumerate(words.values()):
        (ending, past), (beginning, ahead) = plain_endings(term, word), plain_endings(term[::-1], word[::-1])
        assert gains.ending[:, number].tolist() == ending
        assert gains.beginning[::-1, number].tolist() == beginning
        assert gains.best[number] == max(*ending, *beginning, past, ahead)


@pytest.mark.parametrize("length", [1, 2, 7, aligning.LONGEST_PATTERN])
def test_gains_agree_with_the_plain_dp(length):
    assert_gains_are_exact(length, length)


@settings(max_examples=50)
@given(small_segments())
def test_windows_are_each_rows_words_in_threes(segment):
    expected = set()
    for row in segment.cells:
        bins = np.flatnonzero(row)
        words = [it for it in np.split(bins, np.flatnonzero(row[bins] >= WORD_START)) if len(it)]
        parts = [part for word in words for part in equal_parts(word)]
        sounds = [0, *(sound_of(row[it] & PHONEME_MASK) for it in parts), 0]
        expected |= {(*sounds[at : at + 3], it[0]) for at, it in enumerate(parts)}
    assert sorted(map(tuple, windows_of(segment.cells.copy()).tolist())) == sorted(expected)


def equal_parts(word):
    return [part[::-1] for part in np.array_split(word[::-1], -(-len(word) // 10))][::-1]


def test_long_word_is_held_in_parts():
    cells = np.array([[WORD_START | 1, *range(2, 24)]], np.uint8)
    assert windows_of(cells)[:, 1].tolist() == [*map(sound_of, equal_parts(np.arange(1, 24)))]


def listed(run):
    own = run.directory
    return sorted(
        (
            own.slots[posting & postings.SEGMENT_MASK],
            sound,
            *(
                own.sounds[posting >> it & postings.SOUND_MASK]
                for it in (postings.BEFORE_SHIFT, postings.AFTER_SHIFT)
            ),
            posting >> postings.SEGMENT_BITS & postings.BIN_MASK,
        )
        for sound, posting in zip(np.repeat(own.sounds, own.counts), run.postings, strict=True)
    )


def test_merged_runs_equal_one_made_of_the_segments_that_are_left():
    generator = np.random.default_rng(0)
    cells = generator.integers(1, 5, (12, 2, 90)) | WORD_START * (generator.random((12, 2, 90)) < 0.3)
    windows = [windows_of(it) for it in cells.astype(np.uint8)]
    parts = [Run.of(np.arange(first, first + 4), windows[first : first + 4]) for first in (0, 4, 8)]
    parts[0].directory.slots[1] = parts[2].directory.slots[:] = GONE
    left = [0, 2, 3, 4, 5, 6, 7]
    merged, fresh = Run.merged(parts), Run.of(np.array(left), [windows[it] for it in left])
    assert listed(merged) == listed(fresh)
    assert merged.directory.sounds.tolist() == fresh.directory.sounds.tolist()


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Written in many steps, so that runs merge. A misheard name is in every tenth recording."""
    folder, generator = tmp_path_factory.mktemp("crowded"), random.Random(0)
    with Archive(folder / "a.db") as archive:
        for number in range(30):
            words = generator.choices(VOCABULARY, k=1500)
            words[700:702] = ["lick", "tin", "stein"] if number % 10 == 9 else []
            write_words(folder / f"{number}" / f"r{number}.jsonl", " ".join(words))
            archive.index({"asr": folder / f"{number}"}, language="en", processes=1)
        archive.delete(["r3", "r19"])
        yield archive


def test_name_in_three_words_is_found_on_a_small_budget(crowded, monkeypatch):
    monkeypatch.setattr(candidates, "LEAST_POSTINGS", 100)
    whole = crowded.search("Liechtenstein", exhaustive=True)
    assert places(crowded.search("Liechtenstein")) == places(whole) == [("r29", 700), ("r9", 700)]


def test_cursor_hands_out_every_segment_once(crowded):
    query = Query.of(Term("Liechtenstein"), language_for("en"), crowded.lexicon())
    with crowded.store.snapshot() as snapshot:
        (cursor,) = snapshot.candidates([query], 10)
        pages = [cursor.first]
        while len(page := cursor.further(100)):
            pages.append(page)
    seen = [place for page in pages for place in zip(page.tracks, page.first_bins, strict=True)]
    assert len(seen) == len(set(seen)) == crowded.status().segments


def test_runs_stay_few_and_keep_nothing_of_what_was_deleted(crowded):
    with crowded.store._database.reading() as connection:
        slots = [runs.directory(connection, number).slots for number, _, _ in runs.stamps(connection)]
    assert len(slots) <= 5
    assert GONE not in np.concatenate(slots)
    assert crowded.check() == []


def archive_of(generator, segments, run_count):
    """Random words in some runs, and each segment's windows."""
    starts = WORD_START * (generator.random((segments, 1, 60)) < 0.3)
    windows = [windows_of(it) for it in (generator.integers(1, 5, starts.shape) | starts).astype(np.uint8)]
    made = [
        Run.of(own, [windows[it] for it in own]) for own in np.array_split(np.arange(segments), run_count)
    ]
    return Sounds("en", [Part(0, it.directory, runs.as_rows(it.postings)) for it in made]), windows


def plain_score(windows, gains, sounds, size):
    """The best sum of a word's gain and those of its neighbours, where they meet it in the term."""
    best = 0
    for before, own, after in np.searchsorted(sounds, windows[:, :3]):
        ending, beginning, gain = gains.ending[:, own], gains.beginning[:, own], int(gains.best[own])
        stop = next((at for at in range(size) if ending[at] == gain), size)
        first = max((at for at in range(stop) if beginning[at] == gain), default=0)
        whole = gain + max(gains.ending[first, before], 0) + max(gains.beginning[stop, after], 0)
        if gain >= aligning.MATCH and whole >= aligning.MATCH * min(size // 3 + 1, 3):
            best = max(best, whole)
    return best


@pytest.mark.parametrize("size", [2, 6, 9, 14])
def test_segment_scores_its_best_window_and_more_only_for_a_term_that_outlasts_one(size):
    generator = np.random.default_rng(size)
    sounds, windows = archive_of(generator, 90, 3)
    pattern = generator.integers(1, 5, size).astype(np.uint8)
    gains, vocabulary = sounds.vocabulary.gains(pattern), sounds.vocabulary.sounds
    expected = np.array([1 + plain_score(it, gains, vocabulary, size) for it in windows])
    scores = candidates.scored(None, sounds, pattern, budget=1 << 30)
    assert expected.max() > 1
    assert (
        (scores == expected).all() if size < 9 else (scores >= expected).all() and (scores > expected).any()
    )


def test_sounds_are_read_by_gain_for_their_burden_until_the_budget_is_spent():
    gains, lengths = np.array([20, 20, 20, 14, 5, 42], np.int8), np.full(6, 3, np.int8)
    burdens = np.array([4000, 100, 1000, 100, 1, 10**6])

    def read(budget):
        return candidates._worth_reading(gains, lengths, burdens, 8, budget).tolist()

    assert (read(50), read(1100), read(6000)) == ([5], [1, 2, 5], [0, 1, 2, 3, 5])
