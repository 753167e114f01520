"""Every cell is used, and that is never worse than dropping the rows that lack one."""

import numpy as np
import pandas as pd
import pytest

import compelled
import simulate
from compelled import LimitError, learn, posterior
from compelled.scores import Auto

pytestmark = pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")

KINDS = pytest.mark.parametrize("kind", [simulate.discrete, simulate.gaussian, simulate.mixed])
LOSSES = {
    "follow-up": lambda table, seed: simulate.with_follow_up(table, 0.15, seed),
    "scattered": lambda table, seed: simulate.with_missing(table, 0.25, seed),
}


def skeleton(graph):
    return {frozenset(edge) for edge in graph.edges}


def figures(beliefs):
    nodes = sorted(beliefs.nodes)
    return [beliefs.direct_cause(x, y) for x in nodes for y in nodes if x != y]


@KINDS
@pytest.mark.parametrize("loss", LOSSES)
def test_as_many_true_edges_are_found_as_in_the_complete_rows(kind, loss):
    true, false = [], []
    for seed in range(12):
        frame, truth = LOSSES[loss](kind(8, 3, 3000, seed), seed)
        ours, dropped = (skeleton(learn(rows).member()) for rows in (frame, frame.dropna()))
        true.append(len(ours & skeleton(truth)) - len(dropped & skeleton(truth)))
        false.append(len(ours - skeleton(truth)) - len(dropped - skeleton(truth)))
    # A follow-up leaves little more evidence than its complete rows hold.
    assert np.mean(true) >= (0 if loss == "follow-up" else 0.5)
    assert np.mean(false) <= 0.25


@pytest.mark.parametrize("seed", range(5))
def test_two_related_answers_keep_their_edge(seed):
    random = np.random.default_rng(seed)
    normals = random.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 800)
    labels = np.array(list("abcde"))[np.searchsorted([-1.2, -0.4, 0.4, 1.2], normals)]
    frame = pd.DataFrame(labels, columns=["x", "y"]).mask(random.random((800, 2)) < 0.3)
    assert skeleton(learn(frame).member()) == {frozenset("xy")}
    assert posterior(frame).adjacent("x", "y") > 0.99


@pytest.mark.parametrize("shift", [-1.5, 0, 1.5])
@pytest.mark.parametrize("is_categorical", [False, True])
def test_a_follow_up_question_makes_no_collider(shift, is_categorical):
    compelled_edges = 0
    for random in map(np.random.default_rng, range(8)):
        age, noise = random.normal(size=(2, 2000))
        smokes = pd.Series(age + shift + random.logistic(size=2000) > 0)
        amount = pd.Series(
            np.where(age + noise > shift / -2, "many", "few") if is_categorical else age + noise
        )
        frame = pd.DataFrame({"age": age, "smokes": smokes, "amount": amount.where(smokes)})
        with pytest.warns(compelled.CompelledWarning, match="same value in all that do"):
            networks = learn(frame)
        assert skeleton(networks.member()) == {frozenset(("age", "smokes")), frozenset(("age", "amount"))}
        compelled_edges += len(networks.compelled_edges)
    assert compelled_edges == 0


@KINDS
@pytest.mark.parametrize("seed", range(3))
def test_blank_rows_and_the_order_of_rows_change_nothing(kind, seed):
    frame = simulate.with_missing(kind(6, 3, 400, seed), 0.3, seed).frame
    expected = figures(posterior(frame))
    for other in (frame.sample(frac=1, random_state=seed), frame.reindex(range(-200, 600))):
        assert learn(other) == learn(frame)
        assert figures(posterior(other)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("columns", "method"), [(1001, "auto"), (40, "exact")])
def test_a_table_too_wide_for_a_posterior_is_refused_before_it_is_completed(columns, method, monkeypatch):
    monkeypatch.setattr(Auto, "_prepare", lambda *_: pytest.fail("The table was prepared."))
    frame = pd.DataFrame(np.random.default_rng(0).choice(["a", "b", None], (50, columns)))
    with pytest.raises(LimitError, match=f"{columns:,}"):
        compelled.posterior(frame, method=method)
