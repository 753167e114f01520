"""Partially directed graphs, and knowledge."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import compelled
import oracles
from compelled import (
    CompelledWarning,
    Dag,
    Knowledge,
    KnowledgeError,
    NoExtensionError,
    Pdag,
    Verdict,
    equivalence_class,
    extend,
)
from oracles import arrows, pairs


def test_the_class_of_a_pdag_warns_of_the_arrows_that_it_frees():
    pdag = Pdag(*pairs("pq p-r"))
    with pytest.warns(CompelledWarning, match="'p' -> 'q' reversible"):
        assert equivalence_class(pdag).size() == 3
    assert compelled.extensions(pdag).size() == 2


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("p-q q-r r-s s-p", "pqrs"),
        ("pq sr q-r", "pqrs"),
        ("pq qr rp", "pqr"),
        ("ap a-b p-q q-r r-s s-p pz", "apq"),
    ],
)
def test_no_extension_names_nodes_that_have_none_by_themselves(text, nodes):
    with pytest.raises(NoExtensionError, match="'p'") as caught:
        equivalence_class(Pdag(*pairs(text)))
    assert sorted(caught.value.nodes) in (list(nodes), list("pqrs"))


def test_a_loose_extension_reports_exactly_what_it_changed():
    for directed, undirected in oracles.all_pdags(4):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            edges = extend(Pdag(directed, undirected, range(4)), strict=False).edges
        assert oracles.skeleton(edges) == oracles.skeleton(directed + undirected)
        assert bool(caught) == (not oracles.extensions(directed, undirected))

        text = "".join(str(warning.message) for warning in caught)
        turned = {(int(x), int(y)) for x, y in re.findall(r"turned (\d) -> (\d)", text)}
        added = {
            (frozenset((int(x), int(z))), int(y)) for x, y, z in re.findall(r"(\d) -> (\d) <- (\d)", text)
        }
        assert turned == set(directed) - set(edges)
        assert added == oracles.v_structures(edges) - oracles.v_structures(directed, oracles.skeleton(edges))
        assert not turned or not oracles.is_acyclic(directed)


@pytest.mark.every_pgmpy
def test_the_output_of_pgmpys_pc_is_completed():
    from pgmpy.estimators import PC

    noise = np.random.default_rng(1).normal(size=(5, 4000))
    o, q = noise[:2]
    r = (p := o + noise[2]) + q + noise[3]
    data = pd.DataFrame({"o": o, "p": p, "q": q, "r": r, "s": r + noise[4]})
    pdag = PC(data).estimate(ci_test="pearsonr", return_type="pdag", n_jobs=1, show_progress=False)
    assert equivalence_class(pdag) == equivalence_class(arrows("op pr qr rs"))


def test_knowledge_narrows_a_class_and_it_stays_narrowed():
    chain = equivalence_class(arrows("pq qr"))
    assert list(chain.given(Knowledge(required=arrows("pq"))).members()) == [Dag(arrows("pq qr"))]
    narrowed = chain.given(Knowledge(forbidden=arrows("rq pr")))
    assert (narrowed.size(), narrowed.reversible_edges) == (2, (("p", "q"),))
    assert narrowed.explain("q", "r").rule == "knowledge"
    assert equivalence_class(narrowed) == compelled.extensions(narrowed) == narrowed
    assert not compelled.equivalent(narrowed, chain)
    assert narrowed.fingerprint() != chain.fingerprint()


def test_pgmpys_expert_knowledge_is_accepted():
    from pgmpy.causal_discovery import ExpertKnowledge

    chain = equivalence_class(arrows("pq qr"))
    expected = chain.given(Knowledge(required=arrows("qp")))
    for options in (
        {"required_edges": arrows("qp")},
        {"forbidden_edges": arrows("pq")},
        {"temporal_order": [["q", "r"], ["p"]]},
        {"search_space": arrows("qp qr rq")},
    ):
        assert chain.given(ExpertKnowledge(**options)) == expected


@pytest.mark.parametrize(
    ("text", "knowledge", "message"),
    [
        ("pr qr", {"required": arrows("rp")}, "v-structure 'p' -> 'r' <- 'q'"),
        ("pq qr", {"required": arrows("pq rq")}, "asks for 'r' -> 'q'(.|\n)*new v-structure"),
        ("pq", {"forbidden": arrows("pq qp")}, "Every member joins"),
        ("pq qr", {"required": arrows("pr")}, "no member has an edge"),
        ("pq", {"required": arrows("pq"), "forbidden": arrows("pq")}, "both required and forbidden"),
        ("pq", {"required": arrows("pq"), "tiers": [["q"], ["p"]]}, "later tier"),
        ("pq", {"tiers": [["p"], ["p"]]}, "two tiers"),
        ("pq qr pr", {"required": arrows("pq qr rp")}, "cycle 'p' -> 'q' -> 'r' -> 'p'"),
    ],
)
def test_a_contradiction_is_shown(text, knowledge, message):
    with pytest.raises(KnowledgeError, match=message):
        equivalence_class(arrows(text)).given(Knowledge(**knowledge))


def test_knowledge_of_an_unknown_node_is_refused():
    with pytest.raises(compelled.UnknownNodeError, match="'z'"):
        equivalence_class(arrows("pq")).given(Knowledge(tiers=[["z"]]))


def test_a_string_is_not_taken_for_its_letters():
    for call in (
        lambda: Knowledge(tiers=["pq", "r"]),
        lambda: Knowledge(required=("pq", "qr")),
        lambda: equivalence_class(arrows("pq"), interventions=["p"]),
        lambda: equivalence_class(arrows("pq"), interventions="p"),
        lambda: Dag(nodes="pq"),
    ):
        with pytest.raises(TypeError):
            call()


def test_an_intervention_needs_its_cut_edges_directed():
    assert equivalence_class(Pdag(*pairs("pq q-r")), interventions=[{"p"}]).size() == 1
    with pytest.raises(KnowledgeError, match="'q' -- 'r'"):
        equivalence_class(Pdag(*pairs("pq q-r")), interventions=[{"r"}])


def test_a_cause_can_be_definite_without_a_compelled_path():
    networks = equivalence_class(Pdag(*pairs("ay by x-a x-b")))
    assert (networks.cause("x", "y"), networks.cause("x", "a")) == (Verdict.DEFINITE, Verdict.POSSIBLE)
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(networks.cause("x", "a"))
