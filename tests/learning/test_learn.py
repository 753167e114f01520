"""`learn` against brute force on few variables, and against the true network on many."""

import io
import itertools
import sys

import numpy as np
import pandas as pd
import pytest

import compelled
import networks
import oracles
from compelled import CompelledError, Dag, Knowledge, KnowledgeError, learn
from compelled._base import progress
from compelled.scores import AIC, BIC, K2, MDL2, BDe, BDeu, BGe, BICGauss

E = pd.DataFrame(
    [
        (p, q, r, count if r == "x" else 50 - count)
        for (p, q), count in zip(itertools.product((0, 1), repeat=2), (45, 25, 25, 5), strict=True)
        for r in "xy"
    ],
    columns=[*"pqr", "n"],
)
ROWS_OF_E = E.loc[E.index.repeat(E["n"]), list("pqr")]


def linear_model(nodes, rows, seed=0):
    """Returns a DAG of mean degree about 3, and rows drawn from it."""
    generator = np.random.default_rng(seed)
    present = np.triu(generator.random((nodes, nodes)) < 3 / nodes, 1)
    weights = present * generator.uniform(0.4, 1, present.shape) * generator.choice([-1, 1], present.shape)
    values = generator.normal(size=(rows, nodes)) @ np.linalg.inv(np.eye(nodes) - weights)
    table = pd.DataFrame(values)[generator.permutation(nodes).tolist()]
    return Dag(np.argwhere(present).tolist(), range(nodes)), table


def obeys(edges, knowledge, max_parents):
    tier = {node: number for number, nodes in enumerate(knowledge.tiers) for node in nodes}
    return (
        set(knowledge.required) <= set(edges)
        and not set(knowledge.forbidden) & set(edges)
        and all(tier[x] <= tier[y] for x, y in edges if x in tier and y in tier)
        and all(len(oracles.parents(edges, y)) <= max_parents for _, y in edges)
    )


@pytest.fixture(scope="module")
def child_rows():
    return networks.model("child").simulate(3000, seed=0, show_progress=False).sort_index(axis=1)


@pytest.mark.every_pgmpy
def test_the_collider_of_the_worked_example_is_found():
    for source in ROWS_OF_E, BIC(E, weights="n"):
        found = learn(source)
        assert set(found.compelled_edges) == {("p", "r"), ("q", "r")}
        assert BIC(ROWS_OF_E).score(found) == pytest.approx(-394.977, abs=1e-3)
        assert compelled.parameter_count(found) == 6


@pytest.mark.filterwarnings("ignore:At least . classes tie")
@pytest.mark.parametrize("max_parents", [0, 1, 3])
@pytest.mark.parametrize(
    "knowledge",
    [Knowledge(), Knowledge(tiers=[[3], [0, 1]]), Knowledge(required=[(2, 0)], forbidden=[(1, 3)])],
)
def test_on_few_variables_no_dag_scores_higher(knowledge, max_parents):
    numbers = linear_model(4, 200)[1]
    categorical = numbers > 0
    if knowledge.required and not max_parents:
        with pytest.raises(KnowledgeError, match="1 parent of 0, but max_parents is 0"):
            learn(numbers, knowledge, max_parents=0)
        return
    legal = [Dag(edges, range(4)) for edges in oracles.all_dags(4) if obeys(edges, knowledge, max_parents)]
    for score in AIC(categorical), BDeu(categorical), MDL2(categorical, c=1), BICGauss(numbers), BGe(numbers):
        found = learn(score, knowledge, max_parents=max_parents)
        assert score.score(found) == pytest.approx(max(map(score.score, legal)), rel=1e-10)
        assert all(obeys(member.edges, knowledge, max_parents) for member in found.members())


def test_parents_that_matter_only_together_are_found_on_few_variables():
    table = pd.DataFrame([(a, b, a ^ b) for a in (0, 1) for b in (0, 1)] * 50)
    with pytest.warns(compelled.CompelledWarning, match="3 classes tie"):
        assert len(learn(table).compelled_edges) == 2


def test_a_constant_column_stays_isolated_and_one_column_is_enough():
    with pytest.warns(compelled.CompelledWarning, match="'same' is constant"):
        assert learn(ROWS_OF_E.assign(same="a")).member().edges == learn(ROWS_OF_E).member().edges
    assert learn(ROWS_OF_E[["p"]]).nodes == ("p",)


def matches_or_beats(score, truth):
    return score.score(learn(score)) >= score.score(truth) - 1e-6


@pytest.mark.filterwarnings("ignore:At least . classes tie")
def test_a_discrete_network_is_nearly_always_matched_or_beaten():
    model, reached = networks.model("child"), []
    for seed in range(8):
        rows = model.simulate(3000, seed=seed, show_progress=False).sort_index(axis=1)
        counted = rows.astype(str).value_counts().rename("n").reset_index()
        reached += [matches_or_beats(s, model) for s in (BIC(rows), BDeu(rows, 1), BIC(counted, weights="n"))]
    assert reached.count(False) <= 3


def test_bde_can_be_searched():
    model = networks.model("asia")
    score = BDe(model.simulate(2000, seed=0, show_progress=False), model)
    assert score.score(learn(score)) >= score.score(model) - 1e-6


def test_a_gaussian_network_is_nearly_always_matched_or_beaten():
    reached = []
    for seed in range(20):
        truth, table = linear_model(40, 1000, seed)
        reached += [matches_or_beats(score, truth) for score in (BICGauss(table, penalty=2), BGe(table))]
    assert reached.count(False) <= 3


def test_knowledge_and_the_limit_on_parents_hold_on_many_variables():
    truth, table = linear_model(30, 500)
    knowledge = Knowledge(
        required=[(29, 12), (12, 0)], forbidden=truth.edges[:8], tiers=[range(10), range(20, 30)]
    )
    for member in learn(table, knowledge, max_parents=2).sample(20, seed=0):
        assert obeys(member.edges, knowledge, 2)


def test_the_result_depends_on_neither_threads_nor_the_kind_of_table(child_rows):
    for table in child_rows, linear_model(60, 300)[1]:
        assert len({learn(table, seed=3, n_jobs=jobs).member() for jobs in (1, 2, 5)}) == 1
    polars = pytest.importorskip("polars")
    assert learn(polars.DataFrame(child_rows.to_dict("list"))) == learn(child_rows)


def test_scores_that_cannot_rank_classes_are_refused():
    class Custom(BIC):
        def local_score(self, variable, parents):
            return 0.0

    with pytest.raises(CompelledError, match="K2 is not score equivalent"):
        learn(K2(ROWS_OF_E))
    with pytest.raises(CompelledError, match="log_prior"):
        learn(BDeu(ROWS_OF_E, log_prior=lambda _: 0.0))
    for source in Custom(ROWS_OF_E), BIC(ROWS_OF_E).to_pgmpy(), BIC:
        with pytest.raises(TypeError):
            learn(source)
    with pytest.raises(compelled.UnknownNodeError, match="'s'"):
        learn(ROWS_OF_E, Knowledge(forbidden=[("p", "s")]))


def test_a_bar_shows_when_asked_for_or_late_on_a_terminal(capsys, monkeypatch):
    learn(ROWS_OF_E)
    assert capsys.readouterr().err == ""
    learn(ROWS_OF_E, progress=True)
    assert "Searching: 100%" in capsys.readouterr().err

    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    for delay, shown in (3600, False), (0, True):
        monkeypatch.setattr(progress, "DELAY", delay)
        with progress.progress_bar(None, "Working") as report:
            report(1, 2)
        assert ("Working" in terminal.getvalue()) is shown
