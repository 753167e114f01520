"""d-separation and Markov blankets, against networkx."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compelled import CompelledError, Dag, UnknownNodeError, equivalence_class
from oracles import arrows, dags

# networkx renamed it in 3.3.
is_d_separator = getattr(nx, "is_d_separator", None) or nx.d_separated


def test_a_collider_opens_when_its_descendant_is_given():
    networks = equivalence_class(arrows("ac bc cd"))
    assert networks.markov_blanket("a") == frozenset("bc")
    assert networks.separated("a", "b")
    assert not networks.separated("a", "b", ["d"])
    assert networks.separated({"a", "b"}, "d", ["c"])


@given(dags(), st.randoms(use_true_random=True))
def test_every_member_separates_as_networkx_says(drawn, generator):
    edges, order = drawn
    networks = equivalence_class(Dag(edges, order))
    graph = networks.sample(1, seed=0)[0].to_networkx()
    for _ in range(10 * (len(order) > 1)):
        x, y, *rest = generator.sample(order, len(order))
        z = set(rest[: generator.randint(0, len(rest))])
        assert networks.separated(x, y, z) == is_d_separator(graph, {x}, {y}, z)
    moral = nx.moral_graph(graph)
    assert all(networks.markov_blanket(node) == set(moral[node]) for node in order)


def test_a_long_chain_needs_no_recursion():
    networks = equivalence_class([(i, i + 1) for i in range(100_000)])
    assert not networks.separated(0, 100_000)
    assert networks.separated(0, 100_000, [500])


def test_tuples_and_frozen_sets_that_are_nodes_are_not_taken_apart():
    networks = equivalence_class([((1, 2), 1), (1, frozenset({3})), (3, 2)])
    assert networks.separated((1, 2), frozenset({3}), [1])
    assert not networks.separated((1, 2), frozenset({3}))
    assert networks.separated(frozenset({2, 3}), 1)


def test_bad_questions_name_the_node():
    networks = equivalence_class(arrows("ac bc"))
    with pytest.raises(UnknownNodeError, match="'q'"):
        networks.separated("a", "b", ["q"])
    with pytest.raises(UnknownNodeError, match="'q'"):
        networks.markov_blanket("q")
    with pytest.raises(CompelledError, match="'a' is in more than one"):
        networks.separated("a", "b", ["a"])
    with pytest.raises(CompelledError, match="'a' is in more than one"):
        networks.separated("a", "a")
    with pytest.raises(TypeError, match=r"Write \['c'\]"):
        networks.separated("a", "b", "c")
