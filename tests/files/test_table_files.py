"""A table reads as its clean form does, or is refused with the option that settles it."""

import datetime
import gzip
import zipfile

import openpyxl
import pandas as pd
import pyarrow
import pytest

from compelled import CompelledWarning, DataError, FormatError, LimitError, read_table
from compelled._table_files.reading import read_file
from compelled._tables.table import checked_dataset

CLEAN = "town,size,depth\nKöln,1,0.5\nNone,2,1234.25\nKöln,3,-2\n"
VALUES = {"town": ["Köln", "None", "Köln"], "size": [1, 2, 3], "depth": [0.5, 1234.25, -2.0]}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table"
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        read.table = read_table(path, **options)
        frame = read.table.to_frame()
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
        "Survey of towns,2020,Page 1\n" + CLEAN,
        "Survey of towns,all districts,final\n\n" + CLEAN,
        "Survey,Survey,Survey\nMade on:,3 May\n" + CLEAN,
        CLEAN.replace("town,size,depth", "'town','size','depth'"),
        CLEAN.replace("depth\n", "depth\n(name),(class),m\n"),
        CLEAN.replace("depth\n", "depth\n,,m\n"),
        "```csv\n" + CLEAN + "```\n",
        CLEAN + "\nSource: the town halls\n",
        CLEAN + "Total,6,1232.75\n",
        CLEAN.replace("0.5", "$0.50").replace("1234.25", '"$1,234.25"').replace("-2", "($2.00)"),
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
    assert read((tmp_path / "t.xlsx").read_bytes()) == VALUES
    with pd.ExcelWriter(tmp_path / "t.xlsx", mode="a") as book:
        pd.DataFrame(VALUES)[:1].to_excel(book, sheet_name="Pilot", index=False)
    content = (tmp_path / "t.xlsx").read_bytes()
    with pytest.raises(FormatError, match=r"sheet='Data'.*'Data', 'Pilot'"):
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
    assert read(text, na=["None"])["a"] == [None, "NA", None]


def test_codes_that_differ_in_leading_zeros_stay_apart(read):
    assert read("a,b\n007,01\n7,02\n") == {"a": ["007", "7"], "b": [1, 2]}


@pytest.mark.parametrize(
    ("text", "message", "options", "column"),
    [
        ("a;b\n1.234;x\n2.500;y\n", "line 2.*decimal=','", {"decimal": ","}, [1234, 2500]),
        ("a\tb\n1,234\tx\n2,500\ty\n", "line 2.*decimal=','", {"decimal": ","}, [1.234, 2.5]),
        ("a,b\ninf,x\n1,y\n2,y\n", "table, line 2.*'a'.*na=", {"na": ["inf"]}, [None, 1, 2]),
        ("a,b\na,x\nu,b\n", "line 1.*header_line=1", {"header_line": 1}, ["a", "u"]),
        ("Towns,surveyed\na,b\n" + "u,v\n" * 20, "header_line", {"header_line": 2}, ["u"] * 20),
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
        ("3\na b c\n1\n.5 1\n.2 .3\n", "line 5: expected 3 covariances"),
        ("a b c\n1\n.5 1\n.2 .3 1\n", "from_covariance"),
        (b"PK\x03\x04\0\0", "workbook"),
        (b"PAR1\0\0\0\0PAR1", "damaged"),
    ],
)
def test_broken_tables_are_refused(read, content, message):
    with pytest.raises(FormatError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        (["yes", "Yes", "no"], "'yes' and 'Yes' in the column 'a' .line 3"),
        (["yes", "N/A", "no"], "na=..N/A"),
        (["1", "2", "about 1"], "'about 1' in the column 'a' .line 4"),
        ([f"{n}.5" for n in range(30)] + ["<0.1"], "'<0.1' in the column 'a' .line 32.*read as missing"),
    ],
)
def test_doubtful_cells_are_not_silent(read, cells, doubt):
    read("a,b\n" + "".join(f"{cell},{'xy'[row % 2]}\n" for row, cell in enumerate(cells)))
    with pytest.warns(CompelledWarning, match=doubt):
        checked_dataset(read.table)


@pytest.mark.parametrize("mark", ["*", "?", ".", "N/A", "#N/A"])
def test_a_mark_among_numbers_is_missing_and_the_summary_says_so(read, mark):
    assert read(f"a,b\n1,x\n{mark},y\n2,{mark}\n") == {"a": [1, None, 2], "b": ["x", "y", None]}
    assert f"{mark!r} read as missing: a and b" in str(read.table)
    assert read(None, na=["NA"])["a"] == ["1", mark, "2"]


def test_a_mark_is_matched_by_value(read):
    frame = pd.DataFrame({"a": [1.5, -999.0, 2.5], "b": [-999, 1, 2]})
    for content in frame.to_csv(index=False), frame.to_parquet():
        for mark in "-999", -999, "-999.00":
            assert read(content, na=[mark]) == {"a": [1.5, None, 2.5], "b": [None, 1, 2]}
        assert read(content, na=["b=-999"]) == read(content, na={"b": [-999]})
        with pytest.warns(CompelledWarning, match="matches no cell: -99"):
            assert read(content, na=[-99])["a"] == [1.5, -999, 2.5]


@pytest.mark.parametrize(
    "text",
    [
        "50\np q r\n2\n .5 1\n-.25 0 1.0",
        "/covariance\n50\np\tq\tr\n2\n0.5\t1\n-0.25\t0\t1\n",
        "50;;\np;q;r\n2;;\n0,5;1;\n-0,25;0;1\n",
        "50\n,p,q,r\np,2,0.5,-0.25\nq,0.5,1,0\nr,-0.25,0,1\n",
    ],
)
def test_a_covariance_file_is_its_matrix(read, text):
    assert read(text) == {"p": [2, 0.5, -0.25], "q": [0.5, 1, 0], "r": [-0.25, 0, 1]}
    assert read.table.rows == 50
    assert read(text, ignore=["q"]) == {"p": [2, -0.25], "r": [-0.25, 1]}


@pytest.mark.parametrize("index", [False, True])
def test_a_square_covariance_without_its_rows_is_not_read_as_rows(read, index):
    matrix = pd.DataFrame([[2, 0.5, 0.1], [0.5, 1, 0], [0.1, 0, 1]], list("pqr"), list("pqr"))
    with pytest.raises(DataError, match="from_covariance"):
        read(matrix.to_csv(index=index))


def test_a_cell_that_is_only_formatted_does_not_widen_a_sheet(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [("a", "b"), ("x", 1), ("y", 2)]:
        book.active.append(row)
    book.active["XFD1"].number_format = book.active["A1000000"].number_format = "0.00"
    book.save(tmp_path / "table")
    assert read(None) == {"a": ["x", "y"], "b": [1, 2]}
    book.active["GA1000000"] = 1
    book.save(tmp_path / "table")
    with pytest.raises(LimitError, match="stray cell GA1000000"):
        read(None)


def test_parquet_keeps_its_text_coded(read, tmp_path):
    kind = pd.ArrowDtype(pyarrow.dictionary(pyarrow.int32(), pyarrow.string()))
    frame = pd.DataFrame({"a": pd.array(["x", None, "y"], kind), "b": ["u", "NA", "u"]})
    assert read(frame.to_parquet()) == {"a": ["x", None, "y"], "b": ["u", "NA", "u"]}
    assert all(map(pyarrow.types.is_dictionary, read_file(tmp_path / "table").content.schema.types))


@pytest.mark.parametrize("delimiter", [",", " "])
def test_too_many_cells_are_refused_before_they_are_split(read, monkeypatch, delimiter):
    monkeypatch.setattr("compelled._files.limits.TABLE_CELLS", 1000)
    monkeypatch.setattr("compelled._files.delimited.split", None)
    with pytest.raises(LimitError, match="400 rows and 3 columns"):
        read(("a,b,c\n" + "1,2,3\n" * 400).replace(",", delimiter))


def test_a_named_index_in_parquet_is_a_column(tmp_path, read):
    pd.DataFrame({"p": ["a", "b"], "q": ["x", "y"]}).set_index("p").to_parquet(tmp_path / "table")
    assert read(None) == {"p": ["a", "b"], "q": ["x", "y"]}


def workbook(rows, path, merged=(), **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for block in merged:
        book.active.merge_cells(block)
    for address, value in cells.items():
        book.active[address] = value
    book.create_sheet("Other").append(["note"])
    book.save(path / "table")


@pytest.mark.parametrize("stray", ["CL1048576", "H1048576", "XFD900"])
def test_a_stray_cell_is_named(read, tmp_path, stray):
    workbook([("a", "b"), *[("x", 1)] * 1000], tmp_path, **{stray: "oops"})
    with pytest.raises(LimitError, match=f"sheet 'Sheet'.*stray cell {stray},"):
        read(None)
    with pytest.raises(FormatError, match="no rows"):
        read(None, sheet="Other")


@pytest.mark.parametrize("margin", [0, 1])
def test_merged_blocks_are_filled_down_and_that_is_said(read, tmp_path, margin):
    groups = ["north"] * 10 + ["south"] * 10 + [None] * 2
    rows = [("Survey",), (), ("site", "x", "y"), *((g, n % 3, n % 2) for n, g in enumerate(groups))]
    blocks = ["B1:D2", "B4:B13", "B14:B23"] if margin else ["A1:C2", "A4:A13", "A14:A23"]
    workbook([(None,) * margin + row for row in rows], tmp_path, blocks)
    assert read(None)["site"] == groups
    with pytest.warns(CompelledWarning, match="Merged cells in 'site' are filled down"):
        checked_dataset(read.table)


def test_a_heading_merged_over_the_units_is_no_data(read, tmp_path):
    rows = [("site", "x", "y"), (None, "(kg)", "(cm)"), *(("ab"[n % 2], n / 2, n % 4) for n in range(8))]
    workbook(rows, tmp_path, ["A1:A2"])
    assert read(None)["site"] == list("abababab")
    assert "Merged" not in str(read.table)


def test_durations_in_a_sheet_are_seconds(read, tmp_path):
    seconds = [30.5, 3600, 100_000, *range(50, 3000, 97)]
    rows = [(datetime.timedelta(seconds=s), datetime.time(1, n, 5), n % 2) for n, s in enumerate(seconds)]
    workbook([("took", "clock", "x"), *rows, (datetime.time(0, 2), None, 1)], tmp_path)
    assert read(None)["took"] == [*seconds, 120]
    assert "In seconds: took" in str(read.table)
    assert read.table.variables == ("took", "x")
    assert read(None, continuous=["clock"])["clock"][:2] == [3605, 3665]


@pytest.mark.parametrize("heading", ["rownames", "Unnamed: 0"])
@pytest.mark.parametrize("repeats", [2, 40_000])
def test_an_option_may_name_the_row_names(read, heading, repeats):
    text = f"{heading},a,b\n" + "".join(f"{1900 + n},{n % 2},{n % 3}\n" for n in range(2 * repeats))
    assert list(read(text)) == list(read(text, ignore=[heading])) == ["a", "b"]
    assert read(text, continuous=[heading])[heading][:2] == [1900, 1901]


@pytest.mark.parametrize("row", [0, 15_000, 29_999])
@pytest.mark.parametrize("code", ["07", '"007"', " 07"])
def test_one_padded_code_counts_wherever_it_stands(read, row, code):
    codes = [str(n % 60) for n in range(30_000)]
    codes[row] = code
    found = read("a,b,c\n" + "".join(f"{code},{n % 70},some filler\n" for n, code in enumerate(codes)))
    assert found["a"] == [code.strip(' "') for code in codes]
    assert found["b"][7] == 7
