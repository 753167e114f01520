"""Draws the charts of the manual from the figures that run.py and accuracy.py saved."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

# Each job beside the fastest peer that does the same work.
HEADLINES = [
    ("`label_edges`, munin", "pgmpy `to_pdag()`"),
    ("`cpdag_matrices`, 100,000 DAGs of 20 nodes", "a loop over pybnesian"),
    ("`equivalence_class`, munin", "pybnesian `to_pdag()`, graph prebuilt"),
    ("`BIC(data).score(model)`, alarm, 20,000 rows", "pybnesian's `BIC`"),
    ("`size`, chordal, 4,000 nodes", "`cliquepicking.mec_size`"),
    ("`sample`, chordal, 4,000 nodes, each draw", "`cliquepicking.MecSampler`"),
    ("`learn`, alarm, 20,000 rows", "pybnesian's `hc`"),
    ("`learn`, Gaussian, 500 variables, 2,000 rows", "`flopsearch.flop`, no restarts"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=CHARTS)
    parser.add_argument("figures", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "compelled", "font.size": 9})
    figure = CHARTS[arguments.kind](json.loads(arguments.figures.read_text()))
    figure.axes[0].spines[["top", "right"]].set_visible(False)
    figure.savefig(arguments.picture, metadata={"Date": None})


def calibration(bins: list[tuple[float, float, int]]) -> plt.Figure:
    beliefs, shares, _ = zip(*bins, strict=True)
    figure, axes = plt.subplots(figsize=(4, 3.6), layout="constrained")
    axes.plot([0, 1], [0, 1], "--", color="grey", label="perfectly calibrated")
    axes.plot(beliefs, shares, "o-", color="#2a6f97", label="posterior(table)")
    axes.set(xlabel="belief in an arrow", ylabel="share of those arrows that are true")
    axes.legend(frameon=False)
    return figure


def speed(rows: list[dict[str, Any]]) -> plt.Figure:
    ratios = {(row["cells"][0], row["cells"][2]): row.get("ratio") for row in rows}
    bars = sorted(
        (1 / ratios[job, peer], f"{job}\nbeside {peer}".replace("`", "")) for job, peer in HEADLINES
    )
    speedups, names = zip(*bars, strict=True)

    figure, axes = plt.subplots(figsize=(8, 3.8), layout="constrained")
    drawn = axes.barh(names, [speedup - 1 for speedup in speedups], left=1, height=0.6, color="#2a6f97")
    axes.bar_label(drawn, [f"{float(f'{speedup:.2g}'):,g}x" for speedup in speedups], padding=4)
    axes.set(xscale="log", xlim=(min(1, speedups[0] / 2), 2 * speedups[-1]), xlabel="times faster")
    axes.xaxis.set_major_formatter("{x:,g}")
    return figure


CHARTS = {"speed": speed, "calibration": calibration}


if __name__ == "__main__":
    main()
