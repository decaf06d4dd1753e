"""The findings as Markdown: a digest for the README and the front page, and a page in full."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from ..ledger.entries import WRONG, Finding
from .guide import label, position

_TERMS = """\
A *finding* is one cause, however many printed values it touches. An *erratum* is a wrong
result, formula or claim, confirmed by a second route. A *misprint* is a wrong character that the
paper's own context corrects; we worked from scanned texts, so it may be the scan's."""

_HEAD = f"""# Errata

{_TERMS}
*Rounding* is off by at most two units of the last digit. The second part of each notebook shows the
evidence. `ctrepro reproduce` writes this page.
"""
_LONGEST = 64  # characters of a formula that a table can hold


def digest(findings: Iterable[Finding]) -> str:
    """Each finding in a line, the important ones first. Small slips start folded."""
    groups = _groups(findings)
    if not groups:
        return "Nothing that was checked differs from print."
    lines = [_TERMS, ""]
    for heading, group in groups.items():
        items = [_item(finding) for finding in group]
        if group[0].status == "erratum":
            lines += [f"### {heading}", "", *items, ""]
        else:
            summary = f"<summary>{heading} ({len(group)}); no conclusion changes</summary>"
            lines += ["<details>", summary, "", *items, "", "</details>", ""]
    return "\n".join(lines).rstrip()


def errata(entries: Sequence[Mapping[str, str]], findings: Iterable[Finding] = ()) -> str:
    """Each finding with its entries, the important ones first.

    A discrepancy whose finding is not given is listed under its own note, with no conclusion.
    """
    given = {(finding.paper, finding.name): finding for finding in findings}
    rows: dict[Finding, list[str]] = {finding: [] for finding in given.values()}
    for entry in entries:
        paper, status, name = entry["paper"], entry["status"], entry.get("finding", "")
        if status in WRONG:
            finding = given.get((paper, name)) or Finding(
                paper, status, name or status, entry["note"]
            )
            rows.setdefault(finding, []).append(_row(entry))
    lines = [_HEAD]
    for heading, group in _groups(rows).items():
        lines.append(f"## {heading}\n")
        for finding in group:
            conclusion = finding.conclusion if finding in given.values() else ""
            lines.append(f"### {label(finding.paper)}: {_text(finding.name)}\n")
            lines.append(_text(f"{finding.sentence} {conclusion}".rstrip()))
            lines.append(f"([Notebook](../notebooks/{finding.paper}.ipynb))\n")
            lines += ["| where | printed | ours |", "|---|---|---|", *rows[finding], ""]
    return "\n".join(lines)


def _groups(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    groups: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda f: (f.order, position(f.paper))):
        groups.setdefault(_heading(finding), []).append(finding)
    return groups


def _heading(finding: Finding) -> str:
    if finding.falls:
        return "Errata that change a conclusion"
    if finding.status == "erratum" and finding.stands:
        return "Errata that leave the conclusions standing"
    if finding.status == "erratum":
        return "Errata whose effect is not stated"
    return "Misprints, in print or in our scan" if finding.status == "misprint" else "Rounding"


def _item(finding: Finding) -> str:
    words = f"{finding.sentence} {finding.falls or finding.stands}".rstrip()
    return f"- **{label(finding.paper)}.** {_text(words)}"


def _row(entry: Mapping[str, str]) -> str:
    values = [entry["printed"], entry["computed"]]
    if "**" in "".join(values) and max(map(len, values)) > _LONGEST:
        values = ["a long formula", "see the notebook"]
    return "| " + " | ".join(map(_text, [entry["where"], *values])) + " |"


def _text(plain: str) -> str:
    """Plain text, with what Markdown would take for markup escaped."""
    return re.sub(r"([*|<\\$]|\b_|_\b)", r"\\\1", plain)
