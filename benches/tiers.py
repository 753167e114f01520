"""Prints how often arrows that are learned from real tables agree with their publishers' causal tiers.

Give it tables, each with Tetrad knowledge in a file of the same stem that ends in `.knowledge`. The search
does not see the tiers. Names in them that match no column are passed over.
"""

from __future__ import annotations

import argparse
import itertools
import warnings
from collections.abc import Iterable
from pathlib import Path

import compelled

CONFIDENT = 0.9


def forward(arrows: Iterable[tuple[str, str]], tier: dict[str, int]) -> tuple[int, int]:
    """Counts the arrows that run from an earlier tier to a later one, and all that join two tiers."""
    steps = [tier[y] - tier[x] for x, y in arrows if x in tier and y in tier and tier[x] != tier[y]]
    return sum(step > 0 for step in steps), len(steps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", type=Path, nargs="+")
    warnings.simplefilter("ignore")
    print(f"| Table | Compelled arrows | Arrows given {CONFIDENT} or more |\n|---|---|---|")
    for path in parser.parse_args().tables:
        table = compelled.read_table(path)
        stem = path.name.split(".")[0]
        tiers = compelled.read_knowledge(path.with_name(f"{stem}.knowledge")).tiers
        tier = {node: number for number, nodes in enumerate(tiers) for node in nodes}
        beliefs = compelled.posterior(table)
        pairs = itertools.permutations(table.variables, 2)
        confident = [pair for pair in pairs if beliefs.direct_cause(*pair) >= CONFIDENT]
        counts = forward(compelled.learn(table).compelled_edges, tier), forward(confident, tier)
        print(f"| {stem} | " + " | ".join(f"{right} of {all_}" for right, all_ in counts) + " |", flush=True)


if __name__ == "__main__":
    main()
