"""stdsearch index and stdsearch reindex"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stdsearch.cli.jobs import detach, failed_part_of
from stdsearch.cli.options import FILE, TEXT, Command, StoreChoice, model_option, store_options
from stdsearch.cli.reporting import conclude, reporting
from stdsearch.errors import StdsearchError
from stdsearch.phonetics import LANGUAGES

if TYPE_CHECKING:
    from stdsearch.indexing.bridge import IndexSource
    from stdsearch.jobs import Queue

_FIELDS = {
    "text": "the transcript",
    "id": "the recording's id (default: the document's)",
    "start": "the time from the recording's beginning",
    "end": "the time at which the text ends",
    "speaker": "the speaker",
    "date": "the recording's date",
}


@dataclass(frozen=True, slots=True)
class _Request:
    """What to index. A job keeps it, so that its failed files can be retried from any folder."""

    paths: list[str] = field(repr=False)
    language: str
    metadata: str | None
    fields: dict[str, Any]
    compact: bool | None = None
    kinds: dict[str, str] = field(default_factory=dict)
    models: list[str] = field(default_factory=list)

    def sources(self) -> list["str | IndexSource"]:
        return [index_source(path, self.fields) if "://" in path else path for path in self.paths]

    def check_kinds(self) -> None:
        """Before a store is made, or a job goes into the background."""
        from stdsearch.arguments import kinds_from, sources_from

        folders, indices = sources_from(self.sources())
        kinds_from(self.kinds, [*folders, *indices])

    def count(self) -> int | None:
        from stdsearch.formats import Source, discover

        if any("://" in path for path in self.paths):
            return None
        return sum(1 for _ in discover([Source.parse(path) for path in self.paths]))

    def portable(self) -> "_Request":
        """With absolute paths and without passwords."""
        from stdsearch.formats import Source
        from stdsearch.stores.connection import without_credentials

        def fixed(path: str) -> str:
            if "://" in path:
                return without_credentials(path)
            source = Source.parse(path)
            return f"{source.recognizer}={source.path.absolute()}"

        metadata = self.metadata and str(Path(self.metadata).absolute())
        models = [str(Path(model).absolute()) for model in self.models]
        return replace(self, paths=[fixed(path) for path in self.paths], metadata=metadata, models=models)


def index_source(typed: str, fields: dict[str, Any]) -> "IndexSource":
    """From `[NAME=]URL`."""
    from stdsearch.indexing.bridge import IndexSource

    if not fields["text"]:
        raise click.UsageError("To read an index, name its field with --text-field.")
    head, mark, rest = typed.partition("://")
    name, _, scheme = head.rpartition("=")
    return IndexSource(scheme + mark + rest, name=name or None, **fields)


def _kinds(typed: tuple[str, ...]) -> dict[str, str]:
    kinds: dict[str, str] = {}
    for pair in typed:
        name, _, kind = pair.rpartition("=")
        if not name:
            raise click.BadParameter(f'"{pair}" is not NAME=KIND.', param_hint="--kind")
        if kinds.setdefault(name, kind) != kind:
            raise click.BadParameter(f'"{name}" is given two kinds.', param_hint="--kind")
    return kinds


def work_options(command: Command) -> Command:
    command = click.option("--processes", type=click.IntRange(1), help="Default: one for each core.")(command)
    command = click.option(
        "--lease",
        type=click.IntRange(1),
        metavar="SECONDS",
        help="With --queue: take a worker for dead after this much silence. Default: 10.",
    )(command)
    return click.option("--queue", metavar="URL", help="Have workers do it: redis://host:port/0.")(command)


def field_options(command: Command) -> Command:
    """Passes the command `fields`, the keyword arguments that `IndexSource` takes."""

    @click.option(
        "--time-unit", type=click.Choice(["s", "ms"]), default="s", help="Of the start and end fields."
    )
    @click.option(
        "--keep-field",
        "keep",
        multiple=True,
        metavar="FIELD",
        help="In an index: a field to carry over. May be repeated.",
    )
    @wraps(command)
    def wrapper(time_unit: str, **options: Any) -> None:
        fields = {name: options.pop(name) for name in (*_FIELDS, "keep")}
        command(fields=fields | {"time_unit": 0.001 if time_unit == "ms" else 1.0}, **options)

    for name, meaning in reversed(_FIELDS.items()):
        click.option(f"--{name}-field", name, metavar="FIELD", help=f"In an index: {meaning}.")(wrapper)
    return wrapper


@click.command()
@click.argument("paths", nargs=-1, metavar="[NAME=]PATH...")
@click.option(
    "--language",
    type=click.Choice(["auto", *LANGUAGES]),
    default="auto",
    help="Detected per recording by default.",
)
@click.option(
    "--metadata", metavar="FILE", help="CSV or JSON Lines: title, date, media and other fields per recording."
)
@click.option(
    "--lexicon", type=FILE, metavar="FILE", help="Words with their pronunciations, kept in the store."
)
@click.option(
    "--compact/--no-compact",
    default=None,
    help="Keep a smaller index of these recordings, or the full one. Each stays as it was by default.",
)
@click.option(
    "--kind",
    "kinds",
    multiple=True,
    type=TEXT,
    metavar="NAME=KIND",
    help="What a recogniser writes: word (default), syllable, word-syllable or fragment. May be repeated.",
)
@model_option
@work_options
@click.option(
    "--detach",
    "detaches",
    is_flag=True,
    help="With --queue: go on in the background, and print the job's id.",
)
@click.option("--retry", metavar="JOB", help="With --queue: index only the files that failed in this job.")
@click.option("--job", hidden=True)
@field_options
@store_options
def index(
    store: StoreChoice,
    paths: tuple[str, ...],
    language: str,
    metadata: str | None,
    lexicon: Path | None,
    compact: bool | None,
    kinds: tuple[str, ...],
    models: tuple[Path, ...],
    processes: int | None,
    queue: str | None,
    lease: int | None,
    detaches: bool,
    retry: str | None,
    job: str | None,
    fields: dict[str, Any],
) -> None:
    """Add recognisers' output to a store.

    Each PATH is one recogniser's output: a file, a folder, or an index at http(s)://host:port/index. The
    recogniser is called NAME, or after the folder. Files with the same name in several folders are one
    recording.
    """
    if (detaches or retry) and not queue:
        raise click.UsageError("--detach and --retry need --queue. Without one, run the same command again.")
    if retry and (paths or metadata):
        raise click.UsageError("--retry takes its files from the job. Leave out PATH and --metadata.")
    if (compact is not None or kinds) and not paths:
        raise click.UsageError("--compact, --no-compact and --kind apply to the files of a PATH. Give one.")
    if not (paths or metadata or lexicon or retry):
        raise click.UsageError("Give at least one PATH.")
    request = _Request(list(paths), language, metadata, fields, compact, _kinds(kinds), [*map(str, models)])
    only = None
    if retry and queue:
        store, saved, only = failed_part_of(queue, retry, store)
        request = _Request(**saved)
    sources, portable = request.sources(), request.portable()
    request.check_kinds()
    with (
        queue_at(queue, request=asdict(portable), job=job, lease=lease) as runner,
        store.open(create=True, models=models or map(Path, request.models)) as archive,
    ):
        if runner and detaches and not job:
            detach(runner.reserve(store.address))
            return
        with reporting(lambda: request.count() if only is None else len(only)) as show:
            options: dict[str, Any] = {
                "language": request.language,
                "metadata": request.metadata,
                "lexicon": lexicon,
                "compact": request.compact,
                "kinds": request.kinds,
            }
            report = archive.index(
                sources, only=only, processes=processes, runner=runner, progress=show, **options
            )
        conclude(report)
        if paths and not (report.indexed or report.unchanged):
            raise StdsearchError(f"No transcripts were found in {', '.join(portable.paths)}.")


@click.command()
@click.option("--to", metavar="FILE|URL", help="Fill this other store, and leave the first as it is.")
@click.option("--lexicon", type=FILE, metavar="FILE", help="Take this in place of the store's lexicon.")
@model_option
@work_options
@store_options
def reindex(
    store: StoreChoice,
    to: str | None,
    lexicon: Path | None,
    models: tuple[Path, ...],
    processes: int | None,
    queue: str | None,
    lease: int | None,
) -> None:
    """Rebuild a store from the transcripts that it keeps.

    Searches and indexing go on meanwhile, and the new form takes over in one step.
    """
    with (
        queue_at(queue, lease=lease) as runner,
        store.open(models=models) as archive,
        reporting(lambda: archive.status().recordings) as show,
    ):
        report = archive.reindex(to=to, lexicon=lexicon, processes=processes, runner=runner, progress=show)
    conclude(report)


@contextmanager
def queue_at(url: str | None, **options: Any) -> Iterator["Queue | None"]:
    if not url:
        yield None
        return
    from stdsearch.jobs import Queue

    with closing(Queue(url, **options)) as queue, queue.recording_failure():
        yield queue
