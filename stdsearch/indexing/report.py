"""What became of a piece of indexing work."""

from dataclasses import dataclass, replace

MAX_WARNINGS = 1000
"""A sum of reports keeps no more, so that it stays small however large the job."""
MAX_NAMED = 100
"""Nor more names of files that were passed over."""


@dataclass(frozen=True, slots=True)
class Failure:
    """A file, or a whole recording, that was not indexed. `message` names it and the cause."""

    recording: str
    message: str


@dataclass(frozen=True, slots=True)
class Report:
    """Reports add up. `indexed`, `unchanged` and `removed` count recordings, and `seconds` speech indexed.

    `inputs` counts the groups of files dealt with, for showing progress. `passed_over_files` names the
    first of the files that were not opened; one that was opened and is no transcript has a warning.
    """

    indexed: int = 0
    unchanged: int = 0
    passed_over: int = 0
    inputs: int = 0
    seconds: float = 0.0
    failures: tuple[Failure, ...] = ()
    warnings: tuple[str, ...] = ()
    passed_over_files: tuple[str, ...] = ()
    removed: int = 0

    def __add__(self, other: "Report") -> "Report":
        total = Report(*(getattr(self, name) + getattr(other, name) for name in self.__slots__))
        return replace(
            total,
            warnings=total.warnings[:MAX_WARNINGS],
            passed_over_files=total.passed_over_files[:MAX_NAMED],
        )
