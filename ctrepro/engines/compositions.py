"""Listing, and roughly counting, the ways to split totals among cells."""

import math
from collections.abc import Iterator

import numpy as np

__all__ = ["BATCH", "log_compositions", "log_table_count", "ranges", "splits", "with_columns"]

BATCH = 2**18  # cells held at a time


def ranges(low: np.ndarray, high: np.ndarray, most: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Every pair (i, x) with ``low[i] <= x <= high[i]``, as two arrays, `most` pairs at a time."""
    sizes = np.maximum(high - low + 1, 0)
    ends = np.cumsum(sizes)
    for start in range(0, int(ends[-1]), most):
        stop = min(start + most, int(ends[-1]))
        taken = np.diff(np.clip(ends, start, stop), prepend=start)
        index = np.repeat(np.arange(len(sizes)), taken)
        yield index, np.arange(start, stop) + (high + 1 - ends)[index]


def with_columns(stacks: Iterator[np.ndarray], columns: np.ndarray) -> Iterator[np.ndarray]:
    """Every two-way table, flattened, with these column totals and any of these row totals."""
    for rows in stacks:
        for cells in _fill(rows, columns[:-1].tolist()):
            yield cells.reshape(len(cells), -1)


def splits(totals: list[int], parts: int) -> Iterator[np.ndarray]:
    """Every table with these row totals and this many columns."""
    # Turned on its side, it is the first columns of a table whose rows have room for everything.
    room = np.full((1, parts), sum(totals))
    return (cells[:, :, :-1].swapaxes(1, 2).copy() for cells in _fill(room, totals))


def _fill(rows: np.ndarray, columns: list[int]) -> Iterator[np.ndarray]:
    """Every way to fill these columns from each set of row totals; a last column has the rest."""
    height, width = rows.shape[1], len(columns) + 1
    most = max(64, BATCH // (height * width))

    def extend(cells: np.ndarray, j: int, i: int) -> Iterator[np.ndarray]:
        wanted = columns[j] - cells[:, :i, j].sum(axis=1)
        low = np.maximum(0, wanted - cells[:, i + 1 :, -1].sum(axis=1))
        for index, x in ranges(low, np.minimum(wanted, cells[:, i, -1]), most):
            longer = cells[index]
            longer[:, i, j] = x
            longer[:, i, -1] -= x
            if i == height - 2:  # the last cell of a column is forced
                longer[:, -1, j] = wanted[index] - x
                longer[:, -1, -1] -= longer[:, -1, j]
            yield longer

    start = np.zeros((len(rows), height, width), dtype=np.int64)
    start[:, :, -1] = rows
    if height == 1:
        start[:, 0, :-1] = columns
        start[:, 0, -1] -= sum(columns)
    free = [(j, i) for j in range(width - 1) for i in range(height - 1)]
    pending: list[Iterator[np.ndarray]] = [iter([start])]
    while pending:
        if (cells := next(pending[-1], None)) is None:
            pending.pop()
        elif len(pending) > len(free):
            yield cells
        else:
            pending.append(extend(cells, *free[len(pending) - 1]))


def log_compositions(total: float, parts: float) -> float:
    """The log of the number of ways to split a total into parts, none negative."""
    if total > 1e4 * parts:  # where a difference of lgammas loses digits, take the middle factor
        spread = parts**3 / 24 / total**2
        return (parts - 1) * math.log(total + parts / 2) - spread - math.lgamma(parts)
    return math.lgamma(total + parts) - math.lgamma(total + 1) - math.lgamma(parts)


def log_table_count(rows: list[float], columns: list[float]) -> float:
    """A quick guess at the log of the number of two-way tables with these margins."""
    guesses, bounds = zip(_log_count(rows, columns), _log_count(columns, rows), strict=True)
    return max(0, min(max(guesses), *bounds))


def _log_count(rows: list[float], columns: list[float]) -> tuple[float, float]:
    """A guess at the log of the number of tables, and an upper bound.

    Fill the columns freely, then ask how often the row totals come out right. They are taken to
    follow the Dirichlet-multinomial law that has their variance.
    """
    n, m, squares = sum(columns), len(rows), sum(c * c for c in columns)
    free = [log_compositions(c, m) for c in columns]
    alpha = min(1e7, (n * n - n + (n * n - squares) / m) / max(squares - n, 1e-9))
    alpha = max(alpha, 1.0)
    chance = sum(log_compositions(r, alpha) for r in rows) - log_compositions(n, m * alpha)
    return sum(free) + chance, sum(free) - max(free)
