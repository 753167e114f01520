"""A frame of edges is read as the same table in a file is."""

import io

import duckdb
import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import compelled
from compelled import CompelledError, CompelledWarning, Dag, Pdag, equivalence_class, extensions
from compelled._graphs.graphs import as_graph
from oracles import arrows, pairs

EDGES = arrows("pr qr rs")


def frame_of(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize(("tail", "head"), [("from", "to"), ("Source", "Target"), ("parent", "child")])
def test_the_headings_say_which_end_is_which(make, tail, head):
    frame = make(
        {head: ["r", "r", "s", None], tail: ["p", "q", "r", "alone"], "weight": [1.5, -0.2, 0.5, None]}
    )
    assert Dag(frame) == Dag(EDGES, ["alone"])


def test_the_frames_of_networkx_and_our_own_read_back():
    assert Dag(nx.to_pandas_edgelist(nx.DiGraph(EDGES))) == Dag(EDGES)
    networks, marks = equivalence_class(arrows("op pr qr")), compelled.pag(EDGES)
    assert equivalence_class(networks.to_frame()) == networks
    assert equivalence_class(nx.to_pandas_edgelist(networks.to_networkx())) == networks
    assert compelled.pag(marks.to_frame()) == marks


@pytest.mark.parametrize(
    "text",
    [
        "from,to,type\np,q,directed\nq,r,undirected\n",
        "from,to,directed,dir\nq,p,True,back\nq,r,False,\n",
        "node1,node2,endpoint1,endpoint2\nq,p,ARROW,TAIL\nq,r,TAIL,TAIL\n",
    ],
)
def test_the_kinds_of_edges_are_read(text):
    assert as_graph(frame_of(text)) == compelled.read(io.StringIO(text)) == Pdag(*pairs("pq q-r"))


def test_numbers_stay_whole_beside_an_isolated_node():
    dag = Dag(frame_of(",from,to\n0,1,2\n1,3,\n"))
    assert (repr(dag.nodes), dag.edges) == ("(1, 2, 3)", ((1, 2),))


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("from,to,weight\np,q,0.4\nr,q,0\n", "row 1: 'r' -> 'q'.*weight is 0", "pq rq"),
        ("from,to,lag\np,q,0\nr,q,2\n", "row 1.*lag is 2", "pq rq"),
        ("from,to\np,q\nq,p\n", "'p' and 'q' are listed in both directions", "p-q"),
    ],
)
def test_doubts_are_spoken_of(text, message, expected):
    with pytest.warns(CompelledWarning, match=message):
        assert extensions(frame_of(text)) == extensions(Pdag(*pairs(expected)))


def test_a_slip_in_a_name_is_pointed_out():
    with pytest.warns(CompelledWarning, match="'rain' and 'Rain' are read as two nodes"):
        assert len(Dag(frame_of("from,to\nclouds,rain\nRain,mud\n")).nodes) == 4


@pytest.mark.parametrize(
    ("frame", "error", "message"),
    [
        (frame_of("from,to\np,q\n,r\n"), CompelledError, "row 1: the edge lacks a node"),
        (frame_of("from,to,weight\np,,2\n"), CompelledError, "row 0: the edge lacks a node"),
        (frame_of("from,to,directed\np,q,maybe\n"), CompelledError, "'maybe'"),
        (pd.DataFrame([list("pqr")], columns=["from", "to", "to"]), CompelledError, "same name"),
        (pd.DataFrame({"from": ["p"], "to": [["q", "r"]]}), TypeError, "hashable"),
        (frame_of("from,to,direct_cause\np,q,0.1\n"), TypeError, "consensus"),
        (nx.to_pandas_adjacency(nx.DiGraph([("cause", "effect")])), TypeError, "from_matrix"),
    ],
)
def test_what_is_no_table_of_edges_is_refused(frame, error, message):
    with pytest.raises(error, match=message):
        Dag(frame)


def test_a_relation_of_duckdb_is_a_frame():
    edges = duckdb.sql("FROM (VALUES ('p', 'r'), ('q', 'r'), ('r', 's'), ('alone', NULL)) AS edges(src, dst)")
    assert Dag(edges) == Dag(EDGES, ["alone"])


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize(
    ("column", "cells"), [("graph_id", [1, 2, 3, 4]), ("Network", list("aabb")), ("patientId", [7, 7, 8, 8])]
)
def test_a_column_that_tells_graphs_apart_is_pointed_out(make, column, cells):
    frame = make({column: cells, "from": list("pqrs"), "to": list("tttt")})
    with pytest.warns(CompelledWarning, match=rf"'{column}' has.*frames.label_edges\(edges, by='{column}'\)"):
        compelled.label_edges(frame)


def test_other_identifiers_are_passed_over():
    further = {"graph": [1] * 4, "id": [1, 2, 3, 4], "target_id": [1, 1, 2, 2], "valid": [0, 0, 1, 1]}
    assert len(Dag(pd.DataFrame({"from": list("pqrs"), "to": list("ttuu"), **further})).edges) == 4
