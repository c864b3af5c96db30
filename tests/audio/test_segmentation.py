from itertools import pairwise, product

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from stdsearch.audio.segmentation import SoundModel, segment
from stdsearch.audio.segmentation.decoding import SOUNDS, best_path
from stdsearch.audio.segmentation.measures import PITCH, TICK, measure
from stdsearch.audio.segmentation.model import SHIPPED
from stdsearch.audio.segmentation.passages import Cutter
from stdsearch.audio.segmentation.streaming import with_margins
from stdsearch.audio.sound import RATE, Passage, Sound, Stretch
from stdsearch.cli import main
from stdsearch.errors import InputError


def found_in(*parts, model=None):
    return list(segment([np.concatenate(parts).astype(np.float32)], model))


def seconds_of(found, sound):
    stretches = [it for piece in found for it in (piece.speech if isinstance(piece, Passage) else [piece])]
    return sum(it.end - it.start for it in stretches if it.sound is sound)


def lowered(samples):
    """The examples' voices are female."""
    return resample_poly(samples, 2, 1).astype(np.float32)


def test_music_between_speech_is_marked_and_left_out_of_the_passages(studio):
    first, music, last = found_in(studio.english(), studio.music(10), studio.japanese())
    assert (music.sound, music.start, music.end) == (
        Sound.MUSIC,
        pytest.approx(8, abs=1),
        pytest.approx(18, abs=1),
    )
    assert first.start < 0.5 and 7.5 < first.end <= music.start
    assert music.end <= last.start < 18.6 and last.end > 25.5


def test_speech_over_music_is_speech(studio):
    speech, music = studio.english(0, 10), studio.music(10)
    found = found_in(speech + music * speech.std() / music.std() / 2)
    assert seconds_of(found, Sound.FEMALE) + seconds_of(found, Sound.MALE) > 8
    assert seconds_of(found, Sound.MUSIC) < 1


def test_voice_may_change_without_a_pause(studio):
    [passage] = found_in(studio.english(0, 5), lowered(studio.english(5, 8)))
    assert all(it.sound is Sound.FEMALE for it in passage.speech if it.end < 4.5)
    assert all(it.sound is Sound.MALE for it in passage.speech if it.end > 5.5)
    assert seconds_of([passage], Sound.MALE) > 4 and seconds_of([passage], Sound.FEMALE) > 3


@pytest.mark.parametrize("gain", [1, 0.02])
def test_telephone_speech_is_found_at_any_level(studio, gain):
    narrow = resample_poly(resample_poly(studio.english(), 1, 2), 2, 1)
    assert seconds_of(found_in(gain * narrow), Sound.FEMALE) > 6.5


@pytest.mark.parametrize("level", [0, 0.001, 0.1])
def test_silence_and_hiss_give_nothing(level):
    assert found_in(level * np.random.default_rng(0).normal(size=10 * RATE)) == []


@pytest.mark.parametrize("length", [0, 1, TICK - 1, TICK, 3 * TICK + 7])
def test_next_to_no_sound_gives_nothing(length):
    assert found_in(np.zeros(length)) == []


def test_size_of_the_blocks_makes_no_difference(studio):
    samples = np.concatenate([studio.english(), studio.music(6), studio.english(8, 12)]).astype(np.float32)
    whole, pieces = (
        [it.speech if isinstance(it, Passage) else it for it in segment(np.array_split(samples, count))]
        for count in (1, 37)
    )
    assert whole == pieces and len(whole) == 3


def test_passage_comes_while_the_stream_goes_on(studio):
    def endless():
        yield studio.english()
        for _ in range(20):
            yield studio.silence(1)
        raise AssertionError("It waited for more than 20 seconds of silence.")

    assert next(segment(endless())).end == pytest.approx(8, abs=0.6)


@pytest.mark.parametrize("hertz", [70, 120, 210, 480])
def test_pitch_is_found_without_its_fundamental(hertz):
    time = np.arange(RATE) / RATE
    tone = sum(np.sin(2 * np.pi * hertz * number * time) / number for number in range(2, 9)) / 10
    [ticks] = measure([tone.astype(np.float32)])
    assert 100 * 2 ** np.median(ticks[:, PITCH]) == pytest.approx(hertz, rel=0.02)


@given(st.integers(0, 2**32 - 1), st.integers(1, 7), st.integers(1, 7))
def test_online_decoding_finds_the_best_of_all_paths(seed, ticks, pieces):
    random = np.random.default_rng(seed)
    scores, costs = random.normal(size=(ticks, 3)), random.random((3, 3)) * (1 - np.eye(3))
    best = max(
        product(range(3), repeat=ticks),
        key=lambda path: scores[range(ticks), path].sum() - sum(costs[step] for step in pairwise(path)),
    )
    assert tuple(np.concatenate(list(best_path(np.array_split(scores, pieces), costs)))) == best


def test_decoding_does_not_wait_for_ever_on_a_tie():
    pieces = iter([np.zeros((5, 2))] * 10)
    assert len(next(best_path(pieces, 1 - np.eye(2), max_delay=8))) == 2
    assert len(list(pieces)) == 8


@given(st.lists(st.integers(0, 9), max_size=8), st.integers(1, 5), st.integers(0, 6))
def test_pieces_cover_every_row_once_among_its_neighbours(sizes, length, margin):
    rows = np.arange(sum(sizes))
    seen = []
    for held, piece in with_margins(np.split(rows, np.cumsum(sizes, dtype=int)), length, margin):
        assert held.tolist() == rows[max(len(seen) - margin, 0) : held[piece][-1] + 1 + margin].tolist()
        seen += held[piece].tolist()
    assert seen == rows.tolist()


@given(st.lists(st.tuples(st.sampled_from(SOUNDS), st.sampled_from([1, 5, 40, 150, 700, 2500])), max_size=8))
def test_cutting_keeps_all_speech_in_passages_that_whisper_can_hear(runs):
    labels = np.array([SOUNDS.index(sound) for sound, length in runs for _ in range(length)], int)
    cutter, found = Cutter(), []
    for first in range(0, len(labels), 100):
        piece = labels[first : first + 100]
        cutter.hear(np.repeat(np.arange(first, first + len(piece), dtype=np.float32), TICK))
        found += cutter.add(piece)
    found += cutter.finish()
    assert all(before.end <= after.start + 1e-6 for before, after in pairwise(found))
    for sound in (Sound.MALE, Sound.FEMALE):
        assert seconds_of(found, sound) == pytest.approx((labels == SOUNDS.index(sound)).sum() * TICK / RATE)
    for passage in (it for it in found if isinstance(it, Passage)):
        assert passage.speech and passage.end - passage.start <= 30
        assert passage.samples[0] == round(passage.start * RATE / TICK)


@pytest.mark.slow
def test_command_trains_a_model_that_tells_speech_from_music(studio, tmp_path):
    studio.save(tmp_path / "women/a.wav", studio.english(8, 24))
    studio.save(tmp_path / "man.wav", lowered(studio.english(8, 16)))
    studio.save(tmp_path / "tune.wav", studio.music())
    sources = [f"--female={tmp_path}/women", f"--male={tmp_path}/man.wav", f"--music={tmp_path}/tune.wav"]
    result = CliRunner().invoke(main, ["sounds", "train", *sources, "--hours=0.2", f"--out={tmp_path}/m.npz"])
    assert result.exit_code == 0, result.output
    speech, music = found_in(studio.english(), studio.music(), model=SoundModel.load(tmp_path / "m.npz"))
    assert isinstance(speech, Passage) and isinstance(music, Stretch)
    assert music.start == pytest.approx(8, abs=1.5)


@pytest.mark.parametrize(
    ("name", "message"),
    [("quiet.wav", "is silent"), ("empty", "holds no audio"), ("gone.wav", "No such file")],
)
def test_training_names_a_file_that_it_cannot_use(studio, tmp_path, name, message):
    studio.save(tmp_path / "quiet.wav", studio.silence(1))
    (tmp_path / "empty").mkdir()
    sources = [f"--{option}={tmp_path / name}" for option in ("male", "female", "music")]
    result = CliRunner().invoke(main, ["sounds", "train", *sources, f"--out={tmp_path}/m.npz"])
    assert result.exit_code == 1 and name in result.output and message in result.output


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer stdsearch"),
        ({"sound0": np.zeros((3, 3))}, "damaged"),
        ({"format": "x"}, "damaged"),
    ],
)
def test_model_of_another_version_or_shape_is_refused(tmp_path, change, message):
    with np.load(SHIPPED) as arrays:
        np.savez(tmp_path / "m.npz", **dict(arrays) | change)
    with pytest.raises(InputError, match=message):
        SoundModel.load(tmp_path / "m.npz")


def test_model_that_was_cut_short_is_refused(tmp_path):
    (tmp_path / "m.npz").write_bytes(SHIPPED.read_bytes()[:5000])
    with pytest.raises(InputError, match="damaged"):
        SoundModel.load(tmp_path / "m.npz")
