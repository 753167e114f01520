"""The JSON of networkx and Cytoscape, and lists of triples."""

import io
import json

import networkx as nx
import pytest

import compelled
from compelled import CompelledWarning, Dag, FormatError, Pdag
from oracles import arrows, pairs

WRITERS = [nx.adjacency_data, nx.cytoscape_data]


def read(document):
    return compelled.read(io.StringIO(json.dumps(document)))


def elements(*records):
    return [{"data": record} for record in records]


def link(x, y, **data):
    return {"source": x, "target": y, **data}


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph])
@pytest.mark.parametrize("names", ["pqrs", [3, 1, "1", 0], [("x", 0), ("x", 1), ("y", 0), "--"]])
def test_networkx_keeps_its_nodes_and_their_direction(write, kind, names):
    p, q, alone, r = names
    edges, graph = [(q, p), (q, r)], kind(name="lawn")
    graph.add_nodes_from(names, name="same", value=7)
    graph.add_edges_from(edges * 2, weight=0.5, source="a survey", to="be checked")
    found = read(write(graph))
    assert found == (Dag(edges, [alone]) if graph.is_directed() else Pdag((), edges, [alone]))
    assert found.nodes == tuple(names)


@pytest.mark.parametrize("write", [*WRITERS, lambda graph: list(graph.edges(data=True))])
def test_networkx_keeps_the_kinds_of_edges(write):
    pdag = Pdag(*pairs("pq q-r"))
    assert read(write(pdag.to_networkx())) == pdag


@pytest.mark.parametrize("write", WRITERS)
def test_networkx_keeps_latent_nodes_and_an_empty_graph(write):
    assert read(write(Dag(arrows("up uq"), latents=["u"]).to_networkx())).latents == ("u",)
    assert read(write(nx.DiGraph())) == Dag()


DESKTOP = {
    "format_version": "1.0",
    "data": {"name": "lawn", "SUID": 52},
    "elements": {
        "nodes": elements(
            *({"id": str(n), "SUID": n, "name": x, "parent": "61"} for n, x in enumerate("pqr", 61))
        ),
        "edges": elements(link("62", "61", id="70", interaction="interacts with")),
    },
}
NODES = elements({"id": "box"}, {"id": "p", "parent": "box", "label": "P"}, {"id": "q"}, {"id": "r"})


@pytest.mark.parametrize(
    "document",
    [DESKTOP, {"elements": NODES + elements(link("q", "p"))}, elements(link("q", "p")) + NODES],
    ids=["desktop", "one list", "bare list"],
)
def test_cytoscape_does_not_say_whether_its_edges_are_arrows(document):
    with pytest.warns(CompelledWarning, match='"directed": true or false'):
        assert read(document) == Dag(arrows("qp"), ["r"])


def test_a_stated_direction_settles_it():
    assert read(DESKTOP | {"directed": True}) == Dag(arrows("qp"), ["r"])
    assert read(DESKTOP | {"directed": False}) == Pdag((), arrows("qp"), ["r"])
    edges = elements(link("p", "q", directed=True), link("q", "r", interaction="undirected"))
    assert read({"elements": NODES + edges}) == Pdag(*pairs("pq q-r"))


def test_nodes_that_share_a_name_stay_apart():
    nodes = elements({"id": "1", "name": "p"}, {"id": "2", "name": "p"})
    with pytest.warns(CompelledWarning, match="keep their ids"):
        assert read({"directed": True, "elements": nodes + elements(link(1, 2))}) == Dag(arrows("12"))


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        ([["p", "q", 0.5], ["q", "r", -2], ["p", "r", None]], Dag(arrows("pq qr pr"))),
        ({"nodes": [0, 1, 2, 3], "edges": [[0, 1, 1], [1, 2, 1]]}, Dag([(0, 1), (1, 2)], [3])),
        ([["q", "<-", "p"], ["q", "r", "undirected"]], Pdag(*pairs("pq q-r"))),
    ],
)
def test_triples_hold_a_weight_or_a_mark(document, expected):
    assert read(document) == expected


@pytest.mark.parametrize(
    ("document", "message", "edges"),
    [
        ([["p", "q", 1], ["q", "r", 0.0]], "'q' -> 'r'.*weight is 0", arrows("pq qr")),
        ([["p", "wet", 1], ["Wet", "q", 1]], "two nodes", [("p", "wet"), ("Wet", "q")]),
        ([["p", "\u00e9"], ["e\u0301", "q"]], "two nodes", [("p", "\u00e9"), ("e\u0301", "q")]),
        ([["p", " q"], ["q", "r"]], "two nodes", [("p", " q"), ("q", "r")]),
        ([[0, 1, 2], [1, 2, 3]], "not as a second child", [(0, 1), (1, 2)]),
        ([["p", ["q", "r"]]], "a node with its children", [("p", ("q", "r"))]),
        ([["from", "to"], ["p", "q"]], "may be a header", [("from", "to"), ("p", "q")]),
    ],
)
def test_doubts_are_spoken_of(document, message, edges):
    with pytest.warns(CompelledWarning, match=message):
        assert read(document) == Dag(edges)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([[0, 1, 0], [0, 0, 1], [0, 0, 0]], "may be a matrix"),
        ([[0, 1, 2], [1, 2]], "or an adjacency list"),
        ([["p", "q", "r"]], "entry 1.*not a pair of nodes"),
        (nx.to_dict_of_lists(nx.DiGraph(arrows("pq"))), "children or its parents"),
        ({"nodes": [{"id": "p"}], "adjacency": []}, "a list for each"),
        ({"nodes": [{"id": "p"}], "adjacency": [[{"id": "q"}]]}, "'q', which is not in"),
        ({"elements": NODES + elements(link("q", "box"))}, "ends at the group 'box'"),
        ({"elements": NODES + elements(link("q", "z"))}, "'z'"),
        ({"elements": NODES + elements({"id": "e", "source": "q"})}, '"target"'),
        ({"elements": NODES * 2}, 'same "id"'),
        ({"elements": {"nodes": NODES, "links": []}}, '"nodes" and "edges"'),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused(document, message):
    with pytest.raises(FormatError, match=message):
        read(document)
