"""Knowledge in the forms that users hold it, and the reasons that name it."""

import io
import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import compelled
from compelled import CompelledWarning, Dag, Knowledge, KnowledgeError, Verdict, equivalence_class
from compelled._graph_files.knowledge import read_knowledge
from oracles import arrows

CHAIN = equivalence_class(arrows("pq qr"))
COLUMNS = {"to": ["q", "r"], "weight": [1, 2], "from": ["p", "q"]}


@pytest.mark.parametrize(
    "given",
    [
        pd.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS),
        pa.table(COLUMNS),
        pd.DataFrame(arrows("pq qr")),
        pd.DataFrame({"Effect": ["q", "q"], "Cause": ["p", "r"], "dir": ["forward", "back"]}),
        pd.DataFrame([[0, 0, 0], [0, 0, 1], [0, 1, 0]], index=list("rqp"), columns=list("pqr")),
        np.array(arrows("pq qr")),
        nx.DiGraph(arrows("pq qr")),
        Dag(arrows("pq qr")),
        {"p": ["q"], "q": {"r"}},
    ],
)
def test_arrows_come_in_many_forms(given):
    assert Knowledge(forbidden=given) == Knowledge(forbidden=arrows("pq qr"))
    assert {type(node) for edge in Knowledge(required=given).required for node in edge} == {str}


def test_a_square_array_marks_arrows_by_position():
    assert Knowledge(forbidden=np.tri(3, dtype=bool)).forbidden == ((1, 0), (2, 0), (2, 1))
    assert Knowledge(required=np.array([[0, 1], [1, 2]])).required == ((0, 1), (1, 2))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (pd.DataFrame({"x": ["p"], "y": ["q"], "z": ["r"]}), "'from' and 'to'"),
        (pd.DataFrame({"from": ["p"], "to": [None]}), "Row 0"),
        (CHAIN.to_frame(), "takes arrows"),
        (CHAIN, "takes arrows"),
    ],
)
def test_what_is_no_set_of_arrows_is_refused(given, message):
    with pytest.raises(KnowledgeError, match=message):
        Knowledge(required=given)


@pytest.mark.parametrize(
    "tiers", [{"r": 2020, "p": 1990, "q": 2020}, pd.Series([1, 2, 2, None], list("pqrs")), {2: "qr", 1: "p"}]
)
def test_tiers_come_as_a_mapping_either_way(tiers):
    if 1 in tiers:
        tiers = {number: list(nodes) for number, nodes in tiers.items()}
    assert Knowledge(tiers=tiers) == Knowledge(tiers=[["p"], ["q", "r"]])


def test_roots_and_leaves_mean_the_pairs_that_they_stand_for():
    chance = random.Random(0)
    for _ in range(60):
        edges = [(x, y) for y in range(6) for x in range(y) if chance.random() < 0.4]
        networks, (root, leaf) = equivalence_class(Dag(edges, range(6))), chance.sample(range(6), 2)
        knowledge = Knowledge(roots=[root], leaves=[leaf])
        fitting = {dag for dag in networks.members() if all(y != root and x != leaf for x, y in dag.edges)}
        if fitting:
            assert set(networks.given(knowledge).members()) == fitting
        else:
            with pytest.raises(KnowledgeError):
                networks.given(knowledge)


def test_a_search_keeps_to_roots_and_leaves():
    noise = np.random.default_rng(0).normal(size=(300, 3))
    frame = pd.DataFrame(noise.cumsum(axis=1), columns=list("pqr"))
    for knowledge in (Knowledge(roots=["r"]), Knowledge(leaves=["p"], roots=["r"])):
        assert set(compelled.learn(frame, knowledge).compelled_edges) == set(arrows("rq qp"))
        assert compelled.posterior(frame, knowledge).direct_cause("q", "r") == 0


def test_roots_and_leaves_are_checked_compared_and_stored():
    with pytest.raises(KnowledgeError, match="required, but 'q' is a root"):
        Knowledge(required=arrows("pq"), roots=["q"])
    with pytest.raises(KnowledgeError, match="'q' is a root and 'p' is a root"):
        CHAIN.given(Knowledge(roots=["p", "q"]))
    with pytest.raises(compelled.UnknownNodeError):
        CHAIN.given(Knowledge(leaves=["z"]))
    knowledge = Knowledge(roots=["p"], leaves=["q", "r"])
    assert pickle.loads(pickle.dumps(knowledge)) == knowledge != Knowledge(roots=["p"])
    assert repr(knowledge).endswith("1 root, 2 leaves>")


@pytest.mark.parametrize(
    ("knowledge", "piece"),
    [
        (Knowledge(required=arrows("pq")), "it is required"),
        (Knowledge(forbidden=arrows("qp")), "'q' -> 'p' is forbidden"),
        (
            Knowledge(tiers=[["p"], ["q"]]),
            "'q' -> 'p' runs against the tiers: 'q' is in a later tier than 'p'",
        ),
        (Knowledge(roots=["p"]), "'p' is a root"),
    ],
)
def test_an_explanation_names_the_piece_of_knowledge(knowledge, piece):
    narrowed = CHAIN.given(Knowledge()).given(knowledge).given(Knowledge(tiers=[["r"]]))
    for networks in (narrowed, pickle.loads(pickle.dumps(narrowed))):
        assert f"'p' -> 'q' is fixed by the knowledge that {piece}." in str(networks.explain("q", "r"))


def test_a_stored_class_claims_no_piece_of_knowledge():
    compelled.write(CHAIN.given(Knowledge(leaves=["r"])), text := io.StringIO(), format="json")
    assert "required" not in str(compelled.read(io.StringIO(text.getvalue())).explain("q", "r"))


@pytest.mark.every_pgmpy
def test_time_is_knowledge_in_a_dynamic_network(tmp_path):
    from pgmpy.models import DynamicBayesianNetwork

    now, then = ("x", 0), ("x", 1)
    model = DynamicBayesianNetwork([(now, then), (now, ("y", 0))])
    networks = equivalence_class(model)
    compelled.write(model, tmp_path / "g.json")
    assert (networks.size(), networks.cause(then, now)) == (2, Verdict.IMPOSSIBLE)
    assert compelled.label_edges(model)[now, then] == "compelled"
    assert "earlier time slice" in str(networks.explain(now, then))
    assert equivalence_class(compelled.read(tmp_path / "g.json")) == pickle.loads(pickle.dumps(networks))


def test_causal_learns_knowledge_is_read():
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

    known = BackgroundKnowledge().add_node_to_tier(GraphNode("r"), 0).add_node_to_tier(GraphNode("q"), 1)
    assert set(CHAIN.given(known).compelled_edges) == set(arrows("rq qp"))
    with pytest.raises(KnowledgeError, match="patterns"):
        CHAIN.given(known.add_forbidden_by_pattern("p.*", "q"))


def test_files_of_knowledge(tmp_path):
    def read(text):
        (tmp_path / "known").write_text(text)
        return read_knowledge(tmp_path / "known", ["X1", "X2", "X3"])

    assert read('{"roots": ["x1"], "leaves": ["X3"]}') == Knowledge(roots=["X1"], leaves=["X3"])
    assert read("/knowledge\naddtemporal\n2 X*\n1 X1\n").tiers == (("X1",), ("X2", "X3"))
    with pytest.warns(CompelledWarning, match="line 3: 'X1' is in two tiers"):
        assert read("addtemporal\n1 X1 X2\n2 X1\n").tiers == (("X2",), ("X1",))


def test_knowledge_is_read_from_an_open_file():
    tetrad = io.StringIO("/knowledge\naddtemporal\n2 X*\n1 X1\n")
    assert list(map(set, compelled.read_knowledge(tetrad, ["X1", "X2", "X3"]).tiers)) == [
        {"X1"},
        {"X2", "X3"},
    ]
    assert list(compelled.read_knowledge(io.BytesIO(b'{"roots": ["p"]}')).roots) == ["p"]
