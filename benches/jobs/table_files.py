"""Reading and judging tables."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

import compelled
from harness import Job, Peer, Run

COMMAND = ["-m", "compelled", "learn", "/dev/stdin", "--format=csv"]
SCRIPT = """
import pandas as pd
import compelled
compelled.write(compelled.learn(pd.read_csv("/dev/stdin")), "-", format="csv")
"""


def chain(rows: int, columns: int) -> pd.DataFrame:
    cells = np.random.default_rng(0).normal(size=(columns, rows))
    for earlier, column in pairwise(cells):
        column += 0.6 * earlier
    return pd.DataFrame(cells.T).add_prefix("v")


def whole_process(*arguments: str) -> Run:
    # The harness kills its processes, and only a file without a name is then cleaned up.
    file = tempfile.TemporaryFile()  # noqa: SIM115
    chain(200_000, 20).to_csv(file, index=False)

    def call() -> str:
        file.seek(0)
        return subprocess.check_output([sys.executable, *arguments], stdin=file, text=True)

    return Run(call, lambda text: {frozenset(line.split(",")[:2]) for line in text.splitlines()})


def judge(rows: int) -> Run:
    frame = chain(rows, 20).assign(v0=lambda frame: frame["v0"].round(), serial=range(rows))
    frame["v1"] = np.where(frame["v1"] > 0, "high", "low")
    frame = frame.mask(np.random.default_rng(1).random(frame.shape) < 0.1)
    return Run(partial(compelled.Table, frame))


def spss_file(read: Callable[[str], object]) -> Run:
    """Half of the columns are answers with value labels and a user-missing code."""
    import pyreadstat

    frame = chain(100_000, 20)
    answers = list(frame)[::2]
    frame[answers] = (frame[answers].round().clip(-2, 2) + 3).mask(frame[answers] > 2.5, 9)
    labels = dict(enumerate(["never", "rarely", "sometimes", "often", "always"], 1)) | {9: "refused"}
    file = tempfile.TemporaryFile()  # noqa: SIM115
    path = f"/proc/self/fd/{file.fileno()}"
    pyreadstat.write_sav(
        frame,
        path,
        row_compress=True,
        variable_value_labels=dict.fromkeys(answers, labels),
        missing_ranges={key: [9] for key in answers},
    )
    return Run(lambda: read(f"/proc/self/fd/{file.fileno()}"))


def by_pyreadstat(path: str) -> object:
    import pyreadstat

    return pyreadstat.read_sav(path)


JOBS = [
    Job(
        "`read_table`, SPSS file of 100,000 x 20, half with value labels",
        partial(spss_file, compelled.read_table),
        [Peer("`pyreadstat.read_sav`", partial(spss_file, by_pyreadstat), target=1.5, agree=None)],
    ),
    Job(
        "`compelled learn`, CSV of 200,000 x 20 numbers, whole process",
        partial(whole_process, *COMMAND),
        [Peer("`pandas.read_csv` and `learn`", partial(whole_process, "-c", SCRIPT), target=1.5)],
    ),
    Job(
        "`Table`, 500,000 x 21 mixed columns with missing values",
        partial(judge, 500_000),
        [Peer("a tenth of the rows", partial(judge, 50_000), target=12, agree=None)],
        memory_target=32 * 21 * 500_000,
    ),
]
