"""Counts in memory: arrays, and the frames of pandas, polars and Arrow."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from reading.samples import COUNTS, CUBE, FLAT, FRAME, LONG, MARGINS, PAINS, SUBJECTS, TABLE, same

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.astype(float),
        FRAME.astype("Int64"),
        FRAME.reset_index(),
        FRAME.stack(),
        FRAME.to_dict(),
        MARGINS,
        MARGINS.rename(index={"All": "Total"}, columns={"All": "Sum"}),
        LONG,
        LONG.astype(str),
        LONG.set_index("Dose"),
        LONG.set_axis(list("abcdefghi")),
        pl.DataFrame(LONG.to_dict("list")),
        pl.LazyFrame(SUBJECTS.to_dict("list")),
        pl.DataFrame(FRAME.reset_index().to_dict("list")),
        pa.table(LONG.to_dict("list")),
        pa.record_batch(SUBJECTS.to_dict("list")),
        LONG.rename(columns={"Freq": "size"}),
        SUBJECTS,
        SUBJECTS.value_counts(),
        SUBJECTS.sample(frac=1, random_state=0),
    ],
)
def test_pandas_forms(data):
    same(ct.as_table(data), TABLE)


def test_pandas_three_way_margins():
    long = FLAT.stack().rename("n").reset_index()
    for rows, columns in [
        ([long.Site, long.Group], long.Outcome),
        (long.Site, [long.Group, long.Outcome]),
    ]:
        same(ct.as_table(pd.crosstab(rows, columns, long.n, aggfunc="sum", margins=True)), CUBE)


def test_order_of_levels():
    frame = pd.DataFrame(
        {
            "size": pd.Categorical(["big", "small", "big"], ["small", "medium", "big"]),
            "dose": [10, 9, 10],
            "name of site": ["z", "a", "m"],
        }
    )
    table = ct.as_table(frame, factors=list(frame))
    assert table.levels == (("small", "medium", "big"), (9, 10), ("z", "a", "m"))


def test_totals_without_labels_are_never_silently_data():
    bare = MARGINS.to_numpy()
    with pytest.warns(ct.TableWarning, match="totals=True"):
        ct.as_table(bare)
    assert ct.as_table(bare, totals=True).counts.tolist() == bare[:-1, :-1].tolist()
    assert ct.as_table(bare, totals=False).shape == (4, 4)


@pytest.mark.parametrize(
    "data, words",
    [
        ([[1, -2], [3, 4]], "-2 at A = 1, B = 2 is negative"),
        ([[1, 2.5], [3, 4]], "2.5"),
        ([[1, None], [3, 4]], "missing"),
        ([[1, "x"], [3, 4]], "'x'"),
        ([[1, 2], [3]], "shape"),
        ([[10**12, 1], [1, 1]], "10\\^12"),
        (np.ones((1001, 1000)), "10\\^6"),
        ("table.csv", "read_table"),
        (FRAME.astype(object).replace(7, "<5"), "<5"),
        (MARGINS.replace(19, 20), "20"),
        (pd.DataFrame({"x": [0, 1] * 10, "y": [1, 1, 0, 0] * 5}), "factors="),
        (pd.DataFrame({"Children": [0, 1, 2], "a": [5, 2, 7], "b": [1, 9, 3]}), "Children"),
        (SUBJECTS.assign(id=list(map(str, range(54)))), "'id'"),
    ],
)
def test_bad_data_in_memory(data, words):
    with pytest.raises(ct.TableError, match=words):
        ct.as_table(data)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_of_codes_is_not_taken_for_counts(make):
    frame = make({"x": [0, 1, 1] * 4, "y": [1, 1, 0] * 4})
    assert ct.as_table(frame, factors=["x", "y"]).counts.tolist() == [[0, 4], [4, 4]]
    with pytest.raises(ct.TableError, match='layout="subjects" gives 2 x 2, n = 12'):
        ct.as_table(frame)


@pytest.mark.parametrize(
    "columns",
    [
        dict(zip(PAINS, zip(*COUNTS))),
        {"a": [12, 8, 4], "b": [5, 7, 6], "c": [0, 3, 9]},
        {"Yes": [10, 20], "No": [1, 8]},
    ],
)
def test_a_frame_of_counts_needs_no_row_labels(columns):
    frame = pd.DataFrame(columns)
    assert ct.as_table(frame).counts.tolist() == frame.values.tolist()


@pytest.mark.parametrize("codes", [[3, 1, 2], [100, 50, 10], [7, 31, 12]])
def test_a_first_column_unlike_the_others_is_doubted(codes):
    with pytest.warns(ct.TableWarning, match="'Site' could be labels"):
        ct.as_table(pd.DataFrame({"Site": codes, "Yes": [5, 7, 6], "No": [0, 3, 9]}))


def test_a_series_is_sorted_by_its_numbers():
    assert ct.as_table(pd.Series([3, 4], [10, 5])) == ct.Table([4, 3], levels=[[5, 10]])


@pytest.mark.parametrize(
    "text", ["Arm,Yes,%,No,%\na,3,30,7,70", "Arm,As,Yes,No\na,n,3,7\na,%,30,70"]
)
def test_percentages_are_left_out_of_a_frame(text):
    assert ct.as_table(pd.read_csv(io.StringIO(text))).counts.ravel().tolist() == [3, 7]


def test_a_lone_blank_label_is_not_filled_in_silence():
    frame = pd.DataFrame({"Sex": ["m", "f", None], "Ill": ["y", "y", "n"], "Freq": [3, 3, 2]})
    with pytest.warns(ct.TableWarning, match="blank in 'Sex'"):
        ct.as_table(frame)


def test_polars_needs_no_pyarrow(monkeypatch):
    def refuse(_):
        raise ModuleNotFoundError("pyarrow")

    monkeypatch.setattr(pl.DataFrame, "to_pandas", refuse)
    same(ct.as_table(pl.DataFrame(LONG.to_dict("list"))), TABLE)


def test_a_polars_frame_or_series_without_names_is_bare_counts():
    assert ct.as_table(pl.DataFrame(np.array(COUNTS))) == ct.Table(COUNTS)
    assert ct.as_table(pl.Series([3, 4, 5])) == ct.Table([3, 4, 5])


GRADES = ["low", "mid", "high"]
GRADED = pd.DataFrame(
    {
        "Dose": pd.Categorical(["high", "low", "mid", "low", "high", "mid"], GRADES, ordered=True),
        "Ill": pd.Categorical(["yes", "no", "no", "no", "yes", "yes"]),
    }
)
CROSSED = pd.crosstab(GRADED.Dose, GRADED.Ill)


@pytest.mark.parametrize(
    "data",
    [
        GRADED,
        CROSSED,
        CROSSED.T,
        CROSSED.reset_index(),
        GRADED.value_counts(),
        GRADED.value_counts().reset_index(),
        pa.Table.from_pandas(GRADED),
        pl.DataFrame(GRADED.to_dict("list"), schema={"Dose": pl.Enum(GRADES), "Ill": pl.String}),
    ],
)
def test_an_ordered_categorical_keeps_its_order(data):
    table = ct.as_table(data)
    assert table.ordered == ("Dose",)
    assert table.margin("Dose").levels == (tuple(GRADES),)


def test_a_shuffled_crosstab_has_no_order():
    assert ct.as_table(CROSSED.iloc[[1, 0, 2]]).ordered == ()


def test_an_order_outlasts_margins_empty_levels_and_new_names():
    table = ct.as_table(GRADED, levels={"Ill": ["no", "unsure", "yes"]})
    assert table.ordered == table.drop_empty()[0].ordered == ("Dose", "Ill")
    assert table.margin("Dose").ordered == ("Dose",)
    assert ct.as_table(ct.as_table(GRADED), factors=["Grade", "Sick"]).ordered == ("Grade",)


def test_a_table_is_tested_for_a_trend_as_its_frame_is():
    frame = CROSSED.rename_axis(index=None, columns=None)
    direct, converted = (ct.analyze(x).to_dict()["trend_test"] for x in (frame, ct.as_table(frame)))
    assert direct == converted and direct["pvalue"] < 1
