"""The options that every test shares, checked once, whichever method runs."""

import numbers
from collections.abc import Sequence
from typing import Literal, TypedDict, get_args

import numpy as np

from ..engines.work import MAX_WORK
from ..errors import OptionError, check_choice

__all__ = [
    "SIDES",
    "Alternative",
    "Method",
    "MethodOrMoments",
    "Options",
    "PassedOn",
    "Seed",
    "generator",
]

Method = Literal["auto", "exact", "monte_carlo", "asymptotic"]
MethodOrMoments = Literal["auto", "exact", "monte_carlo", "moments", "asymptotic"]
Alternative = Literal["two-sided", "less", "greater"]
SIDES = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}  # as `Ordering` takes them
Seed = (
    int
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | np.random.RandomState
    | None
)


class PassedOn(TypedDict, total=False):
    """Keywords that one test hands to another as they come."""

    n_resamples: int | None
    max_work: float | None
    lambda_: float | None
    progress: bool | None


class Options:
    """How a p-value is to be found. `independence_test` describes the arguments.

    `moments` says whether the test offers that method.
    """

    def __init__(
        self,
        method: str = "auto",
        rng: Seed = None,
        n_resamples: int | None = None,
        max_work: float | None = None,
        progress: bool | None = None,
        *,
        moments: bool = False,
    ) -> None:
        check_choice("method", method, get_args(MethodOrMoments if moments else Method))
        if progress not in (None, True, False):
            raise OptionError(f"progress={progress!r} is not True, False or None")
        self.method, self.progress = method, progress
        self.rng = None if rng is None else generator(rng)  # an unseeded one is slow to make
        self.n_resamples = None if n_resamples is None else _draws(n_resamples)
        self.max_work = MAX_WORK if max_work is None else _steps(max_work)


def generator(rng: Seed) -> np.random.Generator:
    if isinstance(rng, np.random.RandomState):  # older numpy does not do this itself
        rng = rng._bit_generator
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise OptionError(f"rng={rng!r} is neither a seed from 0 up nor a Generator") from None


def _draws(n_resamples: object) -> int:
    if isinstance(n_resamples, numbers.Real):
        number = float(n_resamples)
        if number >= 1 and number.is_integer():
            return int(number)
    raise OptionError(f"n_resamples={n_resamples!r} is not a positive whole number")


def _steps(max_work: object) -> float:
    if isinstance(max_work, numbers.Real) and float(max_work) > 0:
        return float(max_work)
    raise OptionError(f"max_work={max_work!r} is not a positive number of steps")
