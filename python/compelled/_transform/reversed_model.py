"""Carrying a pgmpy model's parameters over covered reversals.

Both ends of a covered x -> y have the same other parents P. So p(x | P) p(y | x, P) is
p(x, y | P), and factoring that the other way leaves the joint distribution as it was.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np

from compelled._base.names import Edge
from compelled._base.text import arrow, name
from compelled._errors import DataError
from compelled._graphs import pgmpy_models


def reversed_model(model: Any, edges: Sequence[Edge], reversals: Sequence[Edge]) -> Any:
    """Returns a copy of `model` with these `edges`, which `reversals` lead to."""
    if reversals and (fixed := pgmpy_models.kinds(model) & {"NaiveBayes", "DynamicBayesianNetwork"}):
        raise TypeError(
            f"The arrows of a {fixed.pop()} are fixed by its kind. Copy its edges and CPDs into a "
            "DiscreteBayesianNetwork, or pass compelled.Dag(model) to turn the structure alone."
        )
    cpds = {cpd.variable: cpd for cpd in getattr(model, "cpds", ())}
    if cpds:
        for node in dict.fromkeys(node for edge in reversals for node in edge):
            _check(model, node, cpds.get(node))

    result = pgmpy_models.editable_copy(model)
    attributes = {(x, y): data for x, y, data in result.edges(data=True)}
    result.clear_edges()
    # What was noted on an edge, such as its strength, does not hold for its reverse.
    nx.DiGraph.add_edges_from(result, [(*edge, attributes.get(edge, {})) for edge in edges])
    if cpds:
        cpds = {cpd.variable: cpd for cpd in result.cpds}
        for x, y in reversals:
            turn = _turn_tables if "TabularCPD" in pgmpy_models.kinds(cpds[x]) else _turn_gaussians
            cpds[x], cpds[y] = turn(cpds[x], cpds[y])
        result.cpds = list(cpds.values())
    return result


def _check(model: Any, node: Any, cpd: Any) -> None:
    if cpd is None:
        raise DataError(f"{name(node)} has no CPD, though other nodes do. Fit the model, or remove its CPDs.")
    if not pgmpy_models.kinds(cpd) & {"TabularCPD", "LinearGaussianCPD"}:
        raise TypeError(
            f"{name(node)} has a {type(cpd).__name__}, but only tables and linear Gaussian CPDs can be "
            "reversed. Pass compelled.Dag(model) to turn the structure alone."
        )
    if set(cpd.variables[1:]) != set(model.predecessors(node)):
        raise DataError(f"The CPD of {name(node)} does not have the parents that the node has in the graph.")


def _turn_tables(of_x: Any, of_y: Any) -> tuple[Any, Any]:
    from pgmpy.factors.discrete import TabularCPD

    x, y, shared = of_x.variable, of_y.variable, of_x.variables[1:]
    for node in of_x.variables:
        if list(of_x.state_names[node]) != list(of_y.state_names[node]):
            raise DataError(f"The CPDs of {name(x)} and {name(y)} list different states for {name(node)}.")
    axes = [of_y.variables.index(node) for node in (x, y, *shared)]
    joint = np.asarray(of_x.values, float)[:, np.newaxis] * np.asarray(of_y.values, float).transpose(axes)
    marginal = joint.sum(axis=0)
    # Where y's state cannot occur, any column gives the same joint distribution.
    conditional = np.divide(joint, marginal, out=np.full_like(joint, 1 / len(joint)), where=marginal > 0)

    def table(values: Any, variables: list[Any]) -> Any:
        return TabularCPD(
            variables[0],
            len(values),
            values.reshape(len(values), -1),
            evidence=variables[1:] or None,
            evidence_card=list(values.shape[1:]) or None,
            state_names={node: list(of_y.state_names[node]) for node in variables},
        )

    return table(conditional, [x, y, *shared]), table(marginal, [y, *shared])


def _turn_gaussians(of_x: Any, of_y: Any) -> tuple[Any, Any]:
    x, y, shared = of_x.variable, of_y.variable, list(of_x.evidence)
    (mean_x, variance_x), (given_x, noise) = read_gaussian(of_x, shared), read_gaussian(of_y, [*shared, x])
    slope = given_x[-1]
    mean_y = given_x[:-1] + slope * mean_x
    variance_y = noise + slope**2 * variance_x
    if not math.isfinite(variance_y):
        raise DataError(f"{arrow((x, y))} cannot be reversed: the variance of {name(y)} is not finite.")
    # A y that is constant given the shared parents says nothing about x.
    back, kept = (slope * variance_x / variance_y, noise / variance_y) if variance_y else (0.0, 1.0)
    given_y = np.append(kept * mean_x - back * given_x[:-1], back)
    return _like(of_x, given_y, variance_x * kept, [*shared, y]), _like(of_y, mean_y, variance_y, shared)


def read_gaussian(cpd: Any, parents: list[Any]) -> tuple[Any, float]:
    """Returns the intercept with the coefficients of `parents`, and the variance."""
    # pgmpy 0.1.26 has `mean` and `variance` where later versions have `beta` and `std`.
    beta, variance = (cpd.beta, cpd.std**2) if hasattr(cpd, "beta") else (cpd.mean, cpd.variance)
    positions = [0, *(1 + list(cpd.evidence).index(parent) for parent in parents)]
    return np.asarray(beta, float).ravel()[positions], float(variance)


def _like(cpd: Any, beta: Any, variance: float, parents: list[Any]) -> Any:
    return type(cpd)(cpd.variable, beta, math.sqrt(variance) if hasattr(cpd, "beta") else variance, parents)
