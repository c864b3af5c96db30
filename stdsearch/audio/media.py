"""Any usual audio or video file as one channel of samples, on the clock that a player shows."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain, groupby, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from stdsearch.audio.sound import RATE, Samples
from stdsearch.errors import InputError

if TYPE_CHECKING:
    from av import AudioFrame, AudioLayout, Packet
    from av.container import InputContainer

_HEAD_BYTES = 4096
_LONGEST_OGG_PAGE, _LONGEST_FRAME = 65_307, 4096
_PLAYLIST = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:#EXTM3U|ffconcat|\[playlist\]|v=0\s)")
_ADTS = re.compile(rb"\xff[\xf0\xf1\xf8\xf9]")
_TAG = re.compile(rb"ID3[\x02-\x04]\x00|APETAGEX")
# Seconds. Timestamps wander by less than the first, and a jump past the second is a new clock.
_JITTER, _LONGEST_GAP = 0.05, 3600.0
_MAX_WARNINGS = 10


def read_media(
    source: Path | BinaryIO, name: str | None = None, warn: Callable[[str], None] = lambda message: None
) -> Iterator[Samples]:
    """Blocks of up to a second. Silence stands in for what is damaged or missing, so that times hold.

    Raises InputError; for a file that is cut short, after yielding all that it holds.
    """
    name = name or (str(source) if isinstance(source, Path) else "standard input")
    with _opened(source, name) as media:
        for run, frames in groupby(_Track(media, warn).frames(), key=lambda pair: pair[0]):
            for done in range(0, run.silence, RATE):
                yield np.zeros(min(RATE, run.silence - done), np.float32)
            yield from _resampled(frame for _, frame in frames)


def duration(path: Path) -> float | None:
    """Seconds, as the file states them. None if it does not, or cannot be read."""
    try:
        if not path.is_file():  # A look into a named pipe would use it up.
            return None
        with _opened(path, str(path)) as media:
            stated = media.container.duration
            return stated / 1e6 if stated and media.container.streams.audio else None
    except (InputError, OSError):
        return None


@dataclass(frozen=True, slots=True)
class _Media:
    name: str
    container: "InputContainer"
    head: bytes
    piped: bool
    cut_short: bool


class _Pipe:
    """A stream whose first bytes have been looked at."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        # read() would hold live audio back until it had filled a buffer.
        self._head, self._read = head, getattr(rest, "read1", rest.read)

    def read(self, size: int) -> bytes:
        taken, self._head = self._head[:size], self._head[size:]
        return taken or self._read(size)


@contextmanager
def _opened(source: Path | BinaryIO, name: str) -> Iterator[_Media]:
    import av

    with ExitStack() as stack:
        try:
            file = stack.enter_context(source.open("rb")) if isinstance(source, Path) else source
            piped = not file.seekable() or file.tell() > 0
            head = file.read(_HEAD_BYTES)
            if not head:
                raise InputError(name, "it is empty")
            if _PLAYLIST.match(head):
                raise InputError(name, "this is a playlist; give the recordings that it lists instead")
            cut_short = not piped and _is_cut_short(file, head)
            try:
                # With no protocol allowed, no format can make FFmpeg open another file or a URL.
                options = {"protocol_whitelist": "none"}
                if _ADTS.match(head):  # Its parser would hide how many bytes were skipped.
                    options["fflags"] = "+noparse"
                readable = _Pipe(head, file) if piped else file
                is_old = int(av.__version__.partition(".")[0]) < 19
                # Before PyAV 19, a tag that is not UTF-8 fails the file unless this is given.
                lenient: dict[str, Any] = {"metadata_errors": "ignore"} if is_old else {}
                container = av.open(readable, "r", container_options=options, **lenient)
            except (av.FFmpegError, OSError) as error:
                raise InputError(name, _why_unreadable(head, piped)) from error
            yield _Media(name, stack.enter_context(container), head, piped, cut_short)
        except IsADirectoryError as error:
            raise InputError(name, "this is a folder, not an audio or video file") from error
        except (av.FFmpegError, OSError) as error:
            raise InputError(name, f"cannot be read ({error.strerror or error})") from error


def _is_cut_short(file: BinaryIO, head: bytes) -> bool:
    """FFmpeg takes the length of WAV and Ogg from what is there, and so never misses their ends."""
    size = file.seek(0, os.SEEK_END)
    file.seek(max(size - _LONGEST_OGG_PAGE, 0))
    _, found, page = file.read().rpartition(b"OggS\0")
    file.seek(0)
    if head.startswith(b"OggS") and found:
        return len(page) < 22 or len(page) < 22 + page[21] + sum(page[22 : 22 + page[21]])
    # Programs that write to a pipe state a size near 2 or 4 GB, for want of the real one.
    return head.startswith(b"RIFF") and size < int.from_bytes(head[4:8], "little") < 0x7FFF0000


def _why_unreadable(head: bytes, piped: bool) -> str:
    if head[4:8] == b"ftyp":
        if piped:
            return "this MP4 cannot be piped, since its index is at its end; give it as a file"
        return "this MP4 has no usable index; it is cut short, damaged or still being written"
    if not re.search(rb"[\x00-\x08\x0e-\x1a]", head):
        return "this is text, not audio or video"
    return "this is not a known kind of audio or video, or it is damaged"


@dataclass(frozen=True, slots=True, eq=False)
class _Run:
    """Frames of one shape that follow each other, after so many samples of silence."""

    silence: int
    shape: tuple[int, str, str]


class _Track:
    """Decodes the main audio track, and keeps its place in time."""

    def __init__(self, media: _Media, warn: Callable[[str], None]) -> None:
        self._media, self._warn, self._warnings = media, warn, 0
        container = media.container
        if not (tracks := container.streams.audio):
            is_text = container.format.name == "tty"
            raise InputError(media.name, _why_unreadable(b"", False) if is_text else "it has no audio track")
        if not (known := [it for it in tracks if it.codec_context]):
            raise InputError(media.name, "its audio is in a codec that is not supported; convert it to FLAC")
        self._stream = max(known, key=lambda it: bool(it.disposition & it.disposition.default))
        self._zero = (container.start_time or 0) / 1e6
        self._is_bare = container.format.name in ("mp3", "aac")
        self._clock = self._furthest = 0.0
        self._position, self._bytes, self._seconds, self._damaged = 0, 0, 0.0, False

    def frames(self) -> Iterator[tuple[_Run, "AudioFrame"]]:
        run = None
        for this, following in pairwise(chain(self._decoded(), [None])):
            assert this is not None
            frame, time, damaged = this
            seconds, gap = frame.samples / frame.sample_rate, time - self._zero - self._clock
            if following:  # One wild timestamp moves nothing: the next frame must bear a jump out.
                gap = min(gap, gap + following[1] - time - seconds, key=abs)
            if not -1 < gap < _LONGEST_GAP:  # Recordings joined end to end, each with its own clock.
                self._zero, gap = self._zero + gap, 0.0
            if gap < -max(2 * _JITTER, seconds):  # A sound card that ran faster than the camera's clock.
                continue
            silence = round(gap * RATE) if gap > (0.005 if damaged or not run else _JITTER) else 0
            if silence and (run or damaged):
                self._warning(f"skipped {gap:.2f} s of damaged or missing audio")
            elif damaged:
                self._warning("the audio is damaged here")
            shape = frame.sample_rate, frame.format.name, frame.layout.name
            if not run or silence or shape != run.shape:
                run = _Run(silence, shape)
            self._clock += silence / RATE + seconds
            yield run, frame
        self._check_end()

    def _decoded(self) -> Iterator[tuple["AudioFrame", float, bool]]:
        """Each frame, its time, and whether damage came before it."""
        import av

        time = self._zero
        for packet in self._packets():
            try:
                frames = self._stream.decode(packet)
            except av.FFmpegError:
                frames, self._damaged = [], True
            if packet is not None and self._is_bare:
                time += self._lost_seconds(packet, bool(frames))
            for frame in frames:
                time = time if frame.time is None or self._is_bare else frame.time
                seconds, damaged, self._damaged = frame.samples / frame.sample_rate, self._damaged, False
                yield frame, time, damaged
                time, self._seconds = time + seconds, self._seconds + seconds

    def _lost_seconds(self, packet: "Packet", is_decoded: bool) -> float:
        """Bare MP3 and AAC have no timestamps, so there only its size tells how long damage lasted."""
        end = (packet.pos or self._position) + packet.size
        size, self._position = end - (self._position or packet.pos or 0), end
        if not self._damaged and size < _LONGEST_FRAME:
            self._bytes += size
            return 0.0
        if not self._bytes or _TAG.search(bytes(packet)):
            return 0.0
        return (size - packet.size * is_decoded) * self._seconds / self._bytes

    def _packets(self) -> Iterator["Packet | None"]:
        import av

        failures = 0
        while failures < 1000:
            try:
                for packet in self._media.container.demux():
                    if packet.size and packet.pts is not None and packet.time_base:
                        end = float((packet.pts + (packet.duration or 0)) * packet.time_base)
                        self._furthest, failures = max(self._furthest, end), 0
                    if packet.size and packet.stream.index == self._stream.index:
                        yield packet
                break
            except av.error.PatchWelcomeError as error:
                cause = "the audio changes here in a way that is not supported; give its parts separately"
                raise InputError(self._media.name, cause, f"at {_place(self._clock)}") from error
            except av.FFmpegError:
                self._damaged, failures = True, failures + 1
            except IndexError:  # PyAV, at the end of a broadcast that gained a track on its way.
                break
        yield None  # Drains the decoder.

    def _check_end(self) -> None:
        media, kind = self._media, self._media.container.format.name
        if not self._clock:
            if media.piped and "mp4" in kind:
                raise InputError(media.name, _why_unreadable(media.head, True))
            raise InputError(media.name, "it holds no audio that can be decoded")
        # In other formats the length may be a guess from the bit rate.
        exact = re.search("mp4|matroska|flac|aiff", kind) or (kind == "mp3" and self._stream.start_time)
        stated = (media.container.duration or 0) / 1e6 if exact else 0
        if media.cut_short or stated > self._furthest + 1:
            cause = "it is cut short here" + (f", and should last {_place(stated)}" if stated else "")
            raise InputError(media.name, cause, f"at {_place(self._clock)}")
        if self._damaged:
            self._warning("the last of the audio is damaged")

    def _warning(self, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MAX_WARNINGS:
            more = "; further damage is not reported" if self._warnings == _MAX_WARNINGS else ""
            self._warn(f"{self._media.name}, at {_place(self._clock)}: {message}{more}")


def _place(seconds: float) -> str:
    minutes, tenths = divmod(round(seconds * 10), 600)
    return f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"


def _resampled(frames: Iterable["AudioFrame"]) -> Iterator[Samples]:
    from av import AudioResampler

    resampler = AudioResampler("flt", rate=RATE, frame_size=RATE)
    for frame in chain(frames, [None]):
        if frame is not None:
            frame.pts = None
        for block in resampler.resample(frame):
            channels = block.to_ndarray().astype(np.float32).reshape(block.samples, -1)
            yield _mono(np.clip(np.nan_to_num(channels, posinf=0, neginf=0), -1, 1), block.layout)


def _mono(channels: Samples, layout: "AudioLayout") -> Samples:
    """`channels` is samples by channels."""
    if channels.shape[1] == 2:
        left, right = channels.T
        # A miswired pair is in opposite phase, and its sum is silence.
        opposed = np.square(left - right).sum() > 4 * np.square(left + right).sum()
        return (left - right if opposed else left + right) / 2
    # Surround sound keeps its dialogue in the centre.
    weights = np.array([4 if it.name == "FC" else 1 for it in layout.channels], np.float32)
    return channels @ (weights / weights.sum())
