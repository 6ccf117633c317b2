"""Weighted cuttings of the square [-1, 1]², by splitting heavy cells along random lines.

A cell is a convex polygon stored as rows (x0, y0, x1, y1, line): one row for the piece of each
line that crosses it, and one row with line = SIDE for each of its sides.
"""

import numpy as np

from ..kernels.jit import jit
from ..kernels.random import Stream, new_stream, uniform

SIDE = -1
TOLERANCE = 1e-12  # anything this near a line is on it


@jit
def _clip(cell: np.ndarray, a: float, b: float, c: float) -> tuple[np.ndarray, np.ndarray]:
    """The rows of `cell` below and above ax + by + c = 0, with one spare row at each end."""
    below, above = np.empty((len(cell) + 1, 5)), np.empty((len(cell) + 1, 5))
    i = j = 0
    for row in range(len(cell)):
        x0, y0, x1, y1, line = cell[row, 0], cell[row, 1], cell[row, 2], cell[row, 3], cell[row, 4]
        f0, f1 = a * x0 + b * y0 + c, a * x1 + b * y1 + c
        if f0 > f1:
            x0, y0, f0, x1, y1, f1 = x1, y1, f1, x0, y0, f0
        share = -f0 / (f1 - f0) if f0 < 0 < f1 else (1.0 if f1 <= 0 else 0.0)
        x, y = x0 + share * (x1 - x0), y0 + share * (y1 - y0)
        below[i, 0], below[i, 1], below[i, 2], below[i, 3], below[i, 4] = x0, y0, x, y, line
        above[j, 0], above[j, 1], above[j, 2], above[j, 3], above[j, 4] = x, y, x1, y1, line
        i += f0 < -TOLERANCE
        j += f1 > TOLERANCE
    return below[: i + 1], above[: j + 1]


@jit
def square(lines: np.ndarray) -> np.ndarray:
    """The whole square as a cell. A line is a row (a, b, c) of ax + by + c = 0, a² + b² = 1."""
    cell = np.empty((len(lines), 5))
    for i in range(len(lines)):
        a, b, c = lines[i]
        cell[i] = (-a * c - 2 * b, -b * c + 2 * a, -a * c + 2 * b, -b * c - 2 * a, float(i))
    for a, b in ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)):
        cell = _clip(cell, a, b, -1.0)[0]
        cell[-1] = (a - 2 * b, b + 2 * a, a + 2 * b, b - 2 * a, float(SIDE))
    for row in range(len(cell) - 4, len(cell)):
        cell[row, :4] = np.minimum(np.maximum(cell[row, :4], -1.0), 1.0)
    return cell


@jit
def _weigh(cell: np.ndarray, weights: np.ndarray, stop: float) -> tuple[float, int]:
    """Add up the lines crossing `cell` until the sum passes `stop`: the sum and its last row."""
    total, last = 0.0, -1
    for row in range(len(cell)):
        if cell[row, 4] != SIDE:
            total, last = total + weights[int(cell[row, 4])], row
            if total > stop:
                break
    return total, last


@jit
def _separate(points: np.ndarray, inside: np.ndarray, a: float, b: float, c: float) -> int:
    """Move the points on or below the line to the front of `inside`, and count them."""
    count = 0
    for i in range(len(inside)):
        p = inside[i]
        inside[i], inside[count] = inside[count], p
        count += a * points[p, 0] + b * points[p, 1] + c <= TOLERANCE
    return count


def cutting(
    root: np.ndarray,
    lines: np.ndarray,
    weights: np.ndarray,
    limit: float,
    points: np.ndarray,
    need: int,
    rng: np.random.Generator,
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Split `root` until no cell is crossed by more than `limit` in weight.

    Returns each cell as (its points, its rows). With `need` = 0 the cells tile
    `root`. Otherwise those with fewer than `need` points are dropped, and a cell that would lose
    both its halves that way is returned whole.
    """
    return _split(root, lines, weights, limit, points, need, new_stream(rng))


@jit
def _split(
    root: np.ndarray,
    lines: np.ndarray,
    weights: np.ndarray,
    limit: float,
    points: np.ndarray,
    need: int,
    stream: Stream,
) -> list[tuple[np.ndarray, np.ndarray]]:
    done = []
    stack = [(root, np.arange(len(points)))]
    while stack:
        cell, inside = stack.pop()
        weight = _weigh(cell, weights, np.inf)[0]
        if weight <= limit:
            done.append((inside, cell))
            continue
        row = _weigh(cell, weights, uniform(stream) * weight)[1]
        a, b, c = lines[int(cell[row, 4])]
        count = _separate(points, inside, a, b, c)
        if max(count, len(inside) - count) < need:
            done.append((inside, cell))
            continue
        below, above = _clip(cell, a, b, c)
        for half, held in ((below, inside[:count]), (above, inside[count:])):
            if len(held) >= need:
                half[-1] = cell[row]
                half[-1, 4] = SIDE
                stack.append((half, held))
    return done
