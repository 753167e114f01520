"""Frames of many graphs on a local Dask cluster, whose workers are processes."""

import dask.dataframe as dd
import pandas as pd
import pytest
from distributed import Client
from many import check, columns_of, pandas_records, random_rows, word

import compelled
from compelled.frames import label_edges, summarize

pytestmark = [pytest.mark.xdist_group("dask"), pytest.mark.usefixtures("cluster")]


@pytest.fixture(scope="module")
def cluster():
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
        yield


def frame_of(rows, kind=None):
    edges = dd.from_pandas(pd.DataFrame(columns_of(rows)), npartitions=5)
    return edges.astype({"source": kind, "target": kind}) if kind else edges


@pytest.mark.parametrize(
    ("graphs", "name", "kind"),
    [(40, word, None), (40, word, "category"), (40, int, "Int64"), (2, word, None)],
)
def test_graphs_that_span_partitions_get_their_own_answers(graphs, name, kind):
    rows = random_rows(graphs, name, broken=True)
    results = [f(frame_of(rows, kind), by="graph", errors="mark") for f in (label_edges, summarize)]
    computed = [result.compute() for result in results]
    check(rows, *map(pandas_records, computed), ordered=False)
    assert computed[1].dtypes.to_dict() == results[1].dtypes.to_dict()


def test_null_keys_are_one_graph():
    rows = [(None if graph == 0 else f"g{graph}", x, y) for graph, x, y in random_rows(9, seed=1)]
    results = [f(frame_of(rows), by="graph").compute() for f in (label_edges, summarize)]
    check(rows, *map(pandas_records, results), ordered=False)


def test_without_keys_all_partitions_are_one_graph_and_a_later_filter_changes_no_label():
    edges = frame_of([(1, f"parent {number}", "child") for number in range(10)])
    labelled = label_edges(edges)
    assert labelled[labelled["source"] == "parent 3"]["compelled"].compute().to_dict() == {3: True}
    assert summarize(edges)["edges"].compute().tolist() == [10]
    assert len(summarize(edges, by="graph")) == 1


def test_a_bad_column_is_refused_at_once_and_a_cycle_when_it_is_computed():
    edges = frame_of([(1, "a", "b"), (2, "a", "b"), (2, "b", "a")])
    with pytest.raises(compelled.DataError, match="'graph' holds integers and 'target' holds strings"):
        label_edges(edges, source="graph", target="target")
    with pytest.raises(TypeError, match=r"frames\.label_edges"):
        compelled.label_edges(edges)
    labelled = label_edges(edges, by="graph")
    with pytest.raises(compelled.CycleError, match="graph = 2") as caught:
        labelled.compute()
    assert (caught.value.graph, sorted(caught.value.cycle)) == (2, ["a", "b"])
