"""stdsearch worker, and what the other commands do with a queue."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from stdsearch.cli.options import StoreChoice, store_options
from stdsearch.cli.terminal import printable

if TYPE_CHECKING:
    from stdsearch.jobs.broker import JobKind
    from stdsearch.jobs.ledger import JobStatus
    from stdsearch.jobs.worker import Handler


@click.command()
@click.option("--queue", metavar="URL", help="redis://host:port/0.  [env var: STDSEARCH_QUEUE]")
@click.option(
    "--processes", type=click.IntRange(1), envvar="STDSEARCH_PROCESSES", help="Default: one for each core."
)
@click.option(
    "--transcribe/--no-transcribe",
    "transcribes",
    default=None,
    envvar="STDSEARCH_TRANSCRIBE",
    help="Take recordings to transcribe. Default: if the audio extra is installed.",
)
@click.option(
    "--allow-recognizer",
    "allowed",
    multiple=True,
    metavar="SPEC",
    help="Let jobs use this recogniser, which runs a command or loads its own model. May be repeated.",
)
@store_options
def worker(
    store: StoreChoice,
    queue: str | None,
    processes: int | None,
    transcribes: bool | None,
    allowed: tuple[str, ...],
) -> None:
    """Do what `index --queue` and `transcribe --queue` send.

    Each job names its store. If this machine knows the cluster by another address, give any store on it
    as --store.
    """
    from stdsearch.jobs.broker import Broker
    from stdsearch.jobs.worker import Worker

    cluster = store.address if "://" in store.address else None
    handlers = _handlers(transcribes, allowed)
    Worker(Broker(queue_address(queue)), store.connection(), cluster, handlers).run(processes)


def _handlers(transcribes: bool | None, allowed: tuple[str, ...]) -> dict["JobKind", "Handler"]:
    from stdsearch.audio.extra import has_extra, require_extra
    from stdsearch.jobs.broker import JobKind

    if transcribes is False and allowed:
        raise click.UsageError("--allow-recognizer makes no sense with --no-transcribe.")
    if transcribes is False or not (transcribes or allowed or has_extra()):
        return {}
    require_extra()
    from stdsearch.audio.tasks import TaskHandler

    return {JobKind.TRANSCRIBE: TaskHandler(allowed)}


def queue_address(given: str | None) -> str:
    if url := given or os.environ.get("STDSEARCH_QUEUE"):
        return url
    raise click.UsageError("Give the queue: --queue redis://host:port/0.")


def detach(job: str) -> None:
    """Run this same command as that job, in a process that outlives the terminal."""
    with tempfile.NamedTemporaryFile(prefix=f"stdsearch-{job}-", suffix=".log", delete=False) as log:
        command = [sys.executable, "-m", "stdsearch", "index", "--job", job, *sys.argv[2:]]
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)
    click.echo(job)
    click.echo(f"Follow it with `stdsearch status {job} --queue URL`. Its log is {log.name}.", err=True)


def failed_part_of(queue: str, job: str, store: StoreChoice) -> tuple[StoreChoice, dict[str, Any], set[str]]:
    """A job's store (unless one was given), its request, and the names that failed."""
    from stdsearch.jobs.broker import Broker
    from stdsearch.jobs.ledger import Ledger

    broker = Broker(queue)
    with broker.explained():
        ledger = Ledger(broker, job)
        status, failed = ledger.status(), {failure.recording for failure in ledger.failures()}
    if not status.request:
        raise click.UsageError(f"Job {job} was not started by `stdsearch index`. Run its own command again.")
    if status.state != "done":
        click.echo(
            f"Job {job} is not done ({status.state}), and this retries only its failed files.", err=True
        )
    if click.get_current_context().get_parameter_source("address") == ParameterSource.DEFAULT:
        store = replace(store, address=status.store)
    return store, status.request, failed


def show_jobs(queue: str, job: str | None, *, as_json: bool) -> None:
    """One job with each of its failures, or the latest jobs with the first few of theirs."""
    from itertools import islice

    from stdsearch.jobs.broker import Broker
    from stdsearch.jobs.ledger import Ledger

    broker = Broker(queue)
    with broker.explained():
        found = [Ledger(broker, job).status()] if job else Ledger.recent(broker)
        for status in found:
            failures = list(islice(Ledger(broker, status.id).failures(), None if job else 10))
            if as_json:
                fields = asdict(status)
                fields |= fields.pop("totals") | {"failures": [asdict(failure) for failure in failures]}
                click.echo(json.dumps(fields, ensure_ascii=False))
                continue
            lines = [*_describe(status), *(f"  {failure.message}" for failure in failures)]
            if len(failures) < status.failed:
                lines.append(f"  `stdsearch status {status.id} --queue URL` lists all the failures.")
            click.echo(printable("\n".join(lines)))
    if not found:
        click.echo("No jobs.", err=True)


def _describe(status: "JobStatus") -> list[str]:
    totals, hours = status.totals, status.totals.seconds / 3600
    started, rate = datetime.fromtimestamp(status.started), 60 * hours / max(status.elapsed, 1)
    done, units = ("indexed", "batches") if status.kind == "index" else ("transcribed", "recordings")
    return [
        f"{status.id}  {status.state}  {started:%Y-%m-%d %H:%M}  {status.store}".rstrip(),
        f"  {totals.indexed:,} {done} ({hours:,.1f} hours, {rate:,.0f} a minute), "
        f"{totals.unchanged:,} unchanged, {status.failed:,} failed, {status.waiting:,} {units} waiting",
        *([f"  {status.problem}"] if status.problem else []),
    ]
