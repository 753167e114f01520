"""Markov chains against exact sums, the warnings about draws, and control of long work."""

import itertools
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

from compelled import CompelledWarning, Knowledge, posterior
from compelled.scores import BDeu


def continuous(nodes, degree, rows):
    random = np.random.default_rng(nodes)
    present = np.triu(random.random((nodes, nodes)) < degree / (nodes - 1), 1)
    weights = present * random.uniform(0.4, 1.2, present.shape) * random.choice([-1, 1], present.shape)
    values = random.normal(size=(rows, nodes)) @ np.linalg.inv(np.eye(nodes) - weights)
    return pd.DataFrame(values[:, random.permutation(nodes)])


def categorical(nodes, degree, rows, seed=0):
    random = np.random.default_rng(nodes + 100 * seed)
    values = np.zeros((rows, nodes), dtype=int)
    for child in range(nodes):
        parents = np.flatnonzero(random.random(child) < degree / (nodes - 1))[:4]
        bounds = random.dirichlet([0.5] * 3, 3 ** len(parents)).cumsum(axis=1)[:, :2]
        configurations = values[:, parents] @ 3 ** np.arange(len(parents))
        values[:, child] = (random.random((rows, 1)) > bounds[configurations]).sum(axis=1)
    return pd.DataFrame(values[:, random.permutation(nodes)])


def largest_difference(a, b):
    pairs = list(itertools.permutations(b.nodes, 2))
    figures = ("direct_cause", "compelled", "adjacent")
    return max(
        abs(getattr(a, figure)(*pair) - getattr(b, figure)(*pair)) for figure in figures for pair in pairs
    )


@pytest.mark.parametrize(
    ("simulate", "shape"),
    [(categorical, (12, 4, 3000)), (continuous, (16, 5, 20_000))],
)
def test_default_chains_come_close_to_the_exact_sum(simulate, shape):
    table = simulate(*shape)
    sampled = posterior(table, method="mcmc")
    difference = largest_difference(sampled, posterior(table))
    assert difference < 0.05
    assert difference < 5 * max(sampled.standard_errors.values())


def test_a_large_network_of_separate_parts_keeps_the_beliefs_of_each():
    parts = [categorical(size, 3, 400).add_prefix(f"{size}.") for size in (8, 9, 10)]
    apart = [(x, y) for a, b in itertools.permutations(parts, 2) for x in a for y in b]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The Markov chains disagree")
        score = BDeu(pd.concat(parts, axis=1))
        whole = posterior(score, Knowledge(forbidden=apart), draws=4000, candidates=9)
    assert (whole.method, whole.candidates) == ("mcmc", 9)
    assert max(largest_difference(whole, posterior(BDeu(part))) for part in parts) < 0.07


def test_enough_candidates_lose_little_and_too_few_give_a_warning():
    unwarned = []
    for seed in range(4):
        table = categorical(12, 3, 1000, seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", CompelledWarning)
            sampled = posterior(table, method="mcmc", candidates=8)
        assert "at most 8 candidate parents" in repr(sampled)
        if not any("some likely arrows were left out" in str(warning.message) for warning in caught):
            unwarned.append(largest_difference(sampled, posterior(table)))
    assert len(unwarned) >= 2
    assert np.mean(unwarned) < 0.04
    with pytest.warns(CompelledWarning) as caught:
        posterior(table, method="mcmc", candidates=1, draws=2000)
    assert any("at most 1 candidate, and some likely arrows" in str(warning.message) for warning in caught)


def test_chains_that_are_too_short_to_agree_give_a_warning():
    with pytest.warns(CompelledWarning, match="chains disagree") as caught:
        beliefs = posterior(continuous(10, 3, 100), method="mcmc", draws=100)
    assert max(beliefs.standard_errors.values()) > 0.025
    assert caught[0].filename == __file__


def test_draws_that_all_fall_in_huge_classes_give_a_warning_when_reweighted():
    with pytest.warns(CompelledWarning, match="effective draw"):
        posterior(continuous(9, 8, 50), interpretation="acausal", edge_odds=1e30, draws=2000)


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
@pytest.mark.parametrize("options", [{}, {"method": "mcmc"}, {"method": "mcmc", "candidates": 5}])
def test_the_seed_alone_fixes_the_result(options):
    table = continuous(15, 3, 200)

    def result(seed, n_jobs):
        return posterior(table, seed=seed, n_jobs=n_jobs, draws=400, **options).__getstate__()

    assert result(1, 1) == result(1, 3) != result(2, 3)


def test_a_bar_is_shown_on_request_only(capsys):
    table = continuous(8, 2, 100)
    posterior(table)
    assert capsys.readouterr().err == ""
    posterior(table, progress=True)
    assert "Posterior: 100%" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore:Each node chose its parents")
def test_candidates_cover_every_orientation_of_an_exclusive_or():
    random = np.random.default_rng(0)
    values = random.integers(0, 2, (500, 12))
    values[:, 11] = values[:, 3] ^ values[:, 7] ^ (random.random(500) < 0.02)
    believe = partial(posterior, pd.DataFrame(values), max_parents=2, edge_odds=0.1)
    exact, sampled = believe(), believe(method="mcmc", candidates=4)
    for pair in itertools.combinations([3, 7, 11], 2):
        assert sampled.adjacent(*pair) == pytest.approx(exact.adjacent(*pair), abs=0.05)


@pytest.mark.filterwarnings("ignore:The weights are read as counts")
@pytest.mark.parametrize("weights", [None, 1, 0.37])
def test_terms_found_all_at_once_give_the_posterior_of_those_found_one_by_one(weights):
    """No node may have more than one parent either way, but only `max_parents` tells the score so."""
    table = categorical(12, 3, 700) if weights is None else categorical(12, 3, 700).assign(w=weights)
    score = BDeu(table, 2, weights=None if weights is None else "w")
    knowledge = Knowledge(forbidden=[(x, y) for x in range(12) for y in range(12) if x != (y + 5) % 12])
    together, apart = (
        posterior(score, knowledge, draws=100),
        posterior(score, knowledge, max_parents=1, draws=100),
    )
    for y in range(12):
        assert together.direct_cause((y + 5) % 12, y) == pytest.approx(
            apart.direct_cause((y + 5) % 12, y), abs=1e-9
        )


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
@pytest.mark.parametrize("known", [False, True])
def test_copies_share_their_arrows_unless_knowledge_tells_them_apart(known):
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.integers(0, 2, (3000, 4)), columns=["p", "q", "r", "noise"])
    table["sum"] = table.p + table.q + table.r + (random.random(3000) < 0.2)
    table["copy"] = 4 - table["sum"]
    knowledge = Knowledge(forbidden=[(x, "copy") for x in "pqr"] if known else [])
    believe = partial(posterior, BDeu(table, 1), knowledge, edge_odds=0.01)
    exact, sampled = believe(), believe(method="mcmc", candidates=4, draws=4000)
    assert exact.direct_cause("p", "sum") > 0.4
    assert largest_difference(sampled, exact) < 0.07
