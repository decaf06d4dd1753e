"""Fisher's test of a 2 x 2 table, without the overhead of the general engines.

People run it by the thousand, so it stays in scalar arithmetic until a tail has to be summed.
"""

import math
from bisect import bisect_left

import numpy as np

from .poisson import one_neg_log_pmf
from .tail import SMALLEST, Tail, Threshold

__all__ = ["fisher_tail"]

MAX_TERMS = 12_000  # past this the quadrature of `line` is quicker


def fisher_tail(a: int, b: int, c: int, d: int, alternative: str) -> Tail | None:
    """The tail and the chance of [[a, b], [c, d]], or None if it is too long or small for here."""
    top, bottom, left, right = a + b, c + d, a + c, b + d
    n, first, last = top + bottom, max(0, left - bottom), min(top, left)
    means = [row * column / n for row in (top, bottom) for column in (left, right)]
    base = sum(one_neg_log_pmf(x, x) for x in (top, bottom, left, right)) - one_neg_log_pmf(n, n)
    mode, sd = (top + 1) * (left + 1) // (n + 2), math.sqrt(means[0] * bottom * right / n / n)

    def score(x: int) -> float:
        return sum(map(one_neg_log_pmf, (x, top - x, left - x, d - a + x), means))

    def beyond(x: int, way: int) -> float:
        """The chance that the first cell is past `x` in this direction."""
        if (x - mode) * way < -1:
            return 1 - beyond(x + way, -way)
        x += way
        if not first <= x <= last:
            return 0.0
        cells = (top - x, left - x, x, d - a + x)
        p, q, r, s = cells if way > 0 else cells[::-1]  # two that fall, two that rise
        slope = math.log((r + 1) * (s + 1) / max(1, p * q))
        terms = min(p, q, 9 * sd + 40, 40 / max(slope, 1e-12))
        if terms > MAX_TERMS:
            return math.nan  # which spreads to the p-value, and fails the last check
        k = np.arange(float(terms))
        ratios = (p - k) * (q - k) / ((k + (r + 1)) * (k + (s + 1)))
        return math.exp(base - score(x)) * (1 + float(ratios.cumprod().sum()))

    at = Threshold.around(score(a))
    chance = math.exp(base - at.score)
    if alternative != "two-sided":
        strict = beyond(a, 1 if alternative == "greater" else -1)
        pvalue = strict + chance
    else:
        way = 1 if a >= mode else -1
        nearest = mode - 1 if a == mode else mode
        others = range(nearest, first - 1, -1) if way > 0 else range(nearest, last + 1)
        k = bisect_left(others, at.low, key=score)
        x = others.start - way * k  # the first on the other side that is no likelier than ours
        tie = k < len(others) and score(x) <= at.high
        strict = beyond(a, way) + beyond(x if tie else x + way, -way)
        pvalue = strict + (2 * chance if tie else chance)
    return Tail(pvalue, strict, chance=chance) if pvalue >= SMALLEST else None
