"""Prints how many marks and claims of cause are right when common causes are hidden, beside FCI."""

from __future__ import annotations

import contextlib
import io
import itertools
import warnings
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

import compelled
import simulate
from harness import Run, measure

# No constant was tuned on these seeds, or on these tables.
SEEDS = range(1000, 1010)
ROWS = 10_000
ALPHA = 0.01
#: FCI's search for separating sets is exponential, and on some tables does not end.
FCI_SECONDS = 20
#: The most wrong marks that we may have, as a multiple of FCI's.
TARGET = 0.85


def confounded(nodes: int, hidden: int, rows: int, seed: int) -> tuple[pd.DataFrame, compelled.Dag]:
    """Returns a Gaussian table of mean degree 3 without some of its common causes, and the whole truth."""
    frame, dag = simulate.gaussian(nodes + hidden, 3, rows, seed)
    causes = [node for node, children in dag.to_networkx().out_degree if children > 1]
    latents = np.random.default_rng(seed).permutation(causes)[:hidden].tolist()
    return frame.drop(columns=latents), compelled.Dag(dag, latents=latents)


def fci(frame: pd.DataFrame) -> compelled.Pag:
    from causallearn.search.ConstraintBased.FCI import fci

    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        # Its marks often fit no ancestral graph, and count all the same.
        warnings.simplefilter("ignore")
        matrix = fci(frame.to_numpy(), alpha=ALPHA, show_progress=False)[0].graph
        # It can leave a tail opposite a circle, which without selection bias is an arrow.
        matrix[(matrix == 2) & (matrix.T == -1)] = 1
        matrix[(matrix == -1) & (matrix.T == -1)] = 2
        return compelled.Pag.from_matrix(matrix, frame.columns, convention="causal-learn")


def tally(found: compelled.Pag, dag: compelled.Dag) -> tuple[int, int, int]:
    """Returns the wrong marks, the edges x --> y in which x is a cause of y, and all such edges."""
    truth, graph = compelled.pag(dag), dag.to_networkx()
    wrong = sum(found.mark(*pair) != truth.mark(*pair) for pair in itertools.permutations(truth.nodes, 2))
    claims = [nx.has_path(graph, x, y) for x, kind, y in found.edges if kind == "-->"]
    return wrong, sum(claims), len(claims)


TOOLS = {
    "`learn_pag`": lambda frame: compelled.learn_pag(frame, progress=False),
    "causal-learn's FCI": fci,
    "`pag` of the class from `learn`": lambda frame: compelled.pag(compelled.learn(frame, progress=False)),
}


def tallied(tool: str, seed: int) -> Run:
    frame, dag = confounded(20, 4, ROWS, seed)
    return Run(partial(TOOLS[tool], frame), lambda found: tally(found, dag))


def main() -> None:
    tallies = {"causal-learn's FCI": {}}
    for seed in SEEDS:
        found = measure(partial(tallied, "causal-learn's FCI", seed), FCI_SECONDS, repeat=False)
        if not isinstance(found, str):
            tallies["causal-learn's FCI"][seed] = found.answer
    finished = list(tallies["causal-learn's FCI"])
    for tool in TOOLS.keys() - tallies.keys():
        runs = {seed: tallied(tool, seed) for seed in finished}
        tallies[tool] = {seed: run.answer(run.call()) for seed, run in runs.items()}

    print("\n## Hidden common causes\n")
    print(f"FCI finished {len(finished)} of {len(SEEDS)} tables, and only those count.\n")
    print("| Tool | Wrong marks | True claims of cause | Their share |\n|---|---|---|---|")
    totals = [np.sum(list(tallies[tool].values()), 0) for tool in TOOLS]
    for name, (wrong, true, claims) in zip(TOOLS, totals, strict=True):
        print(f"| {name} | {wrong} | {true} of {claims} | {true / claims:.0%} |")
    ours, theirs = totals[:2]
    met = (
        ours[0] <= TARGET * theirs[0] and ours[1] >= theirs[1] and ours[1] / ours[2] >= theirs[1] / theirs[2]
    )
    print(
        f"\nAt most {TARGET} times FCI's wrong marks, with no fewer true claims and no smaller a share: "
        + ("met" if met else "**missed**")
    )


if __name__ == "__main__":
    main()
