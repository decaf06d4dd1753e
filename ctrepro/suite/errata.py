"""The scorecard's discrepancies as a page of Markdown, which docs/errata.md is a copy of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

_HEAD = """# Errata

Everything in the five papers that the notebooks could not reproduce, apart from simulation noise.
Each notebook shows the evidence, and says whether the conclusion stands.

- An **erratum** is a wrong result, formula or claim, confirmed by a second route.
- A **misprint** is a wrong character that the paper's own context corrects.
- **Rounding** is off by at most two units of the last digit.

We worked from scanned texts, so any single wrong character may be the scan's. `ctrepro reproduce`
writes this page to `build/errata.md`.
"""
_LONGEST = 64  # characters of a formula that a table can hold


def errata(entries: Sequence[Mapping[str, str]]) -> str:
    lines = [_HEAD]
    for paper in dict.fromkeys(entry["paper"] for entry in entries):
        lines.append(f"## [{paper}](../notebooks/{paper}.ipynb)\n")
        for status in ("erratum", "misprint", "rounding"):
            found = [e for e in entries if (e["paper"], e["status"]) == (paper, status)]
            for reason in dict.fromkeys(entry["note"] for entry in found):
                lines += [f"**{status.capitalize()}.** {reason}\n", "| where | printed | ours |"]
                lines += ["|---|---|---|", *(_row(e) for e in found if e["note"] == reason), ""]
    return "\n".join(lines)


def _row(entry: Mapping[str, str]) -> str:
    values = entry["printed"], entry["computed"]
    if max(map(len, values)) > _LONGEST:
        return f"| {entry['where']} | a long formula | see the notebook |"
    return f"| {entry['where']} | " + " | ".join(f"`{x}`" if "*" in x else x for x in values) + " |"
