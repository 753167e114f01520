"""Names are shown as they are spelled, in pictures, tables and messages."""

import warnings

import pytest

import compelled
from compelled._base.text import name, printable

NAMES = ["%fat", "dose\u00a0mg", "\u0645\u06cc\u200c\u0631\u0648\u062f"]


@pytest.mark.parametrize("node", NAMES)
def test_letters_that_python_calls_unprintable_are_shown(node):
    assert (printable(node), name(node)) == (node, f"'{node}'")
    pytest.importorskip("pygraphviz")
    assert f">{node}</text>" in compelled.draw([(node, "q")]).replace("&#160;", "\u00a0")


def test_what_could_reorder_or_recolour_a_line_stays_escaped():
    assert printable("\x1b[1m\u202e\u2028") == r"\x1b[1m\u202e\u2028"
    assert name("é\\xa0\u202e") == r"'é\\xa0\u202e'"


def test_a_bitmap_warns_of_letters_that_no_font_has(tmp_path):
    pytest.importorskip("pygraphviz")
    rare = "\U0001e900\U00016e40\U00011a00\U00018b00\U00030edd"  # from five scripts that few machines have
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        compelled.draw([(rare, "café")], tmp_path / "g.svg")
        compelled.draw([(rare, "café")], tmp_path / "g.png")
    (message,) = (str(each.message) for each in caught if each.category is compelled.CompelledWarning)
    assert "No font" in message
    assert "café" not in message
