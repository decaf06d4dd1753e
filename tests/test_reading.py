"""Tables as people keep them must give the same counts as a clean file, or a clear error."""

import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")

COUNTS = [[12, 5, 0], [8, 7, 3], [4, 6, 9]]
DOSES, PAINS = ("Placebo", "Low dose", "High dose"), ("None", "Mild", "Severe")
TABLE = ct.Table(COUNTS, ["Dose", "Pain"], [DOSES, PAINS])
FRAME = TABLE.to_frame()
LONG = FRAME.stack().rename("Freq").reset_index()
SUBJECTS = LONG.loc[LONG.index.repeat(LONG.Freq), ["Dose", "Pain"]].reset_index(drop=True)
CLEAN = "Dose,None,Mild,Severe\nPlacebo,12,5,0\nLow dose,8,7,3\nHigh dose,4,6,9\n"
WITH_TOTALS = ",None,Mild,Severe,Total\nPlacebo,12,5,0,17\nLow dose,8,7,3,18\nHigh dose,4,6,9,19\n"
WITH_TOTALS += "Total,24,18,12,54\n"
MARGINS = pd.crosstab(SUBJECTS.Dose, SUBJECTS.Pain, margins=True)

CUBE = ct.Table(
    [[[7, 3, 1], [2, 5, 4]], [[6, 0, 2], [3, 4, 6]]],
    ["Site", "Group", "Outcome"],
    [["North", "South"], ["Treated", "Control"], ["Better", "Same", "Worse"]],
)
FLAT = CUBE.to_frame()


def same(table, want):
    """The same counts under the same labels, in whatever order."""
    assert [set(map(str, x)) for x in table.levels] == [set(map(str, x)) for x in want.levels]
    order = [
        [list(map(str, a)).index(str(x)) for x in b] for a, b in zip(table.levels, want.levels)
    ]
    assert table.counts[np.ix_(*order)].tolist() == want.counts.tolist()


TWO_WAY = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";").replace("\n", "\r\n"),
    "hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "stray spaces": CLEAN.replace(",", " ,  ").replace("Low ", "Low\xa0"),
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "title and notes": f"Table 2: pain, by dose\nAll patients\n\n{CLEAN}\nSource: the trial, 2019\n* p < .05",
    "note in a padded row": CLEAN + "Data from the trial,,,\n",
    "spanner": ",Pain,,\n" + CLEAN,
    "decimals": FRAME.astype(float).to_csv(),
    "decimal commas": FRAME.astype(float).to_csv(sep=";", decimal=","),
    "percentages": CLEAN.replace("12", "12 (70.6%)").replace(",7,", ",7(39),"),
    "percent columns": "Dose,None,,Mild,,Severe,\n,n,%,n,%,n,%\nPlacebo,12,70.6,5,29.4,0,0\n"
    "Low dose,8,44.4,7,38.9,3,16.7\nHigh dose,4,21.1,6,31.6,9,47.4",
    "totals": WITH_TOTALS,
    "totals in German": WITH_TOTALS.replace("Total", "Gesamt"),
    "totals with no label": WITH_TOTALS.replace("\nTotal", "\n"),
    "totals with no corner": WITH_TOTALS.replace(",54", ","),
    "totals as N": WITH_TOTALS.replace("Total\n", "N\n"),
    "totals first": "Dose,Total,None,Mild,Severe\nPlacebo,17,12,5,0\nLow dose,18,8,7,3\nHigh dose,19,4,6,9",
    "markdown": "| Dose | None | Mild | Severe |\n|:--|--:|--:|--:|\n| **Placebo** | 12 | 5 | 0 |\n"
    "| Low dose | 8 | 7 | 3 |\n| High dose | 4 | 6 | 9 |",
    "fenced and coloured": "```csv\n" + CLEAN.replace("Mild", "\x1b[32mMild\x1b[0m") + "```",
    "labels on the right": FRAME.reset_index().iloc[:, ::-1].to_csv(index=False),
    "single spaces": CLEAN.replace(",", " "),
    "double spaces": CLEAN.replace(",", "  "),
    "aligned with title": "Pain after a week\n\n           None  Mild  Severe\nPlacebo      12     5       0\n"
    "Low dose      8     7       3\nHigh dose     4     6       9\n\nSource: the trial of 2019",
    "aligned with shares": "Dose       None      Mild     Severe\nPlacebo    12 (71%)  5 (29%)  0 (0%)\n"
    "Low dose   8 (44%)   7 (39%)  3 (17%)\nHigh dose  4 (21%)   6 (32%)  9 (47%)",
    "R print": "           Pain\nDose        None Mild Severe\n  Placebo     12    5      0\n"
    "  Low dose     8    7      3\n  High dose    4    6      9",
    "R write.table": '"None" "Mild" "Severe"\n"Placebo" 12 5 0\n"Low dose" 8 7 3\n"High dose" 4 6 9',
    "R write.csv": LONG.set_axis(range(1, 10)).to_csv(quoting=2),
    "pandas print": FRAME.to_string(),
    "pandas margins": MARGINS.to_csv(),
    "pandas margins printed": MARGINS.to_string(),
    "pandas series printed": str(FRAME.stack()),
    "pandas series": FRAME.stack().to_csv(),
    "pandas long printed": LONG.to_string(),
    "long": LONG.to_csv(index=False),
    "long, count first": LONG[["Freq", "Dose", "Pain"]].to_csv(index=False),
    "long, any name": LONG.rename(columns={"Freq": "Patients"}).to_csv(index=False),
    "long, no header": LONG.to_csv(index=False, header=False),
    "long with shares": LONG.assign(percent=LONG.Freq / 0.54).to_csv(index=False),
    "long with a total": LONG.to_csv(index=False) + "Total,,54\n",
    "subjects": SUBJECTS.to_csv(index=False),
    "subjects, numbered": SUBJECTS.to_csv(),
    "subjects, no header": SUBJECTS.to_csv(index=False, header=False),
    "subjects with title": "Pain, by dose (all sites)\n\n"
    + SUBJECTS.to_csv(index=False)
    + "\nSource: the trial",
    "subjects printed": SUBJECTS.to_string(),
}


@pytest.mark.parametrize("name", TWO_WAY)
def test_two_way_forms(name):
    same(ct.parse_table(TWO_WAY[name]), TABLE)


THREE_WAY = {
    "full labels": FLAT.to_csv(),
    "blank outer labels": "Site,Group,Better,Same,Worse\nNorth,Treated,7,3,1\n,Control,2,5,4\n"
    "South,Treated,6,0,2\n,Control,3,4,6",
    "subtotals": "Site,Group,Better,Same,Worse\nNorth,Treated,7,3,1\n,Control,2,5,4\nNorth Total,,9,8,5\n"
    "South,Treated,6,0,2\n,Control,3,4,6\n,Total,9,4,8\nGrand Total,,18,12,13",
    "pandas print": FLAT.to_string(),
    "pandas series printed": str(FLAT.stack()),
    "two rows of headings": FLAT.stack().unstack([1, 2]).to_csv(),
    "merged headings": ",Treated,,,Control,,\nSite,Better,Same,Worse,Better,Same,Worse\n"
    "North,7,3,1,2,5,4\nSouth,6,0,2,3,4,6",
    "R ftable": "              Outcome Better Same Worse\nSite  Group\n"
    "North Treated              7    3     1\n      Control              2    5     4\n"
    "South Treated              6    0     2\n      Control              3    4     6",
    "R layers": "".join(
        f", , Outcome = {name}\n\n       Group\nSite    Treated Control\n"
        f"  North       {a}       {b}\n  South       {c}       {d}\n\n"
        for name, ((a, b), (c, d)) in zip(CUBE.levels[2], CUBE.counts.transpose(2, 0, 1))
    ),
}


@pytest.mark.parametrize("name", THREE_WAY)
def test_three_way_forms(name):
    same(ct.parse_table(THREE_WAY[name]), CUBE)


@pytest.mark.parametrize(
    "text, options, counts, levels",
    [
        ("12 5\n8 7", {}, [[12, 5], [8, 7]], None),
        ("315, 108, 101, 32", {}, [315, 108, 101, 32], None),
        ("315\n108\n101", {}, [315, 108, 101], None),
        ("round,wrinkled\n423,133", {}, [423, 133], [("round", "wrinkled")]),
        ("Shape,Plants\nround,423\nwrinkled,133", {}, [423, 133], [("round", "wrinkled")]),
        ("Shape\nround pea\nwrinkled\nround pea", {}, [2, 1], [("round pea", "wrinkled")]),
        ("Yes,No\n12,5\n8,7\n9,1", {}, [[12, 5], [8, 7], [9, 1]], None),
        ("Treated,3,7\nControl,8,2", {}, [[3, 7], [8, 2]], [("Treated", "Control"), ("1", "2")]),
        ('x,a,b\ne,"1,204",877\nw,"2,350",35', {}, [[1204, 877], [2350, 35]], None),
        ("x;a;b\ne;1.204;877\nw;2 350;35", {}, [[1204, 877], [2350, 35]], None),
        ("x      a    b\ne  1,204  877\nw  2,350   35", {}, [[1204, 877], [2350, 35]], None),
        ("x      a    b\ne  1 204  877\nw  2 350   35", {}, [[1204, 877], [2350, 35]], None),
        ("    a   b\ne 120 877\nw 350 135", {}, [[120, 877], [350, 135]], None),
        ("x,a,b\ne,1.204,877\nw,1e+05,35", {"thousands": "."}, [[1204, 877], [10**5, 35]], None),
        (
            "         a  b\nGroup 1  3  4\nGroup 2  5  6",
            {},
            [[3, 4], [5, 6]],
            [("Group 1", "Group 2"), ("a", "b")],
        ),
        (
            "         a b\nLow dose 3 4\nMid dose 5 6",
            {},
            [[3, 4], [5, 6]],
            [("Low dose", "Mid dose"), ("a", "b")],
        ),
        (",0,1\n0,12,5\n1,8,7", {}, [[12, 5], [8, 7]], [("0", "1"), ("0", "1")]),
        ("   y\nx    0  1\n  0 12  5\n  1  8  7", {}, [[12, 5], [8, 7]], [("0", "1"), ("0", "1")]),
        ("y   0  1\nx\n0  12  5\n1   8  7", {}, [[12, 5], [8, 7]], [("0", "1"), ("0", "1")]),
        ("x,0,1\n0,12,5\n1,8,7", {}, [[12, 5], [8, 7]], [("0", "1"), ("0", "1")]),
        (
            "      Yes  No\n2019   15  43\n2020   27   9",
            {},
            [[15, 43], [27, 9]],
            [("2019", "2020"), ("Yes", "No")],
        ),
        (
            "     Yes  No\n<40   15  43\n40+   27   9",
            {},
            [[15, 43], [27, 9]],
            [("<40", "40+"), ("Yes", "No")],
        ),
        (
            "   Pain\nArm None Very bad Sum\n  A   15       43  58\n  B   27        9  36",
            {},
            [[15, 43], [27, 9]],
            [("A", "B"), ("None", "Very bad")],
        ),
        (
            "       y\nx       FALSE TRUE\n  FALSE    15   43\n  TRUE     27    9",
            {},
            [[15, 43], [27, 9]],
            None,
        ),
        ("   0  1\n0 15 43\n1 27  9", {}, [[15, 43], [27, 9]], None),
        ("  cyl Freq\n1   4   11\n2   6    7\n3   8   14", {}, [11, 7, 14], [("4", "6", "8")]),
        ("cyl\n 4  6  8 \n11  7 14 ", {}, [11, 7, 14], [("4", "6", "8")]),
        (
            "Col\n  red green  blue \n   11     7    14 ",
            {},
            [11, 7, 14],
            [("red", "green", "blue")],
        ),
        ("x\n0    58\n1    36\nName: count, dtype: int64", {}, [58, 36], [("0", "1")]),
        ("x,y,Patients\n0,0,15\n0,1,43\n1,0,27\n1,1,9", {}, [[15, 43], [27, 9]], None),
        (
            "Out,Overall (N=94),Drug,Placebo\nYes,42,15,27\nNo,52,43,9",
            {},
            [[15, 27], [43, 9]],
            None,
        ),
        ("Arm,Yes,No,% Yes\nDrug,15,43,26\nPlacebo,27,9,75", {}, [[15, 43], [27, 9]], None),
        (",Arm,No,Yes\n0,Drug,43,15\n1,Placebo,9,27", {}, [[43, 15], [9, 27]], None),
        (",,Outcome,\n,,Yes,No\nArm,Drug,15,43\n,Placebo,27,9", {}, [[15, 43], [27, 9]], None),
        ("Low dose 15 43\nHigh dose 27 9", {}, [[15, 43], [27, 9]], None),
        (
            "By arm, all sites, 2019\n\nx,a,b\nu,1,2\nv,5,4\n\nChi-square = 2, df = 1, p < 1",
            {},
            [[1, 2], [5, 4]],
            None,
        ),
        ("[[15, 43], [27, 9]]", {}, [[15, 43], [27, 9]], None),
        ("Dose,1,2\na,12,5\nb,8,7", {"header": True}, [[12, 5], [8, 7]], [("a", "b"), ("1", "2")]),
        ("Kids,a,b\n0,12,5\n1,8,7", {"layout": "crosstab"}, [[12, 5], [8, 7]], None),
        ("Kids,a,b\n0,12,5\n1,8,7", {"factors": ["Kids"]}, [[12, 5], [8, 7]], None),
        ("Kids,a,b\n0,12,5\n1,8,7", {"layout": "counts"}, [[0, 12, 5], [1, 8, 7]], None),
        ("Kids,a,b\n0,12,5\n1,8,7\n2+,1,1", {}, [[12, 5], [8, 7], [1, 1]], None),
        ("x,<5,5+\nNA,12,5\nNone,8,7", {}, [[12, 5], [8, 7]], [("NA", "None"), ("<5", "5+")]),
        ("x,None,Some,All\na,12,5,1\nb,8,7,3", {}, [[12, 5, 1], [8, 7, 3]], None),
        ("x,Y,N\na,12,5\nb,8,7", {}, [[12, 5], [8, 7]], None),
        ("x,Partial,Total\na,12,5\nb,8,7", {"totals": False}, [[12, 5], [8, 7]], None),
        ("x,y,n\n10,1,4\n9,1,3\n10,0,2\n9,0,1", {}, [[1, 3], [2, 4]], [("9", "10"), ("0", "1")]),
        ("x,y\n1,1\n0,1\n1,0\n1,1", {"layout": "subjects"}, [[0, 1], [1, 2]], None),
        (
            "S,D,a,b\nn,1,1,2\n,2,3,4\ns,1,5,6\n,2,7,8",
            {},
            [[[1, 2], [3, 4]], [[5, 6], [7, 8]]],
            None,
        ),
        ("1 2 3\n4 5 9\n5 7 12", {"totals": True}, [[1, 2], [4, 5]], None),
        (CLEAN, {"levels": {"Dose": ["High dose", "Low dose", "Placebo"]}}, COUNTS[::-1], None),
        ("x\nNA\nEU\nNA", {"levels": {"x": ["EU", "NA", "AS"]}}, [1, 2, 0], None),
    ],
)
def test_small_forms(text, options, counts, levels):
    table = ct.parse_table(text, **options)
    assert table.counts.tolist() == counts
    assert levels is None or list(table.levels) == levels


@pytest.mark.parametrize(
    "text, words",
    [
        ("", ["empty"]),
        ("a,b,c\n", ["no data"]),
        (CLEAN.replace(",7,", ",-7,"), ["-7", "Low dose"]),
        (CLEAN.replace("12", "12.4"), ["12.4"]),
        (CLEAN.replace(",3", ",<5"), ["<5"]),
        (CLEAN.replace(",3", ",<5").replace(",", "  "), ["<5"]),
        (CLEAN.replace(",9", ",nine").replace(",", "  "), ["nine"]),
        (CLEAN.replace(",7,", ",,"), ["missing", "Low dose"]),
        (CLEAN.replace(",6,9", ""), ["missing", "High dose"]),
        (CLEAN.replace(",4,6,9", ""), ["missing", "High dose"]),
        (CLEAN.replace("12", "1,204"), ["more cells"]),
        (CLEAN.replace("Low dose", '"Low dose'), ["quotation"]),
        (CLEAN.replace("Low dose", "Placebo"), ["Placebo", "twice"]),
        (CLEAN.replace("Mild", "None"), ["None", "twice"]),
        (CLEAN + "\n" + CLEAN, ["None"]),
        (WITH_TOTALS.replace("3,18", "3,19"), ["19", "Low dose"]),
        (WITH_TOTALS.replace("Total", "Yhteensä"), ["Yhteensä", "totals="]),
        (MARGINS.to_csv().replace(",19", ",20"), ["20", "High dose"]),
        ("12 5 17\n8 7 15\n20 12 32", ["totals="]),
        ("Arm Yes Not sure Total\nA 15 43 58\nB 27 9 36", ["two spaces"]),
        ("id,x,y\nP1,0,1\nP2,1,1\nP3,0,0\nP4,1,0", ["'id'", "factors="]),
        ("cyl\n4\n4\n6\n8", ["cyl", "subjects"]),
        ("Arm,Yes,No\nA,26%,74%\nB,75%,25%", ["26%"]),
        ("red,<5\ngreen,7\nblue,14", ["<5"]),
        ("12 5 0\n8 7\n4 6 9", ["missing"]),
        ("12,5\n8,7,3\n4,6,9", ["missing"]),
        ("x,a,b\ne,1.204,877\nw,2.350,35", ["1.204", "thousands="]),
        ("Children,Low,High\n0,12,5\n1,8,7\n2,4,6", ["Children", "layout="]),
        ("Dose,1,2,3\na,12,5,0\nb,8,7,3", ["header="]),
        ("x,y\n" + "0,1\n1,1\n1,0\n" * 5, ["subjects"]),
        ("Sex,Grade\n" + "m,1\nf,2\nm,2\n" * 5, ["Grade", "count="]),
        (SUBJECTS.rename_axis("id").to_csv(), ["'id'", "factors="]),
        (SUBJECTS.assign(Code=[f"p{i}" for i in range(54)]).to_csv(index=False), ["'Code'"]),
        (LONG.assign(Expected=np.arange(9) * 1.1).to_csv(index=False), ["Expected"]),
    ],
)
def test_refusals(text, words):
    with pytest.raises(ct.TableError) as error:
        ct.parse_table(text)
    assert all(word in str(error.value) for word in words), error.value


@pytest.mark.parametrize(
    "encoding, label",
    [
        ("utf-8-sig", "groß"),
        ("utf-16", "groß"),
        ("utf-16-le", "groß"),
        ("utf-32", "groß"),
        ("cp1252", "Größe früh"),
        ("cp1251", "Высокая доза препарата"),
    ],
)
def test_encodings(tmp_path, encoding, label):
    (path := tmp_path / "t.csv").write_bytes(CLEAN.replace("Placebo", label).encode(encoding))
    with warnings.catch_warnings(action="ignore"):  # that the code page is a guess
        table = ct.read_table(path)
    assert table.factors[0] == "Dose" and table.levels[0][0] == label
    assert table.counts.tolist() == COUNTS


@pytest.mark.parametrize(
    "text, options, words, counts",
    [
        ("Site,Yes,No\n3,12,5\n1,8,7", {}, "could be labels", [[3, 12, 5], [1, 8, 7]]),
        ("x\nMild\nmild.\nMild", {}, "both 'Mild' and 'mild.'", [2, 1]),
        ("x,events,n\na,3,10\nb,5,12", {}, "not the sum", [[3, 10], [5, 12]]),
        ("x,a,b,remark\nu,1,2,ok\nv,3,4,ok", {"factors": "x"}, "remark", [[1, 2], [3, 4]]),
    ],
)
def test_doubts_are_voiced(text, options, words, counts):
    with pytest.warns(ct.TableWarning, match=words) as caught:
        assert ct.parse_table(text, **options).counts.tolist() == counts
    assert caught[0].filename == __file__


def test_one_stray_byte_does_not_spoil_utf8(tmp_path):
    (path := tmp_path / "t.csv").write_bytes(b"x,a\xff,b\n" + "größer,1,2\nfrüh,3,4".encode())
    with pytest.warns(ct.TableWarning, match="utf-8"):
        assert ct.read_table(path).levels[0] == ("größer", "früh")


def test_workbooks(tmp_path):
    path = tmp_path / "t.xlsx"
    FLAT.stack().unstack([1, 2]).to_excel(path)
    same(ct.read_table(path), CUBE)
    FLAT.to_excel(path, startrow=2, startcol=1)
    same(ct.read_table(path), CUBE)
    book = openpyxl.load_workbook(path)
    page = book.create_sheet("second")
    for row in [["Pain by dose"], [], ["Dose", *PAINS], *([d, *x] for d, x in zip(DOSES, COUNTS))]:
        page.append(row)
    book.save(path)
    with pytest.raises(ct.TableError, match="sheet="):
        ct.read_table(path)
    same(ct.read_table(path, sheet="second"), TABLE)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(ct.TableError, match="workbook"):
        ct.read_table(path)


def test_a_long_list_of_subjects_with_gaps_and_a_note():
    many = pd.concat([SUBJECTS] * 100, ignore_index=True).assign(Age=40)
    text = many.to_csv(index_label="id") + "5400,Placebo,NA,3\n5401,,Mild,\n\nSource: the trial\n"
    with pytest.warns(ct.TableWarning, match="Dropped 2 subjects"):
        table = ct.parse_table(text, factors=["Dose", "Pain"])
    assert table.counts.tolist() == (100 * TABLE.counts).tolist()
    assert "Source: the trial" in repr(table) and "id, Age" in repr(table)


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


def test_a_table_is_its_own_frozen_copy_and_shows_labels_as_text():
    counts = np.array(COUNTS)
    table = ct.Table(counts, levels=[["<b>", "$5-$10", "c"], PAINS])
    counts[0, 0] = 99
    assert np.asarray(table).tolist() == COUNTS and not table.counts.flags.writeable
    assert "<b>" not in table._repr_html_() and "$5-$" not in table._repr_html_()
