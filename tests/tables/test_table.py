"""A table reads each column as its analyst would, says why, and can be overruled."""

import itertools
import pickle
import pickletools
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import compelled
from compelled import CompelledWarning, DataError, Table, UnknownNodeError
from compelled._tables.table import checked_dataset, dataset_of

ROWS = 600
RANDOM = np.random.default_rng(0)
A, B, NOISE, MORE_NOISE = RANDOM.normal(size=(4, ROWS))
C = A + B + 0.6 * NOISE
G = pd.DataFrame({"a": A, "b": B, "c": C, "d": C + 0.6 * MORE_NOISE})
COIN = RANDOM.choice(["heads", "tails"], ROWS)
DAYS = pd.date_range("2024-01-01", periods=ROWS)
CLUTTER = {
    "serial": (np.arange(ROWS) + 1000, "an identifier"),
    "shuffled": (RANDOM.permutation(ROWS), "an identifier"),
    "code": ([f"P-{row}" for row in range(ROWS)], "an identifier"),
    "patient_id": (RANDOM.integers(10**6, size=ROWS), "an identifier"),
    "household": (np.arange(ROWS) // 3 + 1, "an identifier of groups"),
    "stamp": (DAYS, "a date"),
    "day": (DAYS[np.arange(ROWS) % 90].strftime("%d/%m/%Y"), "a date"),
    "packed": (DAYS.strftime("%Y%m%d").astype(int), "a date"),
    "visit date": (45_000 + np.arange(ROWS) * 7 % 300, "a date"),
    "remarks": ([f"seen at the gate by guard {row}" for row in range(ROWS)], "free text"),
    "blank": (np.nan, "empty"),
    "lists": ([[row] for row in range(ROWS)], "lists or other compound values"),
    "copy": (C, "a copy of 'c'"),
    "inches": (2.54 * A + 7, "a linear function of 'a'"),
    "total": (A + B, "a linear function of 'a' and 'b'"),
}


def kinds(table):
    return table.summary()["kind"].to_dict()


def ignored(table):
    return table.summary().query("kind == 'ignored'")["reason"].to_dict()


def warning_of(data, **options):
    with pytest.warns(CompelledWarning) as caught:
        checked_dataset(Table(data, **options))
    assert len(caught) == 1
    return str(caught[0].message)


def with_gaps(frame, share):
    return frame.mask(np.random.default_rng(1).random(frame.shape) < share)


def test_clutter_is_left_out_with_one_warning_that_names_it_all():
    frame = G.assign(coin=COIN, same=0.0, **{name: cells for name, (cells, _) in CLUTTER.items()})
    table = Table(frame)
    assert table.variables == ("a", "b", "c", "d", "coin", "same")
    assert ignored(table) == {name: reason for name, (_, reason) in CLUTTER.items()}
    message = warning_of(frame)
    assert [name for name in (*CLUTTER, "same") if repr(name) not in message] == []
    with pytest.warns(CompelledWarning, match="Left out"):
        learned = compelled.learn(frame)
    assert set(learned.compelled_edges) == {("a", "c"), ("b", "c"), ("c", "d")}
    assert learned.nodes == table.variables


def test_options_overrule_and_confirm_without_a_warning():
    frame = G.assign(serial=range(ROWS), stamp=DAYS, level=(A > 0) * 1, same="x", extra=A + B)
    options = {"continuous": ["serial", "stamp", "Level"], "discrete": ["same"], "ignore": ["extra"]}
    table = Table(frame.assign(stamp=RANDOM.permutation(DAYS)), **options)
    checked_dataset(table)
    assert [name for name, kind in kinds(table).items() if kind != "continuous"] == ["same", "extra"]
    again = Table(table, discrete=["level"], continuous=["extra"])
    assert (kinds(again)["level"], kinds(again)["extra"], kinds(again)["serial"]) == (
        "discrete",
        "continuous",
        "continuous",
    )


def test_a_table_made_from_another_keeps_its_states():
    table = Table(pd.DataFrame({"x": ["1", "2", "?"] * 5, "y": ["p", "?", "q"] * 5, "z": 0}), na=["NA"])
    assert Table(table, ignore=["z"]).summary()["states"].tolist() == [3, 3, 0]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("patient_id", CLUTTER["patient_id"][0]),
        ("id", np.arange(ROWS) % 12),
        ("ID", A + NOISE**2),
        ("day", CLUTTER["day"][0]),
        ("day", DAYS[np.arange(ROWS) % 4]),
        ("day", 2024_01_01 + np.arange(ROWS) % 7),
    ],
)
def test_an_identifier_or_a_date_is_no_variable_whatever_the_other_columns_hold(heading, cells):
    for others in G, G > 0, G.assign(coin=COIN), G.assign(a=G.a[1:]):
        frame = others.assign(**{heading: cells})
        assert Table(frame).variables == tuple(others)
        assert f"Left out {heading!r}" in warning_of(frame)
        assert Table(frame, discrete=[heading]).variables == tuple(frame)


def test_a_few_codes_or_ratios_are_a_variable_whatever_they_look_like():
    frame = G.assign(
        region_id=np.arange(ROWS) % 4,
        dilution=np.resize(["1:10", "1:20"], ROWS),
        Date=np.resize(["May", "June", "July"], ROWS),
    )
    assert Table(frame).variables == tuple(frame)


def test_measurements_and_answers_are_not_taken_for_clutter():
    income = np.unique(np.exp(10 + A).round())
    answers = np.resize([f"I agree with point number {point}" for point in range(25)], len(income))
    assert (
        ignored(Table(pd.DataFrame({"income": income, "paid": income * 3 % 1000, "answer": answers}))) == {}
    )


@pytest.mark.parametrize("share", [0.05, 0.4])
@pytest.mark.parametrize("width", [4, 30])
def test_a_linear_function_is_found_among_gaps(share, width):
    frame = pd.DataFrame(RANDOM.normal(size=(ROWS, width)))
    frame = frame.assign(total=frame[0] - 2 * frame[1] + frame[3], near=frame[2] + 1e-3 * A)
    assert ignored(Table(with_gaps(frame, share))) == {"total": "a linear function of 0, 1 and 3"}


@pytest.mark.parametrize("shape", [(8, 30), (44, 40), (41, 40), (30, 400)])
def test_few_rows_make_no_column_redundant_but_a_copy_is(shape):
    frame = pd.DataFrame(RANDOM.normal(size=shape))
    assert ignored(Table(frame)) == {}
    assert list(ignored(Table(frame.assign(copy=5 - 3 * frame[7])))) == ["copy"]


def test_a_mean_of_grades_is_redundant_but_a_copy_of_states_is_a_variable():
    items = pd.DataFrame(RANDOM.integers(1, 8, size=(ROWS, 9)))
    frame = pd.concat([items.mean(axis=1).rename("mean"), items, items[0].rename("again")], axis=1)
    assert list(ignored(Table(frame))) == ["mean"]


def test_neither_units_nor_the_order_of_columns_matter():
    frame = G.assign(
        grade=(2 * C).round(), code=np.array([3, 0, 5, 1, 4, 2])[pd.qcut(B + NOISE, 6, False)], two=A > 0
    )
    frame = frame.astype(float)
    expected = kinds(Table(frame))
    assert [expected[name] for name in ("grade", "code", "two")] == ["continuous", "discrete", "discrete"]
    for other in frame * 1e-200, frame * 1e200, frame / 2 + 0.1, frame.iloc[:, ::-1]:
        assert kinds(Table(other)) == expected


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["$52.10", "(2.57)", "-$3", "$1,200.00"], [52.1, -2.57, -3, 1200]),
        (["12%", "0", "7.5 %", "?"], [12, 0, 7.5, np.nan]),
        (["1,5 €", "1.200,25 €", "\u22123 €", "N/A"], [1.5, 1200.25, -3, np.nan]),
        ([1.5, "*", 2, "."], [1.5, np.nan, 2, np.nan]),
        ([f"{kilos} kg" for kilos in range(40, 80)] * 2, [*range(40, 80)] * 2),
    ],
)
def test_numbers_written_as_text_are_numbers(cells, values):
    np.testing.assert_array_equal(Table(pd.DataFrame({"x": cells})).to_frame()["x"], values)


@pytest.mark.parametrize(
    "cells",
    [["$1", "2 €", "$3"], ["50%", "0.5", "1%"], ["1st", "2nd", "3rd"], ["None", "NA", ""], ["0", "1", "0"]],
)
def test_other_text_keeps_its_labels(cells):
    table = Table(pd.DataFrame({"x": cells * 5}))
    assert table.to_frame()["x"].tolist() == cells * 5
    assert dataset_of(table).columns[0].labels == sorted(set(cells))


@pytest.mark.parametrize("code", [-999, 9999, -99.9])
def test_a_code_for_gaps_is_doubted_until_it_is_named(code):
    frame = G.assign(b=np.where(np.arange(ROWS) % 50, B, code)).astype("float32")
    assert f"{code} stands apart from the other values of 'b'" in warning_of(frame)
    for na in [code], {"b": [str(code)]}:
        table = Table(frame, na=na)
        checked_dataset(table)
        assert table.summary()["missing"].tolist() == [0, 12, 0, 0]


def test_zeros_are_doubted_only_far_from_the_other_values():
    untaken = np.arange(ROWS) % 20 == 0
    assert "'pulse'" in warning_of(G.assign(pulse=np.where(untaken, 0, 70 + 9 * NOISE**3 % 30)))
    pulse = np.where(untaken, 0, 70 + 9 * NOISE**3 % 30)
    frame = G.assign(pulse=pulse, again=pulse[::-1], rain=np.where(untaken, 0, np.exp(NOISE)))
    assert "'pulse', 'again' and 'rain'" in warning_of(frame)
    checked_dataset(
        Table(G.assign(rain=np.where(untaken, 0, np.exp(NOISE)), score=(50 + 15 * A).round().clip(0, 99)))
    )


@pytest.mark.parametrize("label", [None, "Total"])
def test_a_last_row_of_totals_is_left_out(label):
    frame = (G + 3).assign(coin=COIN)[["coin", *G]]
    padded = pd.concat([frame, (G + 3).sum().round(1).to_frame().T.assign(coin=label)])
    assert f"last row (row {ROWS})" in warning_of(padded)
    pd.testing.assert_frame_equal(Table(padded).to_frame(), Table(frame).to_frame())


def test_a_summary_counts_states_and_gaps_and_the_text_names_every_column():
    table = Table(with_gaps(G, 0.1).assign(coin=COIN, serial=range(ROWS)))
    summary = table.summary()
    assert list(summary.columns) == ["kind", "reason", "states", "missing"]
    assert summary["states"].tolist() == [0, 0, 0, 0, 2, 0]
    assert summary["missing"][list(G)].tolist() == with_gaps(G, 0.1).isna().sum().tolist()
    assert all(
        words in str(table) for words in ("600 rows", "a, b, c and d", "coin", "serial (an identifier)")
    )


def test_every_library_and_an_array_give_one_table():
    frame = with_gaps(G.assign(coin=COIN, stamp=DAYS), 0.1)[A > 0]
    expected = Table(frame)
    for other in pa.table(frame), pl.from_pandas(frame), frame.convert_dtypes(dtype_backend="pyarrow"):
        pd.testing.assert_frame_equal(Table(other).summary(), expected.summary())
        pd.testing.assert_frame_equal(Table(other).to_frame(), expected.to_frame())
    for array in frame.to_numpy(), np.ma.masked_invalid(frame[list(G)].to_numpy()):
        assert (
            Table(array).summary().to_numpy().tolist()
            == expected.summary()[: array.shape[1]].to_numpy().tolist()
        )


def test_unusual_types_score_as_the_plain_frame_does():
    plain = pd.DataFrame({"p": np.digitize(A, [-1, 1]), "q": (C > 0) * 1})
    coded = pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string()))
    others = [
        pa.table(plain.assign(p=pd.cut(A, [-9, -1, 1, 9]))),
        pl.from_pandas(plain).cast(pl.Int128),
        plain.astype("uint64"),
        plain.astype("uint64") + np.uint64(2**63),
        pd.concat([plain.astype(str), pd.DataFrame({"p": [None], "q": ["0"]})]).astype(coded),
    ]
    expected = compelled.scores.BIC(plain).score([("p", "q")])
    for other in others:
        for data in other, Table(other):
            assert compelled.scores.BIC(data, missing="drop").score([("p", "q")]) == pytest.approx(expected)


def test_a_table_keeps_its_own_copy_but_a_bare_one_is_not_copied():
    cells = G.to_numpy().copy()
    table, before = Table(cells), cells.copy()
    assert np.shares_memory(dataset_of(cells).columns[0].values, cells)
    cells[:] = 0
    shown = table.to_frame()
    shown.iloc[0, 0] = 0
    np.testing.assert_array_equal(table.to_frame(), before)
    with pytest.raises(AttributeError):
        table.rows = 3


def test_a_pickle_names_no_private_module():
    frame = with_gaps(G, 0.1).assign(serial=range(ROWS), n=2, set=np.where(A > 1, "b", ""), e=A * 0 - 999)
    for table in Table(frame, weights="n", experiment="set"), Table.from_covariance(G.cov(), ROWS):
        stored = pickle.dumps(table)
        assert [text for _, text, _ in pickletools.genops(stored) if "compelled." in str(text)[:12]] == []
        pd.testing.assert_frame_equal(pickle.loads(stored).to_frame(), table.to_frame())
        assert str(pickle.loads(stored)) == str(table)


def test_weights_count_as_rows_when_a_column_is_judged():
    counts = pd.DataFrame({"p": [f"kind {kind}" for kind in range(30)], "n": [50] * 29 + [0]})
    table = Table(counts, weights="n")
    assert (table.variables, table.rows, table.summary()["states"]["p"]) == (("p",), 29, 29)


def test_experiments_say_which_rows_set_each_variable():
    labels = np.resize(np.array(["", "a", None, "B + c", "drug", "control"], object), ROWS)
    table = Table(G.assign(done=labels), experiment="done", targets={"drug": ["a", "d"], "control": []})
    assert table.variables == tuple(G)
    first = {name: np.flatnonzero(rows[:6]).tolist() for name, rows in dataset_of(table).set_rows.items()}
    assert first == {"a": [1, 4], "b": [3], "c": [3], "d": [4]}


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"discrete": ["coim"]}, UnknownNodeError, "no column 'coim'.*Did you mean 'coin'"),
        ({"discrete": ["a"], "ignore": ["a"]}, DataError, "'a' is in both discrete and ignore"),
        ({"continuous": ["coin"]}, DataError, "'(heads|tails)' in the column 'coin' is not a number"),
        ({"ignore": [*G, "coin"]}, DataError, "no usable column"),
        ({"ignore": "a"}, TypeError, r"Write \['a'\]"),
        ({"weights": "a"}, DataError, "none negative"),
        ({"experiment": "coin"}, DataError, "'heads' and 'tails', which name no column.*targets"),
        ({"experiment": "coin", "targets": {"heads": ["z"]}}, DataError, "'heads' include 'z'"),
        ({"targets": {"heads": ["a"]}}, DataError, "name that in experiment"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(options, error, message):
    with pytest.raises(error, match=message):
        Table(G.assign(coin=COIN), **options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.DataFrame({"serial": range(ROWS), "blank": None}), r"no usable column.*'blank' \(empty\)"),
        (G[:2], "only 2 rows"),
        (G.cov(), "from_covariance"),
        (G.assign(b=np.where(np.arange(ROWS) == 5, np.inf, B)), "row 5.*'b' has an infinite"),
        (A, "shape is .600,"),
    ],
)
def test_a_table_that_cannot_be_learned_from_says_why(data, message):
    with pytest.raises(DataError, match=message):
        compelled.learn(data)


def test_a_covariance_takes_its_names_from_a_frame_and_drops_a_redundant_variable():
    assert Table.from_covariance(G.cov().to_numpy(), ROWS).variables == (0, 1, 2, 3)
    table = Table.from_covariance(G.assign(total=A + B).cov().iloc[::-1], ROWS)
    assert ignored(table) == {"total": "a linear function of 'a' and 'b'"}
    np.testing.assert_allclose(table.to_frame(), G.cov())


@pytest.mark.parametrize(
    ("matrix", "rows", "message"),
    [
        ([[1, 0.5]], 50, "square"),
        ([[1, 0.5], [0.4, 1]], 50, "not symmetric"),
        ([[1, 2], [2, 1]], 50, "beyond 1"),
        ([[1, 0], [0, 0]], 50, "variance of 1"),
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], 50, "not positive semidefinite"),
        ([[1, 0], [0, 1]], 1, "rows"),
    ],
)
def test_an_impossible_covariance_is_refused(matrix, rows, message):
    with pytest.raises(DataError, match=message):
        Table.from_covariance(matrix, rows)


def test_any_small_table_gives_a_reading_or_a_data_error():
    pools = [
        [0, 1, 2.5, -999, None, 1e308, -1e308],
        ["a", "?", "", "1", "1,000", "2.5", None, "Total"],
        [True, False, None, 1, "x", pd.Timestamp(0)],
        [pd.Timedelta(days=1), pd.Timedelta(0), None],
    ]
    random, read = np.random.default_rng(2), 0
    for _ in range(300):
        rows, chosen = random.integers(1, 15), random.integers(len(pools), size=random.integers(1, 5))
        cells = [
            [pools[i][k] for k in random.integers(random.integers(len(pools[i])) + 1, size=rows)]
            for i in chosen
        ]
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                table = Table(pd.DataFrame(dict(enumerate(cells))))
            except DataError:
                continue
        assert table.to_frame().shape == (table.rows, len(table.variables))
        read += 1
    assert read > 200


@pytest.mark.parametrize("tick", ["x", "yes", "1", 1.0, True])
@pytest.mark.parametrize("as_file", [False, True])
def test_the_blanks_of_a_checkbox_are_in_doubt_until_it_is_declared(tmp_path, tick, as_file):
    data = G.assign(box=[tick if value > 0 else None for value in G.d + A[::-1]])
    ticked = data["box"].notna().tolist()
    if as_file:
        data.to_csv(data := tmp_path / "survey.csv", index=False)
    with pytest.warns(CompelledWarning, match=r"blanks in 'box'.*second state.*discrete=\['box'\]"):
        assert compelled.learn(data).markov_blanket("box") == set()
    table = Table(data, discrete=["box"])
    for each in (table, Table(table), Table(Table(data), discrete=["box"])):
        assert each.summary().loc["box", ["states", "missing"]].tolist() == [2, 0]
        assert (each.to_frame()["box"] != "").tolist() == ticked
    assert compelled.learn(table).markov_blanket("box") == {"d"}


def test_gaps_among_two_declared_states_stay_gaps():
    table = Table(G.assign(coin=[None, *COIN[1:]]), discrete=["coin"])
    assert table.summary().loc["coin", ["states", "missing"]].tolist() == [2, 1]


@pytest.mark.parametrize("cells", [G.c, COIN])
def test_a_variable_that_is_blank_wherever_it_was_set_is_refused(cells):
    is_set = np.arange(ROWS) % 3 == 0
    frame = G.assign(c=cells, done=np.where(is_set, "c", ""))
    with pytest.raises(DataError, match="'c' has no value in any of the 200 rows that set it"):
        Table(frame.assign(c=frame.c.mask(is_set)), experiment="done")
    assert Table(frame.assign(c=frame.c.mask(MORE_NOISE > 0)), experiment="done").rows == ROWS


def test_a_nine_beside_a_scale_is_doubted():
    scale = np.clip(np.rint(C + 3), 1, 5)
    assert "9 stands apart from the other values of 'c'" in warning_of(
        G.assign(c=np.where(A > 1.6, 9, scale))
    )
    checked_dataset(Table(G.assign(c=np.clip(np.rint(2 * C + 5), 1, 9))))


def test_numbers_in_two_units_are_doubted():
    shares = np.random.default_rng(0).integers(30, 70, ROWS)
    cells = [f"{share}%" if row % 2 else str(share / 100) for row, share in enumerate(shares)]
    assert "'share' is read as categorical, since its numbers" in warning_of(G.assign(share=cells))
    checked_dataset(Table(G.assign(share=cells), discrete=["share"]))


def test_a_column_may_be_named_none():
    frame = G.set_axis(pd.Index([None, "b", "c", "d"], object), axis="columns")
    assert Table(frame).variables == tuple(Table(frame).to_frame().columns) == (None, "b", "c", "d")
    assert set(compelled.learn(frame).compelled_edges) == {(None, "c"), ("b", "c"), ("c", "d")}


@pytest.mark.parametrize("heading", ["cost", "R and D", "an identifier; a linear function"])
def test_a_heading_changes_no_finding(heading):
    frame = G.rename(columns={"a": heading}).assign(twice=2 * A, total=B + C)
    fit = compelled.check_fit(compelled.Dag(itertools.combinations(frame, 2)), frame).to_frame()
    assert fit["columns"].tolist() == [(heading, "twice"), ("total",)]
