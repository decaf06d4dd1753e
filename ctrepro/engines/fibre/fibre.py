"""The reference set of a log-linear model."""

import math

import numpy as np

from ..reference import Margins, Multinomial, Reference
from .fit import fit
from .model import Model

__all__ = ["Fibre"]


class Fibre(Reference):
    """The tables that share the model's sums with `counts`, and leave `impossible` cells empty.

    A cell fitted as 0 is empty in all of them, so a table here is a row of the others alone: the
    cells numbered in `cells`, in the order in which the network fills them.
    """

    rounding = 100.0  # an iterated fit is a digit or two less exact than a closed form

    def __init__(
        self, model: Model, counts: np.ndarray, impossible: np.ndarray | None = None
    ) -> None:
        self.model, self.counts, self.impossible = model, counts, impossible
        self.fit = fit(model, counts, impossible)

        # Outermost go the factors in most margins, and the longest: few sums stay open across them.
        def rank(axis: int) -> tuple[int, int]:
            return -sum(axis in margin for margin in model.margins), -counts.shape[axis]

        numbers = np.arange(counts.size).reshape(counts.shape)
        order = numbers.transpose(sorted(range(counts.ndim), key=rank)).ravel()
        self.cells = order[self.fit.expected.ravel()[order] > 0]
        self.expected = self.fit.expected.ravel()[self.cells]
        self.total, self.dof = int(counts.sum()), self.fit.dof
        self.can_sample = model.chain is not None and impossible is None

    def constraints(self) -> np.ndarray:
        matrix = self.model.matrix[:, self.cells]
        return matrix[abs(matrix).sum(axis=1) > 0].toarray()

    def levels(self) -> np.ndarray:
        return np.array(np.unravel_index(self.cells, self.counts.shape))

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return self.model.sample(self.counts, size, rng)[:, self.cells]

    @property
    def draw_cost(self) -> int:
        return self.counts.size * (1 if self.can_sample else 20)  # the empty cells are drawn too

    def simpler(self) -> tuple[Reference, np.ndarray] | None:
        groups, shape = self.model.margins, self.counts.shape
        if self.model.contrasts or self.impossible is not None:
            return None
        if groups == ((),):  # all cells are equally likely
            return Multinomial(self.total, self.expected), np.arange(len(self.cells))
        axes = [axis for group in groups for axis in group]
        if sorted(axes) != list(range(len(shape))):
            return None
        # With each group of factors taken as one, the model is mutual independence.
        places = np.full(shape, -1)
        places.flat[self.cells] = range(len(self.cells))
        places = places.transpose(axes).reshape([math.prod(shape[a] for a in g) for g in groups])
        used = [np.unique(levels) for levels in np.nonzero(places >= 0)]
        places = places[np.ix_(*used)].squeeze()
        return Margins.of(self.counts.ravel()[self.cells][places]), places
