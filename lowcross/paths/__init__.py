"""Spanning paths of low crossing number.

``spanning`` runs the search, and ``path`` is its result. The rest are kernels: ``moves`` anneals,
``tour`` keeps the order, and ``ends`` finds where the ranges start and stop along it.
"""

from .path import SpanningPath
from .spanning import spanning_path

__all__ = ["SpanningPath", "spanning_path"]
