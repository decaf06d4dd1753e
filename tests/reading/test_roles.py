"""Every column gets a role, the same in a file as in a frame, and the table says which."""

import io

import pandas as pd
import pytest
from reading.samples import CLEAN, LONG, SUBJECTS

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")


UNNAMED = "left out: not named in factors"


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(
    "text, options, counts, roles",
    [
        (
            "Arm,Yes,No,Percent\na,9,1,90\nb,2,8,20",
            {},
            [[9, 1], [2, 8]],
            ["factor", "counts", "counts", "left out: percentages"],
        ),
        (
            "rownames,Soil,Freq\n1,clay,31\n2,sand,5",
            {},
            [31, 5],
            ["left out: row names", "factor", "counts"],
        ),
        (
            "Soil,Count,Remarks\nclay,31,\nsand,5,recheck",
            {},
            [31, 5],
            ["factor", "counts", "left out: remarks"],
        ),
        (
            "Code,Town,Yes,No\nA,Ash,14,6\nB,Elm,9,11",
            {"factors": "Town"},
            [[14, 6], [9, 11]],
            [UNNAMED, "factor", "counts", "counts"],
        ),
        (
            "Year,Town,Yes,No\n2020,Ash,14,6\n2021,Elm,9,11",
            {"factors": ["Town", "Vote"]},
            [[14, 6], [9, 11]],
            [UNNAMED, "factor", "counts", "counts"],
        ),
        (
            "Arm,Yes,No,Beds\na,9,1,40\nb,2,8,50",
            {"count": ["Yes", "No"]},
            [[9, 1], [2, 8]],
            ["factor", "counts", "counts", "left out: not named in count"],
        ),
        (
            "id,Sex,Age\n1,m,40\n2,f,51\n3,m,33",
            {"factors": "Sex"},
            [2, 1],
            [UNNAMED, "factor", UNNAMED],
        ),
        (
            "Site,Arm,n\nN,a,3\nN,b,4\nS,a,5\nS,b,6\nTotal,a,8\nTotal,b,10",
            {"factors": "Arm"},
            [8, 10],
            [UNNAMED, "factor", "counts"],
        ),
        (
            "Site,Arm,a,b\nN,u,7,3\n,v,2,5\nS,u,6,0\n,v,3,4",
            {"factors": "Arm", "layout": "crosstab"},
            [[13, 3], [5, 9]],
            [UNNAMED, "factor", "counts", "counts"],
        ),
    ],
)
def test_roles(text, options, counts, roles, as_frame):
    read, data = (
        (ct.as_table, pd.read_csv(io.StringIO(text))) if as_frame else (ct.parse_table, text)
    )
    table, names = read(data, **options), text.split()[0].split(",")
    assert table.counts.tolist() == counts and table.roles == tuple(zip(names, roles))
    assert all(name in repr(table) for name, role in table.roles if role.startswith("left out"))


@pytest.mark.parametrize("text", [CLEAN, LONG.to_csv(), SUBJECTS.assign(Age=range(54)).to_csv()])
def test_a_misspelt_factor_is_not_taken_for_a_new_name(text):
    with pytest.raises(ct.OptionError, match="Dsoe"):
        ct.parse_table(text, factors=["Dsoe"])


def test_an_empty_first_column_is_left_out():
    table = ct.parse_table("Site,Arm,a,b\n,x,12,5\n,y,8,7")
    assert table.counts.tolist() == [[12, 5], [8, 7]]
    assert table.roles[0] == ("Site", "left out: empty")
    with pytest.warns(ct.TableWarning, match="'Site' is empty"):
        assert ct.parse_table("Site,a,b\n,12,5\n,8,7").counts.tolist() == [[12, 5], [8, 7]]
