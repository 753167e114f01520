"""Adjacency lists, Pajek and lavaan are named, and never taken for edge lists."""

import io

import igraph
import networkx as nx
import pytest

import compelled
from compelled import CompelledWarning, Dag, FormatError
from oracles import arrows


def read(text, **options):
    return compelled.read(io.StringIO(text), **options)


@pytest.mark.parametrize("layout", ["adjlist", "multiline_adjlist"])
@pytest.mark.parametrize("edges", [arrows("pq pr qr"), arrows("12 23")])
def test_an_adjacency_list_of_networkx_names_the_function_that_reads_it(tmp_path, layout, edges):
    getattr(nx, f"write_{layout}")(nx.DiGraph(edges), path := tmp_path / "graph.txt")
    with pytest.raises(FormatError, match=f"adjacency list.*networkx.read_{layout}"):
        compelled.read(path)
    assert Dag(getattr(nx, f"read_{layout}")(path, create_using=nx.DiGraph)) == Dag(edges)


def test_the_extension_of_an_adjacency_list_keeps_a_child_from_being_a_weight(tmp_path):
    (path := tmp_path / "graph.adjlist").write_text("1 2 3\n2 3 4\n")
    with pytest.raises(FormatError, match=r"adjacency list"):
        compelled.read(path)
    path.write_text("1 2\n2 3\n")
    assert compelled.read(path) == Dag(arrows("12 23"))


@pytest.mark.parametrize(
    "text",
    [
        "p q r\nq r\n",
        "p,q,r\nq,r\nr\n",
        "p: q r\nq: r\nr:\n",
        "p: [q, r]\nq: [r]\n",
    ],
)
def test_a_typed_adjacency_list_is_named(text):
    with pytest.raises(FormatError, match=r"adjacency list.*'x -> y' for each edge"):
        read(text)


@pytest.mark.parametrize("name", ["graph.net", "graph.txt"])
def test_pajek_is_named(tmp_path, name):
    path = str(tmp_path / name)
    for write in (
        igraph.Graph([(0, 1)], directed=True).write_pajek,
        lambda to: nx.write_pajek(nx.path_graph(3), to),
    ):
        write(path)
        with pytest.raises(FormatError, match=r"Pajek.*GraphML"):
            compelled.read(path)


@pytest.mark.parametrize(
    "text",
    [
        "y ~ x + m\nm ~ x\n",
        "y~x\n",
        "y ~ x; m ~ x\n",
        "y ~ 1\nm ~ 1\n",
        "# measurement\nf =~ a + 0.5*b +\n  c\ny ~ c(u, v)*f  # by group\na ~~ b\n",
        "library(lavaan)\nmodel <- '\n  # paths\n  y ~ x + m\n'\nfit <- sem(model)\n",
        '"","lhs","op","rhs"\n"1","y","~","x"\n',
    ],
)
def test_lavaan_is_named(text):
    with pytest.raises(FormatError, match=r"lavaan.*'y ~ x' is x -> y"):
        read(text)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("p~1,q~1\n", [("p~1", "q~1")]),
        ("p~1;q~1\n", [("p~1", "q~1")]),
        ("p~1 q~1\n", [("p~1", "q~1")]),
        ("p~1 -> q\np~1\n", [("p~1", "q")]),
        ("q ~ p\nfrom,to\np,q\n", arrows("pq")),
        ("GO:1,GO:2\nGO:2,GO:3\n", [("GO:1", "GO:2"), ("GO:2", "GO:3")]),
        ("Lee, A\tLee, B\nLee, B\tq\n", [("Lee, A", "Lee, B"), ("Lee, B", "q")]),
        ("p\tq\nq\tr\n", arrows("pq qr")),
        ("*network,q\n", [("*network", "q")]),
    ],
)
def test_names_that_resemble_those_notations_are_still_read(text, edges):
    assert read(text) == Dag(edges)


@pytest.mark.parametrize("text", ["p: q, r\ns: q, r\n", "p:q,r\nq:r,s\n", "p\tq,r\nq\tr\n"])
def test_rows_that_may_be_either_warn_until_the_format_is_named(text):
    with pytest.warns(CompelledWarning, match=r"may be an adjacency list.*format='edgelist'"):
        assert read(text) == read(text, format="edgelist")
    assert len(read(text, format="edgelist").edges) == 2
