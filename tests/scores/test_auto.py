"""`Auto` is the score that a table gets, and its plan says what was chosen."""

import dataclasses
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

import compelled
import simulate
from compelled import CompelledWarning, Knowledge, Table
from compelled.scores import BIC, Auto, BICGauss, BICMixed

TABLES = {
    "counts": simulate.with_missing(simulate.discrete(5, 2, 400, 0), 0.1).frame,
    "additive": simulate.with_missing(simulate.mixed(6, 2, 400, 0), 0.1).frame,
    "tabular": simulate.with_continuous_child(simulate.discrete(8, 2.5, 5000, 1)).frame,
    "covariance": Table.from_covariance(simulate.gaussian(4, 2, 300, 0).frame.cov(), 300),
}
NUMBERS = simulate.gaussian(4, 3, 400, 0).frame


@pytest.mark.parametrize("kind", TABLES)
def test_each_learner_gives_the_score_what_it_gives_the_table(kind):
    table, score = TABLES[kind], Auto(TABLES[kind])
    assert score.plan.model == kind.replace("covariance", "additive")
    for learner in compelled.learn, compelled.learn_pag:
        assert learner(score) == learner(table)
        assert learner(score).provenance == learner(table).provenance
    for beliefs in compelled.posterior, lambda source: compelled.bootstrap(source, resamples=3):
        assert beliefs(table).score == "Auto"
        assert beliefs(score).to_frame().equals(beliefs(table).to_frame())


@pytest.mark.parametrize("kind", TABLES)
def test_the_score_and_its_plan_survive_a_pickle(kind):
    score = Auto(TABLES[kind])
    stored, graph = pickle.dumps((score, score.plan)), compelled.learn(score)
    again, plan = pickle.loads(stored)
    assert b"compelled._" not in stored
    assert (again.plan, plan, again.score(graph)) == (score.plan, score.plan, score.score(graph))


def test_the_plan_is_frozen_and_names_its_choices():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 500))
    frame = pd.DataFrame({"a": a, "skewed": np.exp(2 * b), "valley": a**2 + noise})
    plan = Auto(frame.assign(skewed=frame.skewed[5:])).plan
    assert ("skewed" in plan.normal_scores, "a" in plan.nonlinear, plan.incomplete) == (
        True,
        True,
        ("skewed",),
    )
    assert all(words in str(plan) for words in ("Normal scores", "'skewed'", "missing at random", "additive"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.model = "counts"


def test_the_score_keeps_its_own_copy():
    cells = NUMBERS.to_numpy().copy()
    score = Auto(cells)
    before = compelled.bootstrap(score, resamples=2).to_frame()
    cells[:] = 0
    assert compelled.bootstrap(score, resamples=2).to_frame().equals(before)


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
@pytest.mark.parametrize("frame", [NUMBERS, NUMBERS > 0, (NUMBERS > 0).assign(x003=NUMBERS.x003)])
def test_a_pair_of_which_nothing_is_known_is_a_constraint_and_no_penalty(frame):
    frame = frame.assign(same=1, x000=frame.x000[:200], x001=frame.x001[200:])
    score, apart = Auto(frame), [("x000", "x001"), *((x, "same") for x in NUMBERS)]
    assert (score.plan.constant, score.plan.unobserved_pairs) == (("same",), (("x000", "x001"),))
    assert score.local_score("x002", ["same"]) > score.local_score("x002", []) - 10
    beliefs, marks = compelled.posterior(score, edge_odds=1e50), compelled.learn_pag(score)
    assert [(beliefs.adjacent(*pair), marks.mark(*pair)) for pair in apart] == [(0, None)] * len(apart)
    assert set(apart) <= set(compelled.learn(score, Knowledge(required=apart)).compelled_edges)


def test_a_constant_column_gets_no_edge_from_the_mixed_score():
    with pytest.warns(CompelledWarning, match="constant"):
        score = BICMixed(NUMBERS.assign(same=1))
    assert compelled.posterior(score).adjacent("same", "x000") == 0


@pytest.mark.parametrize("kind", [BIC, BICGauss, BICMixed])
def test_every_score_takes_a_frame_as_it_takes_the_same_file(kind, tmp_path):
    frame = (NUMBERS * (1 if kind is BIC else 50)).round().astype(int).assign(W=[1, 2] * 200)
    frame.to_csv(path := tmp_path / "table.csv", index=False)
    graph = compelled.Dag(itertools.pairwise(NUMBERS))
    values = [kind(data, weights="w").score(graph) for data in (path, frame, frame.astype(str))]
    assert values == pytest.approx([values[0]] * 3)


def test_an_unaligned_buffer_is_read_like_any_other():
    def unaligned(values):
        return np.frombuffer(b"\0" + np.asarray(values, float).tobytes(), offset=1)

    columns = {**NUMBERS, "n": np.arange(400) % 2 + 1.0}
    frame = pd.DataFrame({key: unaligned(values) for key, values in columns.items()}, copy=False)
    assert not frame["n"].to_numpy().flags.aligned
    for source in (lambda data: data[list(NUMBERS)], lambda data: BICGauss(data, weights="n")):
        found = [compelled.bootstrap(source(data), resamples=3) for data in (frame, pd.DataFrame(columns))]
        assert found[0].to_frame().equals(found[1].to_frame())
