"""The variables of a table, as scores, tests, checks and effects share them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compelled._base.node_order import sort_key
from compelled._core import table as rust
from compelled._tables.columns import Column, Floats, Mask, aligned, as_floats, blank_rows, in_core
from compelled._tables.options import Role
from compelled._tables.schema import Kind, Schema


class Subsets(NamedTuple):
    """The rows that show a variable's own mechanism: those in which no experiment set it."""

    #: The different sets of such rows. The first is None, which stands for all.
    rows: list[Mask | None]
    #: For each variable that was set, the position of its own in `rows`, or None if it was always set.
    of_variable: dict[Hashable, int | None]


@dataclass(frozen=True, eq=False)
class Dataset:
    """Categorical columns hold codes, with -1 for a missing value. Continuous ones hold floats, with NaN."""

    schema: Schema
    columns: tuple[Column, ...]
    #: The observations that each row stands for, all above 0. Sampling weights are scaled to their worth.
    weights: Floats | None = None
    #: For each variable that some experiment set, the rows in which it was set.
    set_rows: Mapping[Hashable, Mask] = field(default_factory=dict)
    #: Columns that are no variables, but may say which rows belong together.
    identifiers: tuple[Column, ...] = ()

    @cached_property
    def names(self) -> tuple[Hashable, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)

    @cached_property
    def size(self) -> float:
        """The number of observations."""
        return self.rows if self.weights is None else float(self.weights.sum())

    @property
    def categorical(self) -> list[int]:
        """The positions of the categorical columns."""
        return [x for x, column in enumerate(self.columns) if column.labels is not None]

    @property
    def incomplete(self) -> list[Hashable]:
        """The names of the columns that have missing values."""
        return [column.name for column in self.columns if column.missing is not None]

    @property
    def is_survey(self) -> bool:
        """Whether the weights are sampling weights, so that each row is one observation."""
        return bool(self.schema.options.columns(Role.SAMPLING_WEIGHTS))

    @cached_property
    def core(self) -> rust.Dataset:
        """The core's copy of the rows."""
        weights = None if self.weights is None else aligned(self.weights)
        return rust.Dataset(map(in_core, self.columns), weights)

    @cached_property
    def subsets(self) -> Subsets:
        found, places = Subsets([None], {}), dict[bytes, int]()
        for key, was_set in self.set_rows.items():
            if not was_set.all() and places.setdefault(was_set.tobytes(), len(found.rows)) == len(found.rows):
                found.rows.append(~was_set)
            found.of_variable[key] = places.get(was_set.tobytes())
        return found

    @cached_property
    def regimes(self) -> NDArray[np.intp]:
        """Numbers the experiment of each row."""
        regimes = np.zeros(self.rows, np.intp)
        for key in sorted(self.set_rows, key=sort_key):
            regimes = np.unique(2 * regimes + self.set_rows[key], return_inverse=True)[1]
        return regimes

    def subset(self, position: int) -> Dataset:
        """Returns the rows of one of the `subsets`."""
        rows = self.subsets.rows[position]
        return self if rows is None else self.take(rows)

    def moments(self) -> rust.Moments:
        """Returns the correlations of columns that are all continuous and complete."""
        return rust.Moments.of(self.core)

    def ranked(self) -> Dataset:
        """Returns the rows as models take them: an ordinal column of labels is continuous, as 0, 1, 2..."""
        ordinal = [c.ordered and self.schema.fields[c.name].kind is Kind.ORDINAL for c in self.columns]
        pairs = zip(self.columns, ordinal, strict=True)
        columns = (as_floats(Column(c.name, c.values, None, c.missing)) if it_is else c for c, it_is in pairs)
        return replace(self, columns=tuple(columns)) if any(ordinal) else self

    def without_blank_rows(self) -> Dataset:
        blank = blank_rows(self.columns)
        return self.take(~blank) if blank.any() else self

    def in_fixed_order(self) -> Dataset:
        """Sorts the rows, so that what is drawn for each does not depend on the order that they came in."""
        named = {column.name: column.values for column in self.columns}
        keys = [
            *(named[key] for key in sorted(named, key=sort_key)),
            *([] if self.weights is None else [self.weights]),
        ]
        keys += [self.set_rows[key] for key in sorted(self.set_rows, key=sort_key)]
        return self.take(np.lexsort(keys[::-1]))

    def only(self, names: Iterable[Hashable]) -> Dataset:
        """Keeps these variables, in this order."""
        by_name, kept = dict(zip(self.names, self.columns, strict=True)), tuple(names)
        return self if kept == self.names else replace(self, columns=tuple(by_name[key] for key in kept))

    def take(self, rows: NDArray[Any]) -> Dataset:
        """Keeps these rows. Every state is kept, whether they hold it or not."""
        set_rows = {key: mask[rows] for key, mask in self.set_rows.items()}
        return Dataset(
            self.schema,
            tuple(column.take(rows) for column in self.columns),
            None if self.weights is None else self.weights[rows],
            {key: mask for key, mask in set_rows.items() if mask.any()},
            tuple(column.take(rows) for column in self.identifiers),
        )

    def resampled(self, random: np.random.Generator) -> Dataset:
        """Draws as many observations with replacement."""
        if self.weights is None or self.is_survey:
            return self.take(np.sort(random.integers(self.rows, size=self.rows)))
        counts = random.multinomial(round(self.size), self.weights / self.weights.sum())
        return replace(self, weights=counts.astype(float)).take(np.flatnonzero(counts))


@dataclass(frozen=True, eq=False, kw_only=True)
class Covariance(Dataset):
    """Continuous variables of which only the covariance is known. Their columns hold no values."""

    #: With the divisor `count - 1`.
    matrix: Floats
    count: int

    @classmethod
    def of(cls, schema: Schema, names: Iterable[Hashable], matrix: Floats, count: int) -> Covariance:
        columns = tuple(Column(key, np.empty(0), None, None) for key in names)
        return cls(schema, columns, matrix=matrix, count=count)

    @property
    def rows(self) -> int:
        return self.count

    def moments(self) -> rust.Moments:
        return rust.Moments((self.matrix * ((self.count - 1) / self.count)).ravel(), self.count)

    def only(self, names: Iterable[Hashable]) -> Covariance:
        position, kept = {key: x for x, key in enumerate(self.names)}, list(names)
        positions = [position[key] for key in kept]
        return self.of(self.schema, kept, self.matrix[np.ix_(positions, positions)], self.count)

    def resampled(self, random: np.random.Generator) -> Covariance:
        """Draws the covariance of as many normal observations, by Bartlett's decomposition."""
        width, freedom = len(self.matrix), self.count - 1
        noise = np.tril(random.normal(size=(width, min(width, freedom))), -1)
        np.fill_diagonal(noise, np.sqrt(random.chisquare(freedom - np.arange(noise.shape[1]))))
        deviations = np.sqrt(np.diag(self.matrix))
        values, vectors = np.linalg.eigh(self.matrix / deviations / deviations[:, None])
        root = deviations[:, None] * (vectors * np.sqrt(values.clip(0)) @ vectors.T @ noise)
        return replace(self, matrix=root @ root.T / freedom)
