"""Options that several commands share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from stdsearch.archive import Archive
    from stdsearch.stores.connection import Connection

Command = Callable[..., None]


def _text(typed: str) -> str:
    """Bytes in another encoding arrive as surrogates, which no store can hold or match."""
    try:
        typed.encode()
    except UnicodeEncodeError:
        raise ValueError(f"{typed!a} is not UTF-8. Check the terminal's encoding.") from None
    return typed


FILE = click.Path(path_type=Path)
TEXT = click.types.FuncParamType(_text)

model_option = click.option(
    "--model",
    "models",
    multiple=True,
    type=FILE,
    envvar="STDSEARCH_MODEL",
    metavar="FILE",
    help="A model from `stdsearch train`, in place of the shipped one. Once for each language.",
)


@dataclass(frozen=True, slots=True)
class StoreChoice:
    address: str = field(repr=False)
    ca_file: str | None
    aws_region: str | None

    def connection(self) -> "Connection":
        from stdsearch.stores.connection import Connection

        return replace(Connection.from_environment(), ca_file=self.ca_file, aws_region=self.aws_region)

    def open(self, *, create: bool = False, models: Iterable[Path] = ()) -> "Archive":
        from stdsearch.archive import Archive

        return Archive(self.address, connection=self.connection(), create=create, models=models)


def store_options(command: Command) -> Command:
    """Passes the command a StoreChoice as `store`."""

    @click.option(
        "--store",
        "address",
        envvar="STDSEARCH_STORE",
        default="stdsearch.db",
        show_envvar=True,
        metavar="FILE|URL",
        help="A file (default stdsearch.db), or http(s)://host:port/name for OpenSearch or Elasticsearch.",
    )
    @click.option(
        "--ca-file", envvar="STDSEARCH_CA_FILE", metavar="FILE", help="The CA of the cluster's certificate."
    )
    @click.option(
        "--aws-region",
        envvar="STDSEARCH_AWS_REGION",
        metavar="REGION",
        help="Sign requests for Amazon OpenSearch Service.",
    )
    @wraps(command)
    def wrapper(address: str, ca_file: str | None, aws_region: str | None, **options: Any) -> None:
        command(store=StoreChoice(address, ca_file, aws_region), **options)

    return wrapper


def filter_options(command: Command) -> Command:
    """Passes the command `filters`, the keyword arguments that `Archive` methods take."""

    @click.option(
        "--recording", multiple=True, type=TEXT, metavar="ID", help="Only this recording. May be repeated."
    )
    @click.option(
        "--speaker", multiple=True, type=TEXT, metavar="NAME", help="Only this speaker. May be repeated."
    )
    @click.option(
        "--since", metavar="DATE", help="Only recordings dated from then: 2024, 2024-03 or 2024-03-05."
    )
    @click.option("--until", metavar="DATE", help="Only recordings dated up to and including then.")
    @click.option(
        "--where",
        multiple=True,
        type=TEXT,
        metavar="KEY=VALUE",
        help="Only recordings with this metadata; also !=, <, <=, > and >=. May be repeated.",
    )
    @wraps(command)
    def wrapper(
        recording: tuple[str, ...],
        speaker: tuple[str, ...],
        since: str | None,
        until: str | None,
        where: tuple[str, ...],
        **options: Any,
    ) -> None:
        filters = {
            "recording": recording or None,
            "speaker": speaker or None,
            "since": since,
            "until": until,
            "where": where,
        }
        command(filters=filters, **options)

    return wrapper
