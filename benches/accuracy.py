"""Prints how far each tool's answer is from the true class, and how well our beliefs are calibrated.

Each peer has the settings that its own documentation starts from. One that cannot take missing values
gets the complete rows.
"""

from __future__ import annotations

import argparse
import json
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import compelled
import hidden_causes
import simulate
from harness import Run, measure

# No default was tuned on these seeds.
SEEDS = range(1000, 1008)
PEER_SECONDS = 40
BINS = (0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1)


def incomplete(make: Callable[..., simulate.Simulated], *size: int) -> simulate.Simulated:
    return simulate.with_missing(make(*size), 0.2)


def followed_up(*size: int) -> simulate.Simulated:
    return simulate.with_follow_up(simulate.discrete(*size), 0.15)


# Each has a mean degree of 3, so about 1.5 edges for each variable.
TABLES = {
    "discrete, 15 variables": (partial(simulate.discrete, 15, 3, 2000), "discrete"),
    "Gaussian, 20 variables": (partial(simulate.gaussian, 20, 3, 2000), "continuous"),
    "skewed, 10 variables": (partial(simulate.skewed, 10, 3, 2000), "continuous"),
    "graded, 10 variables": (partial(simulate.graded, 10, 3, 2000), "continuous"),
    "curved, 10 variables": (partial(simulate.curved, 10, 3, 2000), "continuous"),
    "strong, 10 variables": (partial(simulate.strong, 10, 3, 1000), "continuous"),
    "ordered answers, 10 variables": (partial(simulate.answers, 10, 3, 400), "discrete"),
    "mixed, 10 variables": (partial(simulate.mixed, 10, 3, 2000), "mixed"),
    "Gaussian, 10 variables, 20% missing": (
        partial(incomplete, simulate.gaussian, 10, 3, 2000),
        "continuous",
    ),
    "discrete, 10 variables, 20% missing": (partial(incomplete, simulate.discrete, 10, 3, 2000), "discrete"),
    "discrete, 10 variables, 7 asked of 15%": (partial(followed_up, 10, 3, 4000), "discrete"),
}


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Returns the complete rows, as floats and categories."""
    numeric = frame.select_dtypes("number")
    columns = {c: frame[c].astype(float) if c in numeric else frame[c].astype(object) for c in frame}
    rows = pd.DataFrame(columns).dropna().reset_index(drop=True)
    labels = {c: pd.Index(sorted(set(rows[c])), dtype=object) for c in rows if c not in numeric}
    return rows.assign(**{c: pd.Categorical(rows[c], states) for c, states in labels.items()})


def ours(frame: pd.DataFrame, kind: str) -> Any:
    return compelled.learn(frame, progress=False)


def flop(frame: pd.DataFrame, kind: str) -> Any:
    import flopsearch

    marks = flopsearch.flop(typed(frame).to_numpy(), 2.0, restarts=20)
    return compelled.Pdag.from_matrix((marks > 0) | (marks.T == 2), list(frame))


def pgmpy(frame: pd.DataFrame, kind: str) -> Any:
    from pgmpy.estimators import HillClimbSearch

    score = {"discrete": "bic-d", "continuous": "bic-g", "mixed": "bic-cg"}[kind]
    return compelled.Dag(
        HillClimbSearch(typed(frame)).estimate(score, show_progress=False).edges(), list(frame)
    )


def pybnesian(frame: pd.DataFrame, kind: str) -> Any:
    import pybnesian

    kinds = {"discrete": "DiscreteBNType", "continuous": "GaussianNetworkType", "mixed": "CLGNetworkType"}
    found = pybnesian.hc(
        typed(frame), bn_type=getattr(pybnesian, kinds[kind])(), score="bic", operators=["arcs"]
    )
    return compelled.Dag(found.arcs(), list(frame))


def pyagrum(frame: pd.DataFrame, kind: str) -> Any:
    import pyagrum

    rows = typed(frame)
    numeric = rows.select_dtypes("number")
    bins = {c: pd.qcut(rows[c], 4, labels=False, duplicates="drop") for c in numeric}
    learner = pyagrum.BNLearner(rows.assign(**bins))
    learner.useMIIC()
    return compelled.Dag([map_names(learner, arc) for arc in learner.learnDAG().arcs()], list(frame))


def map_names(learner: Any, arc: tuple[int, int]) -> tuple[str, str]:
    return learner.nameFromId(arc[0]), learner.nameFromId(arc[1])


def causal_learn(frame: pd.DataFrame, kind: str) -> Any:
    from causallearn.search.ConstraintBased.PC import pc

    if kind == "discrete":
        values, test = typed(frame).apply(lambda column: column.cat.codes).to_numpy(), "chisq"
    else:
        values, test = frame.to_numpy(float), "mv_fisherz" if frame.isna().any(axis=None) else "fisherz"
    marks = pc(values, 0.05, test, show_progress=False).G.graph
    return compelled.Pdag.from_matrix((marks == -1) | ((marks == 1) & (marks.T == 1)), list(frame))


# Each tool, and the kinds of table that it takes.
TOOLS = {
    "compelled": (ours, {"discrete", "continuous", "mixed"}),
    "flopsearch, 20 restarts": (flop, {"continuous"}),
    "pgmpy, hill climbing": (pgmpy, {"discrete", "continuous", "mixed"}),
    "pybnesian, hill climbing": (pybnesian, {"discrete", "continuous", "mixed"}),
    "pyAgrum, MIIC on quartiles": (pyagrum, {"discrete", "continuous", "mixed"}),
    "causal-learn, PC": (causal_learn, {"discrete", "continuous"}),
}


def marks_of(graph: Any) -> dict[frozenset[str], Any]:
    """Returns the arrow of each adjacent pair, or None where it has none. A DAG stands for its class."""
    if not isinstance(graph, compelled.Pdag):
        graph = compelled.equivalence_class(graph).completed_pdag()
    return {frozenset(e): e for e in graph.directed} | {frozenset(e): None for e in graph.undirected}


def distance(found: Any, truth: compelled.Dag) -> int:
    """The structural Hamming distance. It also takes the marks of PC, which may be those of no class."""
    a, b = marks_of(found), marks_of(truth)
    return sum(a.get(pair, "apart") != b.get(pair, "apart") for pair in a.keys() | b.keys())


def mean_distance(tool: str, table: str) -> Run:
    make, kind = TABLES[table]
    tables = [make(seed) for seed in SEEDS]
    return Run(
        lambda: np.mean([distance(TOOLS[tool][0](frame, kind), truth) for frame, truth in tables]), float
    )


def calibration() -> list[tuple[float, float, int]]:
    """Returns for each bin of belief its mean, the share of its arrows that are true, and their number."""
    beliefs, truths = [], []
    for make, _ in TABLES.values():
        for frame, truth in map(make, SEEDS):
            if frame.shape[1] <= 15:
                found = compelled.posterior(frame.head(500), progress=False)
                arrows = [(x, y) for x in frame for y in frame if x != y]
                beliefs += [found.direct_cause(*arrow) for arrow in arrows]
                truths += [arrow in truth.edges for arrow in arrows]
    groups = pd.DataFrame({"belief": beliefs, "true": truths}).groupby(np.digitize(beliefs, BINS[1:-1]))
    return [(part["belief"].mean(), part["true"].mean(), len(part)) for _, part in groups]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", type=Path, help="where to save the calibration, for chart.py")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")

    print(f"\n## Accuracy\n\n| Table | {' | '.join(TOOLS)} |\n{'|---' * (len(TOOLS) + 1)}|")
    for table, (_, kind) in TABLES.items():
        cells = [table]
        for tool, (_, kinds) in TOOLS.items():
            found = (
                measure(partial(mean_distance, tool, table), PEER_SECONDS, repeat=False)
                if kind in kinds
                else ""
            )
            cells.append(found if isinstance(found, str) else f"{found.answer:.1f}")
        print(f"| {' | '.join(cells)} |", flush=True)

    bins = calibration()
    print("\n## Calibration\n\n| Mean belief | Share that are true | Arrows |\n|---|---|---|")
    for belief, share, count in bins:
        print(f"| {belief:.2f} | {share:.2f} | {count:,} |")
    if arguments.json:
        arguments.json.write_text(json.dumps(bins))
    hidden_causes.main()


if __name__ == "__main__":
    main()
