"""Random point sets."""

from numbers import Real
from typing import Any

import numpy as np

from .. import memory
from .._support import checks
from .._support.matching import index_of, is_frame, renamed


def _shape(n: int, d: int, copies: int) -> tuple[int, int]:
    n, d = checks.integer("n", n), checks.integer("d", d)
    memory.require(8 * copies * n * d, f"a set of {n:,} points in {d:,} dimensions")
    return n, d


def uniform_points(n: int, d: int = 2, *, seed: checks.Seed = None) -> np.ndarray:
    """n independent uniform points in the d-dimensional unit cube."""
    return checks.rng(seed).random(_shape(n, d, copies=1))


def clustered_points(
    n: int, d: int = 2, *, clusters: int = 8, spread: float = 0.05, seed: checks.Seed = None
) -> np.ndarray:
    """n points in Gaussian clusters of standard deviation ``spread``, folded into the unit cube."""
    n, d = _shape(n, d, copies=3)
    rng = checks.rng(seed)
    centres = uniform_points(checks.integer("clusters", clusters), d, seed=rng)
    noise = rng.normal(0, checks.number("spread", spread), (n, d))
    return 1 - np.abs(1 - (rng.choice(centres, n) + noise) % 2)


def given_or_uniform(n: Any, d: int | None, rng: np.random.Generator) -> np.ndarray:
    """The points that a generator's first two arguments stand for."""
    if isinstance(n, Real | str):
        return uniform_points(checks.integer("n", n), 2 if d is None else d, seed=rng)
    points = checks.points(n)
    if d is not None and d != points.shape[1]:
        raise ValueError(
            f"d={d}, but the points have {points.shape[1]} coordinates; "
            "the number of ranges is given as m="
        )
    return points


def rescaled(points: np.ndarray, axis: int | None = None) -> np.ndarray:
    """The points times a power of two, which is exact, so that differences and squares fit."""
    return np.ldexp(points, -np.frexp(np.abs(points).max(axis=axis))[1])


def names_of(source: Any, elements: Any) -> Any:
    """The names for a generator's elements: those given, else the index of a DataFrame."""
    index = index_of(source) if is_frame(source) else None
    return renamed("elements", index if index is not None and index.is_unique else None, elements)
