"""How the commands read a table, and the options that overrule them."""

import json
import re
from pathlib import Path

import pytest
from test_cli import records, run  # noqa: F401

import compelled

# ruff: noqa: F811 (the fixture `run` is imported)

SURVEY = (
    """job sleep, coffee sleep, sleep grade, study grade, faculty study, job study, job income, sleep mood"""
)
EDGES = [tuple(edge.split()) for edge in SURVEY.split(", ")]


def kinds(run, options=""):
    return {row["column"]: row["kind"] for row in records(run(f"columns survey.csv --format csv {options}"))}


def test_learn_answers_the_untidy_example_and_says_how_it_was_read(run):
    assert "Ignored: id (an identifier) and date (a date)." in run("learn survey.csv")
    assert run.errors.count("compelled: warning") == 1
    assert "--discrete" in run.errors
    run("learn survey.csv --ignore id --ignore date -o learned.json")
    assert run.errors == ""
    assert compelled.equivalent(compelled.read("learned.json"), EDGES)


@pytest.mark.parametrize("options", ["", "--beliefs", "--hidden"])
def test_a_learned_answer_cautions_people_but_not_programs(run, options):
    assert "many arrows come out backwards" in run(f"learn survey.csv {options}")
    assert "backwards" not in run(f"learn survey.csv {options} --format csv")


def test_columns_gives_the_summary_and_obeys_the_options(run):
    summary = compelled.read_table("survey.csv").summary()
    assert kinds(run) == summary["kind"].to_dict()
    document = json.loads(run("columns survey.csv --format json"))
    assert document["columns"] == summary.reset_index().to_dict("records")
    changed = kinds(run, "--discrete Mood --continuous date --ignore job")
    assert [changed[name] for name in ("mood", "date", "job")] == ["discrete", "continuous", "ignored"]


@pytest.mark.parametrize(
    "targets",
    ['{"arts": [], "law": ["sleep"], "science": "mood"}', "label,targets\narts,\nlaw,sleep\nscience,mood"],
)
def test_targets_explain_the_experiment_column(run, targets):
    run("columns survey.csv --experiment faculty", 2, known=targets)
    assert "--targets" in run.errors
    assert kinds(run, "--experiment faculty --targets known")["faculty"] == "ignored"


def test_knowledge_about_a_column_that_is_left_out_is_passed_over(run):
    known = "addtemporal\n1 id income mood\n2 job\n"
    assert "income,job,compelled" in run("learn survey.csv --ignore mood --knowledge k --format csv", k=known)


def test_knowledge_names_its_file_and_every_misspelt_name(run):
    run("learn survey.csv --knowledge known.txt", 2, **{"known.txt": "addtemporal\n1 slep job\n2 grdae\n"})
    assert re.search(r"known.txt: .*'slep' \(perhaps 'sleep'\) and 'grdae'", run.errors)
    table = compelled.read_table("survey.csv", ignore=["id", "date"])
    with pytest.raises(compelled.UnknownNodeError, match=r"known.txt: .*'slep'.*'grdae'"):
        compelled.learn(table, compelled.read_knowledge("known.txt"))
    Path("known.txt").write_text("addtemporal\n1 ID s*\n")
    assert compelled.read_knowledge("known.txt", table).tiers == (("id", "sleep", "study"),)
    with pytest.raises(compelled.FormatError, match="wildcard"):
        compelled.read_knowledge("known.txt")


def test_score_never_leaves_out_a_node(run):
    run("score g survey.csv --drop-missing", 2, g="id -> job\njob -> sleep\n")
    assert "'id' (an identifier)" in run.errors
    document = json.loads(run("score g survey.csv --drop-missing --format json", g="job -> sleep\n"))
    assert (document["score"], len(document["local"])) == ("BICMixed", 2)
    assert json.loads(run("score g survey.csv --format json", g="job -> coffee\n"))["score"] == "BIC"


def test_a_named_score_keeps_every_column_and_label(run):
    table = "id,a,b\n" + "".join(f"{row},{'pq?'[row % 3]},{row % 2}.5%\n" for row in range(50))
    assert json.loads(run("learn t --score bic --format json", t=table))["nodes"] == ["id", "a", "b"]
    assert "--na '?'" in run.errors
    assert json.loads(run("learn t --penalty 2 --format json"))["nodes"] == ["a", "b"]


def test_dropping_most_rows_warns_with_the_count(run):
    table = "a,b\n" + "p,q\nq,p\n" * 5 + "p,\n,q\n" * 20
    assert "10 rows of 2 variables" in run("learn t --drop-missing", t=table)
    assert "10 of 50 rows" in run.errors
