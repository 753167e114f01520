"""The beliefs in the printed answer of `compelled learn`."""

import re

import numpy as np
import pandas as pd
import pytest
from test_cli import run  # noqa: F401

import compelled
from compelled._cli import doubts

# ruff: noqa: F811 (the fixture `run` is imported)


def collider(product, lost=0):
    a, b, noise = np.random.default_rng(0).normal(size=(3, 5000))
    frame = pd.DataFrame({"a": a, "b": b, "c": a + b + product * a * b + noise})
    return frame.assign(a=frame["a"].iloc[lost:]).to_csv(index=False)


def test_each_edge_has_its_belief_and_basis(run):
    printed = run("learn t.csv", **{"t.csv": collider(0)})
    belief = compelled.posterior("t.csv").direct_cause("a", "c")
    (shown,) = re.findall(r"(?m)^a +c +compelled +100% +>?(\d+)% +independences$", printed)
    assert int(shown) == pytest.approx(100 * belief, abs=1)
    assert "doubted" not in printed
    assert re.search(r"(?m)^a +c +compelled .* knowledge$", run("learn t.csv --root a --counts"))
    assert re.search(r"(?m)^a +c .* independences$", run("learn t.csv --beliefs"))


def test_a_compelled_arrow_that_the_beliefs_doubt_is_marked(run):
    # The model fits badly, and a column with missing values tends to come late.
    printed = run("learn t.csv", **{"t.csv": collider(1, lost=2000)})
    assert re.search(r"(?m)^a +c +compelled .*, for the reverse +\(doubted\)$", printed)


def test_no_posterior_is_computed_for_programs_named_scores_or_wide_tables(run, monkeypatch):
    monkeypatch.setattr(compelled, "posterior", lambda *_, **__: pytest.fail("A posterior was computed."))
    for options in ("--format csv", "--format json", "--score bic"):
        assert "basis" not in run(f"learn lawn.csv {options}")
    monkeypatch.setattr(doubts, "MAX_VARIABLES", 6)
    assert "basis" not in run("learn lawn.csv")
