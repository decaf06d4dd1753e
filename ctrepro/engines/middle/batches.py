"""Share the work among threads, in batches that depend on the steps counted and on nothing else."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..work import LANES, Work, too_large
from .stages import Full, Stages

SMALL_BATCH = 5e5  # steps; fewer are not worth a thread
BATCH = 1e6  # enough to hide the cost of the calls from Python, and few enough for the cache
ROUND = 1e8  # between projections of the work

Task = Callable[[slice, Stages], Any]


def projected(amount: float, seen: int, count: int) -> float:
    """About the least that `count` keys will come to, if a sample of them came to `amount`."""
    return max(amount, amount * count / (seen + 16))


@dataclass(frozen=True)
class Batches:
    stages: Callable[[], Stages]
    work: Work
    pool: ThreadPoolExecutor

    def run(self, task: Task, ends: np.ndarray, repeats: int = 1, guess: int = 0) -> Iterator[Any]:
        """The answers of `task` for slices of all the items, in order.

        Key k has the items from ``ends[k]`` to ``ends[k + 1]``, which are best done together. The
        keys must be shuffled, so that the first few tell what all will cost; until then we go by a
        `guess` at the steps of one, if there is any. About as much is to be done `repeats` times.
        """
        count, seen, spent = len(ends) - 1, 0, 0.0
        each, size = float(guess), int(BATCH / guess) if guess else 0
        while size := min(count - seen, max(size, LANES)):
            steps = each * size
            parts = min(size, math.ceil(max(steps / BATCH, min(steps / SMALL_BATCH, LANES), 1)))
            edges = ends[seen + size * np.arange(parts + 1) // parts].tolist()
            share = self.pool.map if parts > 1 else map
            for answers, steps in share(partial(self._do, task), edges, edges[1:]):
                self.work.spend(steps)
                spent += steps
                yield from answers
            seen += size
            self.work.expect(projected(spent, seen, count) * repeats - spent)
            each = (spent + 1) / seen
            size = min(64 * seen, int(ROUND / each))

    def _do(self, task: Task, first: int, end: int) -> tuple[list[Any], float]:
        """Run `task` on these items, or on each half if they lack room. Add the steps taken."""
        stages = self.stages()
        try:
            return [task(slice(first, end), stages)], stages.steps
        except Full:
            if end - first == 1:
                raise too_large() from None
        middle = (first + end) // 2
        some, steps = self._do(task, first, middle)
        more, more_steps = self._do(task, middle, end)
        return some + more, stages.steps + steps + more_steps
