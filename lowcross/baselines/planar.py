"""Matoušek's partition of points in the plane, from cuttings and reweighting."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .._support import checks, clock
from ..result import Partition
from .cuttings import SIDE, cutting, square
from .simple import as_system, unit_points

SLACK = 1.25  # a cutting serves until its best cell is this much heavier than its first was


def _unit_lines(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    """The lines ax + by + c = 0 as rows, scaled to a² + b² = 1."""
    return np.column_stack([a, b, c]) / np.hypot(a, b)[:, None]


def _test_set(points: np.ndarray, r: float, rng: np.random.Generator) -> np.ndarray:
    """Lines that stand in for all lines: the corners of a (1/r)-cutting of the points' duals.

    The point (u, v) of the dual square is the line y = ux + 2v. That reaches every line through
    [-1, 1]² of slope at most 1, and exchanging x and y reaches the steep ones.
    """
    n, found = len(points), []
    for axes in ([0, 1], [1, 0]):
        x, y = points[:, axes].T
        duals = _unit_lines(x, np.full(n, 2.0), -y)
        cells = cutting(square(duals), duals, np.ones(n), n / r, points[:0], 0, rng)
        sides = np.concatenate([cell[cell[:, 4] == SIDE, :4] for _, cell in cells])
        u, v = np.unique(sides.reshape(-1, 2).round(13), axis=0).T
        found.append(_unit_lines(u, -np.ones(len(u)), 2 * v)[:, [*axes, 2]])
    return np.ascontiguousarray(np.concatenate(found))


def _light_cells(
    cells: list[tuple[np.ndarray, np.ndarray]], doublings: np.ndarray
) -> Iterator[np.ndarray]:
    """Yield the points of the lightest cell left, and double the lines that cross that cell."""
    crossing = [cell[cell[:, 4] != SIDE, 4].astype(np.int64) for _, cell in cells]
    starts = np.cumsum([0, *map(len, crossing)])
    crosses = sparse.csr_array(
        (np.ones(starts[-1]), np.concatenate(crossing), starts), (len(cells), len(doublings))
    )
    used, limit = np.zeros(len(cells), bool), np.inf
    while not used.all():
        weights = np.exp2(doublings - doublings.max())
        shares = np.where(used, np.inf, crosses @ weights / weights.sum())
        best = shares.argmin()
        if shares[best] > limit:
            return
        limit = min(limit, SLACK * shares[best])
        used[best] = True
        doublings[crossing[best]] += 1
        yield cells[best][0]


def _labels(points: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The algorithm itself, for points in [-1, 1]²."""
    lines = _test_set(points, np.sqrt(len(sizes)) / 2, rng)
    root, doublings = square(lines), np.zeros(len(lines))
    part, last = 0, len(sizes) - 1
    labels = np.full(len(points), last)
    while part < last:
        left, size = np.flatnonzero(labels == last), sizes[part]
        weights = np.exp2(doublings - doublings.max())
        cells = cutting(root, lines, weights, 0.0, points[left], size, rng)
        for inside in _light_cells(cells, doublings):
            held = left[inside]
            axis = np.ptp(points[held], axis=0).argmax()
            labels[held[np.argsort(points[held, axis], kind="stable")[:size]]] = part
            part += 1
            if part == last or sizes[part] != size:
                break
    return labels


def matousek(
    system: Any, t: int, *, sizes: checks.Sizes = "balanced", seed: checks.Seed = None
) -> Partition:
    """Our implementation of Matoušek's algorithm (1992) for ``system.points`` in the plane.

    A test set of O(t) weighted lines stands in for all lines, so the ranges are never read. Each
    part comes from a cell of a cutting of the test set, and the lines that cross that cell
    double in weight.

    Three things differ from the textbook. Cells are convex polygons, not triangles. A cutting
    has no fixed 1/r: it is refined for as long as a cell holds enough points for a part. And one
    cutting yields several parts, while it has cells nearly as light as its first.

    ``system`` may be points, as for :func:`kd_tree`.
    """
    system = as_system(system)
    counts = checks.part_sizes(system.n, t, sizes)
    rng = checks.rng(seed)
    points = unit_points(system, "matousek")
    if points.shape[1] != 2:
        raise ValueError(f"matousek needs points in the plane, not in dimension {points.shape[1]}")
    start = clock.now()
    extent = np.ptp(points, axis=0)
    points = 2 * (points - points.min(axis=0)) / np.where(extent > 0, extent, 1) - 1
    labels = _labels(points, counts, rng)
    seconds = clock.now() - start
    return Partition.from_labels(system, labels, method="matousek", seconds=seconds)
