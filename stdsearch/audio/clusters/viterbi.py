"""Frame-synchronous Viterbi beam search by token passing."""

from collections.abc import Sequence
from typing import NamedTuple

import numba
import numpy as np

from stdsearch.audio.clusters.features import DIMENSIONS
from stdsearch.audio.clusters.graph import FINAL, NONE, START, Graph
from stdsearch.audio.clusters.mixtures import Mixture
from stdsearch.audio.spectra import Frames
from stdsearch.support.arrays import Floats, Ints
from stdsearch.support.compiled import kernel

_WIDTH = 2 * DIMENSIONS + 2  # A constant, so that the compiler unrolls the product.
_AHEAD = 4  # Frames scored at once, since fetching the coefficients costs more than using them.
MOST_ACTIVE = 20_000
"""Past this many HMMs the beam narrows, which bounds the time and the memory of a frame."""


class Step(NamedTuple):
    """A labelled node on a path, with the frames from the step before it to its own end."""

    label: int
    start: int
    end: int


class Route(NamedTuple):
    """If no path reached FINAL, `score` is minus infinity and `steps` lead to the best that was left."""

    steps: list[Step]
    score: float


class Hmms(NamedTuple):
    """U units of S states each, from left to right, which share X mixtures.

    `mixtures` (U, S) gives each state's. Mixture x has the `coefficients` from `edges[x]` to `edges[x + 1]`.
    A unit's log likelihoods are multiplied by its `scales` (U,). `stay` and `leave` (U, S) are logarithms.
    """

    coefficients: Frames
    edges: Ints
    mixtures: Ints
    scales: Floats
    stay: Floats
    leave: Floats

    @classmethod
    def of(
        cls, shared: Sequence[Mixture], mixtures: Ints, stays: Floats, scales: Floats | None = None
    ) -> "Hmms":
        edges = np.cumsum([0, *(len(it.weights) for it in shared)])
        scales = np.ones(len(mixtures)) if scales is None else scales
        coefficients = np.vstack([it.coefficients for it in shared])
        return cls(coefficients, edges, mixtures, scales, np.log(stays), np.log1p(-stays))


def best_route(graph: Graph, hmms: Hmms, powers: Frames, beam: float) -> Route:
    """`powers` are `powers_of` the frames."""
    trail, last, score = _search(graph, hmms, np.ascontiguousarray(powers), float(beam))
    steps = []
    while last != NONE:
        label, end, last = trail[last].tolist()
        steps.append(Step(label, 0 if last == NONE else int(trail[last, 1]), end))
    return Route(steps[::-1], score)


@numba.njit(fastmath={"reassoc", "contract"})
def _score(coefficients: Frames, first: int, stop: int, powers: Frames, frame: int, scores: Floats) -> None:
    """Fills in the mixture's `scores` for _AHEAD frames. Its best Gaussian stands for their sum."""
    last = len(powers) - 1
    at_a, at_b = np.uint64(frame), np.uint64(min(frame + 1, last))
    at_c, at_d = np.uint64(min(frame + 2, last)), np.uint64(min(frame + 3, last))
    best_a = best_b = best_c = best_d = np.float32(-1e30)
    for row in range(np.uint64(first), np.uint64(stop)):
        a = b = c = d = np.float32(0)
        for column in range(_WIDTH):
            coefficient = coefficients[row, column]
            a += coefficient * powers[at_a, column]
            b += coefficient * powers[at_b, column]
            c += coefficient * powers[at_c, column]
            d += coefficient * powers[at_d, column]
        best_a, best_b, best_c, best_d = max(best_a, a), max(best_b, b), max(best_c, c), max(best_d, d)
    scores[0], scores[1], scores[2], scores[3] = best_a, best_b, best_c, best_d


@kernel
def _search(graph: Graph, hmms: Hmms, powers: Frames, beam: float) -> tuple[Ints, int, float]:
    """The trail's rows are a label, its end, and the row before it."""
    coefficients, edges, mixtures, scales, stay, leave = hmms
    # A mixture is scored only from the frames where a token needs it.
    scores, scored_at = np.empty((len(edges), _AHEAD)), np.full(len(edges), -_AHEAD)
    units, labels, firsts, targets, weights = graph
    size, states = len(units), stay.shape[1]
    # Column 0 is the token that waits to enter, and then come the HMM's states.
    tokens, origins = np.full((size, states + 1), -np.inf), np.full((size, states + 1), NONE)
    is_listed = np.zeros(size, np.bool_)
    active, peaks, count = np.empty(size, np.int64), np.empty(size), 0
    ring = 2 ** int(np.log2(size) + 1) - 1
    leaving = np.empty(ring + 1, np.int64)  # The nodes whose token is to be passed on.
    trail, length = np.empty((4096, 3), np.int64), 0
    leaving[0], waiting, tokens[START, 0], floor = START, 1, 0.0, -beam
    last, total = NONE, -np.inf
    for frame in range(len(powers) + 1):
        head = 0
        while waiting:
            node, head, waiting = leaving[head], (head + 1) & ring, waiting - 1
            if units[node] == NONE:
                score, origin = tokens[node, 0], origins[node, 0]
                tokens[node, 0] = -np.inf
            else:
                score, origin = tokens[node, states] + leave[units[node], states - 1], origins[node, states]
            if labels[node] != NONE:
                if length == len(trail):
                    trail = np.concatenate((trail, np.empty_like(trail)))
                trail[length, 0], trail[length, 1], trail[length, 2] = labels[node], frame, origin
                origin, length = length, length + 1
            if node == FINAL and frame == len(powers) and score > total:
                last, total = origin, score
            for arc in range(firsts[node], firsts[node + 1]):
                target, arrival = targets[arc], score + weights[arc]
                if arrival < floor:
                    break
                if arrival > tokens[target, 0]:
                    if units[target] == NONE and tokens[target, 0] == -np.inf:
                        leaving[(head + waiting) & ring] = target
                        waiting += 1
                    elif units[target] != NONE and not is_listed[target]:
                        is_listed[target], active[count] = True, target
                        count += 1
                    tokens[target, 0], origins[target, 0] = arrival, origin
        if frame == len(powers) or not count:
            break

        for place in range(count):
            node, peak = active[place], -np.inf
            unit = units[node]
            for state in range(states, 0, -1):
                kept = tokens[node, state] + stay[unit, state - 1]
                entered = tokens[node, state - 1] + (leave[unit, state - 2] if state > 1 else 0.0)
                if max(kept, entered) == -np.inf:
                    continue
                own = mixtures[unit, state - 1]
                if frame >= scored_at[own] + _AHEAD:
                    _score(coefficients, edges[own], edges[own + 1], powers, frame, scores[own])
                    scored_at[own] = frame
                origins[node, state] = origins[node, state - 1] if entered > kept else origins[node, state]
                tokens[node, state] = max(kept, entered) + scales[unit] * scores[own, frame - scored_at[own]]
                peak = max(peak, tokens[node, state])
            tokens[node, 0], peaks[place] = -np.inf, peak

        floor = peaks[:count].max() - beam
        if count > MOST_ACTIVE:
            floor = max(floor, np.partition(peaks[:count], count - MOST_ACTIVE)[count - MOST_ACTIVE])
        tried, count = count, 0
        for place in range(tried):
            node = active[place]
            for state in range(1, states + 1):
                if tokens[node, state] < floor:
                    tokens[node, state] = -np.inf
            if peaks[place] < floor:
                is_listed[node] = False
                continue
            active[count] = node
            count += 1
            if tokens[node, states] > floor:
                leaving[waiting] = node
                waiting += 1

    if total == -np.inf:
        best = -np.inf
        for node in active[:count]:
            for state in range(1, states + 1):
                if tokens[node, state] > best:
                    best, last = tokens[node, state], origins[node, state]
    return trail[:length], last, total
