"""The arithmetic of diarization, against the same worked out naively."""

from itertools import pairwise, product

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from stdsearch.audio.speakers import statistics
from stdsearch.audio.speakers.clustering import best_path
from stdsearch.audio.speakers.statistics import CEPSTRA, PITCHES, Criterion, delta_bic, gathered


def frames(seed, count):
    random = np.random.default_rng(seed)
    return random.normal(random.normal(size=CEPSTRA), random.uniform(1, 2, CEPSTRA), (count, CEPSTRA))


def unvoiced(cepstra):
    return gathered(len(cepstra) / 100, cepstra, np.zeros((len(cepstra), PITCHES)))


@pytest.fixture
def unadorned(monkeypatch):
    for name, value in (("BORROWED", 0), ("BORROWED_TO_SCORE", 0), ("RIDGE", 0), ("COVARIANCE_WEIGHT", 1)):
        monkeypatch.setattr(statistics, name, value)


def test_delta_bic_without_its_refinements_is_the_published_likelihood_ratio(unadorned):
    def term(values):
        return len(values) * np.linalg.slogdet(np.cov(values.T, bias=True))[1]

    x, y = frames(1, 300), frames(2, 170)
    expected = (term(np.vstack([x, y])) - term(x) - term(y)) / 2
    assert delta_bic(unvoiced(x), unvoiced(y), Criterion(alpha=0, frames=1e15)) == pytest.approx(expected)


def test_slight_difference_never_outgrows_the_penalty_but_a_clear_one_does():
    x, criterion = frames(1, 500), Criterion(alpha=0.5, frames=300)
    assert delta_bic(1e4 * unvoiced(x), 1e4 * unvoiced(x + 0.1), criterion) < 0
    assert delta_bic(unvoiced(x), unvoiced(x + 2), criterion) > 0


def test_likelihoods_from_sums_are_those_of_the_frames(unadorned):
    part, speakers = frames(1, 30), [frames(2, 200), frames(3, 300)]
    a, b = (multivariate_normal(it.mean(0), np.cov(it.T, bias=True)).logpdf(part).sum() for it in speakers)
    [scores] = statistics.log_likelihoods(unvoiced(part)[None], np.array([unvoiced(it) for it in speakers]))
    assert scores[0] - scores[1] == pytest.approx(a - b)


@pytest.mark.parametrize("seed", range(10))
def test_best_path_is_the_best_of_all_paths(seed):
    random = np.random.default_rng(seed)
    scores, switches = random.normal(size=(6, 3)), random.uniform(0, 2, 6)

    def worth(path):
        return scores[range(6), path].sum() - switches[1:] @ [a != b for a, b in pairwise(path)]

    assert tuple(best_path(scores, switches)) == max(product(range(3), repeat=6), key=worth)
