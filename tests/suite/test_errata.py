"""The page of errata lists every discrepancy, and says no more of it than it was told."""

import pytest

from ctrepro.ledger import Finding
from ctrepro.suite.errata import errata

COLUMNS = ["paper", "where", "printed", "computed", "status", "note", "finding"]
ROWS = [
    ["p", "Table 1", ".043", "0.0457", "erratum", "Ties were lost.", "Ties"],
    ["p", "Table 2", ".5", "0.5", "reproduced", "", ""],
    ["p", "Table 3", ".014", "0.104", "misprint", "Two digits are swapped.", "Swap"],
    ["p", "Table 4", ".11", "0.13", "erratum", "Ties were lost.", "Ties"],
    ["p", "Table 5", "205", "190", "simulation", "It is random.", ""],
]
TIES = Finding("p", "erratum", "Ties", "Ties were lost.", falls="The test does not reject.")


@pytest.mark.parametrize("columns, findings", [(6, []), (7, []), (7, [TIES])])
def test_no_discrepancy_is_left_out(columns, findings):
    page = errata([dict(zip(COLUMNS[:columns], row)) for row in ROWS], findings)
    assert "| Table 1 | .043 | 0.0457 |\n| Table 4 | .11 | 0.13 |" in page
    assert "| Table 3 | .014 | 0.104 |" in page and "Table 2" not in page and "Table 5" not in page
    assert page.count("Ties were lost.") == page.count("Two digits are swapped.") == 1
    assert ("A conclusion changes" in page) == bool(findings)
    assert "conclusions stand" not in page and "not assessed" not in page
