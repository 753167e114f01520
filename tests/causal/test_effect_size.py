"""Effects from tables, models and beliefs: their values, their intervals, and what they refuse."""

import itertools
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import compelled
import oracles
from compelled import Beliefs, CompelledWarning, DataError, Table, effect_size, equivalence_class, extensions
from oracles import arrows

CONFOUNDED = extensions(arrows("zx zy xy"))


def confounded(kinds, rows, seed):
    """Returns a table in which z, x and y are discrete where `kinds` has a capital, and the true effect."""
    generator = np.random.default_rng(seed)

    def draw(kind, drive):
        if kind.isupper():
            return (generator.random(len(drive)) < expit(drive)).astype(int)
        return drive + generator.normal(size=len(drive))

    def mean(x, z):
        drive = 0.8 * x - z + (0.6 * x * z if kinds[1:] == "Xy" else 0)
        return expit(drive) if kinds[2].isupper() else drive

    z = draw(kinds[0], np.zeros(rows + 5000))
    x = draw(kinds[1], z - 0.5)
    if kinds[2].isupper():
        y = (generator.random(len(z)) < mean(x, z)).astype(int)
    else:
        y = mean(x, z) + generator.normal(size=len(z)) * (0.5 + np.abs(x))
    change = mean(1, z) - mean(0, z) if kinds[1].isupper() else (mean(x + 1e-4, z) - mean(x, z)) / 1e-4
    return pd.DataFrame({"z": z, "x": x, "y": y})[:rows], change.mean()


@pytest.fixture(scope="module")
def lawn():
    from pgmpy.readwrite import BIFReader

    return BIFReader("examples/lawn.bif").get_model()


@pytest.mark.parametrize("kinds", ["".join(kinds) for kinds in itertools.product("zZ", "xX", "yY")])
def test_intervals_hold_the_true_effect_about_as_often_as_they_say(kinds):
    held = []
    for seed in range(400):
        frame, truth = confounded(kinds, 200, seed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CompelledWarning)
            start, end = effect_size(CONFOUNDED, "x", "y", frame).interval
        held.append(start <= truth <= end)
    assert 0.9 <= np.mean(held) <= 0.99


def test_two_nodes_have_two_effects_each_way():
    table = Table.from_covariance([[1, 2], [2, 5]], 500, ["x", "y"])
    forward, back = effect_size([("x", "y")], "x", "y", table), effect_size([("x", "y")], "y", "x", table)
    assert (forward.low, forward.high, back.low, back.high) == pytest.approx((0, 2, 0, 0.4))
    assert forward.interval == pytest.approx((0, 2 + 1.9647 / 498**0.5), abs=1e-5)
    assert set(forward.to_frame()["adjust_for"]) == {frozenset(), None}
    assert "between 0 and +2 (95% interval 0 to +2.09)" in str(forward)
    assert "In 50% of them 'x' does not cause 'y'" in str(forward)
    assert pickle.loads(pickle.dumps(forward)) == forward


def test_a_linear_effect_is_the_coefficient_in_the_units_of_the_table():
    frame, _ = confounded("zxy", 800, 0)
    slope = np.linalg.lstsq(np.c_[frame.x, frame.z, np.ones(800)], frame.y, rcond=None)[0][0]
    effect = effect_size(CONFOUNDED, "x", "y", frame)
    assert (effect.mean, effect.identified, effect.rows) == (pytest.approx(slope), True, 800)
    assert "adjusting for 'z'" in str(effect)
    rescaled = effect_size(CONFOUNDED, "x", "y", frame * [1e9, 1e-3, 10] + [0, 50, 1e6])
    assert rescaled.interval == pytest.approx(np.multiply(effect.interval, 1e4))
    assert effect_size(CONFOUNDED, "x", "y", frame, contrast=(1, -1)).mean == pytest.approx(-2 * slope)
    assert effect_size(CONFOUNDED, "x", "y", Table.from_covariance(frame.cov(), 800)).mean == pytest.approx(
        slope
    )
    narrow = effect_size(CONFOUNDED, "x", "y", frame, level=0.5).interval
    assert effect.interval[0] < narrow[0] < slope < narrow[1] < effect.interval[1]


def test_a_discrete_effect_is_the_adjustment_formula():
    frame, _ = confounded("ZXY", 500, 0)
    means = frame.groupby(["z", "x"])["y"].mean().unstack()
    expected = (means[1] - means[0]) @ frame["z"].value_counts(normalize=True)
    words = frame.replace({0: "no", 1: "yes"})
    assert effect_size(CONFOUNDED, "x", "y", words).mean == pytest.approx(expected)
    assert effect_size(CONFOUNDED, "x", "y", words, outcome="no").mean == pytest.approx(-expected)
    assert effect_size(CONFOUNDED, "x", "y", frame, contrast=(1, 0)).mean == pytest.approx(-expected)


def test_where_x_cannot_cause_y_the_effect_is_exactly_zero():
    effect = effect_size(CONFOUNDED, "y", "x", confounded("zxy", 100, 0)[0])
    assert (effect.low, effect.high, effect.mean, effect.interval, effect.identified) == (
        0,
        0,
        0,
        (0, 0),
        True,
    )
    assert "cannot cause" in str(effect)


@pytest.mark.filterwarnings("ignore:.*The effect there is extrapolated")
@pytest.mark.parametrize("kinds", ["zxy", "zXy", "zxY", "ZXY", "ZXy"])
def test_weights_count_rows(kinds):
    frame, _ = confounded(kinds, 300, 1)
    counts = np.random.default_rng(0).integers(0, 4, 300)
    weighted = effect_size(CONFOUNDED, "x", "y", Table(frame.assign(n=counts), weights="n"))
    repeated = effect_size(CONFOUNDED, "x", "y", frame.loc[frame.index.repeat(counts)])
    assert weighted.interval == pytest.approx(repeated.interval)


def test_a_confounder_that_acts_through_a_curve_is_still_adjusted_for():
    def effect(seed):
        z, a, b = np.random.default_rng(seed).normal(size=(3, 2000))
        frame = pd.DataFrame({"z": z, "x": z**2 + a, "y": 0.5 * (z**2 + a) + 2 * z**2 + b})
        return effect_size(CONFOUNDED, "x", "y", frame).mean

    assert sum(abs(effect(seed) - 0.5) < 0.06 for seed in range(40)) >= 36


def test_a_contrast_follows_a_curve_that_a_slope_only_tells_of():
    draws = (np.random.default_rng(seed).normal(size=(2, 2000)) for seed in range(40))
    frames = [pd.DataFrame({"x": x, "y": x**2 + noise}) for x, noise in draws]
    frame, graph = frames[0], extensions([("x", "y")])
    effects = [effect_size(graph, "x", "y", each, contrast=(0, 2)).mean for each in frames]
    assert sum(abs(effect - 4) < 0.2 for effect in effects) >= 36
    assert "curved" in str(effect_size(graph, "x", "y", frame))
    with pytest.warns(CompelledWarning, match="runs only from"):
        effect_size(graph, "x", "y", frame, contrast=(0, 20))


def test_gaps_are_left_out_and_counted():
    frame, _ = confounded("zxy", 400, 0)
    frame.loc[:49, "z"] = np.nan
    effect = effect_size(CONFOUNDED, "x", "y", frame)
    assert effect.interval == pytest.approx(effect_size(CONFOUNDED, "x", "y", frame.dropna()).interval)
    assert "uses 350 of the 400 rows" in str(effect)
    frame.loc[:299, "y"] = np.nan
    with pytest.warns(CompelledWarning, match="only 100 of 400 rows"):
        effect_size(CONFOUNDED, "x", "y", frame)


def test_a_column_that_only_adds_precision_is_dropped_when_it_costs_more():
    frame, _ = confounded("zxy", 600, 0)
    frame["w"] = np.where(np.arange(600) < 30, np.random.default_rng(5).normal(size=600), np.nan)
    effect = effect_size(extensions(arrows("zx zy xy wy")), "x", "y", frame)
    assert (effect.to_frame().at[0, "adjust_for"], effect.rows) == ({"z"}, 600)


def test_only_rows_in_which_nothing_but_x_was_set_are_used():
    frame, _ = confounded("zxy", 600, 0)
    frame["set"] = np.repeat(["", "x", "y"], 200)
    effect = effect_size(CONFOUNDED, "x", "y", Table(frame, experiment="set"))
    assert effect.interval == pytest.approx(effect_size(CONFOUNDED, "x", "y", frame.iloc[:400, :3]).interval)
    with pytest.raises(DataError, match="Every row sets"):
        effect_size(CONFOUNDED, "x", "y", Table(frame[400:], experiment="set"))


def test_nothing_is_extrapolated_in_silence():
    frame, _ = confounded("ZXy", 400, 0)
    with pytest.warns(CompelledWarning, match="strata of 'z', with .*% of the rows.* extrapolated"):
        effect_size(CONFOUNDED, "x", "y", frame[(frame.z == 0) | (frame.x == 1)])
    with pytest.raises(DataError, match="nothing to compare"):
        effect_size(CONFOUNDED, "x", "y", frame[frame.z == frame.x])
    frame, _ = confounded("zxy", 400, 0)
    with pytest.warns(CompelledWarning, match="'z' lies beyond"):
        effect_size(CONFOUNDED, "x", "y", frame.assign(x=frame.z > 0))


def test_collinear_columns_are_refused_or_told():
    frame, _ = confounded("zxy", 400, 0)
    with pytest.raises(DataError, match="'x' is collinear with 'z'"):
        effect_size(CONFOUNDED, "x", "y", Table(frame.assign(x=2 * frame.z), continuous=["x", "z"]))
    with pytest.raises(DataError, match="leaves out 'x'"), pytest.warns(CompelledWarning):
        effect_size(CONFOUNDED, "x", "y", frame.assign(x=2 * frame.z))
    with pytest.warns(CompelledWarning, match="are collinear"):
        effect = effect_size(
            extensions(arrows("zx zy xy wy")),
            "x",
            "y",
            Table(frame.assign(w=-frame.z), continuous=["w", "z"]),
        )
    assert effect.mean == pytest.approx(effect_size(CONFOUNDED, "x", "y", frame).mean)


@pytest.mark.parametrize(
    ("x", "y", "options", "error", "words"),
    [
        ("x", "x", {}, compelled.CompelledError, "both 'x'"),
        ("x", "w", {}, compelled.UnknownNodeError, "no node 'w'"),
        ("z", "y", {}, DataError, r"states 'a', 'b' and 'c'.*contrast=\('a', 'b'\)"),
        ("x", "z", {}, DataError, "outcome='c'"),
        ("z", "y", {"contrast": ("a", "d")}, DataError, "no state 'd'"),
        ("z", "y", {"contrast": ("a", "a")}, DataError, "'a' twice"),
        ("z", "y", {"contrast": "ab"}, TypeError, "a pair"),
        ("x", "z", {"outcome": "e"}, DataError, "no state 'e'"),
        ("x", "y", {"outcome": 1}, DataError, "'y' is continuous"),
        ("x", "y", {"contrast": ("a", "b")}, TypeError, "must be a number"),
        ("x", "y", {"contrast": (0, np.inf)}, DataError, "finite"),
        ("x", "y", {"level": 95}, compelled.CompelledError, "between 0 and 1"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(x, y, options, error, words):
    frame = confounded("zxy", 90, 0)[0].assign(z=list("abc") * 30)
    with pytest.raises(error, match=words):
        effect_size(CONFOUNDED, x, y, frame, **options)


def test_a_graph_alone_has_no_numbers():
    for networks in CONFOUNDED, Beliefs([CONFOUNDED]):
        with pytest.raises(DataError, match="needs numbers"):
            effect_size(networks, "x", "y")


def test_beliefs_mix_the_effects_of_their_classes():
    table = Table.from_covariance([[1, 2], [2, 5]], 10**6, ["x", "y"])
    sure, unsure = extensions([("x", "y")]), equivalence_class([("x", "y")])
    mostly = effect_size(Beliefs([sure, unsure], [0.98, 0.02]), "x", "y", table)
    assert (mostly.low, mostly.mean, mostly.high, mostly.identified) == pytest.approx((2, 1.98, 2, True))
    # With 1% at zero, the ends are the quantiles 0.015 / 0.99 and 0.965 / 0.99 of the other estimate.
    assert mostly.interval == pytest.approx((2 - 2.1661e-3, 2 + 1.9557e-3), abs=1e-6)
    split = effect_size(Beliefs([sure, unsure], [0.8, 0.2]), "x", "y", table)
    assert (split.low, split.interval[0], split.identified) == (0, 0, False)
    assert split.to_frame()["share"].tolist() == pytest.approx([0.9, 0.1])
    assert "does not cause 'y' at all is 10%" in str(split)


def test_beliefs_pass_over_only_unlikely_networks_that_give_no_estimate():
    table = Table.from_covariance([[1, 2], [2, 5]], 100, ["x", "y"])
    classes = [extensions([("x", "y")]), CONFOUNDED]
    assert "left out" in str(effect_size(Beliefs(classes, [999, 1]), "x", "y", table))
    with pytest.raises(DataError, match="no column 'z'"):
        effect_size(Beliefs(classes, [9, 1]), "x", "y", table)


def test_a_seeded_sample_stands_for_very_many_adjustments(monkeypatch):
    monkeypatch.setattr("compelled._causal.effect_size._MOST_ESTIMATES", 100)
    clique = equivalence_class(list(itertools.combinations(range(10), 2)))
    table = Table.from_covariance(np.eye(10) + 1, 100)
    sampled = effect_size(Beliefs([clique]), 0, 1, table)
    assert len(sampled.to_frame()) <= 100
    assert sampled == effect_size(Beliefs([clique]), 0, 1, table)
    assert sampled.mean == pytest.approx(effect_size(clique, 0, 1, table).mean, abs=2e-3)


@pytest.mark.every_pgmpy
def test_a_fitted_model_gives_the_exact_effects_of_its_members(lawn):
    effect = effect_size(lawn, "rain", "wet_grass")
    assert (effect.low, effect.high) == effect.interval == pytest.approx((0.514541, 0.583), abs=1e-6)
    assert (effect.mean, effect.identified) == (pytest.approx(0.4 * 0.514541 + 0.6 * 0.583), False)
    assert effect_size(extensions(lawn), "rain", "wet_grass").mean == pytest.approx(0.583)


def test_exact_effects_are_those_of_cutting_the_arrows_into_x_in_each_member(lawn):
    nodes = list(lawn.nodes)

    def chances(model, x, y):
        factors = [
            (cpd.values, list(map(nodes.index, cpd.variables))) for cpd in model.cpds if cpd.variable != x
        ]
        factors.append((np.ones(len(lawn.states[x])), [nodes.index(x)]))
        return np.einsum(*itertools.chain(*factors), [nodes.index(x), nodes.index(y)])

    models = [compelled.transform(lawn, list(member)) for member in oracles.members(lawn.edges)]
    for x, y in itertools.permutations(nodes, 2):
        true = [np.diff(chances(model, x, y)[:2, 0])[0] for model in models]
        effect = effect_size(lawn, x, y, contrast=lawn.states[x][:2], outcome=lawn.states[y][0])
        assert (effect.low, effect.mean, effect.high) == pytest.approx((min(true), np.mean(true), max(true)))


def test_a_model_knows_what_follows_from_a_state_that_never_occurs_in_some_stratum():
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork(arrows("zx zy xy"))
    model.add_cpds(
        TabularCPD("z", 2, [[0.5], [0.5]]),
        TabularCPD("x", 2, [[1, 0.5], [0, 0.5]], ["z"], [2]),
    )
    with pytest.raises(DataError, match="no CPD for 'y'"):
        effect_size(model, "x", "y")
    model.add_cpds(TabularCPD("y", 2, [[0.9, 0.5, 0.6, 0.4], [0.1, 0.5, 0.4, 0.6]], ["z", "x"], [2, 2]))
    assert effect_size(extensions(model), "x", "y").mean == pytest.approx(0.3)
    with pytest.warns(CompelledWarning, match="of the population"):
        effect_size(model, "z", "y")


def test_a_linear_gaussian_model_gives_exact_effects():
    from pgmpy.factors.continuous import LinearGaussianCPD
    from pgmpy.models import LinearGaussianBayesianNetwork

    model = LinearGaussianBayesianNetwork(arrows("xy yw"))
    model.add_cpds(
        LinearGaussianCPD("x", [3], 2),
        LinearGaussianCPD("y", [1, 2], 2, ["x"]),
        LinearGaussianCPD("w", [0, -3], 1, ["y"]),
    )
    assert effect_size(model, "y", "x").interval == pytest.approx((0, 0.4))
    assert effect_size(model, "x", "w").interval == pytest.approx((-6, 0))


def test_a_stored_effect_opens_whole():
    effect = pickle.loads((Path(__file__).parents[1] / "stored" / "effect-1.pickle").read_bytes())
    assert (effect.low, effect.high, effect.identified, effect.rows) == pytest.approx((0, 2, False, 500))
    assert effect.to_frame()["share"].tolist() == [0.5, 0.5]
    assert "Raising 'x' by one unit" in str(effect)


@pytest.mark.parametrize("kinds", ["zxy", "ZXY"])
@pytest.mark.parametrize("weight", [1 / 400, 1234.5])
def test_sampling_weights_do_not_change_the_width_of_an_interval(kinds, weight):
    frame, _ = confounded(kinds, 400, 0)
    with pytest.warns(CompelledWarning, match="sampling weights, which are worth 400 rows"):
        found = effect_size(CONFOUNDED, "x", "y", Table(frame.assign(w=weight), weights="w"))
    assert found.interval == pytest.approx(effect_size(CONFOUNDED, "x", "y", frame).interval)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_an_interval_holds_in_any_unit(unit):
    frame, _ = confounded("zxy", 200, 0)
    plain = effect_size(CONFOUNDED, "x", "y", frame).interval
    assert effect_size(CONFOUNDED, "x", "y", frame * unit).interval == pytest.approx(plain)


def test_a_constant_shows_no_effect():
    frame, _ = confounded("zxy", 200, 0)
    with pytest.warns(CompelledWarning), pytest.raises(DataError, match="'y' is constant"):
        effect_size(CONFOUNDED, "x", "y", frame.assign(y=1.5))


def test_an_outcome_with_one_value_is_refused_and_not_given_no_effect():
    table = Table(pd.DataFrame({"x": np.linspace(0, 1, 50) ** 2, "y": "ticked"}), discrete=["y"])
    with pytest.raises(DataError, match="'y' is constant: it has only the value 'ticked'"):
        effect_size(compelled.Dag([], ["x", "y"]), "x", "y", table)
