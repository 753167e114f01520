"""Equation 7 and the probability of each path, worked out DAG by DAG."""

import functools
import itertools
import math
from collections import defaultdict

import numpy as np

from compelled import Knowledge

FIGURES = ("direct_cause", "compelled", "adjacent")


@functools.cache
def all_classes(nodes):
    """Groups all DAGs by skeleton and v-structures (Theorem 1)."""
    dags = set()
    for order in itertools.permutations(nodes):
        pairs = list(itertools.combinations(order, 2))
        flags = itertools.product([False, True], repeat=len(pairs))
        dags.update(frozenset(itertools.compress(pairs, chosen)) for chosen in flags)
    classes = defaultdict(list)
    for dag in dags:
        skeleton = frozenset(map(frozenset, dag))
        colliding = [(x, y, z) for x, y in dag for z, w in dag if y == w and x < z]
        classes[skeleton, frozenset(v for v in colliding if frozenset(v[::2]) not in skeleton)].append(dag)
    return list(classes.values())


def agrees(dag, knowledge):
    tier = {node: number for number, nodes in enumerate(knowledge.tiers) for node in nodes}
    backwards = any(tier[x] > tier[y] for x, y in dag if x in tier and y in tier)
    return dag >= set(knowledge.required) and dag.isdisjoint(knowledge.forbidden) and not backwards


@functools.cache
def paths(dag):
    """The ordered pairs that a directed path joins."""
    longer = dag | {(x, z) for x, y in dag for w, z in dag if w == y}
    return dag if longer == dag else paths(longer)


def weighed_classes(
    score, classes, knowledge=None, interpretation="causal", edge_odds=1, max_parents=9, experiments=()
):
    """Returns a list of the interventional classes, each of which maps its members to their probabilities."""
    local = functools.cache(score.local_score)
    knowledge = knowledge or Knowledge()
    odds = (
        defaultdict(lambda: 1, edge_odds) if isinstance(edge_odds, dict) else defaultdict(lambda: edge_odds)
    )
    found = defaultdict(dict)
    for number, dags in enumerate(classes):
        for dag in dags:
            parents = {node: frozenset(x for x, y in dag if y == node) for node in score.variables}
            prior = math.prod(odds[edge] for edge in dag)
            if prior and agrees(dag, knowledge) and max(map(len, parents.values())) <= max_parents:
                revealed = frozenset((x, y) for x, y in dag for s in experiments if (x in s) != (y in s))
                found[number, revealed][dag] = prior * math.exp(
                    sum(itertools.starmap(local, parents.items()))
                )
    shared = [(members, 1 if interpretation == "causal" else len(members)) for members in found.values()]
    total = sum(sum(members.values()) / size for members, size in shared)
    return [{dag: weight / size / total for dag, weight in members.items()} for members, size in shared]


def equation_7(score, classes, reversible=(), **options):
    """Returns the figures of each pair, and the probability of each set of members."""
    assessed = {**dict(reversible), **{(y, x): 1 - p for (x, y), p in dict(reversible).items()}}
    figures, probabilities = defaultdict(lambda: np.zeros(3)), {}
    for members in weighed_classes(score, classes, **options):
        probability = probabilities[frozenset(members)] = sum(members.values())
        for edge in next(iter(members)):
            for arrow in edge, edge[::-1]:
                having = [weight for dag, weight in members.items() if arrow in dag]
                is_open = 0 < len(having) < len(members)
                cause = probability * assessed[arrow] if is_open and arrow in assessed else sum(having)
                figures[arrow] += cause, probability * (len(having) == len(members)), probability
    return figures, probabilities


def path_probabilities(score, classes, **options):
    """Returns the probability of a directed path, for each ordered pair."""
    found = defaultdict(float)
    for members in weighed_classes(score, classes, **options):
        for dag, probability in members.items():
            for pair in paths(dag):
                found[pair] += probability
    return found


def errors(beliefs, expected):
    """The largest error of each figure."""
    pairs = list(itertools.permutations(beliefs.nodes, 2))
    found = [[getattr(beliefs, figure)(*pair) for figure in FIGURES] for pair in pairs]
    return np.abs(np.array(found) - [expected[pair] for pair in pairs]).max(axis=0)
