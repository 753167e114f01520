"""What is known of the variables behind the nodes: their numbers of states, or that they are Gaussian."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NoReturn

from compelled._base.names import Names, Node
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
    """Holds a model's CPDs and reads them only when asked, since that takes longer than labelling."""

    def __init__(
        self, given: Mapping[Node, int] | None = None, cpds: Sequence[Any] = (), gaussian: bool = False
    ) -> None:
        self._given = given or {}
        self._cpds = cpds
        self.gaussian = gaussian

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
        return States({**self.cardinalities, **given}, gaussian=self.gaussian and not given)

    def stored(self) -> dict[str, Any]:
        """Returns plain data for a pickle."""
        return {"cardinalities": dict(self.cardinalities), "gaussian": self.gaussian}

    @staticmethod
    def restored(state: Mapping[str, Any]) -> States:
        return States(state["cardinalities"], gaussian=state["gaussian"])


NO_STATES = States()
