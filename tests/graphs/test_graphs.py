"""What is accepted as a graph, and what is refused."""

import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pgmpy import base, models

import compelled
import networks
import oracles
from compelled import CompelledError, CompelledWarning, CycleError, Dag, Pdag, equivalence_class, label_edges
from oracles import arrows, pairs

EDGES = arrows("op pr qr")
LABELS = {("o", "p"): "reversible", ("p", "r"): "compelled", ("q", "r"): "compelled"}


@pytest.mark.every_pgmpy
@pytest.mark.parametrize(
    "build",
    [
        list, set, iter, Dag, np.array, nx.DiGraph, nx.MultiDiGraph, base.DAG, networks.DiscreteModel,
        models.LinearGaussianBayesianNetwork,
        lambda edges: [list(edge) for edge in edges * 2],
        lambda edges: nx.DiGraph([*edges, ("r", "s")]).subgraph("opqr"),
    ],
)  # fmt: skip
def test_every_kind_of_graph_gets_the_same_labels(build):
    assert label_edges(build(EDGES)) == LABELS


@pytest.mark.every_pgmpy
def test_pgmpys_special_models_are_read():
    bayes = models.NaiveBayes(["p", "q"], "class")
    assert equivalence_class(bayes).size() == 3
    dynamic = models.DynamicBayesianNetwork([(("p", 0), ("q", 0)), (("q", 0), ("q", 1))])
    plain = equivalence_class([(tuple(x), tuple(y)) for x, y in dynamic.edges()])
    in_time = compelled.Knowledge(tiers={node: node[1] for node in plain.nodes})
    assert equivalence_class(dynamic).fingerprint() == plain.given(in_time).fingerprint()
    assert label_edges(models.SEM.from_graph(EDGES)) == LABELS


@pytest.mark.every_pgmpy
def test_a_fitted_model_brings_its_cardinalities():
    asia = networks.model("asia")
    assert equivalence_class(asia).member().cardinalities == dict.fromkeys(asia.nodes, 2)
    assert list(label_edges(asia)) == list(asia.edges())


@pytest.mark.every_pgmpy
def test_latents_are_treated_as_observed_with_a_warning_at_the_callers_line():
    with pytest.warns(CompelledWarning, match="'p' latent.*treated as observed") as caught:
        assert label_edges(networks.DiscreteModel(EDGES, latents={"p"})) == LABELS
    assert [warning.filename for warning in caught if warning.category is CompelledWarning] == [__file__]


def test_graphs_with_hidden_common_causes_are_refused():
    from pgmpy.base import ADMG, MAG

    for graph in (
        ADMG([("p", "q")], [("q", "r")]),
        MAG(),
        models.SEM.from_graph(EDGES, err_corr=[("p", "q")]),
    ):
        with pytest.raises(CompelledError, match="Hidden common causes"):
            label_edges(graph)


@pytest.mark.every_pgmpy
def test_a_cycle_that_pgmpy_let_in_is_listed():
    graph = base.DAG()
    for edge in arrows("op pq qr rp rs"):
        graph.add_edge(*edge)
    with pytest.raises(CycleError, match="'p' -> 'q' -> 'r' -> 'p'") as caught:
        label_edges(graph)
    assert caught.value.cycle == ["p", "q", "r"]


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=10))
def test_any_pairs_give_a_dag_or_a_true_cycle(edges):
    if oracles.is_acyclic(edges):
        assert Dag(edges).edges == tuple(dict.fromkeys(edges))
        return
    with pytest.raises(CycleError) as caught:
        Dag(edges)
    cycle = caught.value.cycle
    assert len(set(cycle)) == len(cycle)
    assert set(zip(cycle, cycle[1:] + cycle[:1], strict=True)) <= set(edges)


@pytest.mark.every_pgmpy
def test_a_pgmpy_pdag_is_read_from_its_arcs():
    pdag = base.PDAG()
    pdag.add_edges_from(arrows("pr qr"))
    assert equivalence_class(pdag).compelled_edges == (("p", "r"), ("q", "r"))
    pdag.add_edges_from(arrows("sp ps"))
    assert compelled.extensions(pdag).completed_pdag() == Pdag(*pairs("pr qr p-s"))


@pytest.mark.every_pgmpy
def test_an_isolated_node_survives_every_conversion():
    dag = Dag(arrows("pq"), ["r"])
    found = equivalence_class(dag)
    graphs = [dag.to_pgmpy(), dag.to_pgmpy(networks.DiscreteModel), dag.to_networkx(), found.to_pgmpy()]
    for graph in [*graphs, found.minimal_pdag(), found.completed_pdag().to_pgmpy(), found.member()]:
        assert equivalence_class(graph) == found
    assert isinstance(graphs[1], networks.DiscreteModel)
    assert (graphs[3].directed_edges, graphs[3].undirected_edges) == (set(), {("p", "q")})


def test_nodes_come_back_as_given_and_in_order():
    thing = object()
    dag = Dag([(1, "1"), ("blood pressure", 1.0), (thing, None)], [(2, 3)])
    assert dag.nodes == dag.nodes() == ((2, 3), 1, "1", "blood pressure", thing, None)
    assert dag.edges() == ((1, "1"), ("blood pressure", 1), (thing, None))
    assert dag.parents(1) == ("blood pressure",)
    assert Dag({("b", 10), ("a", 9)}).nodes == (9, 10, "a", "b")


def test_graphs_are_immutable_values():
    dag = Dag(arrows("pq qr"), cardinalities={"p": 2})
    assert {dag, Dag(arrows("qr pq")), Dag(dag)} == {dag}
    assert dag not in (Dag(arrows("pq qr"), ["s"]), Dag(arrows("qp qr")))
    assert Pdag(*pairs("pq q-r")) in {Pdag(*pairs("r-q pq pq"))}
    with pytest.raises(AttributeError):
        dag.edges = ()
    with pytest.raises(TypeError):
        dag.cardinalities["p"] = 3


def test_output_does_not_depend_on_the_hash_seed():
    program = """
import compelled
edges = {("p", "q"), ("q", "r"), ("p", "r"), ("r", 1), ((2, "s"), 1), ("p", frozenset("ab"))}
found = compelled.equivalence_class(compelled.Dag(edges, {"x", "y", "z"}))
found = found.given(compelled.Knowledge(tiers=[{"p", "x"}, {"r", "y"}]))
for dag in [*found.members(), *found.sample(5, seed=1)]:
    print([(dag.nodes.index(x), dag.nodes.index(y)) for x, y in dag.edges])
print([node for node in found.nodes if isinstance(node, str)], found.explain("q", "r"))
"""
    runs = (
        subprocess.check_output([sys.executable, "-c", program], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "123"
    )
    assert len(set(runs)) == 1


def test_importing_loads_no_large_library():
    program = "import compelled, sys; compelled.label_edges([(1, 2)]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"pgmpy", "pandas", "networkx", "numpy"} & set(loaded)


@pytest.mark.parametrize(
    ("graph", "hint"),
    [
        ("asia.bif", "compelled.read"),
        (None, "not a NoneType"),
        (["pq"], "pair, not 'pq'"),
        ([("p", "q", 0.5)], "pair"),
        ([{"p", "q"}], "pair"),
        ([(["p"], "q")], "hashable"),
        (np.eye(3), "from_matrix"),
        (pd.DataFrame({"a": ["p"], "b": ["q"]}), "'from' and 'to'"),
        (nx.adjacency_data(nx.DiGraph(EDGES)), "compelled.read"),
        (nx.Graph(EDGES), "Pdag"),
    ],
)
def test_what_is_no_graph_is_refused_with_a_hint(graph, hint):
    with pytest.raises(TypeError, match=hint):
        label_edges(graph)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Dag(arrows("pp")), "self-loop 'p' -> 'p'"),
        (lambda: Pdag(arrows("pq qp")), "cycle 'p' -> 'q' -> 'p'"),
        (lambda: Pdag(*pairs("pq q-p")), "both as directed and as undirected"),
        (lambda: Dag([("p", float("nan"))]), "NaN"),
        (lambda: Dag(EDGES, cardinalities={"p": 0}), "cardinality of 'p' must be at least 1"),
        (lambda: Dag(EDGES, cardinalities={"z": 2}), "no node 'z'"),
        (lambda: label_edges(Pdag(*pairs("p-q"))), "compelled.extend"),
        (lambda: label_edges(equivalence_class(EDGES)), "compelled.extend"),
    ],
)
def test_a_faulty_graph_is_refused_with_its_fault(build, message):
    with pytest.raises(CompelledError, match=message):
        build()


def test_an_unknown_node_comes_with_near_matches():
    with pytest.raises(compelled.UnknownNodeError, match="Did you mean 'Smoker'") as caught:
        Dag([("Smoker", 1)]).parents("smoke")
    assert (caught.value.node, caught.value.matches) == ("smoke", ["Smoker"])
    with pytest.raises(compelled.UnknownNodeError, match=r"no node '1'. Did you mean 1\?"):
        Dag([("Smoker", 1)]).parents("1")


@pytest.mark.parametrize(
    ("convention", "matrix"),
    [
        ("row-to-column", [[0, 1, 0], [0, 0, 1], [0, 1, 0]]),
        ("pcalg", [[0, 0, 0], [1, 0, 1], [0, 1, 0]]),
        ("causal-learn", [[0, -1, 0], [1, 0, -1], [0, -1, 0]]),
    ],
)
def test_a_matrix_is_read_and_written_by_its_convention(convention, matrix):
    pdag = Pdag.from_matrix(matrix, ["p", "q", "r"], convention=convention)
    assert pdag == Pdag(*pairs("pq q-r"))
    assert pdag.to_matrix(convention=convention).tolist() == matrix


def test_a_frame_is_read_by_its_labels():
    frame = pd.DataFrame([[0, 0], [0, 1]], index=["q", "p"], columns=["p", "q"])
    assert Pdag.from_matrix(frame) == Pdag(arrows("pq"))


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        ([[0, -1], [1, 0]], {}, 'convention="causal-learn"'),
        ([[0, 1], [1, 0]], {"convention": "causal-learn"}, "Hidden common causes"),
        ([[0, 2], [-1, 0]], {"convention": "causal-learn"}, "Hidden common causes"),
        ([[0, 1]], {}, "square"),
        ([[0, np.nan], [0, 0]], {}, r"NaN at \[0, 1\]"),
        ([[1]], {}, "self-loop"),
        ([[0, 1], [0, 0]], {"nodes": ["p", "p"]}, "2 distinct nodes"),
        ([[0]], {"convention": "bnlearn"}, "convention must be"),
    ],
)
def test_a_faulty_matrix_is_refused(matrix, options, message):
    with pytest.raises(CompelledError, match=message):
        Pdag.from_matrix(matrix, **options)
