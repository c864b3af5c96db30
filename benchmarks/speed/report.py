"""Cells as files, tables and a picture."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from pathlib import Path

from pydantic import TypeAdapter

from benchmarks.accuracy import COLUMNS, with_blocks
from benchmarks.speed.figures import STAGES, STORES, Cell, Cost, Timing

PICTURE = "performance-time.png"
_MB = 1e6
_CELL = TypeAdapter(Cell)


def save(cell: Cell, folder: Path) -> None:
    (folder / f"{cell.column}-{cell.hours}-{cell.store}.json").write_bytes(_CELL.dump_json(cell, indent=1))


def load(folder: Path) -> list[Cell]:
    cells = [_CELL.validate_json(path.read_bytes()) for path in folder.glob("*.json")]
    return sorted(cells, key=lambda cell: (cell.column, cell.hours, cell.store))


def write(cells: Sequence[Cell], docs: Path) -> None:
    page = docs / "performance.md"
    text = page.read_text(encoding="utf-8") if page.exists() else "# Performance\n"
    page.write_text(with_blocks(text, tables(cells)), encoding="utf-8")
    _draw(cells, docs / PICTURE)


def tables(cells: Sequence[Cell]) -> dict[str, str]:
    """Markdown, by the name of its marker."""

    def table(headings: Sequence[str], row: Callable[[Cell], Iterable[str]]) -> str:
        rows = ([COLUMNS[it.column].title, f"{it.speech:,.0f}", STORES[it.store], *row(it)] for it in cells)
        return _markdown(["Recognisers", "Hours", "Store", *headings], rows)

    # Of an archive's cells, one that was measured with a node has the most to show.
    archives = {(it.column, it.hours): it for it in sorted(cells, key=lambda it: it.peers.fuzzy is not None)}
    peers = (
        [
            COLUMNS[it.column].title,
            f"{it.speech:,.0f}",
            *map(_ms, (it.peers.dp, it.peers.edlib, it.peers.fuzzy)),
        ]
        for _, it in sorted(archives.items())
    )
    start_up = (
        [COLUMNS[it.column].title, *map(_figure, (it.command, it.import_numba, it.command / it.import_numba))]
        for it in {it.column: it for it in cells}.values()
    )
    return {
        "search": table(
            [
                "Terms",
                "Median / 95th, ms",
                "Times faster than DP",
                "Times faster than edlib",
                "Times the fuzzy query",
                "Matches kept (terms)",
                "Inexact ones (terms)",
            ],
            _search,
        ),
        "peers": _markdown(
            ["Median / 95th, ms", "Hours", "Plain DP", "edlib", "Fuzzy phrase query"],
            peers,
        ),
        "load": table(
            [
                "Times faster within 1%",
                "Matches counted",
                "Searches in that time",
                "Requests/s, one client",
                "Times that, 16 clients",
            ],
            _load,
        ),
        "time": f"![Median search time against hours of speech]({PICTURE})",
        "stages": table(
            [f"{stage[0].upper()}{stage[1:]}, mean ms" for stage in STAGES],
            lambda it: (_figure(1000 * it.searching.stages[stage]) for stage in STAGES),
        ),
        "indexing": table(
            ["Seconds", "Hours/s", "Plain text, h/s", "Finished documents, h/s", "Readings, h/s", "Peak, MB"],
            _indexing,
        ),
        "size": table(["Disk, MB/h", "Search memory, MB/h", "Two phonemes", "200 characters"], _size),
        "start-up": _markdown(
            ["Recognisers", "`stdsearch search`, s", "`import numba`, s", "Ratio"], start_up
        ),
    }


def _search(cell: Cell) -> list[str]:
    ours, peers = cell.searching.timing, cell.peers
    return [
        str(cell.terms),
        _ms(ours),
        _figure(peers.dp.median / ours.median),
        _figure(peers.edlib.median / ours.median),
        _figure(ours.median / peers.fuzzy.median if peers.fuzzy else None),
        *(f"{it.share:.1%} ({it.terms})" for it in (cell.kept, cell.inexact_kept)),
    ]


def _load(cell: Cell) -> list[str]:
    own, (alone, together) = cell.searching, cell.requests
    figures = own.counting / own.timing.median, alone, together / alone
    return [_figure(own.filter_gain), f"{own.matches:,}", *map(_figure, figures)]


def _indexing(cell: Cell) -> Iterable[str]:
    seconds, peers = cell.indexing.seconds, cell.peers
    rates = cell.speech / seconds, peers.text_rate, peers.document_rate, peers.reading_rate
    return map(_figure, (seconds, *rates, cell.indexing.peak / _MB))


def _size(cell: Cell) -> list[str]:
    sizes = cell.disk, cell.searching.resident - cell.tiny_resident
    extremes = cell.searching.shortest, cell.searching.longest
    return [*(f"{size / _MB / cell.speech:.2f}" for size in sizes), *map(_cost, extremes)]


def _cost(cost: Cost) -> str:
    return f"{_figure(1000 * cost.seconds)} ms, {_figure(cost.peak / _MB)} MB"


def _ms(timing: Timing | None) -> str:
    return f"{_figure(1000 * timing.median)} / {_figure(1000 * timing.p95)}" if timing else "-"


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:,.{2 if value < 1 else 1 if value < 100 else 0}f}"


def _markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(line)} |" for line in (headings, ["---"] * len(headings), *rows))


def _draw(cells: Sequence[Cell], path: Path) -> None:
    from matplotlib.figure import Figure

    names = ["Plain DP", "edlib", "Fuzzy phrase query", *STORES.values()]
    columns = {name: list(own) for name, own in groupby(cells, lambda cell: cell.column)}
    figure = Figure(figsize=(max(5, 2.6 * len(columns)), 3.4), layout="constrained")
    panels = figure.subplots(1, len(columns), sharey=True, squeeze=False)[0]
    lines = {}
    for axes, (column, own) in zip(panels, columns.items(), strict=True):
        series: dict[str, dict[float, float]] = {}
        for cell in own:
            timings = cell.peers.dp, cell.peers.edlib, cell.peers.fuzzy, cell.searching.timing
            for name, timing in zip([*names[:3], STORES[cell.store]], timings, strict=True):
                if timing:
                    series.setdefault(name, {})[round(cell.speech, 2)] = 1000 * timing.median
        for name, points in series.items():
            style = "o-" if name in STORES.values() else ".--"
            (lines[name],) = axes.loglog(
                list(points), list(points.values()), style, c=f"C{names.index(name)}"
            )
        axes.set(title=COLUMNS[column].title, xlabel="Hours")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("Median, ms")
    figure.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=90)
