"""Count the rows of a long or subject file, in one pass however many there are."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from itertools import chain, pairwise
from operator import itemgetter

from .block import Block
from .cells import MISSING
from .columns import Columns, fill_down
from .layout import Layout
from .options import Options

__all__ = ["listing"]


def listing(
    block: Block, c: Columns, layout: Layout, options: Options, notes: list[str]
) -> tuple[list[str], list[list[str | None]], list[str]]:
    """The factors, each record's labels by factor, and its count as text."""
    factors, count = [c.names[j] for j in layout.factors], layout.count
    if unused := [x for j, x in enumerate(c.names) if x and j not in (*layout.factors, count)]:
        notes.append(f"Columns not used: {', '.join(unused)}.")
    if not c.header:
        notes.append("The first row was taken as data, not as a header.")
    rows = chain(c.rows, block.rest())
    if count is None:
        tally = Counter(map(itemgetter(*layout.factors, layout.factors[0]), rows))
        keys, cells = list(tally), [str(times) for times in tally.values()]
    else:
        kept = [[" ".join(cell.split()) for cell in row] for row in rows]
        outer = sorted(j for j in c.usable if j in layout.factors or j in c.text)
        if _leaves_blanks(c, outer):
            for row, filled in zip(kept, fill_down(kept, outer), strict=True):
                for j, label in zip(outer, filled, strict=True):
                    row[j] = label
        keys = [tuple(row[j] for j in layout.factors) for row in kept]
        cells = [row[count] for row in kept]
    wanted = options.levels if isinstance(options.levels, Mapping) else {}
    labels = []
    for k, factor in enumerate(factors):
        missing = MISSING.difference(map(str, wanted.get(factor, ())))
        clean = {x: " ".join(x.split()) for x in {key[k] for key in keys}}
        names = {
            x: None if y in missing else re.sub(r"^(-?\d+)\.0$", r"\1", y) for x, y in clean.items()
        }
        labels.append([names[key[k]] for key in keys])
    factors = [name or f"column {j + 1}" for name, j in zip(factors, layout.factors, strict=True)]
    return factors, labels, cells


def _leaves_blanks(c: Columns, outer: list[int]) -> bool:
    """Whether a blank outer label means "as above". Elsewhere it is a missing value."""
    written_twice = any(a == b != "" for a, b in pairwise(c.cells[outer[0]]))
    only_totals = all(c.cells[outer[0]]) and not all(c.cells[outer[-1]][-1:])
    return len(outer) > 1 and not c.repeat(outer) and (only_totals or not written_twice)
