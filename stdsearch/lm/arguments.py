"""What building and updating both take from their callers."""

from collections.abc import Iterable
from pathlib import Path

from stdsearch.errors import InputError, UsageError
from stdsearch.formats.files import printable
from stdsearch.formats.terms import read_lexicon
from stdsearch.phonetics import check_pronunciation
from stdsearch.transcript import Term

Pronunciations = str | Path | Iterable[Term] | None
"""A lexicon's file, or its entries."""


def lexicon_entries(lexicon: Pronunciations) -> list[Term]:
    entries = read_lexicon(lexicon) if isinstance(lexicon, str | Path) else list(lexicon or ())
    try:
        for entry in entries:
            check_pronunciation(entry)
    except UsageError as error:
        if isinstance(lexicon, str | Path):
            raise InputError(printable(lexicon), str(error)) from None
        raise
    return entries


def check_weight(weight: float | None) -> None:
    if weight is not None and not 0 < weight < 1:
        raise UsageError(f"The weight is a share between 0 and 1, such as 0.2, not {weight:g}.")
