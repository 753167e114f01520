"""The optional libraries that read binary tables, and their failures."""

from __future__ import annotations

import contextlib
import importlib
from collections.abc import Iterator
from types import ModuleType

from compelled._errors import CompelledError, FormatError


def require(module: str, files: str) -> ModuleType:
    """Returns a module of the extra `tables`."""
    try:
        return importlib.import_module(module)
    except ImportError:
        packages = "pyarrow python-calamine pyreadstat"
        raise ImportError(
            f"Reading {files} needs the extra compelled[tables]: pip install {packages}"
        ) from None


@contextlib.contextmanager
def unreadable(name: str, kind: str, hint: str = "") -> Iterator[None]:
    """Turns the many kinds of exception that the libraries raise for a damaged file into one."""
    try:
        yield
    except (CompelledError, MemoryError):
        raise
    except Exception as error:
        raise FormatError(f"the {kind} is damaged ({str(error)[:100]})." + hint, name) from None
