"""Reference sets: the tables that a test compares with the observed one, and their weights."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, reduce

import numpy as np

from .poisson import surprise

__all__ = [
    "Margins",
    "Multinomial",
    "Reference",
    "cell_sum",
    "cross",
    "hypergeometric",
    "log_compositions",
    "ranges",
]

BATCH = 2**18  # cells held at a time


class Reference(ABC):
    """A set of tables, weighted as independent Poisson counts with means `expected` would be."""

    expected: np.ndarray
    total: int
    dof: int

    @abstractmethod
    def tables(self) -> Iterator[np.ndarray]:
        """Every table, in stacks of bounded size."""

    @abstractmethod
    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """A stack of independent random tables."""

    @abstractmethod
    def log_size(self) -> float:
        """The logarithm of the number of tables, roughly."""

    @property
    @abstractmethod
    def surprise(self) -> float:
        """Minus the log of the chance that the Poisson counts fall in the set."""

    def log_probability(self, tables: np.ndarray) -> np.ndarray:
        return self.surprise - cell_sum(surprise, tables, self.expected)


class Margins(Reference):
    """The tables with given one-way margins, none of which holds a 0."""

    def __init__(self, margins: Sequence[np.ndarray]) -> None:
        self.margins = list(margins)
        self.total = int(margins[0].sum())
        scale = self.total ** (len(margins) - 1)
        # One correctly rounded division, so that equal expected counts are equal floats.
        kind = float if scale * self.total < 2**53 else object
        product = reduce(np.multiply.outer, [margin.astype(kind) for margin in margins])
        self.expected = np.asarray(product / scale, dtype=float)
        self.dof = self.expected.size - sum(self.expected.shape) + len(margins) - 1

    @classmethod
    def of(cls, counts: np.ndarray) -> Margins:
        axes = range(counts.ndim)
        return cls([counts.sum(axis=tuple(b for b in axes if b != a)) for a in axes])

    @cached_property
    def surprise(self) -> float:
        sums = np.concatenate([*self.margins, [self.total]])
        each = surprise(sums, sums)
        return float(each[:-1].sum() - (len(self.margins) - 1) * each[-1])

    def tables(self) -> Iterator[np.ndarray]:
        # A table with one more factor is a two-way table whose row totals are the cells so far.
        stacks: Iterator[np.ndarray] = iter([self.margins[0][None, :]])
        for columns in self.margins[1:]:
            stacks = _with_columns(stacks, columns)
        return (stack.reshape(-1, *self.expected.shape) for stack in stacks)

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        cells = np.repeat(self.margins[0][:, None], size, axis=1)
        for columns in self.margins[1:]:
            cells = cross(cells, columns, rng).reshape(-1, size)
        return np.ascontiguousarray(cells.T).reshape(size, *self.expected.shape)

    def log_size(self) -> float:
        size, rows = 0.0, self.margins[0].astype(float)
        for margin in self.margins[1:]:
            pair = rows.tolist(), margin.tolist()
            guesses, bounds = zip(_log_count(*pair), _log_count(*pair[::-1]), strict=True)
            size += max(0, min(max(guesses), *bounds))
            rows = np.outer(rows, margin).ravel() / self.total
        return size


class Multinomial(Reference):
    """The vectors of counts with a given total, under positive cell probabilities."""

    def __init__(self, total: int, expected: np.ndarray) -> None:
        self.total, self.expected, self.dof = total, expected, len(expected) - 1

    @cached_property
    def surprise(self) -> float:
        return float(surprise(self.total, self.total))

    def tables(self) -> Iterator[np.ndarray]:
        # One column of a two-way table whose rows all have room for the whole of it.
        room = np.full((1, len(self.expected)), self.total)
        return (cells[:, :, 0] for cells in _fill(room, [self.total]))

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return rng.multinomial(self.total, self.expected / self.expected.sum(), size)

    def log_size(self) -> float:
        return log_compositions(self.total, len(self.expected))


def cell_sum(
    term: Callable[[np.ndarray, np.ndarray], np.ndarray],
    tables: np.ndarray,
    expected: np.ndarray,
    factor: np.ndarray | None = None,
) -> np.ndarray:
    """``sum(factor * term(x, expected))`` for each table of a stack."""
    x, e = tables.reshape(len(tables), -1), expected.ravel()
    terms = None
    if len(x) > 100 and x.dtype.kind == "i":  # each cell takes few values: work each out once
        low = x.min(axis=0) if x.max() > 50 else np.zeros(len(e), dtype=np.int64)
        if (width := int((x - low).max()) + 1) < len(x) // 2:
            known = term(low[:, None] + np.arange(width, dtype=float), e[:, None])
            terms = known.ravel()[x + (width * np.arange(len(e)) - low)]
    if terms is None:
        terms = term(x.astype(float), e)
    return (terms if factor is None else terms * factor.ravel()).sum(axis=1)


def cross(rows: np.ndarray, columns: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random two-way table for each set of row totals, which run along the last axis."""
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


def ranges(low: np.ndarray, high: np.ndarray, most: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Every pair (i, x) with ``low[i] <= x <= high[i]``, as two arrays, `most` pairs at a time."""
    sizes = np.maximum(high - low + 1, 0)
    ends = np.cumsum(sizes)
    for start in range(0, int(ends[-1]), most):
        stop = min(start + most, int(ends[-1]))
        taken = np.diff(np.clip(ends, start, stop), prepend=start)
        index = np.repeat(np.arange(len(sizes)), taken)
        yield index, np.arange(start, stop) + (high + 1 - ends)[index]


def _with_columns(stacks: Iterator[np.ndarray], columns: np.ndarray) -> Iterator[np.ndarray]:
    for rows in stacks:
        for cells in _fill(rows, columns[:-1].tolist()):
            yield cells.reshape(len(cells), -1)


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
