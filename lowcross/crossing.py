"""Count crossings under any labels."""

from typing import Any

import numpy as np

from ._support import checks
from .kernels.crossing import count_crossings
from .system import SetSystem


def check_system(system: Any) -> None:
    if not isinstance(system, SetSystem):
        raise TypeError(
            f"expected a SetSystem, not {type(system).__name__}; "
            "make one with SetSystem.from_matrix, from_sets or from_graph"
        )


def grouped(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The elements' positions sorted by label, and where each part ends in that order."""
    codes = checks.codes(labels)[1]
    return np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))


def crossings(system: SetSystem, labels: Any) -> np.ndarray:
    """For each range, the number of parts that have elements both inside and outside it.

    ``labels`` is a Partition, one label of any kind for each element in ``system.elements``
    order, or labels by name: a mapping, a Series whose index holds the elements, or a frame with
    a column ``element``.
    """
    check_system(system)
    order, ends = grouped(checks.labels(labels, system.elements))
    reduced = system.reduced
    return reduced.spread(
        count_crossings(reduced.ranges_of, reduced.m, order.astype(np.int32), ends)
    )


def crossing_number(system: SetSystem, labels: Any) -> int:
    """κ: the most parts that any one range crosses. See :func:`crossings` for ``labels``."""
    return int(crossings(system, labels).max(initial=0))
