"""What the user says about a table's columns, checked and matched with its headings."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from compelled._base.advice import advice
from compelled._base.matching import Matcher
from compelled._base.names import Names
from compelled._base.options import collection
from compelled._base.text import name
from compelled._errors import DataError, UnknownNodeError
from compelled._tables.columns import listed
from compelled._tables.experiments import Targets, checked_targets

Marks = Iterable[Any] | Mapping[Hashable, Iterable[Any]]


@dataclass
class Options:
    """The arguments of `Table`."""

    #: The role of each column that has one, by the name of its argument.
    roles: dict[Hashable, str] = field(default_factory=dict)
    na: list[Any] = field(default_factory=list)
    column_na: dict[Hashable, list[Any]] = field(default_factory=dict)
    targets: dict[Any, list[Hashable]] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        headings: Iterable[Hashable],
        *,
        discrete: Iterable[Hashable] = (),
        continuous: Iterable[Hashable] = (),
        ignore: Iterable[Hashable] = (),
        na: Marks = (),
        weights: Hashable | None = None,
        experiment: Hashable | None = None,
        targets: Targets | None = None,
    ) -> Options:
        """Checks the arguments against the table's headings."""
        matcher = Matcher(headings)
        options = cls(targets=checked_targets(targets))
        for role, key in (("weights", weights), ("experiment", experiment)):
            if not isinstance(key, Hashable):
                raise TypeError(f"{role} must be the name of a column, not {type(key).__name__}.")
            options._assign(role, [] if key is None else [key], matcher)
        for role, keys in (("discrete", discrete), ("continuous", continuous), ("ignore", ignore)):
            options._assign(role, collection(role, keys), matcher)
        if isinstance(na, Mapping):
            options.column_na = {_heading(key, "na", matcher): _marks(marks) for key, marks in na.items()}
        else:
            options._share_out(_marks(na), matcher)
        return options

    def over(self, earlier: Options) -> Options:
        """Returns these options, with the `earlier` ones wherever these say nothing."""
        replaced = {"weights", "experiment"} & set(self.roles.values())
        roles = {key: "ignore" if role in replaced else role for key, role in earlier.roles.items()}
        return Options(roles | self.roles, self.na, self.column_na, self.targets or earlier.targets)

    def column(self, role: str) -> Hashable | None:
        """Returns the column of the weights or of the experiments, if there is one."""
        return next((key for key, given in self.roles.items() if given == role), None)

    @property
    def declared(self) -> dict[Hashable, str]:
        return {key: role for key, role in self.roles.items() if role in ("discrete", "continuous")}

    def _assign(self, role: str, keys: Iterable[Hashable], matcher: Matcher) -> None:
        for key in keys:
            earlier = self.roles.setdefault(_heading(key, role, matcher), role)
            # Weights and experiments are no variables anyway.
            if earlier != role and not (role == "ignore" and earlier in ("weights", "experiment")):
                raise DataError(
                    f"The column {name(key)} "
                    + advice(f"is in both {{{earlier}}} and {{{role}}}. Keep it in one.")
                )

    def _share_out(self, marks: list[Any], matcher: Matcher) -> None:
        """A mark such as "age=0" is for one column."""
        for mark in marks:
            key, equals, value = mark.rpartition("=") if isinstance(mark, str) else ("", "", "")
            if equals and matcher.find(key) in matcher.nodes:
                self.column_na.setdefault(matcher.find(key), []).append(value)
            else:
                self.na.append(mark)


def _marks(marks: Any) -> list[Any]:
    # None and NaN are gaps already.
    return [
        mark for mark in collection("na", marks) if (mark is not None and str(mark) != "nan") or mark == "nan"
    ]


def _heading(key: Hashable, role: str, matcher: Matcher) -> Hashable:
    found = matcher.find(key)
    if found in matcher.nodes:
        return found
    close = Names(matcher.nodes)._unknown(key).matches
    hint = (
        f"Did you mean {' or '.join(map(name, close))}?"
        if close
        else f"The columns are {listed(matcher.nodes)}."
    )
    message = f"There is no column {name(key)} " + advice(f"for {{{role}}}. ") + hint
    raise DataError(message) if role in ("weights", "experiment") else UnknownNodeError(message, key, close)
