"""What the user says about a table's columns, checked and matched with its headings."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from compelled._base.advice import advice
from compelled._base.matching import Matcher
from compelled._base.names import Names
from compelled._base.options import collection
from compelled._base.text import name
from compelled._errors import DataError, UnknownNodeError
from compelled._tables.columns import listed
from compelled._tables.experiments import Targets, checked_targets
from compelled._tables.scales import Scales, checked_scales

Marks = Iterable[Any] | Mapping[Hashable, Iterable[Any]]


class Role(Enum):
    """What the user says a column is. The value is the argument that says so."""

    CATEGORICAL = "discrete"
    CONTINUOUS = "continuous"
    IGNORE = "ignore"
    WEIGHTS = "weights"
    SAMPLING_WEIGHTS = "sampling_weights"
    EXPERIMENT = "experiment"


#: The roles that only one column can have. It is then no variable.
SINGLE_ROLES = (Role.WEIGHTS, Role.SAMPLING_WEIGHTS, Role.EXPERIMENT)
WEIGHT_ROLES = SINGLE_ROLES[:2]


@dataclass(frozen=True)
class Options:
    """The arguments of `Table`, and whether incomplete rows were dropped."""

    roles: dict[Hashable, Role] = field(default_factory=dict)
    na: list[Any] = field(default_factory=list)
    column_na: dict[Hashable, list[Any]] = field(default_factory=dict)
    targets: dict[Any, list[Hashable]] = field(default_factory=dict)
    drop_missing: bool = False
    scales: list[list[Any]] = field(default_factory=list)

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
        ordered: Scales = (),
        sampling_weights: Hashable | None = None,
    ) -> Options:
        """Checks the arguments against the table's headings."""
        matcher = Matcher(headings)
        options = cls(targets=checked_targets(targets), scales=checked_scales(ordered))
        for role, key in zip(SINGLE_ROLES, (weights, sampling_weights, experiment), strict=True):
            if not isinstance(key, Hashable):
                raise TypeError(f"{role.value} must be the name of a column, not {type(key).__name__}.")
            options._assign(role, [] if key is None else [key], matcher)
        for role, keys in (
            (Role.CATEGORICAL, discrete),
            (Role.CONTINUOUS, continuous),
            (Role.IGNORE, ignore),
        ):
            options._assign(role, collection(role.value, keys), matcher)
        if isinstance(na, Mapping):
            options.column_na.update({_heading(key, "na", matcher): _marks(v) for key, v in na.items()})
        else:
            options._share_out(_marks(na), matcher)
        return options

    def over(self, earlier: Options) -> Options:
        """Returns these options, with the `earlier` ones wherever these say nothing."""
        replaced = set(SINGLE_ROLES) & set(self.roles.values())
        roles = {key: Role.IGNORE if role in replaced else role for key, role in earlier.roles.items()}
        targets = self.targets or earlier.targets
        return Options(
            roles | self.roles,
            self.na,
            self.column_na,
            targets,
            earlier.drop_missing,
            self.scales or earlier.scales,
        )

    def columns(self, role: Role) -> list[Hashable]:
        """Returns the columns that have a role."""
        return [key for key, given in self.roles.items() if given is role]

    @property
    def declared(self) -> dict[Hashable, Role]:
        """The variables whose kind was given."""
        return {key: role for key, role in self.roles.items() if role in (Role.CATEGORICAL, Role.CONTINUOUS)}

    def _assign(self, role: Role, keys: Iterable[Hashable], matcher: Matcher) -> None:
        for key in keys:
            earlier = self.roles.setdefault(_heading(key, role.value, matcher), role)
            if earlier is not role and not (role is Role.IGNORE and earlier in SINGLE_ROLES):
                both = advice(f"is in both {{{earlier.value}}} and {{{role.value}}}. Keep it in one.")
                raise DataError(f"The column {name(key)} " + both)

    def _share_out(self, marks: list[Any], matcher: Matcher) -> None:
        """A mark such as "age=0" is for one column."""
        for mark in marks:
            key, equals, value = mark.rpartition("=") if isinstance(mark, str) else ("", "", "")
            if equals and matcher.find(key) in matcher.nodes:
                self.column_na.setdefault(matcher.find(key), []).append(value)
            else:
                self.na.append(mark)


def _marks(marks: Any) -> list[Any]:
    # None and NaN are missing already.
    return [
        mark for mark in collection("na", marks) if (mark is not None and str(mark) != "nan") or mark == "nan"
    ]


def _heading(key: Hashable, argument: str, matcher: Matcher) -> Hashable:
    found = matcher.find(key)
    if found in matcher.nodes:
        return found
    close = Names(matcher.nodes)._unknown(key).matches
    hint = (
        f"Did you mean {' or '.join(map(name, close))}?"
        if close
        else f"The columns are {listed(matcher.nodes)}."
    )
    message = f"There is no column {name(key)} " + advice(f"for {{{argument}}}. ") + hint
    raise (
        DataError(message)
        if argument in (role.value for role in SINGLE_ROLES)
        else UnknownNodeError(message, key, close)
    )
