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
    assert provenance(stored.given(Knowledge(required=[("clouds", "rain")]))) is None


@pytest.mark.parametrize("change", [{"rows": "many"}, {"columns": [1]}, {"warnings": [1]}, {"seed": None}])
def test_a_damaged_record_is_named(change, tmp_path):
    document = json.loads(STORED.read_text("utf-8"))
    document["provenance"] |= change
    (tmp_path / "damaged.json").write_text(json.dumps(document))
    with pytest.raises(compelled.FormatError, match='"provenance" has no valid'):
        compelled.read(tmp_path / "damaged.json")
