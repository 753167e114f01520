"""The networks that a command's arguments name."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from compelled._base.text import arrow, listing
from compelled._classes.cpdag import equivalence_class, extensions
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._cli.knowledge import knowledge_about, knowledge_option
from compelled._errors import CompelledError, warn
from compelled._graph_files.reading import read
from compelled._graphs.graphs import Graph, GraphLike
from compelled._posterior.beliefs import Beliefs


def read_class(path: str, arguments: Namespace) -> EquivalenceClass:
    """Return the class of the network in a file, narrowed by any knowledge that is given."""
    return class_of(read_graph(path, arguments), arguments)


def read_graph(path: str, arguments: Namespace) -> Graph:
    """Return the graph in a file as it is."""
    found = read(path, format=arguments.input_format, encoding=arguments.encoding)
    if isinstance(found, Beliefs):
        raise CompelledError(f"{path} holds beliefs about many networks, and one network is needed.")
    return found


def read_networks(path: str, arguments: Namespace) -> EquivalenceClass | Beliefs:
    """Return the beliefs in a file, or else the class of its network. `--trust-arrows` keeps all arrows."""
    found: Any = read(path, format=arguments.input_format, encoding=arguments.encoding)
    trusted = getattr(arguments, "trust_arrows", False)
    if not isinstance(found, Beliefs):
        return class_of(extensions(found) if trusted else found, arguments)
    if trusted or knowledge_option(arguments):
        raise CompelledError(
            f"{path} holds beliefs, which cannot be narrowed. Give knowledge as they are learned."
        )
    return found


def class_of(graph: GraphLike, arguments: Namespace) -> EquivalenceClass:
    """Return the class of a graph, narrowed by any knowledge that is given."""
    networks = equivalence_class(graph)
    knowledge = knowledge_about(networks.nodes, arguments)
    if knowledge is None:
        return networks
    narrowed = networks.given(knowledge)
    compelled = set(narrowed.compelled_edges)
    if turned := [(x, y) for x, y in graph._edges_by_kind()[0] if (y, x) in compelled]:
        warn(f"The knowledge turns {listing(turned, arrow)} round, so it rules out the network in the file.")
    return narrowed
