"""Text parted by spaces, whether it is lined up, ragged or neither."""

import random

import pytest
from reading.test_round_trip import cells, outcome, random_table

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")

GROUPS, DOSES = ("Group 1", "Group 2"), ("Low dose", "Mid dose")
YES_NO, SQUARE, CUBE = ("yes", "no"), [[5, 2], [4, 6]], [[[5, 2], [4, 6]], [[7, 1], [3, 9]]]


@pytest.mark.parametrize(
    "text, levels, counts",
    [
        ("Soil type count\n<40 845\n40-49 237", [("<40", "40-49")], [845, 237]),
        ("x   count\nLow dose 5\nMid dose 2", [DOSES], [5, 2]),
        ("smoker   count\nGroup 1        7\nGroup 2      2", [GROUPS], [7, 2]),
        ("Site   count\nclay  5\nsand 9\nloam 2", [("clay", "sand", "loam")], [5, 9, 2]),
        ("Kids\n3+    22\n0     15\n2     18\ndtype: int64", [("3+", "0", "2")], [22, 15, 18]),
        (
            "          Site  yes  no\nOld Mill Creek    5   2\n    Mill Brook    4   6",
            [("Old Mill Creek", "Mill Brook"), YES_NO],
            SQUARE,
        ),
        (
            "Trial of 2019\n\n           Group 1   Group 2\nLow dose         5         2\nMid dose         4         6",
            [DOSES, GROUPS],
            SQUARE,
        ),
        (" yes no\nGroup 1 5 2\nGroup 2 4 6", [GROUPS, YES_NO], SQUARE),
        ("Arm  Low dose   Mid dose\nyes 5       2\nno   4        6", [YES_NO, DOSES], SQUARE),
        ("Trial of 2019\n\n      0  1\nyes   5  2\nno    4  6", [YES_NO, ("0", "1")], SQUARE),
        (
            "x       Group 1 Group 2 Total\nyes     5       2       7\nno    4      6      10",
            [YES_NO, GROUPS],
            SQUARE,
        ),
        (
            "        yes  no  Total\n2019  5  2  7\n2020  4 6   10\nTotal 9 8  17",
            [("2019", "2020"), YES_NO],
            SQUARE,
        ),
        (
            "Site     Soil type    Freq\nclay yes     5\n         no    2\nsand   yes   4\n      no  6",
            [("clay", "sand"), YES_NO],
            SQUARE,
        ),
        (
            "              Freq\nLow dose  yes    5\nLow dose  no     2\nMid dose  yes    4\nMid dose  no     6",
            [DOSES, YES_NO],
            SQUARE,
        ),
        (
            "Pain by dose\n           yes no\n0 Low dose   5  2\n  Mid dose   4  6\n1 Low dose   7  1\n  Mid dose   3  9",
            [("0", "1"), DOSES, YES_NO],
            CUBE,
        ),
        (
            "Sex Dose yes no\nm Low dose 5 2\nm Mid dose 4 6\nf Low dose 7 1\nf Mid dose 3 9",
            [("m", "f"), DOSES, YES_NO],
            CUBE,
        ),
        (
            "Height  yes  no\n H < 5    5   2\nH >= 5    4   6",
            [("H < 5", "H >= 5"), YES_NO],
            SQUARE,
        ),
        (  # R's ftable
            "    mother white not white\nIll\nyes            5         2\nno             4         6",
            [YES_NO, ("white", "not white")],
            SQUARE,
        ),
        (  # a factor that is named like one of its levels
            "Ill     yes  no\nearly          \nlate      5   2\nearly     4   6",
            [("late", "early"), YES_NO],
            SQUARE,
        ),
        (  # R's data frame, with levels that look like percentages
            "  Discount Ill Freq\n1       5% yes    5\n2       5%  no    2\n3      10% yes    4\n4      10%  no    6",
            [("5%", "10%"), YES_NO],
            SQUARE,
        ),
    ],
)
def test_the_cells_are_found(text, levels, counts):
    assert cells(ct.parse_table(text)) == cells(ct.Table(counts, None, levels))


def test_a_title_is_not_taken_for_headings_over_a_row_of_years():
    text = "Pain by dose, all sites\nArm   2019   2020\nyes      5      2\nno       4      6"
    with pytest.raises(ct.TableError):
        ct.parse_table(text)
    apart = text.replace("sites\n", "sites\n\n")
    assert ct.parse_table(apart, header=True).counts.tolist() == SQUARE


def test_a_cut_that_could_go_either_way_is_shown():
    with pytest.warns(ct.TableWarning, match="Red Oak Elm' leave its cells in doubt"):
        table = ct.parse_table("Site  Red Oak Elm\nwet   5     2\ndry  4    6")
    assert table.counts.tolist() == SQUARE


def test_a_column_of_one_word_is_doubted():
    with pytest.warns(ct.TableWarning, match="'dose' is alone in its column"):
        ct.parse_table("Arm  Unit  yes  no\nLow  dose    5   2\nMid  dose    4   6")


def test_the_number_of_a_label_does_not_stand_in_for_a_missing_count():
    with pytest.raises(ct.TableError, match="missing"):
        ct.parse_table("Arm      yes  no\nGroup 1    5   2\nGroup 2        6")
    with pytest.warns(ct.TableWarning, match="'Group 1' has no counts"):
        ct.parse_table("         count\nGroup 1\nGroup 2      4\nGroup 3      6")


@pytest.mark.parametrize("corner", ["", "Arm"])
def test_many_columns_one_space_apart(corner):
    counts = [[(7 * i + j) % 19 for j in range(90)] for i in range(3)]
    lines = [[corner, *(f"c{j}" for j in range(90))]]
    lines += [[label, *map(str, row)] for label, row in zip("abc", counts)]
    assert ct.parse_table("\n".join(map(" ".join, lines))).counts.tolist() == counts


def ragged(table, rng):
    """A crosstab with its cells pushed about by up to two spaces."""
    rows = [[table.factors[0], *table.levels[1]]]
    rows += [[label, *map(str, row)] for label, row in zip(table.levels[0], table.counts)]
    widths, pad = [max(map(len, x)) for x in zip(*rows)], rng.choice([str.ljust, str.rjust])
    return "\n".join(
        label.ljust(widths[0])
        + "".join(" " * rng.randint(1, 3) + pad(x, width) for x, width in zip(row, widths[1:]))
        for label, *row in rows
    )


def test_ragged_crosstabs_come_back_whole():
    rng, results = random.Random(0), []
    while len(results) < 200:
        table = random_table(rng)
        if table.ndim == 2 and not any(x[0].isdecimal() for x in table.levels):
            results.append(outcome(ct, table, text := ragged(table, rng), {}))
            assert results[-1] != "wrong", text
    assert results.count("right") >= 190
