"""From labelled counts to a `Table`: the order of levels, and totals checked and set aside.

Every labelled input passes through here as records: a label for each factor, and a count.
"""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from .errors import OptionError, TableError, TableWarning
from .table import MAX_CELLS, Table, whole_numbers

__all__ = [
    "COUNT_NAME",
    "TOTAL",
    "bare_totals",
    "refuse_identifiers",
    "runs_like_labels",
    "tabulate",
    "warn",
]

COUNT_NAME = re.compile(r"(freq(uency|uencies)?|counts?|n|tally|total|anzahl|häufigkeit)\.?", re.I)
_WORDS = "totals?|totale|totaal|totalt|sums?|summe|suma|somme|gesamt|insgesamt|σ|∑|合計|合计|итого"
TOTAL = re.compile(
    rf"((grand|row|col|column|sub|marginal)[ _.-]?)?({_WORDS})( ?\(.*\)| n| result)?[:.]?", re.I
)
_PERHAPS_TOTAL = re.compile(r"all( \w+)?|overall|both|combined|margin|n|ensemble|", re.IGNORECASE)


def warn(message: str, notes: list[str]) -> None:
    notes.append(message)
    warnings.warn(message, TableWarning, stacklevel=4)


def runs_like_labels(values: Sequence[Any], least: int = 3) -> bool:
    """Whether these go up or down by one, as scores and years do and counts seldom do."""
    if len(values) < least or not all(re.fullmatch(r"\d+(\.0)?", str(x)) for x in values):
        return False
    return set(np.diff([float(x) for x in values]).tolist()) in ({1}, {-1})


def refuse_identifiers(name: Any, distinct: int, rows: int, least: int = 12) -> None:
    """A column that differs in each of `least` rows or more, or in most of many, is no factor."""
    if re.fullmatch(r"(.*[ _.])?(id|name)|subject|patient", str(name), re.IGNORECASE):
        least = 2
    if distinct == rows >= least or distinct > max(100, 0.7 * rows):
        raise TableError(
            f"column {name!r} has {distinct} different values in {rows} rows, so it holds "
            "identifiers or measurements, not levels; name the columns to use in factors=[...]"
        )


def tabulate(
    factors: Sequence[str],
    labels: Sequence[Sequence[Hashable]],
    counts: Any,
    notes: Sequence[str],
    *,
    form: str,
    levels: Any = None,
    totals: bool | None = None,
) -> Table:
    """Add up records: ``labels[k]`` holds their levels of factor k, None where one is missing.

    In the `form` "crosstab" levels keep their order and no cell may be given twice. In "long" and
    "subjects" numbers are sorted. Only "subjects" has no totals.
    """
    import pandas as pd

    notes = list(notes)
    found = [pd.factorize(np.fromiter(x, object, len(x))) for x in labels]
    codes, names = np.array([code for code, _ in found]), [list(name) for _, name in found]
    raw = np.asarray(counts)
    if len(set(factors)) < len(factors):
        raise TableError(f"two factors have the same name: {', '.join(factors)}")
    if raw.size == 0:
        raise TableError("there are labels but no counts")
    if math.prod(len(name) - 1 for name in names) > MAX_CELLS:
        sizes = ", ".join(f"{f} has {len(x)}" for f, x in zip(factors, names, strict=True))
        raise TableError(
            f"too many levels for the limit of 10^6 cells ({sizes}); use factors=[...]"
        )

    def place(index: Sequence[int]) -> str:
        return ", ".join(f"{f} = {x[index[0]]}" for f, x in zip(factors, labels, strict=True))

    summed = np.zeros(codes.shape, dtype=bool)  # the factors that each record is a total over
    if form != "subjects" and totals is not False:
        summed = _find_totals(factors, codes, names, raw, totals, notes)
    is_total = summed.any(axis=0)
    values = whole_numbers(np.where(is_total & pd.isna(raw), 0, raw), place)
    checked = np.flatnonzero(is_total & ~pd.isna(raw))  # a total left blank says nothing
    sums = _sums(codes, summed, values, checked)
    for k, total in zip(checked, sums, strict=True):
        if values[k] != total:
            raise TableError(
                f"the total {values[k]} at {place([k])} should be {total}, the sum of its cells; "
                "correct it, or pass totals=False if this is a level like the others"
            )
    if is_total.any():
        notes.append("Totals were checked and left out.")
    missing = (codes < 0).any(axis=0) & ~is_total
    if lost := int(values[missing].sum()):
        where = ", ".join(f for f, c in zip(factors, codes, strict=True) if (c[missing] < 0).any())
        warn(f"Dropped {lost} subject{'s' * (lost > 1)} with a missing value in {where}.", notes)
    codes, values = codes[:, ~is_total & ~missing], values[~is_total & ~missing]
    if len(values) == 0:
        raise TableError("no counts are left once totals and missing values are set aside")

    orders, wanted = [], _wanted_levels(levels, factors)
    for k, factor in enumerate(factors):
        used = np.unique(codes[k])
        present = [names[k][i] for i in used]
        order = wanted.get(factor) or (present if form == "crosstab" else _sorted(present))
        position = {x: i for i, x in enumerate(order)} | {str(x): i for i, x in enumerate(order)}
        if unlisted := [x for x in present if x not in position]:
            raise OptionError(f"levels for {factor} lacks {unlisted[0]!r}, which the data have")
        codes[k] = np.array([position[x] for x in present])[used.searchsorted(codes[k])]
        orders.append(order)
        if len(present) > len({str(x).casefold() for x in present}):
            warn(f"{factor} has levels that differ only in case; they were kept apart.", notes)
    shape = [len(order) for order in orders]
    if math.prod(shape) > MAX_CELLS:
        raise TableError(f"the table has {math.prod(shape)} cells, above the limit of 10^6")
    cells = np.ravel_multi_index(tuple(codes), shape)
    if form != "subjects" and (repeats := np.bincount(cells)).max() > 1:
        index = np.unravel_index(repeats.argmax(), shape)
        cell = ", ".join(f"{f} = {o[i]}" for f, o, i in zip(factors, orders, index, strict=True))
        if form == "crosstab":
            raise TableError(f"the cell {cell} is given twice; rename or merge its row or column")
        notes.append(f"Rows with the same labels, such as {cell}, were added together.")
    if form != "subjects" and (absent := math.prod(shape) - len(np.unique(cells))):
        notes.append(f"Cells that were not listed count as 0 ({absent} of them).")
    table = np.bincount(cells, values, math.prod(shape)).reshape(shape)
    if form != "subjects" and totals is None and not is_total.any():
        _doubt_totals(table, factors, orders, notes)
    return Table(table, factors, orders, notes=notes)


def _find_totals(
    factors: Sequence[str],
    codes: np.ndarray,
    names: list[list[Any]],
    raw: np.ndarray,
    forced: bool | None,
    notes: list[str],
) -> np.ndarray:
    import pandas as pd

    def matching(pattern: re.Pattern[str]) -> np.ndarray:
        hits = [
            [isinstance(x, str) and bool(pattern.fullmatch(x.strip())) for x in a] for a in names
        ]
        return np.array([np.array([*hit, False])[c] for hit, c in zip(hits, codes, strict=True)])

    summed, perhaps = matching(TOTAL), matching(_PERHAPS_TOTAL)
    if forced:  # the last level of each factor that has no total by name
        last = np.array([[len(name) - 1] for name in names])
        return summed | ((codes == last) & ~summed.any(axis=1, keepdims=True))
    # "All" can be a total, or the level after "None" and "Some". The numbers decide.
    values = np.nan_to_num(pd.to_numeric(raw, errors="coerce").astype(float))
    trial = summed | perhaps
    for k in np.flatnonzero(perhaps.any(axis=1)):
        own = np.flatnonzero(perhaps[k] & (trial.sum(axis=0) == 1))
        own = own if len(own) else np.flatnonzero(perhaps[k])
        sums, label = _sums(codes, trial, values, own), names[k][codes[k, own[0]]]
        agree = (sums == values[own]).mean()
        if len(names[k]) > 2 and agree >= 0.5 or label == "" and agree > 0:
            summed[k] |= perhaps[k]
        elif label == "":
            raise TableError(f"a level of {factors[k]} has no label, and is not a total; name it")
        elif (values[own] >= sums).all() and sums.any():
            warn(f"{factors[k]} = {label} is not the sum of the rest, so was kept as data.", notes)
    return summed


def _sums(
    codes: np.ndarray, summed: np.ndarray, values: np.ndarray, which: np.ndarray
) -> np.ndarray:
    """For each of the records `which`, the sum of the plain records that it is the total of."""
    plain, sums = ~summed.any(axis=0), np.zeros(len(which), dtype=values.dtype)
    for pattern in np.unique(summed[:, which], axis=1).T if len(which) else ():
        group = np.zeros(len(values), dtype=np.int64)
        for code in codes[~pattern]:
            group = group * (code.max() + 2) + code + 1
        group = np.unique(group, return_inverse=True)[1]
        mine = (summed[:, which] == pattern[:, None]).all(axis=0)
        sums[mine] = np.bincount(group, values * plain)[group[which[mine]]]
    return sums


def _summing_axes(counts: np.ndarray) -> list[int]:
    """The axes, of three or more levels, whose last level is the sum of the others."""
    ends = [np.moveaxis(counts, axis, 0) for axis in range(counts.ndim)]
    return [a for a, x in enumerate(ends) if len(x) > 2 and (x[:-1].sum(0) == x[-1]).all()]


def _doubt_totals(
    counts: np.ndarray, factors: Sequence[str], levels: Sequence[Sequence[Any]], notes: list[str]
) -> None:
    axes = _summing_axes(counts)
    named = " and ".join(f"{factors[a]} = {levels[a][-1]}" for a in axes)
    advice = "pass totals=True to leave out totals, or totals=False if they are data"
    if len(axes) == counts.ndim > 1 and counts.sum() >= 80:  # too many agree for a coincidence
        raise TableError(f"{named} are the sums of the other levels; {advice}")
    if axes and counts.sum() >= 20:
        warn(f"{named} equals the sum of the other levels, but was kept; {advice}.", notes)


def bare_totals(table: Table, totals: bool | None) -> Table:
    """For counts without labels: leave out the totals if told to, or warn if there seem to be."""
    if totals:
        labels = [
            np.array(x)[i.ravel()]
            for x, i in zip(table.levels, np.indices(table.shape), strict=True)
        ]
        return tabulate(
            table.factors, labels, table.counts.ravel(), (), form="crosstab", totals=True
        )
    x = table.counts
    # The corner is looked at first, so that an ordinary table costs almost nothing.
    if totals is None and x.ndim > 1 and min(x.shape) > 2 and x.flat[-1] << x.ndim == x.sum() > 0:
        if len(_summing_axes(x)) == x.ndim:
            notes: list[str] = []
            warn(
                "The last row and column are the sums of the others, but were kept as data; "
                "as_table(data, totals=True) leaves totals out, and totals=False silences this.",
                notes,
            )
            return Table(x, notes=notes)
    return table


def _wanted_levels(levels: Any, factors: Sequence[str]) -> dict[str, list[Any]]:
    if levels is None:
        return {}
    if not isinstance(levels, Mapping):
        if isinstance(levels, str) or len(levels) != len(factors):
            raise OptionError(f"levels must map some of {', '.join(factors)} to lists of labels")
        levels = dict(zip(factors, levels, strict=True))
    for factor, order in levels.items():
        if factor not in factors:
            raise OptionError(f"levels names {factor!r}; the factors are {', '.join(factors)}")
        if isinstance(order, str) or not hasattr(order, "__iter__"):
            raise OptionError(f"levels for {factor} must be a list of labels, not {order!r}")
    return {factor: list(order) for factor, order in levels.items()}


def _sorted(labels: list[Any]) -> list[Any]:
    """Numbers in order; anything else as it came."""
    try:
        return sorted(labels, key=float)
    except (TypeError, ValueError):
        return labels
