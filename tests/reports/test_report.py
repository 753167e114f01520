"""What a page says, as a reader without scripts finds it."""

import json
import os
import random
import re
import shutil
import sys
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

import compelled
from compelled import CompelledError, CompelledWarning, Dag, Pag, Pdag, Verdict
from compelled._cli import main
from oracles import arrows

pytest.importorskip("pygraphviz")

EXAMPLES = Path(__file__).parents[2] / "examples"
LAWN = compelled.equivalence_class(compelled.read(EXAMPLES / "lawn.bif"))


class Page(HTMLParser):
    """The text of each element that has an id, the cells of the edges' rows, and the script's data."""

    def __init__(self, path):
        super().__init__()
        self.source, self.text, self.rows, self.tags, self._open = (
            Path(path).read_text("utf-8"),
            {},
            [],
            [],
            [],
        )
        self.feed(self.source)
        self.data = json.loads(self.text["data"])

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append((tag, attributes))
        if "data-edge" in attributes:
            self.rows.append([])
        if tag in ("th", "td") and ("tbody", "tbody") in self._open and ("section", "edges") in self._open:
            self.rows[-1].append("")
            attributes["id"] = "cell"
        if tag not in ("meta", "link", "input"):
            self._open.append((tag, attributes.get("id", tag)))

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, text):
        for _, key in self._open:
            self.text[key] = self.text.get(key, "") + text
            if key == "cell":
                self.rows[-1][-1] += text

    def grades(self):
        nodes = self.data["nodes"]
        return {
            (x, y): grade
            for x, runs in zip(nodes, self.data["effects"], strict=True)
            for first, count, grade in runs
            for y in nodes[first : first + count]
        }


@pytest.fixture(autouse=True)
def _among_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def page_of(result, **options):
    compelled.report(result, "page.html", **options)
    return Page("page.html")


def page_from(line):
    assert main([*line.split(), "-o", "page.html"]) == 0
    return Page("page.html")


def test_a_class_gives_each_edge_its_label_share_and_reason():
    page = page_of(LAWN)
    assert "one of 5 equivalent networks" in page.text["header"]
    assert len(page.rows) == 7
    for edge, verdict, share, why in page.rows:
        x, _, y = edge.split()
        explanation = LAWN.explain(x, y)
        assert (verdict, share) == (explanation.label, f"{float(LAWN.edge_share(x, y)):.0%}")
        assert all(line.strip() in why for line in str(explanation).splitlines())
    assert re.findall("[a-z]+(?=[0-9])", page.text["experiments"]) == list(LAWN.rank_experiments().index[:5])


@pytest.mark.parametrize("result", [LAWN, compelled.pag(LAWN.member())], ids=["class", "pag"])
def test_causes_and_effects_are_those_of_the_result(result):
    grade = {Verdict.DEFINITE: 100, Verdict.POSSIBLE: 1}
    pairs = [(x, y, verdict) for x in result.nodes for y, verdict in result.effects(x).items()]
    assert page_of(result).grades() == {(x, y): grade[verdict] for x, y, verdict in pairs if verdict in grade}


def test_beliefs_give_their_figures_and_paths():
    beliefs = compelled.Beliefs([arrows("ac bc cd"), arrows("ac cd")], weights=[4, 1])
    page = page_of(beliefs)
    assert [row[:-1] for row in page.rows] == [
        ["c → d", "well supported", "93%", "7%", "100%", "80%"],
        ["a — c", "direction uncertain", "87%", "13%", "100%", "80%"],
        ["b → c", "likely edge", "80%", "0%", "80%", "80%"],
    ]
    assert page.grades()["a", "d"] == round(100 * beliefs.cause("a", "d"))


def test_a_sample_of_many_classes_gives_nearly_the_same_paths():
    generator, edges = random.Random(0), [(x, y) for y in range(8) for x in range(y)]
    graphs = [Dag([edge for edge in edges if generator.random() < 0.3], range(100)) for _ in range(1500)]
    beliefs = compelled.Beliefs(graphs, [generator.random() for _ in graphs])
    grades = page_of(beliefs).grades()
    assert max(abs(grades[str(x), str(y)] - 100 * beliefs.cause(x, y)) for x, y in edges) < 4


def test_a_direction_that_only_counting_favours_is_not_well_supported():
    page = page_of(compelled.Beliefs([[(0, leaf) for leaf in range(1, 20)]]))
    assert {tuple(row[1:3]) for row in page.rows} == {("direction uncertain", "95%")}
    assert "No arrow is well supported" in page.text["header"]
    mostly_compelled = compelled.Beliefs([arrows("ac bc cd"), arrows("ac cd")], weights=[3, 1])
    assert page_of(mostly_compelled).rows[0][:3] == ["c — d", "direction uncertain", "92%"]


def test_a_pag_is_worded_as_one_and_gets_the_checks_of_the_table():
    page = page_of(compelled.pag(LAWN.member()), table="lawn.csv")
    assert page.rows[0][:2] == ["wet_grass → muddy_paws", "cause, unconfounded"]
    assert "No hidden common cause" not in page.text["assumptions"]
    assert "Nothing was found" in page.text["checks"]


def test_graphs_that_no_network_fits_are_shown_without_claims():
    square = Pdag(undirected=arrows("ab bc cd da"))
    with pytest.warns(CompelledWarning):
        ring = Pag([(x, "-->", y) for x, y in arrows("ab bc cd da")])
    for page in page_of(square), page_of(ring):
        assert (len(page.rows), page.data["effects"]) == (4, None)
        assert {row[1] for row in page.rows} <= {"undirected", "as given"}


@pytest.mark.parametrize(
    "result", [Dag(), Dag(nodes=[1, "1"]), compelled.Beliefs([Dag(nodes=["a"])])], ids=repr
)
def test_a_result_without_edges_has_a_page(result):
    assert "There are none" in page_of(result).text["edges"]


def test_a_graph_too_large_to_draw_keeps_its_table():
    # Each shortcut crosses many layers.
    chain = [(x, x + 1) for x in range(220)]
    compelled.report([*chain, *((x, 220 - x) for x in range(109))], "page.html")
    source = Path("page.html").read_text("utf-8")
    assert "too large to draw" in source
    assert source.count("<tr data-edge") == 329
    with pytest.raises(compelled.LimitError, match="at most 3,000 nodes"):
        page_of(Dag(nodes=range(3001)))


def test_the_page_says_what_check_fit_finds():
    wrong = [("rain", "wet_grass"), ("wet_grass", "sprinkler")]
    page = page_of(wrong, table="lawn.csv")
    assert compelled.check_fit(wrong, "lawn.csv").to_frame()["message"][0] in page.text["checks"]
    assert "The checks found 1 problem" in page.text["header"]
    with pytest.raises(compelled.DataError, match="no column for 'snow'"):
        page_of([("rain", "snow")], table="lawn.csv")


def test_the_command_gives_columns_warnings_and_provenance_but_no_cell_or_folder(capsys):
    page = page_from(f"learn {Path('survey.csv').resolve()} --beliefs --seed 11 --threshold 0.5")
    assert "an identifier" in page.text["columns"]
    assert "name it in --discrete" in page.text["warnings"]
    assert capsys.readouterr().err.count("warning") == 1
    assert re.search(r"Datasurvey.csv.*Rows800.*Seed11", page.text["provenance"], re.DOTALL)
    assert next(tag for _, tag in page.tags if tag.get("id") == "threshold")["value"] == "50.0"
    cells = pd.read_csv("survey.csv", dtype=str)[["date", "income"]].stack().dropna()
    assert [cell for cell in [*cells, os.getcwd()] if len(cell) > 4 and cell in page.source] == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--hidden", "learn_pag"),
        ("--bootstrap 3", "no probabilities"),
        ("--score bdeu", "any edge may be wrong"),
    ],
)
def test_each_way_to_learn_has_its_page(options, words):
    page = page_from(f"learn lawn.csv {options}")
    assert words in page.text["body"]
    assert "many arrows come out backwards" in page.text["body"]
    assert len(page.rows) >= 7


def test_a_latent_node_is_warned_of_once_and_on_the_page():
    with pytest.warns(CompelledWarning, match="latent") as given:
        page = page_of(Dag(arrows("ha hb"), latents=["h"]))
    (warning,) = given
    assert str(warning.message) in page.text["warnings"]


def test_around_narrows_the_picture_and_not_the_table(capsys):
    page = page_from("label lawn.bif --around UMBRELLAS")
    drawn = {node for number, node in enumerate(page.data["nodes"]) if f"n{number}" in page.text}
    assert (drawn, len(page.rows)) == ({"rain", "umbrellas"}, 7)
    assert main(["label", "lawn.bif", "--around", "rain"]) == 2
    assert "only with --draw" in capsys.readouterr().err


def test_the_page_refers_to_nothing_outside_it():
    page = page_of(LAWN)
    links = [tag[key] for _, tag in page.tags for key in ("href", "src") if key in tag]
    assert [link for link in links if link != "data:," and link.removeprefix("#") not in page.text] == []
    assert not re.search(r"https?:|url\(|@import", page.source)


def test_without_the_extra_the_error_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    with pytest.raises(ImportError, match=r"compelled\[draw\]"):
        page_of(LAWN)
    assert main(["learn", "absent.csv", "-o", "page.html"]) == 2
    assert "compelled[draw]" in capsys.readouterr().err


def test_a_failed_write_leaves_the_old_file_whole(monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    Path("page.html").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        page_of(LAWN)
    assert Path("page.html").read_text() == "old"
    with pytest.raises(CompelledError, match=r"must end in \.html"):
        compelled.report(LAWN, "lawn.csv")
