"""The tail of one two-way table: split it into halves, and join those at every cut."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..ordering import Cells
from ..poisson import reach
from ..tail import Tail, Threshold
from ..work import Work, too_large
from . import plan
from .batches import Batches
from .halves import MAX_ENTRIES, Half, Setting
from .lists import MIX
from .records import Curves, Symmetry
from .stages import MAX_CAPACITY, Stages, Step, make_spans

NO_LIMIT = 1e300


@dataclass(frozen=True)
class Problem:
    """A table's totals and its cost. With one row, `columns` holds expected counts, not totals."""

    rows: np.ndarray
    columns: np.ndarray
    cells: Cells
    at: Threshold
    floor: float  # chances below this do not matter
    pairs: int = 0  # +1 or -1 if the cost is that multiple of concordant less discordant pairs


class _Cuts(NamedTuple):
    """The ways to share the row totals between the halves. Those of one heavy key are together."""

    keys: np.ndarray  # the row sums of the heavy half, sorted where rows can change places
    new: np.ndarray  # whether the key differs from the one before
    light: np.ndarray  # the row sums of the light half
    spans: np.ndarray  # its budget, with the cut's chance and a constant of its cost


class Solver:
    def __init__(self, problem: Problem, work: Work, pool: ThreadPoolExecutor) -> None:
        p, self.work = _sorted_rows(problem), work
        m, n = len(p.rows), int(p.rows.sum())
        mean = np.outer(p.rows / n, p.columns)
        far = reach(mean, -math.log(p.floor))
        low, high = np.maximum(np.ceil(mean - far), 0), np.minimum(mean + far, p.rows[:, None])
        if m > 1:
            low = np.maximum(low, p.rows[:, None] + p.columns - n)
            high = np.minimum(high, p.columns)
        limit = NO_LIMIT if p.pairs else p.at.high + p.at.tolerance
        costs, base = plan.cell_costs(p.cells, low.astype(np.int64), high.astype(np.int64), limit)
        symmetry, many_ties = _symmetry(p), bool(p.pairs or p.cells.log_weight)
        at = replace(p.at, score=p.at.score - base)
        stages = partial(Stages, _width(p), symmetry, at, many_ties)
        self.table = Setting(p.rows, symmetry, p.floor, limit - base, Batches(stages, work, pool))

        heavy, light, ratio = plan.split(p.columns, p.rows, bool(p.pairs), many_ties)
        self.high_share = 0.0 if p.pairs else plan.high_share(m, len(light), ratio)
        pairs = p.pairs if heavy[0] < light[0] else -p.pairs
        # Bounds from each edge, to one column short of the other edge. Reversed, entry k of one
        # covers all but the first k + 1 columns of the other.
        ahead = plan.bounds([costs[j] for j in heavy + light[:0:-1]], limit - base)
        back = plan.bounds([costs[j] for j in light + heavy[:0:-1]], limit - base)

        def half(own: list[int], inner: list[Curves], outer: list[Curves], pairs: int) -> Half:
            totals, others = p.columns[own], np.delete(p.columns, own).sum()
            inner, outer = inner[: len(own)], outer[: len(own)]
            return Half(self.table, totals, others, [costs[j] for j in own], inner, outer, pairs)

        self.heavy = half(heavy, ahead, back[::-1], pairs)
        self.light = half(light, back, ahead[::-1], -pairs)
        work.spend(1.5e4 * len(costs) + 15 * sum(cost.values.size for cost in costs))

    def tail(self) -> Tail:
        cuts, pruned = self._cuts()
        # Where many cuts share a light half, it is built once and kept, if there is room. A half
        # of two columns is quick to list again, above all with few rows, so it is given less.
        room = MAX_ENTRIES
        if len(self.light.totals) == 2:
            room = MAX_ENTRIES // 25 if len(self.table.rows) > 3 else 0
        # The half with more to store is built first: a refusal comes sooner, and less is held.
        if len(cuts.light) > 2 * len(self.table.rising(cuts.light)):
            light, heavy = self.light.last_step(room), self.heavy.last_step(0)
        else:
            heavy, light = self.heavy.last_step(0), self.light.last_step(0)
        ends = np.append(np.flatnonzero(cuts.new), len(cuts.new))
        task = partial(self._join, cuts, light, heavy)
        parts = self.table.batches.run(task, ends, guess=heavy.most_values)
        return sum(parts, Tail(pruned, pruned))

    def _cuts(self) -> tuple[_Cuts, float]:
        """The cuts, and the chance of those that are in the tail whatever the halves hold."""
        heavy, (group, slope) = self.heavy, self.table.symmetry
        sums, chance, pruned = heavy.cuts(len(heavy.totals) - 1)
        self.work.expect(200 * len(sums))
        # `follow` sorts keys within their groups too. Doing it here in numpy spares a small table,
        # which has no other use for that stage, its compilation.
        keys = sums.copy()
        for alike in np.split(keys, np.flatnonzero(np.diff(group)) + 1, axis=1):
            alike.sort(axis=1)
        # In the order of a hash, equal keys come together and the others are shuffled.
        order = np.argsort(keys @ np.full(len(group), MIX).cumprod(), kind="stable")
        sums, keys, chance = sums[order], keys[order], chance[order]
        new = np.ones(len(keys), dtype=bool)
        new[1:] = (keys[1:] != keys[:-1]).any(axis=1)
        light, shifts = self.table.rows - sums, (keys - sums) @ slope
        if heavy.pairs:  # the pairs with one member in each half
            across = light * sums.cumsum(axis=1) - sums * light.cumsum(axis=1)
            shifts = heavy.pairs * across.sum(axis=1)
        budgets = self.table.limit - heavy.inner[-1].at(sums) + shifts
        self.work.spend(10 * sums.size)
        return _Cuts(keys, new, light, make_spans(budgets, shifts, chance)), pruned

    def _join(self, cuts: _Cuts, light: Step, heavy: Step, batch: slice, stages: Stages) -> Tail:
        """The tail within some of the cuts. For each key, sort the light half and stream the heavy.

        Most values of a half lie near its budget, and two such values always add up to the tail.
        So with a `high_share`, each half is parted at a line, and only its low values are sorted.
        """
        keys, new, sums, spans = (column[batch] for column in cuts)
        firsts, limit = np.append(0, np.flatnonzero(new[1:]) + 1), self.table.limit
        room = MAX_CAPACITY // 8 if len(keys) > 1 else MAX_CAPACITY  # or else halve the batch
        light_runs = stages.runs(light, sums, spans.copy(), room).merged(firsts)
        lines = light_runs.spans["budget"]
        if self.high_share:
            bound = self.light.inner[-1].at(sums[firsts])
            lines = lines - self.high_share * (lines - bound - light_runs.spans["value"])
            unsorted, high_runs = stages.part(light_runs, lines, room)
            unsorted.spans["pruned"] = 0  # `high_runs` have that chance
            low = stages.sort(unsorted)
        else:
            low = stages.lists(light_runs, room)
        least = np.minimum(low.entries["value"][low.spans["first"]], lines)
        heavy_runs = stages.runs(heavy, keys[firsts], make_spans(limit - least), MAX_CAPACITY)
        tail = stages.stream(low, heavy_runs)
        if self.high_share:
            tail += stages.stream(stages.lists(heavy_runs, MAX_CAPACITY, limit - lines), high_runs)
        return tail


def _width(p: Problem) -> int:
    """How many values a column's count can take in a row, or in several rows together."""
    m, n = len(p.rows), int(p.rows.sum())
    width = min(n, int(2 * m * reach(int(p.rows.max()), -math.log(p.floor))))
    if m > 1:  # a count varies by no more than the other rows hold, or the other columns
        width = min(width, 2 * int(n - p.rows.max()), m * int(n - p.columns.max()))
    if m * width > plan.MAX_POINTS:
        raise too_large()
    return width + 3


def _sorted_rows(p: Problem) -> Problem:
    if p.pairs:
        return p
    cells = p.cells
    order = np.lexsort([p.rows] if cells.log_weight else [p.rows, cells.expected[:, 0]])
    factor = None if cells.factor is None else cells.factor[order]
    cells = replace(cells, expected=cells.expected[order], factor=factor)
    return replace(p, rows=p.rows[order], cells=cells)


def _symmetry(p: Problem) -> Symmetry:
    """Which neighbouring rows can change places, and at what cost."""
    m, cells = len(p.rows), p.cells
    if p.pairs:
        return Symmetry(np.arange(m), np.zeros(m))
    if cells.log_weight:
        shares = cells.expected[:, 0] / cells.expected[-1, 0]
        return Symmetry(np.zeros(m, dtype=np.int64), cells.log_weight * np.log(shares))
    traits = cells.expected if cells.factor is None else np.hstack([cells.expected, cells.factor])
    return Symmetry(np.cumsum([0, *(traits[1:] != traits[:-1]).any(axis=1)]), np.zeros(m))
