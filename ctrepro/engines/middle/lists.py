"""Add a column to the lists of the columns before it.

Each column from `spread` begins a *run*: a list of the level before, with the column's cost added
to its values, and the column's chance as a factor.
"""

import numpy as np

from .records import ALL_PRUNED, FULL, Curves, Level, Symmetry, integer, kernel, place, stage

MIX = 0x1E3779B97F4A7C15  # an odd multiplier, for hashing


@kernel
def _slot(key: np.ndarray, keys: np.ndarray, slots: np.ndarray) -> int:
    """Where `key` is in the hash table, or would go. Whole keys are compared, so none overflows."""
    mixed = 0
    for i in range(len(key)):
        mixed = (mixed + key[i]) * MIX
    slot = (mixed >> 32) & (len(slots) - 1)
    while slots[slot] >= 0:
        same = True
        for i in range(len(key)):
            same &= keys[slots[slot], i] == key[i]
        if same:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@stage
def index(keys: np.ndarray, slots: np.ndarray) -> None:
    for k in range(len(keys)):
        slots[_slot(keys[k], keys, slots)] = k


@stage
def follow(
    keys: np.ndarray,
    own: Curves,
    level: Level,
    symmetry: Symmetry,
    spans: np.ndarray,
    entries: np.ndarray,
    columns: np.ndarray,
    key: np.ndarray,
    starts: np.ndarray,
) -> None:
    """Give each column its `own` cost, and find where the list that it continues `starts`."""
    group, slope = symmetry.group, symmetry.slope
    for j in range(len(spans)):
        for k in range(spans[j].first, spans[j].end):
            value = spans[j].value
            for i in range(len(key)):
                x = columns[place(k), i]
                value += own.values[i, place(x - own.first[i])]
                n, at = keys[j, i] - x, i  # the key is sorted within groups, by insertion
                while at > 0 and key[at - 1] > n and group[at - 1] == group[at]:
                    value += (slope[at] - slope[at - 1]) * (key[at - 1] - n)
                    key[at] = key[at - 1]
                    at -= 1
                key[at] = n
            found = level.slots[_slot(key, level.keys, level.slots)]
            entries[k].value, starts[k] = value, level.starts[found] if found >= 0 else ALL_PRUNED


@stage
def merge_twins(
    spans: np.ndarray, entries: np.ndarray, starts: np.ndarray, near: float, latest: np.ndarray
) -> None:
    """Move the chance of a run to an earlier one with the same list and value, if we see one.

    Rows with equal sums make such twins. `latest` is a small hash table, of runs by their starts.
    """
    for j in range(len(spans)):
        for k in range(spans[j].first, spans[j].end):
            run = entries[k]
            slot = ((starts[k] + integer(run.value * 1000)) * MIX >> 32) & (len(latest) - 1)
            twin = latest[slot]
            same_list = twin >= spans[j].first and starts[twin] == starts[k]
            if same_list and -near <= entries[twin].value - run.value <= near:
                entries[twin].chance += run.chance
                run.chance, starts[k] = 0.0, ALL_PRUNED
            else:
                latest[slot] = k


@stage
def count_pairs(
    keys: np.ndarray, sign: int, spans: np.ndarray, entries: np.ndarray, columns: np.ndarray
) -> None:
    """Add the concordant less discordant pairs that each column makes with the earlier ones."""
    for j in range(len(spans)):
        for k in range(spans[j].first, spans[j].end):
            pairs = earlier_above = own_above = 0
            for i in range(keys.shape[1]):
                own, earlier = columns[k, i], keys[j, i] - columns[k, i]
                pairs += own * earlier_above - earlier * own_above
                earlier_above, own_above = earlier_above + earlier, own_above + own
            entries[k].value += sign * pairs


@stage
def gather(
    run_spans: np.ndarray,
    runs: np.ndarray,
    starts: np.ndarray,
    before: np.ndarray,
    spans: np.ndarray,
    entries: np.ndarray,
    stops: np.ndarray,
) -> float:
    """Copy the values within each span's budget from its runs to `entries`, and prune the rest.

    `stops` gets where that rest begins in each run. Returns the steps taken.
    """
    count = 0
    for g in range(len(spans)):
        span, pruned = spans[g], 0.0
        span.first, budget = count, span.budget
        for k in range(run_spans[g].first, run_spans[g].end):
            value, chance, j = runs[k].value, runs[k].chance, integer(starts[k])
            while before[place(j)].value + value <= budget:
                if count == len(entries):
                    return FULL
                old, entry = before[place(j)], entries[place(count)]
                entry.value = old.value + value
                entry.chance = chance * (old.chance - before[place(j + 1)].chance)
                count, j = count + 1, j + 1
            stops[k] = j
            pruned += chance * before[j].chance
        span.end, span.pruned = count, pruned
    return len(runs) + 0.3 * count
