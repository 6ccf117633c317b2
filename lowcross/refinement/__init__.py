"""Refinement by annealed swaps."""

from .search import refine

__all__ = ["refine"]
