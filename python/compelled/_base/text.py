"""Nodes, edges and numbers as they appear in messages."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

T = TypeVar("T")

# Python calls these unprintable, but words are spelled with them: other widths of space, the soft hyphen,
# and the joiners of Persian, the Indic scripts and emoji.
_SPELLING = frozenset(map(chr, [0xA0, 0xAD, *range(0x2000, 0x200B), 0x200C, 0x200D, 0x202F, 0x205F, 0x3000]))
_ESCAPED = re.compile(r"\\(?:\\|x\w\w|u\w{4})")


def name(node: Hashable) -> str:
    """Quotes strings, so that 1 and "1" differ. NumPy's scalars look like Python's."""
    if type(node).__module__ == "numpy" and hasattr(node, "item"):
        node = node.item()
    text = repr(node)
    if type(node) is str and not node.isascii():
        text = _ESCAPED.sub(lambda escape: _unescaped(escape[0]), text)
    return str(node) if " at 0x" in text and not isinstance(node, str) else text


def _unescaped(escape: str) -> str:
    letter = chr(int(escape[2:], 16)) if escape[2:] else ""
    return letter if letter in _SPELLING else escape


def arrow(edge: Sequence[Hashable]) -> str:
    return f"{name(edge[0])} -> {name(edge[1])}"


def link(edge: Sequence[Hashable]) -> str:
    return f"{name(edge[0])} -- {name(edge[1])}"


def collider(nodes: Sequence[Hashable]) -> str:
    return f"{arrow(nodes)} <- {name(nodes[2])}"


def loop(cycle: Sequence[Hashable], most: int = 20) -> str:
    names = [name(node) for node in cycle[:most]]
    if len(cycle) > most:
        names.append(f"({len(cycle) - most:,} more)")
    return " -> ".join([*names, names[0]])


def listing(items: Sequence[T], spell: Callable[[T], str], most: int = 10) -> str:
    """Spells "a, b and c", or "a, b and 7 more"."""
    words = [spell(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def digits(number: int) -> str:
    """Spells an integer in full, which `str` refuses past 4,300 digits."""
    from decimal import Decimal

    return f"{Decimal(number):f}"


def short_number(number: int) -> str:
    """Spells a count of any size in a few characters."""
    if number < 10**15:
        return f"{number:,}"
    exponent, fraction = divmod(math.log10(number), 1)
    mantissa, carry = f"{10**fraction:.2e}".split("e")
    return f"about {mantissa}e{int(exponent) + int(carry)}"


def printable(value: object) -> str:
    """Returns text that cannot move the cursor, change colours or reorder a line."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(
        letter if letter.isprintable() or letter in _SPELLING else repr(letter)[1:-1] for letter in text
    )
