"""Text whose cells are parted by spaces: which lines are rows, which headings, and which titles."""

import re
from collections import Counter

from ..errors import TableError
from .block import Cells
from .cells import is_note, is_number, is_title, like_labels
from .cuts import INTRUDING, MISSING_CELL, Columns, Cutting, cuttings
from .options import Doubt, Notes
from .spaces import CERTAIN, WORD, Evidence, Line

Found = dict[int, list[str]]  # the cells of the lines of the table, by their places
_PROSE = re.compile(" (after|and|at|by|for|in|of|on|the|vs|with) ")


def aligned_rows(texts: list[str], notes: Notes) -> Cells:
    """The cells of each line. A title or a note is one cell."""
    lines = [Line(i, text) for i, text in enumerate(texts) if text.strip() and not is_title(text)]
    found = {line.place: line.words for line in lines}
    if len(lines) > 1:
        top, row = lines[:2]
        is_series = "dtype:" in "".join(texts[-3:])  # whose counts pandas leaves unheaded
        if is_series and not (top.counts and len(top.text) == len(row.text)):
            lines[0] = Line(top.place, top.text.ljust(len(row.text) - 2) + "  count")
        found = _table(*_heads_and_rows(lines), notes)
    return [found.get(i, [text.strip()]) for i, text in enumerate(texts)]


def _heads_and_rows(lines: list[Line]) -> tuple[list[Line], list[Line], int]:
    """The lines that may be headings; the rows of data; and the usual number of counts in a row."""
    counts = _usual_counts(lines)
    data = [i for i, line in enumerate(lines) if line.counts >= min(counts, 2)]
    first, last = data[0], data[-1]
    if first < last and (not counts or _is_set_as_heading(lines[: last + 1], first, counts)):
        first = data[1]
    while counts and first > 1 and _is_early_row(lines[first - 1], lines[first], counts):
        first -= 1
    late = [lines[i] for i in range(last + 1, len(lines)) if _is_row(lines[i], lines[i - 1])]
    heads = [x for i, x in enumerate(lines[:first]) if lines[first - 1].place - x.place < first - i]
    return heads[-4:], lines[first : last + 1] + late, counts


def _usual_counts(lines: list[Line]) -> int:
    """The number of counts in a row. Titles may end in a number too, and so may labels."""
    set_apart = {line.counts for line in lines if line.wide}
    votes: Counter[int] = Counter()
    for line in lines:
        k = line.counts
        if 1 < k <= len(line.gaps) and k - 1 in set_apart:
            before, after = line.gaps[-k], line.gaps[1 - k]
            k -= before not in line.wide and after in line.wide  # as in "Channel 4   29"
        votes[k] += 1
    return max(votes, key=lambda k: (votes[k] * min(k + 0.5, 3), k))


def _is_set_as_heading(lines: list[Line], i: int, counts: int) -> bool:
    """Whether a line that ends in numbers is placed as a heading is."""
    above, line, below = lines[i - 1], lines[i], lines[i + 1]
    indented = all(row.indent >= line.indent + 2 for row in lines[i + 1 :])
    under_name = indented and below.indent < above.indent and len(above.words) <= 2  # as in R
    over_names = not any(map(is_number, below.words))  # as in pandas
    slack = 0 if len(line.words) < len(below.words) else 2  # for numbers set flush right
    no_corner = line.indent > below.indent + slack and len(line.words) <= counts
    return under_name or over_names or no_corner


def _is_early_row(line: Line, below: Line, counts: int) -> bool:
    """Whether this is a row, though a remark follows its counts, or it has a number too few."""
    if line.counts:
        alike = line.words[0] == below.words[0] or len(line.words) == len(below.words) == 2
        return alike and line.indent <= below.indent and line.counts == counts - 1
    return bool(re.search(rf"( +[\d.,]+){{{counts}}} ", line.text))


def _is_row(line: Line, above: Line) -> bool:
    """After the rows of data, a line may be a row with a bad count."""
    label, *cells = re.split(" {2,}" if line.wide else " ", line.text.strip())
    remark = is_note(label) or re.search("[=:]", line.text)
    as_long = len(line.text) == len(above.text) and line.place == above.place + 1
    return not remark and (as_long or any(map(is_number, cells)))


def _table(heads: list[Line], rows: list[Line], counts: int, notes: Notes) -> Found:
    """Cut the rows under the last of the `heads`; or if that is a title, under the first row."""
    if len(heads) > 1 and _holds_names(heads[-1], heads[-2], rows[0]):
        evidence = Evidence(heads[-1], rows, counts)
        heads = [_name_first(line, heads[-1], evidence) for line in heads[:-1]] + heads[-1:]
        return _cells(heads[:-2], cuttings(heads[-2:], rows, evidence), evidence, notes)
    if heads:
        top, evidence = heads[-1], Evidence(heads[-1], rows, counts)
        options = cuttings([top], rows, evidence)
        if _is_heading(top, rows[0], options[0], evidence):
            return _cells(heads[:-1], options, evidence, notes)
        # A line just above with enough words may not pass for a title.
        wordy = len(top.words) >= max(2, counts - 1) and not top.text.endswith((":", "."))
        if wordy and top.place + 1 == rows[0].place and rows[0].indent <= rows[-1].indent + 2:
            raise TableError(
                f"cannot match the words of {top.text.strip()!r} to the columns below; part the "
                "headings with two spaces or a comma, or leave a line empty under a title"
            )
    evidence = Evidence(rows[0], rows[1:] or rows, counts)
    return _cells(heads, cuttings(rows[:1], rows[1:] or rows, evidence), evidence, notes)


def _holds_names(line: Line, above: Line, row: Line) -> bool:
    """Under the headings, a shorter line may name the factors down the side, as in pandas and R."""
    justified = len(above.text) == len(row.text) and not _PROSE.search(above.text)
    padded = bool(above.wide or above.indent) or justified
    shorter = len(line.text) < row.spans[-1].start <= len(above.text) + 1
    fewer = len(line.wide) < len(row.gaps) and not is_number(line.words[-1].lstrip("<"))
    return padded and shorter and fewer and line.indent <= min(above.indent, row.indent)


def _name_first(line: Line, names: Line, evidence: Evidence) -> Line:
    """R sets the name of a factor across just after the labels. Put it first, as pandas does."""
    side = evidence.ink | {len(names.text) - 1}
    if line.indent - 2 in side and line.indent - 1 not in side:
        for left, (start, end, word) in line.gaps:
            continues = word.isalpha() and word.islower() and start == left.end + 1
            if not continues or evidence.ink & {*range(start, end)}:
                name = f'"{line.text[:start].strip()}"'
                return Line(line.place, name.ljust(start) + line.text[start:])
    return line


def _is_heading(top: Line, row: Line, cutting: Cutting, evidence: Evidence) -> bool:
    """Whether this line heads the counts, and is not a title that happens to have the words."""
    columns, cut, cells = cutting.columns, cutting.cuts[top], cutting.cuts[row].cells
    counts = min(evidence.counts, sum(is_number(x.text) for x in columns.model))
    if cut.cost == CERTAIN or counts and not all(cut.cells[1:][-max(counts - 1, 1) :]):
        return False
    if top.wide or top.indent:
        return True
    misfit = cutting.misfit(top)
    apart, sentence = top.place + 1 < row.place, sum(map(str.istitle, top.words)) <= 2
    prose = sentence and bool(_PROSE.search(top.text))
    joined = [len(WORD.findall(cell)) > 1 for cell in cut.cells]
    if misfit >= INTRUDING and len(top.words) != len(row.words):
        if counts and any(joined[-counts:]) and not (evidence.padded or " " in cells[0]):
            return False
        if counts > 1 and any(joined) and (prose or apart and top.text[1:].islower()):
            return False
    if misfit and prose and counts > 1 and (apart or like_labels(cells[-max(counts - 1, 2) :])):
        return False
    return len(top.words) > 1 or len(cells) == 1


def _cells(above: list[Line], options: list[Cutting], evidence: Evidence, notes: Notes) -> Found:
    """The best cutting, with the lines `above` its headings if they belong to the table."""
    cost, columns, cuts, _ = options[0]
    top = next(iter(cuts))
    if cost == CERTAIN:
        raise TableError(f"cannot line up the cells of {top.text!r}; save the table as CSV")
    if unsure := _close_call(options, evidence):
        question = f"The spaces in {unsure.text.strip()!r} leave its cells in doubt"
        advice = "if that is wrong, part the cells with two spaces or a comma"
        notes.append(Doubt(f"{question}. They were read as {cuts[unsure].cells}; {advice}"))
    found = {line.place: cut.cells for line, cut in cuts.items()}
    headings = cuts[top].cells
    repeated = [j for j, x in enumerate(headings) if j and x and headings[1:].count(x) > 1]
    if repeated:  # so there are outer headings, the first of them over the first of these
        spans = zip(cuts[top].spans, columns.model, strict=True)
        inner = Columns([heading if heading.text else cell for heading, cell in spans], 1)
        for line in (x for x in above if x.wide or x.indent):
            needed = {repeated[0]} if line.indent else {0, repeated[0]}
            blanks = [MISSING_CELL if j in needed else 0.0 for j in range(len(headings))]
            cut = inner.fit(line, evidence.in_heading(line), blanks)
            found[line.place] = cut.cells if any(cut.cells) else [line.text]
    elif above and above[-1].indent > 1 and not above[-1].wide:  # the name of the factor across
        side = max(1, len(columns.model) - evidence.counts)
        found[above[-1].place] = [""] * side + [above[-1].text.strip()]
    return found


def _close_call(options: list[Cutting], evidence: Evidence) -> Line | None:
    """A line whose cut neither positions nor spelling make sure."""
    (cost, columns, cuts, scores), top = options[0], next(iter(options[0].cuts))
    rivals = [x.cost for x in options if len(x.columns.model) != len(columns.model)]
    if rivals and rivals[0] < cost + 1 and not (columns.flush or evidence.roomy):
        return top
    uneven = not all(cut.spans[-1].text for cut in cuts.values())
    for line in filter(options[0].misfit, [top] if columns.flush else cuts):
        margin = 1 if evidence.padded or line is top else 6
        ends = {cell.end for cell in cuts[line].spans}
        gaps = list(zip(scores[line], line.gaps, strict=True))
        parted = [score for score, (left, _) in gaps if left.end in ends]
        joined = [score for score, (left, _) in gaps if left.end not in ends]
        if uneven and line is not top:
            joined.append(0)  # this row too might have had no last cell
        if parted and joined and min(parted) < max(joined) + margin:
            return line
    return None
