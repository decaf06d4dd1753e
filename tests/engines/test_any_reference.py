"""A reference set that states only its sums gets every engine, under any ordering."""

import numpy as np
import oracles
import pytest

from ctrepro.engines import choice
from ctrepro.engines.fibre import Fibre, Model
from ctrepro.engines.ordering import Cells, Ordering, Question, deviation
from ctrepro.engines.reference import Margins, Multinomial, Reference
from ctrepro.engines.work import Work

SIDES = {(1,): lambda x: x, (-1,): lambda x: -x, (1, -1): abs}


class Bare(Reference):
    """The tables with the one-way margins of `table`, with none of the short cuts of `Margins`."""

    def __init__(self, table):
        full = Margins.of(table)
        self.expected, self.total, self.dof = full.expected.ravel(), full.total, full.dof
        self.shape = table.shape

    def constraints(self):
        levels = np.indices(self.shape).reshape(len(self.shape), -1)
        return np.array([axis == k for axis in levels for k in set(axis)], dtype=int)


def sets(rng):
    """Reference sets, each with its observed table and its law by brute force."""
    for shape, n in [((2, 2), 11), ((3, 3), 9), ((2, 2, 2), 8)]:
        table = oracles.random_table(rng, shape, n)
        law = oracles.conditional_law(table, oracles.one_way_margins)
        yield Margins.of(table), table, law
        yield Bare(table), table.ravel(), law
    shares = [0.125, 0.25, 0.125, 0.5]
    yield (
        Multinomial(8, 8 * np.array(shares)),
        np.array([3, 1, 0, 4]),
        oracles.multinomial_law(8, shares),
    )
    table = oracles.random_table(rng, (2, 2, 3), 9)
    for zero in [(0, 1), (0, 1, 2)], [(0, 2), (1, 2), (0, 1, 2)]:  # given C; C apart from A and B
        fibre = Fibre(Model.without(zero, table.shape), table)
        matrix = fibre.model.matrix.toarray()
        law = oracles.conditional_law(table, lambda x, m=matrix: x.reshape(len(x), -1) @ m.T)
        law = {tuple(np.array(x)[fibre.cells].tolist()): chance for x, chance in law.items()}
        yield fibre, table.ravel()[fibre.cells], law


@pytest.mark.parametrize("small", [0, choice.SMALL])
@pytest.mark.parametrize("sides", SIDES)
@pytest.mark.parametrize("form", ["linear", "squares", "function"])
def test_factors_and_sides_reach_every_exact_engine(monkeypatch, form, sides, small):
    monkeypatch.setattr(choice, "SMALL", small)
    rng = np.random.default_rng(0)
    for reference, observed, law in sets(rng):
        e, factor = reference.expected, rng.integers(1, 6, observed.shape).astype(float)
        term = (lambda x, e: (x - e) ** 2) if form == "squares" else deviation
        measure = Cells(term, e, factor)
        if form == "function":  # which needs its tables in their own shape

            def measure(stack, e=e, factor=factor):
                return ((stack - e) * factor).reshape(len(stack), -1).sum(axis=1)

        def score(x, e=e, factor=factor, term=term):
            return round(SIDES[sides](factor.ravel() @ term(np.array(x), e.ravel())), 8)

        ordering = Ordering(measure, sides, scale=100, convex=form != "squares" or sides != (-1,))
        tail = choice.exact_tail(Question(reference, observed, ordering), Work())
        assert tail.pvalues() == pytest.approx(oracles.tails(law, score, observed), rel=1e-10)


def test_a_set_without_a_sampler_is_simulated_by_a_chain():
    table = np.array([[6, 4, 2], [4, 4, 4], [1, 4, 6]])
    ordering = Ordering(lambda stack: stack.reshape(-1, 9) @ [1, 0, 0, 0, 0, 0, -1, 0, 0], (-1,))
    exact = choice.exact_tail(Question(Margins.of(table), table, ordering), Work())
    rng = np.random.default_rng(0)
    drawn = choice.simulated_tail(
        Question(Bare(table), table.ravel(), ordering), 20_000, rng, Work()
    )
    assert abs(drawn.pvalue - exact.pvalue) < 4 * drawn.standard_error < 0.02
