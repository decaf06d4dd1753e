"""The command ``ctrepro``."""

from __future__ import annotations

import argparse
import csv
import json
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .console import printable
from .errors import OptionError, TableWarning
from .inference.impossible import diagonal
from .reading import read_table
from .reading.options import LAYOUTS
from .report import analyze
from .table import Table

__all__ = ["main"]

PAGE = """<!DOCTYPE html><meta charset="utf-8"><title>ctrepro</title><style>
body {max-width: 50em; margin: 1em auto; padding: 0 1em; font-family: sans-serif}
th, td {padding: 0.1em 0.6em; text-align: right} img {max-width: 100%}
</style>"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status: 1 for a notebook that fails, 2 for bad input, 130 for Ctrl-C."""
    options = _parser().parse_args(arguments)
    try:
        return int(options.run(options))
    except (ValueError, OSError) as error:
        print(f"ctrepro: {error}", file=sys.stderr)
        if options.run is _analyze and "=" in str(error):
            print("(Here the options are flags: see ctrepro analyze --help.)", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        stopped = "; the kernel is stopped" if options.run is _reproduce else ""
        print(f"ctrepro: interrupted{stopped}", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ctrepro", description="Papers on contingency tables.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("reproduce", help="run the notebooks and print their scorecard")
    command.add_argument("notebooks", nargs="*", help="files or names; the default is all of ours")
    command.add_argument("--output", type=Path, default=Path("build"), help="default: build")
    command.set_defaults(run=_reproduce)

    command = commands.add_parser("notebooks", help="copy the notebooks to a folder, for editing")
    command.add_argument("folder", type=Path)
    command.set_defaults(run=_copy)

    command = commands.add_parser("analyze", help="report on a table in a file")
    add, either = command.add_argument, argparse.BooleanOptionalAction
    add("file", help="CSV, TSV, aligned text, Markdown or xlsx")
    add("--layout", choices=LAYOUTS)
    add("--factors", nargs="+", metavar="NAME", help="the columns that hold labels")
    add("--count", action="append", metavar="NAME", help="a column of counts; repeat for several")
    add("--levels", action="append", metavar="FACTOR=A,B,C", help="the order of a factor's levels")
    add("--sheet", help="the name of a sheet of a workbook")
    add("--header", action=either, help="whether the first row holds labels")
    add("--totals", action=either, help="whether the last row and column are totals")
    add("--thousands", choices=[",", ".", ""], metavar="MARK", help="',', '.', or '' for none")
    add("--encoding")
    add("--p", metavar="9:3:3:1", help="the ratios that a one-way table is tested against")
    add("--strata", action="append", metavar="NAME", help="a factor to test the others within")
    add("--paired", action=either, help="whether the table counts pairs")
    add("--ordered", action=either, help="whether the levels are in order: test for a trend")
    add("--impossible", action="append", metavar="ROW,COLUMN", help="a cell's labels, or diagonal")
    add("--seed", type=int, default=0, help="of any simulation; default: 0")
    add("--json", action="store_true", help="print JSON, not text")
    add("--html", type=Path, metavar="FILE", help="also write the report, with its figures")
    command.set_defaults(run=_analyze)
    return parser


def _our_notebooks() -> list[Path]:
    """Inside the package when installed; beside it in a checkout."""
    package = Path(__file__).parent
    folder = package / "notebooks"
    if not folder.is_dir():
        folder = package.parent / "notebooks"
    return sorted(folder.glob("*.ipynb"))


def _reproduce(options: argparse.Namespace) -> int:
    from .suite.reproduce import reproduce

    ours = {path.stem: path for path in _our_notebooks()}
    paths = [ours.get(name, Path(name)) for name in options.notebooks or ours]
    if absent := [str(path) for path in paths if not path.is_file()]:
        raise OptionError(f"no notebook {absent[0]}; give a file, or one of {', '.join(ours)}")
    return reproduce(paths, options.output)


def _copy(options: argparse.Namespace) -> int:
    options.folder.mkdir(parents=True, exist_ok=True)
    for path in _our_notebooks():
        target = options.folder / path.name
        try:
            with open(target, "xb") as copy:
                copy.write(path.read_bytes())
            print(printable(f"wrote {target}"))
        except FileExistsError:
            print(printable(f"kept your {target}"))
    return 0


def _analyze(options: argparse.Namespace) -> int:
    levels = {}
    for text in options.levels or ():
        factor, _, labels = text.partition("=")
        if not labels:
            raise OptionError("--levels takes FACTOR=A,B,C")
        levels[factor] = _labels(labels)
    if options.html and options.html.exists() and options.html.samefile(options.file):
        raise OptionError("--html would overwrite the table itself")
    names = ["layout", "factors", "count", "sheet", "header", "totals", "thousands", "encoding"]
    with warnings.catch_warnings(action="ignore", category=TableWarning):  # the report has them
        reading = {name: getattr(options, name) for name in names}
        table = read_table(options.file, levels=levels, **reading)
        design = {name: getattr(options, name) for name in ("p", "strata", "paired", "ordered")}
        impossible = _impossible(table, options.impossible or [])
        report = analyze(table, **design, impossible=impossible, rng=options.seed)
    if options.html:
        options.html.write_text(PAGE + report._repr_html_(), encoding="utf-8")
    print(json.dumps(report.to_dict(), indent=2, allow_nan=False) if options.json else report)
    return 0


def _labels(text: str) -> list[str]:
    """Labels with commas between them. One that holds a comma goes in quotes."""
    return [label.strip() for label in next(csv.reader([text], skipinitialspace=True))]


def _impossible(table: Table, cells: list[str]) -> np.ndarray:
    """The mask of the cells that ``--impossible`` names."""
    mask = np.zeros(table.shape, dtype=bool)
    for text in cells:
        if text == "diagonal":
            mask |= diagonal(table)
            continue
        levels = [[str(label) for label in axis] for axis in table.levels]
        try:
            pairs = zip(levels, _labels(text), strict=True)
            mask[tuple(axis.index(label) for axis, label in pairs)] = True
        except ValueError:
            example = ",".join(axis[0] for axis in levels)
            raise OptionError(
                f"--impossible {text} names no cell; give a label for each factor, such as "
                f"{example} (with quotes round a label that holds a comma), or diagonal"
            ) from None
    return mask
