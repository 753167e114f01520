"""Prints how many marks and claims of cause are right when common causes are hidden, beside FCI."""

from __future__ import annotations

import contextlib
import io
import itertools
import warnings

import networkx as nx
import numpy as np
import pandas as pd

import compelled
import simulate

# No constant was tuned on these seeds, or on these tables.
SEEDS = range(1000, 1010)
ALPHA = 0.01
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


def main() -> None:
    print("\n## Hidden common causes\n")
    print("| Rows | Tool | Wrong marks | True claims of cause | Their share |\n|---|---|---|---|---|")
    for rows in 1000, 10_000:
        tables = [confounded(20, 4, rows, seed) for seed in SEEDS]
        totals = [np.sum([tally(tool(frame), dag) for frame, dag in tables], 0) for tool in TOOLS.values()]
        for name, (wrong, true, claims) in zip(TOOLS, totals, strict=True):
            print(f"| {rows:,} | {name} | {wrong} | {true} of {claims} | {true / claims:.0%} |", flush=True)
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
