"""`learn` with no option on mixed tables and on incomplete ones, beside tidy ones."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import compelled
import simulate
from accuracy import typed
from harness import Job, Peer, Run

COLUMNS, ROWS = 50, 10_000
# pgmpy takes hours to finish at this size, so it is stopped after one step. That is a bound on its time.
PGMPY_STEPS = 1


def search(make: Callable[..., simulate.Simulated], rows: int = ROWS, missing: float = 0.0) -> Run:
    table = make(COLUMNS, 3, rows, 0)
    frame = (simulate.with_missing(table, missing) if missing else table).frame
    return Run(partial(compelled.learn, frame, progress=False))


def pgmpy_search() -> Run:
    from pgmpy.estimators import HillClimbSearch

    frame = typed(simulate.mixed(COLUMNS, 3, ROWS, 0).frame)
    return Run(lambda: HillClimbSearch(frame).estimate("bic-cg", max_iter=PGMPY_STEPS, show_progress=False))


def gaussian_tables() -> list[tuple[simulate.Simulated, int]]:
    """Returns tables of several shapes, each with the restarts that flopsearch gets on it."""
    shapes = [(nodes, degree) for nodes in (20, 50, 200) for degree in (2, 4, 8) if nodes * degree < 1000]
    return [
        (simulate.gaussian(*shape, rows, 1), 2 if shape[0] > 50 else 20)
        for shape in shapes
        for rows in (500, 5000)
    ]


def summed_distance(tool: str) -> Run:
    import flopsearch

    from accuracy import distance

    def ours(frame, restarts):
        return compelled.learn(frame, progress=False)

    def theirs(frame, restarts):
        marks = flopsearch.flop(frame.to_numpy(), 2.0, restarts=restarts)
        return compelled.Pdag.from_matrix((marks > 0) | (marks.T == 2), list(frame))

    tables, learner = gaussian_tables(), ours if tool == "ours" else theirs
    return Run(
        lambda: [learner(table.frame, restarts) for table, restarts in tables],
        lambda found: sum(
            distance(each, table.truth) for each, (table, _) in zip(found, tables, strict=True)
        ),
    )


JOBS = [
    Job(
        "`learn`, 16 Gaussian tables of 20 to 200 columns",
        partial(summed_distance, "ours"),
        [
            Peer(
                "`flopsearch.flop` with restarts, no nearer the truth",
                partial(summed_distance, "flop"),
                1,
                int.__le__,
            )
        ],
    ),
    Job(
        "`learn`, mixed, 50 columns, 10,000 rows",
        partial(search, simulate.mixed),
        [
            Peer("a Gaussian table", partial(search, simulate.gaussian), 5, None),
            Peer("the first step of pgmpy's `HillClimbSearch`", pgmpy_search, 1 / 20, None),
        ],
    ),
    *(
        Job(
            f"`learn`, {make.__name__}, 50 columns, 20% missing",
            partial(search, make, missing=0.2),
            [Peer("the complete table", partial(search, make), 30, None)],
        )
        for make in (simulate.gaussian, simulate.mixed, simulate.discrete)
    ),
    Job(
        "`learn`, mixed, 50 columns, 100,000 rows",
        partial(search, simulate.mixed, 10 * ROWS),
        [Peer("a tenth of the rows", partial(search, simulate.mixed), 12, None)],
        memory_target=32 * COLUMNS * 10 * ROWS,
    ),
]
