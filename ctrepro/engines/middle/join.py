"""Join the two halves of a table: stream the runs of one past a sorted list of the other."""

import numpy as np

from .records import SURE_ZERO, integer, kernel, place, stage
from .sorting import count_buckets

FINE, COARSE = 16, 4  # buckets for each value of a list


@kernel
def _bucket(excess: float, scale: float, top: int) -> int:
    position = excess * scale
    return integer(position if position < top else np.float64(top))


@kernel
def _chances(
    entries: np.ndarray, buckets: np.ndarray, b: int, needed: float, band: float
) -> tuple[float, float]:
    """The chances of a value above ``needed - band``, and above `needed`, whose bucket is `b`."""
    j = integer(buckets[place(b)])
    if entries[place(j + 1)].value > needed:  # mostly so, and then no branch is left to mispredict
        value = entries[place(j)].value
        j, past = j + (value <= needed - band), j + (value <= needed)
    else:
        stop = integer(buckets[place(b + 1)])
        while j < stop:
            middle = (j + stop) >> 1
            j, stop = (j, middle) if entries[middle].value > needed - band else (middle + 1, stop)
        past = j
        while entries[place(past)].value <= needed:
            past += 1
    return entries[place(j)].chance, entries[place(past)].chance


@stage
def stream(
    spans: np.ndarray,
    entries: np.ndarray,
    run_spans: np.ndarray,
    runs: np.ndarray,
    starts: np.ndarray,
    before: np.ndarray,
    threshold: float,
    band: float,
    fine: bool,
    buckets: np.ndarray,
) -> tuple[float, float, int]:
    """The chance that a value of a sorted list and a value of its runs add up to the tail.

    Sums above `threshold` are in the strict tail, and those up to `band` below it are ties. Returns
    both tails, summed over the spans, and the number of look-ups. With `fine` buckets and few ties,
    most look-ups meet no value at all. `entries` must have one to spare at its end.
    """
    tail, strict, lookups = 0.0, 0.0, 0
    for g in range(len(spans)):
        first, end, run_span = spans[g].first, spans[g].end - 1, run_spans[g]
        least, whole = entries[first].value, entries[first].chance
        # A value is filed `band` too high, so that none in an earlier bucket is a tie.
        top = min((FINE if fine else COARSE) * (end - first) + 1, len(buckets) - 2)
        scale = (top - 1) / (entries[end - 1].value - least + band) if end > first else 0.0
        count_buckets(entries, first, end, least, band, scale, buckets[: top + 2])
        tail, strict = tail + run_span.pruned * whole, strict + run_span.pruned * whole
        for k in range(run_span.first, run_span.end):
            run, start = runs[place(k)], integer(starts[place(k)])
            gap = threshold - run.value
            if start == SURE_ZERO and gap >= least:  # a short cut for a single value
                b = _bucket(gap - least, scale, top)
                reaches, passes = _chances(entries, buckets, b, gap, band)
                tail, strict = tail + run.chance * reaches, strict + run.chance * passes
                continue
            at, both, run_tail, run_strict = start, 0.0, 0.0, 0.0
            while gap - before[place(at)].value >= least:
                needed = gap - before[place(at)].value
                chance = before[place(at)].chance - before[place(at + 1)].chance
                b = _bucket(needed - least, scale, top)
                following = entries[place(buckets[place(b)])]
                if fine and following.value > needed:
                    both += chance * following.chance
                else:
                    reaches, passes = _chances(entries, buckets, b, needed, band)
                    run_tail, run_strict = run_tail + chance * reaches, run_strict + chance * passes
                at += 1
            both += before[place(at)].chance * whole  # these are in the tail with any value
            tail += run.chance * (both + run_tail)
            strict += run.chance * (both + run_strict)
            lookups += at - start
    return tail, strict, lookups
