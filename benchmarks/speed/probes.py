"""Measurements of stdsearch itself. Those of memory need a process of their own: see `apart`."""

import re
import resource
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import cycle, islice
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, TypeVar
from unittest.mock import patch

from benchmarks.accuracy import PROCESSES
from benchmarks.speed.figures import STAGES, Cost, Searching, Timing, spread
from stdsearch import Archive
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.rerank.rulings import Rulings
from stdsearch.search import searcher
from stdsearch.search.methods import RerankedDetector

_TWO_PHONEMES = {"en": "see", "ja": "カ"}
_COMMON = {"en": ("that", "growth"), "ja": ("こと", "今日")}  # The second is for the largest archives.
_MANY_RECORDINGS = 5000
_READING_SAMPLE = 20  # recordings
_Result = TypeVar("_Result")
_Item = TypeVar("_Item")


def apart(function: Callable[..., _Result], *arguments: Any) -> _Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def index(address: str, sources: Sequence[str], language: str) -> Cost:
    """The peak is that of the largest process."""
    began = perf_counter()
    with Archive(address) as archive:
        report = archive.index(sources, language=language, processes=PROCESSES)
    if report.failures:
        raise RuntimeError(f"Indexing failed: {report.failures[0].message}")
    workers = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024
    return Cost(perf_counter() - began, max(_memory("VmHWM"), workers))


def search(address: str, language: str, warm_up: Sequence[str], terms: Sequence[str]) -> Searching:
    if Path(address).is_file():  # Into the system's cache, where a store in use would be.
        with Path(address).open("rb") as file:
            while file.read(1 << 20):
                pass
    with Archive(address, create=False) as archive:
        for term in warm_up:
            archive.search(term)
        with _stopwatches(archive) as spent:
            began = perf_counter()
            timing = Timing.of(archive.search, terms)
            spent["other"] = perf_counter() - began - sum(spent.values())
        stages = {stage: seconds / len(terms) for stage, seconds in spent.items()}
        memory = _memory("RssAnon")
        longest = language_for(language).separator.join(islice(cycle(warm_up), 200))[:200]
        extremes = _cost(archive, _TWO_PHONEMES[language]), _cost(archive, longest)
        names = [entry.id for entry in archive.recordings()]
        few = spread(names, max(len(names) // 100, 1))
        # A term is quicker the second time, so both sides of this ratio are repeats.
        again, filtered = (Timing.of(partial(archive.search, recording=it), terms) for it in (None, few))
        began = perf_counter()
        total = archive.search(_COMMON[language][len(names) > _MANY_RECORDINGS], total=True).total or 0
        return Searching(
            timing, stages, memory, *extremes, again.median / filtered.median, total, perf_counter() - began
        )


@contextmanager
def _stopwatches(archive: Archive) -> Iterator[dict[str, float]]:
    spent = dict.fromkeys(STAGES, 0.0)

    def timed(stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any, **options: Any) -> Any:
            began = perf_counter()
            result = function(*arguments, **options)
            spent[stage] += perf_counter() - began
            return result

        return wrapper

    with archive.store.snapshot() as snapshot:
        snapshot_type = type(snapshot)
    with ExitStack() as stack:
        for stage, owner, name in (
            ("pronouncing", searcher, "queries_for"),
            ("candidates", snapshot_type, "__init__"),
            ("candidates", snapshot_type, "candidates"),
            ("candidates", snapshot_type, "is_written_more_than"),
            ("DP", RerankedDetector, "begin"),
            ("DP", RerankedDetector, "go_on"),
            ("reranking", Rulings, "__call__"),
            ("describing", searcher, "describe"),
        ):
            stack.enter_context(patch.object(owner, name, timed(stage, getattr(owner, name))))
        yield spent


def _cost(archive: Archive, term: str) -> Cost:
    """The peak is what Python, numpy and the kernels allocate. Tracing is slow, so it is not timed."""
    tracemalloc.start()
    archive.search(term)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return Cost(Timing.of(archive.search, [term]).median, peak)


def _memory(field: str) -> int:
    (kilobytes,) = re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) * 1024


def resident(address: str, terms: Sequence[str]) -> int:
    """The private memory after searching for the terms."""
    with Archive(address, create=False) as archive:
        for term in terms:
            archive.search(term)
        return _memory("RssAnon")


def reading_rate(address: str, language: str) -> float:
    """Hours a second of text to sounds alone, on as many processes as indexing has."""
    with Archive(address, create=False) as archive:
        sample = spread([entry.id for entry in archive.recordings()], _READING_SAMPLE)
    return sum(on_every_core(partial(_read, address, language), sample))


def _read(address: str, code: str, names: Sequence[str]) -> float:
    with Archive(address, create=False) as archive:
        stored = archive.store.read(names).values()
    texts = [transcript.words for each in stored for transcript in each.recording().transcripts]
    language, lexicon = language_for(code), Lexicon()
    language.read(texts[0][:20], lexicon)
    began = perf_counter()
    for words in texts:
        language.read(words, lexicon)
    return sum(each.entry.seconds for each in stored) / 3600 / (perf_counter() - began)


def on_every_core(function: Callable[[Sequence[_Item]], _Result], items: Sequence[_Item]) -> list[_Result]:
    with ProcessPoolExecutor(PROCESSES, get_context("spawn")) as pool:
        return list(pool.map(function, filter(None, (items[part::PROCESSES] for part in range(PROCESSES)))))


def start_up(address: str, terms: Sequence[str]) -> tuple[float, float]:
    """The median seconds of a whole `stdsearch search`, and of importing numba, taken in turn."""

    def seconds(*arguments: str) -> float:
        began = perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        return perf_counter() - began

    command = "-m", "stdsearch", "search", "--store", address, "--"
    ours, numba = zip(*((seconds(*command, it), seconds("-c", "import numba")) for it in terms), strict=True)
    return median(ours), median(numba)
