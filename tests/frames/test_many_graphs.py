"""Frames of many graphs in memory, against the functions for one graph."""

import datetime
import decimal
import hashlib
import itertools
import math
import pickle
import struct
import subprocess
import sys
import uuid
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from many import COLUMNS, check, columns_of, expected, pandas_records, random_rows

import compelled
from compelled import CompelledError, CompelledWarning, CycleError, DataError
from compelled.frames import label_edges, summarize


def records(frame):
    if isinstance(frame, pd.DataFrame):
        return pandas_records(frame)
    return (
        frame.lazy().collect().to_dicts() if isinstance(frame, pl.LazyFrame) else pa.table(frame).to_pylist()
    )


def check_frame(rows, make, **options):
    results = [
        function(make(), by="graph", errors="mark", **options) for function in (label_edges, summarize)
    ]
    assert [type(result) for result in results] == [type(make())] * 2
    check(rows, *map(records, results))


def chunked(kinds, columns):
    """Each column is cut at its own rows, and each chunk is a slice with its own dictionary."""

    def column(cells, kind, step):
        pieces = (cells[start : start + step] for start in range(0, len(cells), step))
        return pa.chunked_array([pa.array(cells[:3] + piece, kind)[3:] for piece in [[], *pieces]], kind)

    return pa.table(list(map(column, columns.values(), kinds, (101, 37, 500))), COLUMNS)


def pandas_with(kind, columns):
    return pd.DataFrame(
        {key: pd.Series(cells, dtype=None if key == "graph" else kind) for key, cells in columns.items()}
    )


def polars_with(kind, columns):
    return pl.DataFrame(columns, schema_overrides={"source": kind, "target": kind})


TEXTS = {
    "pandas": pd.DataFrame,
    **{f"pandas {kind}": partial(pandas_with, kind) for kind in ("object", "category", "string[python]")},
    "polars": pl.DataFrame,
    "polars lazy": pl.LazyFrame,
    "polars categories": partial(polars_with, pl.Categorical),
    "polars chunks": lambda columns: pl.concat(pl.DataFrame(columns).iter_slices(99), rechunk=False),
    "arrow": pa.table,
    "arrow batch": pa.record_batch,
    "arrow reader": lambda columns: pa.table(columns).to_reader(50),
    "arrow chunks": partial(chunked, [pa.int8(), pa.string(), pa.large_string()]),
    "arrow views": partial(chunked, [pa.float64(), pa.string_view(), pa.string()]),
    "arrow dictionaries": partial(
        chunked,
        [
            pa.dictionary(pa.int8(), pa.int64()),
            pa.dictionary(pa.uint8(), pa.string()),
            pa.dictionary(pa.int64(), pa.string()),
        ],
    ),
    "duckdb": lambda columns: duckdb.connect().from_arrow(pa.table(columns)),
}
every_library = pytest.mark.parametrize(
    "make", [TEXTS[key] for key in ("pandas", "polars", "polars lazy", "arrow", "duckdb")]
)


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("shuffled", [False, True])
def test_each_graph_gets_the_answer_that_it_would_get_alone(kind, shuffled):
    rows = random_rows(broken=True, shuffled=shuffled)
    check_frame(rows, partial(TEXTS[kind], columns_of(rows)))


@pytest.mark.parametrize("kind", ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"])
def test_integers_of_each_width_are_names(kind):
    limits = np.iinfo(kind)
    rows = random_rows(12, lambda node: limits.max - node if node % 2 else limits.min + node, broken=True)
    nullable = kind.capitalize().replace("Ui", "UI")
    check_frame(
        rows,
        partial(chunked, [pa.int64(), pa.type_for_alias(kind), pa.type_for_alias(kind)], columns_of(rows)),
    )
    check_frame(rows, partial(polars_with, getattr(pl, nullable), columns_of(rows)))
    for each in (nullable, object):
        check_frame(rows, partial(pandas_with, each, columns_of(rows)))


def test_integers_may_differ_in_width_or_have_become_floats():
    rows = random_rows(12, lambda node: node - 60, broken=True)
    check_frame(rows, partial(chunked, [pa.int64(), pa.int8(), pa.float32()], columns_of(rows)))
    for kind in ("float64", "float32", "category"):
        check_frame(rows, partial(pandas_with, kind, columns_of(rows)))


@pytest.mark.parametrize("n_jobs", [1, 2, 5])
def test_a_giant_among_small_graphs_on_any_number_of_threads(n_jobs):
    rows = random_rows(600, broken=True)
    rows[5000:5000] = [(-1, f"n{node // 3}", f"n{node}") for node in range(1, 40_000)] + [(-1, "x", "n7")]
    check_frame(rows, partial(pl.DataFrame, columns_of(rows)), n_jobs=n_jobs)


def test_a_dictionary_counts_by_its_values():
    source = pa.DictionaryArray.from_arrays([0, 2, 1], ["a", "c", "a", "unused"])
    target = pa.DictionaryArray.from_arrays([1, 2, 0], [None, "b", "b"])
    (summary,) = summarize(pa.table({"from": source, "to": target})).to_pylist()
    assert (
        summary["fingerprint"]
        == compelled.equivalence_class(compelled.Dag([("a", "b")], ["c"])).fingerprint()
    )


def test_fingerprints_are_what_the_reference_says():
    for names, spelled in [
        ([255, -(2**63)], b"n-8000000000000000/1,0/1;nff/1,0/1;"),
        ([2**64 - 1, 0], b"n0/1,0/1;nffffffffffffffff/1,0/1;"),
        (["a\0" + "é" * 60, "a"], b"s1:as122:a\0" + "é".encode() * 60),
        (["\U0001f600", "\ud800"], b"s3:\xed\xa0\x80s4:\xf0\x9f\x98\x80"),
    ]:
        digits = hashlib.sha256(b"compelled 1\n(%s)" % spelled + struct.pack("<4I", 0, 1, 1, 0)).hexdigest()
        assert (
            summarize(pd.DataFrame([names], columns=["from", "to"], dtype=object))["fingerprint"][0] == digits
        )
        assert compelled.equivalence_class([names]).fingerprint() == digits


def test_a_size_past_int64_is_null_and_keeps_its_logarithm():
    rows = [(pairs, 2 * pair, 2 * pair + 1) for pairs in (62, 63, 2000) for pair in range(pairs)]
    summary = summarize(pl.DataFrame(columns_of(rows)), by="graph")
    assert (summary["size"].to_list(), summary["log2_size"].to_list()) == (
        [2**62, None, None],
        [62, 63, 2000],
    )
    clique = pl.DataFrame(itertools.combinations(range(30), 2), ["from", "to"], orient="row")
    assert summarize(clique)["log2_size"][0] == pytest.approx(math.log2(math.factorial(30)), rel=1e-15)


KEYS = [
    ["", None],
    [True, False],
    [0.5, 0.25],
    [2**53 + 1, 2**53],
    ["a\0b", "a\0c"],
    [b"\xff", b"\xfe"],
    [datetime.date(2020, 1, 1), None],
    [datetime.datetime(2020, 1, 1, 0, 0, second, tzinfo=datetime.timezone.utc) for second in (1, 2)],
    [datetime.time(1), datetime.time(2)],
    [decimal.Decimal("1.5"), decimal.Decimal("2.5")],
]


@every_library
@pytest.mark.parametrize("keys", KEYS, ids=repr)
def test_keys_may_have_any_plain_type_or_be_null(make, keys):
    edges = {"key": [*keys, keys[0]], "from": ["a", "c", "d"], "to": ["b", "b", "b"]}
    assert [row["compelled"] for row in records(label_edges(make(edges), by="key"))] == [True, False, True]
    assert [(row["key"], row["edges"]) for row in records(summarize(make(edges), by="key"))] == [
        (keys[0], 2),
        (keys[1], 1),
    ]


@every_library
def test_several_keys_and_ends_of_any_name(make):
    edges = {"^a.*$": [1, 1, 2, 1], 'b "c"': ["x", "y", "x", "x"], "*": list("pqrs"), "to": list("zzzz")}
    options = {"by": ["^a.*$", 'b "c"'], "source": "*", "target": "to"}
    assert [row["compelled"] for row in records(label_edges(make(edges), **options))] == [
        True,
        False,
        False,
        True,
    ]
    summary = records(summarize(make(edges), **options))
    assert [list(row.values())[:4] for row in summary] == [[1, "x", 3, 2], [1, "y", 2, 1], [2, "x", 2, 1]]


@every_library
def test_a_missing_or_empty_target_is_a_lone_node(make):
    alone = compelled.equivalence_class(compelled.Dag([], ["a", "b"])).fingerprint()
    for targets in ([None, None], ["", ""], [math.nan, math.nan]):
        edges = {"source": ["a", "b"], "target": targets}
        assert [row["compelled"] for row in records(label_edges(make(edges)))] == [None, None]
        assert records(summarize(make(edges)))[0]["fingerprint"] == alone


@pytest.mark.parametrize("make", [pa.Table.to_pandas, pl.from_arrow, pa.table, duckdb.from_arrow])
def test_a_frame_of_no_rows_has_no_groups_and_is_one_empty_graph(make):
    edges = pa.table({"graph": [1], "source": ["a"], "target": ["b"]})[:0]
    assert records(label_edges(make(edges), by="graph")) == records(summarize(make(edges), by="graph")) == []
    (summary,) = records(summarize(make(edges)))
    assert (summary["size"], summary["fingerprint"]) == (1, compelled.equivalence_class([]).fingerprint())


def test_pandas_keeps_its_index_and_the_input_is_unchanged():
    edges = pd.DataFrame({0: [(1, 2), (1, 2), (3,)], 1: list("aca"), 2: list("bbb")}, index=["r", "r", "q"])
    before, options = edges.copy(), {"by": 0, "source": 1, "target": 2}
    labelled = label_edges(edges, **options)
    pd.testing.assert_frame_equal(labelled, before.assign(compelled=pd.array([True, True, False])))
    pd.testing.assert_frame_equal(edges, before)
    assert summarize(edges, **options)[0].to_dict() == {0: (1, 2), 1: (3,)}


@every_library
def test_earlier_labels_are_replaced(make):
    edges = {"compelled": [True], "from": ["a"], "to": ["b"]}
    assert records(label_edges(make(edges))) == [{"compelled": False, "from": "a", "to": "b"}]


def test_a_lazy_frame_stays_lazy_and_is_labelled_before_it_is_filtered():
    edges, calls = pl.LazyFrame({"graph": [1, 1], "from": ["a", "c"], "to": ["b", "b"]}), []
    watched = edges.map_batches(lambda frame: calls.append(frame) or frame)
    labelled, summary = label_edges(watched, by="graph"), summarize(watched, by="graph")
    assert (labelled.collect_schema()["compelled"], summary.collect_schema()["size"]) == (
        pl.Boolean,
        pl.Int64,
    )
    assert calls == []
    for engine in ("in-memory", "streaming"):
        for query in (labelled.filter(pl.col("from") == "a"), labelled.head(1)):
            assert query.select("compelled").collect(engine=engine).item() is True


def test_a_relation_keeps_its_connection_and_its_types():
    connection = duckdb.connect()
    connection.sql(
        "CREATE TYPE node AS ENUM ('a', 'b', 'c'); CREATE TABLE edges (graph UUID, src node, dst node)"
    )
    connection.execute("INSERT INTO edges VALUES ($1, 'a', 'b'), ($1, 'c', 'b')", [key := uuid.UUID(int=7)])
    edges = connection.table("edges")
    labelled, summary = label_edges(edges, by="graph"), summarize(edges, by="graph")
    assert labelled.types[:3] == edges.types
    assert labelled.fetchall() == [(key, "a", "b", True), (key, "c", "b", True)]
    assert edges.join(summary, "graph").project("size").fetchall() == [(1,), (1,)]
    assert connection.sql("SELECT count(*) FROM labelled WHERE compelled").fetchall() == [(2,)]
    assert connection.sql("SHOW TABLES").fetchall() == [("edges",)]


@every_library
def test_the_first_spoiled_graph_is_named_with_its_cause(make):
    edges = {"day": [1] * 4, "graph": list("pqqr"), "from": ["a", "a", "b", None], "to": list("bbac")}
    with pytest.raises(
        CycleError, match=r"graph = 'q' has the cycle 'a' -> 'b' -> 'a'.*errors='mark'"
    ) as caught:
        records(label_edges(make(edges), by="graph"))
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.graph, copy.cycle, str(copy)) == ("q", ["a", "b"], str(caught.value))
    with pytest.raises(
        DataError, match="day = 1 and graph = 'r' has a row with no source and the target 'c'"
    ):
        records(summarize(make({key: cells[::-1] for key, cells in edges.items()}), by=["day", "graph"]))
    causes = [row["error"] for row in records(summarize(make(edges), by="graph", errors="mark"))]
    assert (causes[0], "'a' -> 'b' -> 'a'" in causes[1], "no source" in causes[2]) == (None, True, True)


ENDS = {"from": ["a"], "to": ["b"]}


@every_library
@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        (ENDS, {"by": "graph"}, "no column 'graph'. The columns are 'from' and 'to'"),
        (ENDS, {"source": "to"}, "Name the two with source and target"),
        (ENDS, {"source": "to", "target": "to"}, "'to' is given for more than one"),
        ({"x": ["a"], "y": ["b"]}, {}, "The columns are 'x' and 'y'"),
        (ENDS | {"parent": ["a"], "child": ["b"]}, {}, "from 'from' to 'to' or from 'parent' to 'child'"),
        ({"from": ["a"], "to": [1]}, {}, "'from' holds strings and 'to' holds integers"),
        ({"from": [1], "to": [1.5]}, {}, "'to' has the type"),
        ({"from": [1], "to": [2.0**53]}, {}, "'to' has the type"),
        ({"from": [True], "to": [False]}, {}, "'from' has the type"),
        ({"from": ["a"], "to": [["b"]]}, {}, "'to' has the type"),
        (ENDS | {"graph": [[1]]}, {"by": "graph"}, "'graph' has the type .* cannot tell graphs apart"),
        (ENDS | {"compelled": ["by law"]}, {}, "its own column 'compelled'"),
    ],
)
def test_a_bad_column_is_named(make, edges, options, message):
    with pytest.raises(DataError, match=message):
        records(label_edges(make(edges), **options))


@pytest.mark.parametrize(
    ("edges", "options", "error", "message"),
    [
        (pd.DataFrame(ENDS | {"size": [1]}), {"by": "size"}, DataError, "its own column 'size'"),
        (
            pd.DataFrame([list("abc")], columns=["from", "to", "to"]),
            {},
            DataError,
            "Two columns are called 'to'",
        ),
        (pd.DataFrame({"from": [1, "1"], "to": [2, 3]}), {}, DataError, "'from' has the type mixed"),
        (pd.DataFrame({"from": [2**70], "to": [2]}), {}, DataError, "up to 64 bits"),
        (
            pl.DataFrame(ENDS | {"graph": [object()]}),
            {"by": "graph"},
            DataError,
            "'graph' has the type Object",
        ),
        (duckdb.sql("SELECT 1 AS src, 2 AS dst, 3 AS Size"), {"by": "Size"}, DataError, "two columns called"),
        (pl.DataFrame(ENDS), {"by": pl.col("from")}, TypeError, "a column's name"),
        (pl.DataFrame(ENDS), {"errors": "skip"}, CompelledError, "'raise' or 'mark'"),
        (pl.LazyFrame(ENDS), {"n_jobs": 0}, CompelledError, "n_jobs"),
        ([("a", "b")], {}, TypeError, "not a list"),
    ],
)
def test_other_bad_arguments_are_refused(edges, options, error, message):
    with pytest.raises(error, match=message):
        summarize(edges, **options)


def test_one_end_or_a_key_settles_an_ambiguous_pair():
    edges = pl.DataFrame({"from": ["a", "c"], "to": ["b", "b"], "parent": ["p", "p"], "child": ["q", "r"]})
    assert label_edges(edges, target="child")["compelled"].to_list() == [False, False]
    assert label_edges(edges, by="parent")["compelled"].to_list() == [True, True]


@every_library
def test_columns_that_belie_the_request_are_pointed_out(make):
    edges = {"graph_id": [1, 2], "from": ["a", "c"], "to": ["b", "b"]}
    with pytest.warns(CompelledWarning, match="'graph_id' has 2 values"):
        records(summarize(make(edges)))
    with pytest.warns(CompelledWarning, match="'type' holds 'undirected'"):
        records(summarize(make(edges | {"type": ["directed", "undirected"]}), by="graph_id"))
    assert (
        len(records(summarize(make(edges | {"type": [["x"], ["y"]], "label": ["up", None]}), by="graph_id")))
        == 2
    )


def test_pandas_and_polars_need_no_pyarrow():
    program = """
import sys
sys.modules["pyarrow"] = None
import pandas as pd, polars as pl
from many import check, columns_of, pandas_records, random_rows
from compelled.frames import label_edges, summarize
rows = random_rows(broken=True)
for make, records in [(pd.DataFrame, pandas_records), (pl.DataFrame, pl.DataFrame.to_dicts)]:
    edges = make(columns_of(rows))
    check(rows, *(records(f(edges, by="graph", errors="mark")) for f in (label_edges, summarize)))
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(__file__).parent)


def test_the_rows_of_the_tests_hold_every_kind_of_answer():
    labels, figures = expected(random_rows(broken=True))
    assert set(labels) == {True, False, None}
    assert sum(each["nodes"] is None for each in figures.values()) == 6
