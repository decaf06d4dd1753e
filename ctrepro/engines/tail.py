"""What every engine returns, and the one rule for ties."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .work import Work

__all__ = ["TIE", "Tail", "Threshold", "simulate"]

TIE = 1e-12  # scores closer than this, relative to their scale, differ by rounding alone


@dataclass(frozen=True)
class Threshold:
    """The observed score, where a larger score is more extreme, and how near a tie must be."""

    score: float
    tolerance: float

    @classmethod
    def around(cls, score: float, scale: float = 1.0) -> Threshold:
        """For a score summed from terms that are no larger than about ``abs(score) + scale``."""
        return cls(float(score), TIE * (abs(float(score)) + scale))

    @property
    def low(self) -> float:
        """Scores from here up are at least as extreme as the observed one."""
        return self.score - self.tolerance

    @property
    def high(self) -> float:
        """Scores above this are more extreme than the observed one."""
        return self.score + self.tolerance


@dataclass(frozen=True)
class Tail:
    """The chance of a score at least as extreme as the observed one, and of one more extreme."""

    pvalue: float
    strict: float | None = None
    standard_error: float | None = None
    n_resamples: int | None = None
    n_extreme: int | None = None

    def __add__(self, other: Tail) -> Tail:
        """The exact tail made of two disjoint ones."""
        assert self.strict is not None and other.strict is not None
        return Tail(self.pvalue + other.pvalue, self.strict + other.strict)


def simulate(
    scores: Callable[[int], np.ndarray], at: Threshold, n_resamples: int, batch: int, work: Work
) -> Tail:
    """Estimate a tail from independent draws; ``scores(k)`` draws and scores `k` tables.

    The observed table counts as one more draw, which keeps the test valid at any sample size.
    """
    work.start(n_resamples)
    extreme = beyond = 0
    for done in range(0, n_resamples, batch):
        drawn = scores(min(batch, n_resamples - done))
        extreme += int((drawn >= at.low).sum())
        beyond += int((drawn > at.high).sum())
        work.advance(len(drawn))
    pvalue = (extreme + 1) / (n_resamples + 1)
    smoothed = (extreme + 1) / (n_resamples + 2)  # so that the error is never 0
    error = math.sqrt(smoothed * (1 - smoothed) / n_resamples)
    return Tail(pvalue, beyond / (n_resamples + 1), error, n_resamples, extreme)
