"""The lower tail of X2 when all tables are equally likely, by listing them.

`given` is "both", "rows" or "none": the margins that the tables share with the observed one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .reference import BATCH, Margins, Multinomial, log_compositions
from .tail import Tail, Threshold
from .work import Work

__all__ = ["chi_square", "listed_level", "log_size"]

CELL_STEPS = 10


def chi_square(tables: np.ndarray) -> np.ndarray:
    """X2 of each table against its own margins; an empty row or column adds nothing."""
    rows, columns, n = tables.sum(axis=2), tables.sum(axis=1), int(tables[0].sum())
    product = rows[:, :, None] * columns[:, None, :].astype(float)
    # Whole numbers keep ties exact. Past 64 bits they wrap, and so mend a float's last digits.
    exact = n * tables - rows[:, :, None] * columns[:, None, :]
    gap = (
        exact
        if n < 3e9
        else exact + 2.0**64 * ((n * 1.0 * tables - product - exact) / 2**64).round()
    )
    return (np.square(gap, dtype=float) / np.maximum(product, 1)).sum(axis=(1, 2)) / n


def log_size(counts: np.ndarray, given: str) -> float:
    """The log of the number of tables; with both margins given, only roughly."""
    if given == "both":
        return Margins.of(counts).log_size()
    parts = counts if given == "rows" else counts.reshape(1, -1)
    return sum(log_compositions(int(part.sum()), part.size) for part in parts)


def listed_level(counts: np.ndarray, given: str, work: Work) -> Tail:
    work.expect(CELL_STEPS * counts.size * math.exp(min(log_size(counts, given), 600)))
    at = Threshold.around(-chi_square(counts[None])[0], 0)
    parts = counts if given == "rows" else counts.reshape(1, -1)
    tail, whole = Tail(0, 0), 0
    for stack in Margins.of(counts).tables() if given == "both" else _free(parts):
        work.spend(CELL_STEPS * stack.size)
        scores = -chi_square(stack.reshape(-1, *counts.shape))
        tail += Tail((scores >= at.low).sum(), (scores > at.high).sum())
        whole += len(stack)
    return Tail(tail.pvalue / whole, (tail.strict or 0) / whole)


def _free(parts: np.ndarray) -> Iterator[np.ndarray]:
    """Every way to fill each of these rows with its own total."""
    ways = Multinomial(int(parts[-1].sum()), np.ones(parts.shape[1]))
    if len(parts) == 1:
        yield from ways.tables()
        return
    for earlier in _free(parts[:-1]):
        for last in ways.tables():
            most = max(1, BATCH // (len(last) * parts.size))
            for some in np.split(earlier, range(most, len(earlier), most)):
                yield np.hstack([some.repeat(len(last), axis=0), np.tile(last, (len(some), 1))])
