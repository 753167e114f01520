"""The networks and knowledge that a command's arguments name."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Hashable, Iterable

from compelled._base.text import arrow, listing
from compelled._classes.cpdag import equivalence_class
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._errors import warn
from compelled._files.graphs.knowledge import knowledge_in
from compelled._files.graphs.reading import read
from compelled._files.source import Source
from compelled._graphs.knowledge import Knowledge


def read_class(path: str, arguments: Namespace) -> EquivalenceClass:
    """Return the class of the network in a file, narrowed by `--knowledge` where that is given."""
    graph = read(path, format=arguments.input_format, encoding=arguments.encoding)
    networks = equivalence_class(graph)
    knowledge = knowledge_about(networks.nodes, arguments)
    if knowledge is None:
        return networks
    narrowed = networks.given(knowledge)
    compelled = set(narrowed.compelled_edges)
    if turned := [(x, y) for x, y in graph._edges_by_kind()[0] if (y, x) in compelled]:
        warn(f"The knowledge turns {listing(turned, arrow)} round, so it rules out the network in the file.")
    return narrowed


def knowledge_about(nodes: Iterable[Hashable], arguments: Namespace) -> Knowledge | None:
    """Return what `--knowledge` says, if it is given."""
    path = getattr(arguments, "knowledge", None)
    return None if path is None else knowledge_in(Source.open(path, arguments.encoding), nodes)
