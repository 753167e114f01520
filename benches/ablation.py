"""Turns off each statistical rule in turn, and prints what that changes on simulated and on real tables.

A rule that changes nothing here has not earned its place.
"""

from __future__ import annotations

import argparse
import itertools
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import compelled
import real_tables
import simulate as s
from accuracy import TABLES, distance
from compelled._checking import rows, table_checks
from compelled._posterior import earliness
from compelled._tables import ordinal, outliers, redundancy, rules
from compelled._tables.table import checked_dataset
from compelled.scores import _auto, _pilot, _stages

SEEDS = range(2000, 2006)
# Beliefs are summed on the first rows of the narrower tables, where they are quick and still in doubt.
BELIEF_ROWS, BELIEF_COLUMNS = 500, 11

#: The tables of the accuracy benchmark, and some that break an assumption each.
KINDS: dict[str, Callable[[int], s.Simulated]] = {
    **{name: make for name, (make, _) in TABLES.items()},
    "unrelated, 30% missing": lambda seed: s.with_missing(s.discrete(30, 0, 300, seed), 0.3),
    "codes": lambda seed: s.coded(8, 2, 2000, seed),
    "short": lambda seed: s.gaussian(30, 2, 50, seed),
    "wider than long": lambda seed: s.gaussian(30, 1, 20, seed),
    "six rows": lambda seed: s.discrete(5, 1, 6, seed),
    "short, ordinal": lambda seed: s.graded(10, 2, 100, seed),
    "rare states": lambda seed: s.with_rare_states(s.gaussian(6, 2, 1000, seed)),
    "interactions": lambda seed: s.with_continuous_child(s.discrete(9, 3, 3000, seed)),
    "selectively missing": lambda seed: s.with_selective_missing(s.gaussian(9, 3, 5000, seed)),
    "mostly missing": lambda seed: s.with_missing(s.mixed(10, 2, 200, seed), 0.75),
}


def spoiled() -> Iterator[pd.DataFrame]:
    """Yields a table with each fault that the real tables, which were tidied for publication, lack."""
    frame, row = s.gaussian(4, 2, 300, 0).frame, np.arange(300)
    noise = np.random.default_rng(0).normal(size=300)
    pulse = np.where(row % 20, 70 + 9 * noise, 0)
    for faulty in (
        np.nan,
        [f"seen at the gate by guard {n}" if n % 3 == 0 else "not seen at any gate" for n in row],
        2024_01_01 + row % 28,
        np.where(row % 50, noise, -999),
        np.where(row % 30, 1 + row % 5, 9),
        pulse,
    ):
        yield frame.assign(faulty=faulty)
    yield frame.assign(pulse=pulse, again=pulse[::-1], rain=np.where(row % 10, np.exp(noise), 0))
    yield pd.concat([frame + 3, (frame + 3).sum().to_frame().T])
    yield pd.concat([frame] * 3).sample(frac=1, random_state=0)
    yield s.gaussian(400, 1, 30, 0).frame.assign(copy=lambda wide: wide.x000)


Off = AbstractContextManager[Any]


@contextmanager
def left_out(rule: Any, listed: list[Any]) -> Iterator[None]:
    """Takes a rule out of its list for a while."""
    place = listed.index(rule)
    del listed[place]
    yield
    listed.insert(place, rule)


def answering(module: Any, name: str, answer: Any) -> Off:
    return patch.object(module, name, lambda *_: answer)


READING = {
    **{
        rule.__name__: left_out(rule, listed)
        for listed in (rules.COLUMN_RULES, rules.TABLE_RULES, ordinal.RULES)
        for rule in listed
        if rule not in (rules.labels, rules.numbers)  # Every column needs some answer.
    },
    "redundant: copies": answering(redundancy, "_copies", ()),
    "redundant: pursuit": answering(redundancy, "_by_pursuit", ()),
    "sentinel far from the rest": answering(outliers, "_lies_apart", False),
    "9 beside a scale": answering(outliers, "_is_scale_below_nine", False),
    "zeros far from the rest": answering(outliers, "_zeros_lie_apart", False),
    "heaped zeros": answering(outliers, "_zeros_are_heaped", False),
    "row of sums": answering(outliers, "is_sum_of_rows", False),
    "rows in groups": answering(rows, "_groupings", ()),
    **{
        check: answering(table_checks, check, ())
        for check in (
            "dependent_rows",
            "repeated_rows",
            "too_few_rows",
            "determined_columns",
            "rounded_functions",
        )
    },
}
SEARCH = {
    **{
        rule: patch.object(_stages, "FEATURE_RULES", _stages.FEATURE_RULES._replace(**{rule: False}))
        for rule, is_on in _stages.FEATURE_RULES._asdict().items()
        if is_on
    },
    "cost of an edge": answering(_stages, "edge_cost", 0.0),
    "small samples": patch.object(_auto, "_SMALL_SAMPLE", False),
    "least cost": patch.object(_stages, "LEAST_COST", 0.0),
    "counts where states interact": answering(_stages, "model_for", "additive"),
    "additive where they do not": answering(_stages, "model_for", "tabular"),
    "structural EM": patch.object(_stages, "_ROUNDS", 1),
    "start from the complete rows": answering(_stages, "_edges_of_complete_rows", []),
    "trust only observed values": patch.object(_stages, "_EARLY_TRUST", 1.0),
    "copies of each row": patch.object(_stages, "_COPIES", 1),
    "unobserved pairs": patch.object(_stages, "MIN_PAIR_SIZE", 1e-9),
    "restarts": patch.object(_pilot, "_DEFAULT_RESTARTS", 0),
}
BELIEFS = {
    "overdispersion": answering(_auto.Auto, "_overdispersion", 1.0),
    "order prior": patch.dict(earliness.WEIGHTS, dict.fromkeys(earliness.WEIGHTS, 0.0)),
    "least cost": patch.object(_stages, "LEAST_COST", 0.0),
    "fitted sample size": patch.object(_auto, "_SAMPLE_SIZES", (1.0,)),
}


@cache
def simulated(kind: str) -> list[s.Simulated]:
    return list(map(KINDS[kind], SEEDS))


def reading(frame: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Returns the kinds of the columns, and the warnings about the table."""
    table = compelled.Table(frame)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table_checks.warn_of_table(checked_dataset(table))
    return table.summary()["kind"].tolist(), [str(warning.message) for warning in caught]


def readings() -> list[list[Any]]:
    frames = [*(table.frame for kind in KINDS for table in simulated(kind)), *spoiled()]
    return [
        list(map(reading, frames)),
        [reading(real_tables.published(name)) for name in real_tables.ENTRIES],
    ]


def reading_cells(found: list[list[Any]], usual: list[list[Any]]) -> list[str]:
    pairs = [list(zip(*both, strict=True)) for both in zip(found, usual, strict=True)]
    return [str(sum(a[part] != b[part] for a, b in tables)) for tables in pairs for part in (0, 1)]


def searches() -> tuple[dict[str, float], dict[str, Any]]:
    distances = {
        kind: np.mean([distance(compelled.learn(f), truth) for f, truth in simulated(kind)]) for kind in KINDS
    }
    return distances, {name: compelled.learn(real_tables.table(name)) for name in real_tables.ENTRIES}


def search_cells(found: Any, usual: Any) -> list[str]:
    arrows = {name: networks.compelled_edges for name, networks in found[1].items()}
    changed = sum(found[1][name] != usual[1][name] for name in arrows)
    return [*_errors(found[0], usual[0]), str(changed), _forward(arrows)]


def beliefs() -> tuple[dict[str, float], dict[str, dict[Any, float]]]:
    def arrows(frame: pd.DataFrame) -> dict[Any, float]:
        found = compelled.posterior(frame, draws=100)
        return {pair: found.direct_cause(*pair) for pair in itertools.permutations(found.nodes, 2)}

    def brier(table: s.Simulated) -> float:
        return sum(
            (p - (pair in table.truth.edges)) ** 2 for pair, p in arrows(table.frame[:BELIEF_ROWS]).items()
        )

    narrow = [kind for kind in KINDS if simulated(kind)[0].frame.shape[1] <= BELIEF_COLUMNS]
    real = {name: real_tables.table(name) for name in real_tables.ENTRIES}
    return (
        {kind: np.mean(list(map(brier, simulated(kind)))) for kind in narrow},
        {name: arrows(frame) for name, frame in real.items() if frame.shape[1] <= BELIEF_COLUMNS},
    )


def belief_cells(found: Any, usual: Any) -> list[str]:
    moved = sum(
        max(abs(p - usual[1][name][pair]) for pair, p in each.items()) > 0.05
        for name, each in found[1].items()
    )
    sure = {name: [pair for pair, p in each.items() if p >= 0.9] for name, each in found[1].items()}
    return [*_errors(found[0], usual[0]), str(moved), _forward(sure)]


def _errors(found: dict[str, float], usual: dict[str, float]) -> list[str]:
    worst = max(found, key=lambda kind: found[kind] - usual[kind])
    is_worse = found[worst] > usual[worst] + 0.05
    return [
        f"{np.mean(list(found.values())):.2f}",
        f"{worst}: {usual[worst]:.1f} to {found[worst]:.1f}" * int(is_worse),
    ]


def _forward(arrows: dict[str, Any]) -> str:
    right = wrong = 0
    for name, edges in arrows.items():
        known = real_tables.forward_pairs(name)
        right, wrong = right + sum(e in known for e in edges), wrong + sum(e[::-1] in known for e in edges)
    return f"{right} of {right + wrong}"


SECTIONS = {
    "Reading and checking": (
        READING, readings, reading_cells,
        ("Simulated, read otherwise", "Warned otherwise", "Real, read otherwise", "Warned otherwise"),
    ),
    "The best class": (
        SEARCH, searches, search_cells,
        ("Mean distance", "Worst harmed", "Real tables changed", "Compelled arrows that run forward"),
    ),
    "Beliefs": (
        BELIEFS, beliefs, belief_cells,
        ("Mean Brier score", "Worst harmed", "Real tables changed", "Sure arrows that run forward"),
    ),
}  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a pattern for 'section: rule'")
    only = parser.parse_args().only
    warnings.simplefilter("ignore")
    for title, (switches, measure, cells, headings) in SECTIONS.items():
        if chosen := {rule: off for rule, off in switches.items() if re.search(only, f"{title}: {rule}")}:
            print(f"\n### {title}\n\n| Without | {' | '.join(headings)} |\n{'|---' * 5}|")
            usual = measure()
            for rule, off in {"nothing": nullcontext(), **chosen}.items():
                with off:
                    found = usual if rule == "nothing" else measure()
                print(f"| {rule.replace('_', ' ')} | {' | '.join(cells(found, usual))} |", flush=True)


if __name__ == "__main__":
    main()
