"""Runs the core's tests of a class, and words their results."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from compelled._base.names import Edge, Node
from compelled._base.options import job_count
from compelled._base.text import arrow, counted, link, listing, name
from compelled._checking.determinism import functions_found
from compelled._checking.finding import Finding
from compelled._classes.cpdag import extend
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._core import fit as core
from compelled._graphs.graphs import Dag, Graph, Pdag
from compelled._tables.dataset import Covariance, Dataset
from compelled.scores._stages import FEATURE_RULES, design_of, straight_columns

# A p-value below this says no more than that chance is ruled out.
_TINY = 1e-16
_MOST_NAMED = 4


class Model(NamedTuple):
    """The class that is tested, and the member that stands for it. Its first nodes are the columns."""

    networks: EquivalenceClass
    member: Dag


class Results(NamedTuple):
    """The dependences, strongest first; the number of tests made; and those skipped, for each node."""

    findings: list[Finding]
    tested: int
    skipped: dict[Node, int]


def model_of(graph: Graph, nodes: Sequence[Node], data: Dataset) -> Model:
    """Returns what the data can know of `graph`: its class, and the arrows that experiments would show.

    The member depends on that class and on the order of `nodes` alone.
    """
    arrows, links = graph._edges_by_kind()
    whole = EquivalenceClass._of(extend(Pdag(arrows, links, nodes)))
    cut = [(x, y) for x, y in arrows if not _set_alike(x, y, data)]
    networks = whole._narrowed(cut)
    names = networks._names
    directed = sorted(names.ids(networks.compelled_edges))
    undirected = sorted((min(ids), max(ids)) for ids in names.ids(networks.reversible_edges))
    return Model(networks, extend(Pdag(names.edges(directed), names.edges(undirected), nodes)))


def run_tests(model: Model, data: Dataset, level: float) -> Results:
    """Tests each independence in the model's basis."""
    evidence = data.moments() if isinstance(data, Covariance) else data.core
    test = partial(core.test_independences, model.member._core, evidence, _unusable_rows(model, data))
    found, tested, skipped = test([False] * len(data.columns), level, job_count(None))
    is_suspect = found and not isinstance(data, Covariance) and len(data.categorical) < len(data.columns)
    # Normal scores bend relations that are straight, and that passes for a dependence.
    if is_suspect and any(straight := straight_columns(data, design_of(data, FEATURE_RULES))):
        found, tested, skipped = test(straight, level, job_count(None))
    edges, findings = _Edges(model.networks), []
    for pair, ids, p_value, strength in found:
        (x, y), given = [data.names[i] for i in sorted(pair)], [data.names[i] for i in ids]
        message = _dependence(x, y, given, p_value, strength, edges.resting_on(x, y, given))
        findings.append(Finding("dependence", (x, y, *given), message, p_value))
    return Results(findings, tested, {node: n for node, n in zip(data.names, skipped, strict=True) if n})


def determined_children(model: Model, data: Dataset, known: set[Node]) -> Iterator[Finding]:
    """Finds the nodes that are functions of several parents, apart from those `known` already."""
    index, found = {column.name: i for i, column in enumerate(data.columns)}, []
    categorical = {column.name for column in data.columns if column.labels is not None}
    for node in index:
        parents = model.member.parents(node)
        is_candidate = node not in known and len(parents) > 1 and categorical.issuperset(parents)
        if is_candidate and core.is_function_of(data.core, index[node], [index[x] for x in parents]):
            found.append((parents, node))
    if found:
        yield functions_found(found)


def thin_families(model: Model, data: Dataset, results: Results) -> Iterator[Finding]:
    """Finds the nodes with skipped tests, and those with more parameters than the table has rows."""
    if results.skipped:
        nodes = sorted(results.skipped, key=lambda node: -results.skipped[node])
        skipped = sum(results.skipped.values())
        yield Finding(
            "few rows",
            tuple(nodes),
            f"Skipped {skipped:,} of {counted(skipped + results.tested, 'test')}, which had too few rows for "
            f"the states and parents of {listing(nodes, name, _MOST_NAMED)}. An edge may be missing there "
            "unseen. Merge rare states, or gather more complete rows.",
        )
    states = {column.name: len(column.labels) for column in data.columns if column.labels is not None}
    sizes = {node: _parameters(node, model.member.parents(node), states) for node in data.names}
    if large := sorted((node for node in sizes if sizes[node] > data.size), key=lambda node: -sizes[node]):
        spelled = listing(large, lambda node: f"{name(node)} ({sizes[node]:,})", _MOST_NAMED)
        yield Finding(
            "few rows",
            tuple(large),
            f"The table has too few rows, {data.size:,.0f}, for the parameters of {spelled}. It cannot "
            "support all the edges there. Merge rare states, drop parents, or gather more rows.",
        )


def _parameters(node: Node, parents: Sequence[Node], states: Mapping[Node, int]) -> int:
    """A table of probabilities where the whole family is categorical, and otherwise a regression."""
    if all(x in states for x in (node, *parents)):
        return (states[node] - 1) * math.prod(states[x] for x in parents)
    return (states.get(node, 2) - 1) * (1 + sum(states.get(x, 2) - 1 for x in parents))


def _set_alike(x: Node, y: Node, data: Dataset) -> bool:
    return np.array_equal(data.set_rows.get(x, ()), data.set_rows.get(y, ()))


def _unusable_rows(model: Model, data: Dataset) -> list[NDArray[np.bool_] | None]:
    """Returns for each column the rows in which some member may not have its usual mechanism.

    Those are the rows that set it, or a node that reversible edges or latent parents join it to.
    """
    if not data.set_rows:
        return [None] * len(data.names)
    columns = set(data.names)
    joined: nx.Graph[Node] = nx.Graph(model.networks.reversible_edges)
    joined.add_edges_from(edge for edge in model.member.edges if edge[0] not in columns)
    unusable = dict(data.set_rows)
    for nodes in nx.connected_components(joined):
        if masks := [data.set_rows[node] for node in nodes if node in data.set_rows]:
            unusable.update(dict.fromkeys(nodes, np.logical_or.reduce(masks)))
    return [unusable.get(node) for node in data.names]


class _Edges:
    """The edges of a class by their ends, in words."""

    def __init__(self, networks: EquivalenceClass) -> None:
        self._position = networks._names.index
        self._compelled = set(networks.compelled_edges)
        self._neighbours: dict[Node, set[Node]] = {node: set() for node in networks.nodes}
        for x, y in networks.member().edges:
            self._neighbours[x].add(y)
            self._neighbours[y].add(x)

    def resting_on(self, x: Node, y: Node, given: Sequence[Node]) -> list[str]:
        """The edges whose directions rest on x and y being separated: those to a shared or a given node."""
        shared = self._neighbours[x] & self._neighbours[y]
        middles = [*sorted(shared, key=self._position.__getitem__), *(z for z in given if z not in shared)]
        return [self._spelled((end, z)) for z in middles for end in (x, y) if z in self._neighbours[end]]

    def _spelled(self, edge: Edge) -> str:
        found = self._compelled & {edge, edge[::-1]}
        return arrow(found.pop()) if found else link(edge)


def _dependence(
    x: Node, y: Node, given: Sequence[Node], p_value: float, strength: float, doubted: Sequence[str]
) -> str:
    condition = f" given {listing(given, name, 2 * _MOST_NAMED)}" if given else ""
    chance = f"p < {_TINY:g}" if p_value < _TINY else f"p = {p_value:.2g}"
    seen = f"{name(x)} and {name(y)} are dependent{condition} (strength {strength:.2f}, {chance}). "
    if doubted:
        return seen + f"Add an edge or a common cause, or rethink {listing(doubted, str, _MOST_NAMED)}."
    return seen + "Add an edge or a common cause, which may turn the arrows at both."
