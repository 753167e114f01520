"""`posterior`: the probability of each direct cause, given data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Literal

from compelled import _core
from compelled._base.advice import advice, either
from compelled._base.names import Edge, Node
from compelled._base.options import job_count, whole_number
from compelled._base.progress import progress_bar
from compelled._base.text import arrow, counted
from compelled._errors import CompelledError, LimitError, recording, warn
from compelled._graphs.graphs import GraphLike
from compelled._graphs.knowledge import Knowledge
from compelled._learning.finish import finish
from compelled._posterior.arrow_priors import checked_assessments, checked_odds
from compelled._posterior.basis import given_arrows, guessed_arrows
from compelled._posterior.beliefs import Beliefs
from compelled._posterior.hypotheses import allowed_hypotheses
from compelled._posterior.order_prior import order_model, recorded, uses_orders
from compelled._search import prepare
from compelled.scores import Auto

# Beyond this many variables, method="auto" samples. Each further one doubles the time of a sum over
# orders, and triples that of one over DAGs.
_MAX_AUTO_EXACT = 20

# Independent draws then have a standard error of at most 0.004.
_DRAWS = 20_000
# Draws are reweighted for the acausal interpretation, so more are needed.
_EXACT_ACAUSAL_DRAWS = 100_000
# Fewer would leave a chain next to none, and more would fill the memory.
_MIN_DRAWS, _MAX_DRAWS = 100, 500_000

# Past these, a figure may well be off by 0.05.
_MAX_ERROR = 0.025
_MIN_EFFECTIVE_DRAWS = 400
_MAX_STUCK = 0.5
# The estimate for an arrow outside the candidates is rough, and the largest of many.
_MAX_MISSED = 0.1

_USE_MCMC = either('use method="mcmc"', advice("use {method}", method="mcmc"))


@recording()
def posterior(
    source: Any,
    knowledge: Knowledge | Any = None,
    *,
    hypotheses: Iterable[GraphLike] | None = None,
    interpretation: Literal["causal", "acausal"] = "causal",
    reversible: Mapping[Edge, float] | None = None,
    edge_odds: float | Mapping[Edge, float] | None = None,
    order_prior: bool | Mapping[Node, float] | None = None,
    max_parents: int | None = None,
    method: Literal["auto", "exact", "mcmc"] = "auto",
    seed: int | None = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
    draws: int | None = None,
    candidates: int | None = None,
) -> Beliefs:
    """Returns how probable each arrow is, given the data: Bayesian model averaging over structures.

    One learned network hides how many others fit almost as well. This weighs them all, so that an arrow
    that the data leaves open gets a middling probability. The result is about causes only if no two
    variables have a hidden common cause and the data is faithful.

    For a table, directions are weighed apart from edges. The worse the model fits, the less the data says
    of the causal order, and the more a prior does that guesses it from how such columns usually behave.
    `Beliefs.explain` tells what a direction rests on.

    Args:
        source: A table or its `scores.Auto`, which gets a prior fitted to it, or a named score.
            With experiments in the table, the classes are the interventional ones.
        knowledge: Structures against it have no probability, and classes are narrowed by it.
        hypotheses: The only graphs to weigh, each of which stands for its class. By default, all.
        interpretation: Without `order_prior`, "causal" has a prior that is uniform over DAGs, and
            "acausal" over classes.
        reversible: For some arrows, the probability of that direction where the edge is reversible.
            Only for the acausal interpretation. Other edges follow their share of members.
        edge_odds: Multiplies the prior once for each edge, so below 1 it favours sparse graphs. By default
            it is fitted for a table, and 1 for a score. A mapping from (x, y) pairs gives each arrow its
            own odds, and so each DAG of a class its own prior. An arrow that it leaves out has 1, and
            odds of 0 forbid one.
        order_prior: Whether to weigh causal orders, with a prior fitted to real tables. By default a table
            does and a named score does not. A mapping from columns to log-odds of coming early replaces
            the fitted ones, and a column that it leaves out has 0. `False` sums over DAGs, as do
            `hypotheses`, the acausal interpretation and a mapping as `edge_odds`.
        max_parents: Structures with more parents at a node have no probability.
        method: "exact" sums over all structures, and "mcmc" samples them. "auto" sums up to 20 variables.
        seed: Fixes the draws, whatever `n_jobs` is. `None` takes a fresh one.
        n_jobs: The number of threads. The default is all cores.
        progress: Whether to show a bar. By default long work has one on a terminal or in a notebook.
        draws: The number of structures to draw, 20,000 by default. Markov chains run in proportion.
        candidates: The most nodes among which a Markov chain lets each choose its parents.

    Returns:
        The `Beliefs`. Printing them says what was chosen for a table, and a `CompelledWarning` says when
        sampled figures are in doubt.

    Raises:
        CompelledError: Odds or log-odds are out of range, or two options do not go together.
        UnknownNodeError: Knowledge, odds, `order_prior` or a hypothesis names a node that is no column.
        KnowledgeError: No structure, or no hypothesis, meets the knowledge and `max_parents`.
        LimitError: The method cannot take so many variables, draws or candidates.

    Examples:
        >>> beliefs = compelled.posterior("examples/lawn.csv")
        >>> round(beliefs.adjacent("rain", "wet_grass"), 2)
        1.0
        >>> beliefs.cause("rain", "wet_grass") > beliefs.cause("wet_grass", "rain")
        True

    References:
        Chickering (1995), Equation 7 and footnote 3. The exact sum is that of Tian and He (2009), and its
        draws follow Talvitie, Vuoksenmaa and Koivisto (2019). The chains build on the order MCMC of
        Friedman and Koller (2003), and the sum over orders on Koivisto and Sood (2004).
    """
    _check_choice("interpretation", interpretation, ("causal", "acausal"))
    _check_choice("method", method, ("auto", "exact", "mcmc"))
    if reversible is not None and interpretation == "causal":
        raise CompelledError(
            "Under the causal interpretation a reversible edge follows its share of members, so it takes no "
            + advice('assessment. Drop {reversible}, or add interpretation="acausal".')
        )
    jobs = job_count(n_jobs)
    check = partial(_check_width, method) if hypotheses is None else None
    problem = prepare(
        source, knowledge, max_parents, seed, progress, allow_prior=not check, check_width=check
    )
    score, fitted = problem.score, ""
    excluding = {
        "hypotheses": hypotheses is not None,
        'interpretation="acausal"': interpretation == "acausal",
        "a mapping as edge_odds": hasattr(edge_odds, "items"),
    }
    by_order = uses_orders(order_prior, score, excluding)
    if isinstance(score, Auto):
        score = score._for_beliefs()
        fitted = score._settings + f"; edge odds of {score.plan.edge_odds:.2g}" * (edge_odds is None)
        edge_odds = score.plan.edge_odds if edge_odds is None else edge_odds
    odds, knowledge = checked_odds(edge_odds, score, problem.knowledge)
    problem = problem._replace(score=score, knowledge=knowledge)
    names, limit, allowed = score._names, problem.parent_limit, problem.constraints()
    assessments = None if interpretation == "causal" else checked_assessments(reversible, score, odds)
    method_used = _choose_method(method, len(names), hypotheses, draws, candidates)
    reweighted = method_used == "exact" and assessments is not None
    effort = _draw_count(draws, _EXACT_ACAUSAL_DRAWS if reweighted else _DRAWS), problem.seed, jobs

    orders = order_model(order_prior, score) if by_order else None
    if orders and fitted:
        fitted += "; a prior on the causal order"
        fitted += f"; evidence for directions weighed by {orders.trust:.2g}" * (orders.trust < 1)

    sums = _core.posterior.Posterior(score._core, allowed, assessments, odds, limit)
    stuck, missed = 0.0, None
    with progress_bar(progress, "Posterior") as report, score._errors:
        try:
            if hypotheses is not None:
                found = sums.weigh(allowed_hypotheses(hypotheses, score, knowledge, limit), report)
            elif method_used == "exact":
                found = sums.exact(orders, effort, report)
            else:
                wanted = (
                    None if candidates is None else min(whole_number("candidates", candidates), len(names))
                )
                found, stuck, candidates, missed = sums.sample(orders, wanted, effort, report)
        except _core.failures.Failure as failure:
            raise _limit_error(failure, len(names)) from None

    beliefs = Beliefs._from_core(
        names,
        found,
        method=method_used,
        score=type(score).__name__,
        chosen=fitted,
        max_parents=problem.max_parents,
        candidates=candidates,
        assessments=assessments or {},
    )
    guessed = guessed_arrows(beliefs._pairs, orders.odds) if orders else frozenset()
    beliefs._given = given_arrows(problem, beliefs._pairs)._replace(guessed=guessed)
    _warn_of_doubts(beliefs, found.effective_draws(), stuck, missed)
    made = finish(
        problem,
        "posterior",
        method=method_used,
        interpretation=interpretation,
        reversible=reversible,
        edge_odds=1.0 if edge_odds is None else edge_odds,
        order_prior=recorded(order_prior) if by_order else None,
        draws=effort[0] if hypotheses is None else None,
        candidates=candidates,
    )
    return beliefs._made_by(made)


def _check_choice(argument: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        error = CompelledError if isinstance(value, str) else TypeError
        raise error(f"{argument} must be {' or '.join(map(repr, choices))}, not {value!r:.80}.")


def _choose_method(method: str, size: int, hypotheses: object, draws: object, candidates: object) -> str:
    """Returns the method for `size` variables, and refuses options that it would ignore."""
    if hypotheses is not None:
        if method == "mcmc" or draws is not None or candidates is not None:
            raise CompelledError(
                advice(
                    "Hypotheses are weighed exactly, so drop {method}, {draws} and {candidates}.",
                    method="mcmc",
                )
            )
        return "hypotheses"
    if method == "auto":
        method = "exact" if size <= _MAX_AUTO_EXACT else "mcmc"
    if method == "exact" and candidates is not None:
        raise CompelledError(
            "An exact sum takes all nodes as candidates. "
            + advice("Drop {candidates}, or ")
            + _USE_MCMC
            + "."
        )
    return method


def _draw_count(draws: int | None, default: int) -> int:
    count = default if draws is None else whole_number("draws", draws, _MIN_DRAWS)
    if count > _MAX_DRAWS:
        raise LimitError(advice("{draws}") + f" can be at most {_MAX_DRAWS:,}, since all are held in memory.")
    return count


def _check_width(method: str, size: int) -> None:
    if method == "exact" and size > (most := _core.posterior.MAX_SUMMED):
        raise LimitError(
            f"An exact sum over {size:,} variables needs too much memory, which doubles with each one. "
            f"It takes at most {most}, so choose fewer columns, or " + _USE_MCMC + "."
        )
    if size > (most := _core.posterior.MAX_SAMPLED):
        raise LimitError(
            f"A Markov chain takes at most {most:,} variables, not {size:,}. "
            + either(
                "Choose fewer columns, or use learn or bootstrap.", "Choose fewer columns, or drop --beliefs."
            )
        )


def _limit_error(failure: _core.failures.Failure, size: int) -> Exception:
    """Words a failure that is about a limit of the method. Any other is returned as it is."""
    match failure:
        case _core.failures.TooManyCandidates(most=most):
            return LimitError(f"With {size:,} variables there is memory for at most {most} candidates.")
        case _core.failures.TooManyParts(most=most):
            return LimitError(
                f"A hypothesis has more than {most:,} groups of members that differ in score or in prior. "
                + advice("Give fewer arrows {edge_odds} that differ from their reverses, or add {knowledge}.")
            )
    return failure


def _warn_of_doubts(
    beliefs: Beliefs,
    effective_draws: float | None,
    stuck: float,
    missed: tuple[tuple[int, int], float] | None,
) -> None:
    error = max(beliefs.standard_errors.values())
    remedy = advice(
        "Raise {draws}, or leave fewer structures with {knowledge}, {max_parents} or a lower {edge_odds}."
    )
    if effective_draws is not None and effective_draws < _MIN_EFFECTIVE_DRAWS:
        worth = counted(max(1, round(effective_draws)), "effective draw")
        warn(
            f"The acausal interpretation divides each draw by the size of its class, which leaves about "
            f"{worth}. Small classes may have been missed, so the figures can be further off than their "
            + advice(
                "standard errors say. Raise {draws}, use the causal interpretation, or give {hypotheses}."
            )
        )
    elif beliefs.method == "mcmc" and error > _MAX_ERROR:
        warn(f"The Markov chains disagree: some figures have a standard error of {error:.2f}. " + remedy)
    elif stuck >= _MAX_STUCK:
        warn(
            f"The Markov chains disagree: {stuck:.0%} of them stuck at poor structures and were restarted, "
            f"so better ones may remain unfound. " + remedy
        )
    if missed is not None and missed[1] > _MAX_MISSED:
        (edge,) = beliefs._names.edges([missed[0]])
        offered = counted(beliefs.candidates or 0, "candidate")
        warn(
            f"Each node chose its parents among at most {offered}, and some likely arrows were left out. "
            f"The likeliest, {arrow(edge)}, would have a probability of roughly {missed[1]:.1f}. "
            + advice("Raise {candidates}, or lower {edge_odds}.")
        )
