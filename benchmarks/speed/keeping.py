"""How many of an exhaustive search's matches a default search keeps."""

import hashlib
import pickle
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import stdsearch
from benchmarks.speed.figures import Kept
from benchmarks.speed.probes import on_every_core
from stdsearch import Archive, Filters, Options, Term
from stdsearch.indexing.batches import pages
from stdsearch.models import model_in
from stdsearch.search.collecting import Describe
from stdsearch.search.searcher import TERMS_A_SCAN, Request, Searcher
from stdsearch.search.verdicts import Verdicts


class Match(NamedTuple):
    """Its bins count from the start of the track, and are the same in every store."""

    track: int
    first: int
    stop: int
    is_written: bool


Matches = dict[str, list[Match]]


class _Listing(list[Match]):
    """A collector that spares the building of a million hits."""

    def add(self, verdicts: Verdicts, describe: Describe) -> None:
        places, table = verdicts.places, verdicts.places.table
        stops = places.first_bins + table["stop"] - table["first"]
        columns = places.tracks, places.first_bins, stops, table["row"] >= 0
        self.extend(map(Match, *(column.tolist() for column in columns)))

    def needs_none_from(self, recording: str) -> bool:
        return False


def matches(address: str, terms: Sequence[str], exhaustive: bool = False) -> Matches:
    parts = on_every_core(partial(_matches, address, exhaustive), terms)
    return {term: own for part in parts for term, own in part.items()}


def _matches(address: str, exhaustive: bool, terms: Sequence[str]) -> Matches:
    request, found = Request(Filters(), Options(limit=None, exhaustive=exhaustive)), Matches()
    with Archive(address, create=False) as archive:
        for group in pages(terms, TERMS_A_SCAN if exhaustive else 1):
            listings = [_Listing() for _ in group]
            with archive.store.snapshot() as snapshot:
                Searcher(archive.store, model_in).collect(snapshot, [*map(Term, group)], request, listings)
            found |= zip(group, map(list, listings), strict=True)
    return found


def exhaustive_matches(address: str, terms: Sequence[str]) -> Matches:
    """Kept beside the store, for as long as the terms and the package stay the same."""
    digest, package = hashlib.sha256("\n".join(terms).encode()), Path(stdsearch.__file__).parent
    for path in sorted(it for kind in ("py", "json") for it in package.rglob(f"*.{kind}")):
        digest.update(path.read_bytes())
    kept = Path(address).with_name(f"exhaustive-{digest.hexdigest()[:16]}.pickle")
    if not kept.exists():
        kept.write_bytes(pickle.dumps(matches(address, terms, exhaustive=True)))
    return pickle.loads(kept.read_bytes())


def inexact(wanted: Matches) -> Matches:
    return {term: [it for it in own if not it.is_written] for term, own in wanted.items()}


def share_kept(wanted: Matches, found: Matches) -> Kept:
    """The mean, over the terms that have a wanted match, of the share that a found one overlaps."""
    shares = []
    for term, own in wanted.items():
        by_track: dict[int, list[Match]] = {}
        for match in found[term]:
            by_track.setdefault(match.track, []).append(match)
        kept = [
            any(other.first < it.stop and it.first < other.stop for other in by_track.get(it.track, ()))
            for it in own
        ]
        shares += [fmean(kept)] if kept else []
    return Kept(fmean(shares or [1]), len(shares))
