"""The posterior over causal orders, its prior, and what each direction rests on."""

import itertools
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import compelled
import simulate
from compelled import Beliefs, CompelledError, Knowledge, Table, UnknownNodeError, posterior
from compelled._pictures.draw import diagram_of
from compelled._posterior import earliness
from compelled.scores import Auto, BICGauss
from oracles import arrows


def noise(columns, rows=2000, seed=0):
    return np.random.default_rng(seed).normal(size=(columns, rows))


def misfitting(rows=5000):
    """a -> c <- b, with a product that the model lacks, and c -> d -> e, whose last edge is faint."""
    a, b, *rest = noise(5, rows)
    c = a + b + a * b + 0.5 * rest[0]
    d = c + rest[1]
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d, "e": 0.07 * d + rest[2]})


def chain(rows=2000):
    x, y, z = noise(3, rows)
    return pd.DataFrame({"x": x, "y": x + y, "z": x + y + z})


def features(table):
    data = Auto(table)._modelled
    return pd.DataFrame(earliness.features(data), data.names, list(earliness.WEIGHTS))


def bases(beliefs):
    rows = beliefs.to_frame().query("adjacent > 0.5")
    return {
        x + y: basis for x, y, basis in zip(rows["from"], rows["to"], rows["basis"], strict=True) if x < y
    }


@pytest.mark.parametrize("method", ["exact", "mcmc"])
def test_beliefs_are_a_sum_over_all_orders(method):
    score = BICGauss(simulate.gaussian(4, 2, 40, 0).frame)
    early = dict(zip(score.variables, [1.5, 0, -1, 0.3], strict=True))
    sums, total = dict.fromkeys(itertools.permutations(early, 2), 0.0), 0.0
    for order in itertools.permutations(early):
        prior = math.prod(
            math.exp(early[y]) / sum(math.exp(early[z]) for z in order[i:]) for i, y in enumerate(order)
        )
        pairs = list(itertools.combinations(order, 2))
        for kept in itertools.product([False, True], repeat=len(pairs)):
            edges = list(itertools.compress(pairs, kept))
            weight = prior * math.exp(score.score(compelled.Dag(edges, order)))
            total += weight
            sums.update({edge: sums[edge] + weight for edge in edges})
    beliefs = posterior(score, order_prior=early, method=method)
    found = {edge: beliefs.direct_cause(*edge) * total for edge in sums}
    assert found == pytest.approx(sums, abs=total * (1e-9 if method == "exact" else 0.04))


def test_misfit_flattens_directions_and_keeps_edges():
    frame = misfitting()
    flat, over_dags = posterior(frame, order_prior={}), posterior(frame, order_prior=False)
    assert "evidence for directions weighed by" in str(flat)
    assert over_dags.direct_cause("a", "c") > 0.9 > 0.7 > flat.direct_cause("a", "c")
    for beliefs in (flat, over_dags, posterior(frame)):
        assert beliefs.adjacent("a", "c") > 0.99
        assert beliefs.adjacent("d", "e") + beliefs.adjacent("c", "e") > 0.95


@pytest.mark.parametrize("method", ["exact", "mcmc"])
@pytest.mark.parametrize(
    "known",
    [
        {"forbidden": arrows("dc")},
        {"roots": ["c"]},
        {"leaves": ["d"]},
        {"tiers": [["c"], ["d"]]},
        {"required": arrows("cd")},
    ],
)
def test_knowledge_outweighs_a_contrary_prior_however_bad_the_fit(known, method):
    beliefs = posterior(misfitting(), Knowledge(**known), order_prior={"d": 8}, method=method)
    assert beliefs.direct_cause("c", "d") > 0.99
    assert beliefs.explain("d", "c").basis == "knowledge"


@pytest.mark.parametrize("method", ["exact", "mcmc"])
def test_an_experiment_outweighs_a_contrary_prior_however_bad_the_fit(method):
    frame, was_set = misfitting(), np.arange(5000) % 2 == 0
    frame["d"] = np.where(was_set, 2 * noise(1, 5000, 1)[0], frame["d"])
    table = Table(frame.drop(columns="e").assign(set=np.where(was_set, "d", None)), experiment="set")
    beliefs = posterior(table, order_prior={"d": 8}, method=method)
    assert "evidence for directions weighed by" in str(beliefs)
    assert beliefs.direct_cause("c", "d") > 0.99
    assert beliefs.explain("c", "d").basis in ("experiment", "independences")


def test_good_evidence_outweighs_the_prior():
    a, b, c = noise(3)
    beliefs = posterior(pd.DataFrame({"a": a, "b": b, "c": a + b + c}), order_prior={"c": 1})
    assert bases(beliefs) == {"ac": "independences", "bc": "independences"}


def test_a_randomised_treatment_is_guessed_to_precede_an_outcome_with_lost_follow_up():
    treated = np.arange(2000) % 2
    frame = pd.DataFrame({"outcome": treated + noise(1)[0], "arm": treated}).sample(frac=1, random_state=0)
    frame.iloc[:600, 0] = np.nan
    beliefs = posterior(frame)
    found = beliefs.explain("outcome", "arm")
    assert (found.arrow, found.basis, beliefs.compelled("arm", "outcome")) == (("arm", "outcome"), "prior", 0)
    assert "a guess from how such columns usually behave" in str(found)
    assert "compel" not in str(found)
    assert beliefs.cause("arm", "outcome") == pytest.approx(found.direction)
    assert beliefs.consensus().directed == ()
    assert diagram_of(beliefs).edges[0][2]["style"] == "dashed"
    assert posterior(frame, order_prior=False).explain("arm", "outcome").basis == "open"


def test_each_basis_survives_storage(tmp_path):
    # The noise is made orthogonal, so that chance adds no edge.
    u, v, w, x, y, z, p, q, r, s, t = np.linalg.qr(noise(11).T)[0].T
    was_set = np.arange(2000) % 2 == 0
    columns = {
        "a": u,
        "b": v,
        "c": u + v + w,
        "k": x,
        "l": x + y,
        "m": x + y + z,
        "p": p,
        "q": p + q,
        "s": r,
        "t": r + s,
        "u": r + s + t,
    }
    table = Table(pd.DataFrame(columns).assign(set=np.where(was_set, "s", None)), experiment="set")
    right = {
        "ac": "independences",
        "bc": "independences",
        "kl": "knowledge",
        "lm": "knowledge",
        "pq": "open",
        "st": "experiment",
        "tu": "experiment",
    }
    known = Knowledge(required=arrows("kl"))
    beliefs = posterior(table, known, order_prior={}, edge_odds=0.01)
    compelled.write(beliefs, tmp_path / "beliefs.json")
    for found in (beliefs, compelled.read(tmp_path / "beliefs.json"), pickle.loads(pickle.dumps(beliefs))):
        assert bases(found) == right
        assert "Your knowledge requires it" in str(found.explain("l", "k"))
    assert bases(posterior(table, known, order_prior=False, edge_odds=0.01)) == right
    assert bases(compelled.bootstrap(BICGauss(table, penalty=4), known, resamples=10)) == right


def test_stored_beliefs_over_orders_open_whole():
    stored = compelled.read(Path(__file__).parents[1] / "stored" / "directions-1.json")
    assert bases(stored) == {"ab": "knowledge", "cd": "experiment"}
    assert stored.cause("c", "d") == pytest.approx(1)


def test_a_stated_arrow_rests_on_knowledge_though_it_is_compelled_anyway():
    a, b, c = noise(3)
    beliefs = posterior(
        pd.DataFrame({"a": a, "b": b, "c": a + b + c}), Knowledge(forbidden=arrows("ca")), order_prior={}
    )
    assert bases(beliefs) == {"ac": "knowledge", "bc": "independences"}


def test_counting_members_is_a_prior_too():
    assert set(bases(Beliefs([arrows("ab ac ad")])).values()) == {"open"}
    assert set(bases(Beliefs([arrows("ab ac ad ae")])).values()) == {"prior"}
    apart = Beliefs([arrows("ab ac")]).explain("b", "c")
    assert (apart.adjacent, apart.basis, len(str(apart).splitlines())) == (0, "open", 1)


def test_features_are_as_defined():
    x, y = noise(2, 400)
    frame = pd.DataFrame(
        {"x": x, "y": np.where(np.arange(400) < 100, np.nan, x + y), "arm": np.arange(400) % 2, "rare": x > 1}
    )
    found = features(frame)
    assert found["balanced"].tolist() == [0, 0, 1, 0]
    assert found["binary"].tolist() == [0, 0, 1, 1]
    assert found["missing"].tolist() == [0, 0.5, 0, 0]
    assert np.exp(found["values"]).tolist() == pytest.approx([200, 200, 2, 2])
    whole = frame.drop(columns="y")
    right = (abs(stats.spearmanr(whole.astype(float)).statistic).sum(axis=1) - 1) / 2
    assert features(whole)["correlation"].tolist() == pytest.approx(right)


@pytest.mark.parametrize("seed", range(3))
def test_the_prior_ignores_names_units_order_and_how_rows_are_counted(seed):
    frame = simulate.with_missing(simulate.mixed(6, 2, 500, seed), 0.1).frame.round(1)
    right = features(frame).to_numpy()
    scaled = frame.apply(lambda column: column * 7.3 if column.dtype == float else column)
    changed = scaled.sample(frac=1, random_state=seed).iloc[:, ::-1].set_axis(list("uvwxyz"), axis=1)
    assert features(changed).to_numpy()[::-1] == pytest.approx(right)
    doubled = features(pd.concat([frame, frame])).to_numpy()
    assert features(Table(frame.assign(n=2), weights="n")).to_numpy() == pytest.approx(doubled)


def test_a_covariance_has_a_prior_from_its_correlations():
    matrix = chain().corr()
    found = features(Table.from_covariance(matrix, 2000))
    assert found["correlation"].tolist() == pytest.approx(((matrix.sum() - 1) / 2).tolist())


def test_chains_with_few_candidates_agree_with_the_sum():
    frame = simulate.gaussian(13, 2, 500, 0).frame
    known = Knowledge(forbidden=[tuple(frame)[:2]], roots=[frame.columns[5]])
    exact, sampled = posterior(frame, known), posterior(frame, known, method="mcmc", candidates=10)
    pairs = itertools.permutations(frame, 2)
    assert max(abs(exact.direct_cause(*pair) - sampled.direct_cause(*pair)) for pair in pairs) < 0.05


def test_a_named_score_and_options_with_their_own_prior_sum_over_dags():
    frame = chain()
    for source, options in [
        (BICGauss(frame), {}),
        (frame, {"interpretation": "acausal"}),
        (frame, {"edge_odds": {("x", "y"): 2}}),
        (frame, {"hypotheses": [arrows("xy yz")]}),
    ]:
        plain = posterior(source, order_prior=False, **options).to_frame()
        assert posterior(source, **options).to_frame().equals(plain)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"order_prior": {"w": 1}}, UnknownNodeError, "'w'"),
        ({"order_prior": {"x": math.nan}}, CompelledError, "order_prior of 'x' must be finite"),
        ({"order_prior": {"x": -math.inf}}, CompelledError, "must be finite"),
        ({"order_prior": {"x": 1e6}}, CompelledError, "from -100 to 100"),
        ({"order_prior": {"x": "early"}}, TypeError, "must be a number"),
        ({"order_prior": ["x", "y"]}, TypeError, "True, False or a mapping"),
        ({"order_prior": 1}, TypeError, "True, False or a mapping"),
        ({"order_prior": True, "hypotheses": [arrows("xy")]}, CompelledError, "not go with hypotheses"),
        ({"order_prior": {}, "interpretation": "acausal"}, CompelledError, "not go with interpretation"),
        ({"order_prior": True, "edge_odds": {("x", "y"): 2}}, CompelledError, "not go with a mapping"),
    ],
)
def test_a_bad_order_prior_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        posterior(chain(), **options)


def test_the_strongest_prior_is_taken_and_a_node_has_no_edge_to_itself():
    beliefs = posterior(chain(), order_prior=pd.Series({"z": 100, "x": -100}))
    assert beliefs.direct_cause("z", "y") == pytest.approx(1)
    with pytest.raises(CompelledError, match="two different nodes"):
        beliefs.explain("x", "x")


@pytest.mark.filterwarnings("ignore::compelled.CompelledWarning")
def test_a_v_structure_that_only_the_prior_makes_is_a_guess(tmp_path):
    a, b, c = noise(3, 5000)
    frame = pd.DataFrame({"a": a, "b": b, "c": a + b + 3 * a * b + c / 2})
    assert posterior(frame, order_prior={}).explain("a", "c").basis == "open"
    beliefs = posterior(frame, order_prior={"c": -5})
    compelled.write(beliefs, tmp_path / "beliefs.json")
    for each in (beliefs, compelled.read(tmp_path / "beliefs.json"), pickle.loads(pickle.dumps(beliefs))):
        assert each.compelled("a", "c") > 0.9
        assert each.explain("a", "c").basis == "prior"
        assert not each.consensus().directed
    assert (
        posterior(frame.assign(c=a + b + c), order_prior={"c": -5}).explain("a", "c").basis == "independences"
    )
