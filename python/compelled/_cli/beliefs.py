"""The answer of `compelled learn --beliefs` or `--bootstrap`, in each format."""

from __future__ import annotations

from collections.abc import Collection

from compelled._cli.output import Report, table
from compelled._files import delimited
from compelled._graph_files.json_beliefs import write_beliefs
from compelled._pictures.diagram import THRESHOLD, Diagram, percent
from compelled._pictures.draw import diagram_of
from compelled._posterior.basis import MEANINGS
from compelled._posterior.beliefs import FIGURES, Beliefs

_COLUMNS = ("from", "to", *FIGURES)
# A table has room for rarer arrows than a picture has.
_LEAST_SHOWN = 0.05
_METHODS = {
    "exact": "summed over all networks",
    "mcmc": "sampled by a Markov chain",
    "bootstrap": "as shares of resamples, which show stability and are no probabilities",
}

_KEY = """\
direct cause: the probability that 'from' directly causes 'to', if nothing hidden causes both
compelled:    that the arrow is there and points this way in every equivalent network
adjacent:     that an edge joins the two, in either direction
"""


def belief_report(beliefs: Beliefs, threshold: float | None, preface: str) -> Report:
    """Return the answer. The `threshold` thins what people read, and not CSV or JSON."""
    # Rounding keeps the order of equal beliefs from depending on their last bits.
    rows = sorted(beliefs._rows(), key=lambda row: -round(row[2], 9))
    least = _LEAST_SHOWN if threshold is None else threshold

    def as_table() -> str:
        kept = [row for row in rows if round(row[2], 9) >= least]
        # A pair's basis stands beside its likelier arrow.
        found = [beliefs.explain(x, y) for x, y, *_ in kept]
        bases = [
            f.basis if f.basis == "open" or f.arrow == row[:2] else ""
            for f, row in zip(found, kept, strict=True)
        ]
        shown = [
            (x, y, *map(percent, figures), basis) for (x, y, *figures), basis in zip(kept, bases, strict=True)
        ]
        header = [name.replace("_", " ") for name in (*_COLUMNS, "basis")]
        cut = f"Direct causes below {100 * least:.3g}% are left out; --format csv has them all.\n"
        key = _KEY + basis_key(bases) + (cut if least else "")
        return preface + table(header, shown, numbers_from=2, last_is_text=True) + _origin(beliefs) + key

    def as_csv() -> str:
        guard = delimited.guard
        cells = [
            [guard(str(x)), guard(str(y)), *(repr(float(p)) for p in figures)] for x, y, *figures in rows
        ]
        return delimited.join([_COLUMNS, *cells])

    def diagram() -> Diagram:
        return diagram_of(beliefs, threshold=THRESHOLD if threshold is None else threshold)

    formats = {"json": lambda: write_beliefs(beliefs), "dot": lambda: diagram().to_dot()}
    return Report({"table": as_table, "csv": as_csv, **formats}, diagram, result=beliefs)


def basis_key(shown: Collection[str]) -> str:
    """Return the lines that explain these values of the column "basis"."""
    lines = [f"  {basis}: {meaning}\n" for basis, meaning in MEANINGS.items() if basis in shown]
    return "".join(["basis of the likelier direction:\n", *lines]) if lines else ""


def _origin(beliefs: Beliefs) -> str:
    """Return the lines that say how the beliefs were found."""
    how = f"Beliefs under the {beliefs.score} score, {_METHODS[beliefs.method]}"
    if beliefs.max_parents is not None:
        how += f", with at most {beliefs.max_parents} parents for a node"
    lines = [how]
    if beliefs._chosen:
        lines.append(f"Chosen for the table: {beliefs._chosen}")
    errors = beliefs.standard_errors.items()
    if sampled := [f"{part.replace('_', ' ')} {error:.1%}" for part, error in errors if error]:
        lines.append(f"Largest standard errors: {', '.join(sampled)}")
    return "".join(f"{line}.\n" for line in lines)
