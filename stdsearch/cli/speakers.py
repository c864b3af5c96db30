"""stdsearch speakers"""

from pathlib import Path

import click

from stdsearch.audio.extra import require_extra
from stdsearch.cli.options import FILE, TEXT
from stdsearch.cli.terminal import clock, printable

sounds_option = click.option(
    "--sounds", type=FILE, metavar="FILE", help="Models of speech and music, in place of the shipped ones."
)
_roster_option = click.option(
    "--speakers",
    "roster",
    type=FILE,
    required=True,
    envvar="STDSEARCH_SPEAKERS",
    show_envvar=True,
    metavar="FILE",
    help="The roster of known speakers.",
)


@click.group()
def speakers() -> None:
    """Keep the speakers whom `transcribe` knows by name."""


@speakers.command()
@click.argument("name", type=TEXT)
@click.argument("media", nargs=-1, required=True, type=FILE)
@_roster_option
@click.option(
    "--rttm", type=FILE, metavar="PATH", help="Use only this speaker's turns, from a file or a folder."
)
@click.option("--label", type=TEXT, metavar="LABEL", help="What the RTTM calls the speaker. Default: NAME.")
@sounds_option
def enroll(
    name: str,
    media: tuple[Path, ...],
    roster: Path,
    rttm: Path | None,
    label: str | None,
    sounds: Path | None,
) -> None:
    """Learn a speaker's voice from files or folders, or add to what is known of it."""
    if label and not rttm:
        raise click.UsageError("--label needs --rttm.")
    require_extra()
    from stdsearch.audio import enrolment

    seconds = enrolment.enroll(roster, name, media, rttm=rttm, label=label, sounds=sounds, warn=_say)
    _say(f"Enrolled {name} from {seconds:,.0f} seconds of speech.")


@speakers.command("list")
@_roster_option
def list_speakers(roster: Path) -> None:
    """Show each speaker, and how much of their speech has been learned."""
    require_extra()
    from stdsearch.audio.rosters import load_roster

    known = load_roster(roster).seconds()
    for name, seconds in sorted(known.items()):
        click.echo(printable(f"{name}\t{clock(seconds)}"))
    if not known:
        _say("No speakers.")


@speakers.command()
@click.argument("name", type=TEXT)
@_roster_option
def remove(name: str, roster: Path) -> None:
    """Forget a speaker's voice. Transcripts keep the name."""
    require_extra()
    from stdsearch.audio.rosters import changing_roster

    with changing_roster(roster) as known:
        known.remove(name)
    _say(f"Removed {name}.")


def _say(message: str) -> None:
    click.echo(printable(message), err=True)
