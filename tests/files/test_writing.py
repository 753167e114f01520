"""What `write` writes reads back the same, here and in other tools."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import compelled
from compelled import CompelledError, Dag, Knowledge, Pdag

FORMATS = ["json", "csv", "dot", "dagitty", "graphml"]
AWKWARD = [
    *["=1+1", "'=1", "-1", "@x", 'a"b', "<b>", "a&amp;b", "a\\", "\\N", "a,b", "a;b", " a ", "' a'", "'", ""],
    *["NA", "None", "007", "7", "0", "1", "n0", "from", "to", "node", "graph", "#a", "a -> b", "->", "sep=;"],
    *["a\nb", "a\r\nb", "a\tb", "//", "{", "é", "雨", "na", "compelled", "a\n,\n,\n,b"],
]
NOT_IN_DAGITTY = re.compile(r"^node$|^graph$|[\t\n]|\\$")
NAMES = st.sampled_from(AWKWARD) | st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]), max_size=5)


@st.composite
def graphs(draw):
    nodes = draw(st.lists(NAMES, unique=True, max_size=5))
    pairs = [(x, y) for index, x in enumerate(nodes) for y in nodes[index + 1 :]]
    kinds = [draw(st.sampled_from(["none", "directed", "directed", "undirected"])) for _ in pairs]
    directed = [pair for pair, kind in zip(pairs, kinds, strict=True) if kind == "directed"]
    undirected = [pair for pair, kind in zip(pairs, kinds, strict=True) if kind == "undirected"]
    return Pdag(directed, undirected, nodes) if undirected else Dag(directed, nodes)


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=150)
@given(graph=graphs())
def test_every_graph_reads_back(tmp_path, format, graph):
    assume(format != "dagitty" or not any(map(NOT_IN_DAGITTY.search, graph.nodes)))
    compelled.write(graph, tmp_path / "g", format=format)
    assert compelled.read(tmp_path / "g") == graph


@pytest.mark.parametrize("format", FORMATS[1:])
def test_a_class_reads_back_as_its_completed_pdag(tmp_path, format):
    networks = compelled.equivalence_class(Dag([("a", "b"), ("b", "c"), ("d", "c")], nodes=["e"]))
    compelled.write(networks, tmp_path / f"g.{format}.gz")
    assert compelled.read(tmp_path / f"g.{format}.gz") == networks.completed_pdag()


def test_json_keeps_the_kind_the_types_of_nodes_and_the_state_counts(tmp_path):
    dag = Dag([(1, "1"), ("1", (2, "x")), ((2, "x"), 2.5)], nodes=["\ud800"], cardinalities={1: 3, "1": 2})
    networks = compelled.equivalence_class(dag)
    narrowed = networks.given(Knowledge(required=[("1", (2, "x"))]))
    for graph in (dag, Pdag(dag.edges), networks, narrowed):
        compelled.write(graph, tmp_path / "g.json")
        back = compelled.read(tmp_path / "g.json")
        assert (type(back), back) == (type(graph), graph)
    assert back.size() == 2
    assert back.member().cardinalities == dag.cardinalities


def test_the_json_of_a_class_is_as_documented(tmp_path):
    compelled.write(compelled.equivalence_class([("a", "b"), ("b", "c"), ("d", "c")]), tmp_path / "g.json")
    assert json.loads((tmp_path / "g.json").read_text()) == {
        "format": 1,
        "kind": "class",
        "nodes": ["a", "b", "c", "d"],
        "compelled": [["b", "c"], ["d", "c"]],
        "reversible": [["a", "b"]],
    }


def test_other_tools_read_the_same_names(tmp_path):
    edges = [('a"b', "<b>"), ("<b>", "x & y"), ("x & y", "a,b")]
    for format in ("graphml", "dot", "csv"):
        compelled.write(edges, tmp_path / f"g.{format}")
    assert list(nx.read_graphml(tmp_path / "g.graphml").edges) == edges
    assert list(map(tuple, csv.reader((tmp_path / "g.csv").read_text().splitlines())))[1:] == edges
    assert pytest.importorskip("pygraphviz").AGraph(str(tmp_path / "g.dot")).edges() == edges


def test_no_cell_starts_a_formula(tmp_path):
    compelled.write([("=1+1", "+x"), ("-x", "@x"), ("\t=x", " =x")], tmp_path / "g.csv")
    cells = [cell for row in csv.reader((tmp_path / "g.csv").read_text().splitlines()[1:]) for cell in row]
    assert [cell[0] for cell in cells] == ["'"] * 6


@pytest.mark.parametrize("format", FORMATS[1:])
def test_names_that_a_format_cannot_keep_are_refused(tmp_path, format):
    with pytest.raises(CompelledError, match="1 and '1'"):
        compelled.write([(1, "1")], tmp_path / f"g.{format}")
    with pytest.raises(CompelledError, match="Use JSON"):
        compelled.write([("a\0", "b")], tmp_path / f"g.{format}")
    assert not list(tmp_path.iterdir())


def test_an_unknown_extension_asks_for_the_format(tmp_path):
    with pytest.raises(CompelledError, match="json, csv, dot"):
        compelled.write([("a", "b")], tmp_path / "g.bif")


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "g.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*g\.csv"):
        compelled.write([("a", "b")], path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("g.csv", "old")]


@pytest.mark.skipif(os.name != "posix", reason="links and modes")
def test_writing_keeps_a_link_and_the_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link.csv"
    target.write_text("old")
    target.chmod(0o600)
    link.symlink_to(target)
    compelled.write([("a", "b")], link)
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (
        True,
        "from,to\na,b\n",
        0o600,
    )


def test_a_completed_pdag_keeps_its_state_counts_through_json(tmp_path):
    lawn = compelled.read(Path(__file__).parents[2] / "examples" / "lawn.bif")
    compelled.write(compelled.equivalence_class(lawn).completed_pdag(), tmp_path / "lawn.json")
    assert compelled.parameter_count(compelled.read(tmp_path / "lawn.json")) == 15


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_a_write_that_is_terminated_leaves_the_old_file_and_no_other(tmp_path):
    (tmp_path / "graph.json").write_text("old")
    code = (
        "import compelled, os, signal, sys; os.fsync = lambda _: os.kill(os.getpid(), signal.SIGTERM);"
        "compelled.write([('a', 'b')], sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", code, tmp_path / "graph.json"]).returncode == -signal.SIGTERM
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"graph.json": "old"}
