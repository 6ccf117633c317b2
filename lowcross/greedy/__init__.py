"""The paper's three greedy algorithms.

``partitioning`` checks the arguments, and ``growers`` is the loop that the three share. The rest
are kernels: ``growing`` and ``at_once`` choose a part, ``keys`` and ``adding`` keep the elements'
costs, and ``weights`` doubles the ranges' weights.
"""

from .partitioning import METHODS, partition

__all__ = ["METHODS", "partition"]
