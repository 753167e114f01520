"""A graph from a file or another library, as plain lists that are not yet checked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from compelled._base.names import Edge, Node
from compelled._base.node_order import sort_key
from compelled._base.text import link, name
from compelled._errors import CompelledError
from compelled._graphs import marks
from compelled._graphs.states import NO_STATES, States


@dataclass
class Sketch:
    """Nodes, edges of three kinds, and what is known of the variables."""

    nodes: Iterable[Node] = ()
    directed: list[Edge] = field(default_factory=list)
    undirected: list[Edge] = field(default_factory=list)
    bidirected: list[Edge] = field(default_factory=list)
    states: States = NO_STATES
    #: (x, mark, y) for each edge with a circle.
    circled: list[tuple[Node, str, Node]] = field(default_factory=list)
    #: Whether this is said to be a PAG, which it also is if an edge has a circle.
    ancestral: bool = False
    #: Whether this is a partially directed graph even if it has no undirected edge.
    partial: bool = False
    #: networkx's (node, children) items in place of nodes and edges, which the core reads faster.
    adjacency: Iterable[tuple[Node, Any]] | None = None

    def add_edge(self, x: Node, mark: str, y: Node) -> None:
        """Adds an edge that is written with any of the marks."""
        if mark in marks.FORWARD:
            self.directed.append((x, y))
        elif mark in marks.BACKWARD:
            self.directed.append((y, x))
        elif mark in marks.UNDIRECTED:
            self.undirected.append((x, y))
        elif mark in marks.BIDIRECTED:
            self.bidirected.append((x, y))
        elif mark in marks.CIRCLED:
            self.circled.append((x, mark, y))
        else:
            raise CompelledError(
                f"The edge {link((x, y))} is marked {mark!r}, which does not say how it points. "
                "Mark it 'directed' or 'undirected'."
            )

    def add_described_edge(self, x: Node, y: Node, properties: Mapping[str, object]) -> None:
        """Adds x -> y, or the other kind of edge that its properties call it."""
        self.add_edge(x, marks.edge_mark(properties) if properties else "->", y)

    def marked_edges(self) -> list[tuple[Node, str, Node]]:
        """Returns each edge with its marks, as a PAG spells them."""
        plain = {"-->": self.directed, "<->": self.bidirected, "---": self.undirected}
        edges = [(x, mark.replace("@", "o"), y) for x, mark, y in self.circled]
        return edges + [(x, kind, y) for kind, pairs in plain.items() for x, y in pairs]

    def replace_bidirected(self) -> None:
        """Puts a latent parent of x and y in the place of each x <-> y."""
        if not self.bidirected:
            return
        if self.undirected:
            x, y = self.bidirected[0]
            raise CompelledError(
                f"The graph has undirected edges beside {name(x)} <-> {name(y)}, which in a learned graph "
                "marks a conflict. Direct or remove that edge. Hidden common causes can be read only in a "
                "diagram whose other edges are arrows."
            )
        taken = {*self.nodes, *(node for edge in self.directed + self.bidirected for node in edge)}
        children: dict[Node, frozenset[Node]] = {}
        for edge in self.bidirected:
            parent = common_cause(*edge)
            if edge[0] == edge[1]:
                raise CompelledError(f"The edge {parent} joins a node to itself. Remove it.")
            if parent in taken or children.setdefault(parent, frozenset(edge)) != frozenset(edge):
                raise CompelledError(f"The name {parent!r} is needed for a latent node. Rename the other.")
            self.directed += [(parent, child) for child in sorted(edge, key=sort_key)]
        self.bidirected = []
        self.states = self.states.with_latents([*self.states.latents, *children])


def common_cause(x: Node, y: Node) -> str:
    """Returns the name of the latent parent that stands for x <-> y."""
    return "{}<->{}".format(*sorted((x, y), key=sort_key))
