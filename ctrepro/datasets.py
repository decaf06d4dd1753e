"""Published tables, each with its source."""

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
