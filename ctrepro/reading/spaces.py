"""Whether a space parts two cells, or only two words of one, as in "Low dose" or "1 204".

Each gap between words gets a score, which adds up the signs for a cut and against one. The weights
were tuned on generated tables, such as those of tests/reading/test_round_trip.py.
"""

import math
import re
from collections import Counter
from itertools import pairwise, takewhile
from typing import NamedTuple

from .cells import MISSING, TOTAL, is_count, is_number

_SHARE = r"[\d.,]+ +\( *[\d.,]+ ?%?\)"  # a count keeps its percentage
WORD = re.compile(rf'{_SHARE}|"[^"]*"|(?:\S*[^\W\d], )*\S+')
_SIGNS = "<>=≤≥-/&+"
CERTAIN = math.inf


class Span(NamedTuple):
    """A word or a cell, and where it stands in its line."""

    start: int
    end: int
    text: str


Gap = tuple[Span, Span]  # the words on either side


class Line:
    """The line at `place` in a text: its words, its `wide` gaps, how many `counts` it ends in."""

    def __init__(self, place: int, text: str) -> None:
        self.place, self.text, self.indent = place, text.rstrip(), len(text) - len(text.lstrip())
        self.spans = [Span(*word.span(), word[0]) for word in WORD.finditer(text)]
        self.words = [span.text for span in self.spans]
        self.gaps = list(pairwise(self.spans))
        self.wide = {(left, right) for left, right in self.gaps if right.start - left.end > 1}
        last = list(takewhile(lambda x: is_count(x) or x in MISSING, reversed(self.words)))
        if last and (last[-1] == "x" or last[-1] == self.words[0] and last[-1].startswith("<")):
            last.pop()  # a label, as "<40" is at the start of a line
        self.counts = len(last) if any(map(is_number, last)) else 0

    def join(self, first: int, last: int) -> Span:
        """The cell made of these words and those between."""
        start, end = self.spans[first].start, self.spans[last].end
        return Span(start, end, self.text[start:end])


class Evidence:
    """What a heading and its rows show: where they line up, and which words go together."""

    def __init__(self, top: Line, rows: list[Line], counts: int) -> None:
        lines, self.top = [top, *rows], top
        self.counts = min([counts, *(x.counts for x in rows if x.counts >= max(counts - 2, 1))])
        self.ink = {place for x in rows for start, end, _ in x.spans for place in range(start, end)}
        first_ends = {min((left.end for left, _ in line.wide), default=-1) for line in lines}
        flush_right = len(first_ends) == 1 and first_ends != {-1}  # so an indent is no blank label
        self.indents = set() if flush_right else {row.indent for row in rows}
        self.starts = set.intersection(*({x.start for x in line.spans} for line in lines))
        self.ends = set.intersection(*({x.end for x in line.spans} for line in lines))
        plain = [set(row.words) for row in rows if not TOTAL.fullmatch(row.words[0])]
        self.stems = set(filter(str.istitle, set.intersection(*plain))) if plain[1:] else set()
        pairs = {(_lead(row, k), row.words[k + 1]) for row in rows for k in range(len(row.gaps))}
        self.followers = Counter(lead for lead, _ in pairs)
        self.leaders = Counter(word for _, word in pairs)

        wide = {gap for row in rows for gap in row.wide}
        tight = {gap for row in rows for gap in self._before_counts(row)} - wide
        self.roomy = not tight and all(row.wide for row in rows)  # so one space seldom parts cells
        self.justified = len({len(line.text) for line in lines}) == 1  # as programs print
        self.padded = self.justified or any(line.wide or line.indent for line in lines)
        self.lined_up = self.padded and not any(map(self._is_blocked, wide | tight))

    def _before_counts(self, row: Line) -> list[Gap]:
        """The gaps before the numbers that end a row; but not as in "Group 1", "< 5" or "1 204"."""
        gaps = row.gaps[::-1][: min(self.counts, row.counts)]
        if row.wide and self.top.wide:
            gaps = [(a, b) for a, b in gaps if not is_number(f"{a.text} {b.text}")]
        return [(a, b) for a, b in gaps if a.text not in self.stems and a.text.strip(_SIGNS)]

    def _is_blocked(self, gap: Gap) -> bool:
        """Whether other rows have characters all across this gap."""
        return self.ink.issuperset(range(gap[0].end, gap[1].start))

    def in_heading(self, line: Line) -> list[float]:
        """The scores of a line's gaps, from that line alone."""
        bias = 0.0 if self.padded else 2
        if self.roomy and line.wide and not (self.justified and line is self.top):
            bias = -2.5
        return [CERTAIN if gap in line.wide else _by_spelling(gap) + bias for gap in line.gaps]

    def in_row(self, row: Line) -> list[float]:
        """The scores of a row's gaps, in the light of the other rows."""
        scores, before_counts = self.in_heading(row), set(self._before_counts(row))
        for k, (left, right) in enumerate(row.gaps):
            if (left, right) in before_counts:
                scores[k] += 15 if row.wide else CERTAIN
            elif left.text in self.stems and is_number(right.text):
                scores[k] -= 6
            elif not (is_number(left.text) and is_number(right.text)):
                # Words that combine freely are the levels of two factors.
                mixes = self.followers[_lead(row, k)] > 1 and self.leaders[right.text] > 1
                scores[k] += 2.5 if mixes and not self.roomy else 0
                scores[k] += self._by_position(left, right) if self.lined_up else 0
        return scores

    def _by_position(self, left: Span, right: Span) -> float:
        if self._is_blocked((left, right)):
            return -9
        if any(start < left.end < end for start, end, _ in self.top.spans):
            return -2  # a word of the heading runs across
        if left.end in self.ends or (left.text.isdecimal() and left.end <= self.top.indent):
            return 7  # every line has this edge, or the number of the row ends here
        if right.end not in self.ends and right.start in self.starts | self.indents:
            return 9  # a column begins here, and is not set flush right
        return 0


def _lead(row: Line, k: int) -> tuple[str, ...]:
    """The two words before gap `k`."""
    return tuple(row.words[max(k - 1, 0) : k + 1])


def _by_spelling(gap: Gap) -> float:
    left, right = gap[0].text, gap[1].text
    if left[-1] == right[0] == '"':
        return CERTAIN
    if is_number(left) and is_number(right):
        return 7 if is_number(f"{left} {right}") else CERTAIN
    if not left.strip(_SIGNS) or right in "-/&+":
        return -6
    if right[0].isupper() and len(right) > 1:
        return 1.5
    if left in ("no", "not", "very") and right.islower():
        return -1.5
    if left.istitle() and left.rstrip(".").isalpha() and (right[0].islower() or is_number(right)):
        return -2.5
    return -0.5 if right[0].islower() and left[0].islower() else 0
