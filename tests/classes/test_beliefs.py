"""`Beliefs` built from a sample of structures."""

import itertools
import math
import pickle
import pickletools

import networkx as nx
import numpy as np
import pytest

from compelled import Beliefs, CompelledError, Dag, Knowledge, Pdag, UnknownNodeError, equivalence_class

CHAIN = [("p", "q"), ("q", "r")]
FORK = [("q", "r"), ("q", "p")]
COLLIDER = [("p", "q"), ("r", "q")]


def test_a_reversible_edge_counts_by_its_share_of_members():
    beliefs = Beliefs([CHAIN, COLLIDER], [3, 1])
    assert beliefs.direct_cause("p", "q") == pytest.approx(0.75 / 3 + 0.25)
    assert beliefs.direct_cause("q", "p") == pytest.approx(0.75 * 2 / 3)
    assert (beliefs.compelled("p", "q"), beliefs.compelled("q", "p")) == (0.25, 0)
    assert beliefs.adjacent("p", "q") == beliefs.adjacent("q", "p") == 1
    assert beliefs.adjacent("p", "r") == beliefs.direct_cause("p", "p") == 0
    assert (beliefs.method, beliefs.score, beliefs.max_parents) == ("hypotheses", None, None)
    assert beliefs.standard_errors == {"direct_cause": 0, "compelled": 0, "adjacent": 0}


def test_equivalent_graphs_of_any_kind_pool_their_weights():
    beliefs = Beliefs(iter([COLLIDER, CHAIN, nx.DiGraph(FORK), equivalence_class(FORK).completed_pdag()]))
    assert beliefs.classes() == [(equivalence_class(CHAIN), 0.75), (equivalence_class(COLLIDER), 0.25)]
    assert len(beliefs.classes(1)) == 1
    assert beliefs.classes(0) == []


def test_a_node_that_a_graph_lacks_is_isolated_there():
    beliefs = Beliefs([[("p", "q")], Dag([("q", "p")], ["r"]), [("r", "q")], []])
    assert beliefs.nodes == ("p", "q", "r")
    assert beliefs.classes(1) == [(equivalence_class(Dag([("p", "q")], ["r"])), 0.5)]


def test_a_narrowed_class_stays_narrowed():
    narrowed = equivalence_class(CHAIN).given(Knowledge(required=[("q", "r")]))
    beliefs = Beliefs([Dag(COLLIDER, ["r", "q", "p"]), narrowed], [0, 1])
    assert beliefs.classes() == [(narrowed, 1)]
    assert (beliefs.compelled("q", "r"), beliefs.direct_cause("p", "q")) == (1, 0.5)


@pytest.mark.parametrize("unit", [5e-324, 1e308, np.float32(2)])
def test_the_unit_of_the_weights_does_not_matter(unit):
    assert Beliefs([CHAIN, FORK, COLLIDER], [unit] * 3).compelled("p", "q") == pytest.approx(1 / 3)


def test_the_frame_has_both_orders_of_each_pair_with_the_likeliest_first():
    frame = Beliefs([[(1, 2.5), ("x", 2.5)], [(1, 2.5)]]).to_frame()
    assert list(frame.columns) == ["from", "to", "direct_cause", "compelled", "adjacent", "basis"]
    assert frame.values.tolist() == [
        [1, 2.5, 0.75, 0.5, 1, "open"],
        ["x", 2.5, 0.5, 0.5, 0.5, "independences"],
        [2.5, 1, 0.25, 0, 1, "open"],
        [2.5, "x", 0, 0, 0.5, "independences"],
    ]
    assert type(frame["from"][0]) is int
    assert Beliefs([[]]).to_frame().shape == (0, 6)


def test_a_path_counts_by_its_share_of_members():
    beliefs = Beliefs([CHAIN, COLLIDER], [3, 1])
    assert (beliefs.cause("p", "r"), beliefs.cause("q", "r")) == pytest.approx((0.25, 0.5))
    assert beliefs.cause("p", "p") == 0
    with pytest.raises(UnknownNodeError, match="'z'"):
        beliefs.cause("p", "z")


@pytest.mark.parametrize("seed", range(20))
def test_paths_in_a_narrowed_class_are_those_of_its_members(seed):
    random = np.random.default_rng(seed)
    # Joining each node to part of an earlier clique leaves every edge reversible.
    cliques, edges = [[0]], []
    for node in range(1, 7):
        parents = [x for x in cliques[random.integers(node)] if random.random() < 0.8]
        cliques.append([*parents, node])
        edges += [(x, node) for x in parents]
    networks = equivalence_class(Dag(edges, range(7)))
    truth = networks.sample(1, seed=seed)[0].edges
    networks = networks.given(Knowledge(required=[edge for edge in truth if random.random() < 0.2]))
    closures = [nx.transitive_closure_dag(nx.DiGraph(list(dag.edges))) for dag in networks.members()]
    beliefs = Beliefs([networks])
    for pair in itertools.permutations(range(7), 2):
        assert beliefs.cause(*pair) == pytest.approx(np.mean([paths.has_edge(*pair) for paths in closures]))


@pytest.mark.parametrize("threshold", [0, 0.5, 1])
@pytest.mark.parametrize("graph", [CHAIN, COLLIDER, [("hub", leaf) for leaf in range(30)]])
def test_the_consensus_of_one_class_is_its_cpdag(graph, threshold):
    assert Beliefs([graph]).consensus(threshold) == equivalence_class(graph).completed_pdag()


def trusted(*dags):
    return [equivalence_class(edges).given(Knowledge(required=edges)) for edges in dags]


def test_a_consensus_keeps_likely_edges_and_directs_those_that_are_clear():
    beliefs = Beliefs(trusted(CHAIN, FORK, [("q", "p"), ("r", "p")]), [5, 3, 2])
    assert beliefs.consensus() == Pdag([("q", "r")], [("p", "q")])
    assert beliefs.consensus(0.2) == Pdag([("q", "r"), ("r", "p")], [("p", "q")])
    assert beliefs.consensus(0.81) == Pdag([], [("p", "q")], ["r"])


def test_the_weakest_arrow_of_a_cycle_is_left_undirected():
    pq, qr, rp = ("p", "q"), ("q", "r"), ("r", "p")
    dags = trusted([pq, qr], [qr, rp], [rp, pq])
    assert Beliefs(dags, [4, 3, 3.5]).consensus() == Pdag([pq, qr], [rp])
    assert Beliefs(dags).consensus() == Pdag([], [pq, qr, rp])


@pytest.mark.parametrize("threshold", [-0.1, 1.5, math.nan])
def test_a_threshold_must_be_a_probability(threshold):
    with pytest.raises(CompelledError, match=f"from 0 to 1, and cannot be {threshold}"):
        Beliefs([CHAIN]).consensus(threshold)


def test_beliefs_pickle_as_plain_data():
    narrowed = equivalence_class(CHAIN).given(Knowledge(required=[("q", "r")]))
    beliefs = Beliefs([narrowed, COLLIDER], [2, 1])
    pickled = pickle.dumps(beliefs)
    copy = pickle.loads(pickled)
    assert (copy.classes(), copy._rows()) == (beliefs.classes(), beliefs._rows())
    assert repr(copy) == "<Beliefs: 3 nodes, hypotheses>"
    assert {text for _, text, _ in pickletools.genops(pickled) if "compelled" in str(text)} == {"compelled"}


def test_resamples_have_binomial_standard_errors():
    classes = [equivalence_class(graph) for graph in (CHAIN, COLLIDER)]
    beliefs = Beliefs._from_classes(classes, [75, 25], method="bootstrap", score="BIC", max_parents=None)
    expected = {"direct_cause": 0.05, "compelled": math.sqrt(0.25 * 0.75 / 100), "adjacent": 0}
    assert beliefs.standard_errors == pytest.approx(expected)
    assert repr(beliefs) == "<Beliefs: 3 nodes, bootstrap, BIC, standard errors up to 0.05>"


@pytest.mark.parametrize(
    ("graphs", "weights", "error", "message"),
    [
        ([], None, CompelledError, "empty"),
        ([CHAIN], [1, 2], CompelledError, "2 weights for 1 graph"),
        ([CHAIN, FORK], [-10.5, -3], CompelledError, "logarithms"),
        ([CHAIN], [math.nan], CompelledError, "Weight 0 is nan"),
        ([CHAIN], [math.inf], CompelledError, "finite"),
        ([CHAIN], [10**400], CompelledError, "too large"),
        ([CHAIN, FORK], [0, 0], CompelledError, "Every weight is 0"),
        ([CHAIN], ["1"], TypeError, "number"),
        ([CHAIN], {0: 1}, TypeError, "order of the graphs"),
        (Dag(CHAIN), None, TypeError, "not one graph"),
        ({Dag(CHAIN): 3}, None, TypeError, "mapping"),
    ],
)
def test_bad_input_is_refused_with_its_cause(graphs, weights, error, message):
    with pytest.raises(error, match=message):
        Beliefs(graphs, weights)


def test_an_unknown_node_is_refused_with_near_matches():
    with pytest.raises(UnknownNodeError, match="'rain'"):
        Beliefs([[("rain", "mud")]]).direct_cause("rian", "mud")
