"""The choice between an exact answer and a simulated one, made once for every test."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .engines.work import MAX_WORK, Work
from .errors import BudgetError, OptionError
from .progress import progress_bar

__all__ = ["check_resamples", "exact_or_simulated", "within_budget"]

T = TypeVar("T")


def check_resamples(n_resamples: Any, default: int) -> int:
    """The number of tables to draw: the caller's, if it is a positive whole number."""
    if n_resamples is None:
        return default
    if not isinstance(n_resamples, numbers.Real) or n_resamples < 1 or n_resamples % 1 != 0:
        raise OptionError(f"n_resamples={n_resamples!r} is not a positive whole number")
    return int(float(n_resamples))


def within_budget(
    exact: Callable[[Work], T], max_work: Any, progress: bool | None, advice: str
) -> T:
    """Run `exact` under `max_work`; past it, raise `BudgetError` and add `advice`."""
    limit = _limit(max_work)
    try:
        with progress_bar("exact", progress) as report:
            return exact(Work(limit, report))
    except BudgetError as error:
        raise BudgetError(f"{error}. {advice}") from None


def exact_or_simulated(
    method: str,
    exact: Callable[[Work], T],
    simulated: Callable[[np.random.Generator, Work], T],
    rng: Any,
    max_work: Any,
    progress: bool | None,
) -> tuple[str, T]:
    """Run "exact", "monte_carlo" or "auto"; return the one that ran, and its answer."""
    _limit(max_work)
    try:
        generator = None if rng is None else np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise OptionError(f"rng={rng!r} is neither a seed from 0 up nor a Generator") from None
    if method != "monte_carlo":
        advice = 'Use method="monte_carlo" for a Monte Carlo estimate, or try a larger max_work.'
        try:
            return "exact", within_budget(exact, max_work, progress, advice)
        except BudgetError:
            if method == "exact":
                raise
    with progress_bar("Monte Carlo", progress) as report:
        return "monte_carlo", simulated(np.random.default_rng(generator), Work(report=report))


def _limit(max_work: Any) -> float:
    if max_work is None:
        return MAX_WORK
    if not isinstance(max_work, numbers.Real) or not float(max_work) > 0:
        raise OptionError(f"max_work={max_work!r} is not a positive number of steps")
    return float(max_work)
