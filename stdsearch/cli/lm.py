"""stdsearch lm"""

import re
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from stdsearch.cli.options import FILE
from stdsearch.cli.terminal import counted, printable
from stdsearch.errors import StdsearchError, UsageError
from stdsearch.phonetics import LANGUAGES

if TYPE_CHECKING:
    from stdsearch.lm import Update

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}
_INTERVAL = re.compile(r"(\d+(?:\.\d+)?) ?(s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:ours?)?|d(?:ays?)?)")
_WORDS_SHOWN = 10


def _seconds(typed: str) -> float:
    found = _INTERVAL.fullmatch(typed.strip().lower())
    if not found or not 1 <= (seconds := float(found[1]) * _UNITS[found[2][0]]) <= 365 * _UNITS["d"]:
        raise ValueError(f'"{typed}" is not an interval from 1s to 365d, such as 30m, 6h or 1d.')
    return seconds


_lexicon_option = click.option(
    "--lexicon", type=FILE, metavar="FILE", help="Words with their pronunciations, kept with the models."
)


@click.group()
def lm() -> None:
    """Make language models from text, and keep them up with the news."""


@lm.command()
@click.argument("corpus", nargs=-1, required=True)
@click.option("--out", type=FILE, required=True, metavar="DIR", help="For `transcribe --recognizer lm:DIR`.")
@click.option("--language", type=click.Choice(["auto", *LANGUAGES]), default="auto", show_default=True)
@_lexicon_option
@click.option(
    "--start-from",
    metavar="ARPA|pocketsphinx",
    help="An English word model to mix the text into: a file, or pocketsphinx's own.",
)
@click.option("--dictionary", type=FILE, metavar="FILE", help="The pronunciations of that model's words.")
@click.option("--weight", type=float, metavar="W", help="The text's share in that mixture (default 0.2).")
def build(
    corpus: tuple[str, ...],
    out: Path,
    language: str,
    lexicon: Path | None,
    start_from: str | None,
    dictionary: Path | None,
    weight: float | None,
) -> None:
    """Make trigram models of words, syllables, words with syllables, and fragments.

    A CORPUS is a file, a folder or an http(s) address of plain text, HTML, Markdown, transcripts, or an RSS
    or Atom feed. Models that DIR already holds are replaced, and their news is dropped.
    """
    from stdsearch.lm import build

    with _interruptible():
        built = build(
            corpus,
            out,
            language=language,
            lexicon=lexicon,
            start_from=start_from,
            dictionary=dictionary,
            weight=weight,
        )
    read = f"{counted(built.words, 'word')} in {counted(built.sentences, 'sentence')}"
    click.echo(f"Read {read} of {built.version.language.profile.name}. Wrote:")
    for kind, sizes in built.sizes.items():
        grams = ", ".join(map(counted, sizes, ("unigram", "bigram", "trigram")))
        click.echo(printable(f"  {out / kind}.arpa and .dict: {grams}"))


@lm.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("--model", type=FILE, required=True, metavar="DIR", help="The folder that `lm build` made.")
@click.option("--weight", type=float, metavar="W", help="The news' share in the mixture (at first 0.2).")
@click.option("--keep-days", type=float, metavar="DAYS", help="How long news stays in it (at first 30).")
@_lexicon_option
@click.option(
    "--every",
    type=click.types.FuncParamType(_seconds),
    metavar="INTERVAL",
    help="Keep running, and update this often: 30m, 6h, 1d.",
)
def update(
    sources: tuple[str, ...],
    model: Path,
    weight: float | None,
    keep_days: float | None,
    lexicon: Path | None,
    every: float | None,
) -> None:
    """Add the news' words to the models, and mix in its trigrams.

    A SOURCE is anything that `lm build` reads. A running `transcribe` takes the new models at its next
    passage. Also writes DIR/hotwords.txt, for `--recognizer whisper:SIZE,hotwords=DIR`. The weight, the days
    and the lexicon are remembered.
    """
    from stdsearch.lm import update
    from stdsearch.lm.arguments import lexicon_entries
    from stdsearch.lm.folder import ModelFolder

    def once() -> "Update":
        return update(sources, model, weight=weight, keep_days=keep_days, lexicon=lexicon)

    if every:
        with suppress(KeyboardInterrupt), _interruptible():
            # Mistakes in the command should show at once, not in a log.
            ModelFolder(model).current()
            lexicon_entries(lexicon)
            _repeat(once, every)
        return
    with _interruptible():
        result = once()
    _report(result)
    if result.failures:
        click.get_current_context().exit(1)


def _repeat(once: Callable[[], "Update"], seconds: float) -> None:
    while True:
        due = time.monotonic() + seconds
        try:
            _report(once(), _now())
        except (UsageError, BrokenPipeError):
            raise
        except (StdsearchError, OSError) as error:
            click.echo(printable(f"{_now()}{error}"), err=True)
        time.sleep(max(due - time.monotonic(), 0))


def _report(result: "Update", lead: str = "") -> None:
    for failure in result.failures:
        click.echo(printable(f"{lead}{failure}"), err=True)
    if not result.changed:
        click.echo(f"{lead}Nothing new; the models are as they were.")
        return
    expired = f", {result.expired:,} expired" if result.expired else ""
    words = ", ".join(result.new_words[:_WORDS_SHOWN]) + ", …" * (len(result.new_words) > _WORDS_SHOWN)
    news = f"{counted(result.kept, 'sentence')} of news ({result.added:,} new{expired})"
    new_words = counted(len(result.new_words), "new word") + (f": {words}" if words else ".")
    click.echo(f"{lead}Updated the models with {news} and {new_words}")


def _now() -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S ")


@contextmanager
def _interruptible() -> Iterator[None]:
    """SIGTERM unwinds like Ctrl-C, so that a half-written version is removed."""
    # A shell starts background jobs with SIGINT ignored.
    before = {it: signal.signal(it, signal.default_int_handler) for it in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
