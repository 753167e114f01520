"""Reading and building pgmpy's and networkx's graphs, as plain nodes and edges.

An object can only be one of theirs if they are imported already, so reading imports neither.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from compelled._base.names import Edge, Node
from compelled._base.node_order import sort_key
from compelled._base.text import link, listing, name
from compelled._errors import CompelledError, warn


def kinds(value: object) -> set[str]:
    """The names of the pgmpy classes that `value` is an instance of."""
    return {base.__name__ for base in type(value).__mro__ if base.__module__.startswith("pgmpy.")}


def is_networkx(value: object) -> bool:
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def directed_graph(graph: Any, kinds: set[str]) -> Any:
    """Returns the networkx graph that holds the arrows of `graph`, if they say all that it does."""
    if kinds & {"AncestralBase", "_CoreGraph"}:
        raise _hidden_causes(f"A {type(graph).__name__} allows for hidden common causes")
    if "SEMGraph" in kinds:
        if correlated := list(graph.err_graph.edges()):
            raise _hidden_causes(f"The errors of {listing(correlated, link)} are correlated")
        return graph.graph
    if not is_networkx(graph) or not graph.is_directed():
        hint = " For undirected edges, build a Pdag." if is_networkx(graph) else ""
        if hasattr(graph, "causal_graph_"):
            hint = " Pass its causal_graph_."
        raise TypeError(f"Expected a directed graph, not a {type(graph).__name__}.{hint}")
    if "ADMG" in kinds and (two_way := [e for e in graph.edges(data="type") if e[2] == "bidirected"]):
        raise _hidden_causes(f"The edge {link(two_way[0])} is bidirected")
    return graph


def _hidden_causes(fault: str) -> CompelledError:
    return CompelledError(f"{fault}. Hidden common causes are outside the model: add each as a node.")


def warn_of_latents(model: Any) -> None:
    # From pgmpy 1.1, `latents` scans the attributes of every node. Mostly there are none to scan.
    if "latents" in vars(model) or any(getattr(model, "_node", {}).values()):
        latents = sorted(getattr(model, "latents", ()), key=sort_key)
        if latents:
            warn(
                f"The model declares {listing(latents, name)} latent. Latent nodes are treated as "
                "observed, so data without them may fix fewer arrows than are labelled compelled."
            )


def split_arcs(pdag: Any) -> tuple[list[Node], list[Edge], list[Edge]]:
    """Returns the sorted nodes, arrows and undirected edges of a pgmpy `PDAG`.

    Its own `directed_edges` and `undirected_edges` go stale after `add_edge`, so are not used.
    """
    nodes = sorted(pdag, key=sort_key)
    position = {node: index for index, node in enumerate(nodes)}
    directed, undirected = [], []
    for x in nodes:
        for y in sorted(pdag.successors(x), key=position.__getitem__):
            if x == y or not pdag.has_edge(y, x):
                directed.append((x, y))
            elif position[x] < position[y]:
                undirected.append((x, y))
    return nodes, directed, undirected


def build_model(model_class: Any, nodes: Iterable[Hashable], edges: Iterable[Edge]) -> Any:
    """Returns a `model_class` with these acyclic edges. pgmpy's own check of each takes quadratic time."""
    import networkx as nx

    if not (isinstance(model_class, type) and issubclass(model_class, nx.DiGraph)):
        raise TypeError(f"model_class must be a class of pgmpy model, not {model_class!r}.")
    model = model_class()
    nx.DiGraph.add_nodes_from(model, ((node, {}) for node in nodes))
    nx.DiGraph.add_edges_from(model, edges)
    return model


def build_pdag(nodes: Iterable[Hashable], directed: Sequence[Edge], undirected: Sequence[Edge]) -> Any:
    import networkx as nx
    from pgmpy.base import PDAG

    # The constructor goes through sets, so filling an empty graph is the way to keep the order.
    pdag = build_model(PDAG, nodes, directed)
    nx.DiGraph.add_edges_from(pdag, [arc for x, y in undirected for arc in ((x, y), (y, x))])
    pdag.directed_edges, pdag.undirected_edges = set(directed), set(undirected)
    return pdag
