"""Beliefs as JSON, and their picture as DOT."""

import itertools
import json
from pathlib import Path

import pandas as pd
import pytest

import compelled
from compelled import Beliefs, CompelledError, CompelledWarning, FormatError, Knowledge
from compelled._cli import main

ROOT = Path(__file__).parents[2]
LAWN = str(ROOT / "examples" / "lawn.csv")

pytestmark = pytest.mark.filterwarnings("ignore:The table has too few rows")


def rich_beliefs():
    """Has nodes of several types, narrowed classes, parts and an assessment."""
    rows = [(0, 0, 0)] * 6 + [(1, 1, 1)] * 5 + [(1, 1, 0), (0, 1, 1), (1, 0, 0)]
    return compelled.posterior(
        compelled.scores.BDeu(pd.DataFrame(rows, columns=["é", 1, ("t", 0)]), 1),
        Knowledge(forbidden=[("é", ("t", 0))]),
        interpretation="acausal",
        reversible={(1, ("t", 0)): 0.2},
        edge_odds={("é", 1): 3},
        max_parents=2,
    )


def answers(beliefs):
    pairs = list(itertools.permutations(beliefs.nodes, 2))
    figures = beliefs.direct_cause, beliefs.compelled, beliefs.adjacent, beliefs.cause
    return [figure(*pair) for figure in figures for pair in pairs]


@pytest.mark.parametrize("make", [rich_beliefs, lambda: compelled.posterior(LAWN), lambda: Beliefs([[]])])
def test_beliefs_read_back_whole(tmp_path, make):
    beliefs = make()
    compelled.write(beliefs, tmp_path / "beliefs.json.gz")
    copy = compelled.read(tmp_path / "beliefs.json.gz")
    assert (copy.nodes, str(copy), copy.standard_errors) == (
        beliefs.nodes,
        str(beliefs),
        beliefs.standard_errors,
    )
    assert (answers(copy), copy.classes(30)) == (answers(beliefs), beliefs.classes(30))
    assert copy.to_frame().equals(beliefs.to_frame())


def test_stored_beliefs_open_whole():
    stored, expected = compelled.read(ROOT / "tests" / "stored" / "beliefs-1.json"), rich_beliefs()
    assert (stored.nodes, repr(stored)) == (expected.nodes, repr(expected))
    assert answers(stored) == pytest.approx(answers(expected))
    assert dict(stored.classes(None)) == pytest.approx(dict(expected.classes(None)))


def edited(tmp_path, edit):
    path = tmp_path / "beliefs.json"
    compelled.write(Beliefs([[("p", "q"), ("q", "r")]]), path)
    document = json.loads(path.read_text())
    edit(document)
    path.write_text(json.dumps(document))
    return path


def test_a_file_without_classes_still_gives_the_figures_of_each_pair(tmp_path):
    beliefs = compelled.read(edited(tmp_path, lambda document: document.pop("classes")))
    assert beliefs.direct_cause("p", "q") == pytest.approx(1 / 3)
    with pytest.raises(CompelledError, match="no classes"):
        beliefs.cause("p", "r")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda d: d.pop("beliefs"), 'list under "beliefs"'),
        (lambda d: d["beliefs"].pop(), "do not add up"),
        (lambda d: d["beliefs"].append(d["beliefs"][0]), "repeats"),
        (lambda d: d["beliefs"][0].update(to="z"), "'z'"),
        (lambda d: d["beliefs"][0].update(adjacent=2), '"adjacent" from 0 to 1'),
        (lambda d: d.update(method=[]), '"method"'),
        (lambda d: d.update(max_parents="2"), "whole number"),
        (lambda d: d.update(standard_errors=None), "standard_errors"),
        (lambda d: d.update(classes=[]), "sum to 1"),
        (lambda d: d["classes"][0].update(edges=[0, 3]), "positions"),
        (lambda d: d["classes"][0].update(edges=[0, 1, 1, 0]), "cycle"),
        (lambda d: d["classes"][0].update(required=[0, 2]), "no edge"),
    ],
)
def test_a_damaged_file_is_refused_with_its_fault(tmp_path, edit, message):
    with pytest.raises(FormatError, match=message):
        compelled.read(edited(tmp_path, edit))


def test_beliefs_are_not_written_as_one_graph(tmp_path):
    with pytest.raises(FormatError, match="consensus"):
        compelled.write(rich_beliefs(), tmp_path / "beliefs.graphml")
    assert not list(tmp_path.iterdir())


def test_what_the_command_writes_reads_back_as_beliefs_or_with_a_warning(tmp_path, capsys):
    for name in "b.json", "b.dot":
        assert main(["learn", LAWN, "--beliefs", "--threshold", "0.9", "-o", str(tmp_path / name)]) == 0
    beliefs = compelled.read(tmp_path / "b.json")
    with pytest.warns(CompelledWarning, match="picture of beliefs"):
        picture = compelled.read(tmp_path / "b.dot")
    likely = beliefs.consensus(0.9)
    assert sum(map(len, picture._edges_by_kind())) == len(likely.directed) + len(likely.undirected)
    assert main(["label", str(tmp_path / "b.json")]) == 2
    assert "holds beliefs" in capsys.readouterr().err


def test_the_commands_threshold_thins_its_table_and_must_be_a_probability(capsys):
    def lines(*options):
        assert main(["learn", LAWN, "--beliefs", *options]) == 0
        return capsys.readouterr().out.splitlines()

    assert len(lines("--threshold", "0.8")) < len(lines()) < len(lines("--threshold", "0"))
    with pytest.raises(SystemExit):
        main(["learn", LAWN, "--beliefs", "--threshold", "80"])
    assert "from 0 to 1, found '80'" in capsys.readouterr().err


def test_beliefs_are_not_taken_for_one_network(tmp_path):
    beliefs = Beliefs([[("p", "r"), ("q", "r")]])
    beliefs.to_frame().head(2).to_csv(tmp_path / "beliefs.csv", index=False)
    with pytest.warns(CompelledWarning, match="table of beliefs"):
        compelled.read(tmp_path / "beliefs.csv")
    with pytest.raises(TypeError, match=r"consensus\(\)"):
        compelled.compare([("p", "r")], beliefs)


def test_an_array_of_odds_is_refused_by_name():
    with pytest.raises(TypeError, match="edge_odds must be a number"):
        compelled.posterior(compelled.scores.BIC(LAWN), edge_odds=pd.Series([1.0, 2.0]).to_numpy())
