"""The statistics that need rows and columns: of prediction, of order, and of trend."""

import math
from typing import Any

import numpy as np

from ..engines.ordering import Cells, Ordering, deviation, squared
from ..engines.tail import TIE
from .hypothesis import Hypothesis
from .labelled import AxisScores, Scores, order_note, read_scores
from .runner import Statistic

__all__ = [
    "gamma",
    "goodman_kruskal_lambda",
    "goodman_kruskal_tau",
    "kendall_tau_b",
    "linear_by_linear",
    "trend",
]


def _margins(null: Hypothesis) -> tuple[list[int], list[int], int]:
    counts = null.observed
    return counts.sum(axis=1).tolist(), counts.sum(axis=0).tolist(), int(counts.sum())


def _ratio(top: Any, bottom: float) -> Any:
    """NaN where a table with a single row or column leaves a measure undefined."""
    return top / bottom if bottom else top * math.nan


def goodman_kruskal_tau(null: Hypothesis) -> Statistic:
    """Goodman and Kruskal (1954), as are lambda and gamma."""
    rows, columns, n = _margins(null)
    spread = (n * n - sum(c * c for c in columns)) / n
    cells = Cells(squared, null.expected, np.tile(np.array(columns) / n, (len(rows), 1)))
    return Statistic(
        "Goodman-Kruskal tau",
        Ordering(cells, scale=min(columns) / n),
        lambda s: _ratio(s, spread),
        lambda s: (n - 1) * (len(columns) - 1) * _ratio(s, spread),
    )


def goodman_kruskal_lambda(null: Hypothesis) -> Statistic:
    _, columns, n = _margins(null)
    ordering = Ordering(lambda x: x.max(axis=2).sum(axis=1) - max(columns), scale=0)
    return Statistic("Goodman-Kruskal lambda", ordering, lambda s: _ratio(s, n - max(columns)))


def _concordance(tables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of concordant and of discordant pairs in each table."""
    if tables[0].sum() > 4e9:  # past 64 bits
        tables = tables.astype(object if tables[0].size < 100 else float)
    above = tables.cumsum(axis=1) - tables
    across = above.cumsum(axis=2)
    left, right = across - above, across[:, :, -1:] - across
    return (tables * left).sum(axis=(1, 2)), (tables * right).sum(axis=(1, 2))


def _excess(tables: np.ndarray) -> np.ndarray:
    return np.subtract(*_concordance(tables)).astype(float)


def _untied(totals: list[int], k: int) -> int:
    """The ordered sets of `k` subjects that do not all share a level."""
    return math.perm(sum(totals), k) - sum(math.perm(x, k) for x in totals)


def kendall_tau_b(null: Hypothesis) -> Statistic:
    rows, columns, n = _margins(null)
    pairs, triples = (_untied(rows, k) * _untied(columns, k) for k in (2, 3))
    variance = pairs / (2 * max(1, math.perm(n, 2))) + triples / (9 * max(1, math.perm(n, 3)))
    return Statistic(
        "Kendall tau-b",
        Ordering(_excess, (1, -1), pairs=True, steps=2 * null.expected.size),
        lambda s: _ratio(2 * s, math.sqrt(pairs)),
        sd=math.sqrt(variance),
        notes=(order_note(null.table),),
    )


def gamma(null: Hypothesis) -> Statistic:
    def measure(tables: np.ndarray) -> np.ndarray:
        concordant, discordant = _concordance(tables)
        untied = (concordant + discordant).astype(float)
        return (concordant - discordant).astype(float) / np.where(untied > 0, untied, np.nan)

    # C + D settles at its value for the expected table.
    sd = _ratio(kendall_tau_b(null).sd, float(np.sum(_concordance(null.expected[None]))))
    ordering = Ordering(measure, (1, -1), scale=0, steps=2 * null.expected.size)
    return Statistic("gamma", ordering, sd=sd, notes=(order_note(null.table),))


def trend(
    axes: list[AxisScores], rows: np.ndarray, columns: np.ndarray, expected: np.ndarray
) -> tuple[Ordering, float]:
    """The ordering by the sum of count x row score x column score, less its mean; and its sd.

    The margins have a row for each stratum. `expected` holds the cells in no empty row or column.
    """
    sizes, centred, squares, error = rows.sum(axis=1), [], [], 0.0
    for axis, totals in zip(axes, (rows, columns), strict=True):
        offsets = axis.offsets - axis.offsets[totals.argmax(axis=1), None]
        centred.append(offsets - ((totals * offsets).sum(axis=1) / sizes)[:, None])
        squares.append((totals * centred[-1] ** 2).sum(axis=1))
        if spread := math.sqrt(squares[-1].sum() / sizes.sum()):
            error += axis.error / spread
    sd = math.sqrt((squares[0] * squares[1] / np.maximum(sizes - 1, 1)).sum())
    used = (rows[:, :, None] > 0) & (columns[:, None, :] > 0)
    factor = (centred[0][:, :, None] * centred[1][:, None, :])[used].reshape(expected.shape)
    # Ties must survive the rounding of each term, which is large for a count where almost none is
    # expected; that of the expected counts; and that of computed scores.
    scale = sd + float((abs(factor) * (1 + 1e-3 * expected)).sum())
    scale += sd * min(50 * error, 1e-4) / TIE
    return Ordering(Cells(deviation, expected, factor), (1, -1), scale), sd


def linear_by_linear(null: Hypothesis, scores: Scores | None = None) -> Statistic:
    rows, columns, n = _margins(null)
    axes = read_scores(scores, null.given)
    ordering, sd = trend(axes, np.array([rows]), np.array([columns]), null.expected)
    mean = float(n)
    for axis, totals in zip(axes, (rows, columns), strict=True):
        mean *= axis.origin + axis.offsets @ totals / n

    def value(measure: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.ldexp(measure + mean, sum(axis.exponent for axis in axes))

    notes = (order_note(null.table, axes),)
    return Statistic("linear-by-linear", ordering, value, sd=sd, notes=notes)
