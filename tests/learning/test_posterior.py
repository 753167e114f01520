"""`posterior` against Equation 7 worked out over every DAG, and its refusals."""

import functools
import itertools
import math
import pickle
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

from compelled import (
    CompelledError,
    Dag,
    DataError,
    Knowledge,
    KnowledgeError,
    LimitError,
    UnknownNodeError,
    equivalence_class,
    posterior,
)
from compelled.scores import BIC, K2, BDeu, BGe

FIGURES = ("direct_cause", "compelled", "adjacent")


def measurements(nodes, rows=25):
    """So few rows leave many classes in play."""
    random = np.random.default_rng(1)
    weights = np.triu(random.uniform(-1, 1, (len(nodes), len(nodes))), 1)
    values = random.normal(size=(rows, len(nodes))) @ np.linalg.inv(np.eye(len(nodes)) - weights)
    return pd.DataFrame(values, columns=list(nodes))


def score_of(nodes):
    return BGe(measurements(nodes)) if len(nodes) == 4 else BDeu(measurements(nodes) > 0, 3)


@functools.cache
def all_classes(nodes):
    """Groups all DAGs by skeleton and v-structures (Theorem 1)."""
    dags = set()
    for order in itertools.permutations(nodes):
        pairs = list(itertools.combinations(order, 2))
        flags = itertools.product([False, True], repeat=len(pairs))
        dags.update(frozenset(itertools.compress(pairs, chosen)) for chosen in flags)
    classes = defaultdict(list)
    for dag in dags:
        skeleton = frozenset(map(frozenset, dag))
        colliding = [(x, y, z) for x, y in dag for z, w in dag if y == w and x < z]
        classes[skeleton, frozenset(v for v in colliding if frozenset(v[::2]) not in skeleton)].append(dag)
    return list(classes.values())


def agrees(dag, knowledge):
    tier = {node: number for number, nodes in enumerate(knowledge.tiers) for node in nodes}
    backwards = any(tier[x] > tier[y] for x, y in dag if x in tier and y in tier)
    return dag >= set(knowledge.required) and dag.isdisjoint(knowledge.forbidden) and not backwards


def equation_7(
    score, classes, knowledge=None, interpretation="causal", reversible=(), edge_odds=1, max_parents=9
):
    """Returns the figures of each pair, and the probability of each set of members."""
    assessed = {**dict(reversible), **{(y, x): 1 - p for (x, y), p in dict(reversible).items()}}
    local = functools.cache(score.local_score)
    knowledge = knowledge or Knowledge()
    weights = {}
    for dags in classes:
        members = frozenset(dag for dag in dags if agrees(dag, knowledge))
        parents = {node: frozenset(x for x, y in dags[0] if y == node) for node in score.variables}
        if members and max(map(len, parents.values())) <= max_parents:
            prior = edge_odds ** len(dags[0]) * (len(members) if interpretation == "causal" else 1)
            weights[members] = prior * math.exp(sum(itertools.starmap(local, parents.items())))
    total = sum(weights.values())
    figures = defaultdict(lambda: np.zeros(3))
    for members, weight in weights.items():
        for edge in next(iter(members)):
            for arrow in edge, edge[::-1]:
                share = sum(arrow in dag for dag in members) / len(members)
                cause = share if share in (0, 1) else assessed.get(arrow, share)
                figures[arrow] += weight / total * np.array([cause, share == 1, 1])
    return figures, {members: weight / total for members, weight in weights.items()}


def errors(beliefs, expected):
    """The largest error of each figure."""
    pairs = list(itertools.permutations(beliefs.nodes, 2))
    found = [[getattr(beliefs, figure)(*pair) for figure in FIGURES] for pair in pairs]
    return np.abs(np.array(found) - [expected[pair] for pair in pairs]).max(axis=0)


MIXED = Knowledge(required=[("c", "a")], forbidden=[("b", "d")], tiers=[["b"], ["a"]])
OPTIONS = [
    {},
    {"edge_odds": 0.2},
    {"max_parents": 1},
    {"max_parents": 0},
    {"knowledge": Knowledge(required=[("a", "b"), ("b", "c")])},
    {"knowledge": Knowledge(forbidden=[("a", "b"), ("b", "a"), ("c", "d")])},
    {"knowledge": Knowledge(tiers=[["d", "b"], ["a"]])},
    {"interpretation": "acausal"},
    {"interpretation": "acausal", "reversible": {("a", "b"): 0.9, ("d", "c"): 0, ("c", "d"): 1}},
    {"knowledge": MIXED, "edge_odds": 3, "max_parents": 2},
    {"knowledge": MIXED, "interpretation": "acausal", "reversible": {("c", "b"): 0.2}, "max_parents": 2},
]


@pytest.mark.parametrize("nodes", ["abcd", "abcde"])
@pytest.mark.parametrize("options", OPTIONS)
def test_every_figure_is_exact_up_to_five_variables(nodes, options):
    score = score_of(nodes)
    figures, probabilities = equation_7(score, all_classes(nodes), **options)
    beliefs = posterior(score, **options)
    assert errors(beliefs, figures).max() < 1e-10
    assert (beliefs.method, beliefs.max_parents) == ("exact", options.get("max_parents"))
    assert not any(beliefs.standard_errors.values())

    best = beliefs.classes(20)
    assert [p for _, p in best] == pytest.approx(sorted(probabilities.values(), reverse=True)[:20])
    for networks, probability in best:
        members = frozenset(frozenset(dag.edges) for dag in networks.members())
        assert probability == pytest.approx(probabilities[members])


@pytest.mark.parametrize("options", OPTIONS)
def test_hypotheses_are_weighed_over_their_distinct_classes_alone(options):
    score = score_of("abcd")
    classes = sorted(all_classes("abcd"), key=lambda dags: sorted(map(sorted, dags)))[::2]
    hypotheses = [sorted(dag) for dags in classes for dag in dags[:2]]
    beliefs = posterior(score, hypotheses=hypotheses, **options)
    assert errors(beliefs, equation_7(score, classes, **options)[0]).max() < 1e-10
    assert beliefs.method == "hypotheses"


@pytest.mark.parametrize("options", OPTIONS)
def test_markov_chains_honour_every_option(options):
    score = score_of("abcde")
    beliefs = posterior(score, method="mcmc", **options)
    assert errors(beliefs, equation_7(score, all_classes("abcde"), **options)[0]).max() < 0.035
    assert (beliefs.method, beliefs.candidates) == ("mcmc", None)


@pytest.mark.filterwarnings("ignore:Columns determine each other")
@pytest.mark.parametrize("options", OPTIONS)
def test_the_sum_over_subsets_honours_every_option(options):
    """A sixth variable that may have no edge changes no figure, but the classes are no longer listed."""
    table = measurements("abcde") > 0
    figures, _ = equation_7(BDeu(table, 3), all_classes("abcde"), **options)
    known = options.get("knowledge", Knowledge())
    apart = [pair for node in "abcde" for pair in ((node, "f"), ("f", node))]
    knowledge = Knowledge(required=known.required, forbidden=[*known.forbidden, *apart], tiers=known.tiers)
    beliefs = posterior(BDeu(table.assign(f=table.a), 3), **{**options, "knowledge": knowledge})

    claimed = np.array(list(beliefs.standard_errors.values()))
    assert np.all(errors(beliefs, figures) <= 4 * claimed + 1e-10)
    assert claimed.max() < 0.005
    assert list(claimed > 0) == ([True] * 3 if "interpretation" in options else [False, True, False])
    assert all(0 <= fixed <= cause <= adjacent <= 1 for _, _, cause, fixed, adjacent in beliefs._rows())


@pytest.fixture
def table_e():
    counts = {(0, 0): 45, (0, 1): 25, (1, 0): 25, (1, 1): 5}
    rows = [(p, q, "x" if row < count else "y") for (p, q), count in counts.items() for row in range(50)]
    return pd.DataFrame(rows, columns=["p", "q", "r"])


@pytest.mark.parametrize(
    ("interpretation", "expected"), [("causal", (0.594604, 0.369438)), ("acausal", (0.773942, 0.654282))]
)
def test_a_collider_has_its_known_probabilities(table_e, interpretation, expected):
    beliefs = posterior(BDeu(table_e, 1), interpretation=interpretation)
    assert (beliefs.direct_cause("p", "r"), beliefs.compelled("p", "r")) == pytest.approx(expected, abs=1e-6)


def test_a_table_gets_the_bayesian_score_of_its_kind(table_e):
    assert posterior(table_e)._rows() == posterior(BDeu(table_e))._rows()
    assert repr(posterior(table_e, max_parents=1)) == "<Beliefs: 3 nodes, exact, BDeu, at most 1 parent>"
    assert pickle.loads(pickle.dumps(posterior(measurements("ab")))).score == "BGe"


@pytest.mark.parametrize("method", ["exact", "mcmc"])
def test_one_variable_has_one_class(table_e, method):
    beliefs = posterior(table_e[["p"]], method=method)
    assert beliefs.classes() == [(equivalence_class(Dag(nodes=["p"])), 1)]


def test_scores_that_differ_by_billions_of_nats_are_summed():
    table = (measurements("abcdefg", 200) > 0).assign(count=10**9)
    beliefs = posterior(BIC(table, weights="count"))
    best, _ = beliefs.classes(1)[0]
    assert all(beliefs.adjacent(*edge) == pytest.approx(1) for edge in best.member().edges)


def test_a_log_prior_counts_among_hypotheses_only(table_e):
    score = BDeu(table_e, log_prior=lambda networks: -2.0 * len(networks.member().edges))
    hypotheses = [[("p", "r"), ("q", "r")], [("p", "r"), ("q", "r"), ("p", "q")]]
    expected = posterior(table_e, hypotheses=hypotheses, edge_odds=math.exp(-2)).adjacent("p", "q")
    assert posterior(score, hypotheses=hypotheses).adjacent("p", "q") == pytest.approx(expected)
    with pytest.raises(CompelledError, match="log_prior does not split"):
        posterior(score)
    with pytest.raises(CompelledError, match="every hypothesis a probability of 0"):
        posterior(BDeu(table_e, log_prior=lambda _: -math.inf), hypotheses=hypotheses)


ACAUSAL = {"interpretation": "acausal"}
COLLIDER = [("p", "r"), ("q", "r")]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"interpretation": "casual"}, CompelledError, "'causal' or 'acausal'"),
        ({"method": None}, TypeError, "method must be"),
        ({"reversible": {("p", "q"): 0.5}}, CompelledError, 'interpretation="acausal"'),
        ({**ACAUSAL, "reversible": {("p", "q"): 1.5}}, CompelledError, "'p' -> 'q' must be from 0 to 1"),
        ({**ACAUSAL, "reversible": {("p", "q"): 0.7, ("q", "p"): 0.7}}, CompelledError, "sum to 1"),
        ({**ACAUSAL, "reversible": {("p", "p"): 0.5}}, CompelledError, "self-loop"),
        ({**ACAUSAL, "reversible": {("p", "z"): 0.5}}, UnknownNodeError, "'z'"),
        ({**ACAUSAL, "reversible": {"pq": 0.5}}, TypeError, "pair"),
        ({**ACAUSAL, "reversible": 0.5}, TypeError, "must map"),
        ({"edge_odds": 0}, CompelledError, "above 0"),
        ({"edge_odds": math.nan}, CompelledError, "above 0"),
        ({"max_parents": -1}, CompelledError, "at least 0"),
        ({"draws": 5}, CompelledError, "at least 100"),
        ({"draws": 10**9}, LimitError, "at most 500,000"),
        ({"candidates": 2}, CompelledError, 'method="mcmc"'),
        ({"knowledge": Knowledge(required=COLLIDER), "max_parents": 1}, KnowledgeError, "2 parents of 'r'"),
        ({"knowledge": Knowledge(tiers=[["z"]])}, UnknownNodeError, "'z'"),
        ({"hypotheses": []}, CompelledError, "empty"),
        ({"hypotheses": Dag(COLLIDER)}, TypeError, "not one graph"),
        ({"hypotheses": [[("p", "z")]]}, UnknownNodeError, "'z'"),
        ({"hypotheses": [COLLIDER], "method": "mcmc"}, CompelledError, "weighed exactly"),
        ({"hypotheses": [COLLIDER], "max_parents": 1}, KnowledgeError, "'r' has 2 parents"),
        ({"hypotheses": [COLLIDER], "knowledge": Knowledge(forbidden=COLLIDER)}, KnowledgeError, "ruled out"),
    ],
)
def test_bad_options_are_refused_with_their_cause(table_e, options, error, message):
    with pytest.raises(error, match=message):
        posterior(table_e, **options)


def test_bad_sources_are_refused_with_their_cause(table_e):
    with pytest.raises(CompelledError, match="K2 is not score equivalent"):
        posterior(K2(table_e))
    with pytest.raises(DataError, match="'patient'"):
        posterior(table_e.assign(patient=range(200)))
    with pytest.raises(LimitError, match="exact sum over 30 variables needs too much memory"):
        posterior(measurements(range(30)), method="exact")
    with pytest.raises(LimitError, match="at most 20 candidates"):
        posterior(measurements(range(30)), candidates=29)
    with pytest.raises(LimitError, match="at most 1,000 variables"):
        posterior(BDeu(pd.DataFrame(np.eye(2, 1001, dtype=int))))
