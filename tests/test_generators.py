import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import lowcross as lc
from lowcross import generators as g


def dense(system):
    return system.to_sparse().toarray().astype(bool)


@pytest.mark.parametrize(
    ("n", "d", "down", "up"),
    [(32768, 3, 32, 32), (32768, 5, 8, 8), (32768, 10, 2, 3), (50, 2, 7, 8)],
)
def test_grid_takes_exact_roots(n, d, down, up):
    system = g.grid(n, d, seed=0)
    assert (system.m, g.grid(n, d, rounding="up").m) == (d * down, d * up)
    expected = [system.points[:, a] > i / n ** (1 / d) for a in range(d) for i in range(down)]
    assert np.array_equal(dense(system), expected)


def test_uneven_grid_over_clusters_is_nested():
    points = g.clustered_points(400, seed=0)
    a = dense(g.grid(points, uneven=True, seed=0))
    assert (a[:19] >= a[1:20]).all()
    assert not np.array_equal(a, dense(g.grid(points)))
    assert np.histogram2d(*points.T, bins=10)[0].max() > 16  # four times the uniform count


@pytest.mark.parametrize("d", [1, 2, 3])
def test_halfspaces_are_separable_and_come_in_pairs(d):
    system = g.halfspaces(20, d, seed=0)
    a, lifted = dense(system), np.column_stack([system.points, np.ones(20)])
    assert system.m == 59
    assert np.array_equal(a[0:58:2], ~a[1::2])
    assert a[::2].sum(axis=1).min() >= d
    for row in a[:20]:
        signed = np.where(row[:, None], -lifted, lifted)
        assert linprog(np.zeros(d + 1), signed, -np.ones(20), bounds=(None, None)).success


def test_boxes_and_balls_over_own_points():
    frame = pd.DataFrame(g.uniform_points(15, 3, seed=0) * 1000, index=list("abcdefghijklmno"))
    p = frame.to_numpy()
    pairs = list(itertools.product(p, p))
    boxes = {tuple(((np.minimum(u, v) <= p) & (p <= np.maximum(u, v))).all(1)) for u, v in pairs}
    balls = {tuple(((p - u) ** 2).sum(1) <= ((v - u) ** 2).sum()) for u, v in pairs}
    for make, possible in (g.boxes, boxes), (g.balls, balls):
        system = make(frame, m=40, seed=0)
        assert system.elements.tolist() == list(frame.index)
        assert (
            len(set(map(tuple, dense(system)))) > 10 and set(map(tuple, dense(system))) <= possible
        )


def test_circles_and_lattice():
    radii = np.hypot(*(g.circles(40, 5, seed=0).points - 0.5).T).round(9)
    assert sorted(radii) == [0.1] * 10 + [0.2] * 10 + [0.3] * 10 + [0.4] * 10
    lattice = g.lattice(4)
    assert lattice.range_sizes.tolist() == [12, 8, 4] * 2
    assert lattice.points[6].tolist() == [1, 2]


@pytest.mark.parametrize("q", [2, 3, 5, 13])
def test_plane_axioms(q):
    a = g.projective_plane(q).to_sparse().toarray()
    expected = 1 + q * np.eye(q * q + q + 1)
    assert np.array_equal(a @ a.T, expected)
    assert np.array_equal(a.T @ a, expected)


@pytest.mark.parametrize(("model", "least"), [("paper", 2), ("configuration", 1)])
def test_power_law_degrees(model, least):
    system = g.power_law(20000, 3, model=model, seed=0)
    a = system.to_sparse()
    assert (a != a.T).nnz == 0 and a.diagonal().all()
    assert np.mean(system.range_sizes == least + 1) == pytest.approx(1 / 1.2020569, abs=0.01)
    assert g.power_law(2000, 2, model=model, cap=5, seed=0).range_sizes.max() == 5 * least + 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: g.projective_plane(15), "must be prime, but 15 = 3 x 5"),
        (lambda: g.grid(0), "n must be at least 1"),
        (lambda: g.grid([[2.0, 0.0]]), "unit cube"),
        (lambda: g.balls(np.eye(3), 100), "given as m="),
        (lambda: g.halfspaces(10**7), "memory limit"),
        (lambda: g.grid(10**12), "memory limit"),
        (lambda: g.grid(10**7, 1), "memory limit"),
        (lambda: g.lattice(10**6), "memory limit"),
        (lambda: g.projective_plane(10**18 + 3), "memory limit"),
        (lambda: g.power_law(10**6, 0.5), "memory limit"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_seeds_repeat():
    first, second = (lc.generators.halfspaces(50, seed=s) for s in (3, np.random.default_rng(3)))
    assert np.array_equal(dense(first), dense(second))


def flats():
    rng = np.random.default_rng(0)
    xy, level = rng.random((60, 2)), np.eye(4)[np.arange(60) % 4]
    return {
        "constant column": np.column_stack([xy, np.full(60, 1e300)]),
        "nearly constant column": np.column_stack([xy, (xy[:, 0] + 0.3) - xy[:, 0] + 7]),
        "dependent column": np.column_stack([xy, xy @ [0.3, -7]]),
        "collinear": np.outer(xy[:, 0], [1, 2, 0.1]),
        "collinear, in metres": np.outer(xy[:, 0], [300, 70]) + [5e5, 5e6],
        "one-hot": level,
        "one-hot beside numbers": np.hstack([level, xy]),
        "rare levels": np.hstack([np.eye(60)[:, :3], xy]),
        "one rare level": np.hstack([np.eye(60)[:, :1], xy]),
        "repeated": np.repeat(xy[:4], 15, axis=0),
        "few": rng.random((5, 12)),
        "huge": (xy - 0.5) * 1e308 * 3,
        "tiny": xy * 1e-200,
    }


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("make", [g.halfspaces, g.balls, g.boxes])
@pytest.mark.parametrize("name", flats())
def test_degenerate_points_get_ranges_that_separate_them(make, name):
    points = flats()[name]
    a = dense(make(points, m=2000, seed=0))
    assert (a.any(axis=1) & ~a.all(axis=1)).mean() > 0.2
    _, same = np.unique(points, axis=0, return_inverse=True)
    _, alike = np.unique(a.T, axis=0, return_inverse=True)
    assert len(set(zip(same.flat, alike.flat, strict=True))) == same.max() + 1 == alike.max() + 1


@pytest.mark.parametrize("name", ["constant column", "dependent column", "collinear, in metres"])
def test_halfspaces_in_a_flat_are_those_of_its_own_coordinates(name):
    points = flats()[name]
    own = points[:, : 1 if "collinear" in name else 2]
    found, expected = (dense(g.halfspaces(x, m=200, seed=0))[::2] for x in (points, own))
    on_plane = own.shape[1]  # those points belong to whichever side comes first
    assert set((found != expected).sum(axis=1)) <= {0, len(points) - on_plane}


@pytest.mark.parametrize(
    "make",
    [
        *(lambda f=f: f(np.full((9, 3), 0.5)) for f in (g.halfspaces, g.balls, g.boxes, g.grid)),
        lambda: g.grid(50, 8, seed=0),
        lambda: g.circles(2, seed=0),
        lambda: g.power_law(5, 0, radius=9, seed=0),
    ],
)
def test_a_generator_says_when_every_range_is_trivial(make):
    with pytest.warns(UserWarning, match="every partition has κ = 0") as caught:
        make()
    assert caught[0].filename == __file__
