"""One column's measurements, in an order that keeps them out of each other's way."""

import json
import shutil
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path

import click

from benchmarks.speed import probes
from benchmarks.speed.baselines import Speech, patterns_for
from benchmarks.speed.corpus import Corpus
from benchmarks.speed.figures import Cell, Cost, Peers, spread
from benchmarks.speed.node import Node, new_name
from benchmarks.speed.probes import apart
from benchmarks.speed.service import request_rates
from stdsearch import Archive

_BEGAN = time.monotonic()


@dataclass
class Run:
    """A store counts as finished once the cost of indexing it is on file."""

    corpus: Corpus
    node: Node | None
    stores: Sequence[str]
    term_count: int
    recall_count: int
    patience: float
    is_fresh: bool
    names_on_node: list[str] = field(default_factory=list)
    _document_rate: float | None = None

    def __post_init__(self) -> None:
        self._language = self.corpus.column.language
        self._terms, self._warm_up = self.corpus.terms(self.term_count), self.corpus.warm_up(self.term_count)

    def cells(self, hours: int) -> Iterator[Cell]:
        tiny, (command, import_numba) = self._tiny
        self._say(f"{hours} h: writing files")
        sources = self.corpus.sources(hours)
        # The baselines and the exhaustive search read the embedded store, whichever is measured.
        built = {
            store: self._built(store, str(hours), sources, self.is_fresh)
            for store in dict.fromkeys(["embedded", *self.stores])
        }
        embedded, _ = built["embedded"]
        self._say(f"{hours} h: exhaustive search")
        wanted = probes.exhaustive_matches(embedded, self.corpus.terms(self.recall_count))
        if self.node and "opensearch" in built:
            self._say(f"{hours} h: merging")
            self.node.merge(built["opensearch"][0].rpartition("/")[2], self.patience)
        self._say(f"{hours} h: baselines")
        peers = self._peers(embedded)
        for store in self.stores:
            self._say(f"{hours} h: searching {store}")
            address, indexing = built[store]
            searching = apart(probes.search, address, self._language, self._warm_up, self._terms)
            found = probes.matches(address, list(wanted))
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
                kept=probes.share_kept(wanted, found),
                inexact_kept=probes.share_kept(probes.inexact(wanted), found),
                requests=request_rates(address, self._terms),
                peers=peers,
                tiny_resident=tiny[store],
                command=command,
                import_numba=import_numba,
            )

    @cached_property
    def _tiny(self) -> tuple[dict[str, int], tuple[float, float]]:
        """Each store's resident bytes with next to nothing in it, and the start-up times."""
        addresses, resident = {}, {}
        for store in dict.fromkeys(["embedded", *self.stores]):
            addresses[store], _ = self._built(store, "tiny", self.corpus.tiny(), is_fresh=True)
            # A process that had to compile is larger, so this one does it first.
            probes.matches(addresses[store], self._warm_up)
            found = apart(probes.search, addresses[store], self._language, self._warm_up, self._terms)
            resident[store] = found.resident
        return resident, probes.start_up(addresses["embedded"], spread(self._terms, 5))

    def _built(self, store: str, size: str, sources: Sequence[str], is_fresh: bool) -> tuple[str, Cost]:
        folder = self.corpus.work / f"{store}-{size}"
        receipt, address = folder / "indexing.json", str(folder / "archive.db")
        if self.node and store == "opensearch":
            name = self._name_on_node(size)
            address = f"{self.node.url}/{name}"
            is_fresh = is_fresh or not receipt.exists() or not self.node.has(name)
            if is_fresh:
                self.node.delete(name)
        if is_fresh or not receipt.exists():
            self._say(f"indexing {folder.name}")
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            receipt.write_text(json.dumps(asdict(apart(probes.index, address, sources, self._language))))
        return address, Cost(**json.loads(receipt.read_text()))

    def _name_on_node(self, size: str) -> str:
        note: Path = self.corpus.work / f"opensearch-{size}.name"
        if not note.exists():
            note.write_text(new_name())
        self.names_on_node.append(note.read_text())
        return self.names_on_node[-1]

    def _peers(self, address: str) -> Peers:
        fuzzy = text_rate = None
        with Archive(address, create=False) as archive:
            speech, patterns = (
                Speech.of(archive.store, self._language),
                patterns_for(self._terms, self._language),
            )
            dp, edlib = speech.time_dp(patterns), speech.time_edlib(patterns)
            if self.node:
                self._say("the node on its own")
                if self._document_rate is None:
                    self._document_rate = self.node.document_rate(archive.store, self._language)
                seconds, fuzzy = self.node.plain_text(speech.passages, self._warm_up, self._terms)
                text_rate = archive.status().hours / seconds
        reading_rate = probes.reading_rate(address, "ja") if self._language == "ja" else None
        return Peers(dp, edlib, fuzzy, text_rate, self._document_rate, reading_rate)

    def _say(self, step: str) -> None:
        click.echo(f"{time.monotonic() - _BEGAN:5.0f} s  {self.corpus.name}, {step}", err=True)
