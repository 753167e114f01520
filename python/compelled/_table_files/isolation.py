"""Calls a function in a process of its own, since a library in C may crash on a damaged file."""

from __future__ import annotations

import contextlib
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable
from typing import IO, Any, TypeVar

T = TypeVar("T")

# A fork has the libraries loaded already, which takes as long as reading a large file. Only Linux forks well.
_FORKS = sys.platform == "linux"
_SERVE = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import _answer; _answer(pickle.load(sys.stdin.buffer), sys.stdout.buffer)"
)


def isolated(call: Callable[[], T]) -> T:
    """Returns or raises what `call` does, and raises `ChildProcessError` if it crashes. It must pickle."""
    try:
        result: T | Exception = _forked(call) if _FORKS else _spawned(call)
    except (EOFError, pickle.UnpicklingError):
        raise ChildProcessError("its reader crashed") from None
    if isinstance(result, Exception):
        raise result
    return result


def _answer(call: Callable[[], object], pipe: IO[bytes]) -> None:
    faulthandler.disable()
    warnings.simplefilter("ignore")
    try:
        result = call()
    except Exception as error:
        result = error
    pickle.dump(result, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _forked(call: Callable[[], object]) -> Any:
    reading, writing = os.pipe()
    with open(reading, "rb") as answer, open(writing, "wb") as pipe:
        with warnings.catch_warnings():
            # Python warns of the locks that other threads may hold. The child uses none of their pools.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if not child:
            try:
                answer.close()
                os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
                _answer(call, pipe)
            finally:
                os._exit(0)
        try:
            pipe.close()
            return pickle.load(answer)
        finally:
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _spawned(call: Callable[[], object]) -> Any:
    request = pickle.dumps(sys.path) + pickle.dumps(call)
    done = subprocess.run([sys.executable, "-c", _SERVE], input=request, capture_output=True, check=False)
    return pickle.loads(done.stdout)
