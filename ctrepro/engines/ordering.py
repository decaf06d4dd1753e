"""What an engine needs to know about a statistic."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .reference import BATCH, cell_sum
from .tail import Tail, Threshold, simulate
from .work import Work

__all__ = ["Cells", "Ordering"]


@dataclass(frozen=True)
class Cells:
    """The sum over cells of ``factor * term(x, expected)``, each convex in the count `x`.

    `log_weight` is set where `expected` enters only as ``-log_weight * x * log(expected)`` and a
    constant, so that any two rows can change places.
    """

    term: Callable[[np.ndarray, np.ndarray], np.ndarray]
    expected: np.ndarray
    factor: np.ndarray | None = None
    log_weight: float | None = None

    def __call__(self, tables: np.ndarray) -> np.ndarray:
        return cell_sum(self.term, tables, self.expected, self.factor)


@dataclass(frozen=True)
class Ordering:
    """How extreme each table of a stack is.

    Attributes
    ----------
    measure : callable
        From a stack of tables to their numbers. The faster engines recognise `Cells`.
    sides : tuple of int
        ``(1,)`` if large numbers are extreme, ``(-1,)`` if small, ``(1, -1)`` if both.
    scale : float
        The size of the terms that `measure` adds up, which sets its rounding error.
    pairs : bool
        Whether `measure` is the number of concordant less discordant pairs.
    convex : bool
        Whether the score only falls and then rises along a line through the expected table.
    steps : float
        The work of measuring one table, beyond that of listing it.
    """

    measure: Callable[[np.ndarray], np.ndarray]
    sides: tuple[int, ...] = (1,)
    scale: float = 1.0
    pairs: bool = False
    convex: bool = True
    steps: float = 0.0

    def score(self, tables: np.ndarray) -> np.ndarray:
        """Larger is more extreme."""
        values = self.measure(tables)
        return abs(values) if len(self.sides) == 2 else self.sides[0] * values

    def threshold(self, observed: np.ndarray) -> Threshold:
        return Threshold.around(self.score(observed[None])[0], self.scale)

    def simulate(
        self, sample: Callable[[int], np.ndarray], observed: np.ndarray, draws: int, work: Work
    ) -> Tail:
        """The tail estimated from ``sample(k)``, which draws `k` independent tables."""
        batch = max(1, min(8 * BATCH // observed.size, int(1e8 / (1 + self.steps)), 2**14))
        return simulate(
            lambda k: self.score(sample(k)), self.threshold(observed), draws, batch, work
        )
