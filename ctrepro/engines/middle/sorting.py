"""Sort lists of values and merge their ties: a bucket sort, finished by insertion."""

import numpy as np

from .records import integer, kernel, place, stage

CROWD = 100  # values out of order in one bucket; more would make the insertion quadratic


@kernel
def count_buckets(
    entries: np.ndarray,
    first: int,
    end: int,
    least: float,
    lift: float,
    scale: float,
    buckets: np.ndarray,
) -> None:
    """For each bucket, where its entries would begin if they were sorted.

    A value belongs to bucket ``int((value - least + lift) * scale)``, which must not be the last.
    """
    for b in range(len(buckets)):
        buckets[b] = 0
    for k in range(first, end):
        buckets[place(integer((entries[place(k)].value - least + lift) * scale) + 1)] += 1
    for b in range(len(buckets)):
        first += buckets[b]
        buckets[b] = first


@kernel
def _insert_each(ordered: np.ndarray, near: float, entries: np.ndarray, start: int) -> int:
    """Sort entries that are nearly in order, merging ties. Return their end; -1 for a crowd."""
    end, last, last_chance = start, -np.inf, 0.0
    for k in range(len(ordered)):
        entry = ordered[k]
        if entry.value >= last - near:  # mostly so; whether it is a tie then needs no branch
            new = entry.value > last + near
            end += new
            last = entry.value if new else last
            last_chance = last_chance * (1 - new) + entry.chance
            entries[place(end - 1)].value, entries[place(end - 1)].chance = last, last_chance
            continue
        j = end - 1
        while j > start and entries[place(j - 1)].value > entry.value + near:
            j -= 1
        if end - j > CROWD:
            return -1
        if j > start and entries[place(j - 1)].value >= entry.value - near:
            entries[place(j - 1)].chance += entry.chance
        else:
            for later in range(end, j, -1):
                entries[place(later)] = entries[place(later - 1)]
            entries[place(j)] = entry
            end += 1
    return end


@stage
def sort(
    raw_spans: np.ndarray,
    raw: np.ndarray,
    done: int,
    near: float,
    spans: np.ndarray,
    entries: np.ndarray,
    ordered: np.ndarray,
    buckets: np.ndarray,
) -> int:
    """Make sorted lists in `entries` from those in `raw`. Values as `near` as this become one.

    Begin after the lists that are `done`. Return how many are, which is all unless one is crowded.
    """
    for g in range(done, len(spans)):
        span, first, size = spans[g], raw_spans[g].first, raw_spans[g].end - raw_spans[g].first
        least, most = np.inf, -np.inf
        for k in range(first, first + size):
            value = raw[place(k)].value
            least = value if value < least else least
            most = value if value > most else most
        scale = (2 * size - 1) / (most - least + near)
        count_buckets(raw, first, first + size, least, 0.0, scale, buckets[: 2 * size + 1])
        for k in range(first, first + size):
            b = place(integer((raw[place(k)].value - least) * scale))
            ordered[place(buckets[b] - first)] = raw[place(k)]
            buckets[b] += 1

        span.first = spans[g - 1].end if g else 0
        end = _insert_each(ordered[:size], near, entries, span.first)
        if end < 0:
            return g
        above = raw_spans[g].pruned
        entries[end].value, entries[end].chance, span.end = np.inf, above, end + 1
        for j in range(end - 1, span.first - 1, -1):
            above += entries[place(j)].chance
            entries[place(j)].chance = above
    return len(spans)
