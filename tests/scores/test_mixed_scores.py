"""`BICMixed`, and what every score makes of a `Table`, a covariance and rows from experiments."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compelled
import simulate
from compelled import CompelledWarning, DataError, Table
from compelled._core import score as core
from compelled._core.table import Dataset, Design
from compelled.scores import BIC, BDeu, BGe, BICGauss, BICMixed

MIXED, TRUTH = simulate.mixed(5, 3, 300, 3)
NUMBERS = simulate.gaussian(4, 2, 200, 0).frame


def families(frame):
    for child, size in itertools.product(frame, range(3)):
        yield from ((child, parents) for parents in itertools.combinations(frame.columns.drop(child), size))


@pytest.mark.parametrize("seed", range(3))
def test_the_value_is_that_of_gaussian_indicators(seed):
    frame = simulate.gaussian(5, 3, 300, seed).frame
    for key, states in ("x001", "pq"), ("x003", "pqr"):
        frame[key] = pd.qcut(frame[key], len(states), list(states)).astype(str)

    def term(names):
        features = pd.get_dummies(frame[list(names)], drop_first=True, dtype=float).to_numpy()
        rows, k = features.shape
        ln_det = np.linalg.slogdet(np.atleast_2d(np.cov(features.T, bias=True)))[1]
        return -rows / 2 * (ln_det + k * np.log(2 * np.pi * np.e)) - 2 * np.log(rows) / 2 * k * (k + 3) / 2

    assert set(Table(frame).summary()["kind"]) == {"discrete", "continuous"}
    score = BICMixed(frame, penalty=2)
    for child, parents in families(frame):
        expected = term([child, *parents]) - (term(parents) if parents else 0)
        assert score.local_score(child, parents) == pytest.approx(expected)


def test_it_is_score_equivalent_and_survives_a_pickle():
    score = BICMixed(MIXED)
    assert compelled.check_score_equivalence(score, itertools.combinations(MIXED, 2)).holds
    stored = pickle.dumps(score)
    assert b"compelled._" not in stored
    assert pickle.loads(stored).score(TRUTH) == score.score(TRUTH)


def test_weights_count_rows():
    counts = np.random.default_rng(0).integers(1, 4, len(MIXED))
    repeated = MIXED.loc[MIXED.index.repeat(counts)]
    assert BICMixed(MIXED.assign(n=counts), weights="n").score(TRUTH) == pytest.approx(
        BICMixed(repeated).score(TRUTH)
    )


def test_the_search_over_orders_reaches_the_truth_s_score():
    frame, truth = simulate.mixed(20, 3, 2000, 0)
    score = BICMixed(frame)
    assert score.score(compelled.learn(score, restarts=4)) >= score.score(truth)


def test_pgmpy_searches_with_it():
    from pgmpy.estimators import HillClimbSearch

    score = BICMixed(MIXED)
    found = HillClimbSearch(MIXED).estimate(score.to_pgmpy(), show_progress=False)
    assert score.score(found) > score.score(compelled.Dag(nodes=list(MIXED)))


def test_dropping_most_rows_warns_with_the_count():
    incomplete = NUMBERS.mask(np.arange(200)[:, None] % 5 == np.arange(4))
    with pytest.warns(CompelledWarning, match="Only 40 of 200 rows"):
        BICGauss(incomplete, missing="drop")


@pytest.mark.parametrize("kind", [BICGauss, BGe, BICMixed])
def test_a_covariance_scores_as_its_rows(kind):
    rows, summary = kind(NUMBERS), kind(Table.from_covariance(NUMBERS.cov(), len(NUMBERS)))
    for family in families(NUMBERS):
        assert summary.local_score(*family) == pytest.approx(rows.local_score(*family))


def test_a_named_score_keeps_its_kind_unless_a_column_is_declared():
    ordinal = simulate.graded(3, 2, 200, 0).frame
    edges = [("x000", "x001")]
    assert BIC(Table(ordinal)).score(edges) == BIC(ordinal).score(edges)
    assert BICGauss(Table(ordinal)).score(edges) == BICGauss(ordinal).score(edges)
    with pytest.raises(DataError, match="'x000' as continuous"):
        BIC(Table(ordinal, continuous=["x000"]))
    with pytest.raises(DataError, match="'x000' as discrete"):
        BICGauss(Table(ordinal, discrete=["x000"]))


@pytest.mark.parametrize(("kind", "frame"), [(BDeu, NUMBERS > 0), (BICGauss, NUMBERS), (BICMixed, MIXED)])
def test_a_child_is_scored_on_the_rows_in_which_it_was_not_set(kind, frame):
    labels = np.resize(["x000", "", "x001", ""], len(frame))
    score = kind(Table(frame.assign(done=labels), experiment="done"))
    for child, parents in families(frame):
        expected = kind(frame[labels != child]).local_score(child, parents)
        assert score.local_score(child, parents) == pytest.approx(expected)


@pytest.mark.parametrize(("kind", "unset"), [(BICGauss, 1), (BGe, 1), (BICGauss, 2), (BICGauss, 3)])
def test_a_variable_that_is_seldom_left_unset_is_named_as_the_cause(kind, unset):
    table = Table(NUMBERS.assign(done=[""] * unset + ["x002"] * (200 - unset)), experiment="done")
    with pytest.raises(DataError, match=f"set 'x002' in all but {unset} row"):
        compelled.learn(kind(table))


def test_a_true_copy_or_constant_is_still_named_beside_experiments():
    frame = NUMBERS.assign(done=["x000", ""] * 100)
    for column, message in (
        (NUMBERS.x001 * 2, "'x001' and 'k' are collinear"),
        (1.5, "Column 'k' is constant"),
    ):
        with pytest.raises(DataError, match=message):
            compelled.learn(
                BICGauss(Table(frame.assign(k=column), continuous=["k", "x001"], experiment="done"))
            )


def test_em_finds_the_correlation_that_maximises_the_likelihood():
    # With missing values in y alone, the maximum is x's variance and the regression on complete rows.
    x, noise = np.random.default_rng(0).normal(size=(2, 3000))
    y = np.where(x < 0.5, x + noise, np.nan)
    seen = ~np.isnan(y)
    slope = np.polyfit(x[seen], y[seen], 1)[0]
    expected = np.log1p(slope**2 * x.var() / (y[seen] - slope * x[seen]).var()) * 3000 / 2
    score = core.Score.additive(
        Design(Dataset([(x, None), (y, None)], None), None).moments(None, None), 0, 0, False, 1
    )
    assert score.local(1, [0]) - score.local(1, []) == pytest.approx(expected, rel=0.01)


def test_stored_scores_open_whole():
    stored = pickle.loads((Path(__file__).parents[1] / "stored" / "scores-1.pickle").read_bytes())
    assert list(stored) == ["mixed, with experiments", "covariance"]
    for score, value in stored.values():
        assert score.score([("p", "q")]) == pytest.approx(value)
