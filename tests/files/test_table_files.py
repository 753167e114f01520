"""A table reads as its clean form does, or is refused with the option that settles it."""

import gzip
import zipfile

import pandas as pd
import pytest

from compelled import CompelledWarning, FormatError, LimitError
from compelled._files.tables.reading import TableOptions, read_table

CLEAN = "town,size,depth\nKöln,1,0.5\nNone,2,1234.25\nKöln,3,-2\n"
VALUES = {"town": ["Köln", "None", "Köln"], "size": [1, 2, 3], "depth": [0.5, 1234.25, -2.0]}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table"
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        frame = read_table(path, TableOptions(**options))
        return {name: [None if pd.isna(cell) else cell for cell in frame[name]] for name in frame}

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("ö", "o\u0308", 1).replace("3", "\uff13"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        CLEAN.replace("1234.25", '"1,234.25"').replace("-", "\u2212"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",,\n"),
        "Survey of towns\n\n" + CLEAN,
        "Survey of towns,,\n,,\n" + CLEAN,
        "# towns, surveyed\n" + CLEAN,
        "sep=,\n" + CLEAN,
        CLEAN.replace("None", "town,size,depth\nNone"),
        '"","town","size","depth"\n"1","Köln",1,0.5\n"2","None",2,1234.25\n"3","Köln",3,-2\n',
        '"town" "size" "depth"\n"1" "Köln" 1 0.5\n"2" "None" 2 1234.25\n"3" "Köln" 3 -2\n',
    ],
)
def test_exports_equal_the_clean_table(read, content):
    assert read(content) == VALUES


def test_parquet_and_workbooks_equal_the_clean_table(read, tmp_path):
    frame = pd.DataFrame(VALUES, index=[7, 5, 9])
    frame.to_parquet(tmp_path / "table")
    assert read(None) == VALUES
    frame.to_excel(tmp_path / "t.xlsx", startrow=2, startcol=1)
    assert read((tmp_path / "t.xlsx").read_bytes()) == VALUES


def test_several_sheets_need_a_choice(read, tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.DataFrame({"note": ["x"]}).to_excel(book, sheet_name="Notes", index=False)
        pd.DataFrame(VALUES).to_excel(book, sheet_name="Data", index=False)
    content = (tmp_path / "t.xlsx").read_bytes()
    with pytest.raises(FormatError, match=r"--sheet.*'Notes', 'Data'"):
        read(content)
    assert read(content, sheet="Data") == VALUES


def test_one_far_cell_does_not_allocate_a_whole_sheet(read, tmp_path):
    pd.DataFrame(VALUES).to_excel(tmp_path / "t.xlsx", index=False)
    with zipfile.ZipFile(tmp_path / "t.xlsx") as near, zipfile.ZipFile(tmp_path / "table", "w") as far:
        for part in near.namelist():
            far.writestr(part, near.read(part).replace(b'r="C4"', b'r="XFD1048576"'))
    with pytest.raises(LimitError, match="cells"):
        read(None)


def test_damaged_metadata_is_a_format_error(read):
    content = pd.DataFrame(VALUES).to_parquet()
    with pytest.raises(FormatError, match="damaged"):
        read(content.replace(b"depth", b"dep\xadh"))


def test_empty_cells_and_na_are_missing_unless_an_option_says_otherwise(read):
    text = "a,b\nNone,1\nNA,2\n,3\n"
    assert read(text)["a"] == ["None", None, None]
    assert read(text, missing=["None"])["a"] == [None, "NA", None]


def test_codes_that_differ_in_leading_zeros_stay_apart(read):
    assert read("a,b\n007,01\n7,02\n") == {"a": ["007", "7"], "b": [1, 2]}


@pytest.mark.parametrize(
    ("text", "message", "options", "column"),
    [
        ("a;b\n1.234;x\n2.500;y\n", "line 2.*--decimal", {"decimal": ","}, [1234, 2500]),
        ("a\tb\n1,234\tx\n2,500\ty\n", "line 2.*--decimal", {"decimal": ","}, [1.234, 2.5]),
        ("a,b\n1,x\n?,y\n2,x\n", "line 3.*--na '\\?'", {"missing": ["?"]}, [1, None, 2]),
        ("a,b\nu,x\n#N/A,y\n", "line 3.*--na", {"missing": ["NA"]}, ["u", "#N/A"]),
        ("a,b\na,x\nu,b\n", "line 1.*--header-line 1", {"header_line": 1}, ["a", "u"]),
        ("Towns, 2020\na,b\n" + "u,v\n" * 20, "--header-line", {"header_line": 2}, ["u"] * 20),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(read, text, message, options, column):
    with pytest.raises(FormatError, match=message):
        read(text)
    assert read(text, **options)["a"] == column


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n", "no rows"),
        ("a,a\n1,2\n", "2 columns are named 'a'"),
        ("a,,c\n1,2,3\n", "column 2 has no name"),
        ("a,b,c\n1,2,3\n1,2\n1,2,3\n", "line 3: expected 3 cells"),
        ("a,b\n1,2\n1,2,3\n", "line 3: expected 2 cells"),
        ("0.5,1.5\n0.25,2.5\n", "looks like data"),
        ("a,b\nx,1\ny,2\nTotal,3\n", "line 4.*summary"),
        ("a,b\n" + "".join(f"{n}.5,x\n" for n in range(30)) + "<0.1,x\n", "line 32: '<0.1'.*not a number"),
        (b"PK\x03\x04\0\0", "workbook"),
        (b"PAR1\0\0\0\0PAR1", "damaged"),
    ],
)
def test_broken_tables_are_refused(read, content, message):
    with pytest.raises(FormatError, match=message):
        read(content)


@pytest.mark.parametrize("text", ["a,b\nyes,1\nYes,2\n", "a,b\nyes,1\n?,2\n", "a,b\n1,x\n2,x\nabout 1,y\n"])
def test_doubtful_states_are_not_silent(read, text):
    with pytest.warns(CompelledWarning, match="column 'a'"):
        read(text)


def test_a_named_index_in_parquet_is_a_column(tmp_path, read):
    pd.DataFrame({"p": ["a", "b"], "q": ["x", "y"]}).set_index("p").to_parquet(tmp_path / "table")
    assert read(None) == {"p": ["a", "b"], "q": ["x", "y"]}
