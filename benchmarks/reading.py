"""Time the reader on a million subjects, beside pandas; and on input past the limit.

    python benchmarks/reading.py

It prints Markdown, in seconds of CPU time, and exits with 1 if a table differs from pandas'.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ctrepro as ct

SUBJECTS = 10**6
FACTORS = ["Dose", "Pain"]


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The best of nine runs, and the answer."""
    seconds = []
    for _ in range(9):
        began = time.process_time()
        answer = call()
        seconds.append(time.process_time() - began)
    return min(seconds), answer


def by_pandas(path: Path) -> pd.DataFrame:
    frame = pd.read_csv(path)
    return pd.crosstab(frame["Dose"], frame["Pain"])


def refusal(call: Callable[[], ct.Table]) -> str:
    try:
        return f"read as {call().description}"
    except ct.TableError as error:
        return str(error)


def main(path: Path) -> int:
    rng, wrong = np.random.default_rng(0), False
    frame = pd.DataFrame(
        {
            "id": np.arange(SUBJECTS),
            "Dose": rng.choice(["Placebo", "Low dose", "High dose"], SUBJECTS),
            "Pain": rng.choice(["Slight", "Mild", "Severe"], SUBJECTS),
            "Age": rng.integers(18, 90, SUBJECTS),
            "Weight": rng.normal(75, 12, SUBJECTS).round(2),
        }
    )
    print("| A million subjects | `read_table` | `read_csv` and `crosstab` | Ratio |")
    print("|---|--:|--:|--:|")
    for name, columns, quoting in [
        ("two columns", FACTORS, 0),
        ("two columns, quoted", FACTORS, 1),
        ("five columns, two of them in `factors`", list(frame), 0),
    ]:
        frame[columns].to_csv(path, index=False, quoting=quoting)
        factors = None if columns == FACTORS else FACTORS
        ours, table = timed(partial(ct.read_table, path, factors=factors))
        theirs, crosstab = timed(partial(by_pandas, path))
        wrong |= table.counts.tolist() != crosstab.loc[*map(list, table.levels)].values.tolist()
        print(f"| {name} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.1f} |")

    print("\n| A 1500 x 1500 crosstab | Refused in |\n|---|--:|")
    vast = (
        pd.DataFrame(rng.integers(0, 99, (1500, 1500))).add_prefix("c").rename(index="r{}".format)
    )
    vast.to_csv(path)
    spaced = path.read_text().replace(",", "  ")
    for name, call in [
        ("CSV", partial(ct.read_table, path)),
        ("CSV, with its factors named", partial(ct.read_table, path, factors=FACTORS)),
        ("parted by spaces", partial(ct.parse_table, spaced)),
        ("a DataFrame", partial(ct.as_table, vast)),
    ]:
        seconds, message = timed(partial(refusal, call))
        wrong |= "limit" not in message
        print(f"| {name} | {seconds:.2f} |")
    return int(wrong)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder) / "table.csv"))
