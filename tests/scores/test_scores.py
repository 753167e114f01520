"""Each score against its definition, against pgmpy, and across equivalence classes."""

import itertools
import math
import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pgmpy.factors.discrete import TabularCPD
from scipy.stats import multivariate_t

import compelled
import networks
import oracles
from compelled import CompelledError, Dag, DataError, LimitError
from compelled.scores import (
    AIC,
    BIC,
    K2,
    MDL1,
    MDL2,
    AICGauss,
    BDe,
    BDeu,
    BGe,
    BICGauss,
    LogLikelihood,
    LogLikelihoodGauss,
    Score,
)

D = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})
PQ, QP = [("p", "q")], [("q", "p")]


def prior_of_d(x_given_a=0.9, order="ab"):
    given = {"a": x_given_a, "b": 0.2}
    model = networks.DiscreteModel(PQ)
    q = [[given[state] for state in order], [1 - given[state] for state in order]]
    model.add_cpds(
        TabularCPD("p", 2, [[0.7], [0.3]], state_names={"p": ["a", "b"]}),
        TabularCPD("q", 2, q, ["p"], [2], state_names={"p": list(order), "q": ["x", "y"]}),
    )
    return model


def states_table(rows=60, states=(2, 3, 4, 2)):
    generator = np.random.default_rng(0)
    noise = generator.integers(states, size=(rows, len(states)))
    return pd.DataFrame(np.minimum(noise, np.roll(noise, 1, axis=1) + 1))


def measurements(rows=40, columns=4):
    generator = np.random.default_rng(0)
    return pd.DataFrame(
        generator.normal(size=(rows, columns)) @ generator.normal(size=(columns, columns)) + 5
    )


def random_prior(edges, states):
    """Returns a model and its joint distribution."""
    generator = np.random.default_rng(1)
    model, factors = networks.DiscreteModel(edges), []
    for node, count in enumerate(states):
        parents = [x for x, y in edges if y == node]
        sizes = [states[x] for x in parents]
        values = generator.dirichlet([1] * count, math.prod(sizes)).T
        model.add_cpds(TabularCPD(node, count, values, parents or None, sizes or None))
        factors += [values.reshape(count, *sizes), [node, *parents]]
    return model, np.einsum(*factors, range(len(states)))


def families(nodes):
    for child in nodes:
        others = [node for node in nodes if node != child]
        for size in range(len(nodes)):
            yield from ((child, list(parents)) for parents in itertools.combinations(others, size))


def counts(table, columns):
    return Counter(tuple(row) for row in table[columns].to_numpy().tolist())


def dirichlet(table, child, parents, prior_count):
    """The log marginal likelihood as a product of predictions, one row at a time."""
    total, seen = 0.0, Counter()
    for row in map(tuple, table[[*parents, child]].to_numpy().tolist()):
        cells = [(*row[:-1], state) for state in range(table[child].max() + 1)]
        total += math.log((prior_count(row) + seen[row]) / sum(prior_count(c) + seen[c] for c in cells))
        seen[row] += 1
    return total


@pytest.mark.every_pgmpy
@pytest.mark.parametrize("edges", [PQ, QP])
def test_the_worked_example_has_its_known_values(edges):
    known = [
        (LogLikelihood(D), -4.158883),
        (AIC(D), -7.158883),
        (BIC(D), -6.238325),
        (MDL1(D), -6.238325),
        (MDL2(D, c=1), -8.545177),
        (BDeu(D, 1), -7.113793),
        (BDeu(D, 1, {"p": ["a", "b", "c"]}), -8.399182),
        (BDe(D, prior_of_d(), 4), -6.449986),
        (BDe(D, prior_of_d(order="ba"), 4), -6.449986),
    ]
    for score, value in known:
        assert score.score(edges) == pytest.approx(value, abs=1e-6), score
    assert BDe(D, prior_of_d(), 4).score(Dag(nodes=["p", "q"])) == pytest.approx(-6.919013, abs=1e-6)


def test_k2_is_not_score_equivalent():
    score = K2(D)
    assert sorted([score.score(PQ), score.score(QP)]) == pytest.approx([-6.2916, -6.1738], abs=1e-4)
    assert set(compelled.check_score_equivalence(score, PQ).witness.edge) == {"p", "q"}
    with pytest.raises(CompelledError, match="DAG is needed"):
        score.score(compelled.equivalence_class(PQ))


def test_discrete_local_scores_follow_their_definitions():
    table = states_table()
    ln_n, states = math.log(len(table)), table.nunique()
    for child, parents in families(range(4)):
        margin = counts(table, parents)
        fit = sum(n * math.log(n / margin[cell[:-1]]) for cell, n in counts(table, [*parents, child]).items())
        cells = states[[*parents, child]].prod()
        dimension = cells - states[parents].prod()
        expected = {
            LogLikelihood(table): fit,
            AIC(table): fit - dimension,
            BIC(table, penalty=2): fit - dimension * ln_n,
            MDL2(table, c=0.3): fit - len(parents) * ln_n - 0.3 * dimension,
            K2(table): dirichlet(table, child, parents, lambda _: 1),
        }
        for size in 1e-3, 5, 1e13:
            expected[BDeu(table, size)] = dirichlet(table, child, parents, lambda _, a=size / cells: a)
        for score, value in expected.items():
            assert score.local_score(child, parents) == pytest.approx(value, rel=1e-10), score


def test_bde_takes_its_counts_from_the_joint_distribution_with_hidden_nodes_summed_out():
    edges = [(4, 0), (4, 1), (5, 4), (0, 2), (1, 2), (5, 3), (2, 3), (3, 6)]
    model, joint = random_prior(edges, [2, 3, 4, 2, 3, 2, 2])
    table = states_table()
    score = BDe(table, model, 7)
    for child, parents in families(range(4)):
        prior_counts = 7 * np.einsum(joint, range(7), [*parents, child])
        expected = dirichlet(table, child, parents, prior_counts.__getitem__)
        assert score.local_score(child, parents) == pytest.approx(expected, rel=1e-10)


def test_gaussian_local_scores_are_those_of_least_squares():
    table = measurements()
    n = len(table)
    for child, parents in families(range(4)):
        residual = np.linalg.lstsq(np.c_[np.ones(n), table[parents]], table[child], rcond=None)[1][0]
        fit, dimension = -n / 2 * (math.log(2 * math.pi * residual / n) + 1), len(parents) + 2
        found = [kind(table).local_score(child, parents) for kind in (LogLikelihoodGauss, AICGauss, BICGauss)]
        assert found == pytest.approx([fit, fit - dimension, fit - dimension * math.log(n) / 2], rel=1e-10)


def test_bge_is_the_product_of_normal_wishart_predictions():
    table = measurements(15)

    def marginal(columns):
        if not columns:
            return 0.0
        values, total = table[columns].to_numpy(), 0.0
        mean, scatter = values.mean(axis=0), np.eye(len(columns)) / 2
        for weight, row in enumerate(values, start=1):
            freedom = weight + 2
            total += multivariate_t(mean, scatter * (weight + 1) / (weight * freedom), freedom).logpdf(row)
            scatter = scatter + weight / (weight + 1) * np.outer(row - mean, row - mean)
            mean = mean + (row - mean) / (weight + 1)
        return total

    for child, parents in families(range(4)):
        expected = marginal([*parents, child]) - marginal(parents)
        assert BGe(table).local_score(child, parents) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_change_of_units_only_shifts_the_gaussian_likelihood(unit):
    table = measurements()
    expected = BICGauss(table).local_score(0, [1, 2]) - len(table) * math.log(unit)
    assert BICGauss(table * unit).local_score(0, [1, 2]) == pytest.approx(expected, rel=1e-12)
    assert math.isfinite(BGe(table * unit).local_score(0, [1, 2]))


def every_equivalent_score():
    table, prior = states_table(), random_prior([(0, 1), (1, 2), (3, 2)], [2, 3, 4, 2])[0]
    return [
        *(kind(table) for kind in (LogLikelihood, AIC, BIC, MDL1, BDeu)),
        MDL2(table, c=2),
        BDe(table, prior),
        *(kind(measurements()) for kind in (LogLikelihoodGauss, AICGauss, BICGauss, BGe)),
    ]


@pytest.mark.parametrize("score", every_equivalent_score(), ids=lambda score: type(score).__name__)
def test_a_score_is_the_same_across_each_class_and_after_pickling(score):
    copy = pickle.loads(pickle.dumps(score))
    assert repr(copy) == repr(score)
    assert b"compelled.scores._" not in pickle.dumps(score)
    values = {}
    for edges in oracles.all_dags(4):
        dag = Dag(edges, range(4))
        networks = compelled.equivalence_class(dag)
        if networks not in values:
            values[networks] = copy.score(networks.completed_pdag())
        assert score.score(dag) == pytest.approx(values[networks], rel=1e-12)
    assert len(values) == 185


def test_scores_agree_with_pgmpy_where_it_is_sound():
    theirs = pytest.importorskip("pgmpy.structure_score")
    table, numbers = states_table(2000, (2, 2, 2, 2)).add_prefix("v"), measurements().add_prefix("v")
    for name in ["LogLikelihood", "AIC", "BIC", "K2", "BDeu", "LogLikelihoodGauss", "AICGauss", "BICGauss"]:
        data = numbers if "Gauss" in name else table
        ours, other = getattr(compelled.scores, name)(data), getattr(theirs, name)(data)
        for child, parents in families(list(data)):
            expected = other.local_score(child, tuple(parents))
            assert ours.local_score(child, parents) == pytest.approx(expected, rel=1e-9), name


@pytest.mark.parametrize("parents", [40, 64, 70, 1000])
def test_a_large_family_takes_little_memory(parents):
    table = pd.DataFrame([[0] * (parents + 1), [1] * (parents + 1)])
    assert BIC(table).local_score(parents, range(parents)) == pytest.approx(
        -(2 ** (parents - 1)) * math.log(2)
    )


def test_past_the_range_of_floats_only_the_penalised_scores_give_up():
    table = pd.DataFrame([[0] * 1201, [1] * 1201])
    assert LogLikelihood(table).local_score(1200, range(1200)) == 0
    assert BDeu(table).local_score(1200, range(1200)) == pytest.approx(-2 * math.log(2))
    with pytest.raises(LimitError, match="more parameters"):
        BIC(table).local_score(1200, range(1200))


def test_a_log_prior_counts_in_the_whole_score_alone():
    def log_prior(networks):
        return -3.0 * compelled.compare(networks, Dag(nodes=["p", "q"])).distance

    for kind in MDL1, BDeu, lambda table, **options: BDe(table, prior_of_d(), **options):
        score = kind(D, log_prior=log_prior)
        assert score.score(QP) == pytest.approx(kind(D).score(PQ) - 3)
        assert score.local_score("q", ["p"]) == kind(D).local_score("q", ["p"])
        with pytest.raises(CompelledError, match="log_prior"):
            score.to_pgmpy()
    with pytest.raises(CompelledError, match="log_prior returned nan"):
        MDL1(D, log_prior=lambda _: math.nan).score(PQ)


def test_data_that_the_prior_network_calls_impossible_is_named():
    with pytest.raises(DataError, match="probability 0 to 'p' = 'a' and 'q' = 'y'"):
        BDe(D, prior_of_d(x_given_a=1.0))


def test_a_prior_network_must_be_complete():
    with pytest.raises(DataError, match="no node for 'r'"):
        BDe(D.assign(r=0), prior_of_d())
    with pytest.raises(DataError, match="no CPD for 'p' and 'q'"):
        BDe(D, networks.DiscreteModel(PQ))
    doubled = prior_of_d()
    doubled.get_cpds("q").values *= 2
    with pytest.raises(DataError, match="'q' is not a probability distribution"):
        BDe(D, doubled)
    with pytest.raises(TypeError, match="discrete pgmpy model"):
        BDe(D, PQ)


def test_bad_arguments_are_refused():
    for build in lambda: BIC(D, penalty=-1), lambda: BDeu(D, 0), lambda: MDL2(D, c=math.inf):
        with pytest.raises(CompelledError, match="must be"):
            build()
    for build in lambda: Score(D), lambda: BIC(D, penalty="2"), lambda: BIC(D).local_score("q", "p"):
        with pytest.raises(TypeError):
            build()
    with pytest.raises(CompelledError, match="its own parent"):
        BIC(D).local_score("p", ["p"])
    with pytest.raises(compelled.UnknownNodeError, match="Did you mean 'p'"):
        BIC(D).local_score("P", [])
    with pytest.raises(DataError, match="no column for 'r'"):
        BIC(D).score([("p", "r")])
