"""The sweeps of coordinate descent that samples and halves share."""

import numpy as np

from .._support.progress import progress_bar
from ..kernels.rows import Rows
from .representatives import descend

# Each sweep lowers the sum of error^(2^s). Low powers move freely; high ones aim at the worst.
SQUARINGS = (1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4)
CANDIDATES = 4096  # elements in one kernel call; Ctrl-C is heard between calls


def optimize(
    ranges_of: Rows,
    order: np.ndarray,
    starts: np.ndarray,
    chosen: np.ndarray,
    errors: np.ndarray,
    rng: np.random.Generator,
    progress: bool,
) -> None:
    """Sweep over the parts, and leave in ``chosen`` and ``errors`` the best state that was seen.

    Part p is ``order[starts[p]:starts[p + 1]]``, and its representative weighs as much as it does.
    """
    sizes, now, now_errors = np.diff(starts).astype(np.float64), chosen.copy(), errors.copy()
    # Of equally good elements the first wins, so none may be first more often than another.
    part = np.repeat(np.arange(len(sizes)), np.diff(starts))
    order = order[np.argsort(part + rng.random(len(order)) / 2)]
    calls = min(len(sizes), 1 + len(order) // CANDIDATES)
    with progress_bar(len(SQUARINGS) * len(sizes), "representatives", progress) as advance:
        for squarings in SQUARINGS:
            for visits in np.array_split(rng.permutation(len(sizes)), calls):
                descend(ranges_of, order, starts, visits, now, sizes, now_errors, squarings)
                advance(len(visits))
            if np.abs(now_errors).max(initial=0) < np.abs(errors).max(initial=0):
                chosen[:], errors[:] = now, now_errors
