"""The short cut for long delimited text gives just what the full reader does."""

import numpy as np
import pandas as pd
import pytest

import compelled
from compelled._table_files import long_text

RANDOM = np.random.default_rng(0)
ROWS = 260
FRAME = pd.DataFrame(
    {
        "x": RANDOM.normal(size=ROWS) * 10.0 ** RANDOM.integers(-8, 8, ROWS),
        "town": RANDOM.choice(["Köln", "None", "Bad-Ems"], ROWS),
        "count": RANDOM.integers(1000, size=ROWS),
        "level": RANDOM.integers(3, size=ROWS),
        "y": RANDOM.normal(size=ROWS).round(3),
    }
)
CLEAN = FRAME.to_csv(index=False, lineterminator="\n")
GAPPY = FRAME.mask(RANDOM.random(FRAME.shape) < 0.1)


def late(line, text=CLEAN):
    """Puts a line in after the opening."""
    lines = text.split("\n")
    return "\n".join([*lines[:200], line, *lines[200:]])


REGULAR = [
    CLEAN,
    CLEAN.rstrip(),
    CLEAN.replace("\n", "\r\n"),
    CLEAN.replace(",", " , "),
    CLEAN.replace(",", " "),
    CLEAN.replace(",", "\t").replace(".", ","),
    "Towns\n\n" + CLEAN,
    FRAME.to_csv(),
    FRAME.to_csv(index_label=False),
    FRAME.to_csv(index=False, sep=";", decimal=","),
    FRAME.replace("Bad-Ems", 'Ems, "Bad"').to_csv(index=False, quoting=1),
    *(GAPPY.to_csv(index=False, na_rep=mark) for mark in ("", "NA", "?")),
    late("x,town,count,level,y"),
    late(",,,,\n\n\n1,Köln,2,1,inf"),
    late("1,Ko\u0308ln,2.5,1,*"),
    late("<0.1,Köln,2,1,3"),
    late('1,Köln,"1,200",1,3'),
    late("1,Köln,99999999999999999999999,1,3"),
    late("1;Köln;1.234;1;3", FRAME.assign(x=range(ROWS), y=1).to_csv(index=False, sep=";")),
    CLEAN + "Total,,5,5,5\n",
]
IRREGULAR = [
    late("1,Köln,2,1"),
    late("1,Köln,2,1,3,4"),
    late("1,Köln,2,1\n1,Köln,2,1,3,4"),
    late('1,"Köln,2,1,3'),
    late('1,"Köln"x,2,1,3'),
    late('1,"Kö\nln",2,1,3'),
    late(" , , , , "),
    late("  \n1,Köln,2,1,inf"),
    CLEAN + "Source: the town halls\n",
    "sep=,\n" + CLEAN,
    CLEAN.partition("\n")[2],
]


def outcome(path):
    try:
        table = compelled.read_table(path)
    except compelled.CompelledError as error:
        return str(error)
    return str(table), table.to_frame().to_csv()


@pytest.mark.parametrize("number", range(len(REGULAR + IRREGULAR)))
def test_the_short_cut_changes_no_cell_and_no_message(number, tmp_path, monkeypatch):
    path = tmp_path / "table"
    path.write_bytes((REGULAR + IRREGULAR)[number].encode())
    expected = outcome(path)
    monkeypatch.setattr(long_text, "_LONG_TEXT", 0)
    monkeypatch.setattr(long_text, "_OPENING_TEXT", 0)
    if number < len(REGULAR):
        monkeypatch.setattr("compelled._table_files.grid.from_rows", None)
    assert outcome(path) == expected
