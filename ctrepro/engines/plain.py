"""The exact test as its definition reads, in fractions: slow, and the oracle for other engines."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import factorial, prod
from typing import Any

__all__ = ["exact_test", "probability", "tables"]

Rows = Sequence[Sequence[int]]


def tables(rows: Sequence[int], columns: Sequence[int]) -> Iterator[Rows]:
    """Every table with these row and column totals."""
    if len(rows) == 1:
        yield (tuple(columns),)
        return
    for start in product(*(range(min(rows[0], c) + 1) for c in columns[:-1])):
        first = (*start, rows[0] - sum(start))
        if 0 <= first[-1] <= columns[-1]:
            left = [c - x for c, x in zip(columns, first, strict=True)]
            yield from ((first, *rest) for rest in tables(rows[1:], left))


def probability(table: Rows) -> Fraction:
    """The chance of the table under independence, given its margins."""
    margins = [*map(sum, table), *map(sum, zip(*table, strict=True))]
    cells = [x for row in table for x in row]
    return Fraction(prod(map(factorial, margins)), prod(map(factorial, [sum(cells), *cells])))


def exact_test(table: Rows, statistic: Callable[[Rows], Any]) -> tuple[Fraction, Fraction]:
    """The chances of a statistic at least as large as observed (p), and larger (p*)."""
    observed, p, p_star = statistic(table), Fraction(0), Fraction(0)
    for other in tables([*map(sum, table)], [*map(sum, zip(*table, strict=True))]):
        value, chance = statistic(other), probability(other)
        p += chance * bool(value >= observed)
        p_star += chance * bool(value > observed)
    return p, p_star
