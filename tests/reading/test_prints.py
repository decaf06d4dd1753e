"""What programs and e-mail put round a table is taken off, or the print is refused by name."""

import pytest

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")

PRINTS = {
    "R, with its prompt": """
> table(dose, pain)
    pain
dose yes no
  10  15  2
  20   4 16
""",
    "knitr, under its code": """
x <- table(d$dose, d$pain)
print(x)
#>
#>      yes no
#>   10  15  2
#>   20   4 16
""",
    "a quoted e-mail": """
On Tuesday you wrote:
> dose \\ pain  yes  no
> 10 mg         15   2
> 20 mg          4  16
""",
    "an e-mail": """
Hello,

       yes  no
10 mg   15   2
20 mg    4  16

Thanks,
the lab
""",
    "LaTeX": r"""
\begin{tabular}{lrr}
\toprule
 & yes & no \\ \midrule
10 \% & 15 & 2 \\
20 \% & 4 & 16 \\
\bottomrule
\end{tabular}
""",
    "SAS": """
Frequency|yes     |no      |  Total
---------+--------+--------+
10 mg    |     15 |      2 |     17
---------+--------+--------+
20 mg    |      4 |     16 |     20
---------+--------+--------+
Total          19       18       37
""",
    "Stata": """
. tabulate dose pain

           |         pain
      dose |       yes         no |     Total
-----------+----------------------+----------
        10 |        15          2 |        17
        20 |         4         16 |        20
-----------+----------------------+----------
     Total |        19         18 |        37
""",
    "DuckDB": """
┌─────────┬─────────┬───────┐
│  dose   │  pain   │   n   │
│ varchar │ varchar │ int64 │
├─────────┼─────────┼───────┤
│ 10 mg   │ yes     │    15 │
│ 10 mg   │ no      │     2 │
│ 20 mg   │ yes     │     4 │
│ 20 mg   │ no      │    16 │
└─────────┴─────────┴───────┘
""",
    "decimal commas": "Dose yes no\n10mg 15 (88,2%) 2 (11,8%)\n20mg 4 (20,0%) 16 (80,0%)",
    "raised points": "\tyes\tno\n10 mg\t15 (88·2%)\t2 (11·8%)\n20 mg\t4 (20·0%)\t16 (80·0%)",
    "a p value": "Dose,yes,no,P value\n10 mg,15,2,<0.001\n20 mg,4,16,",
    "a named percentage": "Dose,yes,no,Percent yes\n10 mg,15,2,88\n20 mg,4,16,20",
}


@pytest.mark.parametrize("name", PRINTS)
def test_the_table_in_a_print(name):
    table = ct.parse_table(PRINTS[name])
    assert table.counts.tolist() == [[15, 2], [4, 16]] and table.levels[1] == ("yes", "no")


def test_the_counts_of_sas_are_not_the_cumulative_ones():
    table = ct.parse_table("""
                                  Cumulative    Cumulative
Eyes     Frequency     Percent     Frequency      Percent
----------------------------------------------------------
blue           20       25.00            20        25.00
brown          48       60.00            68        85.00
green          12       15.00            80       100.00
""")
    assert table.counts.tolist() == [20, 48, 12]


def test_comments_and_signs_are_not_taken_for_marks_of_quotation():
    assert ct.parse_table("## first\n## second\nArm,yes,no\na,1,2\nb,3,4").total == 10
    table = ct.parse_table("Age:\n> 20  15  2\n> 40  4  16\n> 60  9  7", header=False)
    assert table.levels[0] == ("> 20", "> 40", "> 60")


@pytest.mark.parametrize(
    "text, words",
    [
        ("\t\tyes\tno\nm\tCount\t1\t3\n\t% within sex\t25%\t75%", "'% within' in its cells"),
        ("Frequency|\nRow Pct  |yes |no |\nm | 1 | 3 |\n  | 25.00 | 75.00 |", "'Row Pct' in its"),
        (" & \\multicolumn{2}{c}{Pain} \\\\\nm & 1 & 3 \\\\", "take out .multicolumn"),
    ],
)
def test_a_print_that_is_not_read_is_named(text, words):
    with pytest.raises(ct.TableError, match=words):
        ct.parse_table(text)
