"""`compelled label --by`: files and folders of many graphs."""

import gzip
import io
import lzma
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from many import check, columns_of, random_rows

import compelled
from compelled._base import progress
from compelled._cli import label_rows, main
from compelled._edge_files import parts

TEXT = "graph,from,to\n1,007,NA\n1,7,NA\n01,é b,7\n01,NA,\n"
LABELLED = "graph,from,to,compelled\n1,007,NA,true\n1,7,NA,true\n01,é b,7,false\n01,NA,,\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsysbinary):
    """Runs `compelled label` with short pieces and batches, so that graphs span them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(label_rows, "PIECE_ROWS", 100)
    monkeypatch.setattr(parts, "_ROWS", 64)

    def run(line, status=0, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        found = main(["label", *shlex.split(line)])
        out, errors = capsysbinary.readouterr()
        run.errors = errors.decode()
        assert found == status, run.errors
        return out.decode(errors="surrogateescape")

    return run


def write(rows, path):
    table = pa.table(columns_of(rows))
    if path.endswith(".parquet"):
        pq.write_table(table, path, row_group_size=150)
    elif path.endswith(".csv"):
        pyarrow.csv.write_csv(table, path)
    elif path.endswith(".feather"):
        pl.DataFrame(table).cast({"source": pl.Categorical}).write_ipc(path)
    else:
        with (pa.ipc.new_file if path.endswith(".arrow") else pa.ipc.new_stream)(path, table.schema) as file:
            file.write_table(table, 70)


def records(path):
    readers = {"parquet": pl.read_parquet, "arrow": pl.read_ipc, "csv": pl.read_csv}
    options = {"infer_schema_length": None} if path.endswith("csv") else {}
    return readers[path.rpartition(".")[2]](path, **options).cast({"graph": pl.Int64}).to_dicts()


@pytest.mark.parametrize("source", ["e.parquet", "e.arrow", "e.arrows", "e.feather", "e.csv"])
@pytest.mark.parametrize("format", ["parquet", "arrow", "csv"])
@pytest.mark.parametrize("order", ["together", "shuffled", "one row comes last"])
def test_each_format_in_any_order_gives_the_answers_of_single_graphs(run, source, format, order):
    rows = random_rows(broken=True, shuffled=order == "shuffled")
    rows += [(5, "late", next(y for graph, _, y in rows if graph == 5 and y))] * (
        order == "one row comes last"
    )
    write(rows, source)
    assert run(f"{source} --by graph -o rows.{format} --summary graphs.{format} --errors mark") == ""
    assert "6 graphs could not be labelled" in run.errors
    check(rows, records(f"rows.{format}"), records(f"graphs.{format}"))


def test_graphs_that_are_together_are_held_a_piece_at_a_time(run):
    write(
        [(graph, "a", f"n{node}") for graph in range(40) for node in range(500 if graph == 8 else 25)],
        "e.parquet",
    )
    run("e.parquet --by graph -o rows.parquet")
    about = pq.read_metadata("rows.parquet")
    assert [about.row_group(at).num_rows for at in range(about.num_row_groups)] == [
        100,
        100,
        500,
        *[100] * 7,
        75,
    ]


@pytest.mark.parametrize("partition", [[], ["graph"], ["day"]])
def test_a_folder_may_hold_keys_in_its_names(run, partition):
    rows = [(graph or None, x, y) for graph, x, y in random_rows(12)]
    table = pa.table(columns_of(rows) | {"day": [f"day/{at % 3}" for at in range(len(rows))]})
    for start in range(0, len(rows), 100):
        pq.write_to_dataset(table[start : start + 100], "edges", partition_cols=partition)
    Path("edges/_SUCCESS").touch()
    Path("edges/notes.txt").write_text("Not a part.")
    run("edges --by graph -o rows.parquet --summary graphs.parquet")
    check(rows, records("rows.parquet"), records("graphs.parquet"), ordered=False)
    assert set(pl.read_parquet("rows.parquet")["day"]) == {"day/0", "day/1", "day/2"}


def test_the_files_of_a_folder_keep_their_names_and_order_and_may_differ_in_width(run):
    for folder, kind in {"g=10": pa.int8(), "g=007": pa.int64(), "g=7": pa.int32(), "g=8": pa.int8()}.items():
        Path("edges", folder).mkdir(parents=True)
        pq.write_table(pa.table({"from": pa.array([len(folder)], kind), "to": [0]}), f"edges/{folder}/part")
    assert run("edges --by g").split()[1:] == ["5,0,007,false", "3,0,7,false", "3,0,8,false", "4,0,10,false"]

    pq.write_table(pa.table({"from": ["a"], "to": [0]}), "edges/g=8/part")
    run("edges --by g", 2)
    assert "differ in the type" in run.errors
    pq.write_table(pa.table({"from": [1]}), "edges/g=8/part")
    run("edges --by g", 2)
    assert "has a column 'to'" in run.errors
    Path("edges/_delta_log").mkdir()
    run("edges --by g", 2)
    assert "deleted rows" in run.errors


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.rstrip().encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace(",", " , ").replace("01 , é b", '01,"é b"').replace("1 , 007", '1, "007"').encode(),
        ("Edges of May,,\n\n" + TEXT.replace("\n1,7", "\n,,\n \n# joined\ngraph,from,to\n1,7")).encode(),
        TEXT.replace("é", "e\u0301").encode(),
        gzip.compress(TEXT.encode(), mtime=0),
        lzma.compress(TEXT.encode()),
    ],
)
def test_text_stays_text_however_it_was_saved(run, content):
    Path("e.csv").write_bytes(content)
    assert run("e.csv --by graph") == run("- --by graph", stdin=content) == LABELLED
    assert run.errors == ""


def test_other_destinations(run):
    Path("e.csv").write_text(TEXT, "utf-8")
    assert run("e.csv --by Graph --format tsv") == LABELLED.replace(",", "\t")
    assert run("e.csv --by graph --summary -").startswith("graph,nodes,edges,compelled,size,log2_size,finger")
    assert run("e.csv --by graph -o rows.csv.gz --summary -").count("\n") == 3
    assert gzip.decompress(Path("rows.csv.gz").read_bytes()).decode() == LABELLED
    piped = run("e.csv --by graph --format parquet").encode(errors="surrogateescape")
    assert run("- --by graph", stdin=piped) == LABELLED
    assert run("- --by g --by h --source x --target y", stdin=b'g,h,x,y\n1,2,"a,b",c\n').endswith(
        '"a,b","c",false\n'
    )
    assert run("- --by graph", stdin=b"graph,from,to\n") == "graph,from,to,compelled\n"


@pytest.mark.parametrize("source", ["e.parquet", "e.arrow", "e.feather"])
def test_without_keys_a_table_is_one_network(run, source):
    write([(1, "a", "b"), (1, "c", "b"), (1, "d", None)], source)
    assert compelled.read(source) == compelled.Dag([("a", "b"), ("c", "b")], ["d"])
    assert "4 nodes, 2 edges: 2 compelled" in run(source)
    run(f"{source} -o rows.parquet")
    assert [row["compelled"] for row in records("rows.parquet")] == [True, True, None]


@pytest.mark.parametrize(("source", "rows"), [("e.parquet", 2), ("e.csv", 2), ("e.csv", 20_000)])
def test_a_column_of_keys_that_was_not_named_is_pointed_out(run, source, rows):
    write([(row % 2, f"n{row}", "b") for row in range(rows)], source)
    run(source)
    assert "'graph' has 2 values. If it tells graphs apart, use compelled label --by graph." in run.errors


@pytest.mark.parametrize(
    ("line", "content", "message"),
    [
        ("--by day", TEXT, "no column 'day'. The columns are 'graph', 'from' and 'to'"),
        ("--by graph", "graph,x,y\n1,a,b\n", "Name the two with --source and --target"),
        ("--by graph", TEXT + "1,NA,7\n", "graph = '1' has the cycle 'NA' -> '7' -> 'NA'. Remove"),
        ("--by graph", TEXT + "2,,7\n", "use --errors mark"),
        ("--by graph", TEXT + "2,a,b,c\n", "expected 3 cells, found 4 in the row '2,a,b,c'"),
        ("--by graph", TEXT + '2,a,"b\n2,c,b\n', "Is its quotation mark closed?"),
        ("--by graph", "", "the file is empty"),
        ("--by graph", "PAR1\x15 cut short", "damaged"),
        ("", "PAR1\x15 cut short", "damaged"),
        ("--by graph --encoding ascii", TEXT, "not valid ascii"),
        ("--by graph --counts", TEXT, "--counts is for one network, and does not go with --by"),
        ("--by graph --draw e.svg", TEXT, "--draw is for one network"),
        ("--summary s.csv --input-format bif", TEXT, "--summary needs a table of edges"),
        ("--by graph --format dot", TEXT, "not dot"),
        ("--by graph -o rows.json", TEXT, "not json"),
        ("--by graph -o e.csv", TEXT, "also an input"),
        ("--by graph --summary e.csv", TEXT, "also an input"),
        ("--by graph -o x.csv --summary ./x.csv", TEXT, "the same file"),
    ],
)
def test_bad_input_gets_one_message_and_no_answer(run, line, content, message):
    Path("e.csv").write_text(content, "utf-8")
    assert run(f"e.csv {line}", 2) == ""
    assert (message in run.errors, run.errors.count("\n"), os.listdir()) == (True, 1, ["e.csv"]), run.errors


def test_a_late_failure_leaves_the_old_files_whole(run):
    write([*random_rows(shuffled=False), (99, "a", "a")], "e.parquet")
    for path in ("rows.parquet", "graphs.csv"):
        Path(path).write_text("old")
    run("e.parquet --by graph -o rows.parquet --summary graphs.csv", 2)
    assert "graph = 99 has the self-loop" in run.errors
    assert {path.name: path.read_text() for path in Path().iterdir() if path.name != "e.parquet"} == {
        "rows.parquet": "old",
        "graphs.csv": "old",
    }


def test_a_long_run_shows_progress(run, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(progress, "_is_watched", lambda: True)
    write(random_rows(shuffled=False), "e.parquet")
    run("e.parquet --by graph -o rows.parquet")
    assert ("Finding the graphs" in run.errors, "Labelling" in run.errors) == (True, True)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, -signal.SIGTERM), (signal.SIGINT, 130)])
def test_a_signal_leaves_no_draft(tmp_path, number, status):
    write(random_rows(), str(tmp_path / "e.parquet"))
    program = """
import signal, sys, time
from compelled._cli import label_rows, main
signal.signal(signal.SIGINT, signal.default_int_handler)
label_rows._piece_lengths = lambda *_: print(flush=True) or time.sleep(60)
sys.exit(main("label e.parquet --by graph -o rows.parquet --summary graphs.parquet".split()))
"""
    with subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        assert len(os.listdir(tmp_path)) == 3
        process.send_signal(number)
    assert (process.returncode, os.listdir(tmp_path)) == (status, ["e.parquet"])
