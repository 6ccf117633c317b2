"""The defining property of a cutting, checked from each cell's corners alone."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from lowcross.baselines.cuttings import SIDE, cutting, square

NO_POINTS = np.empty((0, 2))


def make_lines(kind, m, rng):
    angle, through = rng.uniform(0, np.pi, m), rng.uniform(-1, 1, (m, 2))
    if kind == "concurrent":
        through[:] = 0.25, -0.5
    elif kind == "parallel":
        angle[:] = 1.0
    elif kind == "lattice":  # repeats, triple points, diagonals and the square's own sides
        angle, through = rng.integers(4, size=m) * np.pi / 4, rng.integers(-4, 5, (m, 2)) / 4
    elif kind == "far":  # most miss the square
        through *= 10
    normal = np.column_stack([np.cos(angle), np.sin(angle)])
    return np.column_stack([normal, -(normal * through).sum(axis=1)])


def hull(cell):
    return ConvexHull(cell[cell[:, 4] == SIDE, :4].reshape(-1, 2))


def crossing(lines, polygon):
    values = lines[:, :2] @ polygon.points.T + lines[:, 2:]
    return (values.min(axis=1) < -1e-11) & (values.max(axis=1) > 1e-11)


def holds(polygon, points):
    return (points @ polygon.equations[:, :2].T + polygon.equations[:, 2] < 1e-11).all(axis=1)


@pytest.mark.parametrize("kind", ["random", "concurrent", "parallel", "lattice", "far"])
@pytest.mark.parametrize(("r", "spread"), [(2, 1), (7, 1), (7, 12)])
def test_cells_tile_the_square_and_each_is_crossed_by_little_weight(kind, r, spread):
    rng = np.random.default_rng(r)
    lines, weights = make_lines(kind, 200, rng), 2.0 ** rng.integers(spread, size=200)
    points = rng.uniform(-1, 1, (500, 2))
    cells = cutting(square(lines), lines, weights, weights.sum() / r, points, 0, rng)
    covered, area = np.zeros(len(points), int), 0.0
    for inside, cell in cells:
        polygon = hull(cell)
        crosses = crossing(lines, polygon)
        assert weights[crosses].sum() <= weights.sum() / r
        assert sorted(cell[cell[:, 4] != SIDE, 4]) == list(np.flatnonzero(crosses))
        assert sorted(inside) == list(np.flatnonzero(holds(polygon, points)))
        covered[inside] += 1
        area += polygon.volume
    assert (covered == 1).all()
    assert area == pytest.approx(4)


@pytest.mark.parametrize("r", [4, 8, 16, 32])
def test_a_cutting_has_order_r_squared_cells(r):
    rng = np.random.default_rng(r)
    lines, weights = make_lines("random", 3000, rng), 2.0 ** rng.integers(6, size=3000)
    cells = cutting(square(lines), lines, weights, weights.sum() / r, NO_POINTS, 0, rng)
    assert r**2 / 2 <= len(cells) <= 6 * r**2


def test_need_keeps_only_disjoint_cells_with_enough_points():
    rng = np.random.default_rng(0)
    lines, points = make_lines("random", 500, rng), rng.uniform(-1, 1, (1000, 2))
    cells = cutting(square(lines), lines, np.ones(500), 0.0, points, 20, rng)
    held = np.concatenate([inside for inside, _ in cells])
    assert len(set(held)) == len(held)
    for inside, cell in cells:
        assert 20 <= len(inside) < 40
        assert holds(hull(cell), points[inside]).all()
