"""What `index --compact` saves in the embedded store."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed import probes
from benchmarks.speed.corpus import Corpus
from benchmarks.speed.report import markdown
from stdsearch import Archive

_HOURS = 100


def table(collections: Path, work: Path) -> str:
    """Beside the full store that the cell of English with four recognisers left in `work`."""
    corpus = Corpus(collections, "en4", work / "en4")
    with TemporaryDirectory() as folder:
        stores = str(corpus.work / f"embedded-{_HOURS}" / "archive.db"), str(Path(folder, "compact.db"))
        with Archive(stores[1]) as archive:
            archive.index(corpus.sources(_HOURS), language="en", compact=True)
        rows = []
        for address in stores:
            with Archive(address, create=False) as archive:
                status = archive.status()
            resident = probes.apart(probes.resident, address, corpus.terms(200))
            rows.append((status.arcs / 1e6, status.bytes / 1e6, resident / 1e6))
    full, compact = rows
    return markdown(
        ["English, four", "Arcs, millions", "Disk, MB", "A searching process, MB"],
        [
            ["Full", *(f"{it:.1f}" for it in full)],
            ["`--compact`", *(f"{it:.1f}" for it in compact)],
            ["Ratio", *(f"{after / before:.2f}" for before, after in zip(full, compact, strict=True))],
        ],
    )
