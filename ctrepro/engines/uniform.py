"""The reference sets of the volume test, in which all tables are equally likely."""

from collections.abc import Iterator

import numpy as np

from .compositions import log_compositions, splits
from .reference import Margins, Reference

__all__ = ["Uniform", "chi_square"]


class Uniform(Reference):
    """The two-way tables that share "both" margins with `counts`, its "rows", or "none".

    Their weight is not Poisson, so they are only listed, or sampled by `importance`. `expected` and
    `dof` are those of independence, from which X2 measures the distance.
    """

    def __init__(self, counts: np.ndarray, given: str) -> None:
        self.counts, self.given, self._both = counts, given, Margins.of(counts)
        self.expected, self.total, self.dof = self._both.expected, self._both.total, self._both.dof
        # Unless both margins are given, each of these rows is filled freely with its own total.
        self.free_rows = counts if given == "rows" else counts.reshape(1, -1)

    def log_size(self) -> float:
        """Exact, unless both margins are given."""
        if self.given == "both":
            return self._both.log_size()
        return sum(log_compositions(int(row.sum()), row.size) for row in self.free_rows)

    def tables(self) -> Iterator[np.ndarray]:
        if self.given == "both":
            return self._both.tables()
        stacks = splits(self.free_rows.sum(axis=1).tolist(), self.free_rows.shape[1])
        return (stack.reshape(-1, *self.counts.shape) for stack in stacks)

    def weights(self, tables: np.ndarray) -> np.ndarray:
        return np.ones(len(tables))


def chi_square(tables: np.ndarray) -> np.ndarray:
    """X2 of each table against its own margins; an empty row or column adds nothing."""
    rows, columns = np.einsum("tij->ti", tables), np.einsum("tij->tj", tables)  # quicker than sum
    n = int(tables[0].sum())
    product = rows[:, :, None] * columns[:, None, :].astype(float)
    # Whole numbers keep ties exact. Past 64 bits they wrap, and so mend a float's last digits.
    gap = n * tables - rows[:, :, None] * columns[:, None, :]
    if n >= 3e9:
        wraps = ((float(n) * tables - product - gap) / 2**64).round()
        gap = gap + 2.0**64 * wraps
    return (np.square(gap, dtype=float) / np.maximum(product, 1)).sum(axis=(1, 2)) / n
