"""The ledger: what a paper printed, beside what we compute.

A notebook passes each printed number, typed as printed, through a `Ledger`. An entry that does not
agree raises `MismatchError` unless the notebook declares the discrepancy and gives its reason.

>>> ledger = Ledger("example")
>>> ledger.number("Table 1, p", ".004", 0.003797)
where       printed  computed  status
Table 1, p  .004     0.003797  reproduced
>>> ledger.number("Table 2, p", ".043", 0.045709, erratum(".0457", "Ties were lost."))
where       printed  computed  status
Table 2, p  .043     0.045709  erratum
Erratum: Ties were lost.
"""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
import sympy as sp

from .suite import views
from .suite.verdicts import (
    STATUSES,
    Declared,
    MismatchError,
    identical,
    judge_formula,
    judge_number,
    plain_number,
)

__all__ = ["Ledger", "MismatchError", "erratum", "misprint", "rounding", "simulation"]

JOURNAL = "CTREPRO_LEDGER"  # names a file that receives each entry as a line of JSON


def rounding(corrected: str, reason: str) -> Declared:
    """The printed value is off by at most two units of its last digit; `corrected` pins ours."""
    return Declared("rounding", reason, corrected)


def misprint(corrected: Any, reason: str) -> Declared:
    """A wrong character, in print or in the scan, that the paper's own context corrects."""
    return Declared("misprint", reason, corrected)


def erratum(corrected: Any, reason: str) -> Declared:
    """A wrong result, formula or claim, confirmed by a second route."""
    return Declared("erratum", reason, corrected)


def simulation(standard_error: float, reason: str) -> Declared:
    """The printed value is random, and must lie within four of its standard errors of ours."""
    return Declared("simulation", reason, standard_error=float(standard_error))


@dataclass(frozen=True)
class Entry:
    """One row of the scorecard."""

    paper: str
    where: str
    printed: str
    computed: str
    status: str
    note: str


class Ledger:
    """The record of one paper. Each method checks, records, and returns something to display.

    `where` names the place in the paper and identifies the entry, so a cell can be run again.
    """

    def __init__(self, paper: str) -> None:
        self.paper = paper
        self._entries: dict[str, Entry] = {}

    def number(
        self, where: str, printed: str, computed: Any, declared: Declared | None = None
    ) -> views.View:
        """Check one number, such as ".043", "33,675", "2.6e-7", "1/3" or "<.001"."""
        return views.rows([self._number(where, printed, computed, declared)])

    def numbers(self, where: str, entries: Mapping[str, tuple[Any, ...]]) -> views.View:
        """Check several: each name maps to ``(printed, computed)`` or ``(..., declared)``."""
        return views.rows([self._number(f"{where}, {k}", *entry) for k, entry in entries.items()])

    def table(
        self,
        where: str,
        printed: str,
        computed: pd.DataFrame,
        declared: Mapping[tuple[Hashable, Hashable], Declared] | None = None,
        places: int = 0,
    ) -> views.View:
        """Check a whole table and show it in the paper's layout.

        `printed` has a line for each row of `computed`, with spaces between the values and ``_``
        where the paper has none. `declared` is keyed by (row label, column label). A value with
        fewer than `places` decimals is held to that many, where the paper prints .000 as .0.
        """
        lines = [line.split() for line in printed.strip().splitlines() if line.strip()]
        if [len(line) for line in lines] != [computed.shape[1]] * computed.shape[0]:
            raise ValueError(f"{where}: the printed table is not of shape {computed.shape}")
        unused = dict(declared or {})
        grid: list[list[Entry | None]] = [[None] * len(line) for line in lines]
        for i, row in enumerate(computed.index):
            for j, column in enumerate(computed.columns):
                if lines[i][j] != "_":
                    place = ", ".join(
                        [where, _label(computed.index, row), _label(computed.columns, column)]
                    )
                    declaration = unused.pop((row, column), None)
                    grid[i][j] = self._number(
                        place, lines[i][j], computed.iat[i, j], declaration, places
                    )
        if unused:
            raise ValueError(f"{where}: no printed cell for the declared {list(unused)}")
        return views.grid(where, grid, computed)

    def formula(
        self, where: str, printed: Any, derived: Any, declared: Declared | None = None
    ) -> views.View:
        """Check that two sympy expressions, matrices or lists of expressions are identical."""
        printed, derived = (
            sp.Matrix(x) if isinstance(x, list | tuple) else sp.sympify(x, strict=True)
            for x in (printed, derived)
        )
        fault = judge_formula(printed, derived, declared, identical)
        if declared and not fault:  # equal to ours, and arranged like the printed form
            derived = sp.sympify(declared.corrected, strict=True)
        texts = [" ".join(str(x).split()) for x in (printed, derived)]
        entry = self._record(where, texts[0], texts[1], declared, fault)
        return views.formula(entry, sp.latex(printed), sp.latex(derived))

    def formulas(self, where: str, entries: Mapping[str, tuple[Any, ...]]) -> views.View:
        """Check several: each name maps to ``(printed, derived)`` or ``(..., declared)``."""
        return views.joined(
            [
                self.formula(", ".join(filter(None, [where, k])), *entry)
                for k, entry in entries.items()
            ]
        )

    def claim(
        self, where: str, printed: str, holds: Any, declared: Declared | None = None
    ) -> views.View:
        """Check a statement, paraphrased in `printed`; a declaration's text says what is true."""
        if holds not in (True, False, sp.true, sp.false):
            raise TypeError(f"{where}: a claim needs True or False, not {holds!r}")
        fault = judge_formula(True, bool(holds), declared, lambda a, b: a is b, pin=False)
        computed = str(declared.corrected) if declared else "holds" if holds else "fails"
        return views.rows([self._record(where, printed, computed, declared, fault)])

    def not_checkable(self, where: str, printed: str, reason: str) -> views.View:
        """Record a figure that nobody can recompute, such as a CPU time."""
        declared = Declared("not checkable", reason)
        return views.rows([self._record(where, printed, "", declared, None)])

    def discrepancies(self) -> views.View:
        """Every entry declared an erratum, a misprint or a rounding, grouped by reason."""
        order = ["erratum", "misprint", "rounding"]
        return views.findings([e for s in order for e in self._entries.values() if e.status == s])

    def tally(self) -> views.View:
        """The number of entries of each status."""
        counts = Counter(entry.status for entry in self._entries.values())
        if counts["mismatch"]:
            raise MismatchError(f"{counts['mismatch']} entries are undeclared mismatches")
        return views.tally({status: counts[status] for status in STATUSES})

    def _number(
        self,
        where: str,
        printed: str,
        computed: Any,
        declared: Declared | None = None,
        places: int = 0,
    ) -> Entry:
        if not isinstance(printed, str):
            raise TypeError(f"{where}: type the printed value as a string, to keep its precision")
        padding = "0" * (places - len(printed.partition(".")[2]))
        fault = judge_number(printed + padding, computed, declared)
        texts = printed.replace(",", ""), plain_number(computed)
        return self._record(where, *texts, declared, fault)

    def _record(
        self, where: str, printed: str, computed: str, declared: Declared | None, fault: str | None
    ) -> Entry:
        status, note = (declared.status, declared.reason) if declared else ("reproduced", "")
        if fault:
            status, note = "mismatch", fault
        entry = Entry(self.paper, where, printed, computed, status, note)
        if journal := os.environ.get(JOURNAL):
            if where in self._entries:  # a top-to-bottom run has no reason to repeat itself
                raise ValueError(f"two entries are named {where!r}")
            with open(journal, "a", encoding="utf-8") as file:
                print(json.dumps(asdict(entry)), file=file)
        self._entries[where] = entry
        if fault:
            raise MismatchError(f"{where}: printed {printed}, computed {computed}: {fault}")
        return entry


def _label(index: pd.Index, key: Hashable) -> str:
    parts = key if isinstance(key, tuple) and index.nlevels > 1 else (key,)
    pairs = zip(index.names, parts, strict=True)
    return ", ".join(f"{name} = {part}" if name else str(part) for name, part in pairs)
