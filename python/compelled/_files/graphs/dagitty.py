"""The causal diagrams of dagitty."""

from __future__ import annotations

import re

from compelled._files.graphs.dot import quote
from compelled._files.graphs.spelling import as_text
from compelled._graphs.graphs import Graph


def write_dagitty(graph: Graph) -> str:
    """Return a graph in dagitty's language."""
    text = as_text(graph, lambda name: name if re.fullmatch(r"[A-Za-z0-9_.]+", name) else quote(name))
    lines = ["pdag {" if text.undirected else "dag {", *text.nodes]
    lines += [f"{node} [latent]" for node in text.latents]
    lines += [f"{x} -> {y}" for x, y in text.directed]
    lines += [f"{x} -- {y}" for x, y in text.undirected]
    return "\n".join([*lines, "}\n"])
