"""Exact tails by meeting in the middle. docs/exact-engine.md explains the method."""

from .problems import middle_tail

__all__ = ["middle_tail"]
