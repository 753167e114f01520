"""pgmpy's own searches, run with our scores."""

import pickle

import pandas as pd
import pytest
from pgmpy import estimators
from sklearn.base import clone

import compelled
from compelled.scores import BIC

COLLIDER = [("p", "r"), ("q", "r")]
COUNTS = {(0, 0): 450, (0, 1): 250, (1, 0): 250, (1, 1): 50}
TABLE = pd.DataFrame(
    [(p, q, int(row < count)) for (p, q), count in COUNTS.items() for row in range(500)], columns=list("pqr")
)

pytestmark = [pytest.mark.every_pgmpy, pytest.mark.filterwarnings("ignore::FutureWarning")]


def test_exhaustive_search_finds_the_best_network():
    found = estimators.ExhaustiveSearch(TABLE, scoring_method=BIC(TABLE).to_pgmpy()).estimate()
    assert compelled.equivalent(found, COLLIDER)


@pytest.mark.parametrize("name", ["HillClimbSearch", "GES"])
def test_the_estimators_accept_our_score(name):
    if not hasattr(estimators, name):
        pytest.skip(f"this pgmpy has no {name}")
    score = BIC(TABLE)
    found = getattr(estimators, name)(TABLE).estimate(scoring_method=score.to_pgmpy())
    assert {frozenset(edge) for edge in found.edges()} >= set(map(frozenset, COLLIDER))


@pytest.mark.parametrize("name", ["HillClimbSearch", "GES"])
def test_causal_discovery_accepts_our_score_after_cloning(name):
    search = getattr(pytest.importorskip("pgmpy.causal_discovery"), name)
    found = clone(search(scoring_method=BIC(TABLE).to_pgmpy())).fit(TABLE).causal_graph_
    assert {frozenset(edge) for edge in found.edges()} >= set(map(frozenset, COLLIDER))


def test_the_adapter_pickles_and_takes_any_iterable_of_parents():
    score = BIC(TABLE)
    adapter = pickle.loads(pickle.dumps(score.to_pgmpy()))
    assert adapter.local_score("r", iter("pq")) == score.local_score("r", ["p", "q"])
    assert adapter.score(compelled.Dag(COLLIDER).to_pgmpy()) == pytest.approx(score.score(COLLIDER))
