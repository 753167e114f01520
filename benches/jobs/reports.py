"""The page of a report, beside the picture that it holds."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import compelled
import inputs
from harness import Job, Peer, Run


def written(function: str, network: str, file: str) -> Run:
    """Starts from the DAG, so that each call counts and explains afresh."""
    dag, folder = compelled.read(inputs.example_path(network)), tempfile.TemporaryDirectory()

    def call() -> int:
        path = Path(folder.name, file)
        getattr(compelled, function)(dag, path)
        size = path.stat().st_size
        path.unlink()
        return size

    return Run(call, int)


JOBS = [
    Job(
        f"`report`, {network}",
        partial(written, "report", network, "page.html"),
        [Peer("`draw`, as SVG", partial(written, "draw", network, "picture.svg"), target, None)],
        size_target=size,
    )
    for network, target, size in [("alarm", 2, 300_000), ("munin", None, 5_000_000)]
]
