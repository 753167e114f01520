import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import cliquepicking
import networkx as nx
import pytest
from scipy import stats

import compelled
import oracles
from compelled import Knowledge, LimitError, Pdag, equivalence_class
from oracles import pairs


def complete(n):
    return equivalence_class(itertools.combinations(range(n), 2))


def orientations(graph):
    """Places the nodes in every order that gives no node two parents that are not adjacent."""
    near = {node: set(graph[node]) for node in graph}
    states = {(frozenset(), frozenset())}
    for _ in graph:
        states = {
            (placed | {y}, edges | {(x, y) for x in placed & near[y]})
            for placed, edges in states
            for y in near.keys() - placed
            if all(z in near[x] for x, z in itertools.combinations(placed & near[y], 2))
        }
    return [edges for _, edges in states]


def test_counts_are_right_on_every_connected_chordal_graph_of_up_to_seven_nodes():
    graphs = [g for g in nx.graph_atlas_g() if len(g) > 1 and nx.is_connected(g) and nx.is_chordal(g)]
    assert len(graphs) == 353
    for graph in graphs:
        members = orientations(graph)
        networks = equivalence_class(Pdag(undirected=graph.edges))
        assert networks.size() == len(members)
        assert networks.edge_counts() == Counter(edge for member in members for edge in member)
        assert networks.parent_sets(0) == Counter(oracles.parents(member, 0) for member in members)


@pytest.mark.parametrize(("n", "most_parents"), [(2000, 1), (2000, 3), (1000, 8), (300, 40)])
def test_large_chordal_graphs_agree_with_cliquepicking(n, most_parents):
    generator = random.Random(n)
    edges = oracles.random_chordal(generator, n, most_parents)
    networks = equivalence_class(edges)
    assert networks.size() == cliquepicking.mec_size([*edges, *((y, x) for x, y in edges)])

    # Counting under knowledge is a second method for each edge, and parent sets a third.
    counts = networks.edge_counts()
    for x, y in generator.sample(edges, 3):
        assert counts[x, y] == networks.given(Knowledge(required=[(x, y)])).size()
        assert counts[x, y] == sum(
            count for parents, count in networks.parent_sets(y).items() if x in parents
        )


@pytest.mark.parametrize(
    ("text", "size", "counts"),
    [
        ("pq p-r", 2, {"pq": 2}),
        ("pq q-r", 1, {"qr": 1}),
        ("qs rs p-q p-r p-s q-r", 8, {"sp": 2}),
        ("pq p-r p-s q-r q-s r-s", 12, {"pr": 8}),
        ("p-q q-r r-s", 4, {"pq": 1, "qr": 2, "rs": 3}),
        ("p-q q-r r-s s-p p-r", 10, {"pq": 7, "pr": 5}),
        (
            "a-b a-c b-c b-d b-e b-f c-d c-e c-f d-e e-f",
            54,
            dict(ab=9, ac=9, bc=27, bd=42, be=33, bf=42, cd=42, ce=33, cf=42, de=16, ef=38),  # noqa: C408
        ),
    ],
)
def test_small_graphs_have_their_known_counts(text, size, counts):
    networks = compelled.extensions(Pdag(*pairs(text)))
    assert networks.size() == size
    assert {edge: networks.edge_counts()[tuple(edge)] for edge in counts} == counts


@pytest.mark.parametrize(
    "text",
    [
        "a-b a-c b-c b-d b-e b-f c-d c-e c-f d-e e-f",
        "a-b b-c c-d c-e d-e e-f x-y",
        "a-b a-c a-d b-c b-d c-d a-e b-e c-e a-f b-f a-g",
        "pq p-r p-s q-r q-s r-s",
        "ab a-c a-d b-c b-d c-d c-e d-e e-f e-g f-g",
    ],
)
def test_samples_are_uniform(text):
    members = oracles.extensions(*pairs(text))
    draws = compelled.extensions(Pdag(*pairs(text))).sample(100 * len(members), seed=0)
    counts = Counter(frozenset(dag.edges) for dag in draws)
    assert set(counts) == set(members)
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_samples_of_a_huge_class_follow_its_shares():
    networks = equivalence_class(oracles.random_chordal(random.Random(0), 400, 5))
    assert networks.size() > 2**64
    counts = Counter(edge for dag in networks.sample(2000, seed=0) for edge in dag.edges)
    assert (
        max(abs(counts[edge] / 2000 - networks.edge_share(*edge)) for edge in networks.reversible_edges)
        < 0.05
    )


def test_a_seed_fixes_the_samples():
    networks = complete(9)
    assert networks.sample(5, seed=1) == networks.sample(5, seed=1) != networks.sample(5, seed=2)
    assert networks.sample(5) != networks.sample(5)
    assert networks.sample(0) == []


def test_a_complete_graph_of_2000_nodes_is_counted_and_printed():
    networks = equivalence_class(Pdag(undirected=itertools.combinations(range(2000), 2)))
    assert networks.size() == math.factorial(2000)
    assert networks.edge_share(1999, 3) == Fraction(1, 2)
    assert repr(networks) == "<EquivalenceClass: 2,000 nodes, 0 compelled and 1,999,000 reversible edges>"


def test_members_are_lazy():
    first = list(itertools.islice(complete(30).members(), 100))
    assert len(set(first)) == 100


def test_in_a_tree_an_arrow_is_in_as_many_members_as_there_are_nodes_behind_it():
    n = 50_000
    counts = equivalence_class(itertools.pairwise(range(n))).edge_counts()
    assert all(counts[x, x + 1] == x + 1 for x in range(n - 1))
    star = equivalence_class((0, leaf) for leaf in range(1, n))
    assert star.parent_sets(0) == {frozenset(): 1} | {frozenset([leaf]): 1 for leaf in range(1, n)}


@pytest.mark.parametrize("seed", range(20))
def test_trees_are_counted_rightly_beside_other_components_and_under_knowledge(seed):
    generator = random.Random(seed)
    parts = [oracles.random_chordal(generator, n, most) for n, most in [(5, 1), (4, 2), (3, 1), (4, 3)]]
    edges = [((part, x), (part, y)) for part, each in enumerate(parts) for x, y in each]
    generator.shuffle(edges)
    networks = equivalence_class(edges).given(Knowledge(required=generator.sample(edges, seed % 4)))
    members = [member.edges for member in networks.members()]
    assert networks.size() == len(members)
    assert networks.edge_counts() == Counter(edge for member in members for edge in member)


def test_knowledge_in_a_large_clique_is_counted_by_symmetry():
    networks = complete(60).given(Knowledge(required=[(7, 3)], tiers=[range(10, 15), range(15, 20)]))
    assert networks.size() == math.factorial(60) // 2 // math.comb(10, 5)
    assert networks.edge_share(7, 30) == Fraction(2, 3)


def test_what_is_too_hard_or_too_large_is_refused_with_advice():
    tangled = complete(60).given(Knowledge(required=[(x, x + 30) for x in range(30)]))
    with pytest.raises(LimitError, match=r"too hard.*tiers that place every node"):
        tangled.size()
    assert next(tangled.members()) in tangled
    with pytest.raises(LimitError, match=r"parent sets.*sample"):
        complete(40).parent_sets(0)
    with pytest.raises(LimitError, match="fewer samples"):
        complete(3).sample(10**30)
    with pytest.raises(LimitError, match="v-structures"):
        _ = equivalence_class((leaf, 0) for leaf in range(1, 100_000)).v_structures
