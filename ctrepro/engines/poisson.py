"""Poisson log-probabilities that keep their digits when counts run to the billions.

Every law in the library is a set of independent Poisson counts conditioned on some sums. The plain
formula ``lgamma(x + 1) - x log e + e`` subtracts numbers of size ``x log x`` to get one near 1.
Here the large parts cancel on paper instead, as in Loader (2000), *Fast and accurate computation of
binomial probabilities*.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["cell_sum", "half_deviance", "log_gamma_tail", "neg_log_pmf", "one_neg_log_pmf", "reach"]

_NEAR = 0.13
_SMALL = 64
# log(x! e^x / x^x), with the ratio taken in whole numbers first
_AT_MEAN = np.array([math.log(math.factorial(x) / x**x * math.exp(x)) for x in range(_SMALL)])


def _series(x: Any, e: Any) -> Any:
    """The half deviance near x = e: log(x / e) is 2 atanh(v), whose first term cancels x - e."""
    v = (x - e) / (x + e)
    w = v * v
    series = 1 / 3 + w * (1 / 5 + w * (1 / 7 + w * (1 / 9 + w * (1 / 11 + w / 13))))
    return v * (x - e + 2 * x * w * series)


def _stirling(x: Any, log: Any) -> Any:
    w = 1 / (x * x)
    return 0.5 * log(2 * math.pi * x) + (1 / 12 - w * (1 / 360 - w / 1260)) / x


def half_deviance(x: ArrayLike, e: ArrayLike) -> np.ndarray:
    """``x log(x / e) - (x - e)``, which is never negative; `e` must be positive."""
    x, e = np.asarray(x, dtype=float), np.asarray(e, dtype=float)
    direct = x * np.log(np.where(x > 0, x, e) / e) - (x - e)
    return np.where(abs(x - e) < _NEAR * e, _series(x, e), direct)


def neg_log_pmf(x: ArrayLike, e: ArrayLike) -> np.ndarray:
    """Minus the log of the Poisson probability of the whole number `x` when the mean is `e`.

    >>> round(float(neg_log_pmf(10**12, 1e12)), 9)
    14.734449091
    """
    x = np.asarray(x, dtype=float)
    small = _AT_MEAN[np.minimum(x, _SMALL - 1).astype(np.intp)]
    at_mean = np.where(x < _SMALL, small, _stirling(np.maximum(x, _SMALL), np.log))
    return at_mean + half_deviance(x, e)


def one_neg_log_pmf(x: int, e: float) -> float:
    """`neg_log_pmf` for one count, in a thirtieth of the time."""
    at_mean = _AT_MEAN.item(x) if x < _SMALL else _stirling(x, math.log)
    if abs(x - e) < _NEAR * e:
        return at_mean + _series(x, e)
    return at_mean + (x * math.log(x / e) - (x - e) if x else e)


def log_gamma_tail(shape: float, x: float) -> float:
    """The log of the chance that a gamma variable passes `x`, which is far above its mean."""
    fraction = math.inf  # Legendre's continued fraction, from the bottom up
    for k in range(50, 0, -1):
        fraction = x + 2 * k - 1 - shape - k * (k - shape) / fraction
    return shape * math.log(x) - x - math.lgamma(shape) - math.log(fraction)


def reach(mean: np.ndarray | float, log_odds: float) -> np.ndarray:
    """How far a count can stray from its mean with a chance above exp(-log_odds) (Bernstein)."""
    return log_odds / 3 + np.sqrt(log_odds**2 / 9 + 2 * log_odds * mean) + 2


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
