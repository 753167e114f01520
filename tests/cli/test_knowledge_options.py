"""`--root`, `--leaf` and `--tiers`, and the hint that names one."""

import json
import shlex
from pathlib import Path

import pytest
from test_cli import records, run  # noqa: F401

from compelled._cli.hints import root_hint

# ruff: noqa: F811 (the fixture `run` is imported)


@pytest.mark.parametrize(
    "command",
    [
        "label lawn.bif",
        "explain lawn.bif clouds rain",
        "experiments lawn.bif",
        "learn lawn.csv",
        "learn lawn.csv --beliefs",
        "learn lawn.csv --hidden",
        "check lawn.bif lawn.csv",
        "effect lawn.csv clouds rain",
        "effect lawn.csv clouds rain --graph lawn.bif",
    ],
)
def test_the_options_say_what_a_file_would(run, command):
    rest = ["clouds", "rain", "sprinkler", "wet_grass", "umbrellas"]
    known = {"roots": ["season"], "leaves": ["umbrellas"], "tiers": [["season"], rest, ["muddy_paws"]]}
    status = int(command.startswith("check"))  # This sample fails one test of independence.
    expected = run(f"{command} --knowledge known", status, known=json.dumps(known))
    assert expected != run(command, status)
    options = "--root Season --leaf umbrellas --tiers 'season < ... < muddy_paws'"
    assert run(f"{command} {options}", status) == expected


def test_the_options_add_to_a_file_and_to_each_other(run):
    files = {"g": "digraph { a -> b; c -> d; e -> f; g -> h; i -> j }", "known": '{"tiers": [["b"], ["a"]]}'}
    rows = records(run("label g --knowledge known --tiers d<c --tiers f<e --root h,j --format csv", **files))
    assert {(row["from"] + row["to"], row["label"]) for row in rows} == {
        (edge, "compelled") for edge in ("ba", "dc", "fe", "hg", "ji")
    }
    run("label g --knowledge known --tiers a<b", status=2)
    assert "tiers contradict each other" in run.errors


@pytest.mark.parametrize(
    "option",
    ["--root 'age<30, or so'", """--tiers '"age<30, or so" < ...'""", """--tiers "…<mother's pay" """],
)
def test_names_may_hold_commas_and_signs(run, option):
    (row,) = records(
        run(f"label g --format csv {option}", g='digraph { "age<30, or so" -> "mother\'s pay" }')
    )
    assert (row["from"], row["label"]) == ("age<30, or so", "compelled")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--root seasn", "--root: There is no node 'seasn'. Did you mean 'season'?"),
        ("--tiers 'season < rian'", "--tiers: There is no node 'rian'"),
        ("--tiers 'rain > season'", "two or more tiers"),
        ("--tiers season", "two or more tiers"),
        ("--tiers 'season <'", "a name is missing"),
        ("--tiers 'season,,rain < ...'", "a name is missing"),
        ("--leaf ''", "a name is missing"),
        ("--tiers '... < rain < ...'", "'...' is in two tiers"),
        ("--root season<rain", "--root takes names"),
        ("--leaf ...", "--leaf takes names"),
        ("--root rain --knowledge lawn-knowledge.json", "is required, but 'rain' is a root"),
        ("--root season --hidden", "--root cannot narrow the PAG"),
        ("--tiers season<rain --by graph", "--tiers is for one network"),
    ],
)
def test_bad_options_are_refused(run, options, message):
    run(f"label lawn.bif {options}", status=2)
    assert message in run.errors


def test_saved_beliefs_are_not_narrowed(run):
    run("learn lawn.csv --beliefs -o beliefs.json")
    run("experiments beliefs.json --leaf rain", status=2)
    assert "cannot be narrowed" in run.errors


@pytest.mark.parametrize(
    "command",
    ["learn t", "learn t --beliefs", "learn t --bootstrap 5", "learn t --hidden", "effect t job grade"],
)
def test_pasting_the_hint_ends_it(run, command):
    renamed = Path("survey.csv").read_text("utf-8").replace("sleep", "Age (years)", 1)
    option = run(command, t=renamed).splitlines()[-1].partition("add: ")[2]
    assert shlex.split(option) == ["--root", "Age (years)"]
    assert "Hint" not in run(f"{command} {option}")


def test_the_hint_changes_no_result_and_respects_what_is_known(run):
    renamed = Path("survey.csv").read_text("utf-8").replace("sleep", "sex", 1)
    plain = run("learn survey.csv --format csv").replace("sleep", "sex")
    assert sorted(run("learn t --format csv", t=renamed).split()) == sorted(plain.split())
    assert "Hint" in run("learn t")
    assert "Hint" not in run("learn t --format json") + run("learn survey.csv")
    assert "Hint" not in run("learn t --tiers 'job,coffee < sex < ...'")


def test_the_whole_name_decides_on_a_hint():
    fixed = "age AGE Age_Group age1971 ageYears sex Gender female is_male birth_year YearOfBirth yob".split()  # noqa: SIM905
    caused = ["wage", "stage", "age_at_marriage", "birth_weight", "sex_partners", "year", "agent", 7, ""]
    assert [column for column in fixed + caused if root_hint([("pay", column)])] == fixed
    assert root_hint([("age", "pay"), ("birth_year", "age"), ("age", "age_group")]) == ""
    assert root_hint([("a", "age"), ("b", "age"), ("a", "-sex")]).endswith("add: --root age --root=-sex\n")
