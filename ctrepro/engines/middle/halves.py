"""Half of a table: the row sums that it can have, and the lists of its values, level by level."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..poisson import reach
from ..work import too_large
from . import plan
from .batches import Batches, projected
from .lists import index
from .records import ENTRY, FIRST_ENTRIES, Column, Curves, Level, Symmetry
from .stages import MAX_CAPACITY, Full, Lists, Stages, Step, make_spans

MAX_ENTRIES = 25_000_000  # of one level, at 16 bytes each


@dataclass(frozen=True)
class Setting:
    """What holds for a whole table."""

    rows: np.ndarray
    symmetry: Symmetry
    floor: float  # chances below this do not matter
    limit: float  # a partial table whose bound is above this is pruned
    batches: Batches

    def rising(self, sums: np.ndarray) -> np.ndarray:
        """The row sums that rise within each group of rows. The others only rearrange these."""
        group, rises = self.symmetry.group, np.ones(len(sums), dtype=bool)
        for i in np.flatnonzero(group[1:] == group[:-1]):
            rises &= sums[:, i] <= sums[:, i + 1]
        return sums[rises]


@dataclass(frozen=True)
class Half:
    """Columns from one edge of the table to the cut. Entry k describes the first k + 1 of them."""

    table: Setting
    totals: np.ndarray
    others: float  # the total of the other half
    costs: list[Curves]
    inner: list[Curves]  # bounds on their cost
    outer: list[Curves]  # and on the cost of all the other columns
    pairs: int

    def cuts(self, k: int) -> tuple[np.ndarray, np.ndarray, float]:
        """The possible row sums of the first k + 1 columns, their chances, and the pruned one."""
        total, others = self.totals[: k + 1].sum(), self.totals[k + 1 :].sum() + self.others
        column = self._column(total, others, self.inner[k], self.outer[k])
        stages, spans = self.table.batches.stages(), make_spans([self.table.limit])
        try:
            entries, cuts = stages.spread(column, self.table.rows[None], spans, True, MAX_CAPACITY)
        except Full:
            raise too_large() from None
        self.table.batches.work.spend(stages.steps + 2 * cuts.size)
        return cuts, entries["chance"], spans["pruned"][0]

    def last_step(self, room: int) -> Step:
        """The last step, with the levels before it built; it too, if it fits in `room` entries."""
        size, level = len(self.totals), None
        for k in range(1, size):
            earlier = self.totals[:k].sum()
            column = self._column(self.totals[k], earlier, self.costs[k], self.inner[k - 1])
            step = Step(column, level, self.pairs)
            last = k == size - 1
            most = room if last else MAX_ENTRIES
            level = self._build(k, step, most) if most else None
            if level is None:
                if last:
                    return step
                raise too_large()
        m = len(self.table.rows)
        free = Curves(np.zeros(m, np.int64), np.zeros((m, 1)))
        return Step(Column(0, 0, 0.0, 0, free, self.inner[-1]), level)

    def _column(self, total: float, others: float, own: Curves, rest: Curves) -> Column:
        rows, odds = self.table.rows, float(total / others)
        variance = int(rows.max()) * odds / (1 + odds) ** 2
        far = reach(variance, -math.log(self.table.floor))
        if len(rows) == 1:  # these were expected counts, which set no limit
            total = others = rows[0]
        return Column(int(total), int(others), odds, int(far), own, rest)

    def _build(self, k: int, step: Step, room: int) -> Level | None:
        """The level of the first k + 1 columns, unless it would have more entries than `room`."""
        keys = self.table.rising(self.cuts(k)[0])
        keys = keys[plan.scattered(len(keys))]
        budgets = self.table.limit - self.outer[k].at(self.table.rows - keys)

        def task(batch: slice, stages: Stages) -> Lists:
            runs = stages.runs(step, keys[batch], make_spans(budgets[batch]), MAX_CAPACITY)
            return stages.lists(runs, MAX_CAPACITY)

        ends, repeats = np.arange(len(keys) + 1), len(self.totals) - k
        batches = self.table.batches.run(task, ends, repeats, step.most_values)
        entries, starts = FIRST_ENTRIES, np.empty(len(keys), np.int64)
        used, seen = len(entries), 0
        for spans, more in batches:
            starts[seen : seen + len(spans)] = used + spans["first"]
            start, used, seen = used, used + spans["end"][-1], seen + len(spans)
            if projected(used, seen, len(keys)) > room:
                return None
            # Take plenty and take it early: memory costs nothing until it is written, or copied.
            if len(entries) < min(likely := used * len(keys) // seen, room):
                entries = _copy(entries[:start], np.empty(min(2 * likely, room), ENTRY))
            _copy(more[: used - start], entries[start:])
        slots = np.full(1 << (3 * len(keys)).bit_length(), -1, dtype=np.int64)
        index(keys, slots)
        return Level(keys, slots, starts, entries[:used])


def _copy(entries: np.ndarray, out: np.ndarray) -> np.ndarray:
    """`out`, beginning with the `entries`. numpy copies plain numbers far faster than records."""
    out[: len(entries)].view(float)[:] = entries.view(float)
    return out
