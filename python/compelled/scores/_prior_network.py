"""Reads a discrete pgmpy model as the prior network of BDe."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compelled._errors import DataError
from compelled._graphs.graphs import Dag
from compelled._tables.columns import listed

# A node's number of states, its parents, and its probabilities with the last parent changing fastest.
Conditional = tuple[int, list[int], NDArray[np.float64]]

# How far from one pgmpy lets a distribution's sum be.
_SUM_TOLERANCE = 0.0101


def read_prior(model: Any, columns: Sequence[Hashable]) -> tuple[dict[Any, list[Any]], list[Conditional]]:
    """Returns the states of each column, and the network with the columns as its first nodes."""
    if not hasattr(model, "cpds") or not all(hasattr(cpd, "state_names") for cpd in model.cpds):
        raise TypeError(
            f"prior_network must be a discrete pgmpy model with CPDs, not {type(model).__name__}."
        )
    dag = Dag(list(model.edges()), list(model.nodes()))
    nodes = set(dag.nodes)
    if absent := [name for name in columns if name not in nodes]:
        raise DataError(f"The prior network has no node for {listed(absent)}. Add it, or drop the column.")
    cpds = {cpd.variable: cpd for cpd in model.cpds}
    if bare := [node for node in dag.nodes if node not in cpds]:
        raise DataError(f"The prior network has no CPD for {listed(bare)}.")

    ids = {node: i for i, node in enumerate(dict.fromkeys([*columns, *dag.nodes]))}
    states = {node: list(cpds[node].state_names[node]) for node in ids}
    network = []
    for node in ids:
        parents = cpds[node].variables[1:]
        if set(parents) != set(dag.parents(node)):
            raise DataError(f"In the prior network, the CPD of {node!r} does not have that node's parents.")
        values = probabilities(cpds[node], states, "prior network")
        network.append((len(states[node]), [ids[parent] for parent in parents], values.ravel()))
    return {name: states[name] for name in columns}, network


def probabilities(cpd: Any, states: dict[Any, list[Any]], whose: str) -> NDArray[np.float64]:
    """Returns the checked table of a CPD, with the states of its parents in the order of `states`."""
    values = np.array(cpd.values, dtype=float)
    for axis, parent in enumerate(cpd.variables[1:], start=1):
        own = list(cpd.state_names[parent])
        if len(own) != len(states[parent]) or set(own) != set(states[parent]):
            raise DataError(
                f"In the {whose}, the CPDs of {cpd.variable!r} and {parent!r} "
                f"disagree about the states of {parent!r}."
            )
        values = values.take([own.index(state) for state in states[parent]], axis=axis)
    sums = values.sum(axis=0)
    if not (np.all(values >= 0) and np.all(abs(sums - 1) <= _SUM_TOLERANCE)):
        raise DataError(f"In the {whose}, the CPD of {cpd.variable!r} is not a probability distribution.")
    values /= sums
    return values
