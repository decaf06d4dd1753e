"""Small and awkward texts, and long ones, are cut into the right cells."""

import numpy as np
import pandas as pd
import pytest
from reading.samples import CLEAN, COUNTS, SUBJECTS, TABLE

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")


@pytest.mark.parametrize(
    "text, options, counts, levels",
    [
        ("Group Yes No\nTreated 9 1\nControl 2 8", {}, [[9, 1], [2, 8]], None),
        (
            "day hit n\nsun yes 112\nsun no 340\nmon yes  9\nmon no 75",
            {},
            [[112, 340], [9, 75]],
            None,
        ),
        ("Arm      Ill\nPlacebo  3\nDrug 2   6", {}, [3, 6], [("Placebo", "Drug 2")]),
        ("Soil type   count\nNone   9\nMild  10\nVery bad    14", {}, [9, 10, 14], None),
        (
            "group  channel    Freq  Remarks\nold    BBC Two    28    check\nold    Channel 4  29\n"
            "new    BBC Two    33\nnew    Channel 4  15",
            {},
            [[28, 29], [33, 15]],
            [("old", "new"), ("BBC Two", "Channel 4")],
        ),
        ("SNP,a,b\nC|C,14,6\nC|T,5,11", {}, [[14, 6], [5, 11]], [("C|C", "C|T"), ("a", "b")]),
        (
            "SNP  a   b\nC;C  14  6\nC;T  5   11",
            {},
            [[14, 6], [5, 11]],
            [("C;C", "C;T"), ("a", "b")],
        ),
        (
            "soil | Freq. Percent   Cum.\n-----+----\nclay |    30   60.00  60.00\nsand |    20   40.00 100.00",
            {},
            [30, 20],
            None,
        ),
        (
            "shape: (2, 2)\n│ soil ┆ len │\n│ --- ┆ --- │\n│ str ┆ u32 │\n╞═══╪═══╡\n│ clay ┆ 31 │\n│ sand ┆ 8 │",
            {},
            [31, 8],
            None,
        ),
        (
            "    |  ill\narm | no  yes | Total\n----+---------+------\n  a |  3    7 |    10\n  b |  5   16 |    21",
            {},
            [[3, 7], [5, 16]],
            [("a", "b"), ("no", "yes")],
        ),
        ("Sex,Ill,Freq\nm,y,3\nm,n,8\nf,y,2\nf,n,9", {}, [[3, 8], [2, 9]], None),
        (",,Freq\nm,y,3\nm,n,8\nf,y,2\nf,n,9", {}, [[3, 8], [2, 9]], None),
        ("u,x,1\nv,x,3\nu,x,4", {"layout": "long"}, [[5], [3]], None),
        (",x,y,w\n1,0,0,5\n2,0,1,3\n3,1,0,8\n4,1,1,2", {"count": "w"}, [[5, 3], [8, 2]], None),
        ("Arm\tcount\nyes\t1,737\nno\t2,703", {}, [1737, 2703], None),
        ("Arm;count\nyes;17,0\nno;27,0", {}, [17, 27], None),
        (
            "Pain after one week\n\n        yes  no\nTreated  57 200\nControl 394 122",
            {},
            [[57, 200], [394, 122]],
            None,
        ),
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
    "text, options, factors",
    [
        ("Before/After,Yes,No\nYes,3,4\nNo,5,6", {}, ("Before/After", "B")),
        ("Dose / Pain,Yes,No\nlow,3,4\nhigh,5,6", {}, ("Dose", "Pain")),
        ("Dose \\ Pain,Yes,No\nlow,3,4\nhigh,5,6", {"factors": "Dose"}, ("Dose", "Pain")),
        ("Old/New,Yes,No\nYes,3,4\nNo,5,6", {"factors": "Old/New"}, ("Old/New", "B")),
    ],
)
def test_a_corner_may_name_both_factors(text, options, factors):
    assert ct.parse_table(text, **options).factors == factors


def test_a_row_of_numbers_is_a_header_over_a_rule_and_likely_one_under_a_name():
    ruled = ct.parse_table("Arm,2019,2020\n-----\na,8,2\nb,3,7")
    with pytest.warns(ct.TableWarning, match="Read as a header"):
        named = ct.parse_table("Year\nArm  2019  2020\na       8     2\nb       3     7")
    assert ruled.counts.tolist() == named.counts.tolist() == [[8, 2], [3, 7]]


def test_a_long_list_of_subjects_with_gaps_and_a_note():
    many = pd.concat([SUBJECTS] * 100, ignore_index=True).assign(Age=40)
    text = many.to_csv(index_label="id") + "5400,Placebo,NA,3\n5401,,Mild,\n\nSource: the trial\n"
    with pytest.warns(ct.TableWarning, match="Dropped 2 subjects"):
        table = ct.parse_table(text, factors=["Dose", "Pain"])
    assert table.counts.tolist() == (100 * TABLE.counts).tolist()
    assert "Source: the trial" in repr(table) and "id, Age" in repr(table)


@pytest.mark.parametrize("mark", [",", ";", "\t", " "])
def test_labels_keep_their_spelling_all_through_a_long_file(mark):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "Ward": rng.choice(["007", "7", "1.50"], 30_000),
            "Ill": rng.choice(["TRUE", "FALSE"], 30_000),
            "Town": [f"t{x}" for x in rng.integers(0, 300, 30_000)],
        }
    )
    lines = frame.to_csv(index=False, sep=mark).splitlines()
    lines[20_000:20_000] = ["", mark * 2]
    table, want = (
        ct.parse_table("\n".join(lines), layout="subjects"),
        frame.value_counts().unstack(fill_value=0),
    )
    assert table.total == 30_000
    assert table.to_frame().loc[want.index, want.columns].values.tolist() == want.values.tolist()


@pytest.mark.parametrize("line, words", [("m,no,3", "more cells"), ("m;no", "not split")])
def test_an_odd_line_deep_in_a_long_file_is_named(line, words):
    rows = "m,yes\nf,no\n" * 10_000
    with pytest.raises(ct.TableError, match=words):
        ct.parse_table(f"Sex,Ill\n{rows}{line}\n{rows}")


def test_a_vast_crosstab_is_refused_but_not_a_wide_list_of_subjects():
    head, row = (",".join(cells) for cells in ([f"q{j}" for j in range(1100)], "01" * 550))
    text = "\n".join([head] + [row] * 1000)
    with pytest.raises(ct.TableError, match="limit"):
        ct.parse_table(text)
    assert ct.parse_table(text, factors=["q0", "q1"]).counts.tolist() == [[1000]]


GROUPS, DOSES = ("Group 1", "Group 2"), ("Low dose", "Mid dose", "High dose")


@pytest.mark.parametrize(
    "text, levels, counts",
    [
        (
            "  Soil type  10  20  40\n0      None  12   4   2\n1      Mild   3   9   2",
            [("None", "Mild"), ("10", "20", "40")],
            [[12, 4, 2], [3, 9, 2]],
        ),
        (
            "         Ill\nSite       no yes\n  Group 1 174 329\n  Group 2 301 212",
            [GROUPS, ("no", "yes")],
            [[174, 329], [301, 212]],
        ),
        (
            "smoker  None Mild Very bad\nGroup 1 167   77   250\nGroup 2  90    141    10",
            [GROUPS, ("None", "Mild", "Very bad")],
            [[167, 77, 250], [90, 141, 10]],
        ),
        (
            "        yes no  maybe\n<40     28   16   21\n40-49   18  7 13",
            [("<40", "40-49"), ("yes", "no", "maybe")],
            [[28, 16, 21], [18, 7, 13]],
        ),
        (
            "Pain by dose, all sites\n          yes  no\nTreated      5    2\nControl      4    6",
            [("Treated", "Control"), ("yes", "no")],
            [[5, 2], [4, 6]],
        ),
        (
            "Soil type      a      b\nclay        1795  1886\nsand       4228 3807",
            [("clay", "sand"), ("a", "b")],
            [[1795, 1886], [4228, 3807]],
        ),
        (
            "         Group 1 Group 2  Group 3\nO'Neil 1,313     1,347    1,555\nfrüh    1,934   1,317    455",
            [("O'Neil", "früh"), (*GROUPS, "Group 3")],
            [[1313, 1347, 1555], [1934, 1317, 455]],
        ),
        (
            "x       a     b    c\n<40     284 243 329\n40-49  222 343 389",
            [("<40", "40-49"), ("a", "b", "c")],
            [[284, 243, 329], [222, 343, 389]],
        ),
        ("Site    count\nGroup 1 334 (73%)\nGroup 2 123 (27%)", [GROUPS], [334, 123]),
        (
            "Soil type\n<40      7\n40-49    6\nName: count, dtype: int64",
            [("<40", "40-49")],
            [7, 6],
        ),
        (
            "Soil type     yes      no\nGroup 1        11      9\nGroup 2      2      8",
            [GROUPS, ("yes", "no")],
            [[11, 9], [2, 8]],
        ),
        (
            "       Low dose   Mid dose High dose\nclay  1793      2970      2548\nsand   1266     391       1636",
            [("clay", "sand"), DOSES],
            [[1793, 2970, 2548], [1266, 391, 1636]],
        ),
        (
            "Arm      Site  Group 1 Group 2\nplacebo a       16     20\nplacebo b     29    15\ndrug    a        17     9\ndrug   b     6     4",
            [("placebo", "drug"), ("a", "b"), GROUPS],
            [[[16, 20], [29, 15]], [[17, 9], [6, 4]]],
        ),
        (
            "              Low dose    Mid dose    High dose\nm    yes    25      16      27\n      no    7      36       1\nf    yes     6      2       17\n     no    30       31      16",
            [("m", "f"), ("yes", "no"), DOSES],
            [[[25, 16, 27], [7, 36, 1]], [[6, 2, 17], [30, 31, 16]]],
        ),
        (
            "Pain      count\nTreated   6\nControl 9\nSham    7",
            [("Treated", "Control", "Sham")],
            [6, 9, 7],
        ),
        (
            "      None   Very bad  Total\nm    2993  587        3580\nf   2191 664    2855",
            [("m", "f"), ("None", "Very bad")],
            [[2993, 587], [2191, 664]],
        ),
        (
            "Arm        Ill    Low dose   Mid dose\nNone     yes    4      6\nNone       no      3    9\nVery bad yes   5    1\nVery bad    no      2      7",
            [("None", "Very bad"), ("yes", "no"), DOSES[:2]],
            [[[4, 6], [3, 9]], [[5, 1], [2, 7]]],
        ),
    ],
)
def test_labels_of_several_words_stay_whole(text, levels, counts):
    table = ct.parse_table(text)
    assert (list(table.levels), table.counts.tolist()) == (levels, counts)


def test_a_row_with_a_remark_is_not_taken_for_the_header():
    text = (
        "  Outcome      x Patients Remarks\n"
        "red, dark O'Neil      800   check\n"
        "red, dark   früh     1309\n"
        "red, pale O'Neil      157\n"
        "red, pale   früh     1477"
    )
    with pytest.warns(ct.TableWarning, match="Remarks"):
        assert ct.parse_table(text).counts.tolist() == [[800, 1309], [157, 1477]]


@pytest.mark.parametrize("label", ["no", "n"])
def test_a_first_row_without_its_count_is_not_a_row_of_units(label):
    with pytest.raises(ct.TableError, match=f"Dose = low, Ill = {label} is missing"):
        ct.parse_table(f"Dose,Ill,Freq\nlow,{label},\nlow,y,4\nhigh,{label},6\nhigh,y,12")


@pytest.mark.parametrize("mark", [";", "§"])
def test_a_long_file_with_a_separator_of_its_own(mark):
    text = "sep=,\nArm,Ill\n" + "drug,no\nsham,yes\ndrug,yes\n" * 5000
    assert ct.parse_table(text.replace(",", mark)).counts.tolist() == [[5000, 5000], [0, 5000]]
