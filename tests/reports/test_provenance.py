"""A learned result knows what made it, and keeps that in its JSON and its pickle."""

import hashlib
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compelled
from compelled import CompelledWarning, Knowledge
from compelled._cli import main

LAWN = Path(__file__).parents[2] / "examples" / "lawn.csv"
STORED = Path(__file__).parents[1] / "stored" / "learned-1.json"
LEARNERS = {"learn": {}, "learn_pag": {}, "posterior": {"draws": 200}, "bootstrap": {"resamples": 3}}


@pytest.fixture
def provenance(tmp_path):
    def written(result):
        compelled.write(result, tmp_path / "result.json")
        return json.loads((tmp_path / "result.json").read_text("utf-8")).get("provenance")

    return written


@pytest.mark.parametrize(("function", "options"), LEARNERS.items())
def test_each_learner_names_its_data_and_options(function, options, provenance, tmp_path):
    table = compelled.read_table(LAWN, ignore=["umbrellas"])
    knowledge = Knowledge(forbidden=[("rain", "season")])
    result = getattr(compelled, function)(table, knowledge, max_parents=np.int64(3), seed=5, **options)
    made = provenance(result)
    digest = hashlib.sha256(LAWN.read_bytes()).hexdigest()
    facts = [made[key] for key in ("version", "function", "file", "sha256", "rows", "seed")]
    assert facts == [compelled.__version__, function, "lawn.csv", digest, 1000, 5]
    assert made["columns"] == table.summary().rename_axis("name").reset_index().to_dict("records")
    given = {"max_parents": 3, "ignore": ["umbrellas"], "knowledge": {"forbidden": [["rain", "season"]]}}
    assert made["options"].items() >= (given | options).items()
    assert provenance(compelled.read(tmp_path / "result.json")) == made
    assert provenance(pickle.loads(pickle.dumps(result))) == made
    assert b"compelled._" not in pickle.dumps(result)


def test_a_drawn_seed_repeats_the_run(provenance):
    first = compelled.bootstrap(LAWN, resamples=3, seed=None)
    again = compelled.bootstrap(LAWN, resamples=3, seed=provenance(first)["seed"])
    assert first.to_frame().equals(again.to_frame())


def test_a_named_score_gives_its_own_rows_and_kinds(provenance):
    frame = pd.DataFrame(np.random.default_rng(0).integers(3, size=(60, 2)), columns=["a", "b"], dtype=float)
    frame.loc[:9, "a"] = np.nan
    made = provenance(compelled.learn(compelled.scores.BICGauss(frame, penalty=2, missing="drop")))
    assert [made[key] for key in ("file", "rows", "score", "settings")] == [None, 50, "BICGauss", "penalty=2"]
    assert {column["kind"] for column in made["columns"]} == {"continuous"}


def test_warnings_stay_with_the_run_that_gave_them(provenance):
    frame = pd.read_csv(LAWN)
    with pytest.warns(CompelledWarning) as given:
        warned = compelled.learn(frame.assign(same=1))
    assert provenance(warned)["warnings"] == [str(warning.message) for warning in given]
    assert provenance(compelled.learn(frame))["warnings"] == []


def test_the_command_adds_how_the_file_was_read(capsys):
    assert main(["learn", str(LAWN), "--format", "json", "--delimiter", ",", "--seed", "4"]) == 0
    made = json.loads(capsys.readouterr().out)["provenance"]
    assert (made["file"], made["seed"], made["options"]["delimiter"]) == ("lawn.csv", 4, ",")


def test_a_stored_result_opens_whole(provenance):
    stored = compelled.read(STORED)
    assert stored == compelled.equivalence_class(compelled.read(LAWN.with_suffix(".bif")))
    assert provenance(stored) == json.loads(STORED.read_text("utf-8"))["provenance"]
    assert stored.given(Knowledge(required=[("clouds", "rain")])).provenance == stored.provenance


@pytest.mark.parametrize("change", [{"rows": "many"}, {"columns": [1]}, {"warnings": [1]}, {"seed": None}])
def test_a_damaged_record_is_named(change, tmp_path):
    document = json.loads(STORED.read_text("utf-8"))
    document["provenance"] |= change
    (tmp_path / "damaged.json").write_text(json.dumps(document))
    with pytest.raises(compelled.FormatError, match='"provenance" has no valid'):
        compelled.read(tmp_path / "damaged.json")


@pytest.mark.parametrize(("function", "options"), LEARNERS.items())
def test_provenance_is_public_immutable_and_equal_after_storing(function, options, tmp_path):
    result = getattr(compelled, function)(LAWN, Knowledge(tiers=[["season"], ["rain"]]), **options)
    made = result.provenance
    compelled.write(result, tmp_path / "result.json")
    copies = [compelled.read(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))]
    assert {made, pickle.loads(pickle.dumps(made)), *(copy.provenance for copy in copies)} == {made}
    for change in (lambda: setattr(made, "rows", 0), lambda: setattr(result, "provenance", None)):
        with pytest.raises(AttributeError):
            change()
    with pytest.raises(TypeError):
        made.options["knowledge"]["tiers"] = ()


def test_a_narrowed_class_is_still_known_to_be_learned(tmp_path):
    learned = compelled.learn(LAWN)
    narrowed = learned.given(Knowledge(required=[("clouds", "rain")]))
    assert (narrowed.provenance, narrowed.learned_by) == (learned.provenance, learned.learned_by)
    compelled.report(narrowed, tmp_path / "page.html")
    assert "many arrows come out backwards" in (tmp_path / "page.html").read_text("utf-8")
    drawn = compelled.equivalence_class([("a", "b")])
    assert {drawn.provenance, compelled.Beliefs([drawn]).provenance, compelled.pag(drawn).provenance} == {
        None
    }


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_no_text_of_a_cell_is_handed_on(tmp_path):
    numbers = np.random.default_rng(0).normal(size=(2, 200)).round(3)
    columns = {
        "stray": ["ask Quimby", "or Zeller", *numbers[0, 2:]],
        "lone": ["Quimby", *np.arange(199) % 4],
        "alike": ["Zeller", "zeller ", "other", "other"] * 50,
        "price": [f"${9876.5 + row % 40 * 7:.2f}" for row in range(200)],
    }
    pd.DataFrame(columns).to_csv(path := tmp_path / "table.csv", index=False)
    table = compelled.read_table(path)
    assert all(text in str(table) for text in ("Quimby", "Zeller", "9876"))
    for source in table, pickle.loads(pickle.dumps(table)), compelled.scores.Auto(table):
        learned = compelled.learn(source)
        assert "'stray'" in learned.provenance.warnings[0]
        compelled.write(learned, tmp_path / "learned.json")
        compelled.report(learned, tmp_path / "learned.html", table=table)
    for output in "command.json", "command.html":
        assert main(["learn", str(path), "-o", str(tmp_path / output)]) == 0
    for file in [*tmp_path.glob("*.json"), *tmp_path.glob("*.html")]:
        assert [text for text in ("Quimby", "eller", "$9876") if text in file.read_text("utf-8")] == []
