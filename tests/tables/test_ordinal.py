"""A few numbers are ordinal if the data bears their order out, or that of the other items of their scale."""

import numpy as np
import pandas as pd

from compelled import Table

ROWS, SEEDS = 3000, range(20)


def kinds(frame):
    return Table(frame).summary()["kind"].to_dict()


def items(random, steps, count):
    trait = random.normal(size=ROWS)
    cuts = np.linspace(-1.5, 1.5, steps - 1)
    return pd.DataFrame(
        {f"q{n}": 1 + cuts.searchsorted(trait + random.normal(size=ROWS)) for n in range(count)}
    )


def test_a_column_is_swayed_only_by_those_with_the_same_values():
    for random in map(np.random.default_rng, SEEDS):
        region = random.integers(1, 7, ROWS)
        assert kinds(items(random, 5, 3).assign(region=region))["region"] == "discrete"
        assert kinds(items(random, 6, 3).assign(unrelated=region))["unrelated"] == "continuous"


def test_an_item_with_uneven_steps_is_read_like_the_rest_of_its_scale():
    for random in map(np.random.default_rng, SEEDS):
        frame = items(random, 6, 6)
        # Those who would give the fifth answer mostly give the last, and the other way round.
        frame["q0"] = frame.q0.mask((frame.q0 > 4) & (random.random(ROWS) < 0.6), 11 - frame.q0)
        assert set(kinds(frame).values()) == {"continuous"}


def test_codes_among_the_items_of_a_scale_mostly_stay_codes():
    def stays(random):
        frame = items(random, 6, 5)
        return kinds(frame.assign(q0=1 + random.permutation(6)[frame.q0 - 1]))["q0"] == "discrete"

    assert np.mean([stays(np.random.default_rng(seed)) for seed in range(60)]) >= 0.85
