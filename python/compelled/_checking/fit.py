"""What `check_fit` found."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NoReturn

from compelled._base.text import counted
from compelled._checking.finding import Finding

if TYPE_CHECKING:
    import pandas as pd

# On a large table every graph is a little wrong, so text shows only this many dependences.
_MOST_SHOWN = 5
_WIDTH = 100


class Fit:
    """The findings of `check_fit`. It is immutable, and true when nothing was found.

    `str()` gives the worst findings in words, and `to_frame()` all of them.

    Examples:
        >>> fit = compelled.check_fit([("rain", "wet_grass")], "examples/lawn.csv")
        >>> fit.holds, len(fit.to_frame())
        (True, 0)
    """

    __module__ = "compelled"
    _findings: tuple[Finding, ...]
    _tested: int
    _skipped: int
    _level: float
    #: Sentences on what was seen to be in order.
    _remarks: tuple[str, ...]

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("Use compelled.check_fit(graph, data) to get a Fit.")

    @staticmethod
    def _of(findings: Iterable[Finding], tested: int, skipped: int, level: float, remarks: list[str]) -> Fit:
        fit = object.__new__(Fit)
        counts = {"tested": tested, "skipped": skipped}
        fit.__setstate__({"findings": findings, **counts, "level": level, "remarks": remarks})
        return fit

    @property
    def holds(self) -> bool:
        """Whether nothing was found. That does not prove the graph: another may fit as well."""
        return not self._findings

    def to_frame(self) -> pd.DataFrame:
        """Returns a row for each finding, worst first, with `kind`, `columns`, `p_value` and `message`.

        Faults of the table come first, and then dependences by their strength. The `columns` of a
        dependence are its two nodes and then the given ones. Its `p_value` is adjusted for the number of
        tests. Other kinds have NaN.
        """
        import pandas as pd

        rows = [(each.kind, each.columns, each.p_value, each.message) for each in self._findings]
        return pd.DataFrame(rows, columns=["kind", "columns", "p_value", "message"]).astype(
            {"p_value": float}
        )

    def _in_words(self, all_of_them: str) -> str:
        """Takes the words for how this user gets every finding."""
        dependences = [each for each in self._findings if each.kind == "dependence"]
        lines = [textwrap.fill(line, _WIDTH) for line in (self._verdict(len(dependences)), *self._remarks)]
        hidden = set(map(id, dependences[_MOST_SHOWN:]))
        for finding in self._findings:
            if id(finding) not in hidden:
                lines.append(_bullet(finding.message))
            elif finding is dependences[_MOST_SHOWN]:
                lines.append(
                    _bullet(
                        f"And {counted(len(hidden), 'weaker dependence')}, which {all_of_them} lists. One "
                        "fault often shows in several, so mend the strongest and check again."
                    )
                )
        return "\n".join(lines)

    def _verdict(self, rejected: int) -> str:
        tests = f"{counted(self._tested, 'test')} of independence"
        if rejected:
            return f"The data contradicts the graph: {rejected:,} of {tests} failed at level {self._level:g}."
        if self._tested:
            return f"The data does not contradict the graph: {tests} passed at level {self._level:g}."
        if self._skipped:
            return "No independence of the graph could be tested."
        return "The graph implies no independence, so no data could contradict it."

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        return self._in_words("to_frame()")

    def __repr__(self) -> str:
        found = counted(len(self._findings), "finding") if self._findings else "holds"
        return f"<Fit: {found}, {counted(self._tested, 'test')}, {self._skipped:,} skipped>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return {"text/plain": str(self)}

    def __setattr__(self, attribute: str, value: object) -> NoReturn:
        raise AttributeError("A Fit cannot be changed.")

    def __getstate__(self) -> dict[str, Any]:
        state = {key.removeprefix("_"): value for key, value in vars(self).items()}
        return state | {"findings": list(map(tuple, self._findings))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(
            {f"_{key}": state[key] for key in ("tested", "skipped", "level")},
            _findings=tuple(Finding(*each) for each in state["findings"]),
            _remarks=tuple(state["remarks"]),
        )


def _bullet(text: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent="- ",
        subsequent_indent="  ",
        break_on_hyphens=False,
        break_long_words=False,
    )
