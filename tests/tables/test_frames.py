"""Tables of every library and type encode alike, and bad ones are refused by column."""

import math
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import compelled
from compelled import CompelledError, CompelledWarning, DataError, Table
from compelled._tables.table import dataset_of
from compelled.scores import BIC, BDeu, BGe, BICGauss, LogLikelihood
from compelled.scores._choice import score_class

PQ = [("p", "q")]
Q = list("xyyy")
BIC_OF_D = pytest.approx(-6.238325, abs=1e-6)
VALUES = {"text": ["a", "b"], "bool": [True, False], "int": [-5, 2**60], "code": [1, 3], "float": [0.0, 2.0]}


def build(library, columns, categorical=False):
    if library == "pandas":
        return pd.DataFrame(columns).astype("category") if categorical else pd.DataFrame(columns)
    if library == "pandas objects":
        return pd.DataFrame(columns, dtype=object)
    if library == "pandas nullable":
        return pd.DataFrame({name: pd.array(values) for name, values in columns.items()})
    module = pytest.importorskip(library)
    if library == "polars":
        table = module.DataFrame(columns)
        return table.cast({module.String: module.Categorical}) if categorical else table
    table = module.table(columns)
    if categorical:
        # Chunks that were encoded apart have different dictionaries.
        halves = [
            {name: part[name].dictionary_encode() for name in columns} for part in (table[:2], table[2:])
        ]
        table = module.concat_tables(map(module.table, halves))
    return table


LIBRARIES = ["pandas", "pandas objects", "pandas nullable", "polars", "pyarrow"]


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize("categorical", [False, True])
def test_every_kind_of_column_gives_the_same_score(library, kind, categorical):
    a, b = VALUES[kind]
    score = BIC(build(library, {"p": [a, a, b, b], "q": Q}, categorical))
    assert score.score(PQ) == BIC_OF_D
    assert set(score.state_names["p"]) == {a, b}

    with_gap = build(library, {"p": [a, a, b, b, None], "q": [*Q, "z"]}, categorical)
    assert BIC(with_gap, missing="drop").score(PQ) == BIC_OF_D
    with pytest.raises(DataError, match="missing from 'p', in 1 of 5 rows"):
        BIC(with_gap)


@pytest.mark.parametrize("library", LIBRARIES)
def test_measurements_are_read_from_every_library(library):
    columns = {"p": [0.5, 1.5, 4.0, 2.0], "q": [1, 5, 2, 7]}
    expected = BICGauss(pd.DataFrame(columns)).score(PQ)
    gappy = {"p": [*columns["p"], math.nan, 1.0], "q": [*columns["q"], 3, None]}
    assert BICGauss(build(library, gappy), missing="drop").score(PQ) == expected
    with pytest.raises(DataError, match="'p' has an infinite value"):
        BICGauss(build(library, {**columns, "p": [0.5, math.inf, 1.0, 2.0]}), missing="drop")
    with pytest.raises(DataError, match="'p' holds lists"):
        BIC(build(library.removesuffix(" nullable"), {"p": [[1], [2, 3]]}))


def test_a_lazy_frame_is_collected():
    assert BIC(build("polars", {"p": list("aabb"), "q": Q}).lazy()).score(PQ) == BIC_OF_D


def test_any_names_will_do():
    table = pd.DataFrame({1: list("aabb"), "1": Q, "blood pressure": 0, ("a", 2): True})
    score = BIC(table)
    assert score.variables == (1, "1", "blood pressure", ("a", 2))
    assert score.score([(1, "1"), (("a", 2), "blood pressure")]) == BIC_OF_D


def test_unused_categories_are_states_only_if_declared():
    table = pd.DataFrame({"p": pd.Categorical(list("aabb"), list("cba")), "q": Q})
    assert BIC(table).score(PQ) == BIC_OF_D
    assert BDeu(table, 1, {"p": ["a", "b", "c"]}).score(PQ) == pytest.approx(-8.399182)


def test_a_column_can_have_hundreds_of_states():
    table = pd.DataFrame({"p": np.repeat(np.arange(300), 4).astype(str), "q": np.arange(1200) // 600})
    assert LogLikelihood(table).score(PQ) == pytest.approx(-1200 * math.log(300))


def test_a_score_keeps_its_own_copy():
    table = pd.DataFrame({"p": np.array([0, 0, 1, 1], "u1"), "q": Q})
    score = BIC(table)
    table.loc[0, "p"] = 1
    assert score.score(PQ) == BIC_OF_D


@pytest.mark.parametrize("kind", [BIC, BDeu, BICGauss, BGe])
def test_weights_score_as_repeated_rows(kind):
    table = pd.DataFrame({"p": [0, 0, 1, 1, 7, None], "q": [0, 1, 0, 1, 7, 0], "n": [5, 1, 2, 9, 0, 0]})
    raw = table.loc[table.index.repeat(table["n"]), ["p", "q"]]
    assert kind(table, weights="n").score(PQ) == pytest.approx(kind(raw).score(PQ), rel=1e-12)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (pd.DataFrame(), {}, "no columns"),
        (pd.DataFrame({"p": []}), {}, "'p' have no rows"),
        (pd.DataFrame([[0, 1]], columns=["p", "p"]), {}, "named 'p'"),
        ({"p": [None, None]}, {"missing": "drop"}, "No row is complete.*'p'"),
        ({"p": ["a", "c"]}, {"state_names": {"p": ["a", "b"]}}, "'p' holds 'c', outside"),
        ({"p": [0, 1]}, {"state_names": {"p": ["0", "1"]}}, "the type does not"),
        ({"p": [0, 1]}, {"state_names": {"p": [0, 1, 1]}}, "'p' is declared twice"),
        ({"p": [0.1, 0.7]}, {}, "'p' looks continuous"),
        ({"p": range(500)}, {}, "'p' looks continuous"),
        ({"p": [f"row {i}" for i in range(500)]}, {}, "'p' looks like an identifier"),
        ({"p": [0, 1]}, {"weights": "n"}, "no column 'n'"),
        ({"p": [0, 1], "n": [3, -1]}, {"weights": "n"}, "none negative"),
        ({"p": [0, 1], "n": [0, 0]}, {"weights": "n"}, "add up to 0"),
    ],
)
def test_a_bad_table_is_refused_by_column(table, options, message):
    with pytest.raises(DataError, match=message):
        BIC(pd.DataFrame(table), **options)


def test_repeated_names_in_arrow_are_refused():
    pyarrow = pytest.importorskip("pyarrow")
    with pytest.raises(DataError, match="named 'p'"):
        BIC(pyarrow.table([[0], [1]], names=["p", "p"]))


def test_declared_states_may_be_any_numbers_and_unused_declarations_warn():
    with pytest.warns(CompelledWarning, match="'r'"):
        score = BIC(pd.DataFrame({"p": [0.1, 0.1, 0.7, 0.7], "q": Q}), {"p": [0.7, 0.1], "r": [0]})
    assert score.score(PQ) == BIC_OF_D


def test_what_is_no_table_is_a_type_error():
    for data in {"p": [0]}, pd.Series([0]), None:
        with pytest.raises(TypeError, match="pandas, polars or Arrow"):
            BIC(data)


@pytest.mark.parametrize("kind", [BICGauss, BGe])
def test_gaussian_columns_must_vary_on_their_own(kind):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 4)), columns=list("abcd"))
    with pytest.raises(DataError, match="'e' is constant"):
        kind(table.assign(e=0.1))
    with pytest.raises(DataError, match="columns 'a', 'c' and 'e' are collinear"):
        kind(table.assign(e=3 * table["a"] - table["c"] + 1e6))
    with pytest.raises(DataError, match="booleans in 'e'"):
        kind(table.assign(e="text"))


def test_with_more_columns_than_rows_only_large_families_are_collinear():
    score = BICGauss(pd.DataFrame(np.random.default_rng(0).normal(size=(5, 9))))
    assert math.isfinite(score.local_score(0, [1, 2, 3]))
    with pytest.raises(DataError, match="max_parents"):
        score.local_score(0, [1, 2, 3, 4])


def test_scores_have_short_names():
    assert [score_class(name) for name in ("bic", "bic-d", "BICGauss", "bge")] == [BIC, BIC, BICGauss, BGe]
    with pytest.raises(CompelledError, match="bdeu"):
        score_class("best")


@pytest.mark.parametrize("kind", ["category", str])
def test_measurements_stored_as_labels_are_not_taken_for_states(kind):
    with pytest.raises(DataError, match="'p' looks continuous"):
        BIC(pd.DataFrame({"p": [n / 4 for n in range(30)] * 10}).astype(kind))
    assert len(BIC(pd.DataFrame({"dose": [0.5, 1.0, 1.5]}).astype(kind)).state_names["dose"]) == 3


def test_states_that_differ_from_the_graphs_give_a_warning():
    graph = compelled.Dag(nodes=["p"], cardinalities={"p": 2})
    with pytest.warns(compelled.CompelledWarning, match="'yse'"):
        BIC(pd.DataFrame({"p": ["yes", "yse", "no"]})).score(graph)


@pytest.mark.parametrize("kind", ["decimal32", "decimal64", "decimal128", "decimal256"])
def test_decimals_of_every_width_are_numbers(kind, tmp_path):
    pa, parquet = map(pytest.importorskip, ["pyarrow", "pyarrow.parquet"])
    if not hasattr(pa, kind):
        pytest.skip(f"this pyarrow has no {kind}")
    cells = [Decimal(n * n) / 100 for n in range(40)]
    arrow = pa.table({"x": pa.array([*cells, None], getattr(pa, kind)(7, 2))})
    parquet.write_table(arrow, tmp_path / "table")
    for data in arrow, arrow.to_pandas(), arrow.to_pandas(types_mapper=pd.ArrowDtype), tmp_path / "table":
        assert Table(data).to_frame().x.tolist() == pytest.approx([*map(float, cells), np.nan], nan_ok=True)


def test_a_cell_of_experiments_may_be_a_list(tmp_path):
    pa, parquet, pl = map(pytest.importorskip, ["pyarrow", "pyarrow.parquet", "polars"])
    columns = {"p": [1, 2, 1, 2, 1], "s": [1, 1, 2, 2, 1], "set": [["p", "s"], [], None, ["s"], ["s", "p"]]}
    arrow = pa.table(columns)
    parquet.write_table(arrow, tmp_path / "parquet")
    pd.DataFrame(columns).to_csv(tmp_path / "csv", index=False)
    mixed = pd.DataFrame(columns | {"set": [{"p", "s"}, "", np.nan, "s", "p+s"]})
    frames = [arrow.to_pandas(), arrow.to_pandas(types_mapper=pd.ArrowDtype), pl.from_arrow(arrow)]
    for data in arrow, *frames, mixed, tmp_path / "parquet", tmp_path / "csv":
        table = Table(data, experiment="set")
        for again in table, Table(table.to_frame(), experiment="set"), pickle.loads(pickle.dumps(table)):
            rows = {key: np.flatnonzero(mask).tolist() for key, mask in dataset_of(again).set_rows.items()}
            assert rows == {"p": [0, 4], "s": [0, 3, 4]}
    with pytest.raises(DataError, match="Row 0 of the experiment column 'set'"):
        Table(pd.DataFrame(columns | {"set": [{"p": 1}] * 5}), experiment="set")
