"""The table and the score that a command's arguments name."""

from __future__ import annotations

import inspect
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import pandas as pd

from compelled._errors import CompelledError
from compelled._files.tables.reading import Selection, TableOptions, read_table
from compelled.scores import Score
from compelled.scores._choice import default_score, score_class

# The argument of a score that each option sets.
_SETTINGS = {"penalty": "penalty", "sample_size": "equivalent_sample_size"}


def read_data(arguments: Namespace, select: Selection) -> pd.DataFrame:
    """Return the selected columns of DATA."""
    options = TableOptions(
        encoding=arguments.encoding,
        delimiter=arguments.delimiter,
        decimal=arguments.decimal,
        missing=arguments.na,
        header_line=arguments.header_line,
        sheet=arguments.sheet,
    )
    return read_table(arguments.data, options, select)


def build_score(
    data: pd.DataFrame, arguments: Namespace, discrete: type[Score], gaussian: type[Score]
) -> Score:
    """Return the score that `--score` names, or else whichever of two suits the table."""
    rows: dict[str, Any] = {
        "weights": arguments.weights,
        "missing": "drop" if arguments.drop_missing else "error",
    }
    if arguments.score is not None:
        return _with_settings(score_class(arguments.score), arguments)(data, **rows)
    return default_score(
        data, _with_settings(discrete, arguments), _with_settings(gaussian, arguments), **rows
    )


def _with_settings(kind: type[Score], arguments: Namespace) -> Callable[..., Score]:
    def build(data: Any, **keywords: Any) -> Score:
        for option, parameter in _SETTINGS.items():
            if (value := getattr(arguments, option)) is not None:
                if parameter not in inspect.signature(kind).parameters:
                    raise CompelledError(f"--{option.replace('_', '-')} is not a setting of {kind.__name__}.")
                keywords[parameter] = value
        return kind(data, **keywords)

    return build
