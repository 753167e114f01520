"""`check_fit`: which independences it tests, how often it errs, and what it says."""

import math
import pickle
import pickletools
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fit_tables import coins, collider, discrete_collider, mixed_collider, noise
from hypothesis import given, settings
from scipy import stats

import compelled
from compelled import CompelledError, Dag, DataError, Knowledge, Pdag, Table, check_fit, equivalence_class
from oracles import arrows, dags, pairs

TRUE, WRONG = arrows("ac bc cd"), arrows("ac cb cd")


def incomplete(make):
    def with_missing_values(seed=0):
        frame = make(seed=seed)
        return frame.mask(np.random.default_rng(seed + 1000).random(frame.shape) < 0.15)

    return with_missing_values


def counted(seed=0):
    return Table(discrete_collider(seed=seed).value_counts().reset_index(), weights="count")


def covariance(seed=0):
    return Table.from_covariance(collider(seed=seed).cov(), 600)


def sampled(seed=0):
    frame = collider(seed=seed).assign(w=np.random.default_rng(seed + 1000).uniform(0.5, 1.5, 600))
    return Table(frame, weights="w")


KINDS = {
    "continuous": collider,
    "categorical": discrete_collider,
    "mixed": mixed_collider,
    "categorical with missing values": incomplete(discrete_collider),
    "mixed with missing values": incomplete(mixed_collider),
    "counts": counted,
    "sampling weights": sampled,
    "covariance": covariance,
}


def found(fit, kind="dependence"):
    return fit.to_frame().query("kind == @kind")["columns"].tolist()


def count_of_tests(fit):
    return int(re.search(r"(\d+) tests?,", repr(fit))[1])


@pytest.mark.parametrize("kind", KINDS)
def test_a_true_graph_seldom_fails_and_a_wrong_one_always_does(kind):
    tables = [KINDS[kind](seed=seed) for seed in range(60)]
    # At a rate of 5%, more than 8 of 60 fail one time in 350.
    assert sum(not check_fit(TRUE, table) for table in tables) <= 8
    assert all(found(check_fit(WRONG, table))[0] == ("a", "b", "c") for table in tables[:20])


def test_a_finding_says_what_was_seen_and_which_edges_are_in_doubt():
    fit = check_fit(WRONG, collider())
    assert (fit.holds, bool(fit)) == (False, False)
    assert list(fit.to_frame()) == ["kind", "columns", "p_value", "message"]
    assert re.fullmatch(
        r"'a' and 'b' are dependent given 'c' \(strength 0\.[678]\d, p < 1e-16\)\. "
        r"Add an edge or a common cause, or rethink 'a' -- 'c' and 'b' -- 'c'\.",
        fit.to_frame().message[0],
    )
    tables = [collider(seed=seed) for seed in range(20)]
    summaries = [str(check_fit(WRONG, table)) for table in tables]
    assert sum(text.startswith("The data contradicts the graph: 1 of 3 tests") for text in summaries) >= 16
    assert sum(check_fit(TRUE, table).to_frame().empty for table in tables) >= 16
    assert "implies no independence" in str(check_fit(arrows("ac"), collider()))


def test_a_covariance_gets_the_exact_test_of_a_partial_correlation():
    frame = collider(rows=40)[["a", "b", "c"]]
    precision = np.linalg.inv(frame.cov())
    square = precision[0, 1] ** 2 / (precision[0, 0] * precision[1, 1])
    fit = check_fit(arrows("ac cb"), Table.from_covariance(frame.cov(), 40))
    assert fit.to_frame().p_value[0] == pytest.approx(stats.f.sf(37 * square / (1 - square), 1, 37), rel=1e-6)


@pytest.mark.parametrize("counts", [[[9, 1, 2], [1, 6, 1]], [[3100, 2900, 3000], [2900, 3100, 3050]]])
def test_g_squared_is_referred_to_its_exact_mean(counts):
    counts = np.array(counts)
    size, mean = counts.sum(), 0
    for a in counts.sum(1):
        for b in counts.sum(0):
            k = np.arange(1, min(a, b) + 1)
            mean += 2 * np.exp(stats.hypergeom.logpmf(k, size, a, b)) @ (k * np.log(k * size / (a * b)))
    statistic = stats.chi2_contingency(counts, lambda_="log-likelihood").statistic
    frame = pd.DataFrame({"x": list("pppqqq"), "y": list("rstrst"), "n": counts.ravel()})
    fit = check_fit(Dag(nodes=["x", "y"]), Table(frame, weights="n"))
    assert fit.to_frame().p_value[0] == pytest.approx(stats.chi2.sf(statistic, mean), rel=1e-3)


@settings(max_examples=25)
@given(dags(most=7))
def test_equivalent_graphs_get_the_same_findings_and_each_is_implied(drawn):
    edges, order = drawn
    frame = noise(200, sorted(order)).add(noise(200, "u", 1).u, axis=0)
    networks = equivalence_class(Dag(edges, order))
    fit = check_fit(networks, frame)
    assert count_of_tests(fit) == math.comb(len(order), 2) - len(edges)
    assert all(networks.separated(x, y, rest) for x, y, *rest in found(fit))
    member = networks.sample(1, seed=0)[0]
    for graph in (
        Dag(member.edges[::-1], order[::-1]),
        compelled.extensions(member),
        networks.completed_pdag(),
    ):
        pd.testing.assert_frame_equal(check_fit(graph, frame.iloc[:, ::-1]).to_frame(), fit.to_frame())


def test_a_valley_is_a_dependence_and_a_curved_parent_explains_one():
    holds = 0
    for seed in range(100):
        a, b, c = noise(1000, "abc", seed).to_numpy().T
        frame = pd.DataFrame({"a": a, "b": np.abs(a) + b / 2, "c": np.abs(a) + c / 2})
        holds += bool(check_fit(arrows("ab ac"), frame))
        assert ("a", "c") in found(check_fit(Dag(nodes=["a", "c"]), frame))
    # The nonlinear terms follow a valley only roughly, and what they miss is common to b and c.
    assert holds >= 62


def test_rare_states_and_unequal_variances_raise_no_alarm():
    alarms = 0
    for seed in range(20):
        frame = noise(400, "zxy", seed)
        frame[["x", "y"]] = frame[["x", "y"]].mul(np.exp(frame.z), axis=0)
        frame = frame.join(noise(400, "abcdef", seed + 100) > 2.3)
        alarms += bool(found(check_fit([("z", child) for child in "xyabcdef"], frame)))
    assert alarms <= 2


def test_the_strongest_come_first_and_text_shows_a_few():
    frame = noise(2000, "abcdef").add(noise(2000, "u", 1).u, axis=0)
    frame["f"] = frame.e + frame.f / 5
    fit = check_fit(Dag(nodes=frame.columns), frame)
    strengths = fit.to_frame().message.str.extract(r"strength ([\d.]+)")[0].astype(float)
    assert found(fit)[0] == ("e", "f")
    assert (len(strengths), strengths.is_monotonic_decreasing) == (15, True)
    assert str(fit).count("are dependent") == 5
    assert "10 weaker dependences" in str(fit)


def test_experiments_tell_equivalent_graphs_apart():
    dag_holds = class_holds = 0
    for seed in range(30):
        frame = noise(1500, "abc", seed).assign(set=np.repeat(["", "b", "a"], 500))
        frame["b"] = np.where(frame.set == "b", 2 * frame.b + 1, frame.a + frame.b)
        frame["c"] += frame.b
        table = Table(frame, experiment="set")
        dag_holds += bool(check_fit(arrows("ab bc"), table))
        # A class leaves the direction open, so it is tested on the rows that no member's experiment touches.
        class_holds += bool(check_fit(Pdag(*pairs("a-b b-c")), table))
        assert found(check_fit(arrows("ab cb"), table))[0] == ("a", "c")
    assert min(dag_holds, class_holds) >= 25


def test_rows_that_set_a_node_are_left_out_of_its_tests():
    frame = noise(1000, "ab").assign(set=np.repeat(["", "both"], 500))
    frame.loc[500:, "b"] += frame.a[500:]
    graph = Dag(nodes=["a", "b"])
    assert check_fit(graph, Table(frame, experiment="set", targets={"both": ["a", "b"]}))
    assert not check_fit(graph, frame[["a", "b"]])


def test_a_latent_node_needs_no_column_and_hides_independences():
    frame = noise(2000, "abcdL")
    frame["b"] += frame.a + frame.L
    frame["c"] += frame.d + frame.L
    frame = frame.drop(columns="L")
    fit = check_fit(Dag(arrows("ab Lb Lc dc"), latents=["L"]), frame)
    assert (fit.holds, count_of_tests(fit)) == (True, 3)
    assert found(check_fit(Dag(arrows("ab Lb Lc"), ["d"], latents=["L"]), frame))[0][:2] == ("c", "d")


def test_tests_with_too_few_rows_are_counted():
    frame = collider()
    frame.loc[:296, "a"] = frame.loc[303:, "d"] = np.nan
    fit = check_fit(TRUE, frame)
    assert found(fit, "few rows") == [("d",)]
    assert "Skipped 1 of 3 tests" in str(fit)


def in_step(rows):
    """Two columns whose ranks agree, as those of 3 independent rows do one time in six."""
    return pd.DataFrame({"a": np.arange(rows) + 0.5, "b": np.arange(rows) ** 2 + 0.25})


@pytest.mark.parametrize(
    "table",
    [
        in_step(3),
        in_step(9),
        in_step(40).assign(b=lambda frame: frame.b[:4]),
        Table(in_step(40).assign(done=[""] * 4 + ["a;b"] * 36), experiment="done"),
        Table.from_covariance([[1, 0.9999], [0.9999, 1]], 3, ["a", "b"]),
    ],
    ids=["3 rows", "9 rows", "missing values", "experiments", "covariance"],
)
def test_a_test_with_too_few_rows_rejects_nothing(table):
    fit = check_fit(Dag((), ["a", "b"]), table)
    assert found(fit) == []
    assert "Skipped 1 of 1 test" in str(fit)


def test_ten_observations_can_reject():
    counts = Table(pd.DataFrame({"a": ["p", "q"], "b": ["r", "s"], "n": 20}), weights="n")
    for table in (in_step(10), counts):
        assert found(check_fit(Dag((), ["a", "b"]), table)) == [("a", "b")]


def test_a_family_with_more_parameters_than_rows_is_found():
    edges = [(x, y) for x in "abcdefg" for y in "abcdefg" if x < y]
    assert re.search(
        r"too few rows, 50, for the parameters of '.' \(64\)", str(check_fit(edges, coins(50, "abcdefg")))
    )


def test_a_node_that_its_parents_determine_is_found():
    frame = coins(300, "ab")
    assert found(check_fit(arrows("ac bc"), frame.assign(c=frame.a | frame.b)), "deterministic") == [
        tuple("cab")
    ]
    frame = noise(300, "ab")
    fit = check_fit(arrows("ac bc"), frame.assign(c=frame.a + frame.b))
    assert "'c' is a linear function of 'a' and 'b'" in fit.to_frame().message[0]
    assert check_fit(arrows("ac"), frame.assign(c=frame.a + frame.b))


def test_only_the_columns_of_the_graph_count():
    frame = collider().join(noise(600, "uv", 1).cumsum()).assign(id=range(600), one=1)
    assert check_fit(TRUE, frame)
    assert check_fit(Dag(TRUE, ["one"]), frame)
    assert found(check_fit(Dag(TRUE, ["u", "v"]), frame), "rows")


def test_arrows_that_run_against_knowledge_are_counted():
    fit = check_fit(TRUE, collider(), Knowledge(tiers=[["a", "b", "d"], ["c"]]))
    assert found(fit, "knowledge") == [("c", "d")]
    assert "1 of 3 arrows that it can judge runs against it: 'c' -> 'd'" in fit.to_frame().message[0]
    assert np.isnan(fit.to_frame().p_value[0])
    fit = check_fit(TRUE, collider(), Knowledge(required=[("a", "c")], forbidden=[("d", "c")]))
    assert fit
    assert "0 of 2 arrows" in " ".join(str(fit).split())


@pytest.mark.parametrize("level", [0, 1, -0.1, 5, math.nan, True])
def test_a_bad_level_is_named(level):
    with pytest.raises(CompelledError, match=f"level .* not {level}"):
        check_fit(TRUE, collider(), level=level)


def test_a_node_without_a_column_is_named():
    with pytest.raises(DataError, match="no column for 'e'"):
        check_fit(arrows("ac ce"), collider())
    with pytest.raises(DataError, match=r"no column for 'd'.*leaves out 'd'"):
        check_fit(TRUE, Table(collider(), ignore=["d"]))


def test_a_fit_is_immutable_and_pickles_under_its_public_name():
    fit = check_fit(WRONG, collider())
    with pytest.raises(AttributeError):
        fit.holds = True
    stored = pickle.dumps(fit)
    assert not any("compelled._" in str(argument) for _, argument, _ in pickletools.genops(stored))
    assert str(pickle.loads(stored)) == str(fit)


def test_a_stored_fit_opens_whole():
    fit = pickle.loads((Path(__file__).parents[1] / "stored" / "fit-1.pickle").read_bytes())
    assert (repr(fit), found(fit)) == ("<Fit: 1 finding, 3 tests, 0 skipped>", [("a", "b", "c")])
    assert "'a' and 'b' are dependent given 'c'" in str(fit)
