"""The short cut for long edge lists gives what the full reader gives, on regular files and on spoilt ones."""

import random
import warnings

import pytest

import compelled
from compelled._base.matching import fold, look_alikes
from compelled._files.source import Source
from compelled._graph_files import long_edge_lists

HEADERS = [["from", "to"], ["Target", "Source"], ["id", "parent", "child", "weight"], None, None]
TITLES = ["weight", "lag", "type", "directed", "dependency", "label", "note", "", "endpoint1"]
ODD_CELLS = [
    *["", " ", "0", "0.0", "from", "to", "Source", "parent", "N1", "n1.", " n2 ", "n3\xa0", "é", "e\u0301"],
    *[
        "#",
        "# x",
        "'=x",
        "'x",
        '"',
        '"a"b',
        '"a" ',
        ' "a"',
        'a"b',
        '"a""b"',
        '"a,b"',
        '"a\nb"',
        "a\rb",
        "a\tb",
    ],
    *["a b", "a,b", "a;b", "->", "--", "undirected", "<->", "(a", "a:", "{}", "\ufeffa", "sep=;", "\n", "n9"],
]


def regular_rows(generator):
    header = generator.choice(HEADERS)
    weighted = generator.random() < 0.5
    pairs = [(0, 1), (1, 2), *(sorted(generator.sample(range(10), 2)) for _ in range(12))]
    rows = [[f"n{x}", f"n{y}"] for x, y in pairs]
    if header and len(header) == 4:
        rows = [[str(number), *row, "0.5"] for number, row in enumerate(rows, 1)]
    elif weighted and not header:
        rows = [[*row, "-1.5"] for row in rows]
    rows = [list(header), *rows] if header else rows
    return [[f'"{cell}"' for cell in row] for row in rows] if generator.random() < 0.3 else rows


def text_of(rows, generator):
    delimiter, end = generator.choice([",", ";", "\t", " ", "|"]), generator.choice(["\n", "\r\n"])
    return end.join(map(delimiter.join, rows)) + generator.choice(["", end, 2 * end])


def outcome(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            graph = compelled.read(path)
            result = type(graph), graph.nodes, graph._edges_by_kind()
        except compelled.CompelledError as error:
            result = type(error), str(error)
    return result, [str(warning.message) for warning in caught]


def check_both_ways(text, path, monkeypatch):
    path.write_bytes(text.encode())
    monkeypatch.setattr(long_edge_lists, "_LONG_TEXT", 10**9)
    expected = outcome(path)
    monkeypatch.setattr(long_edge_lists, "_LONG_TEXT", 0)
    assert outcome(path) == expected, text


def test_regular_lists_take_the_short_cut(tmp_path, monkeypatch):
    generator = random.Random(0)
    for _ in range(100):
        text = text_of(regular_rows(generator), generator)
        check_both_ways(text, tmp_path / "edges.csv", monkeypatch)
        assert long_edge_lists.long_edge_list(Source("edges.csv", text)) is not None, text


@pytest.mark.parametrize("cell", ODD_CELLS)
def test_an_odd_cell_gives_the_same_graph_warning_or_error(cell, tmp_path, monkeypatch):
    generator = random.Random(cell)
    for _ in range(15):
        rows = regular_rows(generator)
        row = generator.choice([rows[0], rows[-1], generator.choice(rows)])
        start = generator.randrange(len(row))
        row[start : start + generator.choice([0, 1, 1, 1])] = [cell]
        check_both_ways(text_of(rows, generator), tmp_path / "edges.csv", monkeypatch)


@pytest.mark.parametrize("title", TITLES)
def test_a_further_column_gives_the_same_graph_warning_or_error(title, tmp_path, monkeypatch):
    for cell in ["0", "1", "-", "no", "circle", "reversible", "<-", ""]:
        rows = "".join(f"{cell},n{x},n{x + 1},{cell}\n" for x in range(9))
        for header in (f",from,to,{title}", f"{title},from,to,endpoint2"):
            check_both_ways(f"{header}\n{rows}", tmp_path / "edges.csv", monkeypatch)


@pytest.mark.parametrize(
    "first", ["0,1\n1,2", "a,b\nb,a", "from,to\na,b\nb,a", "from,to\né,1\ne\u0301,1", "title,words", "2,2"]
)
def test_doubtful_first_rows_give_the_same_graph_warning_or_error(first, tmp_path, monkeypatch):
    check_both_ways(f"{first}\n2,3\n3,4\n2,4\n", tmp_path / "edges.csv", monkeypatch)


def test_a_long_list_is_labelled_and_read_back(tmp_path):
    generator = random.Random(0)
    dag = compelled.Dag([(f"n{generator.randrange(y)}", f"n{y}") for y in 2 * [*range(1, 6000)]])
    compelled.write(dag, tmp_path / "dag.csv")
    assert long_edge_lists.long_edge_list(Source.open(tmp_path / "dag.csv")).edges == dag.edges
    compelled.write(compelled.equivalence_class(dag), tmp_path / "class.csv")
    rows = [f"{x},{y},{label}" for (x, y), label in compelled.label_edges(dag).items()]
    assert (tmp_path / "class.csv").read_text().splitlines() == ["from,to,label", *rows]


def test_names_look_alike_exactly_when_they_fold_to_the_same():
    generator = random.Random(0)
    for _ in range(3000):
        x, y = (
            "a" + "".join(generator.choices("aA. \xa0\u0301á\0", k=generator.randint(1, 3))) for _ in "xy"
        )
        alike = x != y and fold(x) == fold(y) and (x, y) == (x.strip(), y.strip())
        assert list(look_alikes([x, y])) == [(x, y)] * alike
