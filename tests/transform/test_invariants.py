import itertools
import math
import random

import numpy as np
import pandas as pd
import pytest

import compelled
import oracles
from compelled import Dag, Knowledge, check_invariant, check_score_equivalence, equivalence_class, scores
from oracles import arrows

DATA = pd.DataFrame({"p": list("aabb"), "q": list("xyyy")})


def test_parameter_and_parent_counts_are_the_same_across_each_class():
    states = {0: 2, 1: 3, 2: 5, 3: 7}
    for members in oracles.all_classes(4):
        dags = [Dag(edges, states, states) for edges in members]
        assert len({compelled.parameter_count(dag) for dag in [*dags, equivalence_class(dags[0])]}) == 1
        assert len({str(compelled.parent_counts(dag)) for dag in dags}) == 1
        assert compelled.local_parameter_counts(dags[0]) == {
            y: (states[y] - 1) * math.prod(states[x] for x in oracles.parents(members[0], y)) for y in states
        }


def test_counts_are_exact_at_any_size():
    star = [(parent, "child") for parent in range(200)]
    assert compelled.parameter_count(star, dict.fromkeys(Dag(star).nodes, 3)) == 2 * 3**200 + 400
    assert compelled.parameter_count(arrows("pq"), {"p": 2**70, "q": 2}) == 2**71 - 1
    assert compelled.parent_counts(star) == {0: 200, 200: 1}


def test_a_node_with_no_cardinality_is_named():
    with pytest.raises(compelled.DataError, match="not known for 'q'"):
        compelled.parameter_count(arrows("pq"), {"p": 2})


def test_an_exhaustive_check_has_seen_each_member_once():
    for members in oracles.all_classes(4):
        seen = []
        check = check_invariant(
            lambda dag, seen=seen: seen.append(frozenset(dag.edges)), members[0], limit=len(members) - 1
        )
        assert (check.holds, check.exhaustive, check.witness) == (True, True, None)
        assert sorted(map(sorted, seen)) == sorted(map(sorted, members))


def test_a_check_that_ran_out_says_so():
    check = check_invariant(compelled.parent_counts, itertools.combinations(range(30), 2), limit=20)
    assert (bool(check), check.exhaustive, check.reversals) == (True, False, 20)
    assert "do not cover the whole class" in str(check)


def test_a_failure_shows_the_dag_the_edge_and_both_values():
    def function(dag):
        return ("r", "q") in dag.edges

    check = check_invariant(function, arrows("pq qr"))
    assert not check
    assert check.witness == compelled.Witness(Dag(arrows("qp qr")), ("q", "r"), False, True)
    assert "'q' -> 'r' changes the value from False to True" in str(check)
    assert check_invariant(
        function, equivalence_class(arrows("pq qr")).given(Knowledge(required=arrows("qr")))
    )


@pytest.mark.parametrize("wrap", [float, np.array, lambda x: {"a": [x]}, lambda x: pd.Series([x, 1])])
def test_tolerances_apply_to_floats_wherever_they_are(wrap):
    def function(dag):
        return wrap(1 + 1e-12 * len(dag.parents("p")))

    assert check_invariant(function, arrows("pq"))
    assert not check_invariant(function, arrows("pq"), rtol=0, atol=0)


def test_integers_are_compared_exactly():
    assert not check_invariant(lambda dag: 10**30 + len(dag.parents("p")), arrows("pq"))


class Flawed:
    """Scores 1 for one family and 0 for all others."""

    def __init__(self, node, parents):
        self.family = node, parents

    def local_score(self, variable, parents):
        return float((variable, set(parents)) == self.family)


def test_a_score_passes_exactly_when_all_members_score_alike():
    generator = random.Random(0)
    for members in generator.sample(oracles.all_classes(5), 1500):
        known = generator.sample(sorted(members[0]), min(len(members[0]), generator.randrange(3)))
        networks = equivalence_class(Dag(members[0], range(5))).given(Knowledge(required=known))
        node = generator.randrange(5)
        flawed = Flawed(node, oracles.parents(generator.choice(members), node))
        values = {
            dag: flawed.local_score(node, oracles.parents(dag, node)) for dag in members if dag >= set(known)
        }
        check = check_score_equivalence(flawed, networks)
        assert check.holds == check.exhaustive == (len(set(values.values())) == 1)
        if witness := check.witness:
            edges = frozenset(witness.dag.edges)
            assert (witness.before, witness.after) == (
                values[edges],
                values[oracles.turned(edges, *witness.edge)],
            )


def test_a_score_is_proved_on_a_class_far_larger_than_the_limit():
    edges = [(2 * k, 2 * k + 1) for k in range(100)]
    assert check_score_equivalence(Flawed(None, None), edges, limit=100).exhaustive
    assert not check_score_equivalence(Flawed(None, None), edges, limit=99).exhaustive


def test_k2_is_not_score_equivalent():
    assert check_score_equivalence(scores.BDeu(DATA), arrows("pq")).exhaustive
    witness = check_score_equivalence(scores.K2(DATA), arrows("pq")).witness
    assert witness.edge == ("p", "q")
    assert sorted([witness.before, witness.after]) == pytest.approx([-6.2916, -6.1738], abs=1e-4)


@pytest.mark.every_pgmpy
def test_pgmpys_bic_is_score_equivalent_only_on_complete_data():
    from pgmpy import estimators

    bic = getattr(estimators, "BIC", None) or estimators.BicScore
    holed = pd.DataFrame({"p": list("aabba"), "q": [*"xyyy", None]}, dtype=object)
    assert check_score_equivalence(bic(holed.dropna()), arrows("pq"))
    assert not check_score_equivalence(bic(holed), arrows("pq"))
