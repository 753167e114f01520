import itertools

import networkx as nx
import pytest
from hypothesis import given

import compelled
import networks
import oracles
from compelled import Dag, equivalence_class, label_edges
from oracles import arrows


@pytest.mark.parametrize(
    ("n", "dags", "classes", "singles"),
    [(1, 1, 1, 1), (2, 3, 2, 1), (3, 25, 11, 4), (4, 543, 185, 59), (5, 29281, 8782, 2616)],
)
def test_an_edge_is_compelled_when_every_equivalent_dag_has_it(n, dags, classes, singles):
    found = []
    for members in oracles.all_classes(n):
        shared = frozenset.intersection(*members)
        for edges in members:
            dag = Dag(edges, range(n))
            assert label_edges(dag) == {e: "compelled" if e in shared else "reversible" for e in edges}
            found.append(equivalence_class(dag))
    assert (len(found), len(set(found))) == (dags, classes)
    assert len({each.fingerprint() for each in found}) == classes
    assert sum(not each.reversible_edges for each in found) == singles


@given(oracles.dags(most=16))
def test_labels_are_those_of_the_papers_steps(dag):
    edges, order = dag
    assert label_edges(edges) == oracles.paper_find_compelled(oracles.paper_order_edges(edges, order))


@given(oracles.dags(most=16))
def test_edges_are_ordered_as_in_the_paper_for_some_topological_order(dag):
    edges, order = dag
    ordered = compelled.order_edges(edges)
    implied = nx.DiGraph(edges)
    implied.add_nodes_from(order)
    implied.add_edges_from((y, b) if y != b else (a, x) for (x, y), (a, b) in itertools.pairwise(ordered))
    assert ordered == oracles.paper_order_edges(edges, list(nx.topological_sort(implied)))


@given(oracles.dags())
def test_the_minimal_pdag_directs_just_the_v_structures(dag):
    edges, _ = dag
    found, expected = equivalence_class(edges), oracles.v_structures(edges)
    assert len(found.v_structures) == len(expected)
    assert {(frozenset((x, z)), y) for x, y, z in found.v_structures} == expected
    assert set(found.minimal_pdag().directed) == {(x, y) for ends, y in expected for x in ends}
    assert equivalence_class(found.minimal_pdag()) == equivalence_class(found.completed_pdag()) == found


@pytest.mark.parametrize("name", networks.NAMES)
def test_labels_agree_with_pgmpy_on_the_networks_it_ships(name):
    model = compelled.read(networks.path(name)).to_pgmpy()
    if not hasattr(model, "to_pdag"):
        pytest.skip("to_pdag came with pgmpy 1.1")
    assert {edge for edge, label in label_edges(model).items() if label == "compelled"} == set(
        model.to_pdag().directed_edges
    )


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("asia", (8, 8, 5, 6, 18)),
        ("sachs", (11, 17, 0, 336, 178)),
        ("child", (20, 25, 13, 24, 230)),
        ("alarm", (37, 46, 42, 16, 509)),
        ("pathfinder", (109, 195, 73, 160_330_752, 72_079)),
        ("link", (724, 1125, 1007, 2**118, 14_211)),
        ("munin", (1041, 1397, 1375, 57_600, 80_592)),
    ],
)
def test_known_networks_have_their_known_figures(name, figures):
    dag = compelled.read(networks.path(name))
    found = equivalence_class(dag)
    counts = len(dag.nodes), len(dag.edges), len(found.compelled_edges)
    assert (*counts, found.size(), compelled.parameter_count(found)) == figures


def test_all_24_networks_are_found():
    assert len(networks.NAMES) == 24


@pytest.mark.parametrize(("a", "b"), [("pz qz rz", "rz qz pz"), ("pq", "qp"), ("pq qr", "rq qp")])
def test_a_class_ignores_the_order_and_the_member_it_was_made_from(a, b):
    first, second = equivalence_class(arrows(a)), equivalence_class(arrows(b))
    assert (first, hash(first), first.fingerprint()) == (second, hash(second), second.fingerprint())
    assert arrows(b) in first
    assert first.member().edges == tuple(arrows(a))


def test_membership_needs_the_same_nodes_skeleton_and_v_structures():
    chain = equivalence_class(arrows("pq qr"))
    assert not any(arrows(text) in chain for text in ("pq rq", "pq", "pq qr pr", "pq qs"))
    assert Dag(arrows("pq qr"), ["s"]) not in chain


def test_a_fingerprint_takes_equal_numbers_alike_and_tells_all_else_apart():
    from decimal import Decimal
    from fractions import Fraction

    import numpy as np

    def fingerprint(*nodes):
        return equivalence_class(Dag(nodes=nodes)).fingerprint()

    ones = 1, 1.0, True, Fraction(1), Decimal(1), np.int8(1), np.float32(1), np.True_, 1 + 0j
    assert len(set(map(fingerprint, ones))) == 1
    others = [
        (1,),
        ("1",),
        ((1,),),
        (0.1,),
        (Fraction(1, 10),),
        ("a", "b"),
        ("ab",),
        (("a", "b"),),
        (10**5000,),
    ]
    assert len({fingerprint(*nodes) for nodes in [*others, (float("inf"),), ()]}) == len(others) + 2
    with pytest.raises(TypeError, match="None"):
        fingerprint(None)


def test_an_explanation_follows_the_reasons_back_to_a_v_structure():
    explanation = equivalence_class(arrows("pr qr rs st")).explain("s", "t")
    assert (explanation.rule, explanation.because) == ("avoids-v-structure", (("r", "s"),))
    assert str(explanation).splitlines()[:4] == [
        "'s' -> 't' is compelled: it points this way in every equivalent network.",
        "  1. 's' -> 't' follows from 'r' -> 's': turning it would make the new v-structure "
        "'r' -> 's' <- 't', as no edge joins 'r' and 't'.",
        "  2. 'r' -> 's' follows from 'p' -> 'r': turning it would make the new v-structure "
        "'p' -> 'r' <- 's', as no edge joins 'p' and 's'.",
        "  3. 'p' -> 'r' is part of the v-structure 'p' -> 'r' <- 'q': no edge joins 'p' and 'q'.",
    ]


def test_a_covered_edge_is_explained_by_its_own_reversal_alone():
    for edges in oracles.all_dags(4):
        for edge in compelled.covered_edges(edges):
            assert equivalence_class(edges).explain(*edge).reversals == (edge,)


def test_a_long_chain_is_labelled_and_explained_without_recursion():
    n = 100_000
    found = equivalence_class([("p", 0), ("q", 0), *itertools.pairwise(range(n))])
    lines = str(found.explain(n - 2, n - 1)).splitlines()
    assert len(lines) < 40
    assert "is part of the v-structure" in lines[-2]
    assert len(equivalence_class(itertools.pairwise(range(n))).explain(n - 2, n - 1).reversals) == n - 1


def test_only_an_edge_can_be_explained():
    with pytest.raises(compelled.CompelledError, match="No edge joins 'p' and 'r'"):
        equivalence_class(arrows("pq qr")).explain("p", "r")


def test_a_frame_has_a_row_for_each_edge_with_the_nodes_as_given():
    frame = equivalence_class([(1, 2.5), ("1", 2.5), (0, 1)]).to_frame()
    assert list(frame.columns) == ["from", "to", "label"]
    assert frame.values.tolist() == [[1, 2.5, "compelled"], ["1", 2.5, "compelled"], [0, 1, "reversible"]]
    assert type(frame["to"][2]) is int
