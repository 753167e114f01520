"""A continuous column is read as given where that is straighter, and otherwise as normal scores."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import simulate
from compelled import Table, check_fit, compare, learn, posterior
from compelled.scores import Auto, BICGauss, _stages

pytestmark = pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")


def skeleton(graph):
    return {frozenset(edge) for edge in graph.edges}


def test_straight_relations_with_little_noise_get_no_false_edges():
    tables = [simulate.strong(10, 3, 1000, seed) for seed in range(20)]
    # BICGauss is the model that made them.
    ours, best = (
        np.mean([compare(learn(score(f)), g).distance for f, g in tables]) for score in (Auto, BICGauss)
    )
    assert ours <= best
    assert np.mean([not check_fit(truth, frame) for frame, truth in tables]) <= 0.15


def test_far_fewer_false_edges_are_believed_than_by_ranks_alone(monkeypatch):
    def believed(source, truth):
        beliefs, true = posterior(source), skeleton(truth)
        pairs = [pair for pair in combinations(truth.nodes, 2) if set(pair) not in true]
        return sum(beliefs.adjacent(*pair) > 0.9 for pair in pairs)

    tables = [simulate.strong(7, 3, 1000, seed) for seed in range(10)]
    ours = sum(believed(*table) for table in tables)
    monkeypatch.setattr(_stages, "FEATURE_RULES", _stages.FeatureRules(straight_values=False))
    assert ours <= sum(believed(*table) for table in tables) / 4


def test_bent_gaussians_stay_normal_scores():
    for seed in range(5):
        frame = np.exp(simulate.gaussian(8, 3, 1000, seed).frame)
        assert set(Auto(frame).plan.normal_scores) == set(frame)


@pytest.mark.parametrize(("share", "level"), [(0.06, 10), (0.5, 10), (0.5, 50)])
def test_an_experiment_far_outside_the_usual_range_adds_no_edges(share, level):
    for random in map(np.random.default_rng, range(6)):
        is_set, (a, b, c, d, e) = random.random(2000) < share, random.normal(size=(5, 2000))
        b = np.where(is_set, level + 0.3 * b, a + b)
        c = b + e + c
        frame = pd.DataFrame({"a": a, "b": b, "c": c, "d": b - c / 2 + d, "e": e})
        table = Table(frame.assign(set=np.where(is_set, "b", "")), experiment="set")
        assert skeleton(learn(table).member()) == skeleton(learn(BICGauss(table)).member())
