"""Latent nodes travel with a graph, and are never treated as observed in silence."""

import pickle

import networkx as nx
import pytest
from pgmpy import base, models

import compelled
import networks
from compelled import CompelledError, CompelledWarning, Dag, UnknownNodeError, equivalence_class
from oracles import arrows

DAG = Dag(arrows("up uq pr"), latents=["u"])
CONFOUNDED = Dag([("p", "q"), ("p<->q", "p"), ("p<->q", "q")])


def class_of(graph):
    with pytest.warns(CompelledWarning, match="latent.*treated as observed") as caught:
        found = equivalence_class(graph)
    assert len(caught) == 1
    return found


def test_latents_take_no_part_in_equality():
    plain = Dag(DAG.edges)
    assert (DAG.latents, plain.latents) == (("u",), ())
    assert (hash(DAG), DAG) == (hash(plain), plain)
    assert class_of(DAG).fingerprint() == equivalence_class(plain).fingerprint()


def test_latents_must_be_nodes_and_add_to_those_of_a_graph():
    assert Dag(DAG, latents={"r"}, cardinalities={"p": 2}).latents == ("u", "r")
    with pytest.raises(UnknownNodeError):
        Dag(DAG, latents=["z"])
    with pytest.raises(TypeError, match="collection"):
        Dag(DAG, latents="u")


def test_classes_pdags_members_and_pickles_carry_latents():
    found = class_of(DAG)
    narrowed = found.given(compelled.Knowledge(required=arrows("up")))
    for graph in (DAG, found, narrowed, found.completed_pdag(), found.member(), *found.sample(1)):
        assert graph.latents == pickle.loads(pickle.dumps(graph)).latents == ("u",)


@pytest.mark.every_pgmpy
def test_latents_come_from_pgmpy_and_go_back():
    dag = Dag(networks.DiscreteModel(DAG.edges, latents={"u"}))
    assert dag.latents == ("u",)
    found = class_of(dag)
    for model in (dag.to_pgmpy(), dag.to_pgmpy(networks.DiscreteModel), found.to_pgmpy()):
        assert model.latents == {"u"}
        assert class_of(model).latents == ("u",)


def test_pgmpys_roles_are_handed_back(tmp_path):
    dag = Dag(base.DAG(DAG.edges, exposures={"p"}, outcomes={"r"}, roles={"adjustment": ["q"]}))
    compelled.write(dag, tmp_path / "g.json")
    for graph in (dag, equivalence_class(dag), compelled.read(tmp_path / "g.json")):
        assert graph.to_pgmpy().get_role_dict() == {
            "exposures": ["p"],
            "outcomes": ["r"],
            "adjustment": ["q"],
        }


def test_networkx_marks_latents_as_dowhy_does():
    graph = DAG.to_networkx()
    assert nx.get_node_attributes(graph, "observed") == {"u": "no"}
    assert Dag(graph).latents == ("u",)


def test_a_bidirected_edge_of_a_model_becomes_a_latent_parent():
    for model in (
        base.ADMG(arrows("pq"), arrows("qp")),
        models.SEM.from_graph(arrows("pq"), err_corr=arrows("qp")),
    ):
        assert (Dag(model), Dag(model).latents) == (CONFOUNDED, ("p<->q",))


@pytest.mark.parametrize(
    "text",
    [
        "dag { p -> q q <-> p p <-> q }",
        "digraph { p -> q; q -> p [dir=both, style=dashed] }",
        "Graph Nodes:\np;q\n\nGraph Edges:\n1. p --> q\n2. q <-> p\n",
        "from,to,type\np,q,->\nq,p,<->\n",
        "p -> q\nq <-> p\n",
        '{"edges": [["p", "q"], {"from": "q", "to": "p", "type": "<->"}]}',
    ],
)
def test_a_bidirected_edge_of_a_file_becomes_a_latent_parent(tmp_path, text):
    (tmp_path / "g").write_text(text)
    dag = compelled.read(tmp_path / "g")
    assert (dag, dag.latents) == (CONFOUNDED, ("p<->q",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pdag { p <-> q -- r }", "undirected"),
        ("dag { p <-> p }", "itself"),
        ('dag { p <-> q "p<->q" }', "Rename"),
    ],
)
def test_a_bidirected_edge_that_cannot_be_a_latent_parent_is_refused(tmp_path, text, message):
    (tmp_path / "g").write_text(text)
    with pytest.raises(CompelledError, match=message):
        compelled.read(tmp_path / "g")


@pytest.mark.parametrize(
    "text",
    [
        "dag { u [latent] u -> {p q} p -> r }",
        "dag { u [l] u -> {p q} p -> r }",
        'digraph { u [observed="no"]; p [observed="yes"]; u -> {p q}; p -> r }',
        "Graph Nodes:\n(u);p;q;r\n\nGraph Edges:\n1. u --> p\n2. u --> q\n3. p --> r\n",
    ],
)
def test_files_declare_latents(tmp_path, text):
    (tmp_path / "g").write_text(text)
    dag = compelled.read(tmp_path / "g")
    assert (dag, dag.latents) == (DAG, ("u",))


@pytest.mark.parametrize("format", ["json", "dot", "dagitty", "graphml"])
def test_written_files_keep_latents(tmp_path, format):
    for graph in (DAG, class_of(DAG), class_of(DAG).completed_pdag()):
        compelled.write(graph, tmp_path / "g", format=format)
        assert compelled.read(tmp_path / "g").latents == ("u",)
