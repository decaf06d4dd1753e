"""Trials and measurements draw a warning; ordinary crosstabs do not."""

import numpy as np
import pandas as pd
import pytest

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")


@pytest.mark.parametrize(
    "text, counts",
    [
        ("Soil,Germinated,Sown\nclay,31,50\nsand,18,50", [[31, 50], [18, 50]]),
        ("Soil,Sown,Germinated\nclay,50,31\nsand,50,18", [[50, 31], [50, 18]]),
        (
            "Dose,Killed,Insects\na,6,59\nb,13,60\nc,28,62\nd,52,63",
            [[6, 59], [13, 60], [28, 62], [52, 63]],
        ),
        ("Team,Hits,Shots,%\nred,12,47,25.5\nblue,9,22,40.9", [[12, 47], [9, 22]]),
        ("Page,Visitors,Sales\na,5012,231\nb,4170,279", [[5012, 231], [4170, 279]]),
        ("Arm,Cases,Person-years\na,41,28010\nb,15,19017", [[41, 28010], [15, 19017]]),
        ("Arm,n_ill,n_total\na,12,47\nb,9,22", [[12, 47], [9, 22]]),
    ],
)
def test_events_out_of_trials(text, counts):
    with pytest.warns(ct.TableWarning, match="may count events out of .* non-events. Passing"):
        assert ct.parse_table(text).counts.tolist() == counts
    assert ct.parse_table(text, layout="crosstab").counts.tolist() == counts


RAIN = [59, 54, 29, 43, 48, 22, 37, 40, 25, 64, 31, 45, 38, 27]


@pytest.mark.parametrize(
    "text, column",
    [
        ("Who,Span,Mass\nAl,178,81\nBo,165,59\nCy,182,90\nDi,170,66\nEd,175,72", "Span"),
        ("Town,Rain\n" + "".join(f"town {chr(97 + k)},{x}\n" for k, x in enumerate(RAIN)), "Rain"),
        ("Rain\n" + "\n".join(map(str, RAIN)), "Rain"),
        ("Who,Waist (cm),Hip (cm)\nAl,81,95\nBo,70,92", "Waist"),
        ("Subject,Drug,Taps\nI,tea,11\nII,tea,56\nI,none,26\nII,none,83", "Taps"),
    ],
)
def test_measurements(text, column):
    with pytest.warns(ct.TableWarning, match=f"'{column}.* could be measurements"):
        ct.parse_table(text)


@pytest.mark.parametrize(
    "text, words",
    [
        ("Percent by age\nAge,Yes,No\nyoung,60,40\nold,35,65", "percentages"),
        ("Vote (%)\nParty,Young,Old\nleft,58,36\nright,42,64\nTotal,100,100", "percentages"),
        ("Age,a,b,c\nyoung,33,33,33\nmiddle,50,25,25\nold,17,67,17", "percentages"),
        ("Mean time to answer\nWho,Nouns,Verbs\nnative,512,548\nlearner,640,701", "'Mean'"),
        ("x\tDrug\tSham\nAge, mean (SD)\t54 (12)\t55 (11)\nMale\t30 (60)\t28 (56)", "'mean'"),
        ("Arm,Yes,No\nDrug,12,5\nSham,7,19\nPercent,44,56", "'Percent'"),
        ("Arm,Yes,No,Success\nDrug,12,5,71\nSham,7,19,27", "a percentage of the others"),
        ("x,Level,a,b\nSex,m,12,5\n,f,7,19\nSmoker,yes,9,10\n,no,10,14", "not listed"),
        ("Colour,Observed,Expected\nred,24,25\npink,57,50", "'Expected'"),
    ],
)
def test_figures_of_other_kinds(text, words):
    with pytest.warns(ct.TableWarning, match=words):
        ct.parse_table(text)


def test_ordinary_crosstabs_draw_no_warning():
    rng = np.random.default_rng(0)
    for _ in range(100):
        rows = rng.integers(2, 13)
        planned, observed = np.full(rows, rng.choice([20, 50, 100])), rng.integers(300, 400, rows)
        for sizes, chance in [(planned, rng.uniform(0.2, 0.8)), (observed, 0.02)]:
            dead = rng.binomial(sizes, chance)
            labels = [f"ward {chr(97 + k)}" for k in range(rows)]
            frame = pd.DataFrame({"Ward": labels, "Dead": dead, "Alive": sizes - dead})
            assert ct.as_table(frame, totals=False).total == sizes.sum()


@pytest.mark.parametrize(
    "headings", ["Controls,Patients", "Non-users,Users", "Partial loss,Total loss"]
)
def test_groups_that_are_compared_are_not_events_and_trials(headings):
    first, second = headings.split(",")
    assert ct.parse_table(f"Sex,{first},{second}\nm,12,47\nf,9,22").total == 90
    assert ct.parse_table(f"Sex,{second},{first}\nm,47,12\nf,22,9").total == 90


def test_percentages_of_the_row_are_no_sign_of_trials():
    assert ct.parse_table("Team,Hits,Misses,%\nred,12,35,25.5\nblue,9,13,40.9").total == 69
