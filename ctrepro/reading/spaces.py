"""Whether a space parts two cells, or only two words of one, as in "Low dose" or "1 204".

Each gap between words gets a score: above 0 for a cut, below 0 against one.
"""

import re
from collections import Counter
from itertools import compress, islice, pairwise, takewhile
from typing import NamedTuple

from .cells import MISSING, TOTAL, YEAR, hint, is_count, is_number, like_labels
from .spelling import (
    BOUNDS,
    CERTAIN,
    FAIR,
    NUMBERED,
    SLIGHT,
    STRONG,
    SUFFIX,
    by_repeats,
    by_spelling,
)

_SHARE = r"[\d.,]+ +\( *[\d.,·]+ ?%?\)"  # a count keeps its percentage
WORD = re.compile(rf'{_SHARE}|"[^"]*"|(?:\S*[^\W\d], )*\S+')
_ENDS_LABEL = re.compile(r"[<>=≤≥]+ .*| <.*|.* (x|.*%)")  # as in "< 40", "<40" and "top 5%"
_COUNTED = "(year|yr|month|week|day|hour|dose|time|visit)s?|child(ren)?"
_UNIT = re.compile(rf"([kmµ][gmlL]|cm|ppm|IU|Gy|min|{_COUNTED})(/\w+)?")
_PERIOD = "Q[1-4]|(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_BOUNDED = r"than|at most|at least|up to|\d+ (to|and|or)"
_OWN_NUMBER = re.compile(rf"\b(({_BOUNDED}) [\d,.]+|({_PERIOD}) {YEAR})$")
_KINDS = {"category", "class", "group", "level", "status", "type"}  # as in "Blood type"


class Span(NamedTuple):
    """A word or a cell, and where it stands in its line."""

    start: int
    end: int
    text: str


Words = tuple[str, ...]
BLANK = Span(0, 0, "")


class Line:
    """The line at `place` in a text: its words, which gaps are `wide`, the `counts` it ends in."""

    def __init__(self, place: int, text: str) -> None:
        self.place, self.text, self.indent = place, text.rstrip(), len(text) - len(text.lstrip())
        self.spans = [Span(*word.span(), word[0]) for word in WORD.finditer(text)]
        self.words = [span.text for span in self.spans]
        self.wide = [right.start - left.end > 1 for left, right in pairwise(self.spans)]
        self.padded = bool(self.indent) or any(self.wide)
        last = list(takewhile(lambda x: is_count(x) or x in MISSING, reversed(self.words)))
        before = self.words[-len(last) - 1] if len(last) < len(self.words) else ""
        if last and _ENDS_LABEL.fullmatch(f"{before} {last[-1]}"):
            last.pop()
        self.counts = len(last) if any(map(is_number, last)) else 0

    def cell(self, first: int, stop: int) -> Span:
        """The cell made of the words from `first` up to `stop`."""
        if first == stop:
            return BLANK
        start, end = self.spans[first].start, self.spans[stop - 1].end
        return Span(start, end, self.text[start:end])


class Evidence:
    """What a heading, its rows and the `names` of factors show of the gaps between words."""

    def __init__(self, top: Line, rows: list[Line], counts: int, names: list[str]) -> None:
        self.rows, self.names = rows, names
        self.counts = min([counts, *(x.counts for x in rows if x.counts >= max(counts - 2, 1))])
        body = [row for row in rows if not TOTAL.fullmatch(row.words[0])]
        self.stems = _stems(body)
        if self.counts > 1 and all(self._follows_stem(row) for row in rows):
            self.counts -= 1
        counted = {b for row in rows for a, b in pairwise(row.words) if a[-1].isdecimal()}
        self.units = {*filter(_UNIT.fullmatch, counted)} - self.stems
        firsts = [row.words[0] for row in rows]
        self.serial = all(x[-1].isdecimal() for x in firsts) and len({*firsts}) == len(rows)
        measured = all(self.units.intersection(row.words[1:2]) for row in rows)  # as in "5 mg"
        self.numbered = self.serial or (all(map(str.isdecimal, firsts)) and not measured)
        # If R numbers the rows of a frame with ids, the first heading is for the second column.
        twice = all(row.words[1:2] == row.words[:1] for row in rows)
        self.ids = self.serial and hint(top.words[0]) in ("id", "code", "row names") and not twice
        parted = [x for row in rows for x in compress(pairwise(row.words), row.wide)]
        self.ends = {left for left, _ in parted}
        self.last_words = {row.words[-1] for row in rows}
        self.starts = {right for _, right in parted}
        pairs = {
            (self._lead(row, k), row.words[k + 1]) for row in rows for k in range(len(row.wide))
        }
        self.followers = Counter(lead for lead, _ in pairs)
        self.leaders = Counter(word for _, word in pairs)
        self.everywhere = set(rows[0].words).intersection(*(row.words for row in rows))
        self.inner = {row.words[0] for row in rows if row.indent > rows[0].indent}
        self.remarks = hint(top.words[-1]) == "remarks"
        self.long = any(hint(x) in ("counts", "n") for x in top.words[-1 - self.remarks :])
        self.justified = len({len(line.text) for line in (top, *rows)}) == 1  # as programs print
        self.padded = self.justified or any(line.padded for line in (top, *rows))
        self.grid = set() if self.padded else _grid([self._label(row) for row in rows])
        self.first_gap = self._first_gap(top, body)
        # Where every count has room, one space seldom parts cells.
        first = int(self.first_gap <= 0)
        self.roomy = all(row.wide[k] for row in rows for k in self._before_counts(row)[first:])
        self.roomy &= all(any(row.wide) for row in rows)

    def _follows_stem(self, row: Line) -> bool:
        """Whether the first of the numbers that end a row is part of a label, as in "Week 1"."""
        labelled = self.counts == row.counts < len(row.words)
        return labelled and row.words[-row.counts - 1] in self.stems

    def _first_gap(self, top: Line, body: list[Line]) -> float:
        """How surely the first number is a count. If it may end the label, the headings decide."""
        rows = [x for x in body if 0 < self.counts == x.counts < len(x.words)]
        labels = [" ".join(row.words[: len(row.words) - row.counts + 1]) for row in rows]
        if labels and 2 * sum(bool(_OWN_NUMBER.search(x)) for x in labels) >= len(labels):
            return -FAIR - SLIGHT
        if labels and all(re.search(f" {YEAR}$", label) for label in labels):
            return 0
        if self.counts > 1 and all(self._is_attached(row, top) for row in self.rows):
            return SLIGHT
        return 2 * STRONG

    def _is_attached(self, row: Line, top: Line) -> bool:
        """As the year is in "Q1 2020  28  17"; unless the next heading is as close, as in R."""
        wide = [row.wide[k] for k in self._before_counts(row)]
        if not row.counts == self.counts == len(wide) or wide[0] or not all(wide[1:]):
            return bool(TOTAL.fullmatch(row.words[0]))
        return all(word.start != row.spans[-row.counts].end + 1 for word in top.spans)

    def _label(self, row: Line) -> Words:
        """The words between the number of a row and its counts."""
        return tuple(row.words[self.serial : self.counts_end(row) - self.counts])

    def _lead(self, row: Line, k: int) -> tuple[str, ...]:
        """The two words before gap `k`, apart from the number of the row."""
        return tuple(row.words[max(k - 1, self.numbered and k > 0) : k + 1])

    def counts_end(self, row: Line) -> int:
        """How many words a row has, without any remark after its counts."""
        if not row.counts:
            for end in range(len(row.words), self.counts, -1):
                if all(map(is_number, row.words[end - self.counts : end])):
                    return end
        return len(row.words)

    def _before_counts(self, row: Line) -> list[int]:
        """The gaps before the counts of a row; but not as in "Group 1", "< 5" or "1 204"."""
        found, end = [], self.counts_end(row)
        for k in range(max(end - self.counts - 1, 0), end - 1):
            left, right = row.words[k : k + 2]
            grouped = any(row.wide) and is_number(f"{left} {right}")
            ranged = any(_is_range(row.words[j : j + 3]) for j in (k - 1, k))
            if is_count(right) and not (left in self.stems or grouped or ranged):
                found.append(k)
        return found

    def mixing(self, row: Line) -> set[int]:
        """The gaps whose two sides combine freely, as the levels of two factors do.

        A word that is in every row could be on either side, as in "yes Best actor" and "Low dose
        yes". Its spelling decides.
        """
        found, free = set(), self.everywhere - self.ends - self.units
        for k, (left, right) in enumerate(pairwise(row.words)):
            if self.followers[self._lead(row, k)] > 1 and self.leaders[right] > 1:
                before = row.words[k - 1]
                loose = k and left in free and not row.wide[k - 1] and before not in self.stems
                earlier = loose and by_spelling(before, left) > by_spelling(left, right)
                found.add(k - 1 if earlier else k)
        return found

    def in_heading(self, line: Line) -> list[float]:
        """The scores of a line's gaps, from that line alone."""
        bias = 0 if self.padded else FAIR
        if self.roomy and any(line.wide) and not self.justified:
            bias = -FAIR
        scores = []
        for wide, (left, right) in zip(line.wide, pairwise(line.words), strict=True):
            score = by_spelling(left, right) + by_repeats(left, right, line.words) + bias
            if right in line.words[-1 - self.remarks :]:
                score += FAIR * (hint(right) in ("counts", "n") or right == "Percent")
            score -= FAIR * (right in _KINDS and (left.istitle() or self.padded))
            score += FAIR * (left == "no" and "yes" in line.words)
            scores.append(CERTAIN if wide else score)
        for name in map(str.split, self.names):
            starts = (k for k in range(len(line.words)) if line.words[k : k + len(name)] == name)
            for first in islice(starts, 1):
                for k in range(max(first - 1, 0), min(first + len(name), len(scores))):
                    scores[k] += -STRONG if first <= k < first + len(name) - 1 else STRONG
        return scores

    def in_row(self, row: Line) -> list[float]:
        """The scores of a row's gaps, in the light of the other rows."""
        scores, before_counts, mixing = [], self._before_counts(row), self.mixing(row)
        end, label = self.counts_end(row), self._label(row)
        for k, (left, right) in enumerate(pairwise(row.words)):
            score = CERTAIN if row.wide[k] else by_spelling(left, right)
            if k == end - self.counts - 1 and k in before_counts and score < CERTAIN:
                score = self.first_gap
            elif k in before_counts or k + 1 == end:
                score = max(score, 2 * STRONG)
            elif k == 0 and self.ids:
                score += STRONG
            elif left in self.stems or (left[-1].isdecimal() and right in self.units):
                score -= STRONG
            elif is_number(left) and is_number(right):
                score -= STRONG if self.roomy else 0
            elif self.remarks and not self.counts and left in self.last_words:
                score += STRONG  # other rows, which have no remark, end here
            elif (k == 0 and self.numbered) or right in self.stems:
                score += FAIR
            else:
                crosses = k in mixing and (label, k + 1 - self.serial) in self.grid
                score += FAIR * (crosses and score > -FAIR)
                score += FAIR if k in mixing or right in self.inner else -SLIGHT
                score += FAIR * ((left in self.ends) + (right in self.starts) - self.roomy)
            scores.append(score)
        return scores


def _is_range(words: list[str]) -> bool:
    ends = re.fullmatch(r"[$£€]?(\d+) (?:-|–|to) (\d+)", " ".join(words))
    return ends is not None and int(ends[1]) < int(ends[2])


def _grid(labels: list[Words]) -> set[tuple[Words, int]]:
    """The cuts after so many words of a label at which every beginning goes with every end."""
    cuts = {(words, k) for words in labels for k in range(1, len(words))}
    ends = Counter(words[:k] for words, k in cuts)
    beginnings = Counter(words[k:] for words, k in cuts)
    size = len({*labels})
    return {(x, k) for x, k in cuts if ends[x[:k]] * beginnings[x[k:]] == size}


def _stems(rows: list[Line]) -> set[str]:
    """The words that begin a label in every row, as in "Week 1"; or "Under 65" and "Over 65"."""
    inside = [row.words[:-1] for row in rows if len(row.words) > 3 or any(row.wide)]
    pairs = {(a, b) for words in inside for a, b in pairwise(words) if is_number(b)}
    bounds = [(a, b) for a, b in pairs if a.lower() in BOUNDS]
    two_sided = len(bounds) >= 2 * len({limit for _, limit in bounds})
    stems = {word for word, _ in bounds if two_sided}
    for word in rows[0].words if len(rows) > 1 else ():
        if not (word[0].isalpha() and all(word in row.words[:-1] for row in rows)):
            continue
        places = [(row, row.words.index(word)) for row in rows]
        ends = [row.words[k + 1] for row, k in places]
        labels = all(k == 0 or row.wide[k - 1] for row, k in places)
        if word[0].isupper():
            labels |= like_labels(ends) or len({*ends}) * 2 <= len(ends)
        elif word in NUMBERED:  # but "first year" may stand before a count, or another label
            measured = any(
                x == "to" or _UNIT.fullmatch(x) for row, k in places for x in row.words[k + 2 :][:1]
            )
            labels |= 2 < len({*ends}) * 2 <= len(ends) and not measured
        if labels and all(SUFFIX.fullmatch(x) for x in ends):
            stems.add(word)
    return stems
