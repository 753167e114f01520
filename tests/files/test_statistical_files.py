"""Files of SPSS, Stata and SAS are read with their value labels and missing values, or refused."""

import datetime
import gzip
import os
import random
import struct
import sys
from functools import partial

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from compelled import CompelledError, DataError, FormatError, read_table
from compelled._base.advice import shareable
from compelled._table_files.isolation import isolated
from compelled._tables.table import dataset_of

WRITERS = {
    "sav": pyreadstat.write_sav,
    "packed sav": partial(pyreadstat.write_sav, row_compress=True),
    "zsav": partial(pyreadstat.write_sav, compress=True),
    "dta": pyreadstat.write_dta,
    "old dta": partial(pyreadstat.write_dta, version=10),
    "xpt": pyreadstat.write_xport,
    "old xpt": partial(pyreadstat.write_xport, file_format_version=5),
    "por": pyreadstat.write_por,
}
LABELLED = ["sav", "zsav", "dta", "old dta"]
OFTEN = {1: "never", 2: "rarely", 3: "sometimes", 4: "often", 5: "always"}
PLAIN = {"X": [0.5, None, -2.0, 8.25], "S": ["u", "v", None, "u"]}


@pytest.fixture
def write(tmp_path):
    def write(columns, kind="sav", labels=None, **options):
        options |= {"variable_value_labels": labels} if labels else {}
        WRITERS[kind](pd.DataFrame(columns), str(tmp_path / "table"), **options)
        return tmp_path / "table"

    return write


def cells(table, column="q"):
    return [None if pd.isna(cell) else cell for cell in table.to_frame()[column]]


def doubts(table):
    return dataset_of(table).schema.doubts


@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_is_told_from_its_bytes(write, kind):
    path = write(PLAIN, kind)
    assert {key: cells(read_table(path), key) for key in PLAIN} == PLAIN
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert read_table(path).variables == ("X", "S")


@pytest.mark.parametrize("kind", LABELLED)
def test_value_labels_come_in_the_order_of_their_codes(write, kind):
    table = read_table(write({"q": [4, 1, None, 5, 2]}, kind, {"q": OFTEN}))
    assert cells(table) == ["often", "never", None, "always", "rarely"]
    assert table.to_frame().q.dtype == pd.CategoricalDtype(["never", "rarely", "often", "always"], True)
    assert not doubts(table)


def test_declared_codes_and_ranges_are_missing(write):
    columns = {"q": [1, 2, 9, -1, -8], "s": ["a", "b", "x", "a", "b"]}
    ranges = {"q": [{"lo": -9, "hi": -1}, 9], "s": ["x"]}
    table = read_table(write(columns, labels={"q": OFTEN | {9: "refused"}}, missing_ranges=ranges))
    assert cells(table) == ["never", "rarely", None, None, None]
    assert cells(table, "s") == ["a", "b", None, "a", "b"]
    assert not doubts(table)


def test_the_lettered_missing_values_of_stata_are_missing(write):
    labels = {"q": OFTEN | {"a": "refused"}}
    path = write({"q": [1, "a", 2, "z"]}, "dta", labels, missing_user_values={"q": ["a", "z"]})
    assert (
        cells(read_table(path, na=["refused"])) == cells(read_table(path)) == ["never", None, "rarely", None]
    )


@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        (range(1, 10), {1: "not at all", 9: "extremely"}),
        (range(-10, 11), {-10: "left", 10: "right"}),
        (range(-3, 4), {-3: "left", 0: "centre", 3: "right"}),
        (range(18, 90), {89: "89 or older", 99: "refused"}),
        (range(1, 6), {1: "low", 2: " ", 3: " ", 4: " ", 5: "high"}),
    ],
)
def test_a_column_with_some_labels_stays_numbers(write, codes, labels):
    table = read_table(write({"q": [*codes] * 2}, labels={"q": labels}))
    assert cells(table) == [*codes] * 2
    assert not doubts(table)


@pytest.mark.parametrize("codes", [range(1, 13), range(-2, 3), range(1, 101), range(6, 10), range(-3, 2)])
def test_a_run_of_labelled_codes_raises_no_doubt(write, codes):
    assert not doubts(read_table(write({"q": [*codes] * 3}, labels={"q": {n: f"step {n}" for n in codes}})))


@pytest.mark.parametrize(
    ("codes", "labels", "code", "label"),
    [
        (range(18, 99), {}, 99, "refused"),
        (range(18, 99), {}, 99, "verweigert"),
        (range(18, 60), {}, 999, "sans réponse"),
        (range(40), {}, -1, "trifft nicht zu"),
        (OFTEN, OFTEN, 6, "Don't know"),
        (OFTEN, OFTEN, 0, "Not applicable"),
        (OFTEN, OFTEN, 8, "weiß nicht"),
        (OFTEN, OFTEN, -1, "no consta"),
    ],
)
def test_an_undeclared_missing_code_is_doubted_and_named_by_code_or_label(write, codes, labels, code, label):
    path = write({"q": [code, *codes] * 2}, labels={"q": labels | {code: label}})
    (doubt,) = doubts(read_table(path))
    assert f"na={[label]}" in doubt
    assert label not in shareable(doubt)
    for na in [code], [label], {"q": [label]}, [f"q={code}"]:
        table = read_table(path, na=na)
        assert cells(table) == [None, *(labels.get(n, n) for n in codes)] * 2
        assert not doubts(table)
    assert not doubts(read_table(path, discrete=["q"]))


def test_labels_apply_once_the_code_without_one_is_marked(write):
    path = write({"q": [1, 2, 99]}, labels={"q": OFTEN})
    assert cells(read_table(path, na=[99])) == ["never", "rarely", None]


def test_codes_that_share_a_label_stay_apart(write):
    path = write({"q": [1, 2, 3, 4]}, labels={"q": {1: "low", 2: "mid", 3: "mid", 4: "high"}})
    assert cells(read_table(path)) == ["low", "mid (2)", "mid (3)", "high"]
    assert cells(read_table(path, na=["mid"])) == ["low", None, None, "high"]


def test_labelled_text_gets_its_labels_without_an_order(write):
    path = write({"q": ["m", "f", "x", ""]}, labels={"q": {"m": "male", "f": "female", "x": "refused"}})
    assert cells(read_table(path)) == ["male", "female", "refused", None]
    assert not read_table(path).to_frame().q.cat.ordered
    assert "'refused'" in doubts(read_table(path))[0]
    for mark in "x", "refused":
        assert cells(read_table(path, na=[mark])) == ["male", "female", None, None]


def test_an_option_that_needs_numbers_gets_the_codes(write):
    columns = {"q": [1, 2, 5, 2], "dose": [1, 2, 3, 1]}
    path = write(columns, labels={"q": OFTEN, "dose": {1: "0", 2: "10", 3: "50"}})
    for options in {"continuous": ["q"]}, {"weights": "q"}, {"sampling_weights": "q"}:
        assert cells(read_table(path, **options)) == [1, 2, 5, 2]
    assert cells(read_table(path, continuous=["dose"]), "dose") == [0, 10, 50, 0]
    with pytest.raises(DataError, match="none missing"):
        read_table(path, weights="q", na=["always"])


@pytest.mark.parametrize("kind", ["sav", "dta", "xpt"])
@pytest.mark.parametrize(
    ("day", "part"), [(datetime.date(1970, 1, 2), 0), (datetime.datetime(1970, 1, 2, 6), 0.25)]
)
def test_dates_are_ignored_unless_declared(write, kind, day, part):
    path = write({"q": [day + datetime.timedelta(n) for n in range(3)] + [None], "x": [1, 2, 1, 2]}, kind)
    assert read_table(path).variables == ("x",)
    assert cells(read_table(path, continuous=["q"])) == [1 + part, 2 + part, 3 + part, None]


def test_a_duration_may_exceed_a_day(write):
    path = write({"q": [60.0, 3600.0, 90_000.0]}, variable_format={"q": "TIME8"})
    assert cells(read_table(path)) == [60, 3600, 90_000]


def test_without_the_extra_the_error_says_what_to_install(write, monkeypatch):
    path = write(PLAIN)
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(ImportError, match=r"SPSS files needs the extra compelled\[tables\].*pyreadstat"):
        read_table(path)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_file_that_is_cut_short_is_refused(write, kind):
    path = write({"A": np.arange(200) / 7, "B": np.arange(200) / 3, "C": np.arange(200) / 9}, kind)
    whole = path.read_bytes()
    # Some cuts fall between two records of a transport file, but inside a row.
    for size in 100, 700, len(whole) // 2 + 1, len(whole) - 160:
        path.write_bytes(whole[:size])
        with pytest.raises(FormatError, match="damaged"):
            read_table(path)


def test_value_labels_that_were_cut_off_are_missed(write):
    path = write({"q": [1, 2, 5]}, "old dta", {"q": OFTEN})
    path.write_bytes(path.read_bytes()[:-20])
    assert "lacks the value labels of 'q'" in doubts(read_table(path))[0]


@pytest.mark.parametrize("kind", ["xpt", "por"])
def test_a_wide_file_without_a_count_of_rows_is_read_in_parts(write, monkeypatch, kind):
    monkeypatch.setattr("compelled._table_files.statistical._COLUMNS_AT_ONCE", 1)
    assert {key: cells(read_table(write(PLAIN, kind)), key) for key in PLAIN} == PLAIN


@pytest.mark.parametrize("kind", ["sav", "zsav", "dta", "xpt"])
def test_changed_bytes_give_a_table_or_an_error_of_ours(write, kind):
    path = write(PLAIN, kind)
    whole, generator, refusals = path.read_bytes(), random.Random(0), 0
    for _ in range(20):
        changed = bytearray(whole)
        for _ in range(10):
            changed[generator.randrange(30, len(whole))] = generator.choice([0, 127, 255])
        path.write_bytes(changed)
        try:
            read_table(path)
        except CompelledError:
            refusals += 1
    assert refusals


@pytest.mark.parametrize("kind", ["sav", "packed sav", "zsav"])
@pytest.mark.parametrize("rows", [90_000_000, 1_000_000_000])
def test_a_false_count_of_rows_is_damage(write, kind, rows):
    path = write(PLAIN, kind)
    whole = path.read_bytes()
    path.write_bytes(whole[:80] + struct.pack("<i", rows) + whole[84:])
    with pytest.raises(FormatError, match="damaged"):
        read_table(path)


def test_a_file_may_have_more_cells_than_bytes(write):
    assert read_table(write({"a": [1, 2] * 5000, "b": [3, 4] * 5000}, "zsav")).rows == 10_000


def test_files_of_sas_that_hold_no_single_table_say_so(write):
    path = write(PLAIN, "xpt")
    whole = path.read_bytes()
    for content, message in [
        (whole + whole[240:], "several data sets"),
        (bytes(12) + b"\xc2\xea\x81\x63" + bytes(500), "catalog"),
        (bytes(12) + b"\xc2\xea\x81\x60" + bytes(500), "SAS file is damaged"),
        (b"**COMPRESSED** " * 5, "CPORT"),
    ]:
        path.write_bytes(content)
        with pytest.raises(FormatError, match=message):
            read_table(path)


@pytest.mark.parametrize("forks", {False, sys.platform == "linux"})
def test_a_crash_ends_only_the_process_of_the_reader(monkeypatch, write, forks):
    monkeypatch.setattr("compelled._table_files.isolation._FORKS", forks)
    assert cells(read_table(write(PLAIN)), "X") == PLAIN["X"]
    with pytest.raises(ChildProcessError):
        isolated(partial(os._exit, 1))
