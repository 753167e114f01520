"""Checks of the arguments that many functions share."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable
from typing import Any

from compelled._core import core_count
from compelled._errors import CompelledError


def whole_number(name: str, value: Any, minimum: int | None = 0) -> int:
    """Returns the argument called `name` as an `int` of at least `minimum`."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    number = operator.index(value)
    if minimum is not None and number < minimum:
        raise CompelledError(f"{name} must be at least {minimum}, not {number}.")
    return number


def real_number(name: str, value: Any) -> float:
    """Returns the argument called `name` as a `float`."""
    if not hasattr(value, "__float__") or isinstance(value, str | bytes) or getattr(value, "size", 1) != 1:
        raise TypeError(f"{name} must be a number, not {value!r:.80}.")
    try:
        return float(value)
    except OverflowError:
        raise CompelledError(f"{name} is too large for a float.") from None


def finite_number(name: str, value: Any, *, positive: bool = False) -> float:
    """Returns an option as a `float` that is not negative, and small enough to compute with."""
    if isinstance(value, bool):
        raise TypeError(f"{name} must be a number, not {value}.")
    number = real_number(name, value)
    if not 0 <= number < 1e100 or (positive and number == 0):
        least = "above 0" if positive else "at least 0"
        raise CompelledError(f"{name} must be {least} and finite (below 1e100), not {value}.")
    return number


def probability(name: str, value: Any) -> float:
    """Returns the argument called `name` as a `float` from 0 to 1."""
    if isinstance(value, bool):
        raise TypeError(f"{name} must be a number, not {value}.")
    number = real_number(name, value)
    if not 0 <= number <= 1:
        raise CompelledError(f"{name} is a probability, from 0 to 1, and cannot be {value}.")
    return number


def job_count(n_jobs: int | None) -> int:
    """Returns a number of threads. `None` and -1 mean all cores, -2 all but one, and so on."""
    jobs = -1 if n_jobs is None else whole_number("n_jobs", n_jobs, None)
    if jobs == 0:
        raise CompelledError("n_jobs cannot be 0. Give a number of threads, or None for all cores.")
    if jobs == 1:
        return 1
    # joblib's own count agrees, but importing it takes longer than a small search, and 8 MB.
    cores, limit = core_count(), os.environ.get("LOKY_MAX_CPU_COUNT", "")
    if limit.isdecimal():
        cores = max(1, min(cores, int(limit)))
    return min(jobs, 4 * cores) if jobs > 0 else max(1, cores + 1 + jobs)


def seed_value(seed: int | None) -> int:
    """Returns a 64-bit seed, which is a fresh one for `None`."""
    if seed is None:
        return int.from_bytes(os.urandom(8), "little")
    return whole_number("seed", seed) % 2**64


def collection(name: str, value: Any) -> Iterable[Any]:
    """Returns `value` if it is a collection. A string would pass for its letters, so is refused."""
    if isinstance(value, str | bytes):
        raise TypeError(f"{name} must be a collection, not the string {value!r}. Write [{value!r}].")
    if not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a collection, not {value!r}.")
    return value
