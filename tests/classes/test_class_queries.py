"""Every query of a class, whole or narrowed, against a list of its members."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import compelled
import oracles
from compelled import Dag, Knowledge, KnowledgeError, Pdag, Verdict


def verdict(facts):
    return Verdict.DEFINITE if all(facts) else Verdict.POSSIBLE if any(facts) else Verdict.IMPOSSIBLE


def assert_answers(networks, members):
    nodes, counts = networks.nodes, Counter(edge for member in members for edge in member)
    assert networks.size() == len(members)
    assert Counter(frozenset(dag.edges) for dag in networks.members()) == Counter(members)
    assert frozenset(networks.member().edges) in members
    assert {frozenset(dag.edges) for dag in networks.sample(3, seed=0)} <= set(members)
    assert set(networks.compelled_edges) == frozenset.intersection(*members)
    assert networks.edge_counts() == counts
    assert compelled.extensions(networks.minimal_pdag()) == networks

    below = {x: [oracles.descendants(member, x) for member in members] for x in nodes}
    cause = {(x, y): verdict([y in found for found in below[x]]) for x, y in itertools.permutations(nodes, 2)}
    for x in nodes:
        assert networks.parent_sets(x) == Counter(oracles.parents(member, x) for member in members)
        assert networks.effects(x) == {y: cause[x, y] for y in nodes if y != x}
        assert networks.causes(x) == {y: cause[y, x] for y in nodes if y != x}
    for x, y in itertools.permutations(nodes, 2):
        assert networks.cause(x, y) is cause[x, y]
        assert networks.direct_cause(x, y) is verdict([(x, y) in member for member in members])
        assert networks.edge_share(x, y) == Fraction(counts[x, y], len(members))
    assert_explained(networks, members)


def assert_explained(networks, members):
    links = oracles.skeleton(members[0])
    for x, y in networks.reversible_edges:
        dag, explanation = frozenset(networks.member().edges), networks.explain(y, x)
        assert (explanation.label, explanation.reversals[-1]) == ("reversible", (x, y))
        for edge in explanation.reversals:
            assert oracles.is_covered(dag, *edge)
            assert (dag := oracles.turned(dag, *edge)) in members

    premises = []
    for x, y in networks.compelled_edges:
        explanation = networks.explain(x, y)
        assert explanation.label == "compelled"
        assert set(explanation.because) <= set(networks.compelled_edges) - {(x, y)}
        if explanation.rule != "v-structure":
            premises += [(premise, (x, y)) for premise in explanation.because]
        match explanation.rule, explanation.because:
            case "v-structure", [(z, child)]:
                assert (child, {x, z} in links) == (y, False)
            case "avoids-v-structure", [(w, child)]:
                assert (child, {w, y} in links) == (x, False)
            case "avoids-cycle", [(start, w), rest]:
                assert (start, rest) == (x, (w, y))
            case "avoids-both", [(c, end), (d, child)]:
                far = d if end == y else y
                assert (child, {c, x} in links, {d, x} in links, {c, far} in links) == (y, True, True, False)
            case rule, because:
                assert (rule, because) == ("knowledge", ())
                assert (x, y) in networks.minimal_pdag().directed
    assert oracles.is_acyclic(premises)


def narrow_at_random(networks, members, generator):
    """Applies random knowledge to both, and returns the pair unless nothing is left."""
    nodes, edges = list(networks.nodes), sorted(members[0])
    arcs = [generator.choice([edge, edge[::-1]]) for edge in generator.sample(edges, min(len(edges), 3))]
    required, forbidden = arcs[: generator.randrange(3)], arcs[2 : 2 + generator.randrange(2)]
    tier = {node: generator.randrange(2) for node in generator.sample(nodes, generator.choice([0, 0, 3]))}
    tiers = [[node for node in tier if tier[node] == number] for number in range(2)]
    kept = [
        dag
        for dag in members
        if dag >= set(required)
        and dag.isdisjoint(forbidden)
        and not any(tier.get(x, 0) > tier.get(y, 1) for x, y in dag)
    ]
    if not kept:
        with pytest.raises(KnowledgeError):
            networks.given(Knowledge(required=required, forbidden=forbidden, tiers=tiers))
        return None
    narrowed = networks.given(Knowledge(required=required, forbidden=forbidden, tiers=tiers))
    assert (narrowed == networks) == (len(kept) == len(members))
    assert all((Dag(dag, nodes) in narrowed) == (dag in kept) for dag in members[:30])
    return narrowed, kept


def test_every_class_on_five_nodes_answers_as_its_members_do():
    generator = random.Random(0)
    for members in oracles.all_classes(5):
        networks = compelled.equivalence_class(Dag(generator.choice(members), range(5)))
        assert_answers(networks, members)
        if narrowed := narrow_at_random(networks, members, generator):
            assert_answers(*narrowed)


def test_every_pdag_on_four_nodes_has_the_extensions_of_the_definition():
    generator = random.Random(0)
    for directed, undirected in oracles.all_pdags(4):
        pdag, members = Pdag(directed, undirected, range(4)), oracles.extensions(directed, undirected)
        if members:
            assert frozenset(compelled.extend(pdag).edges) in members
            assert compelled.extend(pdag, strict=False) == compelled.extend(pdag)
            assert_answers(compelled.extensions(pdag), members)
            if narrowed := narrow_at_random(compelled.extensions(pdag), members, generator):
                assert_answers(*narrowed)
            continue
        with pytest.raises(compelled.NoExtensionError) as caught:
            compelled.extend(pdag)
        at_fault = [
            [edge for edge in edges if set(edge) <= set(caught.value.nodes)]
            for edges in (directed, undirected)
        ]
        assert not oracles.extensions(*at_fault)


@given(oracles.dags(most=9).filter(lambda dag: len(dag[1]) > 3), st.randoms(use_true_random=True))
def test_larger_classes_answer_as_their_members_do_when_narrowed_again_and_again(dag, generator):
    edges, order = dag
    networks = compelled.equivalence_class(Dag(edges, order))
    if networks.size() < 3000:
        pair = networks, oracles.members(edges)
        for _ in range(4):
            assert_answers(*pair)
            pair = narrow_at_random(*pair, generator) or pair


@pytest.mark.parametrize("seed", range(40))
def test_chordal_classes_with_known_edges_answer_as_their_members_do(seed):
    generator = random.Random(seed)
    edges = oracles.random_chordal(generator, 8, 6)
    members = oracles.members(edges)
    known = generator.sample(sorted(generator.choice(members)), generator.randint(1, 3))
    networks = compelled.equivalence_class(edges).given(Knowledge(required=known))
    assert_answers(networks, [dag for dag in members if dag >= set(known)])


@given(oracles.dags(most=7), st.data())
def test_an_intervention_fixes_each_edge_with_one_end_in_it(dag, data):
    edges, order = dag
    experiments = data.draw(st.lists(st.sets(st.sampled_from(order)), max_size=2))
    cut = {(x, y) for x, y in edges if any((x in nodes) != (y in nodes) for nodes in experiments)}
    networks = compelled.equivalence_class(Dag(edges, order), interventions=experiments)
    assert_answers(networks, [member for member in oracles.members(edges) if member >= cut])


def test_an_edge_that_may_point_neither_way_is_named_with_both_reasons():
    knowledge = Knowledge(forbidden=[("p", "q")], tiers=[["p"], ["q"]])
    with pytest.raises(KnowledgeError, match="'p' -> 'q' is forbidden and 'q' -> 'p' runs against the tiers"):
        compelled.equivalence_class([("p", "q")]).given(knowledge)


def test_metrics_take_the_first_graph_as_the_truth():
    truth = [("a", "c"), ("b", "c"), ("c", "d")]
    found = [("a", "c"), ("d", "c"), ("a", "e"), ("e", "f")]
    assert compelled.compare(truth, found).metrics == {
        "adjacency_precision": 2 / 4,
        "adjacency_recall": 2 / 3,
        "arrow_precision": 1 / 2,
        "arrow_recall": 1 / 3,
    }
    metrics = compelled.compare(truth, truth[:1]).metrics
    assert math.isnan(metrics["arrow_precision"])
    assert metrics["arrow_recall"] == 0
