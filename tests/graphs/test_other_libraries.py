"""The graphs of other libraries, made by those libraries themselves."""

import tracemalloc

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyagrum as gum
import pytest
import rustworkx as rx
from scipy import sparse

import compelled
from compelled import CompelledError, CompelledWarning, Dag, Pdag, equivalence_class, extensions, label_edges
from oracles import arrows, pairs

EDGES = arrows("pr qr rs")
DAG = Dag(EDGES, ["alone"])
MIXED = Pdag(*pairs("o-p pr qr"))


def test_a_network_of_pyagrum_brings_its_names_and_states():
    network = gum.fastBN("gone->p->r<-q;r->s[3];alone")
    network.erase("gone")
    assert Dag(network) == Dag(network.dag()) == DAG
    assert compelled.parameter_count(network) == network.dim()


def test_pyagrums_other_graphs():
    network = gum.fastBN("o->p->r<-q")
    assert extensions(gum.EssentialGraph(network)).completed_pdag() == MIXED
    assert extensions(gum.EssentialGraph(network).pdag()).size() == 2
    model = Dag(gum.CausalModel(network, [("u", ["o", "q"])]))
    assert (model, model.latents) == (Dag(arrows("op pr qr uo uq")), ("u",))
    for other in (gum.fastID("p->*d->$u"), gum.fastMRF("p--q"), network.moralGraph()):
        with pytest.raises(TypeError, match="Expected a"):
            label_edges(other)


def test_a_pag_of_pyagrum_keeps_its_marks():
    found = gum.PAG()
    for node in "abcd":
        found.setName(found.addNode(), node)
    found.addEdge(0, 2, gum.EdgeMark_Circle, gum.EdgeMark_Arrowhead)
    found.addEdge(2, 1, gum.EdgeMark_Arrowhead, gum.EdgeMark_Circle)
    found.addEdge(2, 3, gum.EdgeMark_Tail, gum.EdgeMark_Arrowhead)
    assert compelled.pag(found) == compelled.pag(arrows("ac bc cd"))
    with pytest.raises(CompelledError, match="has a circle"):
        label_edges(found)


def causal_learn(*edges, names="opqr"):
    from causallearn.graph.Edge import Edge
    from causallearn.graph.Endpoint import Endpoint
    from causallearn.graph.GeneralGraph import GeneralGraph
    from causallearn.graph.GraphNode import GraphNode

    nodes = {name: GraphNode(name) for name in names}
    graph = GeneralGraph(list(nodes.values()))
    ends = {"-": Endpoint.TAIL, "o": Endpoint.CIRCLE, "<": Endpoint.ARROW, ">": Endpoint.ARROW}
    for x, first, second, y in edges:
        graph.add_edge(Edge(nodes[x], nodes[y], ends[first], ends[second]))
    return graph


def test_causal_learns_marks():
    assert extensions(causal_learn("o--p", "p->r", "r<-q")).completed_pdag() == MIXED
    assert Dag(causal_learn("p->q", "p<>q", names="pq")) == Dag([("p", "q"), ("p<->q", "p"), ("p<->q", "q")])
    for edges in (["po>q"], ["p<>q"], ["p<>q", "q--r"]):
        with pytest.raises(CompelledError, match="Hidden common causes"):
            equivalence_class(causal_learn(*edges))


def test_what_causal_learns_searches_return():
    from causallearn.search.ConstraintBased.PC import pc

    p, q, noise = np.random.default_rng(0).normal(size=(3, 500))
    result = pc(np.column_stack([p, q, p + q + noise]), node_names=list("pqr"), show_progress=False)
    assert Dag(result) == Dag({"G": result.G, "score": 0.0}) == Dag(arrows("pr qr"))


def test_igraph():
    graph = igraph.Graph.TupleList(EDGES, directed=True)
    graph.add_vertex("alone")
    assert Dag(graph) == DAG
    assert Dag(igraph.Graph([(0, 2)], directed=True)) == Dag([(0, 2)], [1])
    assert extensions(igraph.Graph.from_networkx(MIXED.to_networkx())).completed_pdag() == MIXED
    graph.add_vertex("p")
    with pytest.raises(CompelledError, match="Two nodes"):
        Dag(graph)
    with pytest.raises(TypeError, match="Pdag"):
        Dag(graph.as_undirected())


def test_rustworkx():
    graph = rx.PyDiGraph()
    number = dict(zip(["gone", *DAG.nodes], graph.add_nodes_from(["gone", *DAG.nodes]), strict=True))
    graph.add_edges_from([(number[x], number[y], 0.5) for x, y in EDGES])
    graph.remove_node(0)
    assert Dag(graph) == Dag(rx.networkx_converter(DAG.to_networkx(), keep_attributes=True)) == DAG
    assert Dag(rx.generators.directed_path_graph(3)) == Dag([(0, 1), (1, 2)])
    assert Dag(graph.edge_list()).edges == tuple((number[x], number[y]) for x, y in EDGES)
    with pytest.raises(TypeError, match="Pdag"):
        Dag(graph.to_undirected())


@pytest.mark.bnlearn
def test_the_result_of_bnlearn():
    bnlearn = pytest.importorskip("bnlearn")
    result = bnlearn.make_DAG(EDGES)
    assert Dag(result) == Dag(EDGES)
    p, q, noise = np.random.default_rng(0).integers(2, size=(3, 400))
    frame = pd.DataFrame({"p": p, "q": q, "r": p + noise, "s": noise})
    pruned = bnlearn.independence_test(bnlearn.make_DAG(arrows("pr qr sr")), frame, prune=True)
    with pytest.warns(CompelledWarning, match="lacks 'q' -> 'r'"):
        assert Dag(pruned) == Dag(arrows("pr qr sr"))
    noise = np.random.default_rng(0).uniform(size=(500, 2))
    frame = pd.DataFrame(noise.cumsum(axis=1), columns=["p", "q"])
    assert Dag(bnlearn.structure_learning.fit(frame, methodtype="direct-lingam")) == Dag(arrows("pq"))


@pytest.mark.parametrize(
    "graph",
    [
        {"p": ["r"], "q": {"r"}, "r": ("s",), "alone": []},
        nx.to_dict_of_dicts(DAG.to_networkx()),
        DAG.to_networkx().adj,
        {"model": DAG.to_pgmpy()},
    ],
)
def test_a_mapping_leads_from_nodes_to_children(graph):
    assert Dag(graph) == DAG


def test_pairs_as_keys_are_nodes_only_if_they_lead_to_lists():
    a0, a1, b0 = ("a", 0), ("a", 1), ("b", 0)
    assert Dag({a0: [a1], b0: [a1]}) == Dag(nx.DiGraph([(a0, a1), (b0, a1)]).adj) == Dag([(a0, a1), (b0, a1)])
    for edges in (dict.fromkeys(EDGES, 0.5), label_edges(EDGES), nx.DiGraph(EDGES).edges):
        assert Dag(edges) == Dag(EDGES)
    with pytest.warns(CompelledWarning, match="keys of the mapping are read as edges"):
        Dag({a0: (a1,), a1: ()})


@pytest.mark.parametrize("graph", [{"nodes": ["p"], "edges": EDGES}, {"from": ["p"], "to": ["q"]}])
def test_a_mapping_of_columns_or_parts_is_no_graph(graph):
    with pytest.raises(TypeError, match="do not look like nodes"):
        Dag(graph)


def test_a_graph_of_an_unknown_library_is_not_iterated():
    class Unknown:
        edges = ()

        def __iter__(self):
            return iter([("p", 0), ("q", 0)])

    for build in (Dag, Pdag, lambda graph: compelled.Knowledge(forbidden=graph)):
        with pytest.raises(TypeError, match="library is not known"):
            build(Unknown())


def test_networkx_keeps_undirected_edges_both_ways():
    for graph in (MIXED, equivalence_class(MIXED)):
        assert extensions(graph.to_networkx()).completed_pdag() == MIXED
        assert Pdag.from_matrix(graph.to_matrix(), graph.nodes) == MIXED
    signed = nx.DiGraph([("p", "q", {"direction": "negative", "label": "--", "samples": np.ones(3)})])
    assert Dag(signed) == Dag(arrows("pq"))
    with pytest.raises(CompelledError, match="'sometimes'"):
        Dag(nx.MultiDiGraph([("p", "q", {"directed": "sometimes"})]))


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.dok_matrix, sparse.lil_array])
def test_a_sparse_matrix_reads_as_a_dense_one(kind):
    for convention in ("row-to-column", "pcalg", "causal-learn", "lingam"):
        matrix = kind(MIXED.to_matrix(convention=convention))
        assert Pdag.from_matrix(matrix, MIXED.nodes, convention=convention) == MIXED
    assert Dag(kind([[0, 1], [0, 0]])) == Dag([(0, 1)])


def test_a_sparse_matrix_is_never_made_dense_or_changed():
    chain = sparse.eye_array(30_000, k=1, format="csr")
    tracemalloc.start()
    count = len(Pdag.from_matrix(chain).directed)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (count, peak < 30e6) == (29_999, True)
    cancelling = sparse.coo_array(([1, -1, 2, 0], ([0, 0, 1, 2], [1, 1, 2, 0])), shape=(3, 3))
    assert (Pdag.from_matrix(cancelling).directed, cancelling.nnz) == (((1, 2),), 4)


def test_weights():
    notears = [[0, 1.2, 0], [2e-6, 1e-9, -0.8], [0, 0, 0]]
    assert Pdag.from_matrix(notears, list("pqr"), min_weight=0.3) == Pdag(arrows("pq qr"))
    assert Pdag.from_matrix([[0, 0], [-1, 0]], list("pq"), convention="lingam") == Pdag(arrows("pq"))
    for doubtful in ([[0, 1.2], [2e-6, 0]], [[0, 1.2, 2e-6], [0, 0, 0], [0, 0, 0]]):
        with pytest.warns(CompelledWarning, match="2e-06.*min_weight"):
            Pdag.from_matrix(doubtful)


def test_pcalgs_marks_are_not_taken_for_weights():
    marks = [[0, 2, 0], [3, 0, 3], [0, 3, 0]]
    assert Pdag.from_matrix(marks, list("pqr"), convention="pcalg") == Pdag(*pairs("pq q-r"))
    with pytest.raises(CompelledError, match='convention="pcalg"'):
        Pdag.from_matrix(marks)
    with pytest.raises(CompelledError, match=r"Pag\.from_matrix"):
        Pdag.from_matrix([[0, 2], [1, 0]], convention="pcalg")


@pytest.mark.parametrize("key", ["label", "type", "kind"])
def test_a_digraph_that_carries_its_labels_is_still_that_dag(key):
    graph = nx.DiGraph(arrows("op pr qr"))
    labels = label_edges(graph)
    nx.set_edge_attributes(graph, labels, key)
    assert label_edges(graph) == labels
    graph.add_edge("p", "o", **{key: "reversible"})
    assert extensions(graph).completed_pdag() == MIXED


def test_the_sign_of_an_effect_is_no_direction():
    assert Dag(nx.DiGraph([("p", "q", {"dir": "up"}), ("q", "r", {"dir": -1})])) == Dag(arrows("pq qr"))


def test_pag_takes_the_marks_of_causal_learns_fci():
    found = causal_learn("po>r", "r<oq", names="pqr")
    assert compelled.pag(found) == compelled.pag(arrows("pr qr"))
    with pytest.raises(CompelledError, match=r"compelled\.pag\(graph\)"):
        equivalence_class(found)
    with pytest.raises(compelled.KnowledgeError, match="takes arrows"):
        compelled.Knowledge(required=found)


def test_pag_says_that_it_leaves_out_time():
    from pgmpy.models import DynamicBayesianNetwork

    with pytest.warns(CompelledWarning, match="time slices"):
        compelled.pag(DynamicBayesianNetwork([(("x", 0), ("x", 1))]))
