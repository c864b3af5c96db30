"""A page that can be filled with hits that score 1 needs no candidates by sound, no DP and no SVM.

Only what is written scores 1, and such hits come in order of recording. So the first recordings that have
the term written settle the page.
"""

from collections.abc import Iterator

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places, is_long, one_per_place, written_records
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.rerank.rulings import findings
from stdsearch.search import order
from stdsearch.search.batches import by_recording
from stdsearch.search.options import Method, Options
from stdsearch.search.verdicts import Verdicts
from stdsearch.stores.marks import MarkSet
from stdsearch.stores.protocol import Snapshot


def may_be_settled(queries: list[Query], options: Options, marks: MarkSet) -> bool:
    """A mark can give any place a score of 1, and a long term can be written across two segments."""
    is_plain = options.method == Method.RERANKED and options.min_posterior is None and not options.exhaustive
    is_among_certain = options.after is None or not order.grade_in(order.from_cursor(options.after))
    is_open = any(is_long(query) or marks.of(query.text) for query in queries)
    return is_plain and is_among_certain and not (is_open or options.total)


def certain_hits(
    snapshot: Snapshot, query: Query, costs: Costs, filters: Filters, wanted: int
) -> Iterator[Verdicts]:
    """In parts by order of recording, of which the first has about `wanted`. Only they are read."""
    size = wanted + wanted // 3  # Where segments overlap, two hold one hit.
    for batch in by_recording(snapshot.segments(query.language.code, filters, query), (), size):
        places = Places(query, batch, one_per_place(written_records(query, batch, costs), batch))
        places = places.only(findings(places).is_certain)
        yield Verdicts(places, np.ones(len(places)), np.ones(len(places), bool))
