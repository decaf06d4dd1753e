"""Linear algebra in whole numbers: the cells that fixed sums force, and the moves they allow."""

import numpy as np

from ...errors import BudgetError

__all__ = ["forcing_rows", "inner_products", "moves"]


def _eliminate(rows: np.ndarray, values: np.ndarray) -> tuple[np.ndarray | None, np.ndarray]:
    """Combine rows by Euclid's algorithm until one alone has a value; return it and the others."""
    while len(live := np.flatnonzero(values)) > 1:
        pivot = live[np.lexsort([abs(rows[live]).sum(axis=1), abs(values[live])])[0]]
        others = live[live != pivot]
        times = values[others] // values[pivot]
        rows[others] -= np.outer(times, rows[pivot])
        values[others] -= times * values[pivot]
        if abs(rows[others]).max() > 10**6:
            raise BudgetError("the fixed sums are too entangled for whole-number arithmetic")
    if not len(live):
        return None, rows
    found = rows[live[0]].copy()
    rows[live[0]] = rows[-1]
    return found, rows[:-1]


def forcing_rows(matrix: np.ndarray) -> dict[int, np.ndarray]:
    """For each cell that the earlier ones determine, a fixed sum in which it is the last."""
    rows, forcing = matrix.copy(), {}
    for cell in reversed(range(matrix.shape[1])):
        row, rows = _eliminate(rows, rows[:, cell].copy())
        if row is not None:
            forcing[cell] = row
    return forcing


def inner_products(basis: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Of every two moves, in chi-square distance."""
    return basis / np.maximum(expected, 0.5) @ basis.T


def moves(matrix: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """A basis of the whole-number changes that keep every sum, so that they connect all tables.

    It is reduced until no move is shortened, in chi-square distance, by adding another. The moves
    are then nearly orthogonal under the null law, however uneven the expected counts.
    """
    basis = np.eye(matrix.shape[1], dtype=np.int64)
    for row in matrix:
        used = np.flatnonzero(row)
        _, basis = _eliminate(basis, basis[:, used] @ row[used])
    gram = inner_products(basis, expected)
    for _ in range(50):
        settled = True
        for j in np.argsort(gram.diagonal(), kind="stable"):
            ratio = gram[j] / gram[j, j]
            ratio[j] = 0
            if len(longer := np.flatnonzero(abs(ratio) > 0.5 + 1e-9)):
                times, settled = ratio[longer].round().astype(np.int64), False
                basis[longer] -= np.outer(times, basis[j])
                gram[longer] -= np.outer(times, gram[j])
                gram[:, longer] -= np.outer(gram[:, j], times)
        if settled:
            break
    return basis
