"""Prints how often arrows that are learned from real tables run forward, beside other tools.

No tool sees the tiers. A likely edge is one with a belief above a half, and only those between columns of
known order count. The tables to which the order prior is fitted each get the weights of the other folds.

Further tables can be given as files, each with Tetrad tiers in a `.knowledge` file of the same stem.
"""

from __future__ import annotations

import argparse
import itertools
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import pandas as pd

import accuracy
import compelled
import inputs
import real_tables
import simulate

SURE = 0.9
# No default was tuned on these seeds.
SEEDS = range(3000, 3008)
MECHANISMS = (
    simulate.gaussian,
    simulate.discrete,
    simulate.mixed,
    simulate.curved,
    simulate.skewed,
    simulate.graded,
)

Arrows = dict[tuple[str, str], float]


class Case(NamedTuple):
    frame: Any
    #: The pairs of known order, or the true arrows of a simulation.
    forward: set[tuple[str, str]]
    #: The name of a table to which the order prior is fitted.
    fitted: str | None = None


def believed(frame: Any, **options: Any) -> Arrows:
    rows = compelled.posterior(frame, progress=False, **options).to_frame()
    return dict(zip(zip(rows["from"], rows["to"], strict=True), rows["direct_cause"], strict=True))


def default(case: Case) -> Arrows:
    if case.fitted is None:
        return believed(case.frame)
    import fit_order_prior

    with mock.patch.dict(fit_order_prior.earliness.WEIGHTS, fit_order_prior.without(case.fitted)):
        return believed(case.frame)


def over_dags(case: Case) -> Arrows:
    return believed(case.frame, order_prior=False)


def numbers(case: Case) -> pd.DataFrame:
    """Returns the complete rows, standardised, with codes for labels, which is all that the peers take."""
    rows = accuracy.typed(case.frame).apply(lambda c: c.cat.codes if c.dtype == "category" else c)
    rows = rows.loc[:, rows.std() > 0]
    return (rows - rows.mean()) / rows.std()


def directed(tool: Callable[[pd.DataFrame, str], Any], case: Case) -> Arrows:
    return dict.fromkeys(tool(numbers(case), "continuous").directed, 1.0)


def lingam(case: Case) -> Arrows:
    from causallearn.search.FCMBased.lingam import DirectLiNGAM

    rows = numbers(case)
    effects = DirectLiNGAM().fit(rows.to_numpy()).adjacency_matrix_
    return {(rows.columns[x], rows.columns[y]): 1.0 for y, x in np.argwhere(effects)}


POSTERIORS = {"`posterior`": default, "`posterior`, `order_prior=False`": over_dags}
PEERS = {
    "`learn`, compelled arrows": lambda case: dict.fromkeys(compelled.learn(case.frame).compelled_edges, 1.0),
    "causal-learn, PC": partial(directed, accuracy.causal_learn),
    "flopsearch, 20 restarts": partial(directed, accuracy.flop),
    "causal-learn, DirectLiNGAM": lingam,
}


def on_real(tool: Callable[[Case], Arrows], cases: Iterable[Case], *, has_beliefs: bool = True) -> str:
    """Returns the cells: the share that run forward, that of the sure arrows, and the excess of belief."""
    beliefs = []
    for case in cases:
        found = tool(case)
        beliefs += [(found.get((x, y), 0.0), found.get((y, x), 0.0)) for x, y in case.forward]
    along, against = np.array([pair for pair in beliefs if sum(pair) > 0.5]).T
    # An even split counts as half right.
    right = np.mean(np.sign((along - against).round(9)) + 1) / 2
    if not has_beliefs:
        return f"{right:.0%} of {len(along)} | |"
    sure, excess = (
        np.maximum(along, against) >= SURE,
        np.mean(np.maximum(along, against) / (along + against)) - right,
    )
    return f"{right:.0%} of {len(along)} | {np.mean(along[sure] >= SURE):.0%} of {sure.sum()} | {excess:.2f}"


def on_simulated(tool: Callable[[Case], Arrows], cases: Iterable[Case]) -> str:
    """Returns the cells: the mean Brier score of a table, and the share of the sure arrows that are true."""
    scores, sure = [], []
    for case in cases:
        found, pairs = tool(case), itertools.permutations(case.frame, 2)
        scores.append(sum((found.get(pair, 0.0) - (pair in case.forward)) ** 2 for pair in pairs))
        sure += [pair in case.forward for pair, belief in found.items() if belief >= SURE]
    return f"{np.mean(scores):.2f} | {np.mean(sure):.0%} of {len(sure)}"


def listed(names: Iterable[str], *, fitted: bool) -> list[Case]:
    return [Case(real_tables.table(n), real_tables.forward_pairs(n), n if fitted else None) for n in names]


def from_file(path: Path) -> Case:
    """Names in the tiers that match no column are passed over."""
    tiers = compelled.read_knowledge(path.with_name(f"{path.name.split('.')[0]}.knowledge")).tiers
    pairs = (itertools.product(*two) for two in itertools.combinations(tiers, 2))
    return Case(compelled.read_table(path), set(itertools.chain(*pairs)))


def simulations() -> dict[str, list[Case]]:
    made = [make(10, 3, 1000, seed) for make in MECHANISMS for seed in SEEDS]
    found = {f"{len(made)} simulated": [Case(frame, set(truth.edges)) for frame, truth in made]}
    for name in ("alarm", "child"):
        model = inputs.example_model(name)
        frame = model.simulate(2000, seed=SEEDS[0], show_progress=False)
        found[name] = [Case(frame[sorted(frame)].astype(str), set(model.edges))]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", type=Path, nargs="*")
    files = parser.parse_args().tables
    warnings.simplefilter("ignore")
    groups = {
        "cross-validated": listed(real_tables.ENTRIES, fitted=True),
        "held out": listed(real_tables.HELD_OUT, fitted=False),
    }
    print(
        f"\n## Real tables\n\n| Tables | Tool | Run forward | Of those given {SURE} or more | Excess belief |"
    )
    print("|---" * 5 + "|")
    for title, cases in ({"given": list(map(from_file, files))} if files else groups).items():
        for name, tool in (POSTERIORS if files else POSTERIORS | PEERS).items():
            cells = on_real(tool, cases, has_beliefs=name in POSTERIORS)
            print(f"| {len(cases)} {title} | {name} | {cells} |", flush=True)
    if not files:
        print(f"\n| Tables | Tool | Brier score | True, of those given {SURE} or more |\n{'|---' * 4}|")
        for (title, cases), (name, tool) in itertools.product(simulations().items(), POSTERIORS.items()):
            print(f"| {title} | {name} | {on_simulated(tool, cases)} |", flush=True)


if __name__ == "__main__":
    main()
