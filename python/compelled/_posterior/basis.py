"""What the direction of an edge rests on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from compelled import _core
from compelled._base.names import Node
from compelled._base.text import arrow, name
from compelled._pictures.diagram import percent

if TYPE_CHECKING:
    from compelled._search import Problem

Basis = Literal["knowledge", "experiment", "independences", "prior", "open"]
Ids = frozenset[tuple[int, int]]

#: The share of a pair's belief from which a direction, or a ground for it, is taken to hold.
CLEAR = 0.8

MEANINGS: dict[Basis, str] = {
    "knowledge": "follows from the knowledge that you gave",
    "experiment": "follows from the rows in which a variable was set",
    "independences": "the independences in the data compel it, if nothing hidden causes both",
    "prior": "a guess from the prior, which the data does not establish",
    "open": f"neither direction has {CLEAR:.0%} of the belief in the edge",
}


class Given(NamedTuple):
    """The arrows that do not come from independences."""

    #: By knowledge itself.
    stated: Ids
    #: By an experiment that set one end.
    revealed: Ids
    #: By the order prior: without its odds for the pair, the direction would be open.
    guessed: Ids = frozenset()


def guessed_arrows(beliefs: Mapping[tuple[int, int], Sequence[float]], odds: Sequence[float]) -> Ids:
    """Takes each arrow's belief, as the first of its figures, and each node's prior odds of coming early.

    An order that the prior chose makes v-structures too, so a compelled arrow may still be its guess.
    """
    data = {(x, y): figures[0] / odds[x] for (x, y), figures in beliefs.items()}
    # The prior puts x before y at the ratio of their odds.
    favoured = [(x, y) for x, y in data if odds[x] > odds[y]]
    return frozenset((x, y) for x, y in favoured if data[x, y] < CLEAR * (data[x, y] + data.get((y, x), 0)))


def given_arrows(problem: Problem, arrows: Iterable[tuple[int, int]]) -> Given:
    """Returns those of `arrows` that the knowledge or the experiments of a problem direct."""
    names, allows = problem.score._names, problem.constraints().allows
    required = {(names.id(x), names.id(y)) for x, y in problem.knowledge.required}
    possible = [(x, y) for x, y in arrows if allows(x, y)]
    stated = [(x, y) for x, y in possible if (x, y) in required or not allows(y, x)]
    return Given(frozenset(stated), frozenset(_core.learn.cut_edges(problem.score._core, possible)))


class Shares(NamedTuple):
    """The shares of the belief in an edge that have its likelier arrow: at all, and compelled."""

    direction: float
    by_independences: float
    with_knowledge: float
    with_experiments: float

    def basis(self, is_stated: bool, is_guessed: bool) -> Basis:
        # Rounding keeps four members out of five from depending on their last bits.
        direction, independences, knowledge, experiments = (round(share, 9) >= CLEAR for share in self)
        if not direction:
            return "open"
        if is_stated:
            return "knowledge"
        if is_guessed:
            return "prior"
        if independences:
            return "independences"
        return "knowledge" if knowledge else "experiment" if experiments else "prior"


@dataclass(frozen=True)
class EdgeBelief:
    """How sure an edge and its direction are. Print it to read what each rests on.

    Attributes:
        arrow: The likelier direction.
        adjacent: The probability of an edge.
        direction: That of the arrow, if there is an edge.
        independences: That the independences alone compel the arrow, if there is an edge.
        basis: As in `Beliefs.to_frame`.
    """

    arrow: tuple[Node, Node]
    adjacent: float
    direction: float
    independences: float
    basis: Basis
    #: What the belief in the edge rests on, and a direction that nothing compels.
    _link: str
    _guess: str

    def __str__(self) -> str:
        x, y = map(name, self.arrow)
        link = f"An edge between {x} and {y} has a belief of {percent(self.adjacent)}. {self._link}"
        if not self.adjacent:
            return link
        reasons = {
            "knowledge": "That follows from the knowledge that you gave, and is as sure as it is.",
            "experiment": "That follows from the rows in which a variable was set.",
            "independences": f"The independences in the data compel it in {percent(self.independences)} of "
            "that belief. A hidden common cause, or a model that fits badly, can fake them.",
            "prior": f"That is a guess {self._guess}, and the data does not establish it.",
            "open": "So the direction is open. Knowledge or an experiment could settle it.",
        }
        direction = f"If there is an edge, {arrow(self.arrow)} has {percent(self.direction)}."
        return f"{link}\n{direction} {reasons[self.basis]}"

    def __repr__(self) -> str:
        figures = f"edge {percent(self.adjacent)}, direction {percent(self.direction)}"
        return f"<EdgeBelief: {arrow(self.arrow)}, {figures}, {self.basis}>"
