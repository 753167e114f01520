"""Advice as data, so that Python and the command can each word it in their own terms.

Add advice to a message with `+`. An f-string would keep only Python's wording.

    raise DataError(f"{name(column)} is in doubt. " + advice("Say {discrete}.", discrete=[column]))

Python shows `discrete=['age']` there, and the command `--discrete age`.
"""

from __future__ import annotations

from collections.abc import Iterable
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


class Private(NamedTuple):
    """Text from a table's cells, and what stands for it in a result that may be handed on."""

    shown: str
    stored: str

    def __str__(self) -> str:
        return str(self.shown)


Part = str | Option | Either | Private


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


def private(shown: str, stored: str) -> Message:
    """Returns text that quotes a table's cells, with the words that `shareable` puts in its place."""
    return Message(Private(shown, stored))


def joined(separator: str, messages: Iterable[str]) -> Message:
    """As `str.join`, which would lose the parts."""
    return Message(*[part for message in messages for part in (separator, message)][1:])


def shareable(message: str) -> str:
    """Returns a message without the text of any cell, which includes the marks advised for `na`."""

    def shared(part: Part) -> Part:
        if isinstance(part, Either):
            return Either(shareable(part.python), shareable(part.command))
        if isinstance(part, Option) and part.name == "na":
            return Option(part.name)
        return part.stored if isinstance(part, Private) else part

    return Message(*map(shared, message.parts)) if isinstance(message, Message) else message


def message_of(problem: BaseException | str) -> str:
    """Returns the message of an error or a warning, with any advice still as data."""
    first = problem if isinstance(problem, str) else next(iter(problem.args), None)
    return first if isinstance(first, Message) else str(problem)
