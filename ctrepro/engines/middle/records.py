"""What the compiled kernels are handed. They allocate nothing themselves.

Each *stage* does one part of the work for a whole batch of lists, and none calls another. numba
compiles a function again inside each of its callers, so this keeps the first call short; and a
table compiles only the stages that it needs.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import compiled

# Without reference counts (_nrt), handing arrays from kernel to kernel costs nothing.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_OPTIONS |= {"no_cfunc_wrapper": True, "no_rewrites": True}  # less to compile
# A stage is called from Python. A kernel is called only from compiled code, and cached with it.
stage = compiled(**_OPTIONS)
kernel = compiled(cache=False, forceinline=True, no_cpython_wrapper=True, **_OPTIONS)

FULL = -1.0  # returned in place of the steps taken, when there is no room for the entries
integer: Any = np.int64  # in place of int(), which numba would compile as a function
place = np.uint64  # for an index in an inner loop: numba tests the sign of any other

# A value of the cost, with its chance. A *sorted* list ends with infinity, and its chances are
# those of the value or more.
ENTRY = np.dtype([("value", float), ("chance", float)])

# One list of a batch.
SPAN = np.dtype(
    [
        ("first", np.int64),  # its entries begin here
        ("end", np.int64),  # and end before here
        ("value", float),  # `spread` adds this to each value
        ("chance", float),  # and multiplies each chance by this
        ("budget", float),  # values above this are in the tail whatever follows, and are left out
        ("pruned", float),  # the chance of those
    ]
)

# Every level begins with two sorted lists: one of a sure 0, and one where all is pruned.
FIRST_ENTRIES = np.array([(0, 1), (np.inf, 0), (np.inf, 1)], dtype=ENTRY)
SURE_ZERO, ALL_PRUNED = 0, 2  # where they begin


class Curves(NamedTuple):
    """A convex cost for each row: ``values[i, x - first[i]]``, infinite beyond its window."""

    first: np.ndarray
    values: np.ndarray

    def at(self, x: np.ndarray) -> np.ndarray:
        """The cost of each vector of counts, which must lie within the windows."""
        each = (row[x[:, i] - self.first[i]] for i, row in enumerate(self.values))
        return sum(each, np.zeros(len(x)))


class Column(NamedTuple):
    """One more column, to be joined to those before it."""

    total: int  # 0 for no column at all
    others: int  # the total of the earlier columns
    odds: float  # that a subject of the columns so far is in this one
    reach: int  # how far a count can stray from its mean, and still matter
    own: Curves  # the cost of its cells
    rest: Curves  # a lower bound on the cost of the earlier columns


class Level(NamedTuple):
    """For each vector of row sums in `keys`, a sorted list of the cost of the columns so far."""

    keys: np.ndarray
    slots: np.ndarray  # a hash table of indices into keys
    starts: np.ndarray  # where each key's list begins
    entries: np.ndarray


class Symmetry(NamedTuple):
    """Rows of one `group` can change places. The cost then changes by `slope` times their sums."""

    group: np.ndarray
    slope: np.ndarray
