"""`bootstrap` gives the same beliefs wherever it runs."""

import joblib
import numpy as np
import pandas as pd
import pytest

from compelled import CompelledError, DataError, Knowledge, bootstrap
from compelled.scores import BIC, K2, BICGauss


def chain(rows=150):
    """p -> q is strong, q -> r is borderline, and s stands alone."""
    p, q, r, s = np.random.default_rng(0).normal(size=(4, rows))
    return pd.DataFrame({"p": p, "q": p + q, "r": 0.13 * (p + q) + r, "s": s})


def test_beliefs_are_shares_of_resamples_with_binomial_errors():
    beliefs = bootstrap(chain(), resamples=50)
    assert (beliefs.method, beliefs.score) == ("bootstrap", "Auto")
    assert beliefs.adjacent("p", "q") == pytest.approx(1)
    shares = beliefs.to_frame()["adjacent"]
    assert np.allclose(shares * 50, np.round(shares * 50))
    assert beliefs.standard_errors["adjacent"] == pytest.approx((shares * (1 - shares) / 50).max() ** 0.5)
    assert beliefs.standard_errors["adjacent"] > 0
    assert not beliefs.to_frame().equals(bootstrap(chain(), resamples=50, seed=1).to_frame())


def test_knowledge_and_the_limit_on_parents_hold_in_every_resample():
    beliefs = bootstrap(chain(), Knowledge(tiers=[["q"], ["p"]]), resamples=20, max_parents=1)
    assert beliefs.compelled("q", "p") == pytest.approx(1)
    assert beliefs.direct_cause("r", "p") == 0
    assert beliefs.max_parents == 1


def test_weighted_rows_are_resampled_as_observations():
    counted = pd.DataFrame({"p": [0, 0, 1, 1], "q": [0, 1, 0, 1], "n": [57, 43, 43, 57]})
    raw = counted.loc[counted.index.repeat(counted["n"]), ["p", "q"]]
    weighted = bootstrap(BIC(counted, weights="n"), resamples=400).adjacent("p", "q")
    assert 0.2 < weighted < 0.6
    assert weighted == pytest.approx(bootstrap(raw, resamples=400).adjacent("p", "q"), abs=0.12)


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_every_backend_gives_the_same_numbers(backend):
    alone = bootstrap(chain(), resamples=12, n_jobs=1).to_frame()
    with joblib.parallel_config(backend=backend, n_jobs=2):
        assert bootstrap(chain(), resamples=12).to_frame().equals(alone)


def test_a_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    table, knowledge = chain() > 0, Knowledge(forbidden=[("r", "q")])
    alone = bootstrap(table, knowledge, resamples=12, n_jobs=1).to_frame()
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    loopback["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        assert bootstrap(table, knowledge, resamples=12).to_frame().equals(alone)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_bad_input_is_refused():
    with pytest.raises(CompelledError, match="resamples must be at least 1"):
        bootstrap(chain(), resamples=0)
    with pytest.raises(CompelledError, match="not score equivalent"):
        bootstrap(K2(chain() > 0))
    with pytest.raises(DataError, match=r"resample.*'rare' is constant"):
        bootstrap(BICGauss(chain().assign(rare=[0.5] + [0.0] * 149)), resamples=30)
