"""Exact tests for contingency tables, from five classic papers."""

from . import datasets
from .association import kendall_tau_b
from .convert import as_table
from .distribution import null_distribution
from .errors import BudgetError, OptionError, TableError, TableWarning
from .exact_moments import moments
from .inference import goodness_of_fit_test, independence_test
from .result import Result
from .table import Table

__all__ = [
    "BudgetError",
    "OptionError",
    "Result",
    "Table",
    "TableError",
    "TableWarning",
    "as_table",
    "datasets",
    "goodness_of_fit_test",
    "independence_test",
    "kendall_tau_b",
    "moments",
    "null_distribution",
]
