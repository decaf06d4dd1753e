"""The law of the sum of the first cells of 2 x 2 strata, given the margins of each.

A sum is given as its *step* from the observed one. Its law is a convolution of hypergeometric laws,
whose far tails no float can hold. So the strata are first tilted, by the common odds ratio under
which the step in question is typical, and the tilt is taken off again in logarithms.

Mehta, Patel and Gray (1985) compute the same exact interval for a common odds ratio.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .compositions import ranges
from .ordering import Ordering
from .poisson import neg_log_pmf
from .tail import Tail
from .work import Work, too_large

__all__ = ["FirstCells"]

MOVE = np.array([[1, -1], [-1, 1]])
MAX_TERMS = 8_000_000  # of all the strata's laws together
TERM_STEPS = 300  # for the ten or so windows that a test needs

Law = tuple[int, np.ndarray]  # the least value, and the chances from there up


class Window(NamedTuple):
    """The steps that are likely under the log odds ratio `tilt`, and their chances under it."""

    tilt: float
    steps: np.ndarray
    chances: np.ndarray
    log_null: np.ndarray  # their log chances under independence


class FirstCells:
    """`counts` is a stack of informative 2 x 2 tables. Those with equal margins are done once."""

    def __init__(self, counts: np.ndarray) -> None:
        a, b, c, d = counts.reshape(-1, 4).T
        low = np.minimum(a, d)
        lowest = counts - low[:, None, None] * MOVE  # each with its least first cell
        self.lowest, self.times = np.unique(lowest, axis=0, return_counts=True)
        self.room = np.minimum(self.lowest[:, 0, 1], self.lowest[:, 1, 0])
        self.first, self.last = -int(low.sum()), int(np.minimum(b, c).sum())
        rows, columns = self.lowest.sum(axis=2), self.lowest.sum(axis=1)
        n = rows.sum(axis=1)
        self.expected = rows[:, :, None] / n[:, None, None] * columns[:, None, :]
        sums = np.hstack([rows, columns])
        self.log_mass = neg_log_pmf(n, n) - neg_log_pmf(sums, sums).sum(axis=1)
        independent = self._fitted(0.0)
        self.mean = self.first + float(independent @ self.times)
        self.terms = int(np.minimum(2 * self._reach(independent), self.room).sum())
        self.affordable = self.terms <= MAX_TERMS
        self._windows: list[Window] = []

    def log_chance(self, step: int) -> float:
        window = self.near(step)
        return float(window.log_null[step - window.steps[0]])

    def tail(self, ordering: Ordering, one_sided: bool, work: Work) -> Tail:
        """The exact tail. `ordering` scores changes to the pooled table, and is convex in them."""
        work.expect(TERM_STEPS * self.terms)
        at = ordering.threshold(np.zeros_like(MOVE))

        @cache
        def score(step: int) -> float:
            return ordering.score(step * MOVE[None])[0]

        # On each side of the mean the score only rises. A one-sided score rises all the way.
        middle = math.ceil(self.mean)
        sides = [range(middle, self.last + 1), range(middle - 1, self.first - 1, -1)]
        if one_sided:
            every = range(self.first, self.last + 1)
            sides = [every if score(1) > score(0) else every[::-1]]
        logs = []
        for cut in (at.low, at.high):
            starts = [_first_above(cut, score, side, abs(middle)) for side in sides]
            tails = [self._log_tail(x, side.step) for x, side in zip(starts, sides, strict=True)]
            logs.append(float(np.logaddexp.reduce(tails)))
        return Tail(math.exp(logs[0]), math.exp(logs[1]), log=logs[0])

    def odds_ratio(self, alpha: float) -> tuple[float, float, float]:
        """The conditional maximum likelihood estimate, and its exact equal-tailed limits."""
        from scipy.optimize import brentq
        from scipy.special import softmax

        tilt, steps, chances, _ = self.near(0)
        logs, far = np.log(chances), min(150, 40 / math.sqrt(steps.astype(float) ** 2 @ chances))

        def solve(function: np.ndarray, target: float) -> float:
            """The odds ratio under which this function of the step has that mean."""

            def gap(more: float) -> float:
                return float(softmax(logs + more * steps) @ function - target)

            return math.exp(tilt + brentq(gap, -far, far, xtol=1e-13))

        if self.first == 0:  # no tables with these margins have a smaller sum
            return 0.0, 0.0, solve(steps <= 0, alpha / 2)
        if self.last == 0:
            return math.inf, solve(steps >= 0, alpha / 2), math.inf
        return solve(steps, 0), solve(steps >= 0, alpha / 2), solve(steps <= 0, alpha / 2)

    def near(self, step: int) -> Window:
        """A window in which this step is among the likeliest."""
        for window in self._windows:
            k = step - window.steps[0]
            if 0 <= k < len(window.steps) and window.chances[k] > 0.3 * window.chances.max():
                return window
        self._windows = [self._window(step), *self._windows[:3]]
        return self._windows[0]

    def _log_tail(self, step: int, way: int) -> float:
        """The log of the chance of this step and all beyond it."""
        if not self.first <= step <= self.last:
            return -math.inf
        if (step - self.mean) * way <= -1:  # it holds the mean: take the opposite tail from 1
            return math.log1p(-math.exp(self._log_tail(step - way, -way)))
        window = self.near(step)
        logs = window.log_null[(window.steps - step) * way >= 0]
        return logs.max() + math.log(np.exp(logs - logs.max()).sum())

    def _fitted(self, tilt: float) -> np.ndarray:
        """Each stratum's steps up from `lowest` to the table with this log odds ratio."""
        a, b, c, d = self.lowest.reshape(-1, 4).T.astype(float)
        ratio, m = math.exp(tilt), a + d  # one of the two is 0
        root = np.sqrt(m**2 + 2 * ratio * (m * (b + c) + 2 * b * c) + (ratio * (b - c)) ** 2)
        return 2 * ratio * b * c / (m + ratio * (b + c) + root)

    def _reach(self, fitted: np.ndarray) -> np.ndarray:
        """How many steps from its fit each stratum is followed: over 12 standard deviations."""
        cells = self.lowest + np.multiply.outer(fitted, MOVE)
        return 12 * (1 / (cells + 0.5)).sum(axis=(1, 2)) ** -0.5 + 40

    def _window(self, step: int) -> Window:
        from scipy.optimize import brentq

        if not self.affordable:
            raise too_large()
        target = min(max(step, self.first + 0.25), self.last - 0.25) - self.first
        tilt = brentq(lambda x: self._fitted(x) @ self.times - target, -100, 100)
        while True:  # Newton's method; a change of 1 in the tilt changes the variance by e at most
            laws, log_scale, mean, variance = self._tilted(tilt)
            if abs(target - mean) < 0.2 + 0.2 * math.sqrt(variance):
                break
            tilt += min(max((target - mean) / variance, -1), 1)

        @cache
        def repeated(k: int, times: int) -> Law:
            half = times // 2
            return _added(repeated(k, half), repeated(k, times - half)) if half else laws[k]

        queue = deque(repeated(k, times) for k, times in enumerate(self.times.tolist()))
        while len(queue) > 1:
            queue.append(_added(queue.popleft(), queue.popleft()))
        least, chances = queue[0]
        offsets = least + np.arange(len(chances))
        steps = offsets + self.first + int(self._fitted(tilt).round().astype(int) @ self.times)
        return Window(tilt, steps, chances, np.log(chances) + log_scale - tilt * offsets)

    def _tilted(self, tilt: float) -> tuple[list[Law], float, float, float]:
        """The strata's laws about their fits; the log of their scale; the sum's two moments."""
        fitted = self._fitted(tilt)
        centre, reach = fitted.round().astype(int), self._reach(fitted).astype(int)
        low, high = np.maximum(centre - reach, 0), np.minimum(centre + reach, self.room)
        k, x = next(ranges(low, high, 10 * MAX_TERMS))
        starts, offsets = np.searchsorted(k, range(len(low))), x - centre[k]
        a, b, c, d = self.lowest.reshape(-1, 4).T.astype(float)
        ratios = (b[k] - x + 1) * (c[k] - x + 1) / np.maximum(x * ((a + d)[k] + x), 1)
        logs = np.where(x > low[k], np.log(ratios) + tilt, 0).cumsum()  # each over the one before
        chances = np.maximum(np.exp(logs - logs[offsets == 0][k]), 1e-150)
        totals = np.add.reduceat(chances, starts)
        chances /= totals[k]
        mean = np.add.reduceat(chances * offsets, starts)
        variance = np.add.reduceat(chances * (offsets - mean[k]) ** 2, starts)
        laws = list(zip(offsets[starts].tolist(), np.split(chances, starts[1:]), strict=True))
        cells = self.lowest + np.multiply.outer(centre, MOVE)
        log_centre = -self.log_mass - neg_log_pmf(cells, self.expected).sum(axis=(1, 2))
        log_scale = math.fsum((log_centre + np.log(totals)) * self.times)
        return laws, log_scale, float((centre + mean) @ self.times), float(variance @ self.times)


def _first_above(cut: float, score: Callable[[int], float], steps: range, guess: int) -> int:
    """The first of these steps whose rising score passes `cut`; or the one after the last.

    Each score far from those before it costs a new window, so the search begins at place `guess`.
    """
    from scipy.optimize import brentq

    def gap(place: float) -> float:
        over = score(steps[round(place)]) - cut
        return over if over != 0 else -1e-300  # never 0, so that the root is at the jump

    if not steps:
        return steps.stop
    low = high = min(guess, len(steps) - 1)
    while low > 0 and gap(low) > 0:
        low = max(0, low - 16 * (high - low) - 1)
    while high < len(steps) - 1 and gap(high) < 0:
        high = min(len(steps) - 1, high + 16 * (high - low) + 1)
    if gap(low) > 0:
        return steps.start
    if gap(high) < 0:
        return steps.stop
    return steps[math.ceil(brentq(gap, low, high, xtol=0.2, maxiter=500))]


def _added(one: Law, other: Law) -> Law:
    """The law of a sum, without the ends that are lost in rounding or too small to matter."""
    (least_x, x), (least_y, y) = one, other
    if len(x) * len(y) < 10**7:
        chances, floor = np.convolve(x, y), 1e-100
    else:
        from scipy.signal import fftconvolve

        chances, floor = fftconvolve(x, y), 1e-14
    kept = np.flatnonzero(chances > floor * chances.max())
    return least_x + least_y + int(kept[0]), chances[kept[0] : kept[-1] + 1]
