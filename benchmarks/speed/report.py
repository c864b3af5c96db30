"""Cells as tables and a picture."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from benchmarks import accuracy
from benchmarks.accuracy import COLUMNS
from benchmarks.speed.figures import STAGES, STORES, Cell, Cost, Timing
from tests.services.elasticsearch_node import VERSION_9
from tests.services.opensearch_node import VERSION_2

PICTURE = "performance-time.png"
_MB = 1e6
_HOURS_A_SHARD = 10_000


def write(cells: Sequence[Cell], docs: Path) -> None:
    write_blocks(tables(cells), docs)
    _draw(cells, docs / PICTURE)


def write_blocks(blocks: Mapping[str, str], docs: Path) -> None:
    accuracy.write_blocks(blocks, docs, "performance")


def machine() -> str:
    processor = re.findall(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())[:1]
    return (
        f"The machine has {os.cpu_count()} cores ({''.join(processor) or 'of no known model'}). They also "
        f"run OpenSearch {VERSION_2} and Elasticsearch {VERSION_9}, each one node with 3 GB of heap."
    )


def tables(cells: Sequence[Cell]) -> dict[str, str]:
    """Markdown, by the name of its marker."""

    def table(
        headings: Sequence[str], row: Callable[[Cell], Iterable[str]], own: Sequence[Cell] = cells
    ) -> str:
        rows = ([COLUMNS[it.column].title, f"{it.speech:,.0f}", STORES[it.store], *row(it)] for it in own)
        return markdown(["Recognisers", "Hours", "Store", *headings], rows)

    clusters = [it for it in cells if it.store != "embedded"]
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
        "peers": table(
            ["Plain DP, median / 95th, ms", "edlib", "Fuzzy phrase query"],
            lambda it: map(_ms, (it.peers.dp, it.peers.edlib, it.peers.fuzzy)),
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
        "indexing": table(["Seconds", "Hours/s", "Readings alone, h/s", "Peak, MB"], _indexing),
        "node": table(
            ["Plain text, h/s", "Finished documents, h/s", "Ours, as a share of that"], _on_node, clusters
        ),
        "size": table(["Disk, MB/h", "Search memory, MB", "Two phonemes", "200 characters"], _size),
        **({"sizing": _sizing(max(clusters, key=lambda it: it.hours))} if clusters else {}),
        "start-up": markdown(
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
        _figure(ours.median / peers.fuzzy.median),
        *(f"{it.share:.1%} ({it.terms})" for it in (cell.kept, cell.inexact_kept)),
    ]


def _load(cell: Cell) -> list[str]:
    own, (alone, together) = cell.searching, cell.requests
    figures = own.counting / own.timing.median, alone, together / alone
    return [_figure(own.filter_gain), f"{own.matches:,}", *map(_figure, figures)]


def _indexing(cell: Cell) -> Iterable[str]:
    seconds = cell.indexing.seconds
    return map(_figure, (seconds, cell.speech / seconds, cell.peers.reading_rate, cell.indexing.peak / _MB))


def _on_node(cell: Cell) -> Iterable[str]:
    ours, peers = cell.speech / cell.indexing.seconds, cell.peers
    return map(_figure, (peers.text_rate, peers.document_rate, ours / peers.document_rate))


def _size(cell: Cell) -> list[str]:
    own = cell.searching
    sizes = cell.disk / cell.speech, own.resident - cell.tiny_resident
    return [*(_figure(size / _MB) for size in sizes), _cost(own.shortest), _cost(own.longest)]


def _sizing(cell: Cell) -> str:
    sizes, gigabytes = (100_000, 1_000_000), cell.disk / cell.speech / 1e9
    cores = os.cpu_count() or 1
    rows = [
        ("Primary data, GB", gigabytes, f"{1000 * gigabytes:.2f} MB an hour"),
        ("Disk to provide, GB", 6 * gigabytes, "One replica, and three times the room until merges catch up"),
        ("Shards", 1 / _HOURS_A_SHARD, f"{_HOURS_A_SHARD:,} hours each; a search takes a core for each"),
        (
            "Cores to index in 8 hours",
            cores * (cell.indexing.seconds / cell.speech + 1 / cell.peers.document_rate) / (8 * 3600),
            "Workers and nodes together, with the replica",
        ),
    ]
    return markdown(
        [
            f"{COLUMNS[cell.column].title}, from {cell.speech:,.0f} hours",
            *(f"{it:,} hours" for it in sizes),
            "From",
        ],
        ([name, *(f"{rate * it:,.0f}" for it in sizes), source] for name, rate, source in rows),
    )


def _cost(cost: Cost) -> str:
    return f"{_figure(1000 * cost.seconds)} ms, {_figure(cost.peak / _MB)} MB"


def _ms(timing: Timing) -> str:
    return f"{_figure(1000 * timing.median)} / {_figure(1000 * timing.p95)}"


def _figure(value: float) -> str:
    return f"{value:,.{2 if value < 1 else 1 if value < 100 else 0}f}"


def markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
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
                if name in STORES.values() or cell.store != "elasticsearch":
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
