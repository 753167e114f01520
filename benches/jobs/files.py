"""Reading and writing files."""

from __future__ import annotations

import csv
import gzip
import io
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import IO

import compelled
import inputs
from harness import Job, Peer, Run

LABEL = ["-m", "compelled", "label", "-", "-o"]

# The least that any tool must do with an edge list: read it, number the names, and write it back.
PANDAS_SCRIPT = """
import sys
import pandas as pd
edges = pd.read_csv(sys.stdin.buffer)
pd.factorize(pd.concat([edges["from"], edges["to"]]))
edges.to_csv(sys.argv[1], index=False)
"""


def label_munin() -> Run:
    command = [sys.executable, "-m", "compelled", "label", inputs.example_path("munin"), "--format=csv"]
    call = partial(subprocess.check_output, command, text=True)
    return Run(call, lambda text: {(row["from"], row["to"]) for row in csv.DictReader(text.splitlines())})


def pgmpy_reads_munin() -> Run:
    from pgmpy.readwrite import BIFReader

    text = gzip.decompress(inputs.example_path("munin").read_bytes()).decode()
    return Run(lambda: BIFReader(string=text), lambda reader: set(map(tuple, reader.variable_edges)))


def edge_file(edges: inputs.Edges) -> IO[str]:
    # The harness kills its processes, and only a file without a name is then cleaned up.
    file = tempfile.TemporaryFile("w")  # noqa: SIM115
    file.write("from,to\n" + "".join(f"n{x},n{y}\n" for x, y in edges))
    return file


def whole_process(edges: inputs.Edges, *arguments: str) -> Run:
    """Runs Python on a file of edges, with a file to write to as its last argument."""
    file = edge_file(edges)

    def call() -> bytes:
        file.seek(0)
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder) / "out.csv"
            subprocess.run([sys.executable, *arguments, output], stdin=file, check=True)
            return output.read_bytes()

    return Run(call, lambda text: text.count(b"\n"))


def long_list(*arguments: str) -> Run:
    return whole_process(inputs.random_dag(250_000, 10**6).tolist(), *arguments)


def label_with_counts(components: int) -> Run:
    return whole_process(inputs.small_components(components), *LABEL[:-1], "--counts", "-o")


def read_edge_list(rows: int) -> Run:
    file = edge_file(inputs.random_dag(rows // 4, rows).tolist())

    def call() -> object:
        file.seek(0)
        return compelled.read(f"/dev/fd/{file.fileno()}")

    return Run(call)


def graph_text(format: str, count: int) -> str:
    edges = [(f"n{x}", f"n{y}") for x, y in inputs.random_dag(count // 4, count).tolist()]
    if format == "gml":
        import networkx as nx

        return "\n".join(nx.generate_gml(nx.DiGraph(edges)))
    compelled.write(edges, text := io.StringIO(), format=format)
    return text.getvalue()


def read_text(format: str, edges: int) -> Run:
    text = graph_text(format, edges)
    return Run(lambda: compelled.read(io.StringIO(text)), lambda dag: len(dag.edges))


def networkx_reads(format: str, edges: int) -> Run:
    import networkx as nx

    text = graph_text(format, edges)
    return Run(partial(getattr(nx, f"parse_{format}"), text), lambda graph: graph.number_of_edges())


def read_sparse_chain(nodes: int) -> Run:
    from scipy import sparse

    return Run(partial(compelled.Pdag.from_matrix, sparse.eye_array(nodes, k=1, format="csr")))


def linear_reading(format: str, title: str) -> Job:
    peers = [Peer("a tenth of the edges", partial(read_text, format, 10**4), target=12, agree=None)]
    peers += [Peer("networkx", partial(networkx_reads, format, 10**5))] * (format in ("gml", "graphml"))
    return Job(f"`read`, {title} of 100,000 edges", partial(read_text, format, 10**5), peers)


JOBS = [
    Job(
        "`compelled label munin.bif.gz`, whole process",
        label_munin,
        [Peer("pgmpy's `BIFReader`, already imported", pgmpy_reads_munin, target=1 / 20)],
    ),
    Job(
        "`compelled label -o out.csv`, edge list of 10^6 rows, whole process",
        partial(long_list, *LABEL),
        [Peer("pandas reads, factorises and writes it", partial(long_list, "-c", PANDAS_SCRIPT), target=1)],
    ),
    Job(
        "`compelled label --counts`, 50,000 components, whole process",
        partial(label_with_counts, 50_000),
        [Peer("a tenth of the components", partial(label_with_counts, 5000), target=15, agree=None)],
    ),
    Job(
        "`read`, edge list of 10^6 rows",
        partial(read_edge_list, 10**6),
        [Peer("a tenth of the rows", partial(read_edge_list, 10**5), target=15, agree=None)],
    ),
    *map(
        linear_reading,
        ("dot", "dagitty", "gml", "graphml", "json"),
        ("DOT", "dagitty", "GML", "GraphML", "JSON"),
    ),
    Job(
        "`Pdag.from_matrix`, sparse chain of 300,000 nodes",
        partial(read_sparse_chain, 300_000),
        [Peer("a tenth of the nodes", partial(read_sparse_chain, 30_000), target=12, agree=None)],
    ),
]
