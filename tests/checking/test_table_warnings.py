"""What `learn`, `posterior` and `bootstrap` say of a table, and when they keep quiet."""

import re
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from fit_tables import coins, collider, discrete_collider, mixed_collider, noise

from compelled import CompelledWarning, Table, bootstrap, learn, posterior
from compelled.scores import BIC, BICGauss


def said(source, function=learn):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CompelledWarning)
        function(source)
    return "\n".join(str(warning.message) for warning in caught if warning.category is CompelledWarning)


def repeated_measures(subjects=60, visits=8):
    frame = noise(subjects * visits, "abc") + noise(subjects, "abc", 1).to_numpy().repeat(visits, axis=0)
    return frame.assign(subject=np.repeat([f"s{i}" for i in range(subjects)], visits))


@pytest.mark.parametrize("function", [learn, posterior, partial(bootstrap, resamples=3)])
@pytest.mark.parametrize("wrap", [pd.DataFrame, BICGauss])
def test_random_walks_get_a_warning(function, wrap):
    assert "Rows seem to depend on each other" in said(wrap(noise(500, "abcde").cumsum()), function)


def test_rows_in_time_or_in_groups_are_found_in_any_kind_of_column():
    walks = noise(500, "abc").cumsum()
    assert "resembles the next" in said(walks.assign(t=np.linspace(0, 1, 500)))
    assert "resembles the next" in said(walks.mask(noise(500, "abc", 1) > 1))
    assert "resembles the next" in said(noise(520, "abc").rolling(8).sum().dropna() > 0)
    assert "resembles the next" in said(repeated_measures())
    shuffled = repeated_measures().sample(frac=1, random_state=0)
    assert "the same 'subject'" in said(shuffled)
    assert "the same 'subject'" in said(Table(shuffled, ignore=["subject"]))


@pytest.mark.parametrize("make", [collider, discrete_collider, mixed_collider])
@pytest.mark.parametrize("keys", ["", "d", "c", "ac", "dcba"])
@pytest.mark.parametrize("missing", [0, 0.2])
def test_sorting_a_sound_table_brings_no_warning(make, keys, missing):
    frame = make()
    frame = frame.mask(np.random.default_rng(1).random(frame.shape) < missing)
    assert said(frame.sort_values(list(keys), ascending=len(keys) == 1)) == ""


def test_blocks_of_experiments_bring_no_warning():
    frame = noise(900, "abc").assign(set=np.repeat(["", "a", ""], 300))
    frame["a"] += 3 * (frame.set == "a")
    frame["b"] += frame.a
    assert said(Table(frame, experiment="set")) == ""


def test_rare_states_that_meet_by_chance_bring_no_warning():
    for seed in range(5):
        frame = noise(300, range(30), seed) > 2.2
        assert not re.search("depend|determine", said(BIC(frame)))


@pytest.mark.parametrize("wrap", [Table, BIC])
@pytest.mark.parametrize("weight", [1 / 1000, 0.1, 250.5])
def test_weights_that_are_no_counts_get_advice_that_works(wrap, weight):
    frame = coins(1000, "abcd").assign(w=weight)
    factor = re.search(r"weights are read as counts.* by (\S+), to add up", said(wrap(frame, weights="w")))[1]
    assert said(wrap(frame.assign(w=weight * float(factor.replace(",", ""))), weights="w")) == ""


def test_counts_are_taken_as_they_are_but_survey_weights_are_not():
    counts = discrete_collider().value_counts().reset_index()
    assert said(Table(counts, weights="count")) == ""
    survey = collider().assign(w=np.random.default_rng(0).integers(500, 5000, 600))
    assert "do not look like counts" in said(Table(survey, weights="w"))


def test_a_table_that_is_short_for_its_width_gets_a_warning():
    assert "too few rows: 44 for 40 variables" in said(noise(44, range(40)))
    assert "too few rows: 12 for 4" in said(Table.from_covariance(collider().cov(), 12))
    assert said(noise(100, range(20))) == ""


@pytest.mark.parametrize(
    "options", [{}, {"prefix": "c"}, {"prefix": "c", "drop_first": True, "dtype": float}]
)
def test_indicators_are_one_variable(options):
    frame = discrete_collider()
    indicators = pd.get_dummies(frame.pop("c"), **options)
    *first, last = map(repr, indicators)
    assert f"{', '.join(first)} and {last} are one variable" in said(frame.join(indicators))


@pytest.mark.parametrize(
    ("derived", "words"),
    [
        (lambda frame: np.exp(frame.c), "'c' and 'e' are one variable"),
        (lambda frame: frame.c**2, "'e' is a function of 'c'"),
        (lambda frame: pd.qcut(frame.c, 3, labels=list("yxz")), "'e' is a function of 'c'"),
        (lambda frame: frame.a.str.upper(), "'a' and 'e' are one variable"),
        (lambda frame: frame.a == "q", "'e' is a function of 'a'"),
    ],
)
def test_a_column_that_was_worked_out_from_another_is_named(derived, words):
    assert words in said(mixed_collider().assign(e=derived))


def test_one_exception_makes_a_column_no_function():
    frame = discrete_collider().assign(e=lambda frame: frame.c)
    frame.loc[999, "e"] = "q" if frame.c[999] == "p" else "p"
    assert "determine" not in said(frame)


@pytest.mark.parametrize("function", [learn, posterior, partial(bootstrap, resamples=3)])
def test_a_warning_points_at_the_line_that_asked(function):
    with pytest.warns(CompelledWarning, match="constant") as caught:
        function(collider().assign(k=1))
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("decimals", [1, 2, 4])
@pytest.mark.parametrize("seed", range(4))
def test_totals_and_conversions_are_found_though_rounded(decimals, seed):
    # Where rounding changes no rank, the two are called one variable.
    conversion = "'degrees' is a function of 'd'|'d' is a function of 'degrees'|'d' and 'degrees' are one"
    frame = collider(seed=seed)
    worked_out = frame.assign(total=frame.a + frame.b, degrees=1.8 * frame.d + 32).round(decimals)
    for table in worked_out, worked_out.mask(noise(600, worked_out.columns, seed + 100) > 1.5):
        message = said(table)
        assert "'total' is a function of 'a' and 'b'" in message
        assert len(re.findall(conversion, message)) == 1


@pytest.mark.parametrize("seed", range(3))
def test_a_close_relation_is_no_rounded_function(seed):
    frame = collider(seed=seed)
    assert not said(frame.round(1))
    assert not said(frame.assign(twin=frame.d + 0.01 * noise(600, "e", 9).e).round(2).drop(columns="d"))
    assert not said(frame.assign(twin=frame.d + 0.01 * noise(600, "e", 9).e).round(3))


def test_an_experiment_of_a_few_rows_gets_a_warning():
    def table(rows, **options):
        frame = collider().assign(set=["a"] * rows + [""] * (600 - rows))
        return Table(frame.assign(n=5) if options else frame, experiment="set", **options)

    assert "Fewer than 10 rows set, or do not set, 'a'." in said(table(1))
    assert "Fewer than 10 rows set, or do not set, 'a'." in said(table(597))
    assert not said(table(10)) + said(table(600)) + said(table(2, weights="n"))


def test_a_column_of_experiments_that_was_not_named_gets_a_warning():
    frame = collider().assign(set=np.random.default_rng(0).choice(["", "a", "b"], 600))
    assert "say experiment='set'" in said(frame)
    letters = noise(600, "abc").gt(0).map("ab".__getitem__)
    assert not said(letters.mask(noise(600, "abc", 1) > 1))


def test_repeated_continuous_rows_get_a_warning_and_ordinal_ones_none():
    assert "only 100 of the 1,000 differ" in said(pd.concat([noise(100, "abcde")] * 10))
    ordinal = (2 * noise(5000, "ab")).round()
    assert "repeated" not in said(Table(ordinal, continuous=["a", "b"]))
    assert "repeated" not in said(coins(1000, "abc"))
