"""What is known of the variables behind the nodes: their states, their roles and their times."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NoReturn

from compelled._base.names import Names, Node, View
from compelled._base.options import whole_number
from compelled._base.text import name


class Cardinalities(dict[Node, int]):
    """A `dict` that cannot be changed, since graphs share it. It pickles as a plain one."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("The cardinalities of a graph cannot be changed. Copy them with dict().")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class States:
    """What a graph knows of its variables. It travels with the graph, and takes no part in equality.

    A model's CPDs are read only when asked for, since that takes longer than labelling. `roles` are
    pgmpy's, such as "exposures". In a `dynamic` network each node is a variable and its time slice.
    """

    def __init__(
        self,
        given: Mapping[Node, int] | None = None,
        cpds: Sequence[Any] = (),
        gaussian: bool = False,
        *,
        latents: Iterable[Node] = (),
        roles: Mapping[str, Iterable[Node]] | None = None,
        dynamic: bool = False,
    ) -> None:
        self._given = given or {}
        self._cpds = cpds
        self.gaussian = gaussian
        self.latents = View(latents)
        self.roles = {role: tuple(nodes) for role, nodes in roles.items()} if roles else {}
        self.dynamic = dynamic

    @cached_property
    def cardinalities(self) -> Cardinalities:
        counts = {cpd.variable: int(cpd.variable_card) for cpd in self._cpds if hasattr(cpd, "variable_card")}
        return Cardinalities({**counts, **self._given})

    def updated(self, cardinalities: Mapping[Node, int] | None, names: Names) -> States:
        """Returns these states with the user's `cardinalities` laid over them."""
        if cardinalities is None:
            return self
        if not hasattr(cardinalities, "items"):
            raise TypeError(
                f"cardinalities must map each node to its number of states, not {cardinalities!r:.80}."
            )
        given = {
            names.nodes[names.id(node)]: whole_number(f"The cardinality of {name(node)}", count, 1)
            for node, count in cardinalities.items()
        }
        return self._changed(
            cardinalities={**self.cardinalities, **given}, gaussian=self.gaussian and not given
        )

    def with_latents(self, latents: Iterable[Node]) -> States:
        """Returns these states with exactly these nodes latent."""
        return self._changed(latents=latents)

    def _changed(self, **changes: Any) -> States:
        return States.restored(self.stored() | changes)

    def stored(self) -> dict[str, Any]:
        """Returns plain data for a pickle."""
        rare = {"latents": list(self.latents), "roles": self.roles, "dynamic": self.dynamic}
        stored = {"cardinalities": dict(self.cardinalities), "gaussian": self.gaussian}
        return stored | {key: value for key, value in rare.items() if value}

    @staticmethod
    def restored(state: Mapping[str, Any]) -> States:
        rare = {key: state[key] for key in ("latents", "roles", "dynamic") if key in state}
        return States(state["cardinalities"], gaussian=state["gaussian"], **rare)


NO_STATES = States()
