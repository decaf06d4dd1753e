"""Exact tails over a fibre, layer by layer.

Cells are filled in order. Partial tables that leave the same amounts still to be placed share a
*node*, so the tables are the paths through a small network. The partial sums of the statistic are
carried in from both ends, merged where they tie, and joined where they meet.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..ordering import Cells, Ordering
from ..poisson import reach, surprise
from ..reference import ranges
from ..tail import Tail, Threshold
from ..work import Work, too_large
from .lattice import forcing_rows

__all__ = ["MAX_CELLS", "network_tail"]

MAX_CELLS = 1500
MAX_ENTRIES = 12_000_000  # edges of the whole network, or partial sums of one layer
SORT_STEPS = 50  # the work of making, sorting and merging one entry
SURE = 1e300  # the value of a partial table that is in the tail however it is completed


class Edges(NamedTuple):
    """The ways across one layer: from node, to node, the cost of its cells, and their chance."""

    start: np.ndarray
    end: np.ndarray
    cost: np.ndarray
    chance: np.ndarray


class Sums(NamedTuple):
    """Partial sums of the statistic with their chances, sorted by node and then by value."""

    node: np.ndarray
    value: np.ndarray
    chance: np.ndarray


def network_tail(
    matrix: np.ndarray, observed: np.ndarray, expected: np.ndarray, ordering: Ordering, work: Work
) -> tuple[Tail, float]:
    """The tail over the tables x with ``matrix @ x`` as observed, and the observed one's chance."""
    at, additive = ordering.threshold(observed), isinstance(ordering.measure, Cells)
    layers = list(_layers(matrix, observed, expected, ordering, work))
    # Backwards: the weight of all completions of each node, and their least and greatest cost.
    onward, bounds = np.zeros(1), [(np.zeros(1), np.zeros(1))]
    for k in reversed(range(len(layers))):
        if k == len(layers) - 1 and not additive:  # every table has its own last node
            layers[k] = layers[k]._replace(end=0 * layers[k].end)
        alive = np.isfinite(onward)[layers[k].end]
        start, end, cost, log = (part[alive] for part in layers[k])
        size = layers[k - 1].end.max() + 1 if k else 1
        log += onward[end]
        onward = _best(np.logaddexp, size, start, log)
        layers[k] = Edges(start, end, cost, np.exp(log - onward[start]))
        if k == 0:
            onward[0] = logsumexp(log)  # pairwise, so that millions of terms lose no digits
            layers[k] = layers[k]._replace(chance=np.exp(log - onward[0]))
        bounds.insert(0, _extend_bounds(bounds[0], end, start, cost, size))
    chance = math.exp(-surprise(observed, expected).sum() - onward[0])
    return _meet(layers, bounds, at, work), chance


def _layers(
    matrix: np.ndarray, observed: np.ndarray, expected: np.ndarray, ordering: Ordering, work: Work
) -> Iterator[Edges]:
    """A layer for each free cell and the cells it forces. `chance` is still a log weight."""
    size, cells = len(observed), ordering.measure
    work.spend(matrix.size * size / 10)
    forcing = forcing_rows(matrix)
    rows = np.unique(np.vstack([matrix, *forcing.values()]), axis=0)
    # A count farther out than this is in no table likely enough to matter beside the observed one.
    slack = surprise(observed, expected).sum() + 40 + (size - len(forcing)) * 28
    far = reach(expected, slack)
    low, high = np.maximum(expected - far, 0).astype(np.int64), (expected + far).astype(np.int64)
    for row in matrix[(matrix >= 0).all(axis=1)]:
        high[row > 0] = np.minimum(high[row > 0], row @ observed)
    # What the cells after each one can add to each sum, at least and at most.
    ends = np.sort([rows * low, rows * high], axis=0)
    later = ends[..., ::-1].cumsum(axis=2)[..., ::-1] - ends
    used = rows != 0
    first, last = used.argmax(axis=1), size - 1 - used[:, ::-1].argmax(axis=1)

    left, active = np.zeros((1, 0), dtype=np.int64), np.zeros(0, dtype=np.int64)
    table, start, cost, log = left, np.zeros(1, dtype=np.int64), np.zeros(1), np.zeros(1)
    held, branched = 0, False
    for cell in range(size):
        opened = np.flatnonzero((first == cell) & used[:, cell])
        active = np.concatenate([active, opened])
        left = np.hstack([left, np.broadcast_to(rows[opened] @ observed, (len(left), len(opened)))])
        least, most = np.full(len(left), low[cell]), np.full(len(left), high[cell])
        for k in np.flatnonzero(a := rows[active, cell]):
            one, other = (left[:, k] - rest for rest in later[:: -np.sign(a[k]), active[k], cell])
            least, most = np.maximum(least, -(-one // a[k])), np.minimum(most, other // a[k])
        count = int(np.maximum(most - least + 1, 0).sum(dtype=float))
        if held + count > 2 * MAX_ENTRIES or count * (len(active) + table.shape[1]) > 8e7:
            raise too_large()
        work.spend(count * (20 + 2 * len(active) + table.shape[1]) + 2e4)
        index, x = next(ranges(least, most, count))
        still = last[active] > cell
        left, active = left[:, still][index] - np.outer(x, a[still]), active[still]
        start, cost, log = start[index], cost[index], log[index]
        counts = np.arange(x.min(), x.max() + 1.0)
        log -= surprise(counts, expected[cell])[x - x.min()]
        if isinstance(cells, Cells):
            cost += cells.term(counts, expected[cell])[x - x.min()]
        else:  # nothing can merge: carry the whole table
            table = np.column_stack([table[index], x])
        branched |= cell not in forcing
        if cell == size - 1 or (branched and cell + 1 not in forcing):
            work.spend(SORT_STEPS * count)
            if isinstance(cells, Cells):
                kept, end = _distinct(left)
                left = left[kept]
            else:
                end = np.arange(count)
                if cell == size - 1:
                    work.expect(ordering.steps * count)
                    cost = ordering.score(table)
            yield Edges(start, end, cost, log)
            held += count
            start, cost, log = np.arange(len(left)), np.zeros(len(left)), np.zeros(len(left))


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of one row of each kind, and the kind of every row."""
    key, span = np.zeros(len(rows), dtype=np.int64), 1
    for column in rows.T:
        width = int(np.ptp(column)) + 1
        if span * width >= 2**62:  # renumber, so that the key never overflows
            key = np.unique(key, return_inverse=True)[1]
            span = int(key.max()) + 1
        key, span = key * width + (column - column.min()), span * width
    return np.unique(key, return_index=True, return_inverse=True)[1:]


def _best(combine: np.ufunc, size: int, node: np.ndarray, values: np.ndarray) -> np.ndarray:
    result = np.full(size, -np.inf)
    combine.at(result, node, values)
    return result


Bounds = tuple[np.ndarray, np.ndarray]  # the least and the greatest cost from each node to an end


def _extend_bounds(
    bounds: Bounds, near: np.ndarray, far: np.ndarray, cost: np.ndarray, size: int
) -> Bounds:
    least = -_best(np.maximum, size, far, -(bounds[0][near] + cost))
    return least, _best(np.maximum, size, far, bounds[1][near] + cost)


def _meet(layers: list[Edges], ahead: list[Bounds], at: Threshold, work: Work) -> Tail:
    behind = [(np.zeros(1), np.zeros(1))]
    for edges, (sizes, _) in zip(layers, ahead[1:], strict=True):
        behind.append(_extend_bounds(behind[-1], edges.start, edges.end, edges.cost, len(sizes)))
    front = back = Sums(np.zeros(1, dtype=np.int64), np.zeros(1), np.ones(1))
    i, j = 0, len(layers)
    while i < j:  # extend whichever end makes fewer entries
        forward, backward = _spans(front, layers[i].start), _spans(back, layers[j - 1].end)
        if np.diff(forward, axis=0).sum() <= np.diff(backward, axis=0).sum():
            front = _extend(front, forward, layers[i], layers[i].end, ahead[i + 1], at, work)
            i += 1
        else:
            j -= 1
            back = _extend(back, backward, layers[j], layers[j].start, behind[j], at, work)
    # Within each node, the chance of each value or more; sums that double in length lose no digits.
    above, gap = back.chance.copy(), 1
    while (same := back.node[gap:] == back.node[:-gap]).any():
        above[:-gap] += above[gap:] * same
        gap *= 2
    above, nodes = np.append(above, 0), np.append(back.node, -1)
    keys = back.node + 1j * back.value  # complex numbers sort by real part, then by imaginary
    cuts = (at.low, "left"), (at.high, "right")
    places = (keys.searchsorted(front.node + 1j * (x - front.value), side) for x, side in cuts)
    pvalue, strict = (float(front.chance @ (above[k] * (nodes[k] == front.node))) for k in places)
    return Tail(pvalue, strict)


def _spans(sums: Sums, nodes: np.ndarray) -> np.ndarray:
    """Where the sums of each of these nodes begin and end."""
    edges = np.searchsorted(sums.node, np.arange(nodes.max() + 2))
    return np.array([edges[nodes], edges[nodes + 1]])


def _extend(
    sums: Sums,
    spans: np.ndarray,
    edges: Edges,
    target: np.ndarray,
    rest: Bounds,
    at: Threshold,
    work: Work,
) -> Sums:
    count = int(np.diff(spans, axis=0).sum())
    if count > MAX_ENTRIES:
        raise too_large()
    work.spend(SORT_STEPS * count)
    if count == 0:
        return Sums(*(part[:0] for part in sums))
    edge, entry = next(ranges(spans[0], spans[1] - 1, count))
    node, value = target[edge], sums.value[entry] + edges.cost[edge]
    chance = sums.chance[entry] * edges.chance[edge]
    value[value + rest[0][node] > at.high] = SURE
    order = np.flatnonzero(value + rest[1][node] >= at.low)  # the others never reach the tail
    order = order[np.argsort(node[order] + 1j * value[order], kind="stable")]
    node, value = node[order], value[order]
    new = (np.diff(node, prepend=-1) > 0) | (np.diff(value, prepend=-SURE) > at.tolerance / 64)
    starts = np.flatnonzero(new)
    return Sums(node[starts], value[starts], np.add.reduceat(chance[order], starts))
