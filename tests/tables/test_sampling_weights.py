"""Sampling weights say whom a row stands for. They add no observations."""

import warnings

import numpy as np
import pandas as pd
import pytest

import compelled
import simulate
from compelled import CompelledWarning, DataError, Table, scores


def survey(kind=simulate.gaussian, scale=1.0, seed=0):
    frame, truth = kind(5, 2, 1000, seed)
    weights = np.random.default_rng(seed).lognormal(0, 0.5, len(frame))
    return Table(frame.assign(w=scale * weights), sampling_weights="w"), truth


def answers(table, truth):
    x, y = truth.edges[0]
    return [
        compelled.learn(table),
        compelled.learn_pag(table),
        round(compelled.posterior(table).adjacent(x, y), 6),
        round(compelled.bootstrap(table, resamples=8).adjacent(x, y), 6),
        str(compelled.check_fit(truth, table)),
        str(compelled.effect_size(truth, x, y, table)),
        round(scores.Auto(table).score(truth), 5),
    ]


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
@pytest.mark.parametrize("kind", [simulate.gaussian, simulate.mixed])
def test_their_scale_plays_no_part(kind):
    expected = answers(*survey(kind))
    assert answers(*survey(kind, 2.0**14)) == answers(*survey(kind, 2.0**-10)) == expected


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
@pytest.mark.parametrize("kind", [simulate.gaussian, simulate.discrete, simulate.mixed])
def test_unequal_weights_raise_no_false_alarms(kind):
    tables = [survey(kind, 500, seed) for seed in range(20)]
    assert sum(not compelled.check_fit(truth, table) for table, truth in tables) <= 3
    pairs = [[set(map(frozenset, g.edges)) for g in (compelled.learn(t).member(), dag)] for t, dag in tables]
    assert sum(len(found - true) for found, true in pairs) <= 3


def test_a_small_group_with_large_weights_is_no_more_often_found_to_differ():
    edges = rejected = 0
    for random in map(np.random.default_rng, range(60)):
        group = random.random(1000) < 0.02
        frame = pd.DataFrame({"g": group, "y": random.normal(size=1000), "w": np.where(group, 10, 1)})
        table = Table(frame, sampling_weights="w")
        with pytest.warns(CompelledWarning, match="large in a small part of 'g'"):
            edges += len(compelled.learn(table).member().edges)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rejected += "dependence" in set(
                compelled.check_fit(compelled.Dag(nodes=["g", "y"]), table).to_frame().kind
            )
    assert edges <= 3
    assert rejected <= 8


def test_a_stray_weight_gets_a_warning():
    frame = simulate.gaussian(3, 2, 1500, 0).frame.assign(w=[999_999] + [1000] * 1499)
    with pytest.warns(CompelledWarning, match=r"1,500 rows count as \d,.* 1,000 times the median"):
        compelled.learn(Table(frame, sampling_weights="w"))


def test_they_undo_a_selection():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.normal(size=(20_000, 2)), columns=["x", "y"])
    chance = np.where(frame.x * frame.y > 0, 0.3, 0.1)
    sample = frame.assign(w=1 / chance)[random.random(len(frame)) < chance]
    assert compelled.learn(sample[["x", "y"]]).member().edges
    assert not compelled.learn(Table(sample, sampling_weights="w")).member().edges


@pytest.mark.parametrize("bad", [-1.0, np.nan, np.inf])
def test_a_weight_is_a_number_that_is_not_negative(bad):
    with pytest.raises(DataError, match="'w'"):
        Table(pd.DataFrame({"x": list("aba"), "w": [1.0, bad, 2.0]}), sampling_weights="w")


def test_both_kinds_of_weight_are_refused_together():
    frame = pd.DataFrame({"x": list("aba"), "n": [1, 2, 3], "w": [1.0, 0.5, 2.0]})
    with pytest.raises(compelled.CompelledError, match="sampling_weights"):
        Table(frame, weights="n", sampling_weights="w")


def test_rounded_survey_weights_given_as_counts_get_a_warning():
    frame = simulate.discrete(6, 2, 2000, 0).frame
    weights = np.random.default_rng(0).lognormal(8, 0.7, len(frame)).round()
    with pytest.warns(CompelledWarning, match="sampling_weights"):
        compelled.learn(Table(frame.assign(w=weights), weights="w"))
