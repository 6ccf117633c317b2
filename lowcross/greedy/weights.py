"""The range weights π: doubling them, and drawing ranges in proportion to them."""

import math

import numpy as np

from ..kernels.jit import leaf


@leaf
def double(
    crossed: np.ndarray, crossings: np.ndarray, pi: np.ndarray, copies: np.ndarray, shift: int
) -> float:
    """Count one more crossing for each range in ``crossed``, and double its weight.

    Returns the weight that this adds.
    """
    added = 0.0
    for f in crossed:
        crossings[f] += 1
        added += pi[f]
        # A weight that has underflowed cannot be doubled, but its exponent is still exact.
        pi[f] = 2 * pi[f] if pi[f] > 1e-300 else math.ldexp(float(copies[f]), crossings[f] - shift)
    return added


@leaf
def draw(pi: np.ndarray, targets: np.ndarray, drawn: np.ndarray) -> int:
    """List in ``drawn`` the range at each ascending target along the weights laid end to end.

    Targets beyond the end have hit an empty or full range, and are left out. Returns the count.
    """
    count, reached = 0, 0.0
    for f in range(len(pi)):
        reached += pi[f]
        while count < len(targets) and targets[count] < reached:
            drawn[count] = f
            count += 1
    return count
