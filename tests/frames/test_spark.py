"""Frames of many graphs on Spark in local mode. `make test-spark` runs these."""

import datetime
import os
import re
import sys
from pathlib import Path

import pytest
from many import check, random_rows, word

import compelled
from compelled.frames import label_edges, summarize
from test_docs import run_python

pytestmark = pytest.mark.spark


@pytest.fixture(scope="module")
def spark():
    sql = pytest.importorskip("pyspark.sql", reason="`make test-spark` installs PySpark")
    os.environ |= {"PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    builder = sql.SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    # Small batches and several partitions, so that graphs span both.
    builder.config("spark.sql.execution.arrow.maxRecordsPerBatch", 50).config(
        "spark.sql.shuffle.partitions", 5
    )
    session = builder.config("spark.sql.adaptive.enabled", "false").getOrCreate()
    yield session
    session.stop()


def records(frame):
    return [row.asDict() for row in frame.collect()]


@pytest.mark.parametrize(
    ("graphs", "name", "kind"), [(40, word, "string"), (40, int, "int"), (2, word, "string")]
)
def test_graphs_that_span_partitions_get_their_own_answers(spark, graphs, name, kind):
    rows = [(graph or None, x, y) for graph, x, y in random_rows(graphs, name, broken=True)]
    edges = spark.createDataFrame(rows, f"graph long, source {kind}, target {kind}").repartition(4)
    check(
        rows, *(records(f(edges, by="graph", errors="mark")) for f in (label_edges, summarize)), ordered=False
    )


def test_other_columns_keep_their_types_and_a_later_filter_changes_no_label(spark):
    noon = datetime.datetime(2020, 1, 1, 12)
    rows = [(noon, "x", parent, "b", [1.5]) for parent in "ac"]
    edges = spark.createDataFrame(
        rows, "time timestamp, `the site` string, src string, dst string, w array<double>"
    )
    for by in (None, ["time", "the site"]):
        labelled = label_edges(edges, by=by)
        assert labelled.schema.fields[:-1] == edges.schema.fields
        assert [tuple(row) for row in labelled.where("src = 'a'").collect()] == [(*rows[0], True)]
        assert [row["edges"] for row in summarize(edges, by=by).collect()] == [2]
    assert summarize(edges.limit(0), by="time").collect() == []


def test_a_bad_column_is_refused_at_once_and_a_cycle_when_it_is_collected(spark):
    edges = spark.createDataFrame([(2, "a", "b"), (2, "b", "a")], "graph int, source string, target string")
    with pytest.raises(compelled.DataError, match="'graph' holds integers and 'target' holds strings"):
        label_edges(edges, source="graph", target="target")
    labelled = label_edges(edges, by="graph")
    with pytest.raises(Exception, match="CycleError: The graph with graph = 2 has the cycle"):
        labelled.collect()


def test_the_example_in_the_guide(spark, tmp_path, monkeypatch):
    guide = (Path(__file__).parents[2] / "docs" / "pipelines.md").read_text("utf-8")
    (code,) = re.findall(r"^```pycon\n(.*?)^```", guide, re.MULTILINE | re.DOTALL)
    edges = spark.read.csv(str(Path(__file__).parents[2] / "examples" / "networks.csv"), header=True)
    edges.write.parquet(str(tmp_path / "edges.parquet"))
    # Java keeps the folder in which it started.
    run_python(
        code.replace('"edges.parquet"', repr(str(tmp_path / "edges.parquet"))),
        {"frames": compelled.frames},
        "guide",
    )
