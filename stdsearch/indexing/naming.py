"""Which recording each row of metadata means, where the table names files and not ids."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from stdsearch.formats import RecordingFiles
from stdsearch.formats.metadata import file_stem
from stdsearch.indexing.batches import pages
from stdsearch.stores.protocol import Store
from stdsearch.transcript import Metadata


def match_rows(
    metadata: Mapping[str, Metadata], found: Iterable[RecordingFiles], store: Store
) -> tuple[dict[str, str], list[str]]:
    """The row for each recording that has none under its own id, and warnings.

    An exact id is best, then the same path but for an extension or a language, then the end of a path.
    """
    rows: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for row in metadata:
        stem = file_stem(row)
        rows[stem.rpartition("/")[2]].append((row, stem))
    fits: dict[str, dict[str, bool]] = defaultdict(dict)
    exact = set()
    for files in found:
        if files.recording in metadata:
            exact.add(files.recording)
            continue
        for name in {file_stem(files.recording), *files.aliases}:
            for row, stem in rows.get(name.rpartition("/")[2], ()):
                if f"/{name}".endswith(f"/{stem}") or stem.endswith(f"/{name}"):
                    fits[row][files.recording] = fits[row].get(files.recording, False) or stem == name
    stored = _stored([row for row in fits if row not in exact], store)
    claims: dict[str, list[tuple[bool, str]]] = defaultdict(list)
    unclear = []
    for row, recordings in fits.items():
        whole = [recording for recording, is_whole in recordings.items() if is_whole]
        if not whole and (row in exact or row in stored):
            continue
        if not whole and len(recordings) > 1:
            unclear.append((row, *sorted(recordings)[:2]))
            continue
        for recording in whole or recordings:
            claims[recording].append((bool(whole), row))
    matched = {}
    for recording, claimed in claims.items():
        best = [row for is_whole, row in claimed if is_whole] or [row for _, row in claimed]
        if any(metadata[row] != metadata[best[0]] for row in best):
            unclear.append((recording, *best[:2]))
            continue
        matched[recording] = best[0]
    message = 'Metadata: "{}" fits both "{}" and "{}", and was not used. Give the whole id.'
    return matched, [message.format(*names) for names in unclear[:20]]


def _stored(names: Iterable[str], store: Store) -> set[str]:
    return {name for page in pages(names, 1000) for name in store.entries(page)}
