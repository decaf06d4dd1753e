"""What the samplers share: random cells and tables, resampling, and runs side by side."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np

from .work import Work, threads

__all__ = ["cross", "hypergeometric", "resample", "side_by_side", "two_levels"]

T = TypeVar("T")


def two_levels(totals: np.ndarray, size: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Random pairs of distinct levels. Large ones, which allow long steps, come more often."""
    weights = (totals + totals.mean()).cumsum()
    one, other = weights.searchsorted(rng.random((2, size)) * weights[-1])
    any_other = (one + 1 + (rng.random(size) * (len(totals) - 1)).astype(int)) % len(totals)
    return [one, np.where(one == other, any_other, other)]


def cross(rows: np.ndarray, columns: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random two-way table for each set of row totals, which run along the last axis.

    Each cell is hypergeometric given those before it, as in Patefield (1981), Algorithm AS 159.
    """
    size = rows.shape[1]
    cells = np.empty((len(rows), len(columns), size), dtype=np.int64)
    for j, column in enumerate(columns[:-1]):
        below, wanted = rows.sum(axis=0), np.full(size, column)
        for i, row in enumerate(rows):
            below -= row
            cells[i, j] = hypergeometric(row, below, wanted, rng)
            wanted -= cells[i, j]
        rows = rows - cells[:, j]
    cells[:, -1] = rows
    return cells


def hypergeometric(
    good: np.ndarray, bad: np.ndarray, draws: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """As ``rng.hypergeometric``, without its limit of 10^9 balls."""
    # Taking each ball with the same chance gives a simple random sample, of a few too many. Those
    # to put back are then a smaller sample, from a smaller urn. (Too few are topped up likewise.)
    found, sign = np.zeros_like(draws), np.ones(1, dtype=np.int64)
    while max(good.max(), bad.max()) >= 10**9:
        share = np.minimum((draws + 6 * np.sqrt(draws) + 20) / np.maximum(good + bad, 1), 1)
        some, others = rng.binomial(good, share), rng.binomial(bad, share)
        found += sign * some
        excess = some + others - draws
        good = np.where(excess >= 0, some, good - some)
        bad = np.where(excess >= 0, others, bad - others)
        sign, draws = np.where(excess >= 0, -1, 1) * sign, abs(excess)
    return found + sign * rng.hypergeometric(good, bad, draws)


def resample(log_weights: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """Systematic resampling: the members that go on, and the log of the mean weight."""
    size, top = len(log_weights), log_weights.max()
    ends = np.exp(log_weights - top).cumsum()
    mean = ends[-1] / size
    return ends.searchsorted((np.arange(size) + rng.random()) * mean, "right"), top + math.log(mean)


def side_by_side(run: Callable[..., T], *args: Iterable[Any], work: Work, each: float) -> list[T]:
    """As ``map``, on threads. Each run needs its own generator, so that the cores do not matter."""
    results = []
    with threads() as pool:
        for result in pool.map(run, *args):
            results.append(result)
            work.advance(each)
    return results
