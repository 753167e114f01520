"""`pag` and `Pag`, against brute force over ancestral graphs."""

import itertools
import pickle
import random
import re
import warnings

import ancestral
import numpy as np
import pandas as pd
import pytest

import compelled
from compelled import CompelledError, CompelledWarning, Dag, Knowledge, Pag, Verdict, pag
from oracles import arrows


def written(text):
    """Reads "a o-> b, b --> c"."""
    return Pag(tuple(edge.split()) for edge in text.split(", "))


def margin(text):
    return pag(arrows(text), latents=filter(str.isupper, text))


def with_marks(nodes, marks):
    codes = {None: 0, "circle": 1, "arrow": 2, "tail": 3}
    return Pag.from_matrix([[codes[marks.get((x, y))] for y in nodes] for x in nodes], nodes)


@pytest.mark.parametrize(
    ("dag", "expected", "visible"),
    [
        ("ac bc cd", "a o-> c, b o-> c, c --> d", "cd"),
        ("ab Lb Lc dc", "a o-> b, b <-> c, d o-> c", ""),
        ("zx xy Lx Ly", "z o-o x, x o-o y, z o-o y", ""),
        ("xa xb ay by", "a o-o x, x o-o b, a --> y, b --> y", ""),
        ("ab Lb Lc by Mc My", "a o-> b, b <-> c, c <-> y, b --> y", "by"),
        ("ab Lb Lc by cy", "a o-> b, c o-> b, b --> y, c --> y", "by"),
        (
            "at te le sl sb bd ed ex",
            "a o-o t, t o-> e, l o-> e, l o-o s, s o-o b, b --> d, e --> d, e --> x",
            "ed ex",
        ),
    ],
)
def test_small_graphs_have_their_known_marks(dag, expected, visible):
    found = margin(dag)
    assert found == written(expected)
    assert {pair for pair in itertools.permutations(found.nodes, 2) if found.visible(*pair)} == set(
        arrows(visible)
    )


def test_a_cause_can_be_definite_without_a_directed_path():
    assert margin("xa xb ay by").cause("x", "y") is Verdict.DEFINITE
    assert margin("at te le sl sb bd ed ex").cause("s", "d") is Verdict.DEFINITE


def check_class(found, mags):
    nodes = list(found.nodes)
    assert ancestral.marks(found) == ancestral.shared_marks(mags)
    assert Pag(found.edges, nodes) == found
    for x, y in itertools.permutations(nodes, 2):
        expected = ancestral.verdict(mags, x, y)
        assert found.cause(x, y).value == found.effects(x)[y].value == found.causes(y)[x].value == expected
        assert found.visible(x, y) == all(ancestral.is_visible(nodes, mag, x, y) for mag in mags)
        if found.mark(x, y):
            assert found.explain(x, y).rule != "knowledge"


def check_adjustment(found, mags, *, complete=True):
    """Each member stands for its canonical DAG, and for those with a hidden cause on an invisible edge."""
    nodes = list(found.nodes)
    dags = [
        ancestral.canonical_dag(nodes, mag, extra)
        for mag in mags
        for extra in [[], *([edge] for edge in ancestral.arrows_of(mag) if not found.visible(*edge))]
        if not extra or not ancestral.is_visible(nodes, mag, *extra[0])
    ]
    for x, y in itertools.permutations(nodes, 2):
        chosen = found.adjustment_set(x, y)
        if chosen is not None:
            assert all(ancestral.adjusts(dag, x, y, set(chosen)) for dag in dags)
        elif complete and found.cause(x, y) is not Verdict.IMPOSSIBLE:
            for given in ancestral.subsets(set(nodes) - {x, y}):
                assert not all(ancestral.adjusts(dag, x, y, given) for dag in dags)


@pytest.mark.parametrize("size", [2, 3, 4])
def test_every_small_class_has_the_marks_and_verdicts_of_its_members(size):
    for mags in ancestral.all_classes(size):
        dags = [ancestral.canonical_dag(range(size), mag) for mag in mags]
        (found,) = {pag(dag, latents=set(dag) - set(range(size))) for dag in dags}
        check_class(found, mags)
        check_adjustment(found, mags)


def random_classes(seeds):
    for seed in seeds:
        nodes = list(range(5 + seed % 2))
        dag = ancestral.random_dag(seed, len(nodes), 2, 0.3)
        found = pag(dag, latents=set(dag) - set(nodes))
        if len(nodes) <= len(found.edges) <= 7:
            yield found, ancestral.members(nodes, ancestral.mag_of(dag, nodes))


def test_random_classes_have_the_marks_and_verdicts_of_their_members():
    for found, mags in random_classes(range(12)):
        check_class(found, mags)
        check_adjustment(found, mags)


def test_further_marks_of_a_member_are_valid_and_give_sound_answers():
    generator = random.Random(0)
    for mags in ancestral.all_classes(4)[1:] * 3:
        known = ancestral.shared_marks(generator.sample(mags, 1))
        marks = ancestral.shared_marks(mags)
        for x, y in generator.sample(sorted(known), min(len(known), 3)):
            marks[x, y] = known[x, y]
            marks[y, x] = "arrow" if known[x, y] == "tail" else marks[y, x]
        left = [mag for mag in mags if all(marks[end] in ("circle", mark) for end, mark in fixed(mag))]
        found = with_marks(range(4), marks)
        check_adjustment(found, left, complete=False)
        for x, y in itertools.permutations(range(4), 2):
            assert found.cause(x, y).value in ("possible", ancestral.verdict(left, x, y))


def fixed(mag):
    return ancestral.shared_marks([mag]).items()


def test_marks_get_a_warning_just_if_no_ancestral_graph_has_them():
    generator = random.Random(0)
    mags = [(mag, dict(fixed(mag))) for group in ancestral.all_classes(4) for mag in group]
    kinds = [("tail", "arrow"), ("circle", "arrow"), ("circle", "circle"), ("arrow", "arrow")]
    for _ in range(600):
        marks = {}
        for x, y in {tuple(sorted(pair)) for pair in generator.choice(mags)[0]}:
            marks[x, y], marks[y, x] = generator.sample(generator.choice(kinds), 2)
        fits = any(
            own.keys() == marks.keys()
            and all(marks[end] in ("circle", own[end]) for end in own)
            and all(marks[x, y] == "arrow" for x, y, _ in ancestral.unshielded_colliders(mag))
            for mag, own in mags
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert ancestral.marks(with_marks(range(4), marks)) == marks
        assert len(caught) == (not fits)


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ("a --> b, b --> c, c --> a", "'.' --> '.' leads round a cycle"),
        ("a --> b, b --> c, a <-> c", "'a' <-> 'c' says that 'a' does not cause 'c'"),
        ("a o-o b, b o-o c, c o-o d, d o-o a", "'.' o-o '.' cannot be filled"),
        ("a <-> b, b <-> c, c <-> d, b --> d, c --> a", "no edge joins 'a' and 'd'"),
    ],
)
def test_invalid_marks_are_kept_but_answer_no_causal_question(edges, words):
    with pytest.warns(CompelledWarning, match=words):
        found = written(edges)
    assert len(found.edges) == edges.count(",") + 1
    assert pickle.loads(pickle.dumps(found)) == found
    for question in (found.cause, found.adjustment_set, found.explain):
        with pytest.raises(CompelledError, match=words):
            question("a", "b")


@pytest.mark.parametrize("kind", ["---", "--o", "o--"])
def test_selection_bias_is_refused(kind):
    with pytest.raises(CompelledError, match=f"'a' {kind} 'b'.*selection bias"):
        written(f"a {kind} b")


def test_bad_edges_are_refused():
    with pytest.raises(CompelledError, match="'a' o-> 'b' is also given as 'b' --> 'a'"):
        written("a o-> b, b --> a")
    with pytest.raises(CompelledError, match="is none of"):
        written("a => b")
    with pytest.raises(compelled.CycleError, match="self-loop"):
        written("a o-o a")
    with pytest.raises(TypeError, match=r"must be \(x, kind, y\)"):
        Pag([("a", "b")])
    with pytest.raises(compelled.UnknownNodeError, match="'L'"):
        pag(arrows("ab"), latents=["L"])
    with pytest.raises(TypeError, match="not the string"):
        pag(arrows("ab"), latents="a")


def test_a_class_has_the_pag_of_its_members_unless_it_is_narrowed():
    networks = compelled.equivalence_class(arrows("ab bc cd ed"))
    assert pag(networks) == pag(networks.completed_pdag()) == pag(networks.member())
    with pytest.raises(CompelledError, match=r"narrowed.*'a' -> 'b'"):
        pag(networks.given(Knowledge(required=arrows("ab"))))


def test_the_latent_nodes_are_by_default_those_that_the_graph_declares():
    dag = Dag(arrows("ab Lb Lc dc"), latents=["L"])
    with pytest.warns(CompelledWarning, match="latent"):
        networks = compelled.equivalence_class(dag)
    for graph in (dag, dag.to_networkx(), networks, networks.completed_pdag()):
        assert pag(graph) == written("a o-> b, b <-> c, d o-> c")
    assert "L" in pag(dag, latents=()).nodes


def test_hiding_nodes_in_two_steps_is_the_same_as_in_one():
    for seed in range(60):
        dag = ancestral.random_dag(seed, 9, 4, 0.25)
        assert pag(pag(dag, latents=[9, 10]), latents=[11, 12]) == pag(dag, latents=range(9, 13))
    with pytest.raises(CompelledError, match="narrowed"):
        pag(written("a --> b"), latents=["a"])


@pytest.mark.parametrize(
    "function",
    [
        Dag,
        compelled.equivalence_class,
        compelled.extend,
        compelled.extensions,
        compelled.label_edges,
        compelled.covered_edges,
        compelled.parameter_count,
        lambda marks: compelled.compare(marks, arrows("ab")),
        lambda marks: compelled.draw(marks, shares=True),
    ],
)
def test_a_function_that_needs_a_dag_says_why_it_takes_no_pag(function):
    with pytest.raises(CompelledError, match="allows for hidden common causes"):
        function(margin("ab"))


def test_matrices_follow_their_conventions():
    found = written("a o-> c, b o-> c, c --> d")
    pcalg = [[0, 2, 0, 0], [1, 0, 1, 2], [0, 2, 0, 0], [0, 3, 0, 0]]
    causal_learn = [[0, 2, 0, 0], [1, 0, 1, -1], [0, 2, 0, 0], [0, 1, 0, 0]]
    for convention, matrix in {"pcalg": pcalg, "causal-learn": causal_learn}.items():
        assert found.to_matrix(convention=convention).tolist() == matrix
        frame = pd.DataFrame(np.array(matrix, float), list("acbd"), list("acbd"))
        assert Pag.from_matrix(frame, convention=convention) == found
    with pytest.raises(CompelledError, match=r"1 and 3 are -1 and 1.*convention='causal-learn'"):
        Pag.from_matrix(causal_learn)
    with pytest.raises(CompelledError, match="0 and 1 are 2 and 0"):
        Pag.from_matrix([[0, 2], [0, 0]])
    with pytest.raises(CompelledError, match=r"0 --- 1.*selection bias"):
        Pag.from_matrix([[0, 3], [3, 0]])


def test_a_pag_is_a_value():
    one, same = written("a o-> b, b <-> c, d o-> c, d o-o e"), written("e o-o d, c <-o d, c <-> b, a o-> b")
    assert (one, hash(one), one.fingerprint()) == (same, hash(same), same.fingerprint())
    others = [Pag(one.edges, ["f"]), written("a o-> b, b <-> c, d o-> c, e o-> d")]
    assert len({one, *others}) == len({marks.fingerprint() for marks in (one, *others)}) == 3
    assert repr(one) == "<Pag: 5 nodes, 4 edges (2 o->, 1 o-o, 1 <->)>"
    assert b"_hidden" not in pickle.dumps(one)
    with pytest.raises(AttributeError):
        one.edges = ()


def test_the_frame_has_a_row_for_each_edge():
    rows = [["a", "o->", "c", False], ["b", "o->", "c", False], ["c", "-->", "d", True]]
    assert margin("ac bc cd").to_frame().to_numpy().tolist() == rows
    assert list(Pag().to_frame()) == ["from", "edge", "to", "visible"]


@pytest.mark.parametrize(
    ("dag", "pair", "rule", "words"),
    [
        (
            "ac bc cd",
            "ca",
            "v-structure",
            "'c' does not cause 'a': 'a' o-> 'c' and 'b' o-> 'c' are a v-structure",
        ),
        ("ac bc cd", "cd", "avoids-v-structure", "The edge is visible"),
        ("ab", "ab", "open", "either may cause the other"),
        ("xa xb ay by", "ay", "ancestor", "it causes '.' or '.'"),
        ("xa xb ay by xy", "xy", "avoids-both", "it causes neither 'a' nor 'b'"),
        ("ab Lb Lc by cy", "cy", "discriminating-path", "'c' is in every set that separates 'a' and 'y'"),
        ("ab Lb Lc by Mc My", "cb", "discriminating-path", "'c' is in no set that separates 'a' and 'y'"),
    ],
)
def test_each_rule_is_explained(dag, pair, rule, words):
    why = margin(dag).explain(*pair)
    assert why.rule == rule
    assert re.search(words, str(why))


def test_no_step_lists_paths():
    """A ladder has a number of paths that is exponential in its length."""
    ladder = [((i, a), (i + 1, b)) for i in range(300) for a in range(2) for b in range(2)]
    found = pag([("top", (0, 0)), ("top", (0, 1)), *ladder])
    assert found.cause("top", (300, 0)) is Verdict.DEFINITE
    assert found.adjustment_set((150, 0), (300, 0)) is not None
    assert len(found.edges) == 1202


def test_a_picture_shows_circles():
    source = compelled.draw(margin("ab Lb Lc by Mc My"))
    assert source.count("<ellipse") == 1
    assert "neither causes the other" in source
    assert "<ellipse" in margin("ab")._repr_mimebundle_()["image/svg+xml"]
