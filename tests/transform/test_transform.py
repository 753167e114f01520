import copy
import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pgmpy.factors.continuous import LinearGaussianCPD
from pgmpy.factors.discrete import TabularCPD
from pgmpy.models import LinearGaussianBayesianNetwork

import compelled
import networks
import oracles
from compelled import Dag, Knowledge, compare, equivalence_class, equivalent, reverse, transform
from oracles import arrows


def test_a_reversal_keeps_the_class_exactly_when_the_edge_is_covered():
    for members in oracles.all_classes(4):
        for edges in members:
            covered = {edge for edge in edges if oracles.turned(edges, *edge) in members}
            assert set(compelled.covered_edges(edges)) == covered
            for edge in covered:
                assert set(reverse(edges, *edge).edges) == oracles.turned(edges, *edge)
            for x, y in edges - covered:
                with pytest.raises(compelled.NotCoveredError) as caught:
                    reverse(edges, x, y)
                assert caught.value.parent in oracles.parents(edges, x) ^ oracles.parents(edges, y) - {x}


def test_an_edge_that_cannot_be_reversed_says_why():
    with pytest.raises(compelled.NotCoveredError, match="'t' is a parent of 'e' but not of 'l'"):
        reverse(arrows("le te"), "l", "e")
    with pytest.raises(compelled.CompelledError, match="no edge 'e' -> 'l'"):
        reverse(arrows("le te"), "e", "l")


@given(oracles.dags(most=16), st.integers(0, 100))
def test_one_covered_reversal_for_each_differing_edge_leads_to_any_equivalent_dag(dag, seed):
    edges = frozenset(dag[0])
    target = frozenset(equivalence_class(edges).sample(1, seed=seed)[0].edges)
    sequence = compelled.reversal_sequence(dag[0], target)
    assert sorted(sequence) == sorted(edges - target)
    assert transform(dag[0], target) == Dag(target)
    for edge in sequence:
        assert oracles.is_covered(edges, *edge)
        edges = oracles.turned(edges, *edge)
    assert edges == target


@given(st.permutations("abcde"))
def test_any_order_of_a_clique_with_shared_parents_is_equivalent(order):
    rest = [*itertools.product("pq", order), *arrows("az cz")]
    assert equivalent(
        [*rest, *itertools.combinations(order, 2)], [*rest, *itertools.combinations("abcde", 2)]
    )


def test_a_comparison_is_the_difference_of_skeletons_v_structures_and_marks():
    generator = random.Random(0)
    for _ in range(2000):
        a, b = generator.choices(oracles.all_classes(4), k=2)
        first, second = Dag(generator.choice(a), range(4)), Dag(generator.choice(b), range(3, -1, -1))
        result = compare(first, second)
        assert result.equivalent == equivalent(first, second) == (a is b)
        assert result.distance == len(oracles.skeleton(frozenset.union(*a) ^ frozenset.union(*b)))
        for only, ours, theirs in ((result.only_in_a, a[0], b[0]), (result.only_in_b, b[0], a[0])):
            assert oracles.skeleton(only.adjacencies) == oracles.skeleton(ours) - oracles.skeleton(theirs)
            found = {(frozenset((x, z)), y) for x, y, z in only.v_structures}
            assert found == oracles.v_structures(ours) - oracles.v_structures(theirs)


def test_a_comparison_sees_nodes_and_knowledge():
    assert compare(Dag(arrows("pq"), ["r"]), arrows("pq qr")).distance == 1
    result = compare(Dag(arrows("pq"), ["r"]), arrows("pq"))
    assert (bool(result), result.distance, result.only_in_a.nodes) == (False, 0, ("r",))
    narrowed = equivalence_class(arrows("pq")).given(Knowledge(required=arrows("qp")))
    assert "Compelled arrows only in the second: 'q' -> 'p'" in str(compare(arrows("pq"), narrowed))


@pytest.mark.parametrize("other", ["pq rq", "pq", "pq qr pr"])
def test_no_sequence_leads_out_of_the_class(other):
    with pytest.raises(compelled.NotEquivalentError, match="only in the") as caught:
        transform(arrows("pq qr"), arrows(other))
    assert caught.value.comparison == compare(arrows("pq qr"), arrows(other))


def discrete_model(edges, nodes, generator):
    """Has zeros in its tables, and lists each CPD's parents in an order of its own."""
    model = Dag(edges, nodes).to_pgmpy(networks.DiscreteModel)
    states = {node: [f"{node}{k}" for k in range(generator.integers(2, 4))][::-1] for node in nodes}
    for node in nodes:
        parents = generator.permutation(sorted(model.predecessors(node))).tolist()
        sizes = [len(states[parent]) for parent in parents]
        values = generator.random((len(states[node]), math.prod(sizes)))
        values[0] *= generator.integers(2)
        names = {each: states[each] for each in [node, *parents]}
        model.add_cpds(TabularCPD(node, len(values), values / values.sum(0), parents, sizes, names))
    return model


def joint(model):
    states = {cpd.variable: cpd.state_names[cpd.variable] for cpd in model.cpds}
    nodes = sorted(states)
    rows = [dict(zip(nodes, row, strict=True)) for row in itertools.product(*map(states.get, nodes))]

    def entry(cpd, row):
        return cpd.values[tuple(cpd.state_names[node].index(row[node]) for node in cpd.variables)]

    return [math.prod(entry(cpd, row) for cpd in model.cpds) for row in rows]


def named_dag(seed):
    edges = [(f"n{x}", f"n{y}") for x, y in oracles.random_chordal(random.Random(seed), 5)]
    return Dag([*edges, ("n4", "sink"), ("other", "sink")])


@pytest.mark.every_pgmpy
@pytest.mark.parametrize("seed", range(10))
def test_a_discrete_model_keeps_its_joint_distribution(seed):
    dag = named_dag(seed)
    model = discrete_model(dag.edges, dag.nodes, np.random.default_rng(seed))
    original, target = copy.deepcopy(model), equivalence_class(dag).sample(1, seed=seed)[0]
    result = transform(model, target)
    assert (type(result), Dag(result), result.check_model()) == (type(model), target, True)
    assert joint(result) == pytest.approx(joint(original), abs=1e-12, rel=0)
    assert (Dag(model), joint(model)) == (dag, joint(original))
    assert compelled.parameter_count(result) == compelled.parameter_count(model)


def moments(model):
    """The mean and covariance, in full precision: pgmpy rounds its own."""
    nodes = sorted(model.nodes)
    weights, (intercepts, variances) = np.zeros((len(nodes), len(nodes))), np.zeros((2, len(nodes)))
    for cpd in model.cpds:
        row = nodes.index(cpd.variable)
        beta, variances[row] = (cpd.beta, cpd.std**2) if hasattr(cpd, "beta") else (cpd.mean, cpd.variance)
        intercepts[row], weights[row, [nodes.index(parent) for parent in cpd.evidence]] = beta[0], beta[1:]
    mixing = np.linalg.inv(np.eye(len(nodes)) - weights)
    return np.vstack([mixing @ intercepts, mixing @ np.diag(variances) @ mixing.T])


@pytest.mark.every_pgmpy
@pytest.mark.parametrize("seed", range(10))
def test_a_gaussian_model_keeps_its_joint_distribution(seed):
    dag, generator = named_dag(seed), np.random.default_rng(seed)
    model = dag.to_pgmpy(LinearGaussianBayesianNetwork)
    for node in dag.nodes:
        parents = generator.permutation(dag.parents(node)).tolist()
        model.add_cpds(
            LinearGaussianCPD(
                node, generator.normal(size=len(parents) + 1), generator.uniform(0.5, 2), parents
            )
        )
    target = equivalence_class(dag).sample(1, seed=seed)[0]
    result = transform(model, target)
    assert (Dag(result), result.check_model()) == (target, True)
    assert moments(result) == pytest.approx(moments(model), abs=1e-12, rel=1e-12)
    assert compelled.parameter_count(equivalence_class(model)) == len(dag.edges) + 2 * len(dag.nodes)


def test_a_reversed_model_keeps_its_latents_and_roles():
    model = copy.deepcopy(networks.model("asia"))
    model.latents, model.exposures, model.outcomes = {"tub"}, {"smoke"}, {"dysp"}
    with pytest.warns(compelled.CompelledWarning, match="latent"):
        result = reverse(model, "asia", "tub")
    assert (result.latents, result.exposures, result.outcomes) == ({"tub"}, {"smoke"}, {"dysp"})
    assert result.has_edge("tub", "asia")


@pytest.mark.every_pgmpy
def test_a_model_needs_all_of_its_cpds_or_none():
    model = networks.DiscreteModel(arrows("pq"))
    assert list(reverse(model, "p", "q").edges()) == arrows("qp")
    model.add_cpds(TabularCPD("p", 2, [[0.5], [0.5]]))
    with pytest.raises(compelled.DataError, match="'q' has no CPD"):
        reverse(model, "p", "q")
