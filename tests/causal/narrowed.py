"""Small classes with their members listed, whole and under knowledge."""

import functools
import itertools
import random

import compelled
import oracles


@functools.cache
def small_classes(most=5):
    """Returns (class, members) for each class up to renaming, and for it under some knowledge."""
    generator = random.Random(0)
    pairs = [(x, y) for y in range(most) for x in range(y)]
    found, seen, renamings = [], set(), list(itertools.permutations(range(most)))
    for bits in range(2 ** len(pairs)):
        edges = frozenset(pair for place, pair in enumerate(pairs) if bits >> place & 1)
        if edges not in seen:
            members = oracles.members(edges)
            seen.update(
                frozenset((new[x], new[y]) for x, y in member)
                for member in members
                for new in renamings
                if all(new[x] < new[y] for x, y in member)
            )
            found += whole_and_narrowed(members, range(most), generator)
    return found


def chordal_classes(count, nodes):
    """Yields the same for larger graphs in which no edge is compelled."""
    generator = random.Random(1)
    for _ in range(count):
        members = oracles.members(oracles.random_chordal(generator, nodes, 3))
        yield from whole_and_narrowed(members, range(nodes), generator)


def whole_and_narrowed(members, nodes, generator):
    members = sorted(members, key=sorted)
    truth = sorted(generator.choice(members))
    networks = compelled.equivalence_class(compelled.Dag(truth, generator.sample(nodes, len(nodes))))
    yield networks, members
    reversible = list(networks.reversible_edges)
    for count in range(1, min(3, len(reversible) - 1) + 1):
        known = generator.sample(reversible, count)
        yield networks.given(compelled.Knowledge(required=known)), [m for m in members if m >= set(known)]
