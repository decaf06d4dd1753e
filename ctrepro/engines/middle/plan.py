"""Before any table is built: the cost of each cell, bounds on the cost of the rest, the split."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..ordering import Cells
from ..work import too_large
from .records import Curves

MAX_POINTS = 8_000_000  # of all the cost curves of one table
WORTH_TRIMMING = 500  # points of one bound


def cell_costs(
    cells: Cells, low: np.ndarray, high: np.ndarray, limit: float
) -> tuple[list[Curves], float]:
    """A curve for each column, with 0 as its least value, and the sum that was taken off for that.

    Counts that alone would pass `limit` are left out.
    """
    width = int((high - low).max()) + 1
    if low.size * width > MAX_POINTS or low.size * low.shape[1] * width > 40 * MAX_POINTS:
        raise too_large()
    x = low[..., None] + np.arange(width)
    values = cells.term(x.astype(float), cells.expected[..., None])
    if cells.factor is not None:
        values = values * cells.factor[..., None]
    values[x > high[..., None]] = np.inf
    least = values.min(axis=-1)
    base = math.fsum(least.ravel())
    values -= least[..., None]
    first, values = _trim(low, values, limit - base)
    columns = range(low.shape[1])
    return [Curves(first[:, j].copy(), values[:, j].copy()) for j in columns], base


def bounds(costs: Sequence[Curves], limit: float) -> list[Curves]:
    """Entry k: for each row, the least cost of spreading a total over the first k + 1 columns.

    The costs are convex, so each further unit goes where it is cheapest: sort the increments.
    """
    result = [costs[0]]
    for cost in costs[1:]:
        pair = result[-1].values, cost.values
        with np.errstate(invalid="ignore"):  # inf - inf, past a window's end, sorts last as NaN
            increments = np.concatenate([v[:, 1:] - v[:, :-1] for v in pair], axis=1)
        increments.sort(axis=1)
        values = np.concatenate([pair[0][:, :1] + pair[1][:, :1], increments], axis=1).cumsum(1)
        values[np.isnan(values)] = np.inf
        first = result[-1].first + cost.first
        if values.size > WORTH_TRIMMING:
            first, values = _trim(first, values, limit)
        result.append(Curves(first, values))
    return result


def _trim(first: np.ndarray, values: np.ndarray, limit: float) -> tuple[np.ndarray, np.ndarray]:
    inside = values <= max(limit, 0.0)
    skip, size = inside.argmax(axis=-1), inside.sum(axis=-1)
    place = np.arange(max(1, size.max()))
    index = np.minimum(skip[..., None] + place, values.shape[-1] - 1)
    values = np.where(place < size[..., None], np.take_along_axis(values, index, -1), np.inf)
    return first + skip, values


def split(
    columns: np.ndarray, rows: np.ndarray, keep_order: bool, many_ties: bool
) -> tuple[list[int], list[int], float]:
    """The columns of the heavy half and of the light half, each from the outside in.

    The third value is about how many times as many tables the heavy half has.
    """
    k, m = len(columns), len(rows)
    shares = rows / rows.sum() if m > 1 else np.ones(2)  # a single row has no total to meet

    def breadth(total: np.ndarray) -> np.ndarray:
        """The logarithm of how many ways a column is likely to be filled."""
        # A count takes about as many values as the root of its mean; their sum is fixed.
        return (np.log1p(3 * np.outer(total, shares)).sum(axis=1) - np.log1p(3 * total)) / 2

    own = breadth(columns)
    if keep_order:
        choices = np.arange(k) < np.arange(1, k)[:, None]
    elif many_ties and m in (2, 3) and k > 2 * m and np.median(columns) <= 30:
        # Small columns tie with each other, so they are kept together, and count for less.
        choices = np.argsort(np.argsort(columns, kind="stable")) < np.arange(1, k)[:, None]
        own = np.maximum(own - 0.45, 0.05)
    elif k <= 10:
        choices = (np.arange(1, 2 ** (k - 1))[:, None] >> np.arange(k) & 1).astype(bool)
    else:  # largest first, each to the half that is lighter so far
        choices, lead = np.zeros((1, k), dtype=bool), 0.0
        for j in np.argsort(-own, kind="stable"):
            choices[0, j] = lead <= 0
            lead += own[j] if lead <= 0 else -own[j]
    choices = np.concatenate([choices, ~choices])
    # The first column is free, so the largest goes there; but in a wide table it pays more to
    # begin with the small ones, whose values tie and merge.
    order = np.argsort(columns if k > 2 * m + 1 else -columns, kind="stable")

    def size(halves: np.ndarray) -> np.ndarray:
        return halves @ own + breadth(~halves @ columns)

    # An entry of the light half costs about twice as much as one of the heavy half, which is only
    # streamed. One of a stored level, which is a half less its last column, costs seven times;
    # but where many values tie, few of those entries are left.
    sizes, others, turn = size(choices), size(~choices), np.argsort(order)
    cost = np.logaddexp(sizes, others + 0.7)
    for halves in [] if many_ties else [choices, ~choices]:
        stored = halves & (turn < (halves * turn).max(axis=1, keepdims=True))
        cost = np.logaddexp(cost, np.where(stored.sum(axis=1) > 1, size(stored) + 2, -np.inf))
    best = cost.round(9).argmin()
    heavy, ratio = choices[best], round(math.exp(min(sizes[best] - others[best], 100)), 6)
    if keep_order:
        order = np.arange(k) if heavy[0] else np.arange(k)[::-1]
        return order[heavy[order]].tolist(), order[~heavy[order]][::-1].tolist(), ratio
    return order[heavy[order]].tolist(), order[~heavy[order]].tolist(), ratio


def high_share(rows: int, light_columns: int, ratio: float) -> float:
    """The upper part of the light half's range of values that is not worth sorting.

    Sorting the low values of both halves pays where they have long lists of like length.
    """
    return 0.5 if rows <= 2 and light_columns > 3 and ratio < 3 else 0.0


def scattered(count: int) -> np.ndarray:
    """A fixed order of ``range(count)``, by the golden ratio, whose start samples the whole."""
    return np.argsort(np.arange(count) * 0.6180339887498949 % 1, kind="stable")
