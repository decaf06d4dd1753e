"""Reference sets: the tables that a test compares with the observed one, and their weights."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce

import numpy as np

from .compositions import log_compositions, log_table_count, splits, with_columns
from .draws import cross, two_levels
from .poisson import cell_sum, neg_log_pmf

__all__ = ["Margins", "Multinomial", "Reference"]


class Reference:
    """The tables that share some sums with the observed one.

    They are weighted as independent Poisson counts with the positive means `expected` would be,
    given those sums. A subclass sets `expected`, `total` and `dof`. It then defines `constraints`,
    which is enough for an exact and a simulated tail, or else `tables` and `sample`.

    Tables have the shape of `expected`, and a *stack* holds them along its first axis.
    """

    expected: np.ndarray
    total: int
    dof: int
    rounding = 1.0  # how many times less exact `expected` is than a closed form; ties allow for it

    def constraints(self) -> np.ndarray:
        """Whole numbers: a row for each fixed sum, a column for each cell. Tables must be flat."""
        raise NotImplementedError

    def simpler(self) -> tuple[Reference, np.ndarray] | None:
        """The same set in a form with faster engines, and the index here of its cells."""
        return None

    def levels(self) -> np.ndarray:
        """A row for each factor, with the level of each cell."""
        return np.indices(self.expected.shape)

    # Independent draws, in place of a Markov chain.

    can_sample = False

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """A stack of independent random tables."""
        raise NotImplementedError

    @property
    def draw_cost(self) -> int:
        """The work of one random table, in cells. It sets the default number of draws."""
        return self.expected.size * (1 if self.can_sample else 20)

    # The far tail, for a set that also has `sample` and `log_mass`.

    can_tilt = False

    def random_moves(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Rows of distinct cells that in turn gain and lose a count. They must connect the set."""
        raise NotImplementedError

    # Listing, and the probability of a table in closed form.

    def log_size(self) -> float:
        """The logarithm of the number of tables, roughly; infinite if they cannot be listed."""
        return math.inf

    def tables(self) -> Iterator[np.ndarray]:
        """Every table, in stacks of bounded size."""
        raise NotImplementedError

    @property
    def log_mass(self) -> float | None:
        """The log of the chance that the Poisson counts fall in the set, if a formula gives it."""
        return None

    def log_probability(self, tables: np.ndarray) -> np.ndarray:
        assert self.log_mass is not None
        return -self.log_mass - cell_sum(neg_log_pmf, tables, self.expected)

    def weights(self, tables: np.ndarray) -> np.ndarray:
        """Numbers in proportion to the chances of these tables."""
        return np.exp(self.log_probability(tables))


class Margins(Reference):
    """The tables with given one-way margins, none of which holds a 0."""

    can_sample = can_tilt = True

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

    @property
    def draw_cost(self) -> int:
        return self.expected.size * (1 if self.total < 10**9 else 3)  # see `hypergeometric`

    @cached_property
    def log_mass(self) -> float:
        sums = np.concatenate([*self.margins, [self.total]])
        each = neg_log_pmf(sums, sums)
        return float((len(self.margins) - 1) * each[-1] - each[:-1].sum())

    def tables(self) -> Iterator[np.ndarray]:
        # A table with one more factor is a two-way table whose row totals are the cells so far.
        stacks: Iterator[np.ndarray] = iter([self.margins[0][None, :]])
        for columns in self.margins[1:]:
            stacks = with_columns(stacks, columns)
        return (stack.reshape(-1, *self.expected.shape) for stack in stacks)

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        # scipy's time for a cell grows as the root of its count, so `cross` takes large counts.
        if len(self.margins) == 2 and self.dof and self.total <= min(3000 * self.dof, 10**7):
            from scipy.stats import random_table

            # The method is named, so that a seed's tables do not hang on scipy's choice of one.
            method = "boyett" if self.total < 5 * self.dof else "patefield"
            tables = random_table.rvs(*self.margins, size=size, method=method, random_state=rng)
            return tables.astype(np.int64, copy=False)
        cells = np.repeat(self.margins[0][:, None], size, axis=1)
        for columns in self.margins[1:]:
            cells = cross(cells, columns, rng).reshape(-1, size)
        return np.ascontiguousarray(cells.T).reshape(size, *self.expected.shape)

    def random_moves(self, size: int, rng: np.random.Generator) -> np.ndarray:
        # Two cells that differ in two or more factors exchange their levels of one of those.
        shape = self.expected.shape
        levels = np.array([two_levels(margin, size, rng) for margin in self.margins])
        one, other = levels[:, 0].T, levels[:, 1].T  # a row for each move, a column for each factor
        # The factors in a random order, with any of a single level last.
        rank = (rng.random(one.shape) + np.equal(shape, 1)).argsort(axis=1).argsort(axis=1)
        differs, exchanged = (rank < 2) | (rng.random(one.shape) < 0.5), rank == 0
        other = np.where(differs, other, one)
        corners = one, np.where(exchanged, other, one), other, np.where(exchanged, one, other)
        return np.column_stack([np.ravel_multi_index(tuple(cell.T), shape) for cell in corners])

    def log_size(self) -> float:
        size, rows = 0.0, self.margins[0].astype(float)
        for margin in self.margins[1:]:
            size += log_table_count(rows.tolist(), margin.tolist())
            rows = np.outer(rows, margin).ravel() / self.total
        return size


class Multinomial(Reference):
    """The vectors of counts with a given total, under positive cell probabilities."""

    can_sample = can_tilt = True

    def __init__(self, total: int, expected: np.ndarray) -> None:
        self.total, self.expected, self.dof = total, expected, len(expected) - 1

    @cached_property
    def log_mass(self) -> float:
        return -float(neg_log_pmf(self.total, self.total))

    def tables(self) -> Iterator[np.ndarray]:
        return (stack[:, 0] for stack in splits([self.total], len(self.expected)))

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return rng.multinomial(self.total, self.expected / self.expected.sum(), size)

    def random_moves(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return np.column_stack(two_levels(self.expected, size, rng))

    def log_size(self) -> float:
        return log_compositions(self.total, len(self.expected))
