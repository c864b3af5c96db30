import io
import os
import socket
from itertools import islice

import av
import numpy as np
import pytest

from stdsearch.audio.media import duration, read_media
from stdsearch.audio.sound import RATE
from stdsearch.errors import InputError

CODECS = {
    "wav": "pcm_s16le",
    "flac": "flac",
    "mp3": "libmp3lame",
    "aac": "aac",
    "m4a": "aac",
    "opus": "libopus",
    "webm": "libopus",
    "mkv": "ac3",
    "ts": "mp2",
}


def beep(rate=48_000, seconds=8, at=6):
    """Faint noise, with half a second of a loud tone."""
    time = np.arange(rate * seconds) / rate
    noise = np.random.default_rng(0).normal(0, 0.01, len(time))
    return noise + 0.5 * np.sin(2 * np.pi * 440 * time) * ((at <= time) & (time < at + 0.5))


def write(path, *channels, rate=48_000, codec=None, delay=0, pace=1, video=False):
    layout = {0: "mono", 1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}[len(channels)]
    with av.open(str(path), "w") as file:
        pictures = file.add_stream("mpeg4", 5, width=32, height=32) if video else None
        packets = []
        if channels:
            sound = file.add_stream(codec or CODECS[path.suffix[1:]], rate, layout=layout)
            packed = np.stack(channels, axis=1).astype(np.float32)
            for first in range(0, len(packed), 960):
                frame = av.AudioFrame.from_ndarray(packed[first : first + 960].reshape(1, -1), "flt", layout)
                frame.sample_rate, frame.pts = rate, round(first * pace) + delay * rate
                packets += sound.encode(frame)
            packets += sound.encode(None)
        if pictures:
            for number in range(60):
                picture = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))
                picture.pts = number
                packets += pictures.encode(picture)
        file.mux(sorted(packets, key=lambda it: (it.pts or 0) * it.time_base))
    return path


def test_tag_that_is_not_utf8_does_not_fail_the_file(tmp_path):
    path = write(tmp_path / "tagged.wav", beep())
    clean = path.read_bytes()
    assert b"Lavf" in clean
    expected = heard(path)
    path.write_bytes(clean.replace(b"Lavf", b"\xe9\xff\x83\x65", 1))
    np.testing.assert_array_equal(heard(path), expected)


class Unseekable(io.BytesIO):
    def seekable(self):
        return False

    def seek(self, *_):
        raise io.UnsupportedOperation


def heard(source, **options):
    return np.concatenate(list(read_media(source, **options)))


def onset(samples, after=0):
    return after + np.argmax(np.abs(samples[after * RATE :]) > 0.2) / RATE


@pytest.fixture(scope="module")
def beeps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("media")
    return {kind: write(folder / f"beep.{kind}", beep(), beep()) for kind in CODECS}


@pytest.fixture(autouse=True)
def nothing_reaches_standard_error(capfd):
    yield
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("kind", CODECS)
def test_usual_formats_come_in_seconds_of_one_channel_at_the_right_time(beeps, kind):
    blocks = list(read_media(beeps[kind], warn=pytest.fail))
    assert {(it.ndim, it.dtype.name) for it in blocks} == {(1, "float32")}
    assert max(map(len, blocks)) == RATE
    assert onset(np.concatenate(blocks)) == pytest.approx(6, abs=0.03)
    assert duration(beeps[kind]) == (None if kind == "aac" else pytest.approx(8, abs=0.1))


@pytest.mark.parametrize("kind", sorted(CODECS.keys() - {"m4a"}))
def test_stream_that_cannot_seek_is_read(beeps, kind):
    assert onset(heard(Unseekable(beeps[kind].read_bytes()), warn=pytest.fail)) == pytest.approx(6, abs=0.03)


def test_stream_is_read_no_further_than_needed(tmp_path):
    stream = Unseekable(write(tmp_path / "long.wav", beep(RATE, 120), rate=RATE).read_bytes())
    assert len(list(islice(read_media(stream), 2))) == 2
    assert stream.tell() < len(stream.getvalue()) / 10


def test_mp4_with_its_index_last_cannot_be_piped(beeps):
    with pytest.raises(InputError, match=r"standard input: this MP4 cannot be piped.*give it as a file"):
        heard(Unseekable(beeps["m4a"].read_bytes()))


@pytest.mark.parametrize("kind", ["mkv", "mp4", "ts"])
def test_audio_that_starts_late_in_a_video_keeps_the_players_time(tmp_path, kind):
    video = write(tmp_path / f"late.{kind}", beep(), codec="aac", delay=2, video=True)
    assert onset(heard(video, warn=pytest.fail)) == pytest.approx(8, abs=0.03)


@pytest.mark.parametrize("kind", sorted(CODECS.keys() - {"wav"}))
@pytest.mark.parametrize("junk", [bytes, np.random.default_rng(1).bytes], ids=["zeros", "noise"])
def test_damage_is_skipped_with_a_warning_and_later_times_hold(beeps, tmp_path, kind, junk):
    content = bytearray(beeps[kind].read_bytes())
    size = len(content) // 10
    content[3 * size : 4 * size] = junk(size)
    (damaged := tmp_path / f"damaged.{kind}").write_bytes(content)
    warnings = []
    assert onset(heard(damaged, warn=warnings.append), after=5) == pytest.approx(6, abs=0.1)
    assert warnings[0].startswith(f"{damaged}, at 0:00:0")


@pytest.mark.parametrize("kind", ["wav", "flac", "mp3", "opus", "webm", "mkv"])
def test_file_cut_short_gives_what_it_holds_and_then_says_where(beeps, tmp_path, kind):
    content = beeps[kind].read_bytes()
    (cut := tmp_path / f"cut.{kind}").write_bytes(content[: len(content) // 2])
    blocks = []
    with pytest.raises(InputError, match=rf"cut.{kind}, at 0:00:0[34].\d: it is cut short"):
        blocks.extend(read_media(cut))
    assert len(blocks) >= 3


@pytest.mark.parametrize("kind", ["aac", "ts", "mp3"])
def test_rate_and_layout_may_change_midway(tmp_path, kind):
    first = write(tmp_path / f"first.{kind}", beep(at=99), beep(at=99))
    second = write(tmp_path / f"second.{kind}", beep(24_000), rate=24_000)
    samples = heard(Unseekable(first.read_bytes() + second.read_bytes()))
    assert onset(samples) == pytest.approx(14, abs=0.15)


def test_chained_ogg_is_followed_until_its_channels_change(beeps, tmp_path):
    mono = write(tmp_path / "mono.opus", beep()).read_bytes()
    stereo = write(tmp_path / "stereo.opus", beep(at=99), beep(at=99)).read_bytes()
    assert onset(heard(Unseekable(stereo + beeps["opus"].read_bytes()))) == pytest.approx(14, abs=0.03)
    with pytest.raises(InputError, match=r"at 0:00:08.0: the audio changes here"):
        heard(Unseekable(stereo + mono))


@pytest.mark.parametrize("pace", [0.95, 1.05])
def test_timestamps_win_over_a_sound_card_that_drifts(tmp_path, pace):
    drifting = write(tmp_path / "drift.mkv", beep(), codec="pcm_f32le", pace=pace)
    assert onset(heard(drifting)) == pytest.approx(6 * pace, abs=0.11)


def test_floats_that_are_no_numbers_become_silence(tmp_path):
    samples = beep()
    samples[[100, 5000, 9000]] = np.nan, np.inf, -np.inf
    read = heard(write(tmp_path / "nan.wav", samples, codec="pcm_f32le"))
    assert np.abs(read).max() <= 1
    assert onset(read) == pytest.approx(6, abs=0.01)


def test_stereo_in_opposite_phase_does_not_cancel(tmp_path):
    assert heard(write(tmp_path / "miswired.wav", beep(), -beep())).max() == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("count", [6, 8])
def test_centre_of_surround_sound_is_heard(tmp_path, count):
    channels = [beep() * 1.8 * (number == 2) for number in range(count)]
    assert onset(heard(write(tmp_path / "film.flac", *channels))) == pytest.approx(6, abs=0.01)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("empty.wav", b"", "it is empty"),
        ("notes.txt", b"Minutes of the meeting.\n" * 400, "this is text"),
        ("notes.mp3", b"<html>Not found</html>\n", "this is text"),
        ("noise.bin", np.random.default_rng(0).bytes(9000), "not a known kind of audio"),
        ("list.m3u8", b"#EXTM3U\n#EXTINF:8,\nbeep.ts\n", "this is a playlist"),
        ("list.wav", b"ffconcat version 1.0\nfile beep.wav\n", "this is a playlist"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_media_is_named_with_the_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        heard(tmp_path / name)
    assert duration(tmp_path / name) is None


def test_folder_missing_file_silent_film_and_unfinished_mp4_each_have_their_message(beeps, tmp_path):
    (tmp_path / "cut.m4a").write_bytes(beeps["m4a"].read_bytes()[:9000])
    (tmp_path / "header.wav").write_bytes(beeps["wav"].read_bytes()[:78])
    content = beeps["wav"].read_bytes()
    (tmp_path / "odd.wav").write_bytes(content[:20] + b"\x77\x77" + content[22:])
    for path, cause in [
        (tmp_path, "this is a folder"),
        (tmp_path / "gone.wav", "No such file"),
        (write(tmp_path / "film.mp4", video=True), "no audio track"),
        (tmp_path / "cut.m4a", "cut short"),
        (tmp_path / "header.wav", "holds no audio"),
        (tmp_path / "odd.wav", "codec that is not supported"),
    ]:
        with pytest.raises(InputError, match=cause):
            heard(path)


def test_playlist_that_is_not_seen_for_one_still_opens_nothing(beeps, tmp_path, monkeypatch):
    monkeypatch.setattr("stdsearch.audio.media._HEAD_BYTES", 2)
    monkeypatch.chdir(beeps["wav"].parent)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/beep.ts"
        hls = "#EXTM3U\n#EXT-X-TARGETDURATION:8\n#EXTINF:8,\n{}\n#EXT-X-ENDLIST\n"
        for text in (hls.format(url), hls.format(beeps["ts"]), "ffconcat version 1.0\nfile beep.wav\n"):
            (playlist := beeps["wav"].with_name("list.m3u8")).write_text(text)
            with pytest.raises(InputError):
                heard(playlist)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_duration_leaves_a_named_pipe_unread(tmp_path):
    os.mkfifo(tmp_path / "live")
    assert duration(tmp_path / "live") is None
