"""Exact tails with one degree of freedom, in a time that does not grow with the total.

The tables lie on a line, ``observed + t * move``. A search finds the steps `t` where each tail
begins, and each tail is summed outwards from there: term by term if it is short, and otherwise by
Gauss-Legendre quadrature with the Euler-Maclaurin correction.
"""

import math
from dataclasses import replace

import numpy as np

from .ordering import Ordering
from .poisson import cell_sum, neg_log_pmf
from .tail import SMALLEST, Tail, Threshold

__all__ = ["line_fit", "line_tail"]

SHORT = 400  # terms that are simply added up
DECAY = 45  # a sum stops where its terms have fallen by exp(-DECAY)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
# Euler and Maclaurin: a sum from 0 is the integral from -1/2, plus these multiples of the terms at
# -3, ..., 2, which are its first, third and fifth central differences there.
_EDGE = (
    np.array([0, 0, -1, 1, 0, 0]) / 24
    - np.array([0, -1, 3, -3, 1, 0]) * 17 / 5760
    + np.array([-1, 5, -10, 10, -5, 1]) * 367 / 967680
)


def line_fit(observed: np.ndarray, move: np.ndarray) -> np.ndarray:
    """The point of a line of two or more tables at which the interaction along `move` vanishes."""
    from scipy.optimize import brentq

    def fitted(t: float) -> np.ndarray:
        return np.maximum(observed + t * move, 1e-3)

    ends = -observed[move > 0].min(), observed[move < 0].min()
    gaps = [move @ np.log(fitted(t)) for t in ends]
    t = ends[1] if gaps[1] < 0 else ends[0]  # if the point is all but at an end
    if gaps[0] < 0 < gaps[1]:
        t = brentq(lambda t: move @ np.log(fitted(t)), *ends)
    # The weights need the interaction to be 0 exactly. The smallest cells absorb what is left.
    e = fitted(t)
    return e * np.exp(-move * (move @ np.log(e)) / e / (1 / e).sum())


def line_tail(
    observed: np.ndarray, expected: np.ndarray, move: np.ndarray, ordering: Ordering
) -> Tail:
    """The tail under a convex ordering, and the observed chance. `move` has only 1, 0 and -1."""
    line = _Line(observed, expected, move)
    short = line.last - line.first < SHORT
    t = np.arange(line.first, line.last + 1) if short else line.landmarks()
    scores = ordering.score(line.tables(t))
    at = Threshold.around(scores[t == 0][0], ordering.scale)
    if short:
        logs = line.log_weights(t)
        logs -= math.log(np.exp(logs).sum())
        tail, log = at.tail(scores, np.exp(logs)), np.logaddexp.reduce(logs[scores >= at.low])
        return replace(tail, chance=math.exp(logs[-line.first]), log=log)
    while True:  # look closer wherever the score passes the threshold, until the steps are adjacent
        grade = (scores >= at.low).astype(int) + (scores > at.high)  # 0 below, 1 tied, 2 above
        gaps = np.flatnonzero((grade[1:] != grade[:-1]) & (t[1:] - t[:-1] > 1))
        if not gaps.size:
            break
        t = np.union1d(t, np.linspace(t[gaps], t[gaps + 1], 65).astype(np.int64))
        scores = ordering.score(line.tables(t))
    # Each tail is what lies on either side of a run of steps. So is the whole, for an empty run.
    middle = round(line.centre)
    halves, ends = [(middle, 1), (middle - 1, -1)], []
    for run in (t[scores < at.low].tolist(), t[scores <= at.high].tolist()):
        ends.append([(run[0] - 1, -1), (run[-1] + 1, 1)] if run else halves)
    with_ties, without = ends
    masses = line.masses(halves + with_ties + without)
    whole, pvalue, strict = np.reshape(masses, (3, 2)).sum(axis=1)
    chance = math.exp(line.log_weights(np.zeros(1))[0]) / whole
    log = line.log_mass(with_ties) - math.log(whole) if pvalue / whole < SMALLEST else None
    return Tail(pvalue / whole, strict / whole, chance=chance, log=log)


class _Line:
    def __init__(self, observed: np.ndarray, expected: np.ndarray, move: np.ndarray) -> None:
        self.observed, self.expected, self.move = observed, expected, move
        counts, means, moves = (x.ravel().tolist() for x in (observed, expected, move))
        self.cells = [(x, e, way) for x, e, way in zip(counts, means, moves, strict=True) if way]
        self.first = -min(x for x, _, move in self.cells if move > 0)
        self.last = min(x for x, _, move in self.cells if move < 0)
        x, e, way = min(self.cells, key=lambda cell: cell[1])  # the one with most digits to spare
        self.centre = min(max((e - x) * way, self.first), self.last)
        self.sd = sum(1 / e for _, e, _ in self.cells) ** -0.5
        self.base = float(neg_log_pmf(self.tables(np.array(round(self.centre))), expected).sum())

    def log_weights(self, t: np.ndarray) -> np.ndarray:
        """The logs of the chances of these steps, relative to that of the centre."""
        return self.base - cell_sum(neg_log_pmf, self.tables(t), self.expected)

    def tables(self, t: np.ndarray) -> np.ndarray:
        return self.observed + np.multiply.outer(t, self.move)

    def landmarks(self) -> np.ndarray:
        """The ends, and the steps near the observed table, the centre and the mirror image."""
        centre, mirror = round(self.centre), round(2 * self.centre)
        near = {-1, 0, 1, *range(centre - 2, centre + 3), *range(mirror - 16, mirror + 17)}
        return np.array(
            [self.first, *sorted(t for t in near if self.first < t < self.last), self.last]
        )

    def masses(self, ends: list[tuple[int, int]]) -> list[float]:
        """For each (t, way), the weight of step t and all beyond. The first two make the whole."""
        # A tail that holds the centre is found as the whole less the opposite one.
        outward = [(t, way) if (t - self.centre) * way > -1 else (t - way, -way) for t, way in ends]
        rules = [self._rule(*end) for end in outward]
        nodes, weights = np.hstack(rules)
        terms = weights * np.exp(self.log_weights(nodes))
        owner = np.repeat(np.arange(len(rules)), [len(rule[0]) for rule in rules])
        sums = np.bincount(owner, terms, len(rules))
        whole = sums[0] + sums[1]
        return [s if a == b else whole - s for s, a, b in zip(sums, ends, outward, strict=True)]

    def log_mass(self, ends: list[tuple[int, int]]) -> float:
        """The log of the sum of `masses`, for ends that face away from the centre."""
        nodes, weights = np.hstack([self._rule(*end) for end in ends])
        logs = self.log_weights(nodes)
        return logs.max() + math.log(weights @ np.exp(logs - logs.max()))

    def _rule(self, start: int, way: int) -> tuple[np.ndarray, np.ndarray]:
        """Steps and weights that sum the chances from `start` outwards."""
        length = float((self.last - start if way > 0 else start - self.first) + 1)
        if length > 1:
            slope = sum(
                math.log((x + start * move + 1) / e if move == way else e / (x + start * move))
                for x, e, move in self.cells
            )
            length = min(length, 10 * self.sd + 40, DECAY / max(slope, 1e-12) + 2)
        if length <= SHORT:
            steps = np.arange(max(length, 0))
            return start + way * steps, np.ones(len(steps))
        steps = np.concatenate([np.arange(-3, 3), (_NODES + 1) * length / 2 - 0.5])
        return start + way * steps, np.concatenate([_EDGE, _WEIGHTS * length / 2])
