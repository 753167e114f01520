"""Rows of many graphs, and what the functions for one graph say of each."""

import math
import random

import compelled

COLUMNS = ["graph", "source", "target"]
FIGURES = ["nodes", "edges", "compelled", "size", "log2_size", "fingerprint"]


def word(node):
    """Short and long names, of which the long ones differ only at their ends."""
    return "é" * (node % 3) + "a_long_common_prefix_" * (node % 5 == 0) + str(node)


def random_rows(graphs=40, name=word, *, broken=False, shuffled=True, seed=0):
    """Some rows repeat, and some declare a lone node. If `broken`, so is every seventh graph."""
    generator, rows = random.Random(seed), []
    for graph in range(graphs):
        nodes = [
            name(node) for node in generator.sample(range(120), generator.choice([2, 3, 4, 5, 8, 20, 90]))
        ]
        for _ in range(generator.randint(1, 2 * len(nodes))):
            x, y = sorted(generator.sample(range(len(nodes)), 2))
            rows.append((graph, nodes[x], nodes[y] if generator.random() < 0.95 else None))
        if broken and graph % 7 == 3:
            faults = [(None, nodes[0])], [(nodes[0], nodes[0])], [nodes[:2], nodes[1::-1]]
            rows += [(graph, x, y) for x, y in faults[graph % 3]]
    if shuffled:
        generator.shuffle(rows)
    return rows


def columns_of(rows):
    return {heading: [row[at] for row in rows] for at, heading in enumerate(COLUMNS)}


def expected(rows):
    """Returns the label of each row, and the figures of each graph in order of first appearance."""
    graphs, labels, figures = {}, {}, {}
    for graph, x, y in rows:
        graphs.setdefault(graph, []).append((x, y))
    for graph, pairs in graphs.items():
        figures[graph] = dict.fromkeys(FIGURES)
        if any(x is None for x, _ in pairs):
            continue
        try:
            dag = compelled.Dag([pair for pair in pairs if pair[1] is not None], [x for x, _ in pairs])
        except compelled.CycleError:
            continue
        labels |= {(graph, *edge): label == "compelled" for edge, label in compelled.label_edges(dag).items()}
        networks = compelled.equivalence_class(dag)
        size = networks.size()
        counts = len(dag.nodes), len(dag.edges), len(networks.compelled_edges), size if size < 2**63 else None
        figures[graph] = dict(
            zip(FIGURES, [*counts, round(math.log2(size), 9), networks.fingerprint()], strict=True)
        )
    return [labels.get(row) for row in rows], figures


def check(rows, labelled, summary, *, ordered=True):
    """Takes the two results as lists of records."""
    labels, figures = expected(rows)
    arrange = list if ordered else lambda items: sorted(items, key=repr)
    found = [tuple(record[column] for column in [*COLUMNS, "compelled"]) for record in labelled]
    assert arrange(found) == arrange((*row, label) for row, label in zip(rows, labels, strict=True))
    assert arrange(record["graph"] for record in summary) == arrange(figures)
    for record in summary:
        assert list(record) == ["graph", *FIGURES, "error"]
        logarithm = record["log2_size"] and round(record["log2_size"], 9)
        assert {key: record[key] for key in FIGURES} | {"log2_size": logarithm} == figures[record["graph"]]
        assert (record["error"] is None) == (record["nodes"] is not None)


def pandas_records(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
