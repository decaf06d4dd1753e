"""The reference sets of stratified and of paired tables. Each is a product of independent parts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .draws import cross
from .first_cells import FirstCells
from .listing import SORT_STEPS, weighted_tables
from .ordering import Ordering
from .reference import Margins, Reference
from .tail import Tail
from .work import Work, too_large

__all__ = ["Pairs", "Pooled", "Strata", "informative", "pooled_tail"]

MAX_SUMS = 10**7  # pooled tables held at a time


class Pairs(Reference):
    """Cells in adjacent pairs, each of which splits its positive total as a fair coin would."""

    can_sample = True

    def __init__(self, totals: np.ndarray) -> None:
        self.totals, self.total, self.dof = totals, int(totals.sum()), len(totals)
        self.expected = np.repeat(totals / 2, 2)

    def constraints(self) -> np.ndarray:
        return np.repeat(np.eye(self.dof, dtype=int), 2, axis=1)

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        first = rng.binomial(self.totals, 0.5, (size, self.dof))
        return np.stack([first, self.totals - first], axis=2).reshape(size, -1)


def informative(counts: np.ndarray) -> np.ndarray:
    """For each of a stack of two-way tables, whether its margins allow any other table."""
    return (counts.any(axis=2).sum(axis=1) > 1) & (counts.any(axis=1).sum(axis=1) > 1)


class Strata(Reference):
    """The stacks of two-way tables that have the margins of `counts` in every stratum.

    Every stratum is `informative`. A table here is a row of the cells in `used`: those in no empty
    row or column of their stratum.
    """

    can_sample = True

    def __init__(self, counts: np.ndarray) -> None:
        self.counts, self.total = counts, int(counts.sum())
        self.rows, self.columns = counts.sum(axis=2), counts.sum(axis=1)
        # In whole numbers, so that each gap from an expected count is rounded only once.
        sizes = self.rows.sum(axis=1).astype(object)[:, None, None]
        products = self.rows.astype(object)[:, :, None] * self.columns.astype(object)[:, None, :]
        self.used = products > 0
        self.expected = (products / sizes)[self.used].astype(float)
        # The sum of the strata, less its mean.
        self.excess = np.apply_along_axis(math.fsum, 0, (counts * sizes - products) / sizes)
        heights, widths = (self.rows > 0).sum(axis=1), (self.columns > 0).sum(axis=1)
        self.dof = int((heights - 1) @ (widths - 1))

    def constraints(self) -> np.ndarray:
        stratum, *levels = np.nonzero(self.used)
        sums = [stratum * self.counts.size + level for level in levels]
        return np.vstack([np.unique(x)[:, None] == x for x in sums]).astype(int)

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        cells = cross(np.tile(self.rows.T, size), np.tile(self.columns.T, size), rng)
        return np.moveaxis(cells, 2, 0).reshape(size, *self.counts.shape)[:, self.used]

    @cached_property
    def first_cells(self) -> FirstCells:
        return FirstCells(self.counts)


@dataclass(frozen=True)
class Pooled:
    """A measure that needs only the sum of the strata.

    `of_change` takes a stack of such sums, each less the observed one. In 2 x 2 strata it is linear
    if `signed`, and otherwise rises on each side of the expected table.
    """

    strata: Strata
    of_change: Callable[[np.ndarray], np.ndarray]
    signed: bool = False

    def __call__(self, tables: np.ndarray) -> np.ndarray:
        whole = np.zeros((len(tables), *self.strata.counts.shape), dtype=np.int64)
        whole[:, self.strata.used] = tables
        return self.of_change(whole.sum(axis=1) - self.strata.counts.sum(axis=0))


def pooled_tail(measure: Pooled, ordering: Ordering, work: Work) -> Tail:
    """The exact tail, from the law of the sum of the strata."""
    strata = measure.strata
    ordering = Ordering(measure.of_change, ordering.sides, ordering.scale)
    if strata.counts.shape[1:] == (2, 2):
        return strata.first_cells.tail(ordering, measure.signed and len(ordering.sides) == 1, work)
    changes, chances = _pooled_law(strata.counts, work)
    at = ordering.threshold(np.zeros_like(changes[0]))
    return at.tail(ordering.score(changes), chances / chances.sum())


def _pooled_law(counts: np.ndarray, work: Work) -> tuple[np.ndarray, np.ndarray]:
    """Every sum of the strata, less the observed one, and its chance."""
    # A sum is known by its cells outside the last row and column, as the digits of one number.
    pooled, shape = counts.sum(axis=0), counts.shape[1:]
    bases = np.minimum.outer(pooled.sum(axis=1), pooled.sum(axis=0))[:-1, :-1].ravel() + 1
    if len(bases) > 30 or math.prod(bases.tolist()) >= 2**62:
        raise too_large()
    keys = np.zeros(1, dtype=np.int64)
    chances: np.ndarray = np.ones(1)
    for done, stratum in enumerate(counts):
        rows, columns = np.ix_(stratum.any(axis=1), stratum.any(axis=0))
        own_keys, own_chances = [], []
        for tables, weights in weighted_tables(Margins.of(stratum[rows, columns]), work):
            whole = np.zeros((len(tables), *shape), dtype=np.int64)
            whole[:, rows, columns] = tables
            digits = whole[:, :-1, :-1].reshape(len(tables), -1)
            own_keys.append(np.ravel_multi_index(tuple(digits.T), bases))
            own_chances.append(weights)
            if (size := len(keys) * sum(map(len, own_chances))) > MAX_SUMS:
                raise too_large()
        work.expect(SORT_STEPS * size * (len(counts) - done))
        work.spend(SORT_STEPS * size)
        sums = np.add.outer(np.concatenate(own_keys), keys).ravel()
        keys, which = np.unique(sums, return_inverse=True)
        chances = np.bincount(which, np.outer(np.concatenate(own_chances), chances).ravel())
    if len(keys) * pooled.size > 3 * MAX_SUMS:
        raise too_large()
    changes = np.zeros((len(keys), *shape), dtype=np.int64)
    inner = np.transpose(np.unravel_index(keys, bases)).reshape(changes[:, :-1, :-1].shape)
    changes[:, :-1, :-1] = inner - pooled[:-1, :-1]
    changes[:, -1] = -changes.sum(axis=1)
    changes[:, :, -1] = -changes.sum(axis=2)
    return changes, chances
