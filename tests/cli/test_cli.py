"""The command line, as a shell sees it."""

import csv
import io
import itertools
import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

import compelled
from compelled._cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
LAWN = compelled.read(EXAMPLES / "lawn.bif")
COMMAND = [sys.executable, "-m", "compelled"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(compelled.__file__).parents[1])}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command among copies of the examples and the given files, and return its output."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(line, status=0, stdin="", **files):
        for name, text in files.items():
            Path(name).write_text(text, encoding="utf-8")
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        try:
            found = main(shlex.split(line))
        except SystemExit as exit:
            found = exit.code
        out, run.errors = capsys.readouterr()
        assert found == status, run.errors
        return out

    return run


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_label_gives_the_labels_of_the_library_in_every_format(run):
    labels = compelled.label_edges(LAWN)
    rows = [line.split() for line in run("label lawn.bif").splitlines()[2 : 2 + len(labels)]]
    assert rows == [[x, y, label] for (x, y), label in labels.items()]
    assert run("label lawn.bif --format csv").split() == ["from,to,label", *map(",".join, rows)]
    for format in ("csv", "json", "dot", "dagitty", "graphml"):
        assert run(f"label lawn.bif --output out.{format}") == ""
        assert compelled.equivalent(compelled.read(f"out.{format}"), LAWN)


def test_counts_agree_with_listing_the_members(run):
    members = list(compelled.equivalence_class(LAWN).members())
    expected = [sum(edge in member.edges for member in members) for edge in LAWN.edges]
    assert [int(row["count"]) for row in records(run("label lawn.bif --counts --format csv"))] == expected
    document = json.loads(run("label lawn.bif --counts --format json"))
    assert (document["size"], [row["count"] for row in document["counts"]]) == (len(members), expected)
    assert "2 of 5   40%" in run("label lawn.bif --counts")


def test_a_size_of_thousands_of_digits_still_prints(run):
    pairs = "from,to\n" + "".join(f"x{n},y{n}\n" for n in range(15_000))
    assert "about 2.82e4515" in run("label g --counts", g=pairs)
    assert Decimal(json.loads(run("label g --counts --format json"))["size"]) == 2**15_000


@pytest.mark.parametrize(
    ("knowledge", "size"),
    [
        ('{"required": [["clouds", "rain"]], "forbidden": [["sprinkler", "season"]]}', 2),
        ('{"tiers": [["Season"], ["clouds", "sprinkler"]]}', 1),
        ("/knowledge\naddtemporal\n2 rain\n1 clouds\n\nforbiddirect\n\nrequiredirect\n", 3),
        ("/knowledge\nrequiredirect\nrain clouds\n", 2),
        ("// mine\n/knowledge\nforbiddirect\ns* clouds\n", 3),
        ("/knowledge\nforbiddengroup\nsprinkler umbrellas\nseason rain\n", 3),
    ],
)
def test_knowledge_narrows_the_class(run, knowledge, size):
    run("label lawn.bif --knowledge k --output out.json", k=knowledge)
    assert compelled.read("out.json").size() == size


def test_tetrad_flags_forbid_edges_within_a_tier_and_past_the_next(run):
    run("label lawn.bif --knowledge k", 2, k="addtemporal\n1* season clouds\n")
    run("label lawn.bif --knowledge k", 2, k="addtemporal\n1- season\n2 clouds\n3 sprinkler\n")
    assert "2 compelled" not in run("label lawn.bif --knowledge k", k="addtemporal\n1- season\n2 sprinkler\n")


def test_explain(run):
    explanation = compelled.equivalence_class(LAWN).explain("wet_grass", "muddy_paws")
    assert run("explain lawn.bif muddy_paws wet_grass") == f"{explanation}\n"
    document = json.loads(run("explain lawn.bif clouds rain --format json"))
    assert document["reversals"] == [["season", "clouds"], ["clouds", "rain"]]
    assert records(run("explain lawn.bif rain wet_grass --format csv"))[1]["from"] == "sprinkler"
    assert "reversible" in run("explain g 1 2", g='{"edges": [[1, 2]]}')


def test_compare_tells_by_its_status(run):
    assert "are equivalent" in run("compare a -", a="p,q\nq,r\n", stdin="digraph { r -> q -> p }")
    assert "p -> q <- r" in run("compare a b", 1, b="[p][r][q|p:r]")
    assert json.loads(run("compare a b --format json", 1))["distance"] == 2
    assert records(run("compare a b --format csv", 1))[0]["kind"] == "v-structure"


D = "P;Q;note\na;x;1\na;y;2\nb;y;3\nb;y;4\n"


@pytest.mark.parametrize(
    ("options", "value"),
    [("", -6.238325), ("--score aic", -7.158883), ("--score bdeu --sample-size 1", -7.113793)],
)
def test_score(run, options, value):
    document = json.loads(run(f"score g d --format json {options}", g="p,q\n", d=D))
    assert document["value"] == pytest.approx(value)
    assert sum(row["value"] for row in document["local"]) == pytest.approx(value)


def test_score_takes_weights_missing_values_and_measurements(run):
    weighted = "p,q,n\na,x,1\na,y,1\nb,y,2\nb,NA,5\n"
    assert "-6.238325" in run("score g d --weights n --drop-missing", g="p,q\n", d=weighted)
    assert "BICGauss" in run("score g d", d="p;q\n0,5;1,5\n1,25;0,75\n2,5;3\n4;1\n")


def test_check_fails_for_k2_and_shows_the_edge(run):
    assert "It holds" in run("score g d --check", g="p,q\n", d=D)
    assert "'p' -> 'q'" in run("score g d --score k2 --check", 1)
    assert json.loads(run("score g d --score k2 --check --format json", 1))["check"]["witness"]["edge"] == [
        "p",
        "q",
    ]


def test_score_warns_when_the_table_lacks_a_state_of_the_network(run):
    network = "variable p { type discrete [3] {a, b, c}; } probability (p) { }"
    run("score g d", g=network, d=D)
    assert "'p' ('a' and 'b', not 3 states)" in run.errors


def test_learn_restarts_resamples_and_says_what_it_chose(run):
    assert "Search: exact." in run("learn lawn.csv --restarts 3")
    assert "penalty=2" in json.loads(run("learn lawn.csv --penalty 2 --format json"))["learned_by"]
    rows = records(run("learn lawn.csv --bootstrap 4 --restarts 1 --format csv"))
    assert {float(row["adjacent"]) for row in rows} <= {0.25, 0.5, 0.75, 1}
    assert "resamples" in run("learn lawn.csv --bootstrap 4")
    for options in "--bootstrap 0", "--bootstrap 4 --beliefs", "--restarts 2 --beliefs":
        run(f"learn lawn.csv {options}", 2)


def test_learn_finds_the_network_behind_the_example_data(run):
    assert "BIC" in run("learn lawn.csv --counts")
    run("learn lawn.csv --output learned.json")
    run("compare learned.json lawn.bif")
    run("learn lawn.csv --ignore umbrellas --knowledge lawn-knowledge.json --output known.json")
    known = compelled.read("known.json")
    assert "umbrellas" not in known.nodes
    assert ("clouds", "rain") in known.compelled_edges


def test_beliefs_are_those_of_the_library(run):
    beliefs = compelled.posterior(pd.read_csv("lawn.csv"))
    rows = records(run("learn lawn.csv --beliefs --format csv"))
    assert len(rows) == 42
    assert all(math.isclose(float(r["direct_cause"]), beliefs.direct_cause(r["from"], r["to"])) for r in rows)
    assert "BDeu" in run("learn lawn.csv --beliefs")
    assert json.loads(run("learn lawn.csv --beliefs --format json"))["method"] == "exact"
    assert run("learn lawn.csv --beliefs --format dot").startswith("digraph")


@pytest.mark.parametrize(
    "line", ["label lawn.bif --counts", "explain lawn.bif rain clouds", "learn lawn.csv --beliefs"]
)
def test_draw_comes_beside_the_answer(run, line):
    pytest.importorskip("pygraphviz")
    assert run(f"{line} --draw out.svg") == run(line)
    assert ">muddy_paws<" in Path("out.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("", "", "COMMAND"),
        ("label absent.bif", "", "absent.bif: No such file"),
        ("label f", "a,b\nb,c\nc,a\n", "cycle"),
        ("label f", "a,b\nc\n", "f, line 2"),
        ("label lawn.csv", "", "'from' and 'to'"),
        ("label lawn.bif --format yaml", "", "--format"),
        ("label lawn.bif --draw out.jpg", "", ".svg"),
        ("label lawn.bif --output nowhere/out.csv", "", "no such folder"),
        ("label lawn.bif --format csv --output lawn.bif", "", "also an input"),
        ("label lawn.bif --encoding klingon", "", "klingon"),
        ("label lawn.bif --knowledge f", '{"require": []}', "'require'"),
        ("label lawn.bif --knowledge f", '{"tiers": ["rain"]}', "list of nodes"),
        ("label lawn.bif --knowledge f", "addtemporal\n1 rian\n", "'rain'"),
        ("label lawn.bif --knowledge f", "requiredirect\nwet_grass rain\n", "v-structure"),
        ("explain lawn.bif rain snow", "", "'snow'"),
        ("explain lawn.bif rain season", "", "No edge"),
        ("compare - -", "", "standard input"),
        ("compare lawn.bif lawn.bif --output out.dot", "", "not dot"),
        ("score lawn.bif f", "rain,x\nyes,1\n", "no column for 'season'"),
        ("score lawn.bif lawn.csv --score best", "", "bdeu"),
        ("score lawn.bif lawn.csv --score bdeu --penalty 2", "", "--penalty"),
        ("learn lawn.csv --score k2", "", "K2"),
        ("learn lawn.csv --ignore ran", "", "'rain'"),
        ("learn lawn.csv --max-parents -1", "", "whole number"),
        ("learn f --score bic", "a,b\nx,y\nx,\n", "--drop-missing"),
        ("learn f", "a,b\nx,y\nx,\n", "too few"),
        ("label lawn.bif -o lawn.svg", "", "A picture takes --draw"),
        ("learn lawn.csv --delimiter tab", "", "two columns or more"),
        ("learn lawn.csv --edge-odds 0.1", "", "only with --beliefs"),
        ("learn lawn.csv --sheet first", "", "not a workbook"),
    ],
)
def test_a_mistake_gives_one_message_and_status_2(run, line, text, message):
    assert run(line, 2, f=text) == ""
    assert run.errors.startswith("compelled: error: ")
    assert run.errors.count("compelled: ") == 1
    assert message in run.errors


def test_help_has_examples_and_the_version_prints(run):
    for command in ("label", "explain", "compare", "score", "learn"):
        assert f"examples:\n  compelled {command} " in run(f"{command} --help")
    assert run("--version") == f"compelled {compelled.__version__}\n"


def test_names_cannot_drive_the_terminal(run):
    text = json.dumps({"edges": [["\x1b[2J", "a\nb\u202e"]]})
    for line in ("label g", "explain g '\x1b[2J' 'a\nb\u202e'"):
        out = run(line, g=text)
        assert "\\x1b[2J" in out
        assert out.replace("\n", "").isprintable()


def test_graph_commands_load_no_large_library():
    script = (
        "import sys; from compelled._cli import main; g = sys.argv[1];"
        "main(['label', g, '--counts']); main(['explain', g, 'rain', 'clouds']); main(['compare', g, g]);"
        "sys.exit(len({'pgmpy', 'pandas', 'numpy', 'networkx', 'pygraphviz'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, EXAMPLES / "lawn.bif"]
    assert subprocess.run(command, env=ENVIRONMENT, capture_output=True).returncode == 0


@pytest.mark.skipif(os.name != "posix", reason="pipes and locales")
def test_a_closed_pipe_ends_quietly_even_in_an_ascii_locale(tmp_path):
    edges = "".join(f"é{x},é{y}\n" for x, y in itertools.pairwise(range(20_000)))
    (tmp_path / "g").write_text(edges, encoding="utf-8")
    options = {
        "env": ENVIRONMENT | {"PYTHONIOENCODING": "ascii"},
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
    }
    with subprocess.Popen([*COMMAND, "label", tmp_path / "g"], **options) as process:
        assert process.stdout.readline().startswith(b"from")
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_stream_that_takes_a_little_at_a_time_gets_everything(monkeypatch):
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:7])

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Narrow()))
    compelled.write(LAWN, "-", format="csv")
    assert len(records(sys.stdout.buffer.getvalue().decode())) == len(LAWN.edges)


def test_advice_is_worded_for_the_command_and_names_are_left_alone(run):
    knowledge = json.dumps({"required": [["a", "max_parents"], ["b", "max_parents"]]})
    table = "a,b,max_parents\n" + "p,p,p\nq,q,q\n" * 9
    run("learn table --knowledge known --max-parents 1", 2, table=table, known=knowledge)
    assert "2 parents of 'max_parents', but --max-parents is 1" in run.errors


def test_no_option_is_advised_that_the_command_lacks(run):
    table = "id,a\n" + "".join(f"r{row},{'pq'[row % 2]}\n" for row in range(200))
    run("score graph table", 2, table=table, graph="id -> a\n")
    errors = run.errors
    assert "identifier" in errors
    assert set(re.findall(r"--[a-z-]+", errors)) <= set(re.findall(r"--[a-z-]+", run("score --help")))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no /dev/stdout")
@pytest.mark.parametrize("name", ["-", "/dev/stdout", "/dev/fd/1"])
def test_output_to_an_open_file_is_appended(name, tmp_path):
    log = tmp_path / "log"
    log.write_text("KEEP\n")
    with log.open("a") as stream:
        line = [*COMMAND, "label", EXAMPLES / "lawn.bif", "--format", "csv", "-o", name]
        subprocess.run(line, stdout=stream, env=ENVIRONMENT, check=True)
    assert log.read_text().startswith("KEEP\nfrom,to,label\n")
