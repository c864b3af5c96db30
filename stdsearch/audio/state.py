"""What earlier runs did with a recording."""

import hashlib
import json
from dataclasses import asdict, astuple, dataclass, field
from pathlib import Path

from stdsearch.audio.output import Output
from stdsearch.audio.sound import Turn
from stdsearch.errors import InputError
from stdsearch.formats.files import printable

FORMAT = 1


def digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@dataclass(slots=True)
class State:
    """`source` is empty for a stream. `language` is set once it was chosen or identified.

    `recipes` says how each recogniser's transcript was made, or is empty for one that is out of date. `turns`
    are the speakers that all of them carry. `damage` is why the media could not be read to its end.
    """

    source: str = ""
    stamp: list[int] = field(default_factory=list)
    digest: str = ""
    language: str | None = None
    recipes: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    turns: list[Turn] | None = None
    has_taught: bool = False
    damage: str | None = None

    @classmethod
    def load(cls, output: Output) -> "State | None":
        """None if there is none, or it is damaged: the work is then done again."""
        path = output.work / "state.json"
        try:
            fields = json.loads(path.read_bytes())
            check_format(fields.pop("format"), path)
            del fields["recording"]
            turns = fields.pop("turns")
            return cls(**fields, turns=None if turns is None else [Turn(*turn) for turn in turns])
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def save(self, output: Output) -> None:
        turns = None if self.turns is None else [astuple(turn) for turn in self.turns]
        with output.writing(output.work / "state.json") as stream:
            json.dump(
                {"format": FORMAT, "recording": output.recording, **asdict(self), "turns": turns}, stream
            )


def check_format(version: int, path: Path) -> None:
    if version > FORMAT:
        raise InputError(printable(path), "a newer stdsearch wrote this; upgrade stdsearch")
