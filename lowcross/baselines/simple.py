"""Two baselines that never look at the ranges."""

import time
from typing import Any

import numpy as np

from .._support import checks
from .._support.matching import has
from ..generators.points import names_of, rescaled
from ..result import Partition
from ..system import SetSystem


def as_system(given: Any) -> SetSystem:
    """A set system as it is, and bare points as a system without ranges."""
    if isinstance(given, SetSystem):
        return given
    try:
        points = checks.points(given)
    except ValueError as error:
        if has(given, "__array__"):
            raise
        raise TypeError(f"expected a SetSystem or points, but {error}") from None
    no_ranges = np.zeros((0, len(points)), bool)
    return SetSystem.from_matrix(no_ranges, elements=names_of(given, None), points=points)


def unit_points(system: SetSystem, method: str) -> np.ndarray:
    """The elements' coordinates, scaled as one so that no difference of two can overflow."""
    if system.points is None:
        raise ValueError(
            f"{method} needs coordinates, and this system has none; pass points= when you make it"
        )
    return rescaled(system.points)


def random_parts(
    system: Any, t: int, *, sizes: checks.Sizes = "balanced", seed: checks.Seed = None
) -> Partition:
    """A uniformly random partition into t parts of the given ``sizes``.

    ``system`` may be points, as for :func:`kd_tree`.
    """
    system = as_system(system)
    counts = checks.part_sizes(system.n, t, sizes)
    start = time.perf_counter()
    labels = checks.rng(seed).permutation(np.repeat(np.arange(len(counts)), counts))
    seconds = time.perf_counter() - start
    return Partition.from_labels(system, labels, method="random_parts", seconds=seconds)


def kd_tree(system: Any, t: int, *, sizes: checks.Sizes = "balanced") -> Partition:
    """The t leaves of a k-d tree on ``system.points``.

    Each node gives half of its parts to each child, and cuts across the axis along which its
    points spread most. Points that tie are cut by their other coordinates.

    ``system`` may also be an (n, d) array or a frame of points. The result then has no ranges to
    count; ``lowcross.crossing_number(ranges, result)`` gives its κ under any.
    """
    system = as_system(system)
    counts = checks.part_sizes(system.n, t, sizes)
    points = unit_points(system, "kd_tree")
    start = time.perf_counter()
    labels = np.empty(system.n, np.int64)
    nodes = [(np.lexsort(points.T), 0, len(counts))]
    while nodes:
        held, first, stop = nodes.pop()
        if stop - first == 1:
            labels[held] = first
            continue
        axis = np.ptp(points[held], axis=0).argmax()
        held = held[np.argsort(points[held, axis], kind="stable")]
        middle = (first + stop) // 2
        cut = counts[first:middle].sum()
        nodes += [(held[:cut], first, middle), (held[cut:], middle, stop)]
    seconds = time.perf_counter() - start
    return Partition.from_labels(system, labels, method="kd_tree", seconds=seconds)
