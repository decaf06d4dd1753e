"""Run the compiled stages on one batch of lists: give them memory, and count their steps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..tail import Tail, Threshold
from .columns import scratch, spread
from .join import FINE, stream
from .lists import count_pairs, follow, gather, merge_twins
from .records import ENTRY, FIRST_ENTRIES, FULL, SPAN, SURE_ZERO, Column, Level, Symmetry
from .sorting import sort

MAX_CAPACITY = 6_000_000  # entries of one batch
FIRST_CAPACITY = 50_000  # small buffers are used again, where large ones need fresh pages
# A look-up in fine buckets is charged about half of its time. Such work needs no more memory and is
# projected well, so the default budget lets it run twice as long as other work.
FINE_STEPS = 0.2


class Full(Exception):
    """A batch has more entries than it may."""


class Step(NamedTuple):
    """A column, and the lists that it continues.

    A half's second column has no `before`, as the bound on one column is its exact cost.
    """

    column: Column
    before: Level | None = None
    pairs: int = 0  # +1 or -1 to count concordant less discordant pairs with the earlier columns

    @property
    def most_values(self) -> int:
        """About the most that one key can take in: the whole level before. 0 if there is none."""
        return len(self.before.entries) if self.before else 0


class Lists(NamedTuple):
    """A batch of lists, one for each span."""

    spans: np.ndarray
    entries: np.ndarray

    @property
    def longest(self) -> int:
        return int((self.spans["end"] - self.spans["first"]).max())


class Runs(NamedTuple):
    """Lists whose every entry stands for a sorted list: the one of `before` at its start."""

    spans: np.ndarray
    entries: np.ndarray
    starts: np.ndarray
    before: np.ndarray

    def merged(self, firsts: np.ndarray) -> Runs:
        """The same with fewer spans. Each of those numbered in `firsts` takes in the next ones."""
        spans = self.spans[firsts]
        spans["end"][:-1], spans["end"][-1] = spans["first"][1:], len(self.entries)
        spans["pruned"] = np.add.reduceat(self.spans["pruned"], firsts)
        return self._replace(spans=spans)


def make_spans(budget: Any, value: Any = 0.0, chance: Any = 1.0) -> np.ndarray:
    spans = np.zeros(len(budget), SPAN)
    spans["budget"], spans["value"], spans["chance"] = budget, value, chance
    return spans


def _capacities(capacity: int, room: int) -> Iterator[int]:
    """The sizes of buffer to try in turn."""
    while capacity < room:
        yield capacity
        capacity *= 4
    yield room


class Stages:
    """One batch's calls of the stages, and their steps. `width` is that of `spread`'s scratch."""

    def __init__(self, width: int, symmetry: Symmetry, at: Threshold, many_ties: bool) -> None:
        self.width, self.symmetry, self.at, self.many_ties = width, symmetry, at, many_ties
        self.near = at.tolerance / 32  # values this close are merged into one
        self.steps = 0.0

    def spread(
        self, column: Column, keys: np.ndarray, spans: np.ndarray, keep: bool, room: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """An entry for each column within its budget; and the columns, if we are to `keep` them."""
        m = keys.shape[1]
        first = 8 * FIRST_CAPACITY  # columns that continue no list are cheap, so a batch has many
        if keep:
            first, room = FIRST_CAPACITY, min(room, 4 * MAX_CAPACITY // m)
        for capacity in _capacities(first, room):
            entries = np.empty(capacity, ENTRY)
            columns = np.empty((capacity if keep else 0, m), np.int64)
            steps = spread(keys, column, spans, entries, columns, *scratch(m, self.width))
            if steps != FULL:
                self.steps += steps
                return entries[: spans["end"][-1]], columns[: spans["end"][-1]]
        raise Full

    def runs(self, step: Step, keys: np.ndarray, spans: np.ndarray, room: int) -> Runs:
        """All the ways to reach each of the `keys` by this step. It fills in the `spans`."""
        column, level, pairs = step
        if column.total:
            entries, columns = self.spread(column, keys, spans, bool(level or pairs), room)
        else:  # each key is one run: its stored list, or its single value
            spans["first"], spans["end"] = np.arange(len(keys)), np.arange(len(keys)) + 1
            entries, columns = np.empty(len(keys), ENTRY), np.zeros_like(keys)
            entries["value"] = spans["value"] + (0 if level else column.rest.at(keys))
            entries["chance"] = spans["chance"]
        starts = np.full(len(entries), SURE_ZERO, np.int32)
        if level:
            key = np.empty_like(keys[0])
            follow(keys, column.own, level, self.symmetry, spans, entries, columns, key, starts)
            self.steps += len(entries) + columns.size
            if self.many_ties and not pairs and keys.shape[1] > 3:  # else twins are few
                merge_twins(spans, entries, starts, self.near, np.full(4096, -1))
        if pairs:
            count_pairs(keys, pairs, spans, entries, columns)
            self.steps += 0.3 * columns.size
        return Runs(spans, entries, starts, level.entries if level else FIRST_ENTRIES)

    def part(self, runs: Runs, lines: np.ndarray, room: int) -> tuple[Lists, Runs]:
        """Split each run at its span's line: the low values, unsorted, and the runs that remain."""
        spans, stops = make_spans(lines), np.empty_like(runs.starts)
        for capacity in _capacities(4 * FIRST_CAPACITY, room):
            entries = np.empty(capacity, ENTRY)
            if (steps := gather(*runs, spans, entries, stops)) != FULL:
                self.steps += steps
                return Lists(spans, entries[: spans["end"][-1]]), runs._replace(starts=stops)
        raise Full

    def lists(self, runs: Runs, room: int, lines: np.ndarray | None = None) -> Lists:
        """The runs as sorted lists, with all pruned that is above their budgets, or `lines`."""
        if lines is None and runs.before is FIRST_ENTRIES:  # each run is a single value
            return self.sort(Lists(runs.spans, runs.entries))
        low, _ = self.part(runs, runs.spans["budget"] if lines is None else lines, room)
        low.spans["pruned"] += runs.spans["pruned"]
        return self.sort(low)

    def sort(self, raw: Lists) -> Lists:
        """Sorted lists, each with its pruned chance at infinity. numpy helps with a crowded one."""
        longest = raw.longest
        entries = np.empty(len(raw.entries) + len(raw.spans) + 1, ENTRY)  # see `stream` for the 1
        lists = Lists(np.zeros_like(raw.spans), entries)
        ordered, buckets = np.empty(longest, ENTRY), np.empty(2 * longest + 1, np.int32)
        done = 0
        while (done := sort(*raw, done, self.near, *lists, ordered, buckets)) < len(raw.spans):
            crowded = raw.entries[raw.spans["first"][done] : raw.spans["end"][done]]
            crowded[:] = crowded[crowded["value"].argsort(kind="stable")]
            self.steps += 15 * len(crowded)
        self.steps += len(raw.entries) * (2 if longest < 200_000 else 4) + 10 * len(raw.spans)
        return lists

    def stream(self, lists: Lists, runs: Runs) -> Tail:
        """The tail that each of the sorted `lists` makes with the runs of the same span."""
        longest = lists.longest
        buckets = np.empty(min(FINE * longest, MAX_CAPACITY) + 3, np.int32)
        # Fine buckets pay where the look-ups are many, and the cache holds them.
        fine = bool(runs.before is not FIRST_ENTRIES and not self.many_ties and longest < 20_000)
        ties = self.at.high, 2 * self.at.tolerance
        tail, strict, lookups = stream(*lists, *runs, *ties, fine, buckets)
        self.steps += lookups * (FINE_STEPS if fine else 0.6)
        self.steps += 0.8 * len(runs.entries) + lists.spans["end"][-1]
        return Tail(tail, strict)
