"""Pictures show every edge as what it is, and every name as text."""

import itertools
import pickle
import sys
from xml.etree import ElementTree

import pytest

import compelled
from compelled import CompelledError, Dag, LimitError, Pdag

pytest.importorskip("pygraphviz")

SVG = "{http://www.w3.org/2000/svg}"
EDGES = [("a", "b"), ("b", "c"), ("d", "c")]


def texts(element):
    return [text.text.strip() for text in element.iter(SVG + "text")]


def drawn(svg):
    """Map each edge's ends to whether it is dashed, to its arrowhead, and to its labels."""
    groups = list(ElementTree.fromstring(svg).iter(SVG + "g"))
    names = {g.findtext(SVG + "title"): texts(g)[0] for g in groups if g.get("class") == "node"}
    edges = {}
    for group in (group for group in groups if group.get("class") == "edge"):
        x, y = group.findtext(SVG + "title").split("->")
        heads = ["hollow" if head.get("fill") == "none" else "solid" for head in group.iter(SVG + "polygon")]
        dashed = "stroke-dasharray" in group.find(SVG + "path").attrib
        edges[names[x] + names[y]] = (dashed, heads, texts(group))
    return edges


def test_labels_differ_by_more_than_colour_and_have_a_legend():
    svg = compelled.draw(compelled.equivalence_class(EDGES))
    assert drawn(svg) == {"ab": (True, [], []), "bc": (False, ["solid"], []), "dc": (False, ["solid"], [])}
    assert "compelled:" in svg
    assert "reversible:" in svg


def test_a_dag_keeps_its_reversible_arrows_and_a_pdag_is_drawn_as_it_is():
    assert drawn(compelled.draw(EDGES))["ab"] == (True, ["hollow"], [])
    pdag = Pdag([("a", "b")], [("b", "c")])
    assert drawn(compelled.draw(pdag)) == {"ab": (False, ["solid"], []), "bc": (True, [], [])}


def test_shares_follow_the_direction_on_the_page():
    svg = compelled.draw([("a", "b"), ("b", "c")], shares=True)
    assert drawn(svg)["ab"][2] == ["↓ 33%", "↑ 67%"]
    heights = {t.text: float(t.get("y")) for t in ElementTree.fromstring(svg).iter(SVG + "text")}
    assert heights["a"] < heights["b"] < heights["c"]


def test_uncertain_directions_look_uncertain():
    nodes = ["a", "b", "c", "d", "e", "f"]
    collider = [("a", "c"), ("b", "c"), ("d", "e")]
    beliefs = compelled.Beliefs([Dag(collider, nodes), Dag([*collider, ("f", "e")], nodes)], [0.95, 0.05])
    edges = drawn(compelled.draw(beliefs))
    assert edges.keys() == {"ac", "bc", "de"}
    assert edges["ac"] == (False, ["solid"], ["100%"])
    assert edges["de"][:2] == (True, ["hollow"])
    assert "fe" in drawn(compelled.draw(beliefs, threshold=0.01))
    assert "image/svg+xml" in beliefs._repr_mimebundle_()


def test_names_stay_text():
    names = ["<script>x</script>", 'a"b', "a\\N", "&amp;", "=1+1", "--> <b>", "雨", "1", 1, "a\\"]
    page = ElementTree.fromstring(compelled.draw(Dag(nodes=[*names, "\x1b[2J"])))
    assert texts(page)[-len(names) - 1 :] == [*map(str, names), "\\x1b[2J"]


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_extension_chooses_the_format(tmp_path, suffix, start):
    compelled.draw(EDGES, tmp_path / f"g.{suffix}")
    assert (tmp_path / f"g.{suffix}").read_bytes().startswith(start)


def test_without_a_path_the_picture_is_text_that_a_notebook_shows():
    svg = compelled.draw(EDGES)
    assert svg._repr_svg_() == pickle.loads(pickle.dumps(svg)) == svg
    assert len(repr(svg)) < 50


def test_what_cannot_be_drawn_is_refused(tmp_path):
    with pytest.raises(CompelledError, match=r"\.svg, \.png or \.pdf"):
        compelled.draw(EDGES, tmp_path / "g.jpg")
    with pytest.raises(LimitError, match="too large to draw"):
        compelled.draw(itertools.combinations(range(100), 2))


def test_jupyter_shows_a_picture_or_else_a_summary():
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    small, _ = formatter.format(compelled.equivalence_class(EDGES))
    assert drawn(small["image/svg+xml"]).keys() == {"ab", "bc", "dc"}
    for edges in (itertools.pairwise(range(500)), itertools.combinations(range(40), 2)):
        large, _ = formatter.format(compelled.equivalence_class(edges))
        assert "image/svg+xml" not in large
        assert "&lt;EquivalenceClass" in large["text/html"]


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    with pytest.raises(ImportError, match=r"compelled\[draw\]"):
        compelled.draw(EDGES)
    assert "compelled[draw]" in Dag(EDGES)._repr_mimebundle_()["text/html"]


def test_around_keeps_neighbours_with_the_labels_of_the_whole_graph():
    assert drawn(compelled.draw(EDGES, around="d")) == {"dc": (False, ["solid"], [])}
    assert set(drawn(compelled.draw(EDGES, around=["a", "d"]))) == {"ab", "bc", "dc"}
    assert "2 of 3 nodes" in compelled.draw([((0, 1), 0), (0, 1)], around=(0, 1))
    assert "3 of 20,001 nodes" in compelled.draw([(x, x + 1) for x in range(20_000)], around=7)
    with pytest.raises(compelled.UnknownNodeError):
        compelled.draw(EDGES, around=["z"])
    with pytest.raises(CompelledError, match="names no node"):
        compelled.draw(EDGES, around=[])
