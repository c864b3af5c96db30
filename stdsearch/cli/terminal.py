"""Showing things to a person."""

import io
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TextIO
from weakref import WeakSet

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_bars: "WeakSet[Progress]" = WeakSet()


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return _CONTROLS.sub("\ufffd", text)


class Screen(io.TextIOBase):
    """Standard output on a terminal. Control characters become escapes that JSON reads back."""

    def __init__(self, terminal: TextIO) -> None:
        self.terminal = terminal

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self.terminal.encoding

    def write(self, text: str) -> int:
        self.terminal.write(_CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text))
        return len(text)

    def flush(self) -> None:
        if not self.terminal.closed:
            self.terminal.flush()

    def fileno(self) -> int:
        return self.terminal.fileno()

    def isatty(self) -> bool:
        return True


def console_on(out: TextIO | None = None, **options: Any) -> "Console":
    """For tables. Their styles must reach the terminal, so their text has to be `printable`."""
    from rich.console import Console

    out = out or sys.stdout
    file = out.terminal if isinstance(out, Screen) else out
    return Console(file=file, width=None if out.isatty() else 200, emoji=False, **options)


def clock(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    minutes, tenths = divmod(round(seconds * 10), 600)
    lead = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{lead}:{tenths / 10:04.1f}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def progress_bar(*, shown: bool = True) -> "Progress":
    """On standard error, and only if that is a terminal. Tasks may have a `note` field."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    bar = progress.Progress(
        progress.SpinnerColumn("line"),
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.fields[note]}"),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not (shown and console.is_terminal),
    )
    _bars.add(bar)
    return bar


@contextmanager
def spinner(text: str) -> Iterator[None]:
    """On standard error, if that is a terminal and shows no progress bar. It leaves no trace."""
    out, over = sys.stderr, threading.Event()
    if not (out and out.isatty()) or any(bar.live.is_started for bar in _bars):
        yield
        return

    def spin() -> None:
        while not over.is_set():
            print("\r" + "-\\|/"[int(time.monotonic() * 8) % 4], text, end="", file=out, flush=True)
            over.wait(1 / 8)
        print("\r" + " " * (len(text) + 2), end="\r", file=out, flush=True)

    thread = threading.Thread(target=spin, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
