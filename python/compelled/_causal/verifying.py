"""The experiments that confirm one DAG."""

from __future__ import annotations

from typing import Any

from compelled import _core
from compelled._base.names import Node
from compelled._base.text import arrow, listing
from compelled._classes.cpdag import equivalence_class
from compelled._errors import KnowledgeError
from compelled._graphs.graphs import GraphLike, as_dag
from compelled._graphs.knowledge import Knowledge


def verifying_set(dag: GraphLike, *, knowledge: Knowledge | Any = None) -> frozenset[Node]:
    """Returns the fewest nodes to set, one at a time, to tell this DAG from all that are equivalent.

    If the DAG is true, these experiments confirm each of its arrows. If it is not, they refute it,
    but may leave other arrows open: `plan_experiments` settles them all. Takes O(V + E) time.

    Args:
        dag: A pgmpy model, a networkx `DiGraph`, a `Dag`, or (parent, child) pairs.
        knowledge: What is known already, and so needs no experiment.

    Returns:
        One smallest set of nodes. Others may do as well.

    Raises:
        CompelledError: The graph has an undirected edge.
        KnowledgeError: The DAG goes against the knowledge.

    Examples:
        >>> sorted(compelled.verifying_set([("clouds", "rain"), ("rain", "wet"), ("wet", "slip")]))
        ['clouds']

    References:
        Choo, Shiragur and Bhattacharyya (2022), "Verification and Search Algorithms for Causal DAGs".
    """
    member = as_dag(dag)
    networks = equivalence_class(member)
    if knowledge is not None:
        networks = networks.given(knowledge)
        if turned := [(x, y) for y, x in networks.compelled_edges if x in member.parents(y)]:
            raise KnowledgeError(f"The DAG has {listing(turned, arrow)}, which the knowledge rules out.")
    return frozenset(networks.nodes[node] for node in _core.causal.verifying_set(networks._core))
