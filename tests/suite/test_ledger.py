"""The ledger lets nothing through that was not declared, and no declaration that is untrue."""

import pandas as pd
import pytest
import sympy as sp

from ctrepro.ledger import Ledger, MismatchError, erratum, misprint, rounding, simulation

x = sp.Symbol("x", positive=True)


@pytest.mark.parametrize(
    "printed, computed, declared, status",
    [
        (".046", 0.0457, None, "reproduced"),
        ("9.063", 9.0625, None, "reproduced"),
        ("33,675", 33675, None, "reproduced"),
        ("2.6e-7", 2.56e-7, None, "reproduced"),
        ("<.001", 0.0009, None, "reproduced"),
        (".37", 0.376, rounding(".38", "why"), "rounding"),
        (".014", 0.104, misprint(".104", "why"), "misprint"),
        (".043", 0.0457, erratum(".046", "why"), "erratum"),
        ("205", 190, simulation(12, "why"), "simulation"),
    ],
)
def test_accepted(printed, computed, declared, status):
    assert status in repr(Ledger("p").number("here", printed, computed, declared))


@pytest.mark.parametrize(
    "printed, computed, declared",
    [
        (".043", 0.0457, None),
        (".050", 0.0506, None),
        ("<.001", 0.001, None),
        ("1", float("nan"), None),
        (".043", 0.0457, rounding(".046", "too far for rounding")),
        (".046", 0.0457, erratum(".046", "they agree")),
        (".043", 0.0457, erratum(".047", "the wrong correction")),
        ("205", 150, simulation(12, "too far")),
    ],
)
def test_refused(printed, computed, declared):
    ledger = Ledger("p")
    with pytest.raises(MismatchError):
        ledger.number("here", printed, computed, declared)
    with pytest.raises(MismatchError):  # catching the first error hides nothing
        ledger.tally()


def test_formulas_and_claims():
    ledger = Ledger("p")
    assert "reproduced" in repr(ledger.formula("a", (x + 1) ** 2, x**2 + 2 * x + 1))
    assert "erratum" in repr(ledger.formula("b", x - 1, x + 1, erratum(1 + x, "why")))
    for arguments in [
        (x - 1, x + 1),
        (2 * x, -2 * x),
        ([x, x], [x]),
        (x, 2 * x, erratum(3 * x, "why")),
    ]:
        with pytest.raises(MismatchError):
            ledger.formula("c", *arguments)
    for arguments in [(False,), (True, erratum("no", "why"))]:
        with pytest.raises(MismatchError):
            ledger.claim("d", "so it is", *arguments)


def test_a_table_is_checked_cell_by_cell():
    frame = pd.DataFrame([[0.5, 0.004], [0.25, 9]], ["a", "b"], ["c", "d"])
    assert "3 reproduced" in repr(Ledger("p").table("T", ".5 .0 \n .25 _", frame))
    with pytest.raises(MismatchError, match="T, a, d"):
        Ledger("p").table("T", ".5 .0 \n .25 _", frame, places=3)
    with pytest.raises(ValueError, match="shape"):
        Ledger("p").table("T", ".5 .0", frame)
