"""`posterior`: the probability of each direct cause, given data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from compelled import _core
from compelled._base.advice import advice
from compelled._base.names import Edge, Names
from compelled._base.options import finite_number, job_count, real_number, seed_value, whole_number
from compelled._base.progress import progress_bar
from compelled._base.text import arrow, counted
from compelled._classes.beliefs import Beliefs
from compelled._errors import CompelledError, LimitError, warn
from compelled._graphs.graphs import GraphLike
from compelled._graphs.knowledge import Knowledge, as_knowledge
from compelled._learning.hypotheses import weigh_hypotheses
from compelled._learning.inputs import as_score, bind_knowledge, parent_limit
from compelled._learning.table_warnings import warn_of_table

# Beyond this many variables, method="auto" samples.
_MAX_AUTO_EXACT = 20

_DRAWS = 20_000
# Draws are reweighted for the acausal interpretation, so more are needed.
_EXACT_ACAUSAL_DRAWS = 100_000
_MIN_DRAWS, _MAX_DRAWS = 100, 500_000

# Past these, a figure may well be off by 0.05.
_MAX_ERROR = 0.025
_MIN_EFFECTIVE_DRAWS = 400
_MAX_STUCK = 0.5
# The estimate for an arrow outside the candidates is rough, and the largest of many.
_MAX_MISSED = 0.1


def posterior(
    source: Any,
    knowledge: Knowledge | Any = None,
    *,
    hypotheses: Iterable[GraphLike] | None = None,
    interpretation: Literal["causal", "acausal"] = "causal",
    reversible: Mapping[Edge, float] | None = None,
    edge_odds: float = 1.0,
    max_parents: int | None = None,
    method: Literal["auto", "exact", "mcmc"] = "auto",
    seed: int | None = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
    draws: int | None = None,
    candidates: int | None = None,
) -> Beliefs:
    """Returns the probability of each direct cause, summed over equivalence classes.

    This is Chickering's Equation 7. It is about causes only if no two variables have a hidden common
    cause and the data is faithful. A `CompelledWarning` says when sampled figures are in doubt.

    Args:
        source: A score-equivalent `Score`, or a table, which gets `BDeu` or `BGe`.
        knowledge: Structures against it have no probability, and classes are narrowed by it.
        hypotheses: The only graphs to weigh, each of which stands for its class. By default, all.
        interpretation: "causal" has a prior that is uniform over DAGs, and "acausal" over classes.
        reversible: For some arrows, the probability of that direction where the edge is reversible.
            Only for the acausal interpretation. Other edges follow their share of members.
        edge_odds: Multiplies the prior once for each edge. Below 1 it favours sparse graphs.
        max_parents: Structures with more parents at a node have no probability.
        method: "exact" sums over all structures, and "mcmc" samples them. "auto" sums up to 20 variables.
        seed: Fixes the draws, whatever `n_jobs` is.
        progress: Whether to show a bar. By default long work has one on a terminal or in a notebook.
        draws: The number of structures to draw, 20,000 by default. Markov chains run in proportion.
        candidates: The most nodes among which a Markov chain lets each choose its parents.

    Raises:
        KnowledgeError: No structure, or no hypothesis, meets the knowledge and `max_parents`.
        LimitError: The method cannot take so many variables, draws or candidates.
    """
    _check_choice("interpretation", interpretation, ("causal", "acausal"))
    _check_choice("method", method, ("auto", "exact", "mcmc"))
    if reversible is not None and interpretation == "causal":
        raise CompelledError(
            "Under the causal interpretation a reversible edge follows its share of members, so it "
            'takes no assessment. Drop reversible, or add interpretation="acausal".'
        )
    odds = finite_number("edge_odds", edge_odds, positive=True)
    seed, jobs = seed_value(seed), job_count(n_jobs)

    score = as_score(source, beliefs=True, allow_prior=hypotheses is not None)
    names, knowledge = score._names, as_knowledge(knowledge)
    max_parents = None if max_parents is None else whole_number("max_parents", max_parents)
    limit, bound = parent_limit(max_parents, score), bind_knowledge(knowledge, score, max_parents)
    assessments = None if interpretation == "causal" else _assessments(reversible, names)
    method_used = _choose_method(method, len(names), hypotheses, draws, candidates)
    origin = {"method": method_used, "score": score._name, "max_parents": max_parents}

    with progress_bar(progress, "Posterior") as report, score._errors:
        if hypotheses is not None:
            weighted = weigh_hypotheses(
                hypotheses, score, knowledge, limit, odds, assessments is None, report
            )
            warn_of_table(score)
            return Beliefs._from_core(
                names, _core.posterior.summarise(weighted, assessments or {}, jobs), **origin
            )

        problem = _core.posterior.Posterior(score._core, bound, assessments, odds, limit)
        reweighted = method_used == "exact" and assessments is not None
        effort = _draw_count(draws, _EXACT_ACAUSAL_DRAWS if reweighted else _DRAWS), seed, jobs
        stuck, missed = 0.0, None
        try:
            if method_used == "exact":
                found = problem.exact(effort, report)
            else:
                wanted = (
                    None if candidates is None else min(whole_number("candidates", candidates), len(names))
                )
                found, stuck, candidates, missed = problem.sample(wanted, effort, report)
        except _core.failures.Failure as failure:
            raise _limit_error(failure, len(names)) from None

    beliefs = Beliefs._from_core(names, found, candidates=candidates, **origin)
    warn_of_table(score)
    _warn_of_doubts(beliefs, found.effective_draws(), stuck, missed)
    return beliefs


def _check_choice(argument: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        error = CompelledError if isinstance(value, str) else TypeError
        raise error(f"{argument} must be {' or '.join(map(repr, choices))}, not {value!r:.80}.")


def _choose_method(method: str, size: int, hypotheses: object, draws: object, candidates: object) -> str:
    """Returns the method for `size` variables, and refuses options that it would ignore."""
    if hypotheses is not None:
        if method == "mcmc" or draws is not None or candidates is not None:
            raise CompelledError(
                'Hypotheses are weighed exactly, so drop method="mcmc", draws and candidates.'
            )
        return "hypotheses"
    if method == "auto":
        method = "exact" if size <= _MAX_AUTO_EXACT else "mcmc"
    if method == "exact" and candidates is not None:
        raise CompelledError(
            'An exact sum takes all nodes as candidates. Drop candidates, or set method="mcmc".'
        )
    return method


def _draw_count(draws: int | None, default: int) -> int:
    count = default if draws is None else whole_number("draws", draws, _MIN_DRAWS)
    if count > _MAX_DRAWS:
        raise LimitError(f"draws can be at most {_MAX_DRAWS:,}, since all are held in memory.")
    return count


def _assessments(reversible: Mapping[Edge, float] | None, names: Names) -> dict[tuple[int, int], float]:
    if reversible is None:
        return {}
    if not hasattr(reversible, "items"):
        raise TypeError(f"reversible must map (x, y) pairs to probabilities, not {reversible!r:.80}.")
    assessments: dict[tuple[int, int], float] = {}
    for edge, value in reversible.items():
        if not isinstance(edge, tuple) or len(edge) != 2:
            raise TypeError(f"Each key of reversible must be an (x, y) pair, not {edge!r:.80}.")
        x, y = map(names.id, edge)
        probability = real_number(f"The assessment of {arrow(edge)}", value)
        if x == y:
            raise CompelledError(f"reversible has the self-loop {arrow(edge)}, which no structure has.")
        if not 0 <= probability <= 1:
            raise CompelledError(f"The assessment of {arrow(edge)} must be from 0 to 1, not {value}.")
        if (y, x) not in assessments:
            assessments[x, y] = probability
        elif abs(assessments[y, x] + probability - 1) > 1e-6:
            raise CompelledError(
                f"The assessments of {arrow(edge)} and its reverse must sum to 1. Give only one."
            )
    return assessments


def _limit_error(failure: _core.failures.Failure, size: int) -> Exception:
    """Words a failure that is about a limit of the method. Any other is returned as it is."""
    match failure:
        case _core.failures.TooManyToSum(most=most):
            return LimitError(
                f"An exact sum over {size:,} variables needs too much memory, which doubles with each one. "
                f'It takes at most {most}. Use method="mcmc", or fewer columns.'
            )
        case _core.failures.TooManyToSample(most=most):
            return LimitError(
                f"A Markov chain takes at most {most:,} variables, not {size:,}. "
                "Choose fewer columns, or use learn or bootstrap."
            )
        case _core.failures.TooManyCandidates(most=most):
            return LimitError(f"With {size:,} variables there is memory for at most {most} candidates.")
    return failure


def _warn_of_doubts(
    beliefs: Beliefs,
    effective_draws: float | None,
    stuck: float,
    missed: tuple[tuple[int, int], float] | None,
) -> None:
    error = max(beliefs.standard_errors.values())
    remedy = advice(
        "Raise {draws}, or leave fewer structures with knowledge, {max_parents} or a lower {edge_odds}."
    )
    if effective_draws is not None and effective_draws < _MIN_EFFECTIVE_DRAWS:
        worth = counted(max(1, round(effective_draws)), "effective draw")
        warn(
            f"The acausal interpretation divides each draw by the size of its class, which leaves about "
            f"{worth}. Small classes may have been missed, so the figures can be further off than their "
            "standard errors say. Raise draws, use the causal interpretation, or give hypotheses."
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
