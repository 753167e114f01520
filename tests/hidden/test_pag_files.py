"""PAGs in files and in the command."""

import io
import json
import pickle
from pathlib import Path

import pytest

import compelled
from compelled import CompelledWarning, FormatError, Pag
from compelled._cli.run import main

ROOT = Path(__file__).parents[2]
MARKS = Pag([("p", "o->", "q"), ("q", "<->", "r"), ("s", "o->", "r"), ("q", "-->", "t"), ("s", "o-o", "u")])
STORED = Pag([(1, "o->", "é"), (("t", 0), "o->", "é"), ("é", "-->", "1"), (1, "o-o", 2.5)], ["alone"])


def read(text, **options):
    return compelled.read(io.StringIO(text), **options)


def written(marks, format):
    file = io.StringIO()
    compelled.write(marks, file, format=format)
    return file.getvalue()


def test_what_was_stored_opens_whole():
    folder = ROOT / "tests" / "stored"
    for stored in compelled.read(folder / "pag-1.json"), pickle.loads((folder / "pag-1.pickle").read_bytes()):
        assert (stored, stored.nodes) == (STORED, STORED.nodes)
    assert STORED.fingerprint() == (folder / "pag-fingerprint-1.txt").read_text().strip()


@pytest.mark.parametrize("format", ["json", "csv", "dot", "dagitty", "tetrad"])
def test_each_format_reads_back(format):
    odd = Pag([*MARKS.edges, ("wet grass", "o-o", 'R&D, "β"')], ["alone"])
    assert read(written(odd, format)) == odd


@pytest.mark.parametrize("marks", [Pag([("p", "-->", "q"), ("q", "<->", "r")]), Pag(nodes=["only one"])])
def test_a_pag_without_circles_stays_a_pag_or_says_that_it_will_not(marks):
    for format in "json", "dagitty", "tetrad":
        assert read(written(marks, format)) == marks
    for format in ("csv", "dot") if marks.edges else ():
        with pytest.warns(CompelledWarning, match="will read back as a DAG"):
            written(marks, format)


@pytest.mark.parametrize("node", ["a;b", "(a)", "a --> b", "two\nlines", ""])
def test_tetrads_text_refuses_a_name_that_it_would_change(node):
    with pytest.raises(FormatError, match="cannot hold"):
        written(Pag([(node, "o-o", "q")]), "tetrad")


@pytest.mark.parametrize(
    "text",
    [
        "pag { p @-> q <-> r <-@ s @-@ u; q -> t }",
        "p o-> q\nq <-> r\nr <-o s\nq --> t\ns o-o u",
        "Graph Nodes:\np;q;r;s;t;u\n\nGraph Edges:\n"
        "1. p o-> q\n2. q <-> r\n3. s o-> r\n4. q --> t dd nl\n5. s o-o u",
        MARKS.to_frame().to_json(orient="records"),
        MARKS.to_frame().to_csv(index=False),
    ],
)
def test_a_file_with_circles_gives_a_pag(text):
    assert read(text) == MARKS


@pytest.mark.parametrize(("convention", "format"), [("pcalg", None), ("pcalg",) * 2, ("causal-learn",) * 2])
def test_a_matrix_with_circles_gives_a_pag(convention, format):
    rows = zip(MARKS.nodes, MARKS.to_matrix(convention=convention).tolist(), strict=True)
    text = "\n".join(",".join(map(str, row)) for row in [["", *MARKS.nodes], *([x, *row] for x, row in rows)])
    assert read(text, format=format) == MARKS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pag { p @-> q -- r }", "'q' --- 'r'.*selection bias"),
        ("p o-> q\nq --o r", "'q' --o 'r'.*selection bias"),
        ("p o-> q\nq o-> p", "is also given as"),
        ('{"format": 1, "kind": "pag", "nodes": ["p"], "edges": [["p", "o->", "q"]]}', "mentions 'q'"),
        ('{"format": 1, "kind": "pag", "nodes": ["p", "q"], "edges": [["p", "q"]]}', "entry 1"),
    ],
)
def test_bad_marks_in_a_file_are_refused(text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.txt").write_text("a -> b\nL -> b\nL -> c\nd -> c\nc -> e\n")

    def run(line, status=0):
        assert main(line.split()) == status
        return " ".join(" ".join(capsys.readouterr()).split())

    return run


def test_the_command_shows_which_compelled_arrows_keep_their_tail(command):
    text = command("label g.txt --latent L")
    assert "b <-> c" in text
    assert "c --> e yes keeps its tail" in text
    assert "a o-> b loses its tail" in text
    assert "keep their tail: 1 of 3" in text
    assert "keep their tail: 1 of 5" in command("label g.txt --hidden")


def test_the_commands_json_is_a_pag_that_other_commands_take(command):
    command("label g.txt --latent L -o marks.json")
    assert compelled.read("marks.json") == compelled.pag(compelled.read("g.txt"), latents=["L"])
    assert json.loads(Path("marks.json").read_text())["visible"] == [["c", "e"]]
    assert "1. a o-> b" in command("label marks.json --format tetrad")
    assert "The edge is visible" in command("explain marks.json c e")
    assert command("explain g.txt c e --latent L") == command("explain marks.json c e")
    assert "allows for hidden common causes" in command("compare marks.json g.txt", 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--latent M", "There is no node 'M'"),
        ("--hidden --counts", "--counts does not go with a PAG"),
        ("--hidden --knowledge g.txt", "--knowledge cannot narrow"),
        ("--hidden --format graphml", "not graphml"),
        ("--format tetrad", "not tetrad"),
    ],
)
def test_the_command_refuses_what_does_not_go_with_a_pag(command, options, message):
    assert message in command(f"label g.txt {options}", 2)


def test_the_command_learns_a_pag(command):
    lawn = ROOT / "examples" / "lawn.csv"
    Path("lawn.csv").write_bytes(lawn.read_bytes())
    command("learn lawn.csv --hidden -o marks.json")
    assert compelled.read("marks.json") == compelled.learn_pag(lawn)
    assert json.loads(Path("marks.json").read_text())["provenance"]["function"] == "learn_pag"
    command("learn lawn.csv --hidden -o marks.html")
    assert "allowing for hidden common causes" in Path("marks.html").read_text("utf-8")
    assert "keep their tail" in command("learn lawn.csv --hidden")
