"""Frame-synchronous Viterbi beam search by token passing."""

from typing import NamedTuple

import numpy as np

from stdsearch.arrays import Floats, Ints
from stdsearch.audio.clusters.graph import FINAL, NONE, START, Graph
from stdsearch.audio.spectra import Frames
from stdsearch.compiled import kernel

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


def best_route(graph: Graph, scores: Frames, stays: Floats, beam: float) -> Route:
    """`scores` are (frames, units * states) log likelihoods; `stays` (units, states) are probabilities."""
    trail, last, score = _search(graph, np.ascontiguousarray(scores), np.log(stays), np.log1p(-stays), beam)
    steps = []
    while last != NONE:
        label, end, last = trail[last].tolist()
        steps.append(Step(label, 0 if last == NONE else int(trail[last, 1]), end))
    return Route(steps[::-1], score)


@kernel
def _search(
    graph: Graph, scores: Frames, stay: Floats, leave: Floats, beam: float
) -> tuple[Ints, int, float]:
    """The trail's rows are a label, its end, and the row before it."""
    units, labels, firsts, targets, weights = graph
    size, states = len(units), stay.shape[1]
    # Column 0 is the token that waits to enter, and then come the HMM's states.
    tokens, origins = np.full((size, states + 1), -np.inf), np.full((size, states + 1), NONE)
    is_listed = np.zeros(size, np.bool_)
    active, peaks, count = np.empty(size, np.int64), np.empty(size), 0
    leaving = np.empty(size, np.int64)  # A ring of the nodes whose token is to be passed on.
    trail, length = np.empty((4096, 3), np.int64), 0
    leaving[0], waiting, tokens[START, 0], floor = START, 1, 0.0, -beam
    last, total = NONE, -np.inf
    for frame in range(len(scores) + 1):
        head = 0
        while waiting:
            node, head, waiting = leaving[head], (head + 1) % size, waiting - 1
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
            if node == FINAL and frame == len(scores) and score > total:
                last, total = origin, score
            for arc in range(firsts[node], firsts[node + 1]):
                target, arrival = targets[arc], score + weights[arc]
                if arrival < floor:
                    break
                if arrival > tokens[target, 0]:
                    if units[target] == NONE and tokens[target, 0] == -np.inf:
                        leaving[(head + waiting) % size] = target
                        waiting += 1
                    elif units[target] != NONE and not is_listed[target]:
                        is_listed[target], active[count] = True, target
                        count += 1
                    tokens[target, 0], origins[target, 0] = arrival, origin
        if frame == len(scores) or not count:
            break

        for place in range(count):
            node, peak = active[place], -np.inf
            unit = units[node]
            for state in range(states, 0, -1):
                kept = tokens[node, state] + stay[unit, state - 1]
                entered = tokens[node, state - 1] + (leave[unit, state - 2] if state > 1 else 0.0)
                origins[node, state] = origins[node, state - 1] if entered > kept else origins[node, state]
                tokens[node, state] = max(kept, entered) + scores[frame, unit * states + state - 1]
                peak = max(peak, tokens[node, state])
            tokens[node, 0], peaks[place] = -np.inf, peak

        floor = peaks[:count].max() - beam
        if count > MOST_ACTIVE:
            floor = max(floor, np.partition(peaks[:count], count - MOST_ACTIVE)[count - MOST_ACTIVE])
        tried, count = count, 0
        for place in range(tried):
            node = active[place]
            if peaks[place] < floor:
                is_listed[node] = False
                for state in range(1, states + 1):
                    tokens[node, state] = -np.inf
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
