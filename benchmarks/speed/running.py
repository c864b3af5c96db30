"""One column's measurements, in an order that keeps them out of each other's way."""

import json
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field
from functools import cached_property

import click

from benchmarks.speed import keeping, probes
from benchmarks.speed.baselines import Speech, patterns_for
from benchmarks.speed.corpus import Corpus
from benchmarks.speed.figures import Cell, Cost, Peers, spread
from benchmarks.speed.node import Node
from benchmarks.speed.probes import apart
from benchmarks.speed.service import request_rates
from stdsearch import Archive

_BEGAN = time.monotonic()


def say(step: str) -> None:
    click.echo(f"{time.monotonic() - _BEGAN:5.0f} s  {step}", err=True)


@dataclass
class Run:
    """An embedded store counts as finished once the cost of indexing it is on file."""

    corpus: Corpus
    nodes: Mapping[str, Node]
    term_count: int
    patience: float
    is_fresh: bool
    _document_rates: dict[str, float] = field(default_factory=dict)
    _tiny_residents: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._language = self.corpus.column.language
        self._terms, self._warm_up = self.corpus.terms(self.term_count), self.corpus.warm_up(self.term_count)

    def cells(self, hours: int, stores: Sequence[str]) -> Iterator[Cell]:
        command, import_numba = self._start_up
        say(f"{self.corpus.name}, {hours} h: writing files")
        sources = self.corpus.sources(hours)
        with ExitStack() as stack:
            # The baselines and the exhaustive search read the embedded store, whichever is measured. It
            # comes last, since a node must be left alone for a while before it can merge.
            built = {
                store: stack.enter_context(self._built(store, str(hours), sources, self.is_fresh))
                for store in [*(it for it in stores if it != "embedded"), "embedded"]
            }
            embedded, _ = built["embedded"]
            say("exhaustive search")
            wanted = keeping.exhaustive_matches(embedded, self._terms)
            say("baselines")
            peers = self._peers(embedded, stores, built)
            for store in stores:
                say(f"searching {store}")
                address, indexing = built[store]
                searching = apart(probes.search, address, self._language, self._warm_up, self._terms)
                found = keeping.matches(address, self._terms)
                with Archive(address, create=False) as archive:
                    status = archive.status()
                yield Cell(
                    column=self.corpus.name,
                    hours=hours,
                    store=store,
                    speech=status.hours,
                    terms=len(self._terms),
                    indexing=indexing,
                    disk=status.bytes,
                    searching=searching,
                    kept=keeping.share_kept(wanted, found),
                    inexact_kept=keeping.share_kept(keeping.inexact(wanted), found),
                    requests=request_rates(address, self._terms),
                    peers=peers[store],
                    tiny_resident=self._tiny_resident(store),
                    command=command,
                    import_numba=import_numba,
                )

    @cached_property
    def _start_up(self) -> tuple[float, float]:
        with self._built("embedded", "tiny", self.corpus.tiny(), is_fresh=True) as (address, _):
            # A process that had to compile is larger and slower, so this one does it first.
            probes.resident(address, self._warm_up)
            return probes.start_up(address, spread(self._terms, 5))

    def _tiny_resident(self, store: str) -> int:
        if store not in self._tiny_residents:
            with self._built(store, "tiny", self.corpus.tiny(), is_fresh=True) as (address, _):
                terms = [*self._warm_up, *self._terms]
                self._tiny_residents[store] = apart(probes.resident, address, terms)
        return self._tiny_residents[store]

    @contextmanager
    def _built(
        self, store: str, size: str, sources: Sequence[str], is_fresh: bool
    ) -> Iterator[tuple[str, Cost]]:
        say(f"indexing {store}-{size}")
        if node := self.nodes.get(store):
            with node.scratch() as name:
                address = f"{node.url}/{name}"
                yield address, apart(probes.index, address, sources, self._language)
            return
        folder = self.corpus.work / f"{store}-{size}"
        receipt, address = folder / "indexing.json", str(folder / "archive.db")
        if is_fresh or not receipt.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            receipt.write_text(json.dumps(asdict(apart(probes.index, address, sources, self._language))))
        yield address, Cost(**json.loads(receipt.read_text()))

    def _peers(
        self, embedded: str, stores: Sequence[str], built: Mapping[str, tuple[str, Cost]]
    ) -> dict[str, Peers]:
        """By store. A cluster is compared with its own engine, and a file with OpenSearch."""
        for store in self.nodes.keys() & built.keys():
            self.nodes[store].merge(built[store][0].rpartition("/")[2], self.patience)
        engines = {store: store if store in self.nodes else "opensearch" for store in stores}
        peers = {}
        with Archive(embedded, create=False) as archive:
            speech, hours = Speech.of(archive.store, self._language), archive.status().hours
            patterns = patterns_for(self._terms, self._language)
            scans = speech.time_dp(patterns), speech.time_edlib(patterns)
            reading_rate = probes.reading_rate(embedded, self._language)
            for engine in sorted(set(engines.values())):
                say(f"{engine} on its own")
                node = self.nodes[engine]
                if engine not in self._document_rates:
                    self._document_rates[engine] = node.document_rate(archive.store, self._language)
                seconds, fuzzy = node.plain_text(speech.passages, self._warm_up, self._terms)
                peers[engine] = Peers(
                    *scans, fuzzy, hours / seconds, self._document_rates[engine], reading_rate
                )
        return {store: peers[engine] for store, engine in engines.items()}
