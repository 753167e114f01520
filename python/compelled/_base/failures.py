"""Turns the core's failures, which speak of ids, into errors that name the user's nodes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import TracebackType
from typing import Any

from compelled._base.advice import advice, either
from compelled._base.reasons import Step, argument
from compelled._base.text import arrow, counted, listing, loop, name
from compelled._core import failures
from compelled._errors import CompelledError, CycleError, KnowledgeError, LimitError, NoExtensionError

LIMITS: dict[type[failures.Failure], str] = {
    failures.GraphTooLarge: "A graph can have at most 2,147,483,647 nodes and as many edges.",
    failures.AncestralGraphTooLarge: (
        "The latent nodes would give more than 10,000,000 edges, or tie more than 100,000 nodes together. "
        "Each joins all its children, so treat those with the most children as observed."
    ),
    failures.CountingTooHard: (
        "This knowledge makes exact counting too hard, because it fixes some edges inside a large, "
        "dense group of nodes and leaves others open. Give tiers that place every node, or count the "
        "class without the single edges. Labels, explain(), cause() and members() still work."
    ),
    failures.CountsTooLarge: (
        "The answer would take more than 4 GiB. Ask for fewer samples at a time, or ask about each "
        "connected part of the graph on its own. Labels, explain(), cause() and members() still work."
    ),
    failures.TooManyParentSets: (
        "This node has more than 262,144 possible parent sets, too many to list. "
        "Use sample() to draw some, or narrow the class with given()."
    ),
    failures.TooManyOutcomes: (
        "Experiments on these nodes have more than 33,554,432 possible outcomes, too many to rank. "
        "Narrow the class with given(). plan_experiments() still works."
    ),
    failures.TooManyAdjustments: (
        "The members call for more than 16,384 different adjustments, too many to estimate. "
        "Narrow the class with given(), or estimate the effect in some members from sample()."
    ),
    failures.TooManyRows: (
        "A frame or a partition can have at most 2,147,483,647 rows. Split it between two graphs."
    ),
    failures.TooManyVStructures: (
        "There are more than 10,000,000 v-structures, too many to list. "
        "minimal_pdag() gives the arrows that form them."
    ),
}


class Translation:
    """A context that raises a failure of the core as the error for users. `node` gives an id's name."""

    __slots__ = ("node",)

    def __init__(self, node: Callable[[int], Any] = int) -> None:
        self.node = node

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if isinstance(error, failures.Failure) and (translated := self._translate(error)):
            raise translated from None

    def names(self, ids: Sequence[int]) -> tuple[Any, ...]:
        return tuple(map(self.node, ids))

    def steps(self, steps: Sequence[Any]) -> list[Step]:
        def edge(ids: tuple[int, int]) -> tuple[Any, Any]:
            return self.node(ids[0]), self.node(ids[1])

        return [(edge(ids), rule, [edge(premise) for premise in because]) for ids, rule, because in steps]

    def _translate(self, failure: failures.Failure) -> Exception | None:
        match failure:
            case failures.Cycle():
                return cycle_error(self.names(failure.cycle))
            case failures.CycleInStack():
                return cycle_error(self.names(failure.cycle), failure.graph)
            case failures.NoEdge():
                return CompelledError(f"The graph has no edge {arrow(self.names(failure.edge))}.")
            case failures.MixedEdge():
                edge = arrow(self.names(failure.edge))
                return CompelledError(f"{edge} is given both as directed and as undirected. Keep one.")
            case failures.NoExtension():
                return _no_extension(self.names(failure.nodes))
            case failures.Contradiction():
                wanted, steps = self.names(failure.arrow), self.steps(failure.steps)
                return KnowledgeError(
                    f"The knowledge asks for {arrow(wanted)}, but that edge must point the other way:\n"
                    + argument(steps)
                )
            case failures.TooManyRequired():
                parents = f"{counted(failure.required, 'parent')} of {name(self.node(failure.node))}"
                limit = advice("but {max_parents} is ") + f"{failure.most}."
                return KnowledgeError(f"The knowledge requires {parents}, " + limit)
            case failures.NotAPair():
                return TypeError(f"An edge must be a (parent, child) pair, not {failure.value!r:.80}.")
            case failures.NotANode():
                return TypeError(f"A node must be hashable, which {failure.value!r:.80} is not.")
            case failures.NanNode():
                return CompelledError("A node is NaN. Drop the edges that have a missing end.")
        return LimitError(LIMITS[type(failure)]) if type(failure) in LIMITS else None


def cycle_error(cycle: Sequence[Any], graph: int | None = None, subject: str = "The graph") -> CycleError:
    subject = subject if graph is None else f"Graph {graph} of the stack"
    fault = "the self-loop" if len(cycle) == 1 else "the cycle"
    remedy = "Remove it." if len(cycle) == 1 else "Remove or turn one of these arrows."
    return CycleError(f"{subject} has {fault} {loop(cycle)}. {remedy}", cycle, graph)


def _no_extension(nodes: Sequence[Any]) -> NoExtensionError:
    return NoExtensionError(
        f"The edges among {listing(nodes, name, 20)} cannot be directed without a cycle or a new "
        "v-structure. "
        + either("extend", "In Python, compelled.extend")
        + "(graph, strict=False) directs them anyway and reports what it changed.",
        nodes,
    )
