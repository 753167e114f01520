"""Restarts, the order of columns, ties, experiments and wide tables in `learn`."""

import itertools
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import compelled
import oracles
from compelled import CompelledError, CompelledWarning, Dag, Knowledge, Table, bootstrap, learn
from compelled.scores import BIC, BDeu, BICGauss

XOR = pd.DataFrame([(a, b, a ^ b) for a in (0, 1) for b in (0, 1)] * 50, columns=list("abc"))


def linear_rows(nodes, degree, rows, seed, targets=()):
    """Returns a DAG on v0, v1, ... and rows in which the `targets` were set. The seed fixes the model."""
    generator = np.random.default_rng(seed)
    present = np.triu(generator.random((nodes, nodes)) < degree / (nodes - 1), 1)
    weights = present * generator.uniform(0.5, 1, present.shape) * generator.choice([-1, 1], present.shape)
    weights[:, list(targets)] = 0
    values = np.random.default_rng([seed, *(t + 1 for t in targets), 7]).normal(size=(rows, nodes))
    for child in range(nodes):
        parents = np.flatnonzero(weights[:, child])
        values[:, child] += values[:, parents] @ weights[parents, child]
    names = [f"v{i}" for i in range(nodes)]
    return Dag([(names[x], names[y]) for x, y in np.argwhere(present)], names), pd.DataFrame(
        values, columns=names
    )


def with_experiments(nodes, degree, rows, seed, targets):
    truth, observed = linear_rows(nodes, degree, rows, seed)
    parts = [linear_rows(nodes, degree, rows, seed, [t])[1].assign(set=f"v{t}") for t in targets]
    return truth, Table(pd.concat([observed.assign(set=""), *parts], ignore_index=True), experiment="set")


def tie_warnings(source, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CompelledWarning)
        learn(source, *arguments)
    return [str(warning.message) for warning in caught if " tie " in str(warning.message)]


def test_restarts_raise_the_score_of_dense_networks_for_any_number_of_threads():
    gains = []
    for seed in range(4):
        score = BICGauss(linear_rows(14, 7, 300, seed)[1], penalty=2)
        found = learn(score, restarts=6, n_jobs=1)
        assert learn(score, restarts=6, n_jobs=3).member() == found.member()
        assert learn(score) == learn(score, restarts=0)
        gains.append(score.score(found) - score.score(learn(score)))
    assert min(gains) > -1e-6
    assert max(gains) > 1


@pytest.mark.parametrize("restarts", [-1, 2**70])
def test_restarts_out_of_range_are_refused(restarts):
    for function in learn, bootstrap:
        with pytest.raises(CompelledError, match="restarts must be at"):
            function(BIC(XOR), restarts=restarts)


def test_the_result_says_how_it_was_learned():
    table = linear_rows(14, 2, 200, 0)[1]
    assert "16 restarts" in learn(table).learned_by
    named = learn(BICGauss(table.iloc[:, :4], penalty=2))
    assert str(named).endswith("\nScore: BICGauss, penalty=2. Search: exact.")
    assert compelled.equivalence_class(named.member()).learned_by is None


@pytest.mark.filterwarnings("ignore:At least . classes tie")
@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_columns_does_not_matter_to_the_default_score(seed):
    table = linear_rows(18, 7, 150, seed)[1]
    knowledge = Knowledge(required=[("v9", "v2")], forbidden=[("v0", "v1")], tiers=[["v5"], ["v3", "v4"]])
    for frame, known in (table, None), (table, knowledge), (table > 0, None):
        found = learn(frame, known, restarts=0)
        assert learn(frame.iloc[:, ::-1], known, restarts=0) == found
        assert found.nodes == tuple(frame)
    assert ("v9", "v2") in learn(table, knowledge, restarts=0).compelled_edges
    mirrored = learn(table.to_numpy()[:, ::-1], restarts=0).member().edges
    assert compelled.equivalent(
        Dag([(17 - x, 17 - y) for x, y in mirrored], range(18)), learn(table.to_numpy(), restarts=0)
    )


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_a_tie_is_broken_alike_for_any_order_of_columns():
    assert len({learn(XOR[list(order)]) for order in itertools.permutations("abc")}) == 1


def test_classes_that_tie_are_counted_in_a_warning():
    for source in XOR, BDeu(XOR):
        (message,) = tie_warnings(source)
        assert "3 classes tie" in message
        assert "'a', 'b' and 'c'" in message
    assert not tie_warnings(BIC(XOR), Knowledge(tiers=[["a", "b"], ["c"]]))


@pytest.mark.parametrize("nodes", [6, 15])
def test_a_copy_of_a_column_ties_and_a_constant_does_not(nodes):
    truth, numbers = linear_rows(nodes, 3, 2000, 1)
    categorical = numbers > 0
    for source in (
        BICGauss(numbers),
        BIC(categorical),
        BIC(categorical.assign(same=0)),
        BDeu(categorical.assign(same=0)),
    ):
        assert not tie_warnings(source)
    assert tie_warnings(BIC(categorical.assign(copy=categorical[truth.edges[0][0]])))


def test_with_experiments_the_class_is_that_of_all_the_best_dags():
    names = [f"v{i}" for i in range(4)]
    dags = [Dag([(names[x], names[y]) for x, y in edges], names) for edges in oracles.all_dags(4)]
    for seed, targets in enumerate([[0], [1], [3], [1, 2]]):
        score = BICGauss(with_experiments(4, 2, 200, seed, targets)[1])
        values = np.array(
            [sum(score.local_score(y, oracles.parents(d.edges, y)) for y in names) for d in dags]
        )
        assert set(learn(score).members()) == set(itertools.compress(dags, values > values.max() - 1e-7))


def test_experiments_direct_edges_on_many_variables():
    truth, table = with_experiments(15, 2, 1500, 3, [0, 2, 4, 6])
    cut = [edge for edge in truth.edges if {"v0", "v2", "v4", "v6"} & set(edge)]
    expected = compelled.equivalence_class(truth).given(Knowledge(required=cut))
    assert expected != compelled.equivalence_class(truth)
    assert learn(BICGauss(table, penalty=2), restarts=4) == learn(table) == expected


def test_an_experiment_is_named_as_the_reason_and_reaches_the_bootstrap():
    truth, table = with_experiments(2, 1, 300, 0, [1])
    found = learn(table)
    assert found.compelled_edges == truth.edges
    assert "fixed by an experiment" in str(found.explain("v0", "v1"))
    assert pickle.loads(pickle.dumps(found)) == found
    tables = [with_experiments(2, 1, 300, seed, [1])[1] for seed in range(10)]
    assert np.mean([bootstrap(t, resamples=5, restarts=1).compelled("v0", "v1") for t in tables]) >= 0.9


@pytest.mark.parametrize("nodes", [4, 14])
def test_a_variable_that_is_always_set_gets_no_parents(nodes):
    truth, frame = linear_rows(nodes, 3, 500, 0)
    child = truth.edges[-1][1]
    found = learn(Table(frame.assign(set=child), experiment="set"))
    assert all(parents == frozenset() for parents in found.parent_sets(child))


@pytest.mark.filterwarnings("ignore:The table has too few rows")
def test_a_table_wide_enough_for_shortlists_scores_as_high_as_the_truth():
    truth, table = linear_rows(620, 1.5, 500, 0)
    score = BICGauss(table, penalty=2)
    assert score.score(learn(score)) >= score.score(truth)
