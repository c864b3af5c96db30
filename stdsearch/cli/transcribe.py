"""stdsearch transcribe"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from stdsearch.audio.extra import require_extra
from stdsearch.cli.options import FILE, TEXT, StoreChoice, store_options
from stdsearch.cli.speakers import sounds_option
from stdsearch.cli.terminal import clock, counted, printable, progress_bar
from stdsearch.errors import InputError, StdsearchError
from stdsearch.phonetics import LANGUAGES

if TYPE_CHECKING:
    from rich.progress import Progress

    from stdsearch.indexing.report import Report

_ABOVE_ZERO = click.FloatRange(0, 1e9, min_open=True)


@click.command()
@click.argument("media", nargs=-1, required=True)
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Gets a folder for each recogniser.",
)
@click.option(
    "--recognizer",
    "recognizers",
    multiple=True,
    metavar="SPEC",
    help="[NAME=]whisper[:SIZE], pocketsphinx or 'command:PROGRAM {wav}'. May be repeated. Default: whisper.",
)
@click.option(
    "--language",
    type=click.Choice(["auto", *LANGUAGES]),
    default="auto",
    help="Identified per recording by default.",
)
@click.option(
    "--speakers",
    type=FILE,
    envvar="STDSEARCH_SPEAKERS",
    show_envvar=True,
    metavar="FILE",
    help="A roster from `stdsearch speakers enroll`. It goes on learning.",
)
@click.option("--rttm", type=FILE, metavar="PATH", help="Take the speakers' turns from this file or folder.")
@sounds_option
@click.option("--follow", is_flag=True, help="Keep watching the folders for new media.")
@click.option(
    "--settle",
    type=_ABOVE_ZERO,
    metavar="SECONDS",
    help="With --follow: take a file once it has stayed the same for this long. Default: 10.",
)
@click.option("--name", type=TEXT, metavar="ID", help="With -: the recording's id.")
@click.option(
    "--part",
    type=click.IntRange(1),
    metavar="MINUTES",
    help="With -: begin a new recording this often. Default: 60.",
)
@click.option(
    "--queue", metavar="URL", help="Have workers do it, on a shared file system: redis://host:port/0."
)
@click.option(
    "--lease",
    type=click.IntRange(1),
    metavar="SECONDS",
    help="With --queue: take a worker for dead after this much silence. Default: 10.",
)
@store_options
def transcribe(
    store: StoreChoice,
    media: tuple[str, ...],
    language: str,
    follow: bool,
    settle: float | None,
    name: str | None,
    part: int | None,
    queue: str | None,
    lease: int | None,
    **settings: Any,
) -> None:
    """Turn audio and video into transcripts for `index`.

    MEDIA is files, folders, or - for a stream on standard input. Run the same command again to resume.
    Nothing is indexed unless a store is given, by --store or STDSEARCH_STORE.
    """
    _check_usage(click.get_current_context().params)
    require_extra()
    from stdsearch.audio.finding import SETTLE_SECONDS
    from stdsearch.audio.live import Pace
    from stdsearch.audio.setup import Settings
    from stdsearch.audio.transcriber import Transcriber

    has_store = click.get_current_context().get_parameter_source("address") != ParameterSource.DEFAULT
    with ExitStack() as stack:
        display = _Display(stack.enter_context(progress_bar()))
        chosen = Settings(language=None if language == "auto" else language, **settings)
        transcriber = Transcriber(chosen, progress=display.show, position=display.move)
        runner = None
        if queue:
            from stdsearch.jobs import Queue

            runner = stack.enter_context(closing(Queue(queue, lease=lease)))
        archive = stack.enter_context(store.open(create=True)) if has_store else None
        if name is not None:
            stack.enter_context(_stopped_by_signals(transcriber.stop))
            # Unbuffered, or a thread that still waits for input would hold a lock when Python exits.
            stream = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
            report = transcriber.listen(
                stream, name, archive=archive, pace=Pace(60.0 * part) if part else None
            )
        elif follow:
            stack.enter_context(_stopped_by_signals(transcriber.stop))
            display.say(f"Following {', '.join(media)}. Ctrl-C stops.")
            report = transcriber.follow(media, archive=archive, queue=runner, settle=settle or SETTLE_SECONDS)
        else:
            display.count(media)
            report = transcriber.transcribe(media, archive=archive, queue=runner)
            if not report.inputs:
                raise StdsearchError(f"No audio or video files were found in {', '.join(media)}.")
        indexed_in = archive.address.shown if archive else None
    _conclude(report, indexed_in)


def _check_usage(given: dict[str, Any]) -> None:
    is_stream = "-" in given["media"]
    mistakes = {
        "Give - alone, without other MEDIA.": is_stream and len(given["media"]) > 1,
        "Give the stream's recording an id with --name.": is_stream and given["name"] is None,
        "--name and --part are for a stream, given as -.": not is_stream
        and (given["name"] is not None or given["part"]),
        "A stream cannot be combined with --follow, --queue or --rttm.": is_stream
        and (given["follow"] or given["queue"] or given["rttm"]),
        "--settle needs --follow.": given["settle"] and not given["follow"],
        "--lease needs --queue.": given["lease"] and not given["queue"],
        "MEDIA cannot be empty.": "" in given["media"],
        "Standard input is a terminal. Pipe audio into it.": is_stream and sys.stdin.isatty(),
    }
    for message, is_made in mistakes.items():
        if is_made:
            raise click.UsageError(message)
    for path in given["media"] if given["follow"] else ():
        if not Path(path).exists():
            raise InputError(path, "no such file or folder")


@contextmanager
def _stopped_by_signals(stop: threading.Event) -> Iterator[None]:
    """The first signal stops at the next passage, and a second at once."""

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler)

    def on_signal(*_: object) -> None:
        restore()
        # The interrupted code may hold the event's lock.
        threading.Thread(target=stop.set).start()

    before = {number: signal.signal(number, on_signal) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        restore()


class _Display:
    def __init__(self, bar: "Progress") -> None:
        self._bar, self._task = bar, bar.add_task("Transcribing", total=None, note="")

    def count(self, media: tuple[str, ...]) -> None:
        from stdsearch.audio.finding import find_media

        if not self._bar.disable:
            self._bar.update(self._task, total=len(find_media(map(Path, media))))

    def say(self, message: str) -> None:
        self._bar.console.print(
            printable(message), markup=False, highlight=False, emoji=False, soft_wrap=True
        )

    def show(self, report: "Report") -> None:
        for message in (*report.warnings, *(failure.message for failure in report.failures)):
            self.say(message)
        if report.inputs:
            self._bar.update(self._task, advance=report.inputs, note="")

    def move(self, recording: str, second: float) -> None:
        from rich.markup import escape

        self._bar.update(self._task, note=escape(printable(f"{recording} at {clock(second)}")))


def _conclude(report: "Report", store: str | None) -> None:
    hours = report.seconds / 3600
    length = f" ({hours:,.1f} hours)" if hours >= 1 else f" ({60 * hours:.1f} minutes)" if hours else ""
    parts = [f"Transcribed {counted(report.indexed, 'recording')}{length}"]
    parts += [f"{report.unchanged:,} unchanged"] if report.unchanged else []
    parts += [f"{len(report.failures):,} failed"] if report.failures else []
    where = f" Indexed in {store}." if store and (report.indexed or report.unchanged) else ""
    click.echo(printable(f"{', '.join(parts)}.{where}"), err=True)
    if report.failures:
        raise click.exceptions.Exit(1)
