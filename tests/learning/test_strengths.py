"""`edge_strengths` against every member of a class, and its signs on tables with known slopes."""

import numpy as np
import pandas as pd
import pytest

import compelled
from compelled import Dag, DataError, Table, edge_strengths
from compelled.scores import BIC, BICGauss

EDGES = [("a", "c"), ("b", "c"), ("c", "d")]


@pytest.fixture
def frame():
    a, b, *noise = np.random.default_rng(0).normal(size=(4, 600))
    c = a - b + 0.6 * noise[0]
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": 0.6 * noise[1] - c})


@pytest.mark.parametrize("edges", [EDGES, [("a", "b"), ("a", "c"), ("b", "c"), ("c", "d"), ("b", "d")]])
def test_strength_is_the_least_loss_of_any_member(frame, edges):
    networks = compelled.equivalence_class(edges)
    for score in BICGauss(frame), BIC(frame > 0):
        found = edge_strengths(edges, score)
        assert found[["from", "to", "label"]].equals(networks.to_frame())
        for x, y, _, strength, _ in found.itertuples(index=False):
            without = [Dag([e for e in m.edges if {x, y} != set(e)], m.nodes) for m in networks.members()]
            assert strength == pytest.approx(score.score(networks) - max(map(score.score, without)))


def test_signs_follow_the_slopes_in_every_kind_of_table(frame):
    gappy = frame.mask(np.random.default_rng(1).random(frame.shape) < 0.1)
    mixed = frame.assign(a=np.where(frame["a"] > 0, "yes", "no"))
    covariance = Table.from_covariance(frame.cov(), 600)
    for source in frame, BICGauss(frame * 1e200), np.exp(frame), gappy, mixed, frame > 0, covariance:
        assert edge_strengths(EDGES, source)["sign"].tolist() == [1, -1, -1]


def test_a_valley_an_interaction_and_three_states_have_no_sign(frame):
    valley = frame.assign(d=frame["a"] ** 2 + 0.3 * frame["b"])
    labels = frame.assign(d=pd.qcut(frame["a"] + frame["b"], 3, ["p", "q", "r"]).astype(str))
    coins = (frame > 0).assign(d=lambda t: t["a"] ^ t["b"])
    for source, edges in (valley, ["ad"]), (labels, ["ad"]), (BIC(coins), ["ad", "bd"]):
        found = edge_strengths(list(map(tuple, edges)), source)
        assert (found["strength"] > 10).all()
        assert (found["sign"] == 0).all()


def test_a_needless_edge_is_weak_and_a_node_needs_a_column(frame):
    assert edge_strengths([("a", "b")], frame)["strength"][0] < 0
    assert list(edge_strengths(Dag([], ["a", "b"]), frame)) == ["from", "to", "label", "strength", "sign"]
    with pytest.raises(DataError, match="no column for 'e'"):
        edge_strengths([("a", "e")], frame)


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_an_edge_of_which_the_data_says_nothing_has_no_strength(frame):
    def silent(edges, source):
        found = edge_strengths(edges, source)
        assert (found["strength"] >= 0).all()
        return found[found["strength"] == 0][["from", "to", "sign"]].to_numpy().tolist()

    assert silent(EDGES, frame.assign(a=1)) == silent(EDGES, frame.gt(0).assign(a=1)) == [["a", "c", 0]]
    assert silent(EDGES, frame.assign(a=frame.a[:300], c=frame.c[300:])) == [["a", "c", 0]]
    always = Table(frame.assign(set="c"), experiment="set")
    assert silent(EDGES, always) == silent(EDGES, BICGauss(always)) == [["a", "c", 0], ["b", "c", 0]]


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_errors_say_how_to_go_on(frame):
    with pytest.raises(DataError, match=r"leaves out 's' \(a linear function.*continuous"):
        edge_strengths([("a", "s")], frame.assign(s=frame.a + frame.b))
    with pytest.raises(TypeError, match=r"consensus\(\)"):
        edge_strengths(compelled.posterior(frame), frame)
