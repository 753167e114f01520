"""`compelled effect` and `compelled experiments` give what the library does."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from test_cli import EXAMPLES, LAWN, run  # noqa: F401

import compelled

# ruff: noqa: F811


@pytest.mark.parametrize(
    ("options", "networks"),
    [
        ("--graph lawn.bif", lambda: LAWN),
        ("--graph lawn.bif --trust-arrows", lambda: compelled.extensions(LAWN)),
        ("--seed 3", lambda: compelled.posterior(EXAMPLES / "lawn.csv", seed=3)),
    ],
    ids=["class", "trusted", "posterior"],
)
def test_effect_gives_the_figures_of_the_library(run, options, networks):
    expected = compelled.effect_size(networks(), "rain", "wet_grass", EXAMPLES / "lawn.csv", level=0.9)
    found = json.loads(run(f"effect lawn.csv Rain wet_grass {options} --level 0.9 --format json"))
    assert (found["mean"], *found["interval"]) == pytest.approx((expected.mean, *expected.interval))
    assert (found["identified"], found["text"], found["rows"]) == (expected.identified, str(expected), 1000)
    assert [row["share"] for row in found["adjustments"]] == pytest.approx(
        expected.to_frame()["share"].tolist()
    )


def test_effect_matches_nodes_and_states_by_their_spelling(run):
    generator = np.random.default_rng(0)
    dose, age = generator.integers(1, 4, 300), generator.normal(size=300)
    frame = pd.DataFrame({"dose": dose, "age": age, "cure": dose**2 + age + generator.normal(size=300) / 10})
    frame.to_csv("trial.csv", index=False)
    Path("trial.dot").write_text("digraph { Dose -> Cure; Age -> Cure; Unmeasured -> Cure }")

    def estimate(options):
        text = run(f"effect trial.csv {options} --graph trial.dot --discrete dose --format csv")
        return pd.read_csv(io.StringIO(text)).at[0, "estimate"]

    assert estimate("dose cure --contrast 1 3") == pytest.approx(8, abs=0.1)
    assert estimate("age cure --contrast 1 -1") == pytest.approx(-2, abs=0.1)
    run("effect trial.csv dose cure --discrete dose", 2)
    assert "--contrast 1 2" in run.errors
    run("effect trial.csv age cure --contrast young old", 2)
    assert "two numbers" in run.errors


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("rain rain", "both 'rain'"),
        ("rain wet_gras", "Did you mean 'wet_grass'"),
        ("rain wet_grass --outcome maybe", "no state 'maybe'"),
        ("rain wet_grass --ignore rain", "leaves out 'rain'"),
        ("rain wet_grass --trust-arrows", "only with --graph"),
        ("rain wet_grass --graph lawn.bif --level 95", "between 0 and 1"),
    ],
)
def test_effect_names_what_is_wrong(run, options, words):
    run(f"effect lawn.csv {options}", 2)
    assert words in run.errors


def test_experiments_gives_the_ranking_and_the_plans_of_the_library(run):
    networks = compelled.equivalence_class(LAWN)
    ranking = pd.read_csv(io.StringIO(run("experiments lawn.bif --format csv")), index_col="node")
    pd.testing.assert_frame_equal(ranking, networks.rank_experiments())
    found = json.loads(run("experiments lawn.bif --format json"))
    assert list(map(frozenset, found["plan"])) == networks.plan_experiments()
    assert list(map(frozenset, found["plan_together"])) == networks.plan_experiments(together=True)


def test_experiments_says_when_none_is_needed(run):
    compelled.write(compelled.extensions(LAWN), "settled.json")
    assert "no experiment is needed" in run("experiments settled.json")


def test_both_commands_take_saved_beliefs(run):
    beliefs = compelled.Beliefs([LAWN, compelled.extensions(LAWN)])
    compelled.write(beliefs, "beliefs.json")
    ranking = pd.read_csv(io.StringIO(run("experiments beliefs.json --format csv")), index_col="node")
    pd.testing.assert_frame_equal(ranking, beliefs.rank_experiments())
    assert "clouds" in run("experiments beliefs.json")
    expected = compelled.effect_size(beliefs, "rain", "wet_grass", "lawn.csv")
    found = json.loads(run("effect lawn.csv rain wet_grass --graph beliefs.json --format json"))
    assert found["interval"] == pytest.approx(expected.interval)
    run("effect lawn.csv rain wet_grass --graph beliefs.json --trust-arrows", 2)
    assert "cannot be narrowed" in run.errors
