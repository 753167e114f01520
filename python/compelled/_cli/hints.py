"""A hint for arrows that point into a column such as age. Only the printed answer depends on it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from compelled._base.advice import Option
from compelled._base.names import Edge, Node
from compelled._base.text import arrow, listing, name
from compelled._classes.equivalence_class import EquivalenceClass
from compelled._cli.wording import worded
from compelled._graphs.knowledge import Knowledge
from compelled._hidden.pag import Pag
from compelled._posterior.beliefs import Beliefs

# These match all the letters of a name, since "wage", "age_at_marriage" and "birth_weight" do have causes.
_WHOSE = "(respondent|participant|patient|subject|person|customer|user|child|mother|father|baseline)?s?"
_CODING = "(group|grp|gp|band|bracket|range|class|cat|category|code)?"
_AGE = re.compile(f"{_WHOSE}age(atbaseline|(in)?(years?|yrs?|months|days))?{_CODING}")
_SEX = re.compile(f"{_WHOSE}(sex|gender|(is|sex|gender)?(fe)?male|sexatbirth){_CODING}")
_BIRTH = re.compile(
    f"{_WHOSE}((year|yr|date)(of)?(birth|born)|(birth|born)(year|yr|date|cohort)|yob|dob|byear|yrbrn){_CODING}"
)


def root_hint(arrows: Iterable[Edge]) -> str:
    """Return lines with the option that rules out those arrows which point into age or the like, or ""."""
    doubted = [(x, y) for x, y in arrows if _is_doubtful(x, y)]
    if not doubted:
        return ""
    roots = list(dict.fromkeys(y for _, y in doubted))
    caution = "Roots get no edge among them, so put related columns first in --tiers instead.\n"
    return (
        f"Hint: {listing(doubted, arrow)} may be backwards, to judge by the names.\n"
        f"{caution if len(roots) > 1 else ''}"
        f"If no other column can cause {listing(roots, name)}, add: "
        f"{worded(Option('root', roots), {'root'})}\n"
    )


def likely_arrows(result: EquivalenceClass | Beliefs | Pag, knowledge: Knowledge | None) -> list[Edge]:
    """Return the arrows that a result favours, without those that the user's knowledge directs."""
    if isinstance(result, Beliefs):
        # Rounding keeps an even split from counting by its last bits.
        arrows = [(x, y) for x, y, belief, *_ in result._rows() if round(belief, 9) > 0.5]
    elif isinstance(result, Pag):
        arrows = [(x, y) for x, kind, y in result.edges if kind in ("-->", "o->")]
    else:
        arrows = list(result.compelled_edges)
    known = knowledge or Knowledge()
    required, objection = set(known.required), known._objections()
    return [(x, y) for x, y in arrows if (x, y) not in required and not objection(y, x)]


def _is_doubtful(x: Node, y: Node) -> bool:
    cause, effect = ("".join(filter(str.isalpha, str(node).casefold())) for node in (x, y))
    if _AGE.fullmatch(effect):
        # An age does follow from a date of birth, or from another measure of age.
        return not (_BIRTH.fullmatch(cause) or _AGE.fullmatch(cause))
    return any(kind.fullmatch(effect) and not kind.fullmatch(cause) for kind in (_SEX, _BIRTH))
