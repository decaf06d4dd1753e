"""Published tables, each with its source."""

from typing import Any

from .table import Table


def agresti_wackerly_1() -> Table:
    """Table 1 of Agresti and Wackerly (1977): dependence that merging categories hides."""
    return Table([[10, 1, 6], [3, 5, 0], [5, 0, 1]])


def proctors() -> Table:
    """Twenty students by proctor and by choice of grading, immediate (I) or at completion (C).

    Table 2 of Agresti and Wackerly (1977), who credit C. R. Lea and K. A. Lockhart.
    """
    counts = [[2, 1], [1, 3], [4, 0], [0, 2], [0, 3], [1, 1], [0, 2]]
    return Table(counts, ["Proctor", "Grading"], [range(1, 8), ["I", "C"]])


def agresti_wackerly_4() -> Table:
    """Table 4 of Agresti and Wackerly (1977): a trend across two ordered factors."""
    return Table([[6, 4, 2], [4, 4, 4], [2, 4, 6]], levels=[["High", "Medium", "Low"]] * 2)


def agresti_wackerly_6() -> Table:
    """Table 6 of Agresti and Wackerly (1977): a large total with very uneven margins."""
    return Table([[60, 4, 1, 0], [14, 5, 4, 1], [3, 3, 3, 2]])


def bartlett() -> Table:
    """Survival of 960 plum root cuttings, 240 for each time of planting and length.

    Bartlett (1935), as given in the data set ``Bartlett`` of the R package vcdExtra. The design
    fixed the margin of Time by Length.
    """
    return Table(
        [[[156, 107], [84, 31]], [[84, 133], [156, 209]]],
        ["Survival", "Time", "Length"],
        [["alive", "dead"], ["now", "spring"], ["long", "short"]],
    )


def shaffer() -> Table:
    """Table 1 of Shaffer (1972), the example for all three of its tests."""
    return Table([[[0, 3, 7], [4, 7, 3]], [[5, 2, 1], [1, 1, 1]]])


def mice() -> Table:
    """657 litters of mice by size, treatment and number of deaths before weaning.

    Kastenbaum and Lamphiear (1959), as given in the data set ``Mice`` of the R package vcdExtra.
    """
    counts = [
        [[58, 11, 5], [75, 19, 7]],
        [[49, 14, 10], [58, 17, 8]],
        [[33, 18, 15], [45, 22, 10]],
        [[15, 13, 15], [39, 22, 18]],
        [[4, 12, 17], [5, 15, 8]],
    ]
    levels: list[Any] = [range(7, 12), ["A", "B"], ["0", "1", "2+"]]
    return Table(counts, ["Litter", "Treatment", "Deaths"], levels)


def berkeley() -> Table:
    """Applicants to the six largest graduate departments at Berkeley in 1973.

    The data set ``UCBAdmissions`` of R, which credits Bickel, Hammel and O'Connell (1975).
    """
    counts = [
        [[512, 353, 120, 138, 53, 22], [89, 17, 202, 131, 94, 24]],
        [[313, 207, 205, 279, 138, 351], [19, 8, 391, 244, 299, 317]],
    ]
    levels = [["admitted", "rejected"], ["male", "female"], list("ABCDEF")]
    return Table(counts, ["Admit", "Gender", "Dept"], levels)


def mendel() -> Table:
    """Mendel's 556 peas by shape and colour, as commonly quoted. His theory predicts 9:3:3:1."""
    kinds = ["round yellow", "round green", "wrinkled yellow", "wrinkled green"]
    return Table([315, 108, 101, 32], ["Seed"], [kinds])


def oral_lesions() -> Table:
    """27 oral lesions by site in the mouth and region of India; sites and regions are numbered.

    From Mehta and Patel, as given in the data set ``oral.lesion`` of the R package UsingR.
    """
    counts = [[0, 1, 0], [8, 1, 8], *[[0, 1, 0]] * 5, *[[1, 0, 1]] * 2]
    return Table(counts, ["Site", "Region"])


def glioma() -> Table:
    """37 patients with malignant glioma, treated by radioimmunotherapy (RIT) or not.

    Cross-tabulated from the data set ``glioma`` of the R package coin (Grana and others, 2002).
    """
    counts = [[[[0, 5], [3, 2]], [[2, 1], [2, 1]]], [[[0, 7], [0, 3]], [[0, 3], [7, 1]]]]
    levels = [["female", "male"], ["GBM", "grade 3"], ["control", "RIT"], ["no", "yes"]]
    return Table(counts, ["Sex", "Histology", "Group", "Event"], levels)


def ovarian_cancer() -> Table:
    """299 women operated on for cancer of the ovary.

    The data set ``OvaryCancer`` of the R package vcd, which credits Obel (1975).
    """
    counts = [[[[10, 17], [41, 64]], [[1, 3], [13, 9]]], [[[38, 64], [6, 11]], [[3, 13], [1, 5]]]]
    levels = [["early", "advanced"], ["radical", "limited"], ["no", "yes"], ["no", "yes"]]
    return Table(counts, ["Stage", "Operation", "Survival", "Xray"], levels)


def eye_hair() -> Table:
    """592 people by eye and hair colour: Table 1 of Diaconis and Efron (1985), from Snee (1974)."""
    counts = [[68, 119, 26, 7], [20, 84, 17, 94], [15, 54, 14, 10], [5, 29, 14, 16]]
    levels = [["brown", "blue", "hazel", "green"], ["black", "brunette", "red", "blond"]]
    return Table(counts, ["Eye", "Hair"], levels)


def children_income() -> Table:
    """25,263 Swedish families by number of children and yearly income in thousands of kronor.

    Table 2 of Diaconis and Efron (1985), from Cramér (1946).
    """
    counts = [
        [2161, 3577, 2184, 1636],
        [2755, 5081, 2222, 1052],
        [936, 1753, 640, 306],
        [225, 419, 96, 38],
        [39, 98, 31, 14],
    ]
    levels = [["0", "1", "2", "3", "4+"], ["0-1", "1-2", "2-3", "3+"]]
    return Table(counts, ["Children", "Income"], levels)
