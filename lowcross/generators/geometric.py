"""Random halfspaces, boxes and balls.

The first argument of each is the number n of uniform points to draw in the d-dimensional unit
cube, or your own points as an (n, d) array or DataFrame, whose index then names the elements.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._support import checks
from .._support.interrupts import library
from ..memory import MemoryLimitError, memory_limit
from ..storage import ITEM_BYTES, PACKED_COPIES, blocks, pack, require_packed
from ..system import SetSystem
from .abstract import warn_if_trivial
from .points import given_or_uniform, names_of, rescaled, uniform_points
from .sides import closed_sides

USUAL_RANGES = 4096
ON_PLANE = 1e-12  # a point this near a hyperplane, as a share of the points' extent, lies on it
ROUNDING = 8 * np.finfo(float).eps  # the relative error that a computed coordinate may carry


def from_tests(
    points: np.ndarray,
    m: int,
    test: Callable[[slice], np.ndarray],
    elements: Iterable[Any] | None = None,
) -> SetSystem:
    """The system whose ranges ``test(rows)`` gives, a slice of rows at a time, as booleans."""
    n = len(points)
    bits = pack(map(test, blocks(m, n)), m, n)
    return warn_if_trivial(SetSystem(bits, n, points=points, elements=elements))


def _setup(
    n: Any, d: int | None, m: int | None, seed: checks.Seed
) -> tuple[np.ndarray, int, np.random.Generator]:
    rng = checks.rng(seed)
    if isinstance(n, int) and n > 0:  # refuse before the points are drawn
        _count(n, m)
    points = given_or_uniform(n, d, rng)
    return points, _count(len(points), m), rng


def _count(n: int, m: int | None) -> int:
    """The number of ranges, if so many fit in memory."""
    count = int(n * math.log(n)) if m is None else checks.integer("m", m, least=0)
    try:
        require_packed(count, n)
    except MemoryLimitError as error:
        most = (memory_limit() - ITEM_BYTES * n) // (PACKED_COPIES * (n + 63) / 8 + ITEM_BYTES)
        fewer = f"; or ask for fewer ranges, such as m={min(int(most), USUAL_RANGES)}"
        raise MemoryLimitError(f"{error}{fewer if most >= 1 else ''}") from None
    return count


def _within_span(points: np.ndarray) -> np.ndarray:
    """Coordinates of about unit extent in the least flat that holds the points.

    Halfspaces do not care about each axis's origin and unit, but rounding errors do.
    """
    points = rescaled(points, axis=0)
    extent = np.ptp(points, axis=0)
    varying = extent > ROUNDING
    if not varying.any():
        return np.zeros((len(points), 1))
    unit = (points - points.min(axis=0))[:, varying] / extent[varying]
    centred = unit - unit.mean(axis=0)
    directions = np.linalg.svd(np.linalg.qr(centred, "r"), full_matrices=False)[2]
    turned = centred @ directions.T
    thickness, noise = np.ptp(turned, axis=0), np.abs(directions) @ (ROUNDING / extent[varying])
    spanned = thickness > noise + ON_PLANE
    if spanned.sum() in (0, unit.shape[1]):
        return unit
    return turned[:, spanned] / thickness[spanned]


def _normals(points: np.ndarray, through: np.ndarray) -> np.ndarray:
    """The unit normal of the hyperplane through each row of d points, if it is a telling one.

    It is not if the points repeat, or if it holds another random point too and so may hold most of
    them, as with a column that is nearly always 0. Then a random direction takes its place.
    """
    rng = np.random.default_rng(through[0])  # its own, as most systems never need its draws
    first, others = points[through[:, 0]], rng.integers(len(points), size=len(through))
    _, lengths, directions = np.linalg.svd(points[through] - first[:, None])
    normals = directions[:, -1].copy()
    holds_other = np.abs((normals * (points[others] - first)).sum(axis=1)) <= ON_PLANE
    loose = (lengths[:, :-1] <= ON_PLANE).any(axis=1)
    loose |= holds_other & (through != others[:, None]).all(axis=1)
    drawn = rng.normal(size=normals[loose].shape)
    normals[loose] = drawn / np.linalg.norm(drawn, axis=1, keepdims=True)
    return normals


def halfspaces(
    n: Any,
    d: int | None = None,
    *,
    m: int | None = None,
    seed: checks.Seed = None,
    elements: Iterable[Any] | None = None,
) -> SetSystem:
    """Both sides of m/2 hyperplanes, each through d random points. By default m = ⌊n ln n⌋.

    ``n`` is a number of uniform points in dimension ``d`` (default 2), or an array of your own.
    Ranges 2i and 2i + 1 are complements, and the first holds the d points. If all the points lie
    in a flat, as with a constant or a dependent column, d is the dimension of that flat. Where
    the d points repeat, or their hyperplane holds many others, it turns at random about the first.
    """
    points, m, rng = _setup(n, d, m, seed)
    unit = _within_span(points)
    count, dimension = unit.shape
    axes = np.ascontiguousarray(unit.T)

    def test(rows: slice) -> np.ndarray:
        through = np.empty((rows.stop - rows.start, dimension), np.int64)
        for j in range(dimension):  # draw without replacement: step over those already taken
            pick = rng.integers(count - j, size=len(through))
            for taken in np.sort(through[:, :j], axis=1).T:
                pick += pick >= taken
            through[:, j] = pick
        normals = _normals(unit, through)
        offsets = (normals * unit[through[:, 0]]).sum(axis=1)
        return closed_sides(axes, normals, offsets - ON_PLANE)

    sides = map(test, blocks((m + 1) // 2, count))
    bits = np.repeat(pack(sides, (m + 1) // 2, count), 2, axis=0)[:m]
    bits[1::2] ^= pack([np.ones((1, count), bool)], 1, count)
    return warn_if_trivial(SetSystem(bits, count, points=points, elements=names_of(n, elements)))


def boxes(
    n: Any,
    d: int | None = None,
    *,
    m: int | None = None,
    seed: checks.Seed = None,
    elements: Iterable[Any] | None = None,
) -> SetSystem:
    """m closed axis-parallel boxes, each with two random points at opposite corners.

    The arguments are those of :func:`halfspaces`.
    """
    points, m, rng = _setup(n, d, m, seed)
    corners, axes = rng.integers(len(points), size=(m, 2)), np.ascontiguousarray(points.T)

    def test(rows: slice) -> np.ndarray:
        inside = np.ones((rows.stop - rows.start, len(points)), bool)
        for axis in axes:
            ends = np.sort(axis[corners[rows]], axis=1)
            inside &= (ends[:, :1] <= axis) & (axis <= ends[:, 1:])
        return inside

    return from_tests(points, m, test, names_of(n, elements))


def balls(
    n: Any,
    d: int | None = None,
    *,
    m: int | None = None,
    seed: checks.Seed = None,
    elements: Iterable[Any] | None = None,
) -> SetSystem:
    """m closed balls, each centred on a random point and passing through another.

    The arguments are those of :func:`halfspaces`.
    """
    cdist = library("scipy.spatial.distance").cdist
    points, m, rng = _setup(n, d, m, seed)
    centres = rng.integers(len(points), size=m)
    rims = (centres + rng.integers(1, max(2, len(points)), size=m)) % len(points)
    scaled = rescaled(points * (points != points[0]).any(axis=0))  # constants add no distance

    def test(rows: slice) -> np.ndarray:
        distances = cdist(scaled[centres[rows]], scaled, "sqeuclidean")
        return distances <= np.take_along_axis(distances, rims[rows, None], axis=1)

    return from_tests(points, m, test, names_of(n, elements))


def circles(n: int, m: int = 1024, *, seed: checks.Seed = None) -> SetSystem:
    """The paper's Figure 1: n points on circles of radii 0.1 to 0.4, and m random disks."""
    rng = checks.rng(seed)
    angles = 2 * np.pi * uniform_points(n, 1, seed=rng)
    radii = 0.1 * (1 + np.arange(len(angles))[:, None] % 4)
    return balls(0.5 + radii * np.hstack([np.cos(angles), np.sin(angles)]), m=m, seed=rng)
