"""Match the names in one file with those in another, allowing for how people retype them."""

from __future__ import annotations

import itertools
import unicodedata
from collections.abc import Collection, Container, Hashable, Iterable, Iterator


class Matcher:
    """Finds a name among nodes: exactly, or else as the only one that differs just in letter case."""

    def __init__(self, nodes: Iterable[Hashable]) -> None:
        self.nodes = dict.fromkeys(nodes)
        self._by_text: dict[str, list[Hashable]] = {}
        self._by_fold: dict[str, list[Hashable]] = {}
        for node in self.nodes:
            self._by_text.setdefault(str(node), []).append(node)
            self._by_fold.setdefault(fold(node), []).append(node)

    def find(self, name: Hashable) -> Hashable:
        """Return the matching node. A name that matches none comes back as it is, to be refused later."""
        if name in self.nodes:
            return name
        found = self._by_text.get(str(name)) or self._by_fold.get(fold(name), [])
        return found[0] if len(found) == 1 else name


def nodes_by_heading(nodes: Iterable[Hashable], headings: Iterable[Hashable]) -> dict[Hashable, Hashable]:
    """Return the node of each heading that has one. Of two that differ in case, the exact spelling wins."""
    matcher = Matcher(headings)
    owners = {matcher.find(node): node for node in sorted(nodes, key=matcher.nodes.__contains__)}
    return {heading: node for heading, node in owners.items() if heading in matcher.nodes}


def fold(name: Hashable) -> str:
    """Return a name without the differences that people do not see or mean: case, spacing, Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split()).removesuffix(".")


def look_alikes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield pairs of names that are probably one name typed twice, which symbols such as x and X are not."""
    names = list(names)
    if _all_differ(names):
        return
    first: dict[str, str] = {}
    for name in names:
        # Readers trim names, so padding that is still there is meant.
        if len(name) > 1 and name == name.strip() and (other := first.setdefault(fold(name), name)) != name:
            yield other, name


def unicode_twins(names: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield each name that is another in a second Unicode form, after that other, the composed one if any."""
    foreign = dict.fromkeys(itertools.filterfalse(str.isascii, names))
    first: dict[str, str] = {}
    for name in foreign:
        composed = unicodedata.normalize("NFC", name)
        if (other := first.setdefault(composed, composed if composed in foreign else name)) != name:
            yield other, name


def _all_differ(names: list[str]) -> bool:
    """Tell, in a few passes over one string, that names differ even in a rougher form than `fold` gives."""
    text = "".join(unicodedata.normalize("NFKC", "\0".join([*names, ""])).casefold().split())
    rough = text.replace(".\0", "\0").split("\0")
    return len(set(rough)) == len(rough)


def first_slip(nodes: Iterable[Hashable], listed: Container[Hashable] = ()) -> tuple[str, str] | None:
    """Returns two names that were probably meant as one. Those that are `listed` are meant as they are."""
    names = dict.fromkeys(node for node in nodes if isinstance(node, str))
    padded = ((name.strip(), name) for name in names if name != name.strip() and name.strip() in names)
    pairs = itertools.chain(look_alikes(names), unicode_twins(names), padded)
    return next((pair for pair in pairs if pair[1] not in listed), None)
