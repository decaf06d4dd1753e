"""Random tables, written in every layout, come back whole or with a message; never as another."""

import csv
import io
import itertools
import random
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ctrepro as ct

NAMES = ["Arm", "Site", "Pain", "Soil type", "Outcome", "Größe", "smoker", "x"]
LEVELS = [
    ["Treated", "Control", "Sham", "Other"],
    ["yes", "no", "maybe", "unsure"],
    ["a", "b", "c", "d"],
    ["None", "Mild", "Very bad", "Worst of all"],
    ["Low dose", "Mid dose", "High dose", "Top dose"],
    ["Group 1", "Group 2", "Group 3", "Group 4"],
    ["<40", "40-49", "50-59", "60+"],
    ["C|C", "C|T", "T|T", "T|G"],
    ["red, dark", "red, pale", "blue", "green"],
    ["a;b", "a;c", "b;c", "c;d"],
    ["O'Neil", "früh", "n/k", "$5-$10"],
    ["0", "1", "2", "3"],
    ["10", "20", "40", "80"],
    ["2019", "2020", "2021", "2022"],
]
# Labels in ordinary words, which are harder than signs are to tell apart by their spaces.
WORDED = [x.split("|") for x in Path(__file__).with_name("labels.txt").read_text().splitlines()]


def random_table(rng, factors=LEVELS):
    shape = [rng.randint(2, 4) for _ in range(rng.choice([1, 2, 2, 2, 3]))]
    top = rng.choice([6, 12, 40, 400, 3000])
    counts = np.reshape([rng.randint(0, top) for _ in range(np.prod(shape))], shape)
    counts[(slice(None),) + (0,) * (len(shape) - 1)] += 2
    counts[0] += 1  # so that subjects show every level
    levels = [labels[:size] for labels, size in zip(rng.sample(factors, len(shape)), shape)]
    return ct.Table(counts, rng.sample(NAMES, len(shape)), levels)


def lay_out(table, layout, rng):
    """A frame with the labels in its columns, and perhaps a spare one; and the factors in it."""
    factors = list(table.factors)
    if layout == "crosstab":
        frame = table.to_frame().rename_axis(columns=None)
        spare = rng.choice(["", "", "Total", "Percent"]) if table.ndim > 1 else ""
        if spare:
            total = frame.sum(axis=1)
            frame[spare] = total if spare == "Total" else (100 * total / table.total).round()
        frame, factors = frame.reset_index(), factors[:-1] or factors
    else:
        frame = pd.DataFrame(itertools.product(*table.levels), columns=factors)
        if layout == "long":
            frame[rng.choice(["Freq", "n", "Patients", "Total"])] = table.counts.ravel()
        else:
            frame = frame.loc[frame.index.repeat(table.counts.ravel())]
            frame = frame.sample(frac=1, random_state=rng.randrange(99)).reset_index(drop=True)
    rows = range(len(frame))
    spare = rng.choice(["", "", "", "", "rownames", "id", "Remarks", "Age", "Code"])
    if spare in ("rownames", "id", "Code"):
        frame.insert(0, spare, [f"K{i}" if spare == "Code" else i + 1 for i in rows])
    elif spare:
        frame[spare] = [
            rng.randint(20, 70) if spare == "Age" else "" if i else "check" for i in rows
        ]
    return frame, factors


def write(frame, style):
    rows = [[*map(str, row)] for row in [frame.columns, *frame.astype(object).to_numpy()]]
    widths = [max(map(len, column)) for column in zip(*rows)]
    if style in (",", ";", "\t"):
        csv.writer(text := io.StringIO(), delimiter=style).writerows(rows)
        return text.getvalue()
    if style == "markdown":
        rows.insert(1, ["---"] * len(widths))
        return "\n".join("| " + " | ".join(x.replace("|", "\\|") for x in r) + " |" for r in rows)
    if style == "pandas":
        return frame.to_string()
    gap, pad = {
        "single": (" ", lambda x, _: x),
        "double": ("  ", lambda x, _: x),
        "left": ("  ", str.ljust),
        "right": ("  ", str.rjust),
        "tight": (" ", str.rjust),
    }[style]
    return "\n".join(gap.join(map(pad, row, widths)) for row in rows)


def random_case(rng, style, factors=LEVELS):
    """A table, the text or frame that holds it, and options."""
    table = random_table(rng, factors)
    layout = rng.choice(["crosstab", "crosstab", "long", "subjects"])
    if layout == "subjects":
        table = ct.Table(table.counts % 5 + 1 + (table.counts > 0), table.factors, table.levels)
    frame, names = lay_out(table, layout, rng)
    options = {"factors": names} if rng.random() < 0.3 else {}
    if style == "frame":
        return table, pd.read_csv(io.StringIO(write(frame, ",")), na_filter=False), options
    title, note = rng.choice([("", ""), ("", ""), ("Table 2: results\n\n", "\n\nSource: a trial")])
    return table, title + write(frame, style) + note, options


def cells(table):
    labels = itertools.product(*([str(x) for x in level] for level in table.levels))
    return dict(zip(labels, table.counts.ravel().tolist()))


def outcome(library, table, data, options):
    read = library.parse_table if isinstance(data, str) else library.as_table
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = read(data, **options)
        except (library.TableError, library.OptionError):
            return "refused"
    return ("right" if cells(found) == cells(table) else "wrong") + (", warned" if caught else "")


STYLES = [
    ",",
    ";",
    "\t",
    "markdown",
    "pandas",
    "single",
    "double",
    "left",
    "right",
    "tight",
    "frame",
]


@pytest.mark.parametrize("style", STYLES)
def test_the_same_table_or_a_message(style):
    rng, right = random.Random(style), 0
    for _ in range(100):
        table, data, options = random_case(rng, style)
        result = outcome(ct, table, data, options)
        assert result != "wrong", f"{options}\n{data}"
        right += result.startswith("right")
    assert right >= (20 if style == "single" else 50)  # refusing everything must not pass


@pytest.mark.parametrize("style", ["pandas", "single", "double", "left", "tight"])
def test_labels_of_several_words_come_back_or_bring_a_message(style):
    """But where every word has a heading of its own, nothing shows that two belong together."""
    rng, right = random.Random(style), 0
    for _ in range(200):
        table, text, options = random_case(rng, style, WORDED)
        result = outcome(ct, table, text, options)
        lines = text.removeprefix("Table 2: results\n\n").split("\n\n")[0].split("\n")
        word_for_word = style == "single" and len({len(line.split()) for line in lines}) == 1
        assert result != "wrong" or word_for_word, f"{options}\n{text}"
        right += result.startswith("right")
    assert right >= (80 if style == "single" else 120)


@pytest.mark.parametrize("seed", range(100))
def test_a_file_and_its_frame_are_read_alike(seed):
    table, frame, options = random_case(random.Random(seed), "frame")
    results = [outcome(ct, table, data, options) for data in (frame, write(frame, ","))]
    # Numbers that head a frame's columns are names; in a file they may be a row of counts.
    assert results[0] == results[1] or "refused" in results or frame.columns[-1].isdecimal()
