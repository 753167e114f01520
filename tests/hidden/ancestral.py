"""Ancestral graphs by brute force, from the definitions of Richardson and Spirtes (2002).

A MAG here is a frozenset of (x, y) for each arrowhead at y, so x <-> y has both (x, y) and (y, x).
"""

import functools
import itertools
import random

import networkx as nx

from oracles import descendants, is_acyclic


def subsets(items):
    items = list(items)
    return (set(chosen) for size in range(len(items) + 1) for chosen in itertools.combinations(items, size))


def arrows_of(mag):
    return {(x, y) for x, y in mag if (y, x) not in mag}


def digraph(nodes, edges):
    graph = nx.DiGraph(list(edges))
    graph.add_nodes_from(nodes)
    return graph


def canonical_dag(nodes, mag, confounded=()):
    """The DAG with a latent parent for each bidirected edge, and for each pair of `confounded`."""
    pairs = {frozenset(pair) for pair in (mag - arrows_of(mag)) | set(confounded)}
    return digraph(nodes, [*arrows_of(mag), *((pair, end) for pair in pairs for end in pair)])


def separations(dag, nodes):
    """Yields each question about independence among `nodes`, with its answer."""
    for x, y in itertools.combinations(nodes, 2):
        for given in subsets(set(nodes) - {x, y}):
            yield (x, y, given), nx.is_d_separator(dag, x, y, given)


def mag_of(dag, nodes):
    """Joins the pairs that no set separates, with an arrowhead at each end that is no ancestor."""
    apart = {(x, y) for (x, y, _), separated in separations(dag, nodes) if separated}
    joined = set(itertools.combinations(nodes, 2)) - apart
    return frozenset((x, y) for pair in joined for x, y in (pair, pair[::-1]) if not nx.has_path(dag, y, x))


def is_ancestral(mag):
    arrows = arrows_of(mag)
    return is_acyclic(arrows) and not any(y in descendants(arrows, x) for x, y in mag - arrows)


def unshielded_colliders(mag):
    return {(x, y, z) for x, y in mag for z, w in mag if y == w and x != z and not {(x, z), (z, x)} & mag}


def orientations(pairs):
    for kinds in itertools.product(*([[(x, y)], [(y, x)], [(x, y), (y, x)]] for x, y in pairs)):
        yield frozenset(itertools.chain(*kinds))


def members(nodes, mag):
    """The ancestral graphs on the same skeleton that have the same independences."""
    model = list(separations(canonical_dag(nodes, mag), nodes))
    model.sort(key=lambda answer: not answer[1])
    colliders = unshielded_colliders(mag)

    def equivalent(other):
        dag = canonical_dag(nodes, other)
        return all(nx.is_d_separator(dag, *question) == answer for question, answer in model)

    candidates = orientations({tuple(sorted(pair)) for pair in mag})
    return [
        other
        for other in candidates
        if unshielded_colliders(other) == colliders and is_ancestral(other) and equivalent(other)
    ]


@functools.cache
def all_classes(size):
    """Every Markov equivalence class of MAGs on so many nodes, up to the names of the nodes."""
    nodes = list(range(size))
    classes, skeletons = {}, [graph for graph in nx.graph_atlas_g()[:60] if len(graph) == size]
    for skeleton in skeletons:
        for mag in filter(is_ancestral, orientations(skeleton.edges)):
            model = list(separations(canonical_dag(nodes, mag), nodes))
            apart = {question[:2] for question, separated in model if separated}
            if len(apart) == len(list(nx.non_edges(skeleton))):
                classes.setdefault(tuple(answer for _, answer in model), []).append(mag)
    return list(classes.values())


def shared_marks(mags):
    """The mark at y for each adjacent (x, y)."""
    ends = {end for x, y in mags[0] for end in ((x, y), (y, x))}
    words = {(True,): "arrow", (False,): "tail"}
    return {end: words.get(tuple({end in mag for mag in mags}), "circle") for end in ends}


def marks(pag):
    return {(x, y): pag.mark(x, y) for x, y in itertools.permutations(pag.nodes, 2) if pag.mark(x, y)}


def verdict(mags, x, y):
    found = {y in descendants(arrows_of(mag), x) for mag in mags}
    return {(True,): "definite", (False,): "impossible"}.get(tuple(found), "possible")


def is_visible(nodes, mag, x, y):
    """Whether a hidden cause of the ends of x -> y would add an edge (Zhang 2008, Lemma 9)."""
    if (x, y) not in arrows_of(mag):
        return False
    dag = canonical_dag(nodes, mag, [(x, y)])
    apart = [pair for pair in itertools.combinations(nodes, 2) if not {pair, pair[::-1]} & mag]
    return not all(
        any(nx.is_d_separator(dag, a, b, given) for given in subsets(set(nodes) - {a, b})) for a, b in apart
    )


def adjusts(dag, x, y, given):
    """The adjustment criterion of Shpitser, VanderWeele and Robins (2010), in a DAG."""
    between = nx.descendants(dag, x) & (nx.ancestors(dag, y) | {y})
    if given & between.union(*(nx.descendants(dag, node) for node in between)):
        return False
    return nx.is_d_separator(nx.restricted_view(dag, [], [(x, node) for node in between]), x, y, given)


def random_dag(seed, observed, latent, chance):
    """Returns a DAG on 0, 1, ..., whose last nodes are the latent ones. Those stand early in its order."""
    generator = random.Random(seed)
    nodes = range(observed + latent)
    order = sorted(nodes, key=lambda node: generator.random() * (1 if node < observed else 0.3))
    pairs = itertools.combinations(order, 2)
    return digraph(
        nodes, [(x, y) for x, y in pairs if generator.random() < chance * (1 + (x >= observed) / 2)]
    )
