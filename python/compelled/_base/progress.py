"""A progress bar for long work."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# Work that ends within this many seconds shows no bar unless one was asked for.
DELAY = 1.0


@contextmanager
def progress_bar(progress: bool | None, description: str) -> Iterator[Callable[[int, int], None] | None]:
    """Yields the `progress(done, total)` callback of a bar, or None where none is wanted.

    With `progress=None`, a bar is shown only on a terminal or in a notebook, and erased at the end.
    """
    if progress not in (None, True, False):
        raise TypeError(f"progress must be True, False or None, not {progress!r:.80}.")
    if not (_is_watched() if progress is None else progress):
        yield None
        return
    due = time.monotonic() + DELAY
    bar = _open(description, leave=True) if progress else None

    def report(done: int, total: int) -> None:
        nonlocal bar
        if bar is None and time.monotonic() >= due:
            bar = _open(description, leave=False)
        if bar is not None and total:
            bar.total = total
            bar.update(done - bar.n)

    try:
        yield report
        if bar is not None:
            report(bar.total, bar.total)
    finally:
        if bar is not None:
            bar.close()


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return bool(getattr(sys.stderr, "isatty", bool)())


def _open(description: str, leave: bool) -> Any:
    with warnings.catch_warnings():
        # Without ipywidgets, tqdm warns before it falls back to text.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
    return tqdm(desc=description, total=1, leave=leave, bar_format=layout, miniters=0)
