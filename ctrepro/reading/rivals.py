"""Whether the cheapest cutting of spaced text can be trusted."""

import math
import re
from collections.abc import Iterator
from itertools import chain, pairwise

from .cells import is_count, is_number
from .cuts import Cutting
from .options import Doubt
from .spaces import Evidence, Line, Span
from .spelling import SLIGHT


def doubts(options: list[Cutting], evidence: Evidence) -> Iterator[Doubt]:
    """The lines that could well be cut in another way, each with its cells."""
    best = options[0].lines
    checks = _dangling, _capitals, _ragged, _fused
    signs = (line for check in checks for line in check(best, evidence))
    for line in chain(_numbered(best, evidence), _rivalled(options, evidence), signs):
        yield Doubt(
            f"The spaces in {line.text.strip()!r} leave its cells in doubt. They were read as "
            f"{[cell.text for cell in best[line]]}; if that is wrong, part the cells with two "
            "spaces or a comma"
        )


def _rivalled(options: list[Cutting], evidence: Evidence) -> Iterator[Line]:
    """Where another cutting, nearly as cheap, differs. A word to each cell needs the least lead."""
    cost, best = options[0]
    plain = all(len(cells) == len(line.words) for line, cells in best.items())
    top = next(iter(best))
    lead = SLIGHT if plain and not top.counts else 1.6
    if not evidence.padded and any(" " in cell.text for cell in best[top][1:]):
        lead = 2.2  # only their spelling holds these headings together
    for more, rival in options:
        if plain and _is_two_minded(rival):
            continue
        for line in best:
            finer = len(rival[line]) > len(best[line]) and not evidence.padded
            if rival[line] != best[line] and more - cost < (4 if finer else lead):
                yield line


def _is_two_minded(lines: dict[Line, list[Span]]) -> bool:
    """Whether one space groups the digits of a count here, and parts two counts there."""
    rows = [[x for x in cells if is_number(x.text)] for cells in lines.values()]
    groups = any(" " in x.text for row in rows for x in row)
    return groups and any(a.end + 1 == b.start for row in rows for a, b in pairwise(row))


def _numbered(best: dict[Line, list[Span]], evidence: Evidence) -> list[Line]:
    """Rows with a number to spare, which went to the label. "Week 1" and "Week 4" agree on it."""
    longer = [row for row in evidence.rows if row.counts > evidence.counts and not any(row.wide)]
    longer = [row for row in longer if evidence.stems.isdisjoint(row.words)]
    stems = {x.words[0] for x in longer if re.fullmatch(r".*[^\W\d] \d+", best[x][0].text)}
    return longer if len(stems) == len(longer) else []


def _dangling(best: dict[Line, list[Span]], evidence: Evidence) -> list[Line]:
    """Lines with a cell that breaks off within a range, as "18 to" does."""
    return [x for x in best if any(re.fullmatch(r".*\d (to|and|or)", c.text) for c in best[x])]


def _capitals(best: dict[Line, list[Span]], evidence: Evidence) -> list[Line]:
    """Headings one space apart, where a capital begins a word within one, as in "Silver Creek"."""
    top, (_, *cells) = next(iter(best.items()))
    free = [x.text for x in cells if x.text not in evidence.names and '"' not in x.text]
    inner = [word for text in free for word in text.split()[1:] if word[1:].islower()]
    return [top] if not evidence.padded and any(x[0].isupper() for x in inner) else []


def _ragged(best: dict[Line, list[Span]], evidence: Evidence) -> Iterator[Line]:
    """Rows where single spaces both part and join labels, with no edge or full grid to go by."""
    serial = evidence.serial and not any(" " in best[row][0].text for row in evidence.rows)
    rows = {row: _labels(best[row], evidence)[serial:] for row in evidence.rows}
    columns = [[x for x in column if x.text] for column in zip(*rows.values(), strict=False)]
    listed = {tuple(x.text for x in cells) for cells in rows.values()}
    full = math.prod(len({x.text for x in column}) for column in columns) == len(listed)
    flush = [len({x.start for x in c}) == 1 or len({x.end for x in c}) == 1 for c in columns]
    joined, top = any(" " in text for row in listed for text in row), next(iter(best.values()))
    for line, cells in rows.items():
        for (left, right), lined_up in zip(pairwise(cells), flush[1:], strict=False):
            if not (left.text and right.text and left.end + 1 == right.start):
                continue
            remark = evidence.remarks and not evidence.counts and right is cells[-1]
            if remark or (joined and not (full or (lined_up and evidence.padded))):
                yield line
            headed = evidence.padded and any(x.end == left.end for x in top)
            if " " in left.text + right.text and not headed and _could_cross(left, right, evidence):
                yield line


def _labels(cells: list[Span], evidence: Evidence) -> list[Span]:
    """The cells of a row that stand before its counts. In long form, other numbers are labels."""
    counts = min(evidence.counts, 1) if evidence.long else evidence.counts
    end = len(cells) - bool(counts and evidence.remarks)
    return cells[: end - sum(is_count(x.text) for x in cells[end - counts : end])]


def _fused(best: dict[Line, list[Span]], evidence: Evidence) -> list[Line]:
    """Rows with a label whose words combine freely, as the levels of two factors do."""
    found = []
    for row in () if evidence.padded else evidence.rows:
        ends = {cell.end for cell in best[row]}
        mixed = [row.spans[k] for k in evidence.mixing(row)]
        if any(word.end not in ends and word.text not in evidence.stems for word in mixed):
            found.append(row)
    return found if 2 * len(found) > len(evidence.rows) else []


def _could_cross(left: Span, right: Span, evidence: Evidence) -> bool:
    """Whether a word at the cut is in every row, so that the grid is full with it on either side.

    "Group" belongs with its number, and so does "mg".
    """
    free = evidence.everywhere - evidence.stems - evidence.ends - evidence.starts
    last, first = left.text.split()[-1], right.text.split()[0]
    return first in free or last in free - evidence.units
