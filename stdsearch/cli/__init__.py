"""The command line. Commands import the library inside their bodies, so that `--help` is instant."""

import atexit
import gc
import io
import logging
import sys
from contextlib import redirect_stdout
from typing import Any

import click

from stdsearch.cli.check import check
from stdsearch.cli.clusters import clusters
from stdsearch.cli.evaluate import evaluate
from stdsearch.cli.follow import follow
from stdsearch.cli.gateway import gateway
from stdsearch.cli.index import index, reindex
from stdsearch.cli.inspect import inspect
from stdsearch.cli.jobs import worker
from stdsearch.cli.keys import keys
from stdsearch.cli.lm import lm
from stdsearch.cli.manage import delete, status
from stdsearch.cli.mark import mark
from stdsearch.cli.model import model
from stdsearch.cli.pronunciation import pronunciation
from stdsearch.cli.query import query
from stdsearch.cli.search import search
from stdsearch.cli.serve import serve
from stdsearch.cli.sounds import sounds
from stdsearch.cli.speakers import speakers
from stdsearch.cli.terminal import Screen, printable, spinner
from stdsearch.cli.train import train
from stdsearch.cli.transcribe import transcribe
from stdsearch.cli.watch import watch
from stdsearch.errors import StdsearchError, UsageError
from stdsearch.support import waiting


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except BrokenPipeError:
            raise
        except (StdsearchError, OSError) as error:
            click.echo(printable(str(error)), err=True)
            context.exit(2 if isinstance(error, UsageError) else 1)


class _ToStandardError(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.unmet: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.name == "stdsearch.stores.unmet":  # Every term of a search has the same filters.
            if record.getMessage() in self.unmet:
                return
            self.unmet.add(record.getMessage())
        click.echo(printable(record.getMessage()), file=sys.stderr)


_HANDLER = _ToStandardError()


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="stdsearch")
def main() -> None:
    """Find a term by its sound in what speech recognisers wrote."""
    # Imports make many objects and no garbage, yet collections walk them all, and again at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    if sys.stdout and sys.stdout.isatty():
        click.get_current_context().with_resource(redirect_stdout(Screen(sys.stdout)))
    waiting.while_compiling = lambda: spinner("Compiling")
    _HANDLER.unmet.clear()
    log = logging.getLogger("stdsearch")
    log.setLevel(logging.INFO)
    log.addHandler(_HANDLER)


for command in (
    index,
    follow,
    inspect,
    search,
    query,
    mark,
    pronunciation,
    watch,
    evaluate,
    train,
    model,
    status,
    delete,
    reindex,
    check,
    worker,
    serve,
    gateway,
    keys,
    transcribe,
    speakers,
    sounds,
    lm,
    clusters,
):
    main.add_command(command)
