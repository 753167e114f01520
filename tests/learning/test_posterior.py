"""`posterior` against Equation 7 worked out over every DAG, and its refusals."""

import functools
import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from all_dags import all_classes, equation_7, errors, path_probabilities

from compelled import (
    CompelledError,
    CompelledWarning,
    Dag,
    Knowledge,
    KnowledgeError,
    LimitError,
    Table,
    UnknownNodeError,
    equivalence_class,
    posterior,
)
from compelled.scores import BIC, K2, BDeu, BGe


def measurements(nodes, rows=25):
    """So few rows leave many classes in play."""
    random = np.random.default_rng(1)
    weights = np.triu(random.uniform(-1, 1, (len(nodes), len(nodes))), 1)
    values = random.normal(size=(rows, len(nodes))) @ np.linalg.inv(np.eye(len(nodes)) - weights)
    return pd.DataFrame(values, columns=list(nodes))


def score_of(nodes):
    return BGe(measurements(nodes)) if len(nodes) == 4 else BDeu(measurements(nodes) > 0, 3)


MIXED = Knowledge(required=[("c", "a")], forbidden=[("b", "d")], tiers=[["b"], ["a"]])
ODDS = {("a", "b"): 6, ("c", "b"): 0.2, ("c", "d"): 3, ("d", "c"): 3, ("d", "a"): 0}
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
    {"edge_odds": ODDS},
    {"edge_odds": ODDS, "knowledge": MIXED, "interpretation": "acausal"},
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


EVERY_ARROW = {pair: 1.2**at for at, pair in enumerate(itertools.permutations("abcd", 2))}


@pytest.mark.parametrize("nodes", ["abcd", "abcde"])
@pytest.mark.parametrize(
    "options",
    [{}, {"knowledge": MIXED}, {"edge_odds": ODDS, "interpretation": "acausal"}, {"edge_odds": EVERY_ARROW}],
)
def test_the_probability_of_a_path_is_that_of_the_dags_which_have_one(nodes, options):
    score = score_of(nodes)
    expected, beliefs = path_probabilities(score, all_classes(nodes), **options), posterior(score, **options)
    for pair in itertools.product(nodes, repeat=2):
        assert beliefs.cause(*pair) == pytest.approx(expected[pair], abs=1e-10)


def test_an_assessment_carries_along_a_path():
    options = {"interpretation": "acausal", "reversible": {("a", "b"): 0.1}}
    beliefs = posterior(score_of("abc"), hypotheses=[[("a", "b"), ("b", "c")]], **options)
    assert (beliefs.cause("a", "b"), beliefs.cause("a", "c")) == pytest.approx((0.1, 0.1))


@pytest.mark.parametrize("method", ["exact", "mcmc"])
@pytest.mark.filterwarnings("ignore:The table has too few rows")
def test_without_evidence_the_odds_of_each_arrow_are_its_prior(method):
    score = BDeu(pd.DataFrame({"a": [0], "b": [0]}), state_names={"a": [0, 1], "b": [0, 1]})
    beliefs = posterior(score, edge_odds={("a", "b"): 3, ("b", "a"): 1}, method=method)
    found = beliefs.direct_cause("a", "b"), beliefs.direct_cause("b", "a"), beliefs.compelled("a", "b")
    assert found == pytest.approx((3 / 5, 1 / 5, 0), abs=1e-12 if method == "exact" else 0.03)
    assert [networks.size() for networks, _ in beliefs.classes()] == [2, 1]


TARGETS = {"none": [], "one": ["b"], "two": ["a", "d"]}


def experiments(table):
    return BDeu(
        Table(table.assign(set=(list(TARGETS) * 9)[: len(table)]), experiment="set", targets=TARGETS), 3
    )


@pytest.mark.parametrize(
    "options", [{}, {"edge_odds": ODDS, "knowledge": MIXED}, {"interpretation": "acausal"}]
)
@pytest.mark.filterwarnings("ignore:Columns determine each other")
@pytest.mark.filterwarnings("ignore:Fewer than 10 rows set")
def test_every_method_weighs_interventional_classes(options):
    table = measurements("abcd") > 0
    score, classes = experiments(table), all_classes("abcd")
    figures, probabilities = equation_7(score, classes, experiments=TARGETS.values(), **options)
    listed = posterior(score, **options)
    assert errors(listed, figures).max() < 1e-10
    for networks, probability in listed.classes(20):
        members = frozenset(frozenset(dag.edges) for dag in networks.members())
        assert probability == pytest.approx(probabilities[members])

    whole = [equivalence_class(sorted(dags[0])) for dags in classes]
    assert errors(posterior(score, hypotheses=whole, **options), figures).max() < 1e-10
    assert errors(posterior(score, method="mcmc", **options), figures).max() < 0.035

    # Variables that may have no edge change no figure, but call for the sum over subsets, or for candidates.
    known = options.get("knowledge", Knowledge())
    apart = [pair for pair in itertools.permutations("abcdef", 2) if {"e", "f"} & set(pair)]
    knowledge = Knowledge(required=known.required, forbidden=[*known.forbidden, *apart], tiers=known.tiers)
    wider = functools.partial(posterior, experiments(table.assign(e=table.a, f=table.b)))
    assert errors(wider(**{**options, "knowledge": knowledge}), figures).max() < 0.015
    assert (
        errors(wider(**{**options, "knowledge": knowledge}, method="mcmc", candidates=3), figures).max()
        < 0.035
    )


@pytest.mark.filterwarnings("ignore:Fewer than 10 rows set")
def test_with_experiments_a_dag_stands_for_its_interventional_class():
    chain = [("a", "b"), ("c", "d")]
    beliefs = posterior(experiments(measurements("abcd") > 0), hypotheses=[chain])
    assert [set(networks.compelled_edges) for networks, _ in beliefs.classes()] == [set(chain)]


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


def test_a_table_gets_a_fitted_prior_and_says_so(table_e):
    fitted, given = posterior(table_e), posterior(table_e, edge_odds=1, max_parents=1)
    assert "BDeu with an equivalent sample size" in str(fitted)
    assert "edge odds of" in str(pickle.loads(pickle.dumps(fitted)))
    assert "edge odds" not in str(given)
    assert repr(given) == "<Beliefs: 3 nodes, exact, Auto, at most 1 parent>"
    assert posterior(BDeu(table_e))._rows() == posterior(BDeu(table_e), edge_odds=1)._rows()


@pytest.mark.parametrize("method", ["exact", "mcmc"])
def test_one_variable_has_one_class(table_e, method):
    beliefs = posterior(table_e[["p"]], method=method)
    assert beliefs.classes() == [(equivalence_class(Dag(nodes=["p"])), 1)]


def test_scores_that_differ_by_billions_of_nats_are_summed():
    table = (measurements("abcdefg", 200) > 0).assign(count=10**9)
    with pytest.warns(CompelledWarning, match="do not look like counts"):
        beliefs = posterior(BIC(table, weights="count"))
    best, _ = beliefs.classes(1)[0]
    assert all(beliefs.adjacent(*edge) == pytest.approx(1) for edge in best.member().edges)


def test_a_log_prior_counts_among_hypotheses_only(table_e):
    score = BDeu(table_e, log_prior=lambda networks: -2.0 * len(networks.member().edges))
    hypotheses = [[("p", "r"), ("q", "r")], [("p", "r"), ("q", "r"), ("p", "q")]]
    expected = posterior(BDeu(table_e), hypotheses=hypotheses, edge_odds=math.exp(-2)).adjacent("p", "q")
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
        ({"edge_odds": {("p", "q"): -2}}, CompelledError, "'p' -> 'q' must be at least 0 .* not -2"),
        ({"edge_odds": {("p", "q"): math.inf}}, CompelledError, "finite .* not inf"),
        ({"edge_odds": {("p", "q"): math.nan}}, CompelledError, "not nan"),
        ({"edge_odds": {("p", "q"): "3"}}, TypeError, "must be a number"),
        ({"edge_odds": {("p", "z"): 2}}, UnknownNodeError, "'z'"),
        ({"edge_odds": {("p", "p"): 2}}, CompelledError, "self-loop"),
        ({"edge_odds": {"pq": 2}}, TypeError, "pair"),
        ({"edge_odds": {("p", "r"): 0}, "knowledge": Knowledge(required=COLLIDER)}, KnowledgeError, "of 0"),
        ({**ACAUSAL, "edge_odds": {("p", "q"): 2}, "reversible": {("q", "p"): 1}}, CompelledError, "twice"),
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
    with pytest.raises(LimitError, match="exact sum over 30 variables needs too much memory"):
        posterior(BGe(measurements(range(30))), method="exact")
    with pytest.raises(LimitError, match="at most 20 candidates"):
        posterior(BGe(measurements(range(30))), candidates=29)
    with pytest.raises(LimitError, match="at most 1,000 variables"):
        posterior(BDeu(pd.DataFrame(np.eye(2, 1001, dtype=int))))
