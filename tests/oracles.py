"""Answers from the textbook definitions, in exact or 50-digit arithmetic. No fast engine here."""

import functools
import itertools
import math
from decimal import Decimal, getcontext
from fractions import Fraction

import numpy as np

from ctrepro.engines import plain

getcontext().prec = 50


def random_table(rng, shape, n):
    """A table without empty levels, often with equal or very uneven margins."""
    while True:
        p = rng.dirichlet(np.full(math.prod(shape), rng.choice([0.6, 2, 50])))
        table = rng.multinomial(n, p).reshape(shape)
        if all(m.all() for m in margins(table)):
            return table


def margins(table):
    table = np.asarray(table)
    return [np.moveaxis(table, a, 0).reshape(table.shape[a], -1).sum(1) for a in range(table.ndim)]


def expected(table):
    sums = [m.tolist() for m in margins(table)]
    n = sum(sums[0])
    return [Fraction(math.prod(c), n ** (len(c) - 1)) for c in itertools.product(*sums)]


def _decimal(x):
    return Decimal(x.numerator) / x.denominator


@functools.cache
def _power(x, e):
    return 9 * x * (_decimal(x / e) ** (Decimal(2) / 3) - 1) / 5 if x else 0


@functools.cache
def _log(x, e):
    return 2 * x * _decimal(x / e).ln() if x else 0


CELLWISE = {
    "probability": lambda x, e: -math.prod(b**a / math.factorial(a) for a, b in zip(x, e)),
    "pearson": lambda x, e: sum((a - b) ** 2 / b for a, b in zip(x, e)),
    "zelterman": lambda x, e: sum(((a - b) ** 2 - a) / b for a, b in zip(x, e)),
    "likelihood_ratio": lambda x, e: round(sum(map(_log, x, e)), 30),
    "cressie_read": lambda x, e: round(sum(map(_power, x, e)), 30),
}


def pairs(t):
    cells = [(i, j, x) for i, row in enumerate(t) for j, x in enumerate(row) if x]
    signs = [((k - i) * (l - j), x * y) for i, j, x in cells for k, l, y in cells if k > i]
    return sum(w for s, w in signs if s > 0), sum(w for s, w in signs if s < 0)


def gk_tau(t):
    columns = [sum(c) for c in zip(*t)]
    n, squares = sum(columns), sum(c * c for c in columns)
    return (n * sum(Fraction(x * x, sum(r)) for r in t for x in r) - squares) / (n * n - squares)


def gk_lambda(t):
    columns = [sum(c) for c in zip(*t)]
    return Fraction(sum(map(max, t)) - max(columns), sum(columns) - max(columns))


def two_way(table, statistic, alternative="two-sided"):
    """p and p* by the plain enumerator."""
    e, width = expected(table), len(table[0])
    signed = {
        "kendall_tau_b": lambda t: pairs(t)[0] - pairs(t)[1],
        "gamma": lambda t: Fraction(pairs(t)[0] - pairs(t)[1], sum(pairs(t))),
        "linear_by_linear": lambda t: sum(
            i * j * (x - e[i * width + j]) for i, row in enumerate(t) for j, x in enumerate(row)
        ),
    }
    side = {"two-sided": abs, "greater": lambda x: x, "less": lambda x: -x}[alternative]

    def score(t):
        if statistic in signed:
            return side(signed[statistic](t))
        if statistic in CELLWISE:
            return CELLWISE[statistic]([x for row in t for x in row], e)
        return {"goodman_kruskal_tau": gk_tau, "goodman_kruskal_lambda": gk_lambda}[statistic](t)

    return tuple(map(float, plain.exact_test(np.asarray(table).tolist(), score)))


def compositions(n, k):
    for bars in itertools.combinations(range(n + k - 1), k - 1):
        yield tuple(b - a - 1 for a, b in itertools.pairwise((-1, *bars, n + k - 1)))


def multinomial_law(n, p):
    return {
        x: math.factorial(n) * math.prod(q**a / math.factorial(a) for a, q in zip(x, p))
        for x in compositions(n, len(p))
    }


def conditional_law(table, sufficient):
    """Every table of this total with the same `sufficient(table)`, weighted by 1 / prod(x!)."""
    table = np.asarray(table)
    everything = np.array(list(compositions(int(table.sum()), table.size)))
    target = sufficient(table[None])
    same = np.isclose(sufficient(everything.reshape(-1, *table.shape)), target).all(axis=1)
    weights = {
        tuple(x): Fraction(1, math.prod(map(math.factorial, x))) for x in everything[same].tolist()
    }
    whole = sum(weights.values())
    return {x: w / whole for x, w in weights.items()}


def one_way_margins(stack):
    axes = range(1, stack.ndim)
    return np.hstack([stack.sum(axis=tuple(b for b in axes if b != a)) for a in axes])


def tails(law, score, observed):
    cut = score(tuple(np.ravel(observed).tolist()))
    scored = [(score(x), chance) for x, chance in law.items()]
    return float(sum(c for s, c in scored if s >= cut)), float(sum(c for s, c in scored if s > cut))
