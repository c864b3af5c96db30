"""From candidate segments to detections: each place where the term may have been said, once."""

from dataclasses import dataclass

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.dp import match
from stdsearch.matching.written import find_written
from stdsearch.network.arcs import Unit, arcs_of
from stdsearch.network.encoding import SegmentBatch, lay_out
from stdsearch.network.segment import OVERLAP_BINS, join
from stdsearch.query.spoken import Query
from stdsearch.support.arrays import Flags, Floats, Ints
from stdsearch.support.compiled import kernel

CEILING = 0.6
"""The highest cost per phoneme that still counts as a detection."""
LATER_VARIANT = 0.1  # What a less likely pronunciation adds to a match's total cost.
_FAINT, _NEARLY_BEST = 0.4, 0.04  # Beyond the first, only a segment's best places are worth showing.
_UNANIMOUS = 0.99  # Stored votes are rounded.

PLACE = np.dtype(
    [
        ("segment", np.int64),
        ("first", np.int64),
        ("stop", np.int64),
        ("cost", np.float64),  # Per phoneme, by the best variant.
        ("variant", np.int64),
        ("written", np.float64),  # Share of the votes that wrote the term itself here.
        ("row", np.int64),  # The first row that did, or -1.
        ("rank", np.int64),  # That row's rank, 0 for a best path, or -1.
        ("whole", np.bool_),  # Whether it wrote it as whole words.
    ]
)


@dataclass(frozen=True, slots=True)
class Places:
    """A `table` of PLACE records, the cheapest first, and the segments that they point into."""

    query: Query
    batch: SegmentBatch
    table: np.ndarray

    def __len__(self) -> int:
        return len(self.table)

    @property
    def tracks(self) -> Ints:
        return self.batch.tracks[self.table["segment"]]

    @property
    def first_bins(self) -> Ints:
        """Counted from the start of the track."""
        return self.batch.first_bins[self.table["segment"]] + self.table["first"]

    @property
    def is_certain(self) -> Flags:
        """Where every recogniser wrote the term itself, as whole words."""
        return self.is_written & self.table["whole"] & (self.table["written"] >= _UNANIMOUS)

    @property
    def is_written(self) -> Flags:
        """Where some recogniser's best path holds the term itself."""
        return self.table["rank"] == 0

    def only(self, chosen: Flags) -> "Places":
        return Places(self.query, self.batch, self.table.compress(chosen))


def verify(query: Query, batch: SegmentBatch, costs: Costs, unit: Unit = Unit.PHONEME) -> Places:
    """Every occurrence in the batch, by sound or as written."""
    batch = long_enough(query, batch)
    table = _records_in(query, batch, np.ones(len(batch), bool), costs, unit, CEILING)
    return Places(query, batch, one_per_place(table, batch))


def verify_screened(
    query: Query, batch: SegmentBatch, least: Floats, costs: Costs, reach: float, *, faint: bool = False
) -> Places:
    """The written occurrences, and those that cost up to `reach`, in segments that are `long_enough`.

    `least` (N,) is what the screen found. `faint` adds costlier ones, and changes none of the others.
    """
    ceiling = CEILING if faint else reach
    table = _records_in(query, batch, least <= ceiling, costs, Unit.PHONEME, ceiling)
    limits = np.maximum(least + _NEARLY_BEST, max(reach, _FAINT))[table["segment"]] if faint else reach
    table = table.compress((table["cost"] <= limits) | (table["row"] >= 0))
    return Places(query, batch, one_per_place(table, batch, reach))


def _records_in(
    query: Query, batch: SegmentBatch, is_wanted: Flags, costs: Costs, unit: Unit, ceiling: float
) -> np.ndarray:
    parts = [written_records(query, batch, costs)]
    by_syllable = batch.by_syllable | (unit == Unit.SYLLABLE)
    # Syllable distances are per phoneme already, so the two kinds of cost compare as they are.
    for own, is_own in (Unit.PHONEME, ~by_syllable), (Unit.SYLLABLE, by_syllable):
        if query.variants and len(chosen := np.flatnonzero(is_wanted & is_own)):
            arcs = arcs_of(batch, own, chosen)
            for variant, sounds in enumerate(query.variants):
                found, firsts, stops, cost = match(sounds, arcs, costs, ceiling=ceiling, unit=own)
                cost += LATER_VARIANT / len(sounds) if variant and not costs.is_unit else 0.0
                parts.append(
                    records(chosen[found], firsts, stops, cost=cost, variant=variant, row=-1, rank=-1)
                )
    return _joined(parts)


def is_long(query: Query) -> bool:
    """Whether the term could outlast the overlap of two segments."""
    return max(map(len, query.variants), default=0) > OVERLAP_BINS * 0.75


def long_enough(query: Query, batch: SegmentBatch) -> SegmentBatch:
    """The batch, with longer segments for a long term."""
    return _join_neighbours(batch) if is_long(query) else batch


def written_records(query: Query, batch: SegmentBatch, costs: Costs) -> np.ndarray:
    """A PLACE record for each row and place that holds the term itself."""
    found = find_written(query, batch)
    ranks = batch.data[batch.layout[found.segments, 0] + found.rows]
    cost = costs.few_votes * (1 - found.votes) ** 2 + ~found.is_whole * costs.inside_word * 0.25
    return records(
        found.segments,
        found.firsts,
        found.stops,
        cost=cost,
        written=found.votes,
        row=found.rows,
        rank=ranks,
        whole=found.is_whole,
    )


def records(segments: Ints, firsts: Ints, stops: Ints, **fields: object) -> np.ndarray:
    table = np.zeros(len(segments), PLACE)
    for name, values in {"segment": segments, "first": firsts, "stop": stops, **fields}.items():
        table[name] = values
    return table


def _join_neighbours(batch: SegmentBatch) -> SegmentBatch:
    """Extend each segment by the next two, where the batch holds them: that outlasts any term."""
    order = np.lexsort((batch.first_bins, batch.tracks))
    before, after = order[:-1], order[1:]
    overlaps = (batch.tracks[before] == batch.tracks[after]) & (
        batch.first_bins[after] < (batch.first_bins + batch.bins)[before]
    )
    following = dict(zip(before[overlaps].tolist(), after[overlaps].tolist(), strict=True))
    laid_out = []
    for index in range(len(batch)):
        if index not in following:
            laid_out.append(batch.laid_out(index))
            continue
        joined = join(batch[index], batch[following[index]])
        if following[index] in following:
            joined = join(joined, batch[following[following[index]]])
        laid_out.append(lay_out(joined))
    return SegmentBatch(laid_out)


def one_per_place(table: np.ndarray, batch: SegmentBatch, reach: float = np.inf) -> np.ndarray:
    """Keep the best of the records that overlap, be they from one segment or from two.

    One that costs more than `reach` has no bearing on those that are written or cost less.
    """
    segments = table["segment"]
    tracks, starts = batch.tracks[segments], batch.first_bins[segments] + table["first"]
    order = np.lexsort((starts, tracks))
    table, tracks, starts = table.take(order), tracks[order], starts[order]
    margins = np.minimum(table["first"], batch.bins[table["segment"]] - table["stop"])
    # A written word that a segment's edge cuts is whole in the next segment.
    priority = np.lexsort(
        (
            -margins,
            table["row"],
            table["cost"],
            margins == 0,
            ~table["whole"],
            table["rank"] != 0,
            (table["row"] < 0) * (1 + (table["cost"] > reach)),
        )
    )
    return _cheapest_first(table.compress(_absorb_overlaps(table, tracks, starts, priority, reach)))


def _joined(tables: list[np.ndarray]) -> np.ndarray:
    """As plain bytes: NumPy is slow to compare and copy records field by field."""
    return np.concatenate([table.view(np.uint8) for table in tables]).view(PLACE)


def _cheapest_first(table: np.ndarray) -> np.ndarray:
    return table.take(np.lexsort((-table["written"], table["cost"])))


@kernel
def _absorb_overlaps(table: np.ndarray, tracks: Ints, starts: Ints, priority: Ints, reach: float) -> Flags:
    """Each record in turn takes in those that share over a third of their bins with it."""
    is_kept, is_settled = np.empty(len(table), np.bool_), np.empty(len(table), np.bool_)
    lengths, longest = np.empty(len(table), np.int64), 0
    for index in range(len(table)):
        is_kept[index], is_settled[index] = True, False
        lengths[index] = table[index]["stop"] - table[index]["first"]
        longest = max(longest, lengths[index])
    for index in priority:
        if is_settled[index]:
            continue
        is_settled[index] = True
        winner, start, stop = table[index], starts[index], starts[index] + lengths[index]
        other = index
        while other and tracks[other - 1] == tracks[index] and starts[other - 1] > start - longest:
            other -= 1
        while other < len(table) and tracks[other] == tracks[index] and starts[other] < stop:
            shared = min(stop, starts[other] + lengths[other]) - max(start, starts[other])
            loser = table[other]
            is_repeat = (
                loser["row"] >= 0 and loser["row"] == winner["row"] and loser["segment"] == winner["segment"]
            )
            if not is_settled[other] and not is_repeat and 3 * shared > min(lengths[index], lengths[other]):
                is_settled[other], is_kept[other] = True, False
                if loser["cost"] < winner["cost"] and (loser["cost"] <= reach or loser["row"] >= 0):
                    winner["cost"], winner["variant"] = loser["cost"], loser["variant"]
                if loser["segment"] == winner["segment"]:
                    winner["written"] = min(winner["written"] + loser["written"], 1.0)
            other += 1
    return is_kept
