"""Tables of many graphs, in memory and through the command."""

from __future__ import annotations

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from compelled import frames
from harness import Job, Peer, Run

GRAPHS = 200_000
FOLDER = Path(__file__).parents[2] / "build" / "pipelines"
COPY = "import sys, polars; polars.read_parquet(sys.argv[1]).write_parquet(sys.argv[2])"
# A child's peak memory starts at its parent's, so a small process stands between.
LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ), 0)
print(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(os.waitstatus_to_exitcode(status))
"""


def edge_table(graphs: int, first: int = 0) -> pl.DataFrame:
    """Returns DAGs of log-normal size, with a median of 16 nodes and 1.5 rows for each. Some rows repeat."""
    generator = np.random.default_rng(first)
    sizes = np.exp(generator.normal(2.8, 1.1, graphs)).clip(3, 40_000).astype(np.int64)
    owner = np.repeat(np.arange(graphs), 3 * sizes // 2)
    heads = generator.integers(1, sizes[owner])
    offsets = generator.integers(10_000, size=graphs)[owner]
    words = "var_" + pl.Series(generator.permutation(50_000)).cast(pl.String)
    source, target = words.gather(generator.integers(heads) + offsets), words.gather(heads + offsets)
    return pl.DataFrame({"graph": first + owner, "source": source, "target": target})


def count_names(edges: pl.DataFrame, by: str) -> pl.DataFrame:
    return edges.group_by(by).agg(pl.col("source", "target").n_unique())


def in_memory(function, shuffled: bool) -> Run:
    edges = edge_table(GRAPHS)
    return Run(
        partial(function, edges.sample(fraction=1, shuffle=True, seed=0) if shuffled else edges, by="graph")
    )


def edge_file(graphs: int) -> Path:
    """Writing the larger file takes a while, so it is kept under build/."""
    path = FOLDER / f"edges-{graphs}.parquet"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        pl.concat(edge_table(GRAPHS, first) for first in range(0, graphs, GRAPHS)).write_parquet(draft)
        draft.replace(path)
    return path


def whole_process(graphs: int, *, ours: bool = True) -> Run:
    edges, output = edge_file(graphs), FOLDER / "output.parquet"
    words = ["-m", "compelled", "label", edges, "--by", "graph", "-o"] if ours else ["-c", COPY, edges]
    call = partial(subprocess.check_output, [sys.executable, "-S", "-c", LAUNCHER, *words, output])
    return Run(call, lambda _: pl.scan_parquet(output).select(pl.len()).collect().item(), memory=int)


def beside_polars(function, target: float | None, *, shuffled: bool = False) -> Job:
    peer = Peer(
        "Polars, counting each graph's names", partial(in_memory, count_names, shuffled), target, None
    )
    name = f"`frames.{function.__name__}`, {GRAPHS:,} graphs" + ", shuffled rows" * shuffled
    return Job(name, partial(in_memory, function, shuffled), [peer])


JOBS = [
    beside_polars(frames.label_edges, 1),
    beside_polars(frames.summarize, 2.5),
    beside_polars(frames.label_edges, None, shuffled=True),
    Job(
        f"`compelled label --by`, {GRAPHS:,} graphs, Parquet to Parquet, whole process",
        partial(whole_process, GRAPHS),
        [Peer("Polars, reading and writing the file", partial(whole_process, GRAPHS, ours=False), target=3)],
    ),
    Job(
        f"`compelled label --by`, {10 * GRAPHS:,} graphs",
        partial(whole_process, 10 * GRAPHS),
        [Peer("a tenth of the graphs", partial(whole_process, GRAPHS), 12, None, memory_target=1.5)],
    ),
]
