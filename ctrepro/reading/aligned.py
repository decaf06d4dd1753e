"""Text whose cells are parted by spaces: which lines are rows, which headings, and which titles."""

import re
from collections import Counter
from itertools import islice, pairwise

from ..errors import TableError
from .block import Cells
from .cells import DATED, is_note, is_number, is_title, like_labels
from .cuts import Column, Cutting, cuttings, lay
from .options import Notes
from .rivals import doubts
from .spaces import WORD, Evidence, Line
from .spelling import FAIR, STRONG

Found = dict[int, list[str]]  # the cells of the lines of the table, by their places
_PROSE = re.compile(" (after|and|at|by|for|in|of|on|the|vs|with) ")


def aligned_rows(texts: list[str], names: list[str], notes: Notes) -> Cells:
    """The cells of each line. A title or a note is one cell; so is each of the `names`."""
    lines = _without_prose(texts)
    found = {line.place: line.words for line in lines}
    if len(lines) > 1:
        top, row = lines[:2]
        is_series = "dtype:" in "".join(texts[-3:])  # whose counts pandas leaves unheaded
        if is_series and not (top.counts and len(top.text) == len(row.text)):
            lines[0] = Line(top.place, top.text.ljust(len(row.text) - 2) + "  count")
        found = _table(*_heads_and_rows(lines, names), names, notes)
    return [found.get(i, [text.strip()]) for i, text in enumerate(texts)]


def _without_prose(texts: list[str]) -> list[Line]:
    """Leave out the plain titles, a first line that ends in a colon, and the notes below."""
    lines = [Line(i, text) for i, text in enumerate(texts) if text.strip() and not is_title(text)]
    if len(lines) > 2 and not (lines[1].counts or any(lines[0].wide)) and lines[0].text[-1] == ":":
        del lines[0]
    while len(lines) > 2 and (last := lines[-1]).place > lines[-2].place + 1:
        if last.counts or any(last.wide) or not is_note(last.text):
            break
        lines.pop()
    dated = len(lines) > 2 and DATED.search(lines[-1].text) and is_note(lines[-1].text)
    if dated and lines[-1].counts < lines[-2].counts and not any(lines[-1].wide):
        lines.pop()
    return lines


def _heads_and_rows(lines: list[Line], names: list[str]) -> tuple[list[Line], list[Line], int]:
    """The lines that may be headings; the rows of data; and the usual number of counts in a row."""
    counts = _usual_counts(lines)
    data = [i for i, line in enumerate(lines) if line.counts >= min(counts, 2)]
    first, last = data[0], data[-1]
    named = any(f" {name} " in f" {lines[first].text} " for name in names) and first == 0
    if first < last and (
        named or not counts or _is_set_as_heading(lines[: last + 1], first, counts)
    ):
        first = data[1]
    while counts and first > 1 and _is_early_row(lines[first - 1], lines[first], counts):
        first -= 1
    late = [x for above, x in pairwise(lines[last:]) if _is_row(x, above, len(lines[last].text))]
    heads = [x for i, x in enumerate(lines[:first]) if lines[first - 1].place - x.place < first - i]
    return heads[-4:], lines[first : last + 1] + late, counts


def _usual_counts(lines: list[Line]) -> int:
    """The number of counts in a row. Titles may end in a number too, and so may labels."""
    set_apart = {line.counts for line in lines if any(line.wide)}
    votes: Counter[int] = Counter()
    for line in lines:
        k = line.counts
        if 1 < k <= len(line.wide) and k - 1 in set_apart:
            k -= line.wide[1 - k] and not line.wide[-k]  # as in "Channel 4   29"
        votes[k] += 1
    usual = max(votes, key=lambda k: (votes[k] * min(k + 0.5, 3), k))
    # Labels such as "2" and "5+" may end the rows of a list, which then has no counts.
    counted = [i for i, line in enumerate(lines) if line.counts] or [0]
    between = [x for x in lines[counted[0] : counted[-1]] if not x.counts and x.wide]
    mixed = sum(not any(map(is_number, x.words[1:])) for x in between) > 1
    return 0 if usual == 1 and mixed else usual


def _is_set_as_heading(lines: list[Line], i: int, counts: int) -> bool:
    """Whether a line that ends in numbers is placed as a heading is."""
    above, line, below = lines[i - 1], lines[i], lines[i + 1]
    indented = all(row.indent >= line.indent + 2 for row in lines[i + 1 :])
    under_name = indented and below.indent < above.indent and len(above.words) <= 2  # as in R
    as_long = len(above.text) == len(line.text)
    heads_counts = as_long and len(above.words) >= min(counts, line.counts)
    under_name &= not (heads_counts or any(above.wide))
    over_names = not any(map(is_number, below.words))  # as in pandas
    slack = 0 if len(line.words) < len(below.words) else 2  # for numbers set flush right
    no_corner = line.indent > below.indent + slack and len(line.words) <= counts
    one_short = len(line.words) == counts == below.counts and not is_number(below.words[0])
    numbered = below.words[0].isdecimal() and line.indent > below.spans[0].end
    past_label = len(below.words) > counts and line.indent > below.spans[-counts - 1].end
    opens = i == 0 and (one_short or numbered or past_label)
    return under_name or over_names or no_corner or opens


def _is_early_row(line: Line, below: Line, counts: int) -> bool:
    """Whether this is a row, though a remark follows its counts, or it has a number too few."""
    if line.counts:
        alike = line.words[0] == below.words[0] or len(line.words) == len(below.words) == 2
        return alike and line.indent <= below.indent and line.counts == counts - 1
    return bool(re.search(rf"( +[\d.,]+){{{counts}}} ", line.text))


def _is_row(line: Line, above: Line, length: int) -> bool:
    """After the rows of data, a line may be a row with a bad count."""
    label, *cells = re.split(" {2,}" if any(line.wide) else " ", line.text.strip())
    remark = is_note(label) or re.search("[=:]", line.text)
    as_long = len(line.text) == length and line.place == above.place + 1
    return not remark and (as_long or any(map(is_number, cells)))


def _table(
    heads: list[Line], rows: list[Line], counts: int, names: list[str], notes: Notes
) -> Found:
    """Cut the rows under the last of the `heads`; or if that is a title, under the first row."""
    if len(heads) > 1 and _holds_names(heads[-1], heads[-2], rows[0]):
        evidence = Evidence(heads[-2], rows, counts, names)
        if options := cuttings(heads[-2:], rows, evidence):
            return _cells(heads[:-2], options, evidence, notes)
    if heads:
        top, evidence = heads[-1], Evidence(heads[-1], rows, counts, names)
        options = cuttings([top], rows, evidence)
        if options and _is_heading(top, rows[0], options[0], evidence):
            return _cells(heads[:-1], options, evidence, notes)
        # A line just above with enough words may not pass for a title.
        wordy = len(top.words) >= max(2, counts - 1) and not top.text.endswith((":", "."))
        if wordy and top.place + 1 == rows[0].place and rows[0].indent <= rows[-1].indent + 2:
            raise TableError(
                f"cannot match the words of {top.text.strip()!r} to the columns below; part the "
                "headings with two spaces or a comma, or leave a line empty under a title"
            )
    evidence = Evidence(rows[0], rows, counts, names)
    if not (options := cuttings([], rows, evidence)):
        raise TableError(f"cannot line up the cells of {rows[0].text!r}; save the table as CSV")
    return _cells(heads, options, evidence, notes)


def _holds_names(line: Line, above: Line, row: Line) -> bool:
    """Under the headings, a shorter line may name the factors down the side, as in pandas and R."""
    justified = len(above.text) == len(row.text) and not _PROSE.search(above.text)
    shorter = len(line.text) < row.spans[-1].start <= len(above.text) + 1
    fewer = sum(line.wide) < len(row.wide) and not is_number(line.words[-1].lstrip("<"))
    leftmost = line.indent <= min(above.indent, row.indent)
    return (above.padded or justified) and shorter and fewer and leftmost


def _is_heading(top: Line, row: Line, cutting: Cutting, evidence: Evidence) -> bool:
    """Whether this line heads the counts, and is not a title that happens to have the words."""
    spans = cutting.lines[top], cutting.lines[row]
    heads, cells = ([cell.text for cell in line] for line in spans)
    counts = min(evidence.counts, sum(map(is_number, cells)))
    if counts and not all(heads[1:][-max(counts - 1, 1) :]):
        return False
    flush = all(a.end == b.end or a.start == b.start for a, b in [*zip(*spans, strict=True)][1:])
    if top.padded or (flush and evidence.padded and len(cells) > 1):
        return True
    lead_in = top.text.endswith(":") and len(top.words) > len(cells)
    if lead_in or {*heads} & {"and", "at", "by", "of", "the", "vs"}:
        return False
    apart, sentence = top.place + 1 < row.place, sum(map(str.istitle, top.words)) <= 2
    units = evidence.long or top.words[-2:] == ["n", "%"]
    prose = sentence and bool(_PROSE.search(top.text)) and not units
    joined = [len(WORD.findall(cell)) > 1 for cell in heads]
    if len(top.words) != len(row.words):
        repeated = len({*top.text.lower().split()}) < len(top.words)  # as in "Drug A Drug B"
        capitals = [x for x in top.words if x[0].isupper()] == [x.split()[0] for x in heads if x]
        capitals &= not (apart or _PROSE.search(top.text))  # as in "Plea Fine Community order"
        likely = evidence.padded or repeated or capitals or " " in cells[0]
        if counts and any(joined[-counts:]) and not likely:
            return False
        if counts > 1 and any(joined) and (prose or apart and top.text[1:].islower()):
            return False
    if prose and counts > 1 and (apart or like_labels(cells[-max(counts - 1, 2) :])):
        return False
    return len(top.words) > 1 or len(cells) == 1


def _cells(above: list[Line], options: list[Cutting], evidence: Evidence, notes: Notes) -> Found:
    """The best cutting, with the lines `above` its headings if they belong to the table."""
    lines = options[0].lines
    notes += islice(doubts(options, evidence), 1)
    table = list(lines.values())
    top, row = table[0], table[-1]
    headings = [cell.text for cell in top]
    repeated = [j for j, x in enumerate(headings) if j and x and headings[1:].count(x) > 1]
    found = {line.place: [cell.text for cell in cells] for line, cells in lines.items()}
    if repeated:  # so there are outer headings, the first of them over the first of these
        for line in (x for x in above if x.padded):
            needed = {j for j in repeated if headings[j] == headings[repeated[0]]}
            needed |= set() if line.indent > top[0].start else {0}
            inner = []
            for j, (heading, cell) in enumerate(zip(top, row, strict=True)):
                start, end, _ = heading if heading.text else cell
                unheaded = 2 * STRONG if j in needed else -FAIR
                inner.append(Column(start, end, True, True, False, unheaded))
            for cut in lay(line, inner, evidence)[:1]:
                found[line.place] = [cell.text for cell in cut.cells]
    elif above and above[-1].indent > 1 and not any(above[-1].wide):  # the name of those across
        side = max(1, len(top) - evidence.counts)
        found[above[-1].place] = [""] * side + [above[-1].text.strip()]
    return {i: [re.sub(r'^"(.*)"$', r"\1", x) for x in cells] for i, cells in found.items()}
