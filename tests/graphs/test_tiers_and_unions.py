"""`...` among tiers, and `|` between pieces of knowledge."""

import io
import itertools
import pickle
import random

import numpy as np
import pandas as pd
import pytest

import compelled
from compelled import Dag, Knowledge, KnowledgeError, equivalence_class
from oracles import arrows

NODES = list("abcde")
FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 5)).cumsum(axis=1), columns=NODES)


def random_parts(chance):
    x, y, z = chance.sample(NODES, 3)
    tiers = [[x], [y, z][: chance.randint(1, 2)], *[...] * chance.randint(0, 1)]
    chance.shuffle(tiers)
    parts = {"tiers": tiers, "roots": [x], "leaves": [y], "forbidden": [(z, x)]}
    return {key: part for key, part in parts.items() if chance.random() < (0.9 if key == "tiers" else 0.2)}


def ruled_out(tiers=(), roots=(), leaves=(), forbidden=()):
    named = [node for tier in tiers if tier is not ... for node in tier]
    full = [set(NODES) - set(named) if tier is ... else tier for tier in tiers]
    back = {(y, x) for early, late in itertools.combinations(full, 2) for x in early for y in late}
    ends = {(x, y) for x, y in itertools.permutations(NODES, 2) if y in roots or x in leaves}
    return back | ends | set(forbidden)


def test_a_union_rules_out_what_either_side_does_unless_no_order_fits_both():
    chance, outcomes = random.Random(0), set()
    for _ in range(150):
        sides = [random_parts(chance) for _ in range(2)]
        a, b = (Knowledge(**side) for side in sides)
        backwards = set().union(*(ruled_out(side.get("tiers", ())) for side in sides))
        # Only a node that neither side names shows that two `...` disagree, and there may be none.
        if len({n for side in sides for tier in side.get("tiers", ()) if tier is not ... for n in tier}) == 5:
            continue
        if not any(backwards.isdisjoint(itertools.combinations(o, 2)) for o in itertools.permutations(NODES)):
            with pytest.raises(KnowledgeError, match="tiers contradict each other"):
                a | b
            outcomes.add("contradiction")
            continue
        both, banned = a | b, ruled_out(**sides[0]) | ruled_out(**sides[1])
        assert both == b | a == both | a == pickle.loads(pickle.dumps(both))
        assert hash(both) == hash(b | a)
        edges = [edge for edge in itertools.combinations(NODES, 2) if chance.random() < 0.5]
        networks = equivalence_class(Dag(edges, NODES))
        if fitting := {dag for dag in networks.members() if banned.isdisjoint(dag.edges)}:
            assert set(networks.given(both).members()) == fitting
        else:
            with pytest.raises(KnowledgeError):
                networks.given(both)
        outcomes.add(bool(fitting))
    assert outcomes == {"contradiction", True, False}


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_learners_take_a_union_as_the_arrows_that_it_rules_out():
    sides = [{"tiers": [["e"], ..., ["a"]]}, {"tiers": [["d"], ["b"]], "leaves": ["c"]}]
    both = Knowledge(**sides[0]) | Knowledge(**sides[1])
    listed = Knowledge(forbidden=sorted(ruled_out(**sides[0]) | ruled_out(**sides[1])))
    for learner in (compelled.learn, compelled.learn_pag):
        assert learner(FRAME, both) == learner(FRAME, listed)
    ours, expected = (compelled.posterior(FRAME, known) for known in (both, listed))
    for edge in itertools.permutations(NODES, 2):
        assert ours.direct_cause(*edge) == pytest.approx(expected.direct_cause(*edge), abs=0.03)
    assert ours.direct_cause("b", "d") == ours.direct_cause("a", "b") == 0


def test_ignored_columns_are_passed_over_and_the_record_has_every_list():
    known = Knowledge(tiers=[["e"], ...]) | Knowledge(tiers=[["d"], ["a", "b"]])
    learned = compelled.learn(compelled.Table(FRAME, ignore=["a"]), known)
    compelled.write(learned, text := io.StringIO(), format="json")
    record = compelled.read(io.StringIO(text.getvalue())).provenance.options["knowledge"]
    assert record == {"tiers": (("e",), "..."), "further_tiers": ((("d",), ("b",)),)}


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (Knowledge(forbidden=arrows("ab")), "both required and forbidden"),
        (Knowledge(required=arrows("ba")), "cycle"),
        (Knowledge(roots=["b"]), "'b' is a root"),
        (Knowledge(tiers=[..., ["a"]]), "'a' is in a later tier than 'b'"),
        (Knowledge(tiers=[["d"], ["c"]]), "'[cd]' before '[cd]' before '[cd]'"),
    ],
)
def test_a_contradiction_between_the_sides_is_named(other, message):
    with pytest.raises(KnowledgeError, match=message):
        Knowledge(required=arrows("ab"), tiers=[["c"], ["d"]]) | other


def test_the_rest_may_be_spelled_in_every_form_of_tiers():
    known = Knowledge(tiers=[["a"], ..., ["b"]])
    assert known == Knowledge(tiers=known.tiers) == Knowledge(tiers={"b": 3, ...: 2, "a": 1})
    assert known == compelled.read_knowledge(io.StringIO('{"tiers": [["A"], "...", ["b"]]}'), NODES)
    assert known == known | Knowledge() == Knowledge() | known != Knowledge(tiers=[["a"], ["b"]])


def test_a_misplaced_rest_or_operand_is_refused():
    with pytest.raises(KnowledgeError, match=r"'\.\.\.' is in two tiers"):
        Knowledge(tiers=[..., ["a"], ...])
    with pytest.raises(KnowledgeError, match="Only tiers"):
        Knowledge(forbidden=[(..., "a")])
    with pytest.raises(TypeError, match="unsupported operand"):
        Knowledge() | ["a"]


def test_a_union_allows_only_what_both_search_spaces_do():
    from pgmpy.estimators import ExpertKnowledge

    first, second = (ExpertKnowledge(search_space=arrows(text)) for text in ("ab ba bc", "ba bc cd"))
    assert set(compelled.learn(FRAME, first | Knowledge() | second).compelled_edges) == set(arrows("ba bc"))
    nothing = Knowledge() | first | ExpertKnowledge(search_space=arrows("de"))
    assert nothing != Knowledge()
    assert compelled.learn(FRAME, nothing).member().edges == ()
