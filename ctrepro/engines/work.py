"""A budget of steps, which every machine counts alike."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ..errors import BudgetError

__all__ = ["LANES", "MAX_WORK", "Work", "threads", "too_large"]

MAX_WORK = 3e9  # a step is meant to take about 4 ns on two cores
LANES = 4  # fixed, so that sums and counts of work do not depend on the number of cores


def threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(LANES, os.cpu_count() or 1))


def too_large() -> BudgetError:
    return BudgetError("the exact answer needs more memory than is set aside, whatever max_work is")


class Work:
    """Counts steps against `limit`, and tells `report` what share of the present stage is done."""

    def __init__(
        self, limit: float = MAX_WORK, report: Callable[[float | None], None] | None = None
    ) -> None:
        self.limit = limit
        self.spent = 0.0
        self.rounds = 1  # all the work so far will have to be done this many times
        self._report = report
        self._done = self._total = 0.0

    def expect(self, steps: float) -> None:
        """Announce about how many steps remain; give up at once if they do not fit."""
        self._check(self.spent + steps)
        self._done, self._total = self.spent, self.spent + steps

    def spend(self, steps: float) -> None:
        """Count steps just taken."""
        self.spent += steps
        self._check(self.spent)
        self.advance(steps)

    def start(self, total: float) -> None:
        """Begin a stage that the budget does not cover, such as a simulation."""
        self._done, self._total = 0.0, total

    def advance(self, amount: float) -> None:
        """Show progress without charging for it."""
        self._done += amount
        if self._report:
            self._report(min(1.0, self._done / (self._total or self.limit)))

    def apart(self, limit: float) -> Work:
        """A budget of its own, shown on the same bar."""
        return Work(limit, self._report)

    def compiling(self) -> None:
        """Show that time is going to the compiler."""
        if self._report:
            self._report(None)

    def _check(self, steps: float) -> None:
        if (steps := steps * self.rounds) > self.limit:
            raise BudgetError(
                f"the exact answer needs about {steps:.1e} steps or more, "
                f"above max_work={self.limit:.3g}"
            )
