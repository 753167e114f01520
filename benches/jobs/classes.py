"""Counting, sampling, completing and transforming. Counts start from a list of edges, as the peer's do."""

from __future__ import annotations

from functools import partial
from itertools import combinations
from typing import Any

import compelled
import inputs
from harness import Job, Peer, Run

DRAWS = 200


def graph(kind: str, nodes: int) -> inputs.Edges:
    return inputs.random_tree(nodes) if kind == "tree" else inputs.random_chordal(nodes)


def size(kind: str, nodes: int) -> Run:
    edges = graph(kind, nodes)
    return Run(lambda: compelled.equivalence_class(edges).size(), hex)


def edge_counts(kind: str, nodes: int) -> Run:
    edges = graph(kind, nodes)
    x, y = edges[-1]
    call = lambda: compelled.equivalence_class(edges).edge_counts()  # noqa: E731
    return Run(call, lambda counts: hex(counts[x, y] + counts[y, x]))


def build(kind: str, nodes: int) -> Run:
    return Run(partial(compelled.equivalence_class, graph(kind, nodes)))


def shares(components: int) -> Run:
    edges = inputs.small_components(components)

    def call() -> list[Any]:
        networks = compelled.equivalence_class(edges)
        return [networks.edge_share(x, y) for x, y in edges]

    return Run(call)


def both_ways(nodes: int) -> inputs.Edges:
    return [arc for x, y in graph("chordal", nodes) for arc in ((x, y), (y, x))]


def mec_size(nodes: int) -> Run:
    import cliquepicking

    return Run(partial(cliquepicking.mec_size, both_ways(nodes)), hex)


def sample(nodes: int) -> Run:
    """Each draw is turned into its list of edges, since the peer returns that."""
    networks = compelled.equivalence_class(graph("chordal", nodes))
    return Run(lambda: sum(len(dag.edges) for dag in _taken(networks.sample(DRAWS, seed=0))), int, DRAWS)


def _taken(draws: list[Any]) -> Any:
    while draws:
        yield draws.pop()


def mec_sampler(nodes: int) -> Run:
    import cliquepicking

    sampler = cliquepicking.MecSampler(both_ways(nodes))
    return Run(lambda: sum(len(sampler.sample_dag()) for _ in range(DRAWS)), int, DRAWS)


def complete(nodes: int) -> Run:
    dag = compelled.Dag(inputs.random_dag(nodes, 3 * nodes // 2))
    return Run(partial(compelled.equivalence_class, compelled.equivalence_class(dag).minimal_pdag()))


def reversal_sequence(nodes: int) -> Run:
    edges = list(combinations(range(nodes), 2))
    return Run(
        partial(compelled.reversal_sequence, compelled.Dag(edges), compelled.Dag((y, x) for x, y in edges))
    )


JOBS = [
    Job(
        "`size`, chordal, 4,000 nodes",
        partial(size, "chordal", 4000),
        [Peer("`cliquepicking.mec_size`", partial(mec_size, 4000), 1 / 2)],
    ),
    Job(
        "`edge_counts`, chordal, 4,000 nodes",
        partial(edge_counts, "chordal", 4000),
        [Peer("`cliquepicking.mec_size`", partial(mec_size, 4000), 3)],
    ),
    Job(
        "`sample`, chordal, 4,000 nodes, each draw",
        partial(sample, 4000),
        [Peer("`cliquepicking.MecSampler`", partial(mec_sampler, 4000), 1)],
    ),
    *(
        Job(
            f"`{query.__name__}`, tree, 10^6 nodes",
            partial(query, "tree", 10**6),
            [Peer("a tenth of the size", partial(query, "tree", 10**5), 30, None)],
        )
        for query in (size, edge_counts)
    ),
    Job(
        "the class of a tree of 10^6 nodes, and its `size`",
        partial(size, "tree", 10**6),
        [Peer("the class alone", partial(build, "tree", 10**6), 1.5, None)],
    ),
    Job(
        "`edge_share` of each edge, 50,000 components",
        partial(shares, 50_000),
        [Peer("a tenth of the components", partial(shares, 5000), 15, None)],
    ),
    Job(
        "completing a sparse PDAG, 10^5 nodes",
        partial(complete, 10**5),
        [Peer("a tenth of the size", partial(complete, 10**4), 30, None)],
    ),
    Job(
        "`reversal_sequence`, complete DAG, 1,000 nodes",
        partial(reversal_sequence, 1000),
        [Peer("a tenth of the edges", partial(reversal_sequence, 317), 20, None)],
    ),
]
