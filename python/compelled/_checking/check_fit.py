"""`check_fit`: from a graph and a table to the findings."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compelled._base.matching import nodes_by_heading
from compelled._base.names import Node
from compelled._base.node_order import sort_key
from compelled._base.options import real_number
from compelled._base.text import name
from compelled._checking.finding import Finding
from compelled._checking.fit import Fit
from compelled._checking.independences import determined_children, model_of, run_tests, thin_families
from compelled._checking.knowledge import compare_with_knowledge
from compelled._checking.table_checks import table_findings
from compelled._checking.weights import as_counts
from compelled._errors import CompelledError, DataError
from compelled._graphs.graphs import Dag, Graph, GraphLike, as_diagram
from compelled._graphs.knowledge import Knowledge, as_knowledge
from compelled._tables import wording
from compelled._tables.columns import as_states, listed
from compelled._tables.dataset import Dataset
from compelled._tables.schema import Rule, Schema
from compelled._tables.table import Table, as_table, dataset_of, keeping


def check_fit(graph: GraphLike, data: Any, knowledge: Knowledge | Any = None, *, level: float = 0.05) -> Fit:
    """Tells whether the data contradicts a graph, or breaks the assumptions behind any graph.

    Each missing edge implies an independence, and each of these is tested. Equivalent graphs get the same
    tests. The table itself is checked for rows that depend on each other, for too few rows, and for columns
    that determine others.

    Args:
        graph: A DAG, a partially directed graph or a class. Columns that are not its nodes are passed over,
            and a node that it declares latent needs no column.
        data: Any table that `learn` takes.
        knowledge: If given, a class is learned without it, and the arrows that run against it are counted.
            That shows how far arrows learned from this table can be trusted.
        level: The greatest chance that any independence of a true graph is rejected.

    Returns:
        A `Fit`, which is true if nothing was found.

    Raises:
        DataError: A node has no column.
        CompelledError: `level` is not between 0 and 1.

    Examples:
        >>> chain = [("rain", "wet_grass"), ("wet_grass", "sprinkler")]
        >>> fit = compelled.check_fit(chain, "examples/lawn.csv")
        >>> fit.holds
        False
        >>> fit.to_frame()["columns"][0]
        ('rain', 'sprinkler', 'wet_grass')

    References:
        Shipley (2000), "A New Inferential Test for Path Models Based on Directed Acyclic Graphs".
    """
    if isinstance(level, bool) or not 0 < (chance := real_number("level", level)) < 1:
        raise CompelledError(f"level is a probability, so it must lie between 0 and 1, not {level}.")
    known = None if knowledge is None else as_knowledge(knowledge)
    ours, given = as_diagram(graph), as_table(data)
    headings = _headings(ours, dataset_of(given).schema)
    whole = dataset_of(keeping(given, headings.values())).without_blank_rows().ranked()
    wording.warn_of(*whole.schema.doubts)

    nodes = sorted(headings, key=sort_key)
    columns = [headings[node] for node in nodes]
    observed = _as_nodes(as_counts(whole).only(columns), nodes, ours)
    model = model_of(ours, [*nodes, *sorted(set(ours.nodes) - set(nodes), key=sort_key)], observed)
    results = run_tests(model, observed, chance)

    findings = [*table_findings(whole, columns), *_linear_functions(given, columns)]
    determined = {key for each in findings if each.kind == "deterministic" for key in each.columns}
    findings += determined_children(model, observed, determined)
    findings += results.findings
    findings += thin_families(model, observed, results)
    remarks: list[str] = []
    if known is not None:
        verdict = compare_with_knowledge(given, known)
        if isinstance(verdict, Finding):
            findings.append(verdict)
        else:
            remarks.append(verdict)
    return Fit._of(findings, results.tested, sum(results.skipped.values()), chance, remarks)


def check_table(nodes: Iterable[Node], table: Table) -> list[Finding]:
    """Returns the findings that hold for any graph on these nodes."""
    columns = list(_headings(Dag((), nodes), dataset_of(table).schema).values())
    whole = dataset_of(keeping(table, columns)).without_blank_rows().ranked()
    return [*table_findings(whole, columns), *_linear_functions(table, columns)]


def _headings(graph: Graph, schema: Schema) -> dict[Node, Hashable]:
    """Returns the column of each node that is not latent."""
    aside, latents = schema.ignored.keys() - schema.ignored_unasked.keys(), set(graph.latents)
    available = [key for key in schema.fields if key not in aside]
    nodes = [node for node in graph.nodes if node not in latents]
    headings = {node: key for key, node in nodes_by_heading(nodes, available).items()}
    if absent := [node for node in nodes if node not in headings]:
        source = "The table" if schema.origin is None else schema.origin.name
        left_out = f", and it leaves out {listed(sorted(aside, key=sort_key))}" if aside else ""
        raise DataError(
            f"{source} has no column for {listed(absent)}. Its columns are {listed(available)}{left_out}."
        )
    if not headings:
        raise CompelledError("The graph has no observed node, so there is nothing to check.")
    return headings


def _as_nodes(data: Dataset, nodes: Sequence[Node], graph: Graph) -> Dataset:
    """Names the columns as the graph does, and reads numbers as states where it has so many states."""
    cardinalities, columns = graph._states.cardinalities, []
    for node, column in zip(nodes, data.columns, strict=True):
        is_coded = column.labels is None and node in cardinalities
        if is_coded and 0 < len(np.unique(column.present())) <= cardinalities[node]:
            column = as_states(column)
        columns.append(column._replace(name=node))
    pairs = zip(nodes, data.names, strict=True)
    set_rows = {node: data.set_rows[key] for node, key in pairs if key in data.set_rows}
    return replace(data, columns=tuple(columns), set_rows=set_rows)


def _linear_functions(table: Table, columns: Sequence[Hashable]) -> Iterable[Finding]:
    """Finds the nodes that are linear functions of several other nodes."""
    schema = dataset_of(table).schema
    if schema.ignored_unasked.keys().isdisjoint(columns):
        return
    others = schema.fields.keys() - {*columns, *schema.options.roles.keys() - schema.options.declared.keys()}
    fields = dataset_of(as_table(table, ignore=others)).schema.fields
    for key in columns:
        if key in fields and fields[key].rule is Rule.LINEAR_FUNCTION and len(fields[key].related) > 1:
            yield Finding(
                "deterministic",
                (key,),
                f"Columns determine each other: {name(key)} is {wording.reason(fields[key])}. It can then "
                "stand in for one of them, so the data cannot place the edges that touch it. Leave it out.",
            )
