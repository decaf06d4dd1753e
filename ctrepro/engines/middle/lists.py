"""Build the lists of values of half a table, and join the two halves."""

import numpy as np

from .columns import spread
from .records import CAPACITY, FULL, ZERO, Level, Rules, Space, Step, entry, kernel


@kernel
def _slot(key: np.ndarray, keys: np.ndarray, slots: np.ndarray) -> int:
    """Where `key` is in the hash table, or would go. Whole keys are compared, so none overflows."""
    mixed = 0
    for x in key:
        mixed = (mixed + x) * 0x1E3779B97F4A7C15
    slot = (mixed >> 32) & (len(slots) - 1)
    while slots[slot] >= 0:
        same = True
        for i in range(len(key)):
            same &= keys[slots[slot], i] == key[i]
        if same:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@entry
def index(keys: np.ndarray, slots: np.ndarray) -> None:
    for k in range(len(keys)):
        slots[_slot(keys[k], keys, slots)] = k


@kernel
def _find(key: np.ndarray, level: Level, rules: Rules) -> tuple[int, float]:
    """Sort `key` within groups. Return its list (or -1), and what to add to that list's values."""
    shift = 0.0
    for i in range(1, len(key)):
        while i > 0 and key[i - 1] > key[i] and rules.group[i - 1] == rules.group[i]:
            shift += (rules.slope[i] - rules.slope[i - 1]) * (key[i - 1] - key[i])
            key[i - 1], key[i] = key[i], key[i - 1]
            i -= 1
    return level.slots[_slot(key, level.keys, level.slots)], shift


@entry
def locate(
    cuts: np.ndarray, level: Level, rules: Rules, s: Space, found: np.ndarray, shifts: np.ndarray
) -> None:
    key = s.whole[3]
    for k in range(len(cuts)):
        for i in range(len(key)):
            key[i] = cuts[k, i]
        found[k], shifts[k] = _find(key, level, rules)


@kernel
def _runs(u: np.ndarray, step: Step, budget: float, rules: Rules, s: Space) -> tuple[int, float]:
    """As `spread`; but past a leaf, each column gets its own cost and the list it continues."""
    m, key = len(u), s.whole[3]
    if step.total == 0:
        count, pruned = 1, 0.0
        s.cost[0], s.chance[0] = 0.0, 1.0
        for i in range(m):
            s.columns[0, i] = 0
            if step.leaf:
                s.cost[0] += step.rest.values[i, u[i] - step.rest.first[i]]
    else:
        count, pruned = spread(u, step, budget, rules, s)
    if step.pairs != 0:  # the cells cost nothing, and no rows change places
        for k in range(count):
            above = pairs = column_above = 0
            for i in range(m):
                x = s.columns[k, i]
                pairs += x * above - (u[i] - x) * column_above
                above, column_above = above + u[i] - x, column_above + x
            s.cost[k] = step.pairs * pairs
        s.steps[0] += count
    if step.leaf or count == FULL:
        return count, pruned
    kept = 0
    for k in range(count):
        cost = s.cost[k] if step.pairs != 0 else 0.0
        for i in range(m):
            key[i] = u[i] - s.columns[k, i]
            if step.total != 0:
                cost += step.own.values[i, s.columns[k, i] - step.own.first[i]]
        found, shift = _find(key, step.before, rules)
        if found < 0:
            pruned += s.chance[k]
        else:
            s.cost[kept], s.chance[kept] = cost + shift, s.chance[k]
            s.start[kept] = step.before.starts[found]
            kept += 1
    s.steps[0] += count * (6 + 2 * m)
    return kept, pruned


@kernel
def _gather(
    u: np.ndarray, step: Step, budget: float, rules: Rules, s: Space, size: int
) -> tuple[int, float]:
    """Append the values within `budget` to `s.raw`. Return its new size, and the pruned chance."""
    count, pruned = _runs(u, step, budget, rules, s)
    if count == FULL or size + count > CAPACITY:
        return FULL, 0.0
    values, above, raw = step.before.values, step.before.above, s.raw
    for k in range(count):
        cost, chance = s.cost[k], s.chance[k]
        if step.leaf:
            raw[size, 0], raw[size, 1] = cost, chance
            size += 1
            continue
        j = s.start[k]
        while values[j] + cost <= budget:
            if size == CAPACITY:
                return FULL, 0.0
            raw[size, 0], raw[size, 1] = values[j] + cost, chance * (above[j] - above[j + 1])
            size, j = size + 1, j + 1
        pruned += chance * above[j]
    return size, pruned


@kernel
def _shell_sort(entries: np.ndarray, start: int, stop: int) -> None:
    gap = stop - start
    while gap > 1:
        gap = gap // 3 | 1
        for j in range(start + gap, stop):
            value, chance = entries[j, 0], entries[j, 1]
            while j - gap >= start and entries[j - gap, 0] > value:
                entries[j, 0], entries[j, 1] = entries[j - gap, 0], entries[j - gap, 1]
                j -= gap
            entries[j, 0], entries[j, 1] = value, chance


@kernel
def _sort(size: int, merge: float, s: Space) -> int:
    """Sort `s.raw` by value and merge its ties, in about linear time. Return its new size."""
    raw, ordered, buckets = s.raw, s.ordered, s.buckets
    least, most = np.inf, -np.inf
    for k in range(size):
        least, most = min(least, raw[k, 0]), max(most, raw[k, 0])
    scale = (size - 1) / (most - least + merge + 1e-300) if most > least else 0.0
    for k in range(size + 1):
        buckets[k] = 0
    for k in range(size):
        buckets[int((raw[k, 0] - least) * scale) + 1] += 1
    for k in range(size):
        buckets[k + 1] += buckets[k]
    for k in range(size):
        b = int((raw[k, 0] - least) * scale)
        ordered[buckets[b], 0], ordered[buckets[b], 1] = raw[k, 0], raw[k, 1]
        buckets[b] += 1
    kept = in_order = 0
    for k in range(size):  # an insertion sort, of entries that are nearly in place
        value, chance, j = ordered[k, 0], ordered[k, 1], kept
        while j > 0 and raw[j - 1, 0] > value + merge:
            j -= 1
        if j > 0 and raw[j - 1, 0] >= value - merge:
            raw[j - 1, 1] += chance
        else:
            for place in range(kept, j, -1):
                raw[place, 0], raw[place, 1] = raw[place - 1, 0], raw[place - 1, 1]
            raw[j, 0], raw[j, 1] = value, chance
            kept += 1
        if kept - j > 100 and k >= in_order:  # a crowded bucket would make this quadratic
            in_order = buckets[int((value - least) * scale)]
            _shell_sort(ordered, k + 1, in_order)
            s.steps[0] += 25 * (in_order - k)
    s.steps[0] += size * (4 if size < 200_000 else 7)
    return kept


@entry
def build(
    todo: np.ndarray,
    quota: float,
    keys: np.ndarray,
    budgets: np.ndarray,
    step: Step,
    rules: Rules,
    s: Space,
    sizes: np.ndarray,
) -> tuple[int, int]:
    """Make the lists of the keys numbered in `todo`, until `quota` steps are spent.

    Return how many were made, and their joint length in `s.values` and `s.above`.
    """
    done = used = 0
    while done < len(todo) and s.steps[0] < quota and used < CAPACITY:
        k = todo[done]
        size, above = _gather(keys[k], step, budgets[k], rules, s, ZERO)
        if size == FULL:
            return FULL, 0
        size = _sort(size, rules.merge, s)
        s.values[used + size], s.above[used + size] = np.inf, above
        for j in range(size - 1, -1, -1):
            above += s.raw[j, 1]
            s.values[used + j], s.above[used + j] = s.raw[j, 0], above
        sizes[k] = size + 1
        done, used = done + 1, used + size + 1
        s.steps[0] += 30 + 2 * size
    return done, used


@kernel
def _match(
    u: np.ndarray, step: Step, size: int, rules: Rules, s: Space
) -> tuple[bool, float, float]:
    """The tail and the strict tail made by the half with row sums `u` and the values in `s.raw`."""
    size = _sort(size, rules.merge, s)
    least = s.raw[0, 0]
    budget = rules.limit - least
    count, pruned = _runs(u, step, budget, rules, s)
    if count == FULL:
        return False, 0.0, 0.0
    # A step function: other[j] is a value of the other half, and above[j] the chance of it or more.
    other, above, buckets = s.values, s.above, s.buckets
    other[size], above[size] = np.inf, 0.0
    for j in range(size - 1, -1, -1):
        other[j], above[j] = s.raw[j, 0], above[j + 1] + s.raw[j, 1]
    top = min(2 * size, CAPACITY)
    scale = (top - 1) / (other[size - 1] - least) if size > 1 else 0.0
    for b in range(top + 1):
        buckets[b] = 0
    for j in range(size):
        buckets[int((other[j] - least) * scale) + 1] += 1
    for b in range(top):
        buckets[b + 1] += buckets[b]
    values, upper = step.before.values, step.before.above
    tail = ties = 0.0
    width, visits = rules.high - rules.low, 0
    for k in range(count):
        at, run, run_ties = 0 if step.leaf else s.start[k], 0.0, 0.0
        while step.leaf or values[at] + s.cost[k] <= budget:
            needed = rules.low - s.cost[k] - (0.0 if step.leaf else values[at])
            chance = 1.0 if step.leaf else upper[at] - upper[at + 1]
            b = int(min(max((needed - least) * scale, 0.0), top - 1.0))
            j, stop = buckets[b], buckets[b + 1]
            while stop - j > 8:
                middle = (j + stop) // 2
                j, stop = (middle + 1, stop) if other[middle] < needed else (j, middle)
            j += other[j] < needed
            while other[j] < needed:
                j += 1
            while other[j] <= needed + width:
                run_ties += chance * s.raw[j, 1]
                j += 1
            run += chance * above[j]
            visits += 1
            if step.leaf:
                break
            at += 1
        if not step.leaf:
            pruned += s.chance[k] * upper[at]
        tail += s.chance[k] * run
        ties += s.chance[k] * run_ties
    s.steps[0] += 1.5 * visits + 2 * size
    tail += pruned * above[0]
    return True, tail + ties, tail


@entry
def join(
    todo: np.ndarray,
    quota: float,
    keys: np.ndarray,
    ends: np.ndarray,
    cuts: np.ndarray,
    terms: np.ndarray,
    heavy: Step,
    light: Step,
    rules: Rules,
    s: Space,
) -> tuple[int, float, float]:
    """Sum the tail over the cuts whose heavy half is one of the `keys` numbered in `todo`.

    Key k owns the cuts from ``ends[k]`` to ``ends[k + 1]``. For each, `cuts` has the row sums of
    the light half, and `terms` its chance, a constant of its cost, and the light half's budget.
    """
    done, tail, strict = 0, 0.0, 0.0
    while done < len(todo) and s.steps[0] < quota:
        k, size = todo[done], ZERO
        for cut in range(ends[k], ends[k + 1]):
            chance, start = terms[cut, 0], size
            size, pruned = _gather(cuts[cut], light, terms[cut, 2], rules, s, size)
            if size == FULL:
                return FULL, 0.0, 0.0
            tail, strict = tail + chance * pruned, strict + chance * pruned
            for j in range(start, size):
                s.raw[j, 0] += terms[cut, 1]
                s.raw[j, 1] *= chance
            if size > 0 and (cut == ends[k + 1] - 1 or size > CAPACITY // 8):
                fitted, more, more_strict = _match(keys[k], heavy, size, rules, s)
                if not fitted:
                    return FULL, 0.0, 0.0
                size, tail, strict = ZERO, tail + more, strict + more_strict
        done += 1
    return done, tail, strict
