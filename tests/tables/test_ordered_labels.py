"""Labels keep the order that the frame or `ordered` gives them, where the data bears it out."""

import numpy as np
import pandas as pd
import pytest

import simulate
from compelled import CompelledWarning, Table, compare, learn
from simulate import SCALE

TABLES = [simulate.answers(10, 3, 400, seed) for seed in range(12)]


def mean_distance(read):
    return np.mean([compare(learn(read(frame)), truth).distance for frame, truth in TABLES])


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_ordered_words_are_as_good_as_their_codes():
    codes = mean_distance(lambda frame: frame.apply(lambda column: column.cat.codes))
    assert mean_distance(lambda frame: frame) <= codes + 0.5
    assert mean_distance(lambda frame: Table(frame.astype(str), ordered=[SCALE])) <= codes + 0.5
    assert mean_distance(lambda frame: frame.astype(str)) >= codes + 4


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_an_arbitrary_order_does_no_harm():
    harm = []
    for seed in range(12):
        frame, truth = simulate.coded(8, 3, 2000, seed)
        text = frame.astype(str).radd("code ")
        declared = text.apply(lambda column: pd.Categorical(column, ordered=True))
        harm.append(compare(learn(declared), truth).distance - compare(learn(text), truth).distance)
    assert np.mean(harm) <= 0.25


def test_a_scale_that_the_data_speaks_against_gets_a_warning():
    frame = simulate.answers(5, 3, 2000, 0).frame.astype(str)
    with pytest.warns(CompelledWarning, match="do not change smoothly along the scale"):
        learn(Table(frame, ordered=[sorted(SCALE)]))


def test_text_that_looks_like_a_scale_gets_a_hint():
    with pytest.warns(CompelledWarning, match="ordered="):
        learn(TABLES[0].frame.astype(str))


@pytest.mark.parametrize(
    ("scale", "named"),
    [(["cold", "mild", "hot"], "'hot' matches no"), ([s for s in SCALE if s != "often"], "lacks 'often'")],
)
def test_a_scale_that_fits_no_column_is_named(scale, named):
    with pytest.warns(CompelledWarning, match=named):
        learn(Table(TABLES[0].frame.astype(str), ordered=[scale]))
