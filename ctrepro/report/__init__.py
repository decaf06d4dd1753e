"""One report on a table, from whatever the five papers have to say about it."""

from .build import analyze
from .page import Report

__all__ = ["Report", "analyze"]
