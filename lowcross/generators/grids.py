"""Ranges cut off by axis-parallel hyperplanes."""

from typing import Any

import numpy as np

from .._support import checks
from ..storage import require_packed
from ..system import SetSystem
from .geometric import from_tests
from .points import given_or_uniform, names_of


def _above(points: np.ndarray, thresholds: np.ndarray, elements: Any = None) -> SetSystem:
    """A range {x : x[a] > c} for each axis a and each c in ``thresholds[a]``."""
    axes, cuts = np.ascontiguousarray(points.T), thresholds.reshape(-1, 1)
    axis = np.repeat(np.arange(len(axes)), thresholds.shape[1])
    return from_tests(points, len(cuts), lambda rows: axes[axis[rows]] > cuts[rows], elements)


def grid(
    n: Any,
    d: int | None = None,
    *,
    rounding: str = "down",
    uneven: bool = False,
    seed: checks.Seed = None,
) -> SetSystem:
    """The paper's grid system: ranges {x : x[a] > i / n^(1/d)} for each axis a and i = 0, 1, ...

    Parameters
    ----------
    n
        A number of uniform points, or your own points in the unit cube.
    d
        The dimension of the uniform points, by default 2.
    rounding
        An axis has n^(1/d) ranges, rounded ``"down"`` (as in the paper's Table 6) or ``"up"``
        (Table 7).
    uneven
        Draw the thresholds uniformly at random instead of spacing them evenly.
    seed
        An integer or a NumPy generator.
    """
    checks.choice("rounding", rounding, ("down", "up"))
    rng = checks.rng(seed)
    points = given_or_uniform(n, d, rng)
    if points.min() < 0 or points.max() > 1:
        raise ValueError("a grid's points must lie in the unit cube; rescale them to [0, 1]")
    count, d = points.shape
    root = count ** (1 / d)
    if round(root) ** d == count:  # floating point puts 32768^(1/3) just under 32
        root = round(root)
    lines = int(np.floor(root) if rounding == "down" else np.ceil(root))
    even = np.tile(np.arange(lines) / root, (d, 1))
    thresholds = np.sort(rng.random((d, lines)), axis=1) if uneven else even
    return _above(points, thresholds, names_of(n, None))


def lattice(side: int) -> SetSystem:
    """The paper's Figure 2: the side x side integer points, and the lines that run between them.

    Element ``side * i + j`` is the point (i, j).
    """
    side = checks.integer("side", side)
    require_packed(2 * (side - 1), side**2)
    points = np.column_stack(np.divmod(np.arange(side**2), side)).astype(float)
    return _above(points, np.tile(np.arange(side - 1) + 0.5, (2, 1)))
