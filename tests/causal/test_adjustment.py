"""Adjustment sets and linear effects, against the paths and the equations of each member."""

import functools
import itertools
from collections import defaultdict

import numpy as np
import pytest
from narrowed import chordal_classes, small_classes

import compelled
import oracles
from compelled import Table, effect_size, equivalence_class
from oracles import arrows

CLASSES = [*small_classes(), *chordal_classes(1, 7)]


def true_covariance(member, n, generator):
    weights = np.zeros((n, n))
    for x, y in sorted(member):
        weights[y, x] = generator.uniform(0.5, 1.5) * generator.choice([-1, 1])
    mixing = np.linalg.inv(np.eye(n) - weights)
    return mixing @ np.diag(generator.uniform(0.5, 1.5, n)) @ mixing.T


def total_effects(member, covariance):
    """[y, x] sums the products along all paths, with the coefficients that this member would have."""
    n = len(covariance)
    weights = np.zeros((n, n))
    for y in range(n):
        parents = sorted(oracles.parents(member, y))
        weights[y, parents] = np.linalg.solve(covariance[np.ix_(parents, parents)], covariance[parents, y])
    return np.linalg.inv(np.eye(n) - weights)


@functools.cache
def is_valid(member, x, y, given):
    """The adjustment criterion: nothing at or after a causal node, and every other path is blocked."""

    def after(node):
        return oracles.descendants(member, node) | {node}

    causal = {node for node in after(x) - {x} if y in after(node)}
    if any(after(node) & given for node in causal):
        return False
    edges = {(a, b) for a, b in member if a != x or b not in causal}
    paths = [[x]]
    for path in paths:
        for node in {z for edge in edges if path[-1] in edge for z in edge} - set(path):
            collider = len(path) > 1 and {(path[-2], path[-1]), (node, path[-1])} <= edges
            opened = (oracles.descendants(edges, path[-1]) | {path[-1]}) & given
            if opened if collider else path[-1] not in given:
                paths.append([*path, node])
    return all(path[-1] != y for path in paths)


def valid_sets(members, x, y, usable):
    if not all(y in oracles.descendants(member, x) for member in members):
        return []
    others = sorted(set(usable) - {x, y})
    sets = (frozenset(s) for size in range(len(others) + 1) for s in itertools.combinations(others, size))
    return [given for given in sets if all(is_valid(member, x, y, given) for member in members)]


def variance(covariance, x, y, given):
    """That of the coefficient of x, for one row."""
    left = [np.linalg.inv(covariance[np.ix_(s, s)])[0, 0] for s in ([y, x, *given], [x, *given])]
    return left[1] / left[0]


def test_the_adjustment_set_is_the_most_efficient_of_those_valid_in_every_member():
    generator = np.random.default_rng(0)
    for networks, members in CLASSES:
        covariance = true_covariance(members[0], len(networks.nodes), generator)
        for x, y in itertools.permutations(networks.nodes, 2):
            valid, found = valid_sets(members, x, y, networks.nodes), networks.adjustment_set(x, y)
            assert found in valid if valid else found is None
            for other in valid:
                assert variance(covariance, x, y, found) <= variance(covariance, x, y, other) * (1 + 1e-9)


def test_effects_from_the_true_covariance_are_those_of_the_members():
    generator = np.random.default_rng(1)
    for networks, members in CLASSES:
        covariance = true_covariance(members[0], len(networks.nodes), generator)
        table = Table.from_covariance(covariance, 1000)
        effects = np.array([total_effects(member, covariance) for member in members])
        for x, y in generator.permutation(list(itertools.permutations(networks.nodes, 2)))[:3].tolist():
            effect, true = effect_size(networks, x, y, table), effects[:, y, x]
            assert (effect.low, effect.mean, effect.high) == pytest.approx(
                (true.min(), true.mean(), true.max()), abs=1e-8
            )
            assert effect.identified == (np.ptp(true) < 1e-8)
            shares = defaultdict(float)
            for _, share, estimate, _ in effect._adjustments:
                shares[np.abs(true - estimate).round(7).argmin()] += share
            assert shares == pytest.approx({i: np.mean(np.abs(true - true[i]) < 1e-7) for i in shares})


def test_a_node_without_a_column_is_adjusted_for_by_others_if_any_will_do():
    generator = np.random.default_rng(2)
    for networks, members in small_classes()[::3]:
        covariance = true_covariance(members[0], 5, generator)
        effects = np.array([total_effects(member, covariance) for member in members])
        for x, y in itertools.permutations(range(5), 2):
            for absent in networks.adjustment_set(x, y) or ():
                kept = [node for node in range(5) if node != absent]
                table = Table.from_covariance(covariance[np.ix_(kept, kept)], 100, kept)
                if valid := valid_sets(members, x, y, kept):
                    effect = effect_size(networks, x, y, table)
                    assert frozenset(effect._adjustments[0][0]) in valid
                    assert effect.mean == pytest.approx(effects[0, y, x])
                else:
                    with pytest.raises(compelled.DataError, match=f"no column {absent}"):
                        effect_size(networks, x, y, table)


@pytest.mark.filterwarnings("ignore:.*latent")
def test_no_latent_node_is_adjusted_for():
    for networks, members in small_classes():
        for latent in range(5):
            dag = compelled.Dag(networks.member(), latents=[latent])
            known = equivalence_class(dag).given(compelled.Knowledge(required=networks.compelled_edges))
            for x, y in itertools.permutations(set(range(5)) - {latent}, 2):
                valid, found = valid_sets(members, x, y, set(range(5)) - {latent}), known.adjustment_set(x, y)
                assert found in valid if valid else found is None


@pytest.mark.filterwarnings("ignore:.*latent")
def test_an_effect_that_needs_a_latent_node_is_refused_even_with_its_column():
    table = Table.from_covariance(np.eye(4) + 1, 100, list("uwxy"))
    blocked = compelled.extensions(compelled.Dag(arrows("uw wx uy xy"), latents=["u"]))
    assert effect_size(blocked, "x", "y", table).to_frame()["adjust_for"].tolist() == [{"w"}]
    with pytest.raises(compelled.DataError, match="'u' is latent"):
        effect_size(blocked, "w", "y", table)


def test_an_instrument_is_not_adjusted_for():
    networks = equivalence_class(arrows("ax bx xy ay"))
    assert networks.adjustment_set("x", "y") == {"a"}
    assert networks.adjustment_set("y", "x") is None
    with pytest.raises(compelled.CompelledError, match="both 'x'"):
        networks.adjustment_set("x", "x")


def test_a_huge_clique_is_past_the_limit_only_where_it_bears_on_the_effect():
    clique = list(itertools.combinations(range(18), 2))
    table = Table.from_covariance(np.eye(20) + 1, 100)
    networks = equivalence_class([*clique, (0, 19), (18, 19)])
    assert effect_size(networks, 18, 19, table).identified
    assert len(effect_size(networks, 0, 19, table).to_frame()) == 1
    with pytest.raises(compelled.LimitError, match="16,384"):
        effect_size(networks, 0, 1, table)
