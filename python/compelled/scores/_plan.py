"""What `Auto` chose for a table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from compelled._base.names import Edge, Node
from compelled._base.text import counted, listing, name

Model = Literal["counts", "additive", "tabular"]

_MODELS: dict[Model, str] = {
    "counts": "counts",
    "additive": "an additive model",
    "tabular": "counts, with the continuous columns additive given them",
}


@dataclass(frozen=True)
class ScorePlan:
    """The choices that `Auto` made for a table. It is immutable, and printing it explains them.

    Attributes:
        model: The model of a node given its parents. "counts" has a distribution for each combination of
            their states, and "additive" is a regression on their features. "tabular" has counts among the
            categorical columns, and regressions for the others.
        normal_scores: The continuous columns that enter as the normal quantiles of their ranks.
        nonlinear: The continuous columns that also have nonlinear terms.
        incomplete: The columns whose missing values are estimated, as missing at random.
        constant: The columns with one value. A search gives them no edge.
        unobserved_pairs: The pairs that too few rows hold together, or of which one is constant in those
            rows. A search does not join them.
        edge_cost: What each edge costs besides its parameters, in nats.
        row_weight: What each observation counts as. Only `posterior` lowers it, for missing values, and sets
            the rest.
        equivalent_sample_size: That of BDeu, if counts get that in place of BIC.
        edge_odds: The prior odds of an edge.
        misfit: How many times larger than chance the statistics are of effects that the model leaves out.

    Examples:
        >>> plan = compelled.scores.Auto("examples/lawn.csv").plan
        >>> plan.model, plan.incomplete
        ('counts', ())
    """

    model: Model
    normal_scores: tuple[Node, ...] = ()
    nonlinear: tuple[Node, ...] = ()
    incomplete: tuple[Node, ...] = ()
    constant: tuple[Node, ...] = ()
    unobserved_pairs: tuple[Edge, ...] = ()
    edge_cost: float = 0.0
    row_weight: float = 1.0
    equivalent_sample_size: float | None = None
    edge_odds: float = 1.0
    misfit: float = 1.0

    def __str__(self) -> str:
        lines = {
            "Normal scores": listing(self.normal_scores, name),
            "Nonlinear terms": listing(self.nonlinear, name),
            "Missing values, estimated as missing at random": listing(self.incomplete, name),
            "Constant, and so without edges": listing(self.constant, name),
            "Not seen to vary together, and so without an edge": pairs_in_words(self.unobserved_pairs),
            "Model": _model_in_words(self),
            "Prior": f"each edge costs {self.edge_cost:.2g} nats more" if self.edge_cost else "",
        }
        return "\n".join(f"{stage}: {choice}." for stage, choice in lines.items() if choice)


def pairs_in_words(pairs: tuple[Edge, ...]) -> str:
    return listing(pairs, lambda pair: " with ".join(map(name, pair)), 4)


def in_brief(plan: ScorePlan, size: float) -> str:
    """Returns one line on a plan for so many observations."""
    parts = {
        _model_in_words(plan): True,
        f"normal scores for {counted(len(plan.normal_scores), 'column')}": plan.normal_scores,
        f"nonlinear terms for {counted(len(plan.nonlinear), 'column')}": plan.nonlinear,
        "missing values estimated as missing at random": plan.incomplete,
        f"rows counted as {size * plan.row_weight:,.0f}": round(size * plan.row_weight) < round(size),
    }
    return "; ".join(part for part, applies in parts.items() if applies)


def _model_in_words(plan: ScorePlan) -> str:
    if plan.equivalent_sample_size is None:
        return f"BIC of {_MODELS[plan.model]}"
    return f"BDeu with an equivalent sample size of {plan.equivalent_sample_size:g}"
