"""`compelled check`, and where the command puts warnings."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from compelled._cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
DATA = str(EXAMPLES / "lawn.csv")


@pytest.fixture
def chain(tmp_path):
    path = tmp_path / "chain.dot"
    path.write_text("digraph { Rain -> wet_grass -> sprinkler }")
    return str(path)


def test_a_network_that_fits_exits_with_0(capsys):
    assert main(["check", str(EXAMPLES / "lawn.bif"), DATA, "--level", "0.01"]) == 0
    assert capsys.readouterr().out.startswith("The data does not contradict the graph")


def test_a_finding_exits_with_1_in_every_format(chain, capsys):
    outputs = {}
    for format in ("table", "csv", "json"):
        assert main(["check", chain, DATA, "--format", format, "--level", "0.01"]) == 1
        outputs[format] = capsys.readouterr().out
    (row,), document = csv.DictReader(io.StringIO(outputs["csv"])), json.loads(outputs["json"])
    (finding,) = document["findings"]
    assert (document["holds"], document["level"], document["rows"]) == (False, 0.01, 1000)
    assert (finding["columns"], finding["p_value"]) == (row["columns"].split("; "), float(row["p_value"]))
    assert finding["message"] == row["message"]
    assert row["message"] in " ".join(outputs["table"].split())


def test_knowledge_is_held_against_the_learned_arrows(tmp_path, capsys):
    (tmp_path / "known.json").write_text('{"forbidden": [["rain", "wet_grass"]]}')
    assert main(["check", str(EXAMPLES / "lawn.bif"), DATA, "--knowledge", str(tmp_path / "known.json")]) == 1
    assert "against it: 'rain' -> 'wet_grass'" in " ".join(capsys.readouterr().out.split())


def test_bad_input_exits_with_2(chain, capsys):
    assert main(["check", chain, DATA, "--level", "5"]) == 2
    assert "level" in capsys.readouterr().err
    Path(chain).write_text("digraph { rain -> mud }")
    assert main(["check", chain, DATA]) == 2
    assert "lawn.csv has no column for 'mud'" in capsys.readouterr().err


def test_warnings_come_under_the_answer():
    walks = pd.DataFrame(np.random.default_rng(0).normal(size=(500, 3)).cumsum(0), columns=list("abc"))
    command = [sys.executable, "-m", "compelled", "learn", "-"]
    result = subprocess.run(
        command, input=walks.to_csv(index=False), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    *answer, last = result.stdout.splitlines()
    assert last.startswith("compelled: warning: Rows seem to depend on each other")
    assert answer
    assert not any("warning" in line for line in answer)
