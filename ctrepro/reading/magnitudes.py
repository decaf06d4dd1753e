"""Whole numbers that are likely not the counts of a crosstab, though they stand where those would.

A column of counts rises and falls with the size of its rows. One that stays level while the rest
vary is a number of trials or a measurement.
"""

import re

import numpy as np

from .cells import PERHAPS_TOTAL
from .grid import Column

_PEOPLE = "patients|subjects|participants|enrolled|population|visitors|users|examined|attempts"
_TRIALS = re.compile(rf"(.*[ _.])?({_PEOPLE}|applicants)|n.total|total.n", re.IGNORECASE)
_OTHERS = re.compile("control|health|non", re.IGNORECASE)  # who are compared with patients


def _numbers(columns: list[Column]) -> np.ndarray:
    """For each column, the numbers that begin its cells, in the rows where all have one."""
    found = [[re.match(r"\d+(\.\d+)?", x.replace(",", "")) for x in c.sample] for c in columns]
    rows = [[float(x[0]) for x in row if x] for row in zip(*found, strict=True) if all(row)]
    return np.reshape(rows, (len(rows), len(columns))).T


def are_trials(events: Column, trials: Column, shares: list[Column], alone: bool) -> bool:
    """Whether one column may count events out of the other. If not `alone`, only names can tell."""
    some, whole, *percentages = _numbers([events, trials, *shares])
    if (some > whole).any() or not some.any():
        return False
    if (events.name, trials.name) == ("y", "n"):
        return True
    if trials.hint == "total" or PERHAPS_TOTAL.fullmatch(trials.name):
        return False  # the check of totals speaks of these
    compared = _OTHERS.match(events.name) or _TRIALS.fullmatch(events.name)
    if _TRIALS.fullmatch(trials.name) and events.place < trials.place and not compared:
        return True
    if not alone or trials.hint == "level" or len(whole) < 2:
        return False
    if any((abs(x * whole - 100 * some) <= whole / 2).all() and x.max() > 10 for x in percentages):
        return True  # percentages of the one, and not of the two together
    # Groups are planned to be of one size: a round one, unless they are many. Some may fall short.
    planned = whole.max() >= 10 and (len(whole) > 3 or whole.max() % 5 == 0)
    shortfall = np.ptp(whole) <= whole.max() * min(len(whole) - 2, 5) / 25
    return planned and shortfall and 3 * np.ptp(whole) < np.ptp(some + whole)


def measurement(counts: list[Column]) -> Column | None:
    """A column that keeps far from 0, and does not follow the sizes of its rows."""
    values = _numbers(counts)
    rows, sizes = values.shape[1], values.sum(axis=0)
    if rows < 5 or any(c.named_counts or c.hint == "level" for c in counts):
        return None
    far = values.min(axis=1) >= 20
    for k in np.flatnonzero(far):
        column, rest = values[k], sizes - values[k]
        follows = column.std() and rest.std() and np.corrcoef(column, rest)[0, 1] > 0.5
        if rows > 12 and far.mean() > 0.3 and not follows:
            return counts[k]
        # As heights are beside weights: steady, and on a scale of their own.
        apart = (values[far].max(axis=1) < column.min()).any()
        if apart and column.max() < 1.5 * column.min() and np.ptp(sizes) > sizes.max() / 20:
            return counts[k]
    return None
