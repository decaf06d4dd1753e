"""The exact number of two-way tables with given margins, by whichever of three ways is cheapest.

With h_r the sum of all monomials of degree r, it is the coefficient of x_1^c_1 ... x_J^c_J in the
product of h_r(x_1, ..., x_J) over the row totals r. Each route is derived from that identity.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations

import numpy as np

from .compositions import log_compositions
from .work import Work, too_large

__all__ = ["count"]

PYTHON_STEPS = 300  # the work of one pass through an inner loop of the interpreter
MAX_ARRAY = 6e7  # entries held at once
MAX_TERMS = 4e6

Totals = Sequence[int]


def count(rows: Totals, columns: Totals, work: Work) -> int:
    """Both lists hold positive totals with the same sum."""
    if min(len(rows), len(columns)) <= 1:
        return 1
    ways = (_array_cost, by_arrays), (_state_cost, by_states), (_residue_cost, by_residues)
    sides = [(sorted(a), sorted(b)) for a, b in ((rows, columns), (columns, rows))]
    plans = [(cost(*side), way, side) for cost, way in ways for side in sides]
    log_steps, way, side = min(plans, key=lambda plan: plan[0])
    work.expect(math.exp(min(log_steps, 700)))
    return way(*side, work)


def _moduli(rows: Totals, columns: Totals) -> int:
    """How many 62-bit moduli the count can need."""
    return int(sum(log_compositions(r, len(columns)) for r in rows[:-1]) / math.log(2**61)) + 1


def _array_cost(rows: Totals, columns: Totals) -> float:
    log_size = sum(math.log(c + 1) for c in columns[:-1])
    passes = sum(rows[:-1]) * len(columns) * _moduli(rows, columns)
    cost = math.log(passes) + np.logaddexp(log_size, math.log(1000))
    too_big = log_size + math.log(len(columns)) > math.log(MAX_ARRAY)
    return cost + 100 if too_big else cost


def by_arrays(rows: Totals, columns: Totals, work: Work) -> int:
    """For small totals: multiply the polynomials out, with x_J = 1, modulo a few large numbers."""
    shape, total, product = [c + 1 for c in columns[:-1]], 0, 1
    if math.prod(shape) * len(columns) > MAX_ARRAY:
        raise too_large()
    moduli, number = list[int](), 2**62
    while len(moduli) < _moduli(rows, columns):
        if all(math.gcd(number, m) == 1 for m in moduli):
            moduli.append(number)
        number -= 1
    # The last row takes what is left, so the earlier ones must not overfill the last column.
    fits = sum(np.ix_(*map(np.arange, shape))) >= sum(rows[:-1]) - columns[-1]
    for modulus in moduli:

        def add(target: np.ndarray, more: np.ndarray, modulus: int = modulus) -> None:
            target += more
            np.minimum(target, target - np.uint64(modulus), out=target)

        ways = np.zeros(shape, dtype=np.uint64)
        ways.flat[0] = 1
        for row in rows[:-1]:
            # After s rounds, entry j is the old polynomial times h_s(x_1, ..., x_j).
            partial = [ways.copy() for _ in shape]
            for _ in range(min(row, sum(columns[:-1]))):
                below = np.zeros_like(ways)
                for j, earlier in enumerate(partial):
                    below = below.copy()
                    add(below.swapaxes(0, j)[1:], earlier.swapaxes(0, j)[:-1])
                    partial[j] = below
                add(ways, below)
                work.spend(len(columns) * (ways.size + 1000))
        high, low = np.divmod(ways[fits], np.uint64(2**31))  # whose sums fit in 64 bits
        residue = int(high.sum()) * 2**31 + int(low.sum())
        # The Chinese remainder theorem, one modulus at a time.
        total += product * ((residue - total) * pow(product, -1, modulus) % modulus)
        product *= modulus
    return total


def _state_cost(rows: Totals, columns: Totals) -> float:
    if columns[-1] > 200:
        return math.inf
    ways = np.ones(1)  # the sorted vectors that fit under the column totals, by their largest entry
    for c in columns:
        ways = np.minimum(np.pad(ways, (0, c + 1 - len(ways))).cumsum(), 1e100)
    choices = len(columns) * min(rows[-1], columns[-1]) ** 2
    return math.log(PYTHON_STEPS / 5 * ways.sum() * choices * (1 + len(columns) / 10))


def by_states(rows: Totals, columns: Totals, work: Work) -> int:
    """For many small totals: fill cell by cell, where only the sorted column remainders matter."""
    states: dict[tuple[int, ...], int] = {tuple(columns): 1}
    for row in rows[:0:-1]:
        filling: dict[tuple[tuple[int, ...], tuple[int, ...], int], int]
        filling = {((), left, row): ways for left, ways in states.items()}
        states = defaultdict(int)
        while filling:
            current, filling = filling, defaultdict(int)
            for (done, left, wanted), ways in current.items():
                if wanted == 0:
                    states[tuple(c for c in sorted(done + left) if c)] += ways
                    continue
                choices = range(max(0, wanted - sum(left[1:])), min(wanted, left[0]) + 1)
                for x in choices:
                    filling[tuple(sorted((*done, left[0] - x))), left[1:], wanted - x] += ways
                work.spend(PYTHON_STEPS * (1 + len(choices)) * (1 + len(left) / 50))
            if len(filling) > MAX_TERMS:
                raise too_large()
    return sum(states.values())


def _residue_cost(rows: Totals, columns: Totals) -> float:
    i, j, n = len(rows), len(columns), sum(rows)
    merged = log_compositions(i, j) + (j - 1) * math.log(n / 2 + 1)
    terms = min(i * math.log(j), merged)
    return math.log(5 * PYTHON_STEPS) + terms + (j - 2) * (j - 1) / 2 * math.log(1 + i / 3)


def by_residues(rows: Totals, columns: Totals, work: Work) -> int:
    """For few cells, whatever the totals: take the coefficient one variable at a time.

    A term is a monomial over powers of the differences x_j - x_k, j < k, expanded with x_1 largest.
    """
    size = len(columns)
    # Partial fractions: h_r is the sum over j of x_j^(r + J - 1) / prod(x_j - x_k), k other than j.
    picks = {((0,) * size, tuple(-c - 1 for c in columns)): 1}
    for row in rows:
        earlier, picks = picks, defaultdict(int)
        work.spend(2 * PYTHON_STEPS * size * len(earlier))
        for (times, powers), weight in earlier.items():
            for j in range(size):
                picks[_plus(times, j, 1), _plus(powers, j, row + size - 1)] += (-1) ** j * weight
        if len(picks) > MAX_TERMS:
            raise too_large()
    terms: dict[Term, int] = defaultdict(int)
    for (times, powers), weight in picks.items():
        terms[powers, tuple(a + b for a, b in combinations(times, 2))] += weight
    for _ in range(size - 1):
        earlier, terms = terms, defaultdict(int)
        for (powers, orders), weight in earlier.items():
            if _can_reach(powers, orders):
                residues = list(_residues(powers, orders))
                for key, factor in residues:
                    terms[key] += weight * factor
                work.spend(3 * PYTHON_STEPS * (1 + len(residues)))
            if len(terms) > MAX_TERMS:
                raise too_large()
    return sum(terms.values())  # each is now a multiple of 1 / x_J


Term = tuple[tuple[int, ...], tuple[int, ...]]  # the powers of each x, and of each difference


def _plus(values: tuple[int, ...], place: int, more: int) -> tuple[int, ...]:
    return (*values[:place], values[place] + more, *values[place + 1 :])


def _can_reach(powers: tuple[int, ...], orders: tuple[int, ...]) -> bool:
    """Expansion only moves degree to later variables, so the first ones must begin with enough."""
    spare = [p + 1 for p in powers]
    for (j, _), order in zip(combinations(range(len(powers)), 2), orders, strict=True):
        spare[j] -= order
    return min(accumulate(spare)) >= 0


def _residues(powers: tuple[int, ...], orders: tuple[int, ...]) -> Iterator[tuple[Term, int]]:
    """The coefficient of 1 / x_1, as the sum of the residues at x_1 = x_k."""
    size = len(powers) - 1
    poles, others = orders[:size], orders[size:]
    place = {pair: p for p, pair in enumerate(combinations(range(size), 2))}
    for k in range(size):
        if poles[k] <= 0:
            continue
        # Leibniz: share poles[k] - 1 derivatives among the other differences and the monomial.
        shares = [(others, poles[k] - 1, 1)]
        for l in range(size):
            if l != k and (m := poles[l]):
                p = place[min(k, l), max(k, l)]
                earlier, shares = shares, []
                for now, left, w in earlier:
                    for s in range(left + 1):
                        factor = math.comb(m + s - 1, s) * (-1) ** (s if k < l else m)
                        shares.append((_plus(now, p, m + s), left - s, w * factor))
        for now, left, w in shares:
            if left <= powers[0]:
                yield (_plus(powers[1:], k, powers[0] - left), now), w * math.comb(powers[0], left)
