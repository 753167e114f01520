"""The library's advice, in the words of the command line."""

from __future__ import annotations

import shlex
from collections.abc import Container

from compelled._base.advice import Either, Message, Option, Part, Private

# The options whose flags are not spelled like their arguments in Python.
_RENAMED = {"n_jobs": "jobs", "format": "input_format"}


def worded(part: Part, offered: Container[str]) -> str:
    """Return a message for a command that has the `offered` options, named as argparse stores them."""
    if isinstance(part, Message):
        return "".join(worded(piece, offered) for piece in part.parts)
    if isinstance(part, Either):
        return worded(part.command, offered)
    if isinstance(part, Private):
        return worded(part.shown, offered)
    return _flag(part, offered) if isinstance(part, Option) else part


def _flag(option: Option, offered: Container[str]) -> str:
    name = _RENAMED.get(option.name, option.name)
    if name not in offered:
        return f"{option} (in Python)"
    flag = "--" + name.replace("_", "-")
    if option.value is None or option.value is True:
        return flag
    values = option.value if isinstance(option.value, list) else [option.value]
    # argparse would take a value that starts with a hyphen for another option.
    return " ".join(
        flag + ("=" if str(value).startswith("-") else " ") + shlex.quote(str(value)) for value in values
    )
