"""Labels that can be either a level or a total."""

import numpy as np
import pandas as pd
import pytest

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")


@pytest.mark.parametrize(
    "levels", [["N", "Y"], ["n", "y"], ["E", "N", "S", "W"], ["Both", "Left", "Right"], ["C", "N"]]
)
@pytest.mark.parametrize("name", ["All", "Total"])
def test_margins_are_found_beside_a_level_that_could_be_a_total(levels, name):
    rng = np.random.default_rng(0)
    for _ in range(10):
        sex = pd.Series(rng.choice(["f", "m"], 200), name="Sex")
        answer = pd.Series(rng.choice(levels, 200), name="Answer")
        for axes in [(sex, answer), (answer, sex)]:
            frame = pd.crosstab(*axes, margins=True, margins_name=name)
            for table in [ct.as_table(frame), ct.parse_table(frame.to_csv())]:
                assert table.counts.tolist() == pd.crosstab(*axes).values.tolist()


@pytest.mark.parametrize(
    "text, counts",
    [
        ("Sex,Y,N,All\nf,1,3,4\nm,3,1,4", [[1, 3], [3, 1]]),
        ("Sex,Yes,No,N,Total\nf,1,3,4,4\nm,3,2,5,5", [[1, 3], [3, 2]]),
        ("g,yes,All\na,3,3\nb,4,4\nAll,7,7", [[3], [4]]),
        ("Site,M,F,N\na,1,3,4\nb,3,2,5", [[1, 3], [3, 2]]),
    ],
)
def test_the_right_column_is_taken_for_the_total(text, counts):
    assert ct.parse_table(text).counts.tolist() == counts


@pytest.mark.parametrize(
    "text, counts",
    [
        ("Answer,Freq\nY,15\nU,5\nN,20", [15, 5, 20]),
        ("Region,Count\nE,5\nS,3\nW,4\nN,12", [5, 3, 4, 12]),
        ("Sex,Freq\nM,15\nF,5\nN,20", [15, 5]),
    ],
)
def test_one_sum_that_agrees_is_never_passed_over_in_silence(text, counts):
    with pytest.warns(ct.TableWarning, match="= N"):
        assert ct.parse_table(text).counts.tolist() == counts


@pytest.mark.parametrize("headings", ["Responders,Sample size", "Conversions,Visitors"])
def test_events_out_of_a_number_draw_a_warning(headings):
    with pytest.warns(ct.TableWarning, match="non-events"):
        ct.parse_table(f"Group,{headings}\nA,30,50\nB,18,50")


def test_percentages_alone_are_refused():
    with pytest.raises(ct.TableError, match="holds percentages"):
        ct.parse_table("Group,Yes (%),No (%)\nA,60,40\nB,25,75")
