"""Exact effects from the CPDs of a fitted pgmpy model.

The CPDs give a joint distribution, which every member of the model's class shares. A member's effect is
that distribution's adjustment formula for the parents that x has in it (Pearl 2009, Theorem 3.2.2).
"""

from __future__ import annotations

import graphlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from compelled._base.names import Node
from compelled._base.text import listing, name
from compelled._causal.estimate import Adjustment, Estimate, Floats, Source, no_comparison, no_overlap
from compelled._causal.from_covariance import Covariances
from compelled._causal.question import Labels, Question
from compelled._classes.comparison import equivalent
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import DataError, LimitError
from compelled._graphs import pgmpy_models
from compelled._graphs.graphs import Dag
from compelled._transform.reversed_model import read_gaussian
from compelled.scores._prior_network import probabilities

#: The most entries of any table during inference, which take 512 MiB.
_MAX_ENTRIES = 2**26


def model_source(networks: EquivalenceClass, fitted: Sequence[Any]) -> Source:
    """Returns the source for the CPDs that came with a class."""
    cpds = {cpd.variable: cpd for cpd in fitted}
    if bare := [node for node in networks.nodes if node not in cpds]:
        raise DataError(f"The model has no CPD for {listing(bare, name)}. Fit it, or give data.")
    kinds = [pgmpy_models.kinds(cpd) for cpd in fitted]
    tabular = all("TabularCPD" in kind for kind in kinds)
    if not tabular and not all("LinearGaussianCPD" in kind for kind in kinds):
        raise DataError("Exact effects need CPDs that are all tables, or all linear Gaussian. Give data.")
    dag = Dag([(parent, node) for node, cpd in cpds.items() for parent in cpd.variables[1:]], cpds)
    if not equivalent(dag, Dag(networks.member().edges, networks.nodes)):
        raise DataError("The model's CPDs do not have the parents that its graph shows. Fit it again.")
    return _Tables(dag, cpds) if tabular else _linear(dag, cpds)


def _ancestry(dag: Dag, nodes: Iterable[Node]) -> list[Node]:
    """Returns `nodes` and their ancestors, each before its parents."""
    parents: dict[Node, tuple[Node, ...]] = {}
    pending = list(nodes)
    while pending:
        if (node := pending.pop()) not in parents:
            parents[node] = dag.parents(node)
            pending += parents[node]
    return list(graphlib.TopologicalSorter(parents).static_order())[::-1]


def _linear(dag: Dag, cpds: Mapping[Node, Any]) -> Source:
    @cache
    def loadings(node: Node) -> Floats:
        """How much of each node's standardised noise reaches `node`."""
        found = np.zeros(len(dag.nodes))
        found[dag._names.id(node)] = 1.0
        for ancestor in _ancestry(dag, [node]):
            parents, position = list(dag.parents(ancestor)), dag._names.id(ancestor)
            coefficients, variance = read_gaussian(cpds[ancestor], parents)
            found[list(map(dag._names.id, parents))] += found[position] * coefficients[1:]
            found[position] *= np.sqrt(variance)
        if not np.isfinite(found).all():
            raise DataError(f"The model's CPDs give {name(node)} no finite variance.")
        return found

    def covariance(nodes: Sequence[Node]) -> Floats:
        rows = np.array([loadings(node) for node in nodes])
        return rows @ rows.T

    return Covariances(covariance, lambda node: None, None)


class _Tables:
    """A discrete model."""

    rows: int | None = None

    def __init__(self, dag: Dag, cpds: Mapping[Node, Any]) -> None:
        self._dag, self._cpds = dag, cpds
        self._states = {node: list(cpd.state_names[node]) for node, cpd in cpds.items()}

    def lack(self, node: Node) -> None:
        return None

    def labels(self, node: Node) -> Labels:
        return self._states[node]

    def estimate(self, question: Question, adjustment: Adjustment) -> Estimate:
        x, y, parents = question.x, question.y, adjustment.parents
        states = list(question.states or ())
        if set(parents) == set(self._dag.parents(x)):
            # The model's own CPDs also say what follows from states that never occur unless they are set.
            before, after = self._joint([x, y], set_node=x)[states, question.outcome]
            return Estimate(adjustment.optimal, float(after - before))
        joint = self._joint([*parents, x, y])
        joint = joint.reshape(-1, *joint.shape[-2:])
        strata, arms = joint.sum(axis=(1, 2)), joint[:, states].sum(axis=2)
        covered = (arms > 0).all(axis=1)
        if not covered.any():
            raise no_overlap(x, parents)
        before, after = (joint[covered][:, states, question.outcome] / arms[covered]).T
        value = float(np.average(after - before, weights=strata[covered]))
        uncovered = float(strata[~covered].sum())
        doubts = (no_comparison(x, parents, uncovered, "the population"),) if uncovered else ()
        return Estimate(adjustment.optimal, value, uncovered=uncovered, doubts=doubts)

    def _joint(self, nodes: Sequence[Node], *, set_node: Node = ...) -> Floats:
        """Returns the distribution of `nodes`; with `set_node`, for each state that it is set to."""
        import opt_einsum

        symbol, operands = self._dag._names.id, []
        for node in _ancestry(self._dag, nodes):
            if node == set_node:
                operands += [np.ones(len(self._states[node])), [symbol(node)]]
            else:
                cpd = self._cpds[node]
                operands += [probabilities(cpd, self._states, "model"), list(map(symbol, cpd.variables))]
        operands.append(list(map(symbol, nodes)))
        path, cost = opt_einsum.contract_path(*operands, optimize="greedy")
        if cost.largest_intermediate > _MAX_ENTRIES:
            raise LimitError(
                f"Exact inference in this model needs a table of more than {_MAX_ENTRIES:,} entries. "
                "Give rows drawn with model.simulate() as the data."
            )
        return np.asarray(opt_einsum.contract(*operands, optimize=path), float)
