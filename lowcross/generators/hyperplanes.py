"""Hyperplanes through random points, which are the same on every processor.

The normal of the hyperplane through d points is what is left of a coordinate axis after
Gram–Schmidt has removed the directions from the first point to the others.

No coordinate here comes from BLAS or LAPACK, not even through ``@``. Their rounding differs between
processors, and it would decide which way a normal points and which points lie on a hyperplane.
"""

import numpy as np

from .points import rescaled

ON_PLANE = 1e-12  # a point this near a hyperplane, as a share of the points' extent, lies on it
ROUNDING = 8 * np.finfo(float).eps  # the relative error that a computed coordinate may carry


def spanning_coordinates(points: np.ndarray) -> np.ndarray:
    """The points' coordinates scaled to [0, 1], without those that the others determine.

    Halfspaces do not care about each axis's origin and unit, but rounding errors do. Without the
    constant and the dependent columns, no hyperplane holds all the points.
    """
    points = rescaled(points, axis=0)
    extent = np.ptp(points, axis=0)
    varying = extent > ROUNDING
    if not varying.any():
        return np.zeros((len(points), 1))
    unit = (points - points.min(axis=0))[:, varying] / extent[varying]
    return unit[:, _independent_columns(unit, noise=ROUNDING / extent[varying])]


def _independent_columns(unit: np.ndarray, noise: np.ndarray) -> list[int]:
    """Columns of which every other is an affine function, up to each column's ``noise``.

    Each step keeps the column that stands out most from its noise, and subtracts its direction from
    all the columns. The search ends when only noise is left.
    """
    residuals = unit.T.copy()
    residuals -= residuals.mean(axis=1, keepdims=True)
    mixtures = np.eye(len(residuals))  # each residual as a weighted sum of the columns
    kept: list[int] = []
    for _ in range(len(residuals)):
        signal_to_noise = np.ptp(residuals, axis=1) / (_dot(np.abs(mixtures), noise) + ON_PLANE)
        best = int(signal_to_noise.argmax())
        if kept and signal_to_noise[best] <= 1:
            break
        kept.append(best)
        overlaps = _dot(residuals, residuals[best])
        slopes = overlaps / overlaps[best]
        residuals -= np.outer(slopes, residuals[best])
        mixtures -= np.outer(slopes, mixtures[best])
    return sorted(kept)


def random_hyperplanes(
    points: np.ndarray, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The unit normals and the offsets of ``count`` hyperplanes, each through d of the points.

    A hyperplane is of no use if its d points repeat, or if it holds another random point too and so
    may hold most of them, as with a column that is nearly always 0. Then it keeps its first point
    and gets a random direction.
    """
    n, d = points.shape
    through = _distinct_indices(n, count, d, rng)
    first = points[through[:, 0]]
    edges = points[through[:, 1:]] - first[:, None]
    basis, degenerate = _orthonormalized(edges)
    normals = _perpendicular(basis)
    normals *= _right_handed_signs(basis, normals)[:, None]

    spare_rng = np.random.default_rng(through[0])  # most systems never need its directions
    witness = spare_rng.integers(n, size=count)
    witness_is_new = (through != witness[:, None]).all(axis=1)
    witness_on_plane = np.abs(_dot(normals, points[witness] - first)) <= ON_PLANE
    useless = degenerate | (witness_is_new & witness_on_plane)
    directions = spare_rng.normal(size=normals[useless].shape)
    normals[useless] = directions / _length(directions)
    return normals, _dot(normals, first)


def _distinct_indices(n: int, rows: int, d: int, rng: np.random.Generator) -> np.ndarray:
    """In each row, d of the numbers below n, drawn without replacement."""
    drawn = np.empty((rows, d), np.int64)
    for j in range(d):
        index = rng.integers(n - j, size=rows)
        for taken in np.sort(drawn[:, :j], axis=1).T:
            index[index >= taken] += 1  # step over a number that is taken
        drawn[:, j] = index
    return drawn


def _orthonormalized(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gram–Schmidt on each hyperplane's d - 1 edges, and whether they are linearly dependent."""
    basis = edges.copy()
    degenerate = np.zeros(len(edges), bool)
    for j in range(edges.shape[1]):
        length = _length(basis[:, j])
        degenerate |= length[:, 0] <= ON_PLANE
        basis[:, j] /= np.where(degenerate[:, None], np.inf, length)  # the rest become zero
        basis[:, j + 1 :] -= _projection(basis[:, j + 1 :], basis[:, j, None])
    return basis, degenerate


def _perpendicular(basis: np.ndarray) -> np.ndarray:
    """For each hyperplane, a unit vector at right angles to its d - 1 orthonormal vectors."""
    d = basis.shape[2]
    steepest_axis = (basis**2).sum(axis=1).argmin(axis=1)
    normals = np.eye(d)[steepest_axis]
    for _ in range(2):  # the second pass removes what rounding left in the first
        for j in range(d - 1):
            normals -= _projection(normals, basis[:, j])
    return normals / _length(normals)


def _right_handed_signs(basis: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """The sign for each normal that gives the edges, followed by it, a positive determinant.

    These vectors are orthonormal, so the determinant is 1 or -1, which no rounding can confuse.
    """
    frames = np.concatenate([basis, normals[:, None]], axis=1)
    return np.sign(np.linalg.det(frames))


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Dot products along the last axis."""
    return (a * b).sum(axis=-1)


def _length(vectors: np.ndarray) -> np.ndarray:
    """The length of each vector, in a shape that divides the vectors."""
    return np.sqrt(_dot(vectors, vectors))[..., None]


def _projection(vectors: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The part of each vector that lies along a unit direction."""
    return _dot(vectors, direction)[..., None] * direction
