"""A table that is given with no option gets a good answer, whatever its columns hold."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import compelled
import simulate
from compelled import CompelledWarning, Knowledge, Table, equivalence_class, learn, posterior
from compelled.scores import Auto
from oracles import arrows

COLLIDER = equivalence_class(arrows("ac bc cd"))


def collider(rows=600, seed=0):
    a, b, first, second = np.random.default_rng(seed).normal(size=(4, rows))
    c = a + b + 0.6 * first
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": c + 0.6 * second})


def distance(table):
    return compelled.compare(learn(table.frame), table.truth).distance


def skeleton(networks):
    return {frozenset(edge) for edge in networks.member().edges}


def matrix(beliefs):
    return np.array(
        [beliefs.direct_cause(*pair) for pair in itertools.permutations(sorted(beliefs.nodes), 2)]
    )


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
@pytest.mark.parametrize(
    ("kind", "missing", "most"),
    [
        ("gaussian", 0, 2), ("skewed", 0, 2), ("graded", 0, 3), ("curved", 0, 3), ("mixed", 0, 3),
        ("gaussian", 0.2, 3), ("gaussian", 0.4, 5), ("mixed", 0.2, 3), ("mixed", 0.4, 5),
    ],
)  # fmt: skip
def test_the_answer_is_near_the_truth(kind, missing, most):
    tables = [getattr(simulate, kind)(10, 3, 2000, seed) for seed in range(16)]
    assert np.mean([distance(simulate.with_missing(table, missing)) for table in tables]) <= most


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_missing_values_in_a_categorical_table_cost_little():
    tables = [simulate.discrete(10, 2, 3000, seed) for seed in range(12)]
    costs = [distance(simulate.with_missing(table, 0.2)) - distance(table) for table in tables]
    # The mean cost is at most 2, as far as so few tables can tell.
    assert stats.ttest_1samp(np.minimum(costs, 8), 2, alternative="greater").pvalue > 0.005


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_categorical_parents_that_act_in_combination_get_full_tables():
    exact = 0
    for seed in range(20):
        frame, truth = simulate.discrete(8, 2.5, 5000, seed)
        frame["m"] = (frame["x000"] == "low") + np.random.default_rng(seed + 100).normal(size=len(frame))
        truth = equivalence_class(compelled.Dag([*truth.edges, ("x000", "m")], list(frame)))
        exact += Auto(frame).plan.model == "tabular" and learn(frame) == truth
    assert exact >= 13
    models = [Auto(simulate.mixed(10, 3, 2000, seed).frame).plan.model for seed in range(10)]
    assert models.count("additive") >= 9


@pytest.mark.parametrize("beliefs", [False, True])
@pytest.mark.parametrize("kind", ["curved", "mixed", "discrete", "tabular"])
def test_the_score_is_score_equivalent_with_missing_values(kind, beliefs):
    table = getattr(simulate, kind.replace("tabular", "discrete"))(6, 3, 3000, 2)
    if kind == "tabular":
        table.frame["x000"] = (table.frame["x000"] == "low") + np.random.default_rng(0).normal(size=3000)
    score = Auto(simulate.with_missing(table, 0.1).frame)
    score = score._for_beliefs() if beliefs else score
    complete = compelled.Dag(itertools.combinations(table.frame, 2))
    assert compelled.check_score_equivalence(score, complete).holds


def test_a_yes_or_no_column_among_continuous_ones():
    assert learn(collider().assign(a=lambda frame: frame["a"] > 0)) == COLLIDER


def test_rounded_continuous_columns_keep_their_edges():
    found = [skeleton(learn((collider(seed=seed) * 2).round())) for seed in range(40)]
    assert all(edges >= skeleton(COLLIDER) for edges in found)
    assert found.count(skeleton(COLLIDER)) >= 35


def test_skew_adds_no_edge():
    assert skeleton(learn(np.exp(collider()[["a", "c", "d"]]))) == {frozenset("ac"), frozenset("cd")}


def test_a_tight_linear_chain_of_uniform_values_gains_no_edge():
    x, first, second = np.random.default_rng(0).uniform(size=(3, 20_000))
    chain = pd.DataFrame({"x": x, "y": x + 0.1 * first, "z": x + 0.1 * first + 0.1 * second})
    assert skeleton(learn(chain)) == {frozenset("xy"), frozenset("yz")}


def test_a_valley_shows_against_a_categorical_column():
    x, noise = np.random.default_rng(0).normal(size=(2, 600))
    assert skeleton(learn(pd.DataFrame({"x": x, "far": abs(x) + 0.3 * noise > 0.8})))


def test_arbitrary_codes_stay_categorical_and_ordinal_columns_do_not():
    def is_continuous(frame, truth):
        # A column without an edge has no evidence either way.
        joined = sorted({node for edge in truth.edges for node in edge})
        return (Table(frame).summary()["kind"][joined] == "continuous").tolist()

    ordinal, arbitrary = [], []
    for seed in range(30):
        ordinal += is_continuous(*simulate.graded(6, 3, 2000, seed))
        codes, truth = simulate.coded(6, 3, 2000, seed)
        arbitrary += (found := is_continuous(codes, truth))
        assert is_continuous(codes / 8, truth) == found
        assert all(is_continuous(np.sqrt(codes), truth))
    assert np.mean(ordinal) >= 0.98
    # Some shuffles leave much of the order.
    assert np.mean(arbitrary) <= 0.15


@pytest.mark.parametrize("value", [0.0, "same"])
@pytest.mark.parametrize("frame", [collider(), collider() > 0], ids=["continuous", "categorical"])
def test_a_constant_column_is_a_node_without_edges(frame, value):
    with pytest.warns(CompelledWarning, match="'k'"):
        beliefs = posterior(frame.assign(k=value))
    assert "k" in beliefs.nodes
    assert max(beliefs.adjacent("k", other) for other in "abcd") < 1e-9


def test_knowledge_of_a_column_that_is_left_out_is_passed_over():
    table = Table(collider().assign(weight=1.5), ignore=["weight"])
    knowledge = Knowledge(required=[("weight", "a")], tiers=[["weight", "a"], ["d"]], forbidden=arrows("dc"))
    assert learn(table, knowledge).member().edges == learn(table).member().edges
    assert posterior(table, knowledge).adjacent("c", "d") > 0.99
    assert compelled.bootstrap(table, knowledge, resamples=3).adjacent("c", "d") == 1


def test_a_pair_that_is_never_seen_together_gets_no_edge():
    frame = collider()
    frame.loc[:299, "c"] = frame.loc[300:, "d"] = np.nan
    with pytest.warns(CompelledWarning, match="'c' with 'd'"):
        assert frozenset("cd") not in skeleton(learn(frame))


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_independent_columns_get_few_edges_however_short_or_incomplete():
    def edges(random):
        short = pd.DataFrame(random.normal(size=(44, 40)))
        coins = pd.DataFrame(random.choice(["heads", "tails"], (600, 30)))
        incomplete = coins.mask(random.random(coins.shape) < 0.15)
        rare = pd.DataFrame(random.random((1000, 30)) < 0.01).assign(m=random.normal(size=1000))
        return [len(skeleton(learn(frame))) for frame in (short, incomplete, rare)]

    means = np.mean([edges(np.random.default_rng(seed)) for seed in range(8)], axis=0)
    assert (means <= [3, 7, 1]).all(), means


@pytest.mark.parametrize("counted", [False, True])
def test_missing_values_make_beliefs_less_sure(counted):
    def doubt(frame):
        return 1 - posterior(frame).adjacent("x", "y")

    x, noise, lot = np.random.default_rng(0).normal(size=(3, 2000))
    frame = pd.DataFrame({"x": x, "y": 0.15 * x + noise})
    frame = (frame > 0).astype(str) if counted else frame
    assert doubt(frame.assign(y=frame["y"].where(lot > 0))) > doubt(frame)


def test_units_and_origins_change_no_belief():
    frame = simulate.curved(6, 2, 300, 0).frame
    changed = frame * [1e-6, 0.02, -1, 3, 1e7, 1] + [0, 5, -40, 1e4, 0, 0]
    assert matrix(posterior(changed)) == pytest.approx(matrix(posterior(frame)), abs=1e-6)


def test_directions_count_for_less_only_where_the_model_is_wrong():
    frame = collider(20_000)
    assert Auto(frame)._for_beliefs().plan.misfit == 1
    frame["c"] += 0.5 * frame["a"] * frame["b"]
    score = Auto(frame)._for_beliefs()
    assert score.plan.misfit > 10
    assert score.plan.row_weight == 1
    assert "evidence for directions weighed by" in str(posterior(frame))


def test_counted_rows_with_missing_values_are_read_as_the_rows_they_stand_for():
    frame = simulate.with_missing(simulate.discrete(4, 1.5, 4000, 0), 0.15).frame
    counted = frame.value_counts(dropna=False).rename("n").reset_index()
    assert learn(Table(counted, weights="n")) == learn(frame)


def test_a_covariance_is_learned_and_resampled():
    table = Table.from_covariance(collider().cov(), 600)
    assert learn(table) == COLLIDER
    assert posterior(table).adjacent("a", "c") > 0.99
    assert compelled.bootstrap(table, resamples=20).adjacent("c", "d") == 1


def test_an_experiment_that_shifts_a_variable_far_directs_its_edges():
    x, y, z = np.random.default_rng(0).normal(size=(3, 2000))
    was_set = np.arange(2000) % 2 == 0
    y = np.where(was_set, y + 5, x + y)
    frame = pd.DataFrame({"x": x, "y": y, "z": y + z, "set": np.where(was_set, "y", None)})
    assert set(learn(Table(frame, experiment="set")).compelled_edges) == set(arrows("xy yz"))


@pytest.mark.parametrize("shape", [np.positive, np.exp])
@pytest.mark.parametrize("seed", range(3))
def test_missing_values_that_depend_on_another_column_add_no_edge(shape, seed):
    frame = collider(5000, seed)
    kept = frame.d + np.random.default_rng(seed + 100).normal(size=len(frame)) < 1
    table = shape(frame / 2).assign(c=lambda whole: whole.c.where(kept))
    assert learn(table) == COLLIDER


def test_selective_missing_values_hide_no_curve_and_ignore_the_order_of_columns():
    a, noise, more, selection = np.random.default_rng(0).normal(size=(4, 3000))
    b = a + noise
    frame = pd.DataFrame({"a": a, "b": b, "c": b**2 + more, "d": np.exp(selection + a)})
    frame.loc[a + np.random.default_rng(1).normal(size=len(a)) > 1, ["b", "d"]] = np.nan
    assert frozenset("bc") in skeleton(learn(frame))
    forward, backward = posterior(frame), posterior(frame[frame.columns[::-1]])
    for pair in itertools.permutations(frame, 2):
        assert forward.direct_cause(*pair) == pytest.approx(backward.direct_cause(*pair), abs=1e-6)


def test_the_result_says_when_the_limit_on_parents_was_reached():
    assert "all the 1 parent allowed" in learn(collider(), max_parents=1).learned_by
    for limit in 3, None:
        assert "allowed" not in learn(collider(), max_parents=limit).learned_by
