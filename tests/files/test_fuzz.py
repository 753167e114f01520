"""Whatever is done to a file, a reader gives a result or one of our own errors."""

import contextlib
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_graph_files import SAMPLES

import compelled
from compelled import read_knowledge, read_table

SEEDS = SAMPLES | {
    "table": 'Title\n"",a,b,c\n1,x,1.5,"1,000"\n2,NA,2,3\n3,y,,4\n',
    "knowledge": "/knowledge\naddtemporal\n1* a b\n2- c\nforbiddirect\na c\nforbiddengroup\na*\nb c\n",
}
PIECES = [*"{}[]()<>\"',;|:=-#%/*\\\n\r\t 01.&²", "", "->", "null", "[]", "1e999", "9" * 5000, "property"]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES)), min_size=1, max_size=3
)


def read(kind, path):
    if kind == "table":
        return read_table(path)
    return read_knowledge(path, ["a", "b", "c"]) if kind == "knowledge" else compelled.read(path, format=kind)


@pytest.mark.parametrize("kind", SEEDS)
@settings(max_examples=60)
@given(edits=EDITS)
def test_a_damaged_file_never_raises_a_foreign_error(tmp_path, kind, edits):
    text = SEEDS[kind]
    for place, length, piece in edits:
        start = int(place * len(text))
        text = text[:start] + piece + text[start + length :]
    (tmp_path / "file").write_bytes(text.encode())
    with warnings.catch_warnings(), contextlib.suppress(compelled.CompelledError):
        warnings.simplefilter("ignore", compelled.CompelledWarning)
        assert read(kind, tmp_path / "file") is not None


@pytest.mark.parametrize(
    "format", ["xmlbif", "xdsl", "graphml", "dot", "dagitty", "json", "bif", "dsc", "net", "gml", "netica"]
)
def test_a_file_that_is_cut_short_is_never_silently_another_graph(tmp_path, format):
    text, path = SAMPLES[format].rstrip(), tmp_path / "file"
    for end in range(text.index("{") + 1 if "{" in text else 1, len(text), 3):
        path.write_text(text[:end])
        with contextlib.suppress(compelled.FormatError, compelled.CompelledWarning):
            assert not compelled.read(path, format=format).nodes
