"""Rankings, plans and verifying sets, against what experiments show of each member."""

import itertools
import math
import pickle
import random
from collections import defaultdict

import pytest
from narrowed import chordal_classes, small_classes

import compelled
import oracles
from compelled import Knowledge, equivalence_class, verifying_set
from oracles import arrows

CLASSES = [*small_classes(), *chordal_classes(3, 8)]
CHAIN = arrows("ab bc cd de")


def complete(n):
    return list(itertools.combinations(range(n), 2))


def shown(member, experiments):
    """The arrows with exactly one end in some experiment."""
    return frozenset((x, y) for x, y in member if any((x in nodes) != (y in nodes) for nodes in experiments))


def settles(members, experiments):
    return len({shown(member, experiments) for member in members}) == len(members)


def test_the_ranking_describes_the_outcomes_in_every_member():
    for networks, members in CLASSES:
        ranking = networks.rank_experiments()
        assert set(ranking.index) == set(networks.nodes)
        assert ranking["bits"].round(9).is_monotonic_decreasing
        for node, *figures in ranking.itertuples():
            outcomes = defaultdict(list)
            for member in members:
                outcomes[shown(member, [{node}])].append(member)
            shares = [len(left) / len(members) for left in outcomes.values()]
            assert figures == pytest.approx(
                [
                    -sum(share * math.log2(share) for share in shares),
                    sum(share**2 for share in shares) * len(members),
                    max(map(len, outcomes.values())),
                    max(len(left[0] - frozenset.intersection(*left)) for left in outcomes.values()),
                ]
            )


@pytest.mark.parametrize("seed", range(3))
def test_the_ranking_of_a_large_class_agrees_with_its_parent_sets(seed):
    networks = equivalence_class(oracles.random_chordal(random.Random(seed), 90, 5))
    ranking = networks.rank_experiments()
    for node in networks.nodes[::9]:
        counts, size = networks.parent_sets(node), networks.size()
        neighbours = {z for edge in networks.reversible_edges if node in edge for z in edge} - {node}
        outcomes = ([(z, node) if z in parents else (node, z) for z in neighbours] for parents in counts)
        left = max(len(networks.given(Knowledge(required=known)).reversible_edges) for known in outcomes)
        assert ranking.at[node, "worst_open_edges"] == left
        assert ranking.at[node, "worst_members"] == max(counts.values())
        entropy = -sum(count / size * math.log2(count / size) for count in counts.values())
        assert ranking.at[node, "bits"] == pytest.approx(entropy)


def test_the_middle_of_a_chain_tells_most():
    ranking = equivalence_class(CHAIN).rank_experiments()
    assert list(ranking.index) == list("cbdae")
    assert ranking.loc[list("cba")].round(3).to_dict("list") == {
        "bits": [1.522, 1.371, 0.722],
        "expected_members": [1.8, 2.2, 3.4],
        "worst_members": [2, 3, 4],
        "worst_open_edges": [1, 2, 3],
    }


def test_counts_past_the_range_of_a_float_stay_exact_and_can_be_printed():
    cliques = [((group, x), (group, y)) for group in range(2100) for x, y in complete(5)]
    ranking = equivalence_class(cliques).rank_experiments()
    assert ranking["worst_members"].iloc[0] == 120**2099 * 24
    assert "e43" in repr(ranking)
    assert b"compelled" not in pickle.dumps(ranking.head(1))


def test_an_empty_class_has_nothing_to_rank_or_plan():
    networks = equivalence_class([])
    assert networks.rank_experiments().shape == (0, 4)
    assert networks.plan_experiments() == networks.plan_experiments(together=True) == []


def test_a_huge_clique_is_past_the_limit_but_has_a_plan():
    networks = equivalence_class(complete(70))
    with pytest.raises(compelled.LimitError, match="too many to rank"):
        networks.rank_experiments()
    assert (len(networks.plan_experiments()), len(networks.plan_experiments(together=True))) == (69, 7)


def test_beliefs_average_the_bits_of_their_classes():
    narrowed = equivalence_class(CHAIN).given(Knowledge(required=[("c", "d")]))
    other = equivalence_class(arrows("ab cb de"))
    ranking = compelled.Beliefs([narrowed, other], [3, 1]).rank_experiments()
    expected = 0.75 * narrowed.rank_experiments()["bits"] + 0.25 * other.rank_experiments()["bits"]
    assert list(ranking.columns) == ["bits"]
    assert ranking["bits"].is_monotonic_decreasing
    assert ranking["bits"].to_dict() == pytest.approx(expected.to_dict())


def test_no_shorter_plan_of_single_nodes_settles_every_member():
    for networks, members in CLASSES:
        plan = networks.plan_experiments()
        assert all(len(nodes) == 1 for nodes in plan)
        assert settles(members, plan)
        shorter = itertools.combinations([{node} for node in networks.nodes], len(plan) - 1) if plan else []
        assert not any(settles(members, other) for other in shorter)


def test_no_shorter_plan_of_several_nodes_settles_every_member():
    for networks, members in small_classes():
        plan = networks.plan_experiments(together=True)
        assert settles(members, plan)
        # An experiment cuts the same edges as its complement, so none need hold node 0.
        subsets = [set(nodes) for size in range(5) for nodes in itertools.combinations(range(1, 5), size)]
        shorter = itertools.combinations(subsets, len(plan) - 1) if plan else []
        assert not any(settles(members, other) for other in shorter)


def test_plans_under_much_knowledge_are_as_short_as_the_known_order_allows():
    """In a clique, the nodes that can share a colour or be spared are those that knowledge orders."""
    generator = random.Random(0)
    for _ in range(150):
        networks = equivalence_class(complete(9)).given(Knowledge(required=generator.sample(complete(9), 11)))
        ordered = set(networks.compelled_edges)
        subsets = [nodes for size in range(10) for nodes in itertools.combinations(range(9), size)]
        chain = max(len(s) for s in subsets if ordered.issuperset(itertools.combinations(s, 2)))
        width = max(len(s) for s in subsets if ordered.isdisjoint(itertools.combinations(s, 2)))
        for together, length in (False, 9 - chain), (True, math.ceil(math.log2(width))):
            plan = networks.plan_experiments(together=together)
            assert len(plan) == length
            assert shown(networks.reversible_edges, plan) == set(networks.reversible_edges)


def test_a_plan_that_is_not_proven_shortest_says_so():
    chains = [(x, x + 2) for x in range(58)]
    networks = equivalence_class(complete(60)).given(Knowledge(required=chains))
    with pytest.warns(compelled.CompelledWarning, match="too hard to prove"):
        plan = networks.plan_experiments()
    assert shown(networks.reversible_edges, plan) == set(networks.reversible_edges)


def test_no_smaller_set_verifies_a_member():
    for networks, members in CLASSES:
        dag = members[len(members) // 2]

        def verifies(nodes, dag=dag, members=members):
            seen = shown(dag, [{node} for node in nodes])
            return sum(seen <= member for member in members) == 1

        known = Knowledge(required=networks.compelled_edges)
        nodes = verifying_set(compelled.Dag(dag, networks.nodes), knowledge=known)
        assert verifies(nodes)
        assert not nodes or not any(map(verifies, itertools.combinations(networks.nodes, len(nodes) - 1)))


def test_the_plans_of_a_chain_and_of_a_clique():
    chain, clique = equivalence_class(CHAIN), equivalence_class(complete(8))
    assert chain.plan_experiments() == [{"b"}, {"d"}]
    assert chain.plan_experiments(together=True) == [{"b", "d"}]
    assert verifying_set(CHAIN) in ({"a"}, {"b"})
    plans = clique.plan_experiments(), clique.plan_experiments(together=True), verifying_set(complete(8))
    assert list(map(len, plans)) == [7, 3, 4]


def test_only_a_dag_that_fits_the_knowledge_can_be_verified():
    with pytest.raises(compelled.KnowledgeError, match="'a' -> 'b'"):
        verifying_set(CHAIN, knowledge=Knowledge(required=[("b", "a")]))
    with pytest.raises(compelled.CompelledError, match="A DAG is needed"):
        verifying_set(equivalence_class(CHAIN))
