"""Times `compelled` beside its peers, each in a process of its own under a cap on memory and time.

Each file in jobs/ lists its `JOBS`. A contender is a picklable function without arguments, such as a
`functools.partial` of a module's function. It does its set-up, which is not timed, and returns a `Run`.
"""

from __future__ import annotations

import ctypes
import gc
import logging
import multiprocessing
import operator
import os
import re
import resource
import statistics
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

MEMORY_CAP = 16 << 30
SECONDS_CAP = 120

# A call is repeated for this long, and at least three times unless it is slow.
SECONDS_OF_REPEATS = 1.5
SLOW_SECONDS = 5


@dataclass(frozen=True)
class Run:
    call: Callable[[], Any]
    #: Turns the call's result into a small value to compare. It is not timed.
    answer: Callable[[Any], Any] = lambda result: None
    #: How many units of work one call does, where times are for each unit.
    units: int = 1
    #: For work in another process: turns the call's result into that one's peak memory.
    memory: Callable[[Any], int] | None = None


@dataclass(frozen=True)
class Peer:
    name: str
    prepare: Callable[[], Run]
    #: The most that our time may be, as a multiple of this peer's.
    target: float | None = None
    #: Whether our answer is acceptable, given this peer's. `None` where the work differs.
    agree: Callable[[Any, Any], bool] | None = operator.eq
    #: The most that our memory may be, as a multiple of this peer's.
    memory_target: float | None = None


@dataclass(frozen=True)
class Job:
    name: str
    ours: Callable[[], Run]
    peers: Sequence[Peer] = ()
    #: The most memory that one call of ours may add, in bytes.
    memory_target: int | None = None
    #: For work whose answer is the size of a file: the most bytes that it may have.
    size_target: int | None = None


@dataclass(frozen=True)
class Measurement:
    seconds: list[float]
    #: The growth of resident memory during the first call, where the system can tell.
    memory: int | None
    answer: Any

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    @property
    def spread(self) -> float:
        """Half the interquartile range, as a fraction of the median."""
        if len(self.seconds) < 2:
            return 0.0
        low, _, high = statistics.quantiles(self.seconds, method="inclusive")
        return (high - low) / 2 / self.median


def measure(prepare: Callable[[], Run], cap: int = SECONDS_CAP, *, repeat: bool = True) -> Measurement | str:
    """Returns the measurement of a contender, or why there is none."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_measure_here, args=(prepare, repeat, sender))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(cap) else f"over {cap} s"
    except EOFError:
        return "failed"
    finally:
        process.kill()
        process.join()


def _measure_here(prepare: Callable[[], Run], repeat: bool, sender: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    os.environ["TQDM_DISABLE"] = "1"
    run = prepare()
    # Collections then skip what set-up and imports left, which differs between contenders.
    gc.collect()
    gc.freeze()

    before = _reset_peak_memory()
    seconds, result = _timed(run)
    memory = None if before is None else max(0, _status("VmHWM") - before)
    memory = run.memory(result) if run.memory else memory
    answer = run.answer(result)
    del result
    repeat = repeat and seconds <= SLOW_SECONDS
    times = [] if repeat else [seconds]
    while repeat and (len(times) < 3 or sum(times) < SECONDS_OF_REPEATS):
        times.append(_timed(run)[0])
    sender.send(Measurement([seconds / run.units for seconds in times], memory, answer))


def _timed(run: Run) -> tuple[float, Any]:
    start = time.perf_counter()
    result = run.call()
    return time.perf_counter() - start, result


def _reset_peak_memory() -> int | None:
    try:
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
        return _status("VmRSS")
    except (AttributeError, OSError):
        return None


def _status(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])
