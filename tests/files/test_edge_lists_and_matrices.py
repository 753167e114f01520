"""Whatever in a table of edges or a matrix bears on the structure is read, or else spoken of."""

import numpy as np
import pytest

import compelled
from compelled import CompelledWarning, CycleError, Dag, FormatError, Pdag
from oracles import arrows, pairs


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "graph").write_text(text, "utf-8")
        return compelled.read(tmp_path / "graph", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "ID,Variable 1,Dependency,Variable 2\n1,p,->,q\n2,q,-,r\n",
        "node1,node2,endpoint1,endpoint2\nq,p,ARROW,TAIL\nq,r,TAIL,TAIL\n",
        "from,to,directed,dir\nq,p,yes,back\nq,r,no,\n",
        "p q {'weight': 2}\nq r {'weight': 1, 'directed': False}\n",
        "p,q,r,\n0,1,0,\n0,0,1,\n0,1,0,\n",
        "p,q,r\n0,2,0\n3,0,3\n0,3,0\n",
    ],
)
def test_the_kinds_of_edges_are_read(read, text):
    assert read(text) == Pdag(*pairs("pq q-r"))


def test_opposite_rows_under_a_header_are_an_undirected_edge(read):
    with pytest.warns(CompelledWarning, match="'p' and 'q' are listed in both directions"):
        graph = read('"from","to"\n"p","q"\n"q","p"\n"q","s"\n"r","s"\n')
    assert (graph, graph.nodes) == (Pdag(*pairs("p-q qs rs")), tuple("pqsr"))
    for text in ("from,to\np,q\nq,r\nr,p\n", "from,to,type\np,q,directed\nq,p,directed\n"):
        with pytest.raises(CycleError):
            read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,weight\np,q,0.4\nq,r,0\n", "line 3: 'q' -> 'r'.*weight is 0"),
        ("p;q;0,0\nq;r;1\n", "line 1: 'p' -> 'q'.*weight is 0,0"),
        ("from,to,lag\np,q,0\nq,r,2\n", "line 3.*lag is 2"),
        ("from,to,type\np,q,-\nq,r,-\n", "read as a sign"),
    ],
)
def test_a_column_that_casts_doubt_on_an_edge_warns(read, text, message):
    with pytest.warns(CompelledWarning, match=message):
        assert read(text) == Dag(arrows("pq qr"))


def test_row_numbers_and_signs_cast_no_doubt(read):
    assert read(",from,to,id,type\n0,p,q,0,-\n1,q,r,1,+\n") == Dag(arrows("pq qr"))


def test_the_header_that_pandas_gives_to_pairs_is_in_doubt(read):
    with pytest.warns(CompelledWarning, match="header of pandas"):
        assert read("0,1\n1,2\n") == Dag(arrows("01 12"))
    assert read("0 1\n1 2\n") == read("0,1\n0,1\n1,2\n") == Dag(arrows("01 12"))


def test_one_name_in_two_unicode_forms_is_one_node(read, tmp_path):
    composed, decomposed = "caf\u00e9", "cafe\u0301"
    for text in (f"from,to\np,{decomposed}\n{composed},q\n", f"p -> {composed}\n{decomposed} -> q\n"):
        assert read(text) == Dag([("p", composed), (composed, "q")])
    assert read(f"from,to\np,{decomposed}\n").nodes == ("p", decomposed)
    both = Dag([("\u00e9", "e\u0301")])
    compelled.write(both, tmp_path / "g.csv")
    assert compelled.read(tmp_path / "g.csv") == both


@pytest.mark.parametrize("convention", ["row-to-column", "pcalg", "causal-learn", "lingam"])
@pytest.mark.parametrize("delimiter", [" ", ","])
def test_a_matrix_without_names_needs_its_format(tmp_path, convention, delimiter):
    dag, path = Dag(arrows("01 21"), list("012")), tmp_path / "matrix.txt"
    np.savetxt(path, dag.to_matrix(convention=convention), delimiter=delimiter)
    assert compelled.read(path, format=convention.replace("row-to-column", "matrix")) == dag
    with pytest.raises(FormatError, match=r"without names.*format="):
        compelled.read(path)


@pytest.mark.parametrize("corner", ["", "node"])
@pytest.mark.parametrize("format", [None, "matrix"])
def test_a_misspelt_row_of_a_matrix_is_named(read, corner, format):
    with pytest.raises(FormatError, match="line 3: the row 'mdu'"):
        read(f"{corner},rain,mud\nrain,0,1\nmdu,0,0\n", format=format)


def test_what_an_optimiser_leaves_of_a_zero_warns(read):
    with pytest.warns(CompelledWarning, match="min_weight"):
        assert read(",p,q\np,0,1.2\nq,2e-6,0\n") == Pdag(*pairs("p-q"))


def test_csv_says_that_it_drops_latents(tmp_path):
    with pytest.warns(CompelledWarning, match="cannot mark 'p' as latent"):
        compelled.write(Dag(arrows("pq"), latents=["p"]), tmp_path / "g.csv")
