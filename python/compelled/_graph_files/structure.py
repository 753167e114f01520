"""What every reader collects from a file, and the graph that it makes."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Mapping

from compelled._base.matching import look_alikes, unicode_twins
from compelled._errors import CompelledError, CycleError, FormatError
from compelled._files.source import Source, excerpt
from compelled._graphs.edge_tables import BOTH_WAYS, split_opposed
from compelled._graphs.graphs import Dag, Pdag, from_sketch
from compelled._graphs.marks import BACKWARD, BIDIRECTED, CIRCLED, FORWARD, UNDIRECTED
from compelled._graphs.sketch import Sketch
from compelled._graphs.states import States
from compelled._hidden.pag import Pag

#: The graphs that a file's edges can make.
Drawn = Dag | Pdag | Pag

_SERIAL_NUMBER = re.compile(r"n?\d+(?:::n\d+)*")
_LONGEST_NAME_IN_WORDS = 20


class Structure:
    """Nodes, edges and state counts in the order of the file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: dict[str, None] = {}
        self.directed: list[tuple[str, str]] = []
        self.undirected: list[tuple[str, str]] = []
        self.bidirected: list[tuple[str, str]] = []
        self.circled: list[tuple[str, str, str]] = []
        #: Whether the file says that it holds a PAG.
        self.ancestral = False
        self.cardinalities: dict[str, int] = {}
        self.latents: dict[str, None] = {}
        #: pgmpy's roles, such as "exposures", with their nodes.
        self.roles: dict[str, list[str]] = {}
        self._children: set[str] = set()

    def add_node(self, node: str) -> None:
        """Add a node, which may have been mentioned before."""
        self.nodes[node] = None

    def add_edge(self, x: str, mark: str, y: str, line: int | None = None) -> None:
        """Add an edge, written with any of `MARKS`. Ends that were not added as nodes come last."""
        if mark in FORWARD:
            self.directed.append((x, y))
        elif mark in BACKWARD:
            self.directed.append((y, x))
        elif mark in UNDIRECTED:
            self.undirected.append((x, y))
        elif mark in BIDIRECTED:
            self.bidirected.append((x, y))
        elif mark in CIRCLED:
            self.circled.append((x, mark, y))
        else:
            raise self.source.error(
                f"the edge from {excerpt(x)} to {excerpt(y)} is marked {excerpt(mark)}, which does not "
                "say how it points. Mark it 'directed' or 'undirected'.",
                line,
            )

    def declare(self, node: str, states: int | None, line: int) -> None:
        """Add a node in a format that declares each once."""
        if not node:
            raise self.source.error("a node has no name.", line)
        if node in self.nodes:
            raise self.source.error(f"the node {excerpt(node)} is declared twice.", line)
        self.add_node(node)
        if states:
            self.cardinalities[node] = states

    def split_names(self, words: list[str]) -> list[str]:
        """Return the names in a row of words, where some tools leave names with spaces unquoted."""
        names, start = [], 0
        while start < len(words):
            ends = range(min(len(words), start + _LONGEST_NAME_IN_WORDS), start, -1)
            end = next((end for end in ends if " ".join(words[start:end]) in self.nodes), start + 1)
            names.append(" ".join(words[start:end]))
            start = end
        return names

    def check_declared(self, nodes: Iterable[str], line: int) -> None:
        """Refuse a name that was not declared, as it is probably misspelled."""
        for node in nodes:
            if node not in self.nodes:
                raise self.source.error(f"{excerpt(node)} is not declared as a node.", line)

    def add_family(self, child: str, parents: list[str], line: int) -> None:
        """Give a declared node all of its parents."""
        self.check_declared([child, *parents], line)
        if child in self._children:
            raise self.source.error(f"the parents of {excerpt(child)} are given twice.", line)
        self._children.add(child)
        self.directed.extend((parent, child) for parent in parents)

    def without_family(self) -> list[str]:
        """Return the nodes for which `add_family` was never called."""
        return [node for node in self.nodes if node not in self._children]

    def is_numbered(self) -> bool:
        """Tell whether a tool has merely numbered the nodes."""
        return all(map(_SERIAL_NUMBER.fullmatch, self.nodes))

    def name_by_labels(self, labels: Mapping[str, str]) -> bool:
        """Use labels as names if the nodes are numbered and each has its own label, and tell if so."""
        if not (all(map(labels.get, self.nodes)) and self.is_numbered()):
            return False
        # pyAgrum writes the number before the name.
        names = {node: labels[node].removeprefix(f"({node}) ") for node in self.nodes}
        if distinct := len(set(names.values())) == len(names):
            self.rename(names)
        return distinct

    def rename(self, names: Mapping[str, str]) -> None:
        """Give each node a new name. Nodes that get the same one are merged."""
        self.nodes = {names[node]: None for node in self.nodes}
        self.latents = {names[node]: None for node in self.latents}
        self.roles = {role: [names[node] for node in nodes] for role, nodes in self.roles.items()}
        self.cardinalities = {names[node]: count for node, count in self.cardinalities.items()}
        for edges in (self.directed, self.undirected, self.bidirected):
            edges[:] = [(names[x], names[y]) for x, y in edges]
        self.circled = [(names[x], mark, names[y]) for x, mark, y in self.circled]

    def join_opposite_arrows(self) -> bool:
        """Read each pair of opposite arrows as an undirected edge, with a warning. Tell if there was one."""
        single, opposed = split_opposed(self.directed)
        if opposed:
            self.source.warn(f"{excerpt(opposed[0][0])} and {excerpt(opposed[0][1])} {BOTH_WAYS}")
            self.nodes.update((node, None) for edge in self.directed for node in edge)
            self.directed = single
            self.undirected += opposed
        return bool(opposed)

    def warn_of_selection(self, node: str) -> None:
        """Say that a node on which the rows were selected is read like any other."""
        self.source.warn(
            f"the selection node {excerpt(node)} is read as an ordinary variable. Selection bias is outside "
            "the model, so the labels hold for unselected data."
        )

    def not_a_variable(self, node: str, kind: str, line: int) -> FormatError:
        """Return the error for a part of an influence diagram or of another richer model."""
        return self.source.error(
            f"{excerpt(node)} is of the kind {excerpt(kind)}, not a random variable. "
            "Only plain Bayesian networks are read.",
            line,
        )

    def typed_graph(self, listed: Container[str]) -> Drawn:
        """Return the graph of a format without declarations, and point out a likely slip in a name.

        Nodes that are `listed` on their own are meant as they are.
        """
        graph = self.graph()
        if twins := {name: first for first, name in unicode_twins(graph.nodes) if name not in listed}:
            self.nodes = dict.fromkeys(
                node for node in graph.nodes if node not in graph.latents or node in self.nodes
            )
            self.rename({node: twins.get(node, node) for node in self.nodes})
            graph = self.graph()
        if slip := next((pair for pair in look_alikes(graph.nodes) if pair[1] not in listed), None):
            self.source.warn(f"{excerpt(slip[0])} and {excerpt(slip[1])} are read as two nodes.")
        return graph

    def graph(self) -> Drawn:
        """Return a `Pag` if any edge has a circle, a `Pdag` if any is undirected, and a `Dag` otherwise."""
        states = States(self.cardinalities, latents=self.latents, roles=self.roles)
        edges = list(self.directed), self.undirected, self.bidirected
        return checked(self.source, Sketch(list(self.nodes), *edges, states, self.circled, self.ancestral))


def checked(source: Source, sketch: Sketch) -> Drawn:
    """Return the graph of a sketch, with the file's name in any error."""
    try:
        return _pag(source, sketch) if sketch.circled or sketch.ancestral else from_sketch(sketch)
    except CycleError as error:
        hint = " If they stand for an undirected edge, write it as one." if len(error.cycle) == 2 else ""
        raise CycleError(f"{source.name}: {error}{hint}", error.cycle) from None
    except CompelledError as error:
        raise source.error(str(error)) from None


def _pag(source: Source, sketch: Sketch) -> Pag:
    if latents := sketch.states.latents:
        source.warn(f"a PAG holds only observed nodes, so {excerpt(str(latents[0]))} is read as one.")
    return Pag(sketch.marked_edges(), sketch.nodes)
