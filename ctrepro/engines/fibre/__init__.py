"""The tables that share a log-linear model's sufficient statistics with the observed one.

That set is called a fibre. docs/methods.md describes how it is fitted, summed and sampled.
"""

from .fibre import Fibre
from .model import Effect, Model, subsets

__all__ = ["Effect", "Fibre", "Model", "subsets"]
