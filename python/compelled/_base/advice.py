"""Advice as data, so that Python and the command can each word it in their own terms.

Add advice to a message with `+`. An f-string would keep only Python's wording.

    raise DataError(f"{name(column)} is in doubt. " + advice("Say {discrete}.", discrete=[column]))

Python shows `discrete=['age']` there, and the command `--discrete age`.
"""

from __future__ import annotations

from string import Formatter
from typing import Any, NamedTuple


class Option(NamedTuple):
    """An argument by its name in Python, with the value to give it unless that is None."""

    name: str
    value: Any = None

    def __str__(self) -> str:
        return self.name if self.value is None else f"{self.name}={self.value!r}"


class Either(NamedTuple):
    """Advice that differs in more than the spelling of an option."""

    python: str
    command: str

    def __str__(self) -> str:
        return self.python


Part = str | Option | Either


class Message(str):
    """Text in Python's terms, which keeps the `parts` that it was made from."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Message:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(
            piece for part in parts for piece in (part.parts if isinstance(part, Message) else [part])
        )
        return message

    def __add__(self, other: str) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def advice(template: str, /, **values: Any) -> Message:
    """Returns `template` with each `{name}` as that option. It must hold no text of the user's."""
    parts: list[Part] = []
    for text, option, _, _ in Formatter().parse(template):
        parts += [text, Option(option, values.get(option))] if option else [text]
    return Message(*parts)


def either(python: str, command: str) -> Message:
    """Returns advice with a wording for each kind of user. Both may hold `advice`."""
    return Message(Either(python, command))


def message_of(problem: BaseException | str) -> str:
    """Returns the message of an error or a warning, with any advice still as data."""
    first = problem if isinstance(problem, str) else next(iter(problem.args), None)
    return first if isinstance(first, Message) else str(problem)
